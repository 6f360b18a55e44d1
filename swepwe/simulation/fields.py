"""The field of Hertzian dipoles in closed form: the reference for every transform."""

import numpy as np

from swepwe.base.messages import Progress, SwepweError, counted
from swepwe.base.units import Z0, Array
from swepwe.model.dipoles import Dipoles
from swepwe.model.field import Field
from swepwe.spherical.green import green

_PAIRS = 40_000  # of a dipole and a point, handled at once: about what the cache holds


def near_field(dipoles: Dipoles, points: Array, progress: Progress | None = None) -> tuple[Array, Array]:
    """E and H at `points[3, ...]`, each of that shape."""
    flat = points.reshape(3, -1)
    pieces = np.array_split(flat, min(1 + flat.shape[1] * len(dipoles.positions) // _PAIRS, flat.shape[1]), axis=1)
    fields = np.concatenate([_fields(dipoles, piece) for piece in counted(pieces, progress)], axis=2)
    return fields[0].reshape(points.shape), fields[1].reshape(points.shape)


def _fields(dipoles: Dipoles, points: Array) -> Array:
    k = dipoles.k
    offset = k * (points[:, :, None] - dipoles.positions.T[:, None, :])
    distance = np.sqrt(np.square(offset).sum(axis=0))
    if distance.min() < 1e-9 * 2 * np.pi:
        raise SwepweError("a field point lies on a dipole, where the field is infinite. Move the plane.")
    plain, radial, swirl = green(distance)
    swirl = swirl * offset

    def direct(moment: Array) -> Array:
        projection = radial * sum(offset[axis] * moment[:, axis] for axis in range(3))
        return (plain @ moment).T + np.einsum("cpd,pd->cp", offset, projection)

    def curl(moment: Array) -> Array:
        outer = swirl @ moment
        return np.stack([outer[a, :, b] - outer[b, :, a] for a, b in ((1, 2), (2, 0), (0, 1))])

    u, v = (1j * k / (4 * np.pi) * moment for moment in (Z0 * dipoles.electric, dipoles.magnetic))
    return k * np.stack([direct(u) - curl(v), (direct(v) + curl(u)) / Z0])


def field_on_plane(dipoles: Dipoles, x: Array, y: Array, z: float, progress: Progress | None = None) -> Field:
    points = np.stack(np.broadcast_arrays(x, y[:, None], z))
    return Field(x, y, *near_field(dipoles, points, progress), z, **dipoles.identity)
