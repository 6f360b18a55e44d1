"""A thin straight wire, whose current flows along it at the speed of light. Lengths are in radians."""

import numpy as np

from swepwe.base.units import Array
from swepwe.inversion.operators.direct import Receivers

RIDGE = 1e-6  # for `fit_points`: on a short wire the currents are much alike
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(18)  # enough for 3.5 λ


def axial_columns(receivers: Receivers, places: Array, ways: Array) -> Array:
    """What is read of electric dipoles at `places[wire, node, 3]` along `ways[wire, 3]`, as `[wire, value, node]`."""
    each = receivers.matrix(places.reshape(-1, 3)).reshape(len(receivers), 6, *places.shape[:2])
    x, y, z = (each[:, axis] * ways[:, axis, None].astype(np.float32) for axis in range(3))
    return (x + y + z).swapaxes(0, 1)


def wire_columns(receivers: Receivers, ends: Array) -> Array:
    """From each wire's start and end, `[wire, 6]`, to `[value, 4, wire]`.

    The four currents are a wave each way, and each wave times the place along the wire, since it fades as it radiates.
    """
    middles, halves = (ends[:, 3:] + ends[:, :3]) / 2, (ends[:, 3:] - ends[:, :3]) / 2
    wave = _WEIGHTS * np.exp(1j * np.outer(np.linalg.norm(halves, axis=1), _NODES))
    currents = np.stack([wave, wave.conj(), _NODES * wave, _NODES * wave.conj()], axis=-1).astype(np.complex64)
    nodes = middles[:, None] + _NODES[:, None] * halves[:, None]
    return (axial_columns(receivers, nodes, halves) @ currents).transpose(1, 2, 0)
