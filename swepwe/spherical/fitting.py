"""The modes whose far field best matches a pattern's samples."""

from typing import Literal, NamedTuple

import numpy as np

from swepwe.base.geometry import angles_of
from swepwe.base.limits import MAX_DEGREE
from swepwe.base.messages import Progress, SwepweError
from swepwe.base.polarisation import from_ludwig3
from swepwe.base.solver import least_squares
from swepwe.base.units import Z0, Array, power_of
from swepwe.model.modes import mode_mask
from swepwe.model.pattern import Pattern
from swepwe.spherical.beam_map import BeamMap, beam_map
from swepwe.spherical.harmonics import analyse_grid, far_field_adjoint, far_field_at
from swepwe.spherical.sampling import SphereGrid, directions, edge_taper, sphere_grid

_NEIGHBOURS = 8
_WIDEST_HOLES = 0.1  # of the sphere; more is a partial sphere, which least squares cannot bridge
_MOST_ITERATIONS = 300


class Fit(NamedTuple):
    q: Array
    method: Literal["grid", "cuts", "least squares", "beam map"]
    coverage: float  # the share of the sphere that was measured
    grid: SphereGrid | None = None


def fit_far_field(
    pattern: Pattern,
    n_max: int | None = None,
    m_max: int | None = None,
    taper: float = 0,
    progress: Progress | None = None,
) -> Fit:
    if (beam := beam_map(pattern)) and np.pi / beam.step > MAX_DEGREE / 2:
        return _fit_beam(beam, n_max, m_max)
    grid = sphere_grid(pattern)
    return (
        _fit_scattered(pattern, n_max, m_max, taper, progress) if grid is None else _fit_grid(grid, n_max, m_max, taper)
    )


def _within(name: str, wanted: int | None, supported: int) -> int:
    if wanted is not None and wanted > supported:
        raise SwepweError(f"the sampling supports {name.upper()} up to {supported}, not --{name} {wanted}.")
    return supported if wanted is None else wanted


def _fit_grid(grid: SphereGrid, n_max: int | None, m_max: int | None, taper: float) -> Fit:
    _, rings, azimuths = grid.field.shape
    n_max = _within("n", n_max, min(rings - (2 if grid.geometry == "CC" else 1), MAX_DEGREE))
    m_max = min(_within("m", m_max and min(m_max, n_max), (azimuths - 1) // 2), n_max)
    field = grid.field
    if taper and not grid.measured.all():
        nodes, field = directions(grid.theta[:, None], grid.phi), field.copy()
        field[:, grid.measured] *= edge_taper(nodes[grid.measured], nodes[~grid.measured], taper)
    q = analyse_grid(field, grid.geometry, np.radians(grid.first_phi), n_max, m_max)
    if grid.from_cuts:
        q[:, power_of(q, axis=(0, 2)) < 1e-24 * power_of(q)] = 0  # the orders that were not fitted: rounding only
    area = np.sin(np.radians(grid.theta))
    coverage = 1.0 if grid.measured.all() else min(float(area @ grid.measured.mean(axis=1) / area.sum()), 1 - 1e-6)
    return Fit(q, "cuts" if grid.from_cuts else "grid", coverage, grid)


def _fit_beam(beam: BeamMap, n_max: int | None, m_max: int | None) -> Fit:
    """Such fine steps would support far more modes than the antenna has, so its size decides."""
    size = beam.k * beam.reach
    n_max = n_max or int(1.15 * size + 2 / beam.resolved_radius)
    if n_max > MAX_DEGREE:
        raise SwepweError(
            f"this beam map's antenna needs N = {n_max}, past the limit of {MAX_DEGREE}. It needs no modes: "
            "give it straight to spectrum, aperture or surface."
        )
    m_max = min(int(n_max * beam.radius) + 20 if m_max is None else m_max, n_max)
    theta, phi = np.arcsin(np.hypot(beam.u, beam.v)), np.arctan2(beam.v, beam.u)
    solid = beam.area / np.cos(theta)
    q = far_field_adjoint(from_ludwig3(beam.field, np.degrees(phi)) * solid, theta, phi, n_max, m_max) / Z0
    return Fit(q * mode_mask(n_max, m_max), "beam map", float(solid.sum() / (4 * np.pi)))


def _fit_scattered(
    pattern: Pattern, n_max: int | None, m_max: int | None, taper: float, progress: Progress | None
) -> Fit:
    from scipy.spatial import KDTree

    theta, phi, field = pattern.folded()
    theta, phi, field = theta.ravel(), phi.ravel(), field.reshape(2, -1)
    points = directions(theta, phi)
    places, place_of, repeats = np.unique(points.round(7) + 0.0, axis=0, return_inverse=True, return_counts=True)
    if len(places) < 3 * _NEIGHBOURS:
        raise SwepweError(f"{len(places)} scattered directions are too few to expand.")
    tree = KDTree(places)
    area = np.pi * tree.query(places, _NEIGHBOURS + 1)[0][:, -1] ** 2 / _NEIGHBOURS
    spacing = float(np.sqrt(np.quantile(area, 0.9)))
    if n_max is None:
        n_max = int(np.clip(0.8 * np.pi / spacing, 1, min(MAX_DEGREE, np.sqrt(len(places)) * 4)))
    m_max = n_max if m_max is None else min(m_max, n_max)
    # Weighting by area makes the normal matrix nearly the identity, so that few iterations are needed.
    weights = np.minimum(area, 4 * spacing**2)[place_of.ravel()] / repeats[place_of.ravel()]

    probes = even_directions(max(3 * (n_max + 1) ** 2, 500))
    missing = probes[np.isinf(tree.query(probes, distance_upper_bound=1.5 * spacing)[0])]
    coverage, where = 1 - len(missing) / len(probes), np.radians([theta, phi])
    if coverage > 1 - _WIDEST_HOLES:
        coverage = 1.0
    else:
        field = np.pad(field * (edge_taper(points, missing, taper) if taper else 1), ((0, 0), (0, len(missing))))
        where = np.concatenate([where, angles_of(missing.T)], axis=1)
        weights = np.append(weights, np.full(len(missing), 4 * np.pi / len(probes)))

    mask, root = mode_mask(n_max, m_max), np.sqrt(weights)
    if mask.sum() > len(places) + (where.shape[1] - theta.size):
        raise SwepweError(f"{len(places)} directions cannot fix the modes up to N = {n_max}. Give a lower --n.")
    q = least_squares(
        lambda q: root * far_field_at(q, *where),
        lambda values: far_field_adjoint(root * values, where[0], where[1], n_max, m_max),
        root * field,
        iterations=_MOST_ITERATIONS,
        tolerance=1e-11 if coverage == 1 else 1e-4,
        progress=progress,
    )
    return Fit(q * mask, "least squares", coverage)


def even_directions(count: int) -> Array:
    """A Fibonacci spiral."""
    turn = np.arange(count)
    return directions(np.degrees(np.arccos(1 - (2 * turn + 1) / count)), turn * 180 * (3 - np.sqrt(5)))
