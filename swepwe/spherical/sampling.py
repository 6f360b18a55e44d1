"""How a pattern samples the sphere, and its samples on a whole, even grid where they fit one."""

from typing import Literal, NamedTuple

import numpy as np

from swepwe.base.geometry import unit_vectors
from swepwe.base.lattice import Lattice, distinct, divisions, find_lattice
from swepwe.base.limits import check_points
from swepwe.base.messages import SwepweError
from swepwe.base.polarisation import from_ludwig3, to_ludwig3
from swepwe.base.units import Array
from swepwe.model.pattern import Pattern
from swepwe.spherical.orders import fit_orders

TOLERANCE = 1.1e-3  # degrees: what printing to three decimals can do

_POLE_TOLERANCE = 0.05  # of the peak
_MOST_PRINCIPAL_CUTS = 3
_NARROWEST_FAN = 25  # degrees: cuts that lie closer together are a sector, or the start of a grid


class SphereGrid(NamedTuple):
    """The whole sphere, with zeros where nothing was measured."""

    field: Array  # [2, θ, φ]
    measured: Array  # [θ, φ]
    geometry: Literal["CC", "F1"]  # ducc0's names for rings on the poles, and half a step from them
    first_phi: float  # degrees
    from_cuts: bool

    @property
    def theta(self) -> Array:
        rings = self.field.shape[1]
        return np.linspace(0, 180, rings) if self.geometry == "CC" else (np.arange(rings) + 0.5) * 180 / rings

    @property
    def phi(self) -> Array:
        return self.first_phi + np.linspace(0, 360, self.field.shape[2], endpoint=False)


def directions(theta: Array, phi: Array) -> Array:
    """Unit vectors `[..., 3]` from degrees."""
    return np.moveaxis(unit_vectors(np.sin(np.radians(theta)), np.cos(np.radians(theta)), np.radians(phi))[0], 0, -1)


def pole_outliers(phi: Array, field: Array, peak: float) -> tuple[Array, Array]:
    """Samples on the north pole are all one vector. Returns those that stray, and what all should be."""
    vectors = to_ludwig3(field, phi)
    common = np.median(vectors.real, axis=1, keepdims=True) + 1j * np.median(vectors.imag, axis=1, keepdims=True)
    return np.linalg.norm(vectors - common, axis=0) > _POLE_TOLERANCE * peak, from_ludwig3(common, phi)


def sphere_grid(pattern: Pattern) -> SphereGrid | None:
    """None if the samples are irregular, or a grid with holes in it."""
    theta, phi, field = pattern.folded()
    theta, phi, field = theta.ravel(), (phi.ravel() + TOLERANCE) % 360 - TOLERANCE, field.reshape(2, -1)
    planes = distinct((phi + TOLERANCE) % 180, TOLERANCE)[0]
    if planes.size == 1 or distinct(theta, TOLERANCE)[0].size < 3:
        raise SwepweError("one cut is too little to expand. It takes a grid, or two or three cuts in different planes.")
    rings = find_lattice(theta, TOLERANCE)
    if rings is None:
        return None
    fan = 180 - np.diff(planes, append=planes[0] + 180).max()
    from_cuts = planes.size <= _MOST_PRINCIPAL_CUTS and fan > _NARROWEST_FAN
    found = _revolved(rings, phi, field) if from_cuts else _gather(rings, phi, field)
    if found is None:
        return None
    values, measured, first_phi = found
    _complete_poles(rings.axis, first_phi + np.linspace(0, 360, values.shape[2], endpoint=False), values, measured)
    inner = measured[(rings.axis > TOLERANCE) & (rings.axis < 180 - TOLERANCE)]
    if (inner != inner[0]).any() or not measured.any(axis=1).all() or not _one_sector(inner[0]):
        return None
    return _extend(rings, SphereGrid(values, measured, "CC", first_phi, from_cuts))


