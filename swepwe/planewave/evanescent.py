"""Whether evanescent waves belong on a plane.

In front of all sources they fade. Behind some of the sources they grow without bound, so that the
field there is the rim of the spectrum and little else, however well the series has converged.
"""

import math

import numpy as np

from swepwe.model.messages import SwepweError, report, warn
from swepwe.model.spectrum import Spectrum
from swepwe.model.units import power_of, show_length
from swepwe.planewave.rings import stored_legs

_SWAMPED = 10  # the rim's power over both the horizon's and the mean of the visible region
_LARGEST_EXPONENT = 80


def usable_radius(spectrum: Spectrum, z: float, base: float) -> float:
    """The spectrum's radius, or 1 where evanescent waves would swamp the field. A forced radius is obeyed.

    `base` is the height of the plane to which the spectrum refers.
    """
    if spectrum.invisible is None:
        return spectrum.radius
    (front, visible), (leg, invisible) = stored_legs(spectrum)
    exponent = -spectrum.k * (z - base) * math.sinh(leg.end)
    alpha, level = front.nodes(visible.shape[1]), power_of(visible, axis=(0, 2))
    # A point source's own spectrum grows like the square of the radius.
    rim = power_of(invisible[:, -1]) * math.exp(2 * min(exponent, _LARGEST_EXPONENT)) / spectrum.radius**4
    if rim <= _SWAMPED * max(level[-1], np.trapezoid(level * np.sin(alpha), alpha)):
        return spectrum.radius
    where = f"z = {show_length(z, spectrum.wavelength)}"
    if not spectrum.radius_forced:
        report(
            f"{where} lies behind some of the sources, so only the visible region is used "
            "(spectrum --radius R overrides)",
            radius=1.0,
        )
        return 1.0
    remedy = "Take a plane in front of the sources, or a smaller --radius."
    if exponent > _LARGEST_EXPONENT:
        raise SwepweError(f"at {where} evanescent waves would grow by {8.686 * exponent:.0f} dB. {remedy}")
    warn(f"at {where} evanescent waves swamp the field. {remedy}")
    return spectrum.radius
