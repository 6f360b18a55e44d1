"""How much power may pass through the part of the sphere that a pattern leaves out.

Along each great circle from the peak, the level is continued past the last sample as (ψ² + ψ₀²)^(-3/2), where ψ
is the angle from the peak. That is how the side lobes of an untapered aperture fall, and a taper makes them fall
faster. ψ₀ gives the law the solid angle of the beam itself. The level does not fall where the edge is too strong for a
side lobe, or the peak too weak for a main beam, which may then lie beyond the edge.
A separate lobe, such as spill-over, cannot be foreseen.
"""

from collections.abc import Callable

import numpy as np

from swepwe.base.geometry import angles_of, azimuths_of, unit_vectors
from swepwe.base.units import Array, power_of
from swepwe.model.pattern import Pattern
from swepwe.spherical.sampling import TOLERANCE, SphereGrid, directions

Levels = Callable[[Array], Array]
"""From unit vectors `[3, ...]` to |E|² of the nearest sample, which is NaN where nothing was measured."""

_BEARINGS, _STEPS = 48, 320
_OUTER = 0.8  # the level is a mean from this share of ψ out to the edge, which may itself lie in a null
_SIDE_LOBE = 0.1  # of the peak; an untapered aperture's first is 0.05
_MAIN_BEAM = 1 / 3  # of the power: a lobe that holds less is one among many
_NEIGHBOURS = 8


def sampled_levels(pattern: Pattern, grid: SphereGrid | None, span: tuple[float, float] = (0, 180)) -> Levels:
    """`grid` is the pattern's own, if it has one. Only θ within `span` counts as measured."""
    nearest = _nearest_sample(pattern) if grid is None else _nearest_node(grid)
    low, high = np.cos(np.radians([span[1], span[0]]))
    return lambda rays: np.where((rays[2] >= low - 1e-9) & (rays[2] <= high + 1e-9), nearest(rays), np.nan)


def _nearest_node(grid: SphereGrid) -> Levels:
    level = np.where(grid.measured, power_of(grid.field, axis=0), np.nan)
    rings, azimuths = level.shape

    def nearest(rays: Array) -> Array:
        theta, phi = np.degrees(angles_of(rays))
        ring = np.round((theta - grid.theta[0]) / (grid.theta[1] - grid.theta[0])).astype(int).clip(0, rings - 1)
        return level[ring, np.round((phi - grid.first_phi) * azimuths / 360).astype(int) % azimuths]

    return nearest


def _nearest_sample(pattern: Pattern) -> Levels:
    from scipy.spatial import KDTree

    points = directions(pattern.theta, pattern.phi).reshape(-1, 3)
    points, first = np.unique(points.round(7) + 0.0, axis=0, return_index=True)
    level, tree = np.append(power_of(pattern.E, axis=0).ravel()[first], np.nan), KDTree(points)
    some = points[:: 1 + len(points) // 2000]
    reach = np.quantile(tree.query(some, [min(_NEIGHBOURS + 1, len(points))])[0], 0.9) + np.radians(TOLERANCE)
    return lambda rays: level[tree.query(np.moveaxis(rays, 0, -1), distance_upper_bound=reach)[1]]


def unmeasured_share(levels: Levels, peak: Array, directivity: float, *, falls: bool = True) -> float:
    """The power that may be missing, over that measured. `peak` is θ and φ in degrees; `directivity` is a ratio.

    Across a hole, which has data on all sides, there is no reason for the level to fall.
    """
    theta, phi = np.radians(peak)
    radial, polar, azimuthal = (axis[:, None, None] for axis in unit_vectors(np.sin(theta), np.cos(theta), phi))
    width = np.sqrt(2 / directivity)
    edges = width * np.sinh(np.linspace(0, np.arcsinh(np.pi / width), _STEPS + 1))
    off, solid = (edges[1:] + edges[:-1]) / 2, -np.diff(np.cos(edges))
    bearing = azimuths_of(_BEARINGS)[:, None] + np.pi / _BEARINGS
    level = levels(radial * np.cos(off) + (polar * np.cos(bearing) + azimuthal * np.sin(bearing)) * np.sin(off))
    known = ~np.isnan(level)
    if not known[:, 0].all():
        return np.inf
    # For each place, the last measured one before it, and the sums over the stretch that ends there.
    last = np.maximum.accumulate(np.where(known, np.arange(_STEPS), 0), axis=1)
    first = np.searchsorted(off, _OUTER * off)[last]

    def outer(values: Array) -> Array:
        sums = np.cumsum(np.pad(np.where(known, values * solid, 0), ((0, 0), (1, 0))), axis=1)
        return (np.take_along_axis(sums, last + 1, axis=1) - np.take_along_axis(sums, first, axis=1))[~known]

    found = outer(level)
    weak, total = _SIDE_LOBE * np.nanmax(level), np.nansum(level * solid) or 1e-300
    in_beam = (level * solid)[np.logical_and.accumulate(level >= weak, axis=1)].sum()
    falls &= in_beam > _MAIN_BEAM * total and (found / outer(np.ones(_STEPS))).max(initial=0) < weak
    law = (off**2 + width**2) ** (-1.5 * falls)
    return float(found / outer(law) @ (law * solid * ~known)[~known] / total)
