"""The dipoles that stand for solids: a shell a little inside each closed surface, and a row along each wire."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from swepwe.base.limits import MAX_SOLID_AREA, MAX_SOLID_WIDTH
from swepwe.base.messages import SwepweError
from swepwe.base.solids import Solid, Wire
from swepwe.base.triangles import cells_of, means_in, merged, normals_and_areas, split, volume_of
from swepwe.base.units import Array

# In wavelengths. Set on NEC's patch, handset and horn.
_INSET = 0.15
_FINE, _COARSE = 1 / 6, 1 / 4  # between the dipoles of a small solid and of a large one
_ALONG_WIRE = 1 / 12
_SMALL = 60  # λ² of surface, up to which a solid is filled with dipoles as well
_OFF_AXIS = 0.03  # of a wire's variance: its path is known only roughly
_NEAR = 0.2  # over which dipoles share a level
_NEIGHBOURS = 12


class EquivalentDipoles(NamedTuple):
    """One row a dipole. `axes` is a wire's direction, and zero elsewhere. `shares` sum to one in each solid."""

    positions: Array
    axes: Array
    shares: Array
    solid: Array

    @property
    def variances(self) -> Array:
        """The prior's shape, `[1, moment, dipole]`. If there are wires, a seventh moment lies along them."""
        on_wire = self.axes.any(axis=1)
        plain = np.tile(self.shares * np.where(on_wire, _OFF_AXIS, 1), (6, 1))
        return (np.vstack([plain, self.shares * on_wire]) if on_wire.any() else plain)[None]

    def by_solid(self, values: Array) -> Array:
        """For each of `[1, moment, dipole]`, the sum over its solid's moments of its kind, electric or magnetic."""
        return _by_kind(values, lambda row: np.bincount(self.solid, row)[self.solid])

    def by_neighbours(self, wavelength: float) -> Callable[[Array], Array]:
        """The same for the sum over the nearest dipoles of its solid."""
        from scipy.spatial import KDTree

        tree = KDTree(np.column_stack([self.positions / (_NEAR * wavelength), 100 * self.solid]))
        distances, nearest = tree.query(tree.data, list(range(1, min(_NEIGHBOURS, tree.n) + 1)))
        weights = np.exp(-np.square(distances))
        return lambda values: _by_kind(values, lambda row: (row[nearest] * weights).sum(axis=1))


def _by_kind(values: Array, summed: Callable[[Array], Array]) -> Array:
    magnetic = np.arange(values.shape[1]) // 3 == 1
    kinds = [summed(values[0, rows].sum(axis=0)) for rows in (~magnetic, magnetic)]
    return np.where(magnetic[:, None], kinds[1], kinds[0])[None]


def discretised(
    solids: Sequence[Solid], wavelength: float, step: float | None
) -> tuple[EquivalentDipoles, list[Array]]:
    """The dipoles, and the faces on which each solid's currents are given."""
    coarse = [solid.triangles(wavelength) for solid in solids]
    area = sum(normals_and_areas(faces)[1].sum() for faces in coarse) / wavelength**2
    width = np.ptp(np.concatenate(coarse), axis=(0, 1)).max() / wavelength
    step = step or wavelength * (_FINE if area <= _SMALL else _COARSE)
    if area * (_COARSE * wavelength / step) ** 2 > MAX_SOLID_AREA or width > MAX_SOLID_WIDTH:
        raise SwepweError(
            f"the solids are {width:.4g} λ wide, with {area:.4g} λ² of surface. The limits are "
            f"{MAX_SOLID_WIDTH:g} λ, and {MAX_SOLID_AREA:g} λ² at a step of λ/4. Check their units: a bare number is "
            "in metres, and --unit gives a mesh's."
        )
    parts, surfaces = [], []
    for number, (solid, faces) in enumerate(zip(solids, coarse, strict=True)):
        if isinstance(solid, Wire):
            positions, axes = _along(solid, wavelength)
            shares, faces = np.ones(len(axes)), split(faces, step)
        else:
            longest = min(1.5 * step, np.ptp(faces, axis=(0, 1)).max() / 4)
            inset = min(_INSET * wavelength, 0.9 * volume_of(faces) / normals_and_areas(faces)[1].sum())
            finest = min(longest / 2, 2 * inset)
            fine = _resampled(faces, longest, finest / 3 if area <= _SMALL else finest)
            positions, shares = _inside(fine, inset, min(step, longest), filled=area <= _SMALL)
            faces = _resampled(fine, longest, finest)
            axes = 0 * positions
        parts.append((positions, axes, shares / shares.sum(), np.full(len(axes), number)))
        surfaces.append(faces)
    return EquivalentDipoles(*map(np.concatenate, zip(*parts, strict=True))), surfaces


def _along(wire: Wire, wavelength: float) -> tuple[Array, Array]:
    positions, axes = [], []
    for start, end in wire.pieces(wavelength):
        length = np.linalg.norm(end - start)
        count = int(length / (_ALONG_WIRE * wavelength)) + 1
        positions.append(start + np.outer((np.arange(count) + 0.5) / count, end - start))
        axes.append(np.tile((end - start) / length, (count, 1)))
    return np.concatenate(positions), np.concatenate(axes)


def _resampled(faces: Array, longest: float, finest: float) -> Array:
    """However fine or coarse a mesh was, about as many faces come out."""
    enough = 4 * normals_and_areas(faces)[1].sum() / finest**2
    if len(faces) > enough:
        faces = merged(faces, finest)
    faces = split(faces, longest)
    return merged(faces, finest) if len(faces) > 2 * enough else faces


def _inside(faces: Array, inset: float, step: float, *, filled: bool) -> tuple[Array, Array]:
    """Points `inset` under the surface, or less where the body is thinner, and the volume that each stands for."""
    from scipy.spatial import KDTree

    fine = split(faces, step / 2) if filled else faces
    middles, (normals, areas) = fine.mean(axis=1), normals_and_areas(fine)
    surface = KDTree(middles)

    def depth(points: Array) -> Array:
        distance, nearest = surface.query(points, min(4, len(middles)))
        along = ((middles[nearest] - points[:, None]) * normals[nearest]).sum(axis=2)
        return np.where(along[:, 0] > 0, np.minimum(abs(along).min(axis=1), distance[:, 0]), -1)

    moved, placed, wanted = middles.copy(), np.zeros(len(middles), bool), np.ones(len(middles), bool)
    for under in inset, inset / 2, inset / 5, 0.0:
        moved[wanted] = middles[wanted] - under * normals[wanted]
        placed[wanted] = depth(moved[wanted]) > 0.7 * under if under else True
        if placed.any():
            wanted &= KDTree(moved[placed]).query(middles)[0] > 2 * inset + step / 2
        if not wanted.any():
            break
    # Faces that look different ways stay apart, or a thin body's two sides would become one, and its edges round.
    ways = np.concatenate([normals, -normals], axis=1)[placed].argmax(axis=1)
    cells = np.unique(6 * cells_of(moved[placed], step) + ways, return_inverse=True)[1]
    points, weights = means_in(cells, moved[placed], areas[placed] + 1e-300), np.bincount(cells, areas[placed]) * step
    if filled:
        axes = [
            np.linspace(low, high, int((high - low) / (1.3 * step)) + 2)
            for low, high in zip(points.min(axis=0), points.max(axis=0), strict=True)
        ]
        grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 3)
        grid = grid[depth(grid) > inset + step / 2]
        points, weights = np.concatenate([points, grid]), np.append(weights, np.full(len(grid), (1.2 * step) ** 3))
    return points, weights
