"""Why a dent's height may be wrong by more than the map's error."""

import numpy as np

from swepwe.base.units import Array, show_length
from swepwe.findings.reflector.walls import is_ambiguous
from swepwe.model.surface import Surface

# Set on simulated dishes of 16 to 24 λ.
_WIDEST = 0.4  # of the diameter. Dents of a third are told from defocus
_SHALLOW = 0.08  # wavelengths. A deeper dent is told from a strut's waves
_HIDDEN = 0.1  # of the dent and its flanks


def doubt_about(dent: dict[str, float], surface: Surface, level: Array, *, aligned: bool) -> str | None:
    """What follows "dent 1" in a warning. `aligned` says that the map is against the ideal paraboloid."""
    if is_ambiguous(dent, surface, level):
        return (
            "has a wall that is too steep for the phase to be followed. Its height may be off by multiples of about "
            f"{show_length(float(f'{surface.wavelength / 2:.2g}'))}, even in sign, and a blockage beside it may be "
            "that wall. Measure at a lower frequency."
        )
    if not aligned:
        return None
    if dent["width"] > _WIDEST * np.ptp(surface.x):
        return "is so wide that the pointing and defocus that were removed may hold much of it. Give --reference."
    distance = np.hypot(surface.x - dent["x"], surface.y[:, None] - dent["y"])
    around = distance <= max(0.6 * dent["width"], distance.min())
    hidden = surface.shadow is not None and surface.shadow[around].mean() > _HIDDEN
    if hidden and abs(dent["height"]) < _SHALLOW * surface.wavelength:
        return "lies partly in a shadow, and may be up to twice as high as it seems. Give --reference."
    return None
