"""Rows that a pattern's grid lacks: a file that was cut short, or scans that a range lost."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from swepwe.base.lattice import Lattice, find_lattice
from swepwe.base.units import Array, power_of
from swepwe.model.pattern import Pattern
from swepwe.spherical.sampling import TOLERANCE, directions

_FILLED = 0.5  # of a grid's nodes. Scattered directions that were printed to few digits fill far less
_SHORTEST = 6  # samples in a cut or a row
_DELIBERATE = 4  # so many wider steps in succession are a choice of the range, and fewer are a loss
_MOST_NAMED = 4


class Gap(NamedTuple):
    text: str
    share: float  # of the power, as far as the nearest samples tell
    coverage: float = 1.0  # of the sphere, at most


class _Axis(NamedTuple):
    name: str
    unit: str
    lattice: Lattice

    def show(self, places: Array) -> str:
        values = [f"{round(value, 5):z.4g}{self.unit}" for value in self.lattice.axis[places[:_MOST_NAMED]]]
        more = places.size - _MOST_NAMED
        return f"{self.name} = {', '.join(values)}" + f" and {more} more" * (more > 0)


def missing_rows(pattern: Pattern, earlier: Pattern | None = None) -> Gap | None:
    """`earlier` is the set before it in its file, which shows what a whole set is."""
    count = pattern.theta.size
    if earlier and count < earlier.theta.size and _is_start_of(pattern, earlier):
        whole = earlier.theta.size
        text = f"the data end in the middle of their grid, after {count} of its {whole} directions"
        return Gap(text, 1 - count / whole)
    for first, second in _grids(pattern):
        level = np.full((first.lattice.axis.size, second.lattice.axis.size), np.nan)
        level[first.lattice.places, second.lattice.places] = power_of(pattern.E, axis=0).ravel()
        held = np.isfinite(level)
        rows, columns = held.any(axis=1), held.any(axis=0)
        if held[rows][:, columns].mean() < _FILLED:
            continue
        skipped = _skipped(first), _skipped(second)
        holes = _holes(held, np.outer(rows, columns), rings=first.name == "θ")
        texts = [
            f"the rows at {axis.show(places)} are missing from the grid"
            for axis, places in zip((first, second), skipped, strict=True)
            if places.size
        ]
        if ending := _early_end(first, second) or _early_end(second, first):
            texts.append(ending)
        elif holes.any():
            (row, column), more = np.argwhere(holes)[:1].T, np.count_nonzero(holes) - 1
            place = f"{first.show(row)}, {second.show(column)}"
            texts.append(f"the row at {place} is missing from the grid" + f", and so are {more} more" * int(more > 0))
        if not texts:
            return None
        holes[skipped[0]] = holes[:, skipped[1]] = True
        share = _share(level, ~held if ending else holes)
        return Gap("; ".join(texts), share, _coverage(pattern, first, second) if first.name == "θ" else 1.0)
    return None


def _coverage(pattern: Pattern, theta: _Axis, phi: _Axis) -> float:
    heights = np.unique(directions(pattern.theta, pattern.phi).reshape(-1, 3).round(4) + 0.0, axis=0)[:, 2]
    return float(
        np.sqrt(1 - heights**2).sum() * np.radians([theta.lattice.step, phi.lattice.step]).prod() / (4 * np.pi)
    )


def _share(level: Array, lost: Array) -> float:
    from scipy.ndimage import distance_transform_edt

    nearest = distance_transform_edt(np.isnan(level), return_distances=False, return_indices=True)
    return float(level[tuple(nearest)][lost].sum() / (np.nansum(level) or 1))


def _is_start_of(pattern: Pattern, whole: Pattern) -> bool:
    """With either angle running fastest."""
    part, rest = (each.theta + 1j * each.phi for each in (pattern, whole))
    return any(np.array_equal(np.sort(part, None), np.sort(rest.ravel(order)[: part.size])) for order in ("C", "F"))


def _grids(pattern: Pattern) -> Iterator[list[_Axis]]:
    """Each pair of coordinates in which the steps are even."""
    theta, phi = pattern.theta.ravel(), pattern.phi.ravel()
    yield from _even({"θ": theta, "φ": phi}, "°", TOLERANCE)
    u, v, w = directions(theta, phi).T
    if w.min() < -1e-3:  # behind the antenna, a direction does not tell which azimuth and elevation the file had
        return
    yield from _even({"u": u, "v": v}, "", 2e-4 * np.ptp(u))
    for azimuth, elevation in np.degrees([[np.arctan2(u, w), np.arcsin(v)], [np.arcsin(u), np.arctan2(v, w)]]):
        yield from _even({"azimuth": azimuth, "elevation": elevation}, "°", 2e-4 * np.ptp(azimuth))


def _even(coordinates: dict[str, Array], unit: str, tolerance: float) -> Iterator[list[_Axis]]:
    lattices = {name: find_lattice(values, tolerance) for name, values in coordinates.items()}
    axes = [_Axis(name, unit, lattice) for name, lattice in lattices.items() if lattice]
    # A lattice has up to four places for each that is taken, so this is only to spare the memory of an empty grid.
    if (
        len(axes) == 2
        and _FILLED * np.prod([axis.lattice.axis.size / 4 for axis in axes]) < axes[0].lattice.places.size
    ):
        yield axes


def _early_end(slow: _Axis, fast: _Axis) -> str | None:
    """In the file's order, the last line is only the start of those before it."""
    starts = np.flatnonzero(np.diff(slow.lattice.places))[-3:] + 1
    *whole, last = np.split(fast.lattice.places, starts)[-3:]
    if not whole or not last.size < whole[0].size == whole[-1].size >= _SHORTEST:
        return None
    if slow.name == "θ" and last.size == 1 and round(slow.lattice.axis[slow.lattice.places[-1]]) % 180 == 0:
        return None  # a pole, given once
    if not any(np.array_equal(last, whole[-1][::way][: last.size]) for way in (1, -1)):
        return None
    return (
        f"the data end in the middle of their grid, after {last.size} of the {whole[-1].size} samples at "
        f"{slow.show(slow.lattice.places[-1:])}"
    )


def _skipped(axis: _Axis) -> Array:
    """The places that are passed over, where most steps are single ones."""
    taken = np.unique(axis.lattice.places)
    steps = np.diff(taken)
    if taken.size < _SHORTEST or np.mean(steps == 1) < 0.6:
        return taken[:0]
    wide = np.flatnonzero(steps > 1)
    runs = [run for run in np.split(wide, np.flatnonzero(np.diff(wide) > 1) + 1) if run.size < _DELIBERATE]
    # A sector across φ = 0 has one wide gap, which is its outside.
    gaps = [gap for run in runs for gap in run if axis.name != "φ" or steps[gap] * axis.lattice.step < 90]
    return np.array([place for gap in gaps for place in range(taken[gap] + 1, taken[gap + 1])], int)


def _holes(held: Array, nodes: Array, *, rings: bool) -> Array:
    """A map may be round, so a hole has samples on both sides of it. `rings` may be thinned evenly near the poles."""

    def between(taken: Array) -> Array:
        return np.maximum.accumulate(taken, axis=1) & np.maximum.accumulate(taken[:, ::-1], axis=1)[:, ::-1]

    holes = nodes & ~held & (between(held) | between(held.T).T)
    for ring in np.flatnonzero(holes.any(axis=1)) if rings else ():
        steps = np.unique(np.diff(np.flatnonzero(held[ring])))
        holes[ring] &= steps.size > 1 or 1 in steps
    return holes
