"""The error of what is made from a fit: draws of the currents' error, radiated as the currents are.

Lengths are in radians.
"""

import numpy as np

from swepwe.base.units import Array, power_of
from swepwe.inversion.operators.direct import Receivers

DRAWS = 16
_ACROSS, _OUTSIDE = 10, 2  # points of a map over the sources at most, and on each side of them


def variance_on_plane(places: Array, errors: Array, x: Array, y: Array, z: float) -> Array:
    """The mean |E|² `[y, x]` of the draws `errors[6, source, draw]`. It is smooth, so it is summed at a few points."""
    axes = [_few(axis, ends.min(), ends.max()) for axis, ends in zip((x, y), places.T, strict=False)]
    points = np.column_stack([*(each.ravel() for each in np.meshgrid(*axes)), np.full(axes[0].size * axes[1].size, z)])
    fields = Receivers.of_field(points.repeat(3, axis=0), np.tile(np.eye(3), (len(points), 1))).forward(places, errors)
    level = np.log(power_of(fields.reshape(axes[1].size, axes[0].size, -1), axis=2) / errors.shape[2] + 1e-300)
    across, along = (
        np.array([np.interp(axis, few, row) for row in np.eye(few.size)])
        for axis, few in zip((x, y), axes, strict=True)
    )
    return np.exp(along.T @ level @ across)


def _few(axis: Array, low: float, high: float) -> Array:
    """Half a wavelength apart or more over the sources, and ever further apart beyond them."""
    low, high = np.clip([low, high], axis[0], axis[-1])
    inner = np.linspace(low, high, min(int((high - low) / np.pi) + 2, _ACROSS))
    spread = np.linspace(0, 1, _OUTSIDE + 1)[1:]
    before, after = (np.expm1(spread * np.log1p(room / 1.5)) * 1.5 for room in (low - axis[0], axis[-1] - high))
    return np.unique(np.concatenate([low - before, inner, high + after]).round(6))
