"""The smooth field that a sound dish would have, and the shadows and the ripple that are not in it."""

import numpy as np

from swepwe.base.units import Array
from swepwe.findings.reflector.rim import Rim
from swepwe.findings.reflector.smoothing import blurred, grown, local_mean, monomials, robust_fit
from swepwe.findings.reflector.unwrapping import unwrapped_phase

# Set on the same dishes as the rim.
_SHADOW = 0.5  # of the illumination
_WIDE = 12  # cells of resolution across the dish, from which a fourth degree cannot follow a shadow


class Grid:
    """The map's samples. `cell` is the resolution, in samples."""

    def __init__(self, x: Array, y: Array, rim: Rim, resolution: float) -> None:
        self.x, self.y, self.rim, self.cell = x, y, rim, resolution / (x[1] - x[0])
        depth = rim.depth(x, y) / resolution
        self.inside = depth >= -1e-9
        self.edge = np.clip(0.5 + 0.5 * np.sin(np.pi / 2 * np.clip(depth / 0.7, -1, 1)), 0, 1)  # a sharp rim's image
        # The rim's own wave bends the phase within two cells of it, and would pass for defocus.
        self.trusted = np.sin(np.pi / 2 * np.clip(depth / min(2, depth.max() / 4), 0, 1)) ** 2
        self.core = depth > min(1, depth.max() / 4)
        across, up = np.meshgrid((x - rim.x) / rim.radius, (y - rim.y) / rim.radius)
        self.terms = monomials(across, up, 4 if 2 * rim.radius > _WIDE * resolution else 2)

    def unwrapped(self, field: Array) -> Array:
        phase = np.zeros(field.shape)
        phase[self.inside] = unwrapped_phase(field, self.inside)
        return phase

    def smooth(self, values: Array, known: Array) -> Array:
        used = self.core & known if (self.core & known).sum() > 100 else self.core
        return self.terms @ robust_fit(self.terms[used], values[used], np.ones(used.sum()))

    def illumination(self, field: Array, known: Array) -> Array:
        """The amplitude, fitted without what is much darker than its surroundings."""
        level = abs(field) / np.maximum(self.edge, 0.1) + 1e-6 * abs(field).max()
        for _ in range(2):
            fitted = np.exp(np.minimum(self.smooth(np.log(level), known), np.log(level[self.inside].max())))
            known = known & (level > 0.7 * fitted)
        return fitted * self.edge

    def sound_field(self, field: Array, known: Array) -> Array:
        """Smooth in amplitude and phase. Waves that cross the dish at a slant average out of it."""
        coherent = blurred(field * self.inside, self.cell)
        level = abs(coherent) / np.maximum(blurred(self.edge * self.inside, self.cell), 0.1) * self.edge
        return self.illumination(level, known) * np.exp(1j * self.smooth(self.unwrapped(coherent), known))

    def shadows(self, field: Array, illumination: Array) -> Array:
        """A step in the surface darkens only a thin line, where its two sides cancel, so the mean power decides."""
        share = local_mean(abs(field) ** 2 / (illumination**2 + 1e-300), self.core, self.cell / 4)
        return self.core & (share < _SHADOW**2)

    def level(self, field: Array, expected: Array, known: Array) -> Array:
        """The amplitude over the expected one; one near the rim and where it is not known."""
        return np.where(self.core & known, abs(field) / (expected + 1e-300), 1)

    def ripple(self, field: Array, expected: Array, known: Array) -> Array:
        """The phase's standard deviation. Stray waves and noise disturb amplitude as much as phase; a dent does not."""
        known = known & self.core
        if not known.any():
            return np.full(known.shape, np.pi)
        left = abs(abs(field) - expected)
        overall = 1.4826 * np.median(left[known])
        # A dent's own edge has a ripple, which must not count against it, so large values are capped.
        nearby = 1.25 * local_mean(np.minimum(left, 4 * overall), known, 3 * self.cell)
        return np.minimum(np.maximum(nearby, overall / 2) / (np.maximum(abs(field), expected) + 1e-300), np.pi)


def widened(shadow: Array, cell: float) -> Array:
    """Out to where a shadow no longer bends the phase."""
    return grown(shadow, cell / 2) | (blurred(1.0 * shadow, cell / 2) > 0.1)
