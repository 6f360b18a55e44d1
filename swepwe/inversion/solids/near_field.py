"""E and H of many dipoles at many points, in single precision, which is far below the error of any fit."""

import numpy as np

from swepwe.base.messages import Progress, counted
from swepwe.base.units import Z0, Array
from swepwe.model.dipoles import Dipoles

_NEAREST = 2 * np.pi / 20  # radians. A dipole stands for currents round it, so its field has no pole
_PAIRS = 60_000  # at a time, which stay in the cache


def fields_at(dipoles: Dipoles, points: Array, progress: Progress | None = None) -> tuple[Array, Array]:
    """Both are `[point, 3]`, like the points."""
    k, middle = dipoles.k, dipoles.positions.mean(axis=0)
    sources, targets = k * (dipoles.positions - middle), k * (points - middle)
    moments = np.stack([Z0 * dipoles.electric, dipoles.magnetic], axis=1)  # [source, kind, 3]
    scale = abs(moments).max() or 1.0
    moments = moments / scale
    # With d = r - r', the sums over d(d·p) and d × p are polynomials in r, whose factors are matrix products.
    along = np.einsum("skc,sc->sk", moments, sources)[..., None]
    outer = (moments[:, :, None] * sources[:, None, :, None]).reshape(-1, 2, 9)
    columns = [moments, np.concatenate([moments, along, outer, along * sources[:, None]], axis=2)]
    columns.append(np.concatenate([moments, np.cross(sources[:, None], moments)], axis=2))
    plain, radial, swirl = (part.reshape(len(sources), -1).astype(np.complex64) for part in columns)
    fields = []
    for r in counted(np.array_split(targets, min(1 + len(targets) * len(sources) // _PAIRS, len(targets))), progress):
        first, second, third = (
            (kernel @ part).reshape(len(r), 2, -1)
            for kernel, part in zip(_kernels(r, sources), (plain, radial, swirl), strict=True)
        )
        own = r[:, None]
        direct = (
            first + own * ((second[..., :3] * own).sum(axis=2, keepdims=True) - second[..., 3:4]) + second[..., 13:]
        )
        direct -= np.einsum("pkac,pc->pka", second[..., 4:13].reshape(-1, 2, 3, 3), r)
        curl = (
            own[..., [1, 2, 0]] * third[..., [2, 0, 1]] - own[..., [2, 0, 1]] * third[..., [1, 2, 0]] - third[..., 3:]
        )
        fields.append(direct + curl[:, ::-1] * [[-1], [1]])
    total = np.concatenate(fields) * (scale * k**2 / (4 * np.pi))
    return total[:, 0], total[:, 1] / Z0


def electric_fields(positions: Array, points: Array, k: float) -> Array:
    """E as `[axis, point, (Z0 p, pₘ), axis, dipole]`, for moments that are 4π/ik."""
    sources, targets = (k * (places - positions.mean(axis=0)) for places in (positions, points))
    plain, radial, swirl = _kernels(targets, sources)
    d = (targets.T[:, :, None] - sources.T[:, None]).astype(np.float32)
    fields = np.zeros((3, len(points), 2, 3, len(positions)), np.complex64)
    for a in range(3):
        b, c = (a + 1) % 3, (a + 2) % 3
        fields[a, :, 0] = (radial * d[a] * d).transpose(1, 0, 2)
        fields[a, :, 0, a] += plain
        fields[a, :, 1, b], fields[a, :, 1, c] = swirl * d[c], -swirl * d[b]
    return fields * np.complex64(-1j * k)


def _kernels(targets: Array, sources: Array) -> tuple[Array, Array, Array]:
    """The factors of p, of d(d·p) and of d × p, each `[target, source]`."""
    squared = (
        np.square(targets).sum(axis=1)[:, None] - 2 * targets @ sources.T + np.square(sources).sum(axis=1)
    ).astype(np.float32)
    distance = np.sqrt(np.maximum(squared, np.float32(_NEAREST**2)))
    inverse = 1 / distance
    wave = np.empty(distance.shape, np.complex64)
    wave.real, wave.imag = -np.sin(distance) * inverse, np.cos(distance) * inverse
    over = wave * (1j * inverse)
    both = over - wave * inverse**2
    return wave + both, (wave + 3 * both) * -(inverse**2), (wave + over) * inverse
