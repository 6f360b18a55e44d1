"""Many readings as the few numbers that currents in a box can change.

Neighbouring readings depend on each other. A pivoted Cholesky factorisation picks those that fix the rest, and such
groups are merged in the same way. The work grows in proportion to the readings, whose noise is averaged.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from swepwe.base.solver import gram, pivoted_cholesky, solve_triangular
from swepwe.base.units import Array
from swepwe.inversion.operators.direct import Receivers

_LEAF, _WORTH_MERGING, _MOST_MERGED = 256, 640, 2800  # readings in a first group, and in those that are merged
_SINGLE = 1.5e-6  # the least tolerance that single precision can serve


class _Group(NamedTuple):
    rows: Array  # the readings that fix the rest
    mixing: Array  # from those to the group's numbers
    basis: Array  # orthonormal columns, from its numbers to its parts' numbers or to its readings
    parts: "Sequence[_Group] | Array"


def neighbourly(features: Array, leaf: int) -> Array:
    """An order of the rows in which each half, quarter, eighth, ... is a compact group."""

    def ordered(rows: Array) -> Array:
        if rows.size <= leaf:
            return rows
        own = features[rows]
        rows = rows[np.argsort(own[:, own.var(axis=0).argmax()], kind="stable")]
        return np.concatenate([ordered(rows[: rows.size // 2]), ordered(rows[rows.size // 2 :])])

    return ordered(np.arange(len(features)))


class Compression:
    """For sources between the corners `box`. `orders` are lists of rows, each `neighbourly`, that are kept apart.

    `tolerance` is the share of a reading's power that may be lost.
    """

    def __init__(self, receivers: Receivers, orders: Sequence[Array], box: Array, tolerance: float) -> None:
        self._receivers, self._tolerance = receivers, tolerance
        # Trial sources crowd towards the faces, where the finest detail comes from.
        spread = (0.5 + np.arange(_MOST_MERGED // 2)[:, None] / 1.2207440846 ** np.arange(1, 4)) % 1
        corners = np.stack(np.meshgrid(*box.T), axis=-1).reshape(-1, 3)
        self._trials = np.concatenate([corners, box[0] + (box[1] - box[0]) * np.sin(np.pi / 2 * spread) ** 2])
        self._groups = [group for order in orders for group in self._merged(self._grouped(order))]
        self.size = _size(self._groups)

    def _grouped(self, rows: Array) -> list[_Group]:
        """A merger costs much, so small groups wait until they are worth one."""
        if rows.size <= _LEAF:
            return [self._group(rows, rows)]
        halves = self._grouped(rows[: rows.size // 2]), self._grouped(rows[rows.size // 2 :])
        if _size([*halves[0], *halves[1]]) <= _WORTH_MERGING:
            return [*halves[0], *halves[1]]
        return [*self._merged(halves[0]), *self._merged(halves[1])]

    def _merged(self, groups: list[_Group]) -> list[_Group]:
        if len(groups) == 1 or _size(groups) > _MOST_MERGED:
            return groups
        return [self._group(np.concatenate([group.rows for group in groups]), groups)]

    def _group(self, rows: Array, parts: Sequence[_Group] | Array) -> _Group:
        # A point has only two patterns in a narrow cone, so it takes half as many as there are readings.
        entries = self._receivers[rows].matrix(self._trials[: rows.size // 2 + 8])
        sketch = np.concatenate([entries[:, :3, ::2], entries[:, 3:, 1::2]], axis=2).reshape(rows.size, -1)
        sketch = sketch.astype(complex) if self._tolerance < _SINGLE else sketch
        factor, pivots = pivoted_cholesky(gram(sketch), self._tolerance)
        # From the chosen readings to all. It is well conditioned, so its own Cholesky factor makes it orthonormal.
        kind = np.complex64 if self._tolerance > 4 * _SINGLE else complex
        others, spread = np.setdiff1d(np.arange(rows.size), pivots), np.zeros(factor.shape, kind)
        square, rest = np.tril(factor[pivots]).astype(kind), factor[others].astype(kind)
        spread[others] = solve_triangular(square, rest.conj().T, adjoint=True).conj().T
        spread[pivots, np.arange(pivots.size)] = 1
        spread = (spread if isinstance(parts, np.ndarray) else _mixed(parts, spread)).conj().T
        lower = np.linalg.cholesky(gram(spread))
        return _Group(rows[pivots], lower.conj().T, solve_triangular(lower, spread).conj().T, parts)

    def matrix(self, sources: Array) -> Array:
        """What `reduce` makes of the readings of each dipole, `[number, 6, dipole]`."""
        result = np.empty((self.size, 6 * len(sources)), np.complex64)
        for group, part in _slices(self._groups):
            own = self._receivers[group.rows].matrix(sources).reshape(group.rows.size, -1)
            mixing, out = group.mixing.astype(np.complex64), result[part]
            for start in range(0, len(own), _LEAF):  # it is an upper triangle
                np.matmul(mixing[start : start + _LEAF, start:], own[start:], out=out[start : start + _LEAF])
        return result.reshape(self.size, 6, -1)

    def forward(self, sources: Array, moments: Array) -> Array:
        """The same for given moments, with no matrix."""
        rows = np.concatenate([group.rows for group in self._groups])
        return _mixed(self._groups, self._receivers[rows].forward(sources, moments))

    def reduce(self, values: Array) -> Array:
        """From `[reading, column]` to `[number, column]`. White noise stays white."""

        def reduced(parts: Sequence[_Group] | Array) -> Array:
            if isinstance(parts, np.ndarray):
                return values[parts]
            return np.concatenate([(reduced(group.parts).conj().T @ group.basis).conj().T for group in parts])

        values = values.astype(self._groups[0].basis.dtype, copy=False)
        return reduced(self._groups).astype(complex, copy=False)

    def expand(self, numbers: Array) -> Array:
        """The adjoint of `reduce`."""
        values = np.zeros((len(self._receivers), numbers.shape[1]), complex)

        def fill(parts: Sequence[_Group] | Array, numbers: Array) -> None:
            if isinstance(parts, np.ndarray):
                values[parts] = numbers
                return
            for group, part in _slices(parts):
                fill(group.parts, group.basis @ numbers[part])

        fill(self._groups, numbers.astype(self._groups[0].basis.dtype, copy=False))
        return values


def _size(groups: Sequence[_Group]) -> int:
    return sum(group.rows.size for group in groups)


def _slices(groups: Sequence[_Group]) -> Iterator[tuple[_Group, slice]]:
    ends = np.cumsum([0, *(group.rows.size for group in groups)])
    return zip(groups, (slice(*pair) for pair in pairwise(ends)), strict=True)


def _mixed(groups: Sequence[_Group], values: Array) -> Array:
    return np.concatenate([group.mixing @ values[part] for group, part in _slices(groups)])