def _gather(rings: Lattice, phi: Array, field: Array) -> tuple[Array, Array, float] | None:
    """The mean of the samples at each node: φ = 360° and a double cover give some twice."""
    # Count φ from the end of its widest gap, so that a sector across 0° stays in one piece.
    levels = distinct(phi, TOLERANCE)[0]
    gaps = np.diff(levels, prepend=levels[-1] - 360)
    start = levels[np.argmax(gaps > gaps.max() - 2 * TOLERANCE)]
    columns = find_lattice((phi - start + TOLERANCE) % 360, TOLERANCE)
    count = columns and divisions(360, columns.step, TOLERANCE)
    if not (columns and count):
        return None
    check_points(rings.axis.size * count, "the pattern's grid")
    nodes, shape = rings.places * count + columns.places, (rings.axis.size, count)
    times, *sums = (
        np.bincount(nodes, part, shape[0] * count).reshape(shape) for part in (None, *field.real, *field.imag)
    )
    return (np.array(sums[:2]) + 1j * np.array(sums[2:])) / np.maximum(times, 1), times > 0, float(start)


def _revolved(rings: Lattice, phi: Array, field: Array) -> tuple[Array, Array, float]:
    """Four azimuths of the orders that fit a few cuts."""
    fit = fit_orders(rings.places, phi, field, np.sin(np.radians(rings.axis)))
    return fit.at(np.arange(4) * 90.0), np.repeat(fit.fixed[:, None], 4, axis=1), 0.0


def _complete_poles(theta: Array, phi: Array, values: Array, measured: Array) -> None:
    """One sample fixes a pole. Fill in the others, and replace those that contradict the rest."""
    peak = float(np.linalg.norm(values, axis=0).max())
    for ring, pole, sense in (0, 0, 1), (-1, 180, -1):
        known = measured[ring].copy()
        if abs(theta[ring] - pole) <= TOLERANCE and known.any():
            stray, right = pole_outliers(sense * phi[known], values[:, ring, known], peak)
            good = np.flatnonzero(known)[~stray]
            whole = from_ludwig3(to_ludwig3(right[:, :1], sense * phi[known][:1]), sense * phi)
            whole[:, good] = values[:, ring, good]
            values[:, ring], measured[ring] = whole, True


def _one_sector(measured: Array) -> bool:
    """Whether a ring is whole, or lacks one stretch that is too wide to be a lost cut or two."""
    return bool(measured.all() or (np.count_nonzero(measured != np.roll(measured, 1)) == 2 and measured.mean() < 0.9))


def _extend(rings: Lattice, grid: SphereGrid) -> SphereGrid | None:
    """Add rings of zeros out to both poles."""
    steps, offset = divisions(180, rings.step, TOLERANCE), rings.start / rings.step
    field, measured, first, centred = grid.field, grid.measured, round(offset), False
    if steps and abs(offset % 1 - 0.5) < 0.01:
        first, centred = int(offset), True
    elif not steps or abs(offset - first) > 0.01:
        if np.ptp(rings.axis) > 150 and not grid.from_cuts:
            return None  # nearly the whole sphere: least squares are exact, and a spline is not
        from scipy.interpolate import CubicSpline

        steps = int(np.ceil(180 / rings.step))
        first, last = int(np.ceil(rings.start * steps / 180)), int(rings.axis[-1] * steps / 180 + 1e-6)
        field = CubicSpline(rings.axis, field, axis=1)(np.arange(first, last + 1) * 180 / steps)
        measured = np.repeat(measured[1:2], field.shape[1], axis=0)
    check_points((steps + 1) * field.shape[2], "the whole sphere at the pattern's steps")
    padding = (first, steps + (not centred) - first - field.shape[1])
    if 0 < max(padding) <= 1 and not grid.from_cuts:
        return None  # only a pole is missing, which is a hole and not an edge
    return grid._replace(
        field=np.pad(field, ((0, 0), padding, (0, 0))),
        measured=np.pad(measured, (padding, (0, 0))),
        geometry="F1" if centred else "CC",
    )


def edge_taper(measured: Array, missing: Array, width: float) -> Array:
    """A weight for each measured direction `[count, 3]` that falls to zero over `width` degrees before an edge."""
    from scipy.spatial import KDTree

    chord = 2 * np.sin(np.radians(min(width, 180)) / 2)
    distance = np.minimum(KDTree(missing).query(measured, distance_upper_bound=chord)[0], chord)
    return np.sin(np.pi / 2 * np.arcsin(distance / 2) / np.arcsin(chord / 2)) ** 2
