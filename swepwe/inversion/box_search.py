"""The six faces of the box of even currents that explains the data best. Lengths are in radians."""

from collections.abc import Callable
from functools import cache

import numpy as np

from swepwe.base.units import Array
from swepwe.inversion.fit import Posterior
from swepwe.inversion.sources.box import Lattice

THINNEST = 2 * np.pi / 16
_OUTWARDS = np.array([[-1], [1]])


def likeliest_box(
    fit_in: Callable[[Array], tuple[Lattice, Posterior, bool]],
    box: Array,
    steps: Array | float,
    finest: float,
    most_steps: int,
    allowed: Callable[[Array], bool] = lambda box: True,
    rival: Callable[[Array], Array | None] = lambda box: None,
) -> Array:
    """From `box`, in first `steps` that adapt as Riedmiller and Braun's (1993) do, until all are under `finest`.

    A face moves out if its own dipoles take up more than their variance, since that is the likelihood's slope.
    `fit_in` fits a box, and says whether it has done so in the way that it will from now on.
    `rival` may know a better box than the one just fitted, to which no slope leads.
    """
    steps, before = np.broadcast_to(steps, (2, 3)).astype(float), np.zeros((2, 3))
    for _ in range(most_steps):
        lattice, fit, is_final = fit_in(box)
        if (other := rival(box)) is not None:
            box, steps, before = other, np.tile((other[1] - other[0]) / 8, (2, 1)), 0 * before
            continue
        found, expected = fit.usage()
        # Each block's level is only nearly the likeliest, at which its sources take up just what they should.
        found = found * expected.sum(axis=(1, 2), keepdims=True) / (found.sum(axis=(1, 2), keepdims=True) + 1e-300)
        found, expected = (_on_faces(each.sum(axis=(0, 1)).reshape(lattice.shape)) for each in (found, expected))
        slopes = np.log(found / expected)
        turned, size = slopes * before, box[1] - box[0]
        steps = np.minimum(steps * np.where(turned > 0, 1.4, np.where(turned < 0, 0.45, 1)), size / 3 + np.pi / 2)
        steps, before = steps if is_final else np.maximum(steps, 2 * finest), slopes
        moved = box.copy()
        for face, move in np.ndenumerate(_OUTWARDS * steps * np.sign(slopes) * np.minimum(abs(slopes), 1) ** 0.3):
            moved[face] += move
            if not allowed(np.sort(moved, axis=0)):
                moved[face], steps[face] = box[face], steps[face] / 3
        # An axis shrinks by two thirds at most, since two faces that meet need not meet on the antenna.
        half = np.maximum(np.maximum(moved[1] - moved[0], size / 3), THINNEST) / 2
        moved = moved.mean(axis=0) + _OUTWARDS * half
        box, change = (moved if allowed(moved) else box), abs(moved - box).max()
        if is_final and change < finest:
            break
    return box


def search_lattice(box: Array, pitch: Array | float) -> tuple[Lattice, Array]:
    """Dipoles on Gauss-Lobatto nodes, and their variances. Even steps would weigh the faces too much."""
    size = box[1] - box[0]
    rules = [_lobatto(int(count)) for count in size / pitch + np.clip(2 + size / THINNEST / 2, 2, 3.9)]
    x, y, z = (weights for _, weights in rules)
    axes = (start + nodes * length for start, length, (nodes, _) in zip(box[0], size, rules, strict=True))
    return Lattice(*axes), (z[:, None, None] * y[:, None] * x).ravel()


@cache
def _lobatto(count: int) -> tuple[Array, Array]:
    """Nodes from 0 to 1, and their weights but for a factor."""
    legendre = np.polynomial.Legendre.basis(count - 1)
    nodes = np.concatenate([[-1], legendre.deriv().roots().real, [1]])
    return (nodes + 1) / 2, 1 / legendre(nodes) ** 2


def _on_faces(values: Array) -> Array:
    """From `[z, y, x]` to the sums over each face, `[end, axis]`."""
    return np.array([[values.take(end, axis).sum(dtype=float) + 1e-300 for axis in (2, 1, 0)] for end in (0, -1)])
