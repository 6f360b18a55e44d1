"""E and H of many dipoles at many points, in single precision, which is far below the error of any fit.

A large sum is split by a smooth step in the distance. The near part is summed directly. The far part is smooth,
so it is a convolution on a coarse grid, which non-uniform FFTs lead to and from.

Inside, lengths are in radians, moments are `[source, (u, v), 3]` and fields `[point, (E, Z0 H), 3]`, over k.
"""

import ducc0
import numpy as np

from swepwe.base.messages import Progress, counted
from swepwe.base.units import Z0, Array
from swepwe.model.dipoles import Dipoles
from swepwe.spherical.green import green

_NEAREST = 2 * np.pi / 20  # a dipole stands for currents round it, so its field has no pole
_PAIRS = 40_000  # at a time, which stay in the cache
# Together these leave an error of -51 to -56 dB on the faces of fitted boxes and cylinders of 10 and 32 λ.
_REACH, _GRID_STEP, _ACCURACY = 14.0, np.pi / 2, 1e-4
_CUBE = 9.0  # the side of a group of points that share their near sources
_PAIRS_A_NODE, _NEAR_PAIRS = 60, 2000  # what a node of the grid, and a point's near part, cost in pairs
_MOST_NODES = 12_000_000  # which take 1 GB


def fields_at(dipoles: Dipoles, points: Array, progress: Progress | None = None) -> tuple[Array, Array]:
    """Both are `[point, 3]`, like the points."""
    k, middle = dipoles.k, dipoles.positions.mean(axis=0)
    sources, targets = k * (dipoles.positions - middle), k * (points - middle)
    moments = np.stack([Z0 * dipoles.electric, dipoles.magnetic], axis=1)
    scale = abs(moments).max() or 1.0
    nodes = np.prod(_grid_shape(sources, targets), dtype=float)
    if nodes <= _MOST_NODES and _PAIRS_A_NODE * nodes < len(targets) * (len(sources) - _NEAR_PAIRS):
        total = split_sum(sources, moments / scale, targets, progress)
    else:
        total = _summed(sources, _factors(sources, moments / scale), targets, progress=progress)
    total = total * (scale * 1j * k**2 / (4 * np.pi))
    return total[:, 0], total[:, 1] / Z0


def split_sum(sources: Array, moments: Array, targets: Array, progress: Progress | None = None) -> Array:
    total = _far_part(sources, moments, targets)
    cubes = np.floor((targets - targets.min(axis=0)) / _CUBE).astype(int)
    numbers = np.ravel_multi_index(tuple(cubes.T), cubes.max(axis=0) + 1)
    order, rows_of_sources = np.argsort(numbers, kind="stable"), np.ascontiguousarray(sources.T, np.float32)
    factors = _factors(sources, moments)
    for rows in counted(np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1), progress):
        low, high = (end(targets[rows], axis=0).astype(np.float32)[:, None] for end in (np.min, np.max))
        gaps = rows_of_sources - np.clip(rows_of_sources, low, high)
        near = np.flatnonzero(np.square(gaps).sum(axis=0) < _REACH**2)
        if near.size:
            total[rows] += _summed(sources[near], [each[near] for each in factors], targets[rows], only_near=True)
    return total


def _far_share(distance: Array) -> Array:
    """It rises from 0 to 1 at `_REACH`, with four derivatives that vanish at both ends."""
    t = np.minimum(distance / np.float32(_REACH), np.float32(1))
    square = t * t
    return square * square * t * (126 + t * (-420 + t * (540 + t * (-315 + 70 * t))))


def _factors(sources: Array, moments: Array) -> list[Array]:
    """With d = r - s, the sums over d (d·u) and d × u are polynomials in r. These are the sources' parts in them."""
    along = np.einsum("skc,sc->sk", moments, sources)[..., None]
    outer = (moments[:, :, None] * sources[:, None, :, None]).reshape(-1, 2, 9)
    radial = np.concatenate([moments, along, outer, along * sources[:, None]], axis=2)
    swirl = np.concatenate([moments, np.cross(sources[:, None], moments)], axis=2)
    return [part.reshape(len(sources), -1).astype(np.complex64) for part in (moments, radial, swirl)]


def _summed(
    sources: Array, factors: list[Array], targets: Array, *, only_near: bool = False, progress: Progress | None = None
) -> Array:
    sums, squares = [], np.square(sources).sum(axis=1)
    for r in counted(np.array_split(targets, min(1 + len(targets) * len(sources) // _PAIRS, len(targets))), progress):
        squared = (np.square(r).sum(axis=1)[:, None] - 2 * r @ sources.T + squares).astype(np.float32)
        distance = np.sqrt(np.maximum(squared, np.float32(_NEAREST**2)))
        kernels = green(distance)
        if only_near:
            share = 1 - _far_share(distance)
            for kernel in kernels:
                kernel *= share
        sums.append([kernel @ factor for kernel, factor in zip(kernels, factors, strict=True)])
    plain, radial, swirl = (np.concatenate(each).reshape(len(targets), 2, -1) for each in zip(*sums, strict=True))
    r = targets[:, None]
    direct = plain + r * ((radial[..., :3] * r).sum(axis=2, keepdims=True) - radial[..., 3:4]) + radial[..., 13:]
    direct -= np.einsum("pkac,pc->pka", radial[..., 4:13].reshape(-1, 2, 3, 3), targets)
    curl = np.cross(r, swirl[..., :3]) - swirl[..., 3:]
    return direct + curl[:, ::-1] * [[-1], [1]]


def _spans(sources: Array, targets: Array) -> Array:
    """The longest offset along each axis."""
    return np.maximum(targets.max(axis=0) - sources.min(axis=0), sources.max(axis=0) - targets.min(axis=0))


def _grid_shape(sources: Array, targets: Array) -> tuple[int, ...]:
    """A period holds every offset, and room for the kernel to fade out."""
    halves = np.minimum((_spans(sources, targets) + _REACH) / _GRID_STEP, _MOST_NODES)
    return tuple(2 * ducc0.fft.good_size(int(half) + 1) for half in halves)


def _far_part(sources: Array, moments: Array, targets: Array) -> Array:
    shape = _grid_shape(sources, targets)
    d = np.meshgrid(
        *((np.fft.fftfreq(n) * n * _GRID_STEP).astype(np.float32) for n in shape), indexing="ij", sparse=True
    )
    distance = np.sqrt(np.maximum(d[0] ** 2 + d[1] ** 2 + d[2] ** 2, np.float32(_NEAREST**2)))
    share = _far_share(distance)
    for axis, span in zip(d, _spans(sources, targets), strict=True):
        share *= 1 - _far_share(np.maximum(abs(axis) - np.float32(span), 0))
    plain, radial, swirl = green(distance)

    def spectrum(kernel: Array) -> Array:
        return ducc0.fft.c2c(kernel * share, inorm=2)

    def plan(places: Array, *, nu2u: bool) -> ducc0.nufft.plan:
        turns = (places * (2 * np.pi / _GRID_STEP) / shape).astype(np.float32, order="C")
        return ducc0.nufft.plan(nu2u=nu2u, coord=turns, grid_shape=shape, epsilon=_ACCURACY, fft_order=True, nthreads=1)

    flat = np.ascontiguousarray(moments.reshape(-1, 6).T, np.complex64)
    waves = plan(sources, nu2u=True).nu2u(forward=True, points=flat).reshape(2, 3, *shape)
    fields, back = np.empty((len(targets), 2, 3), complex), plan(targets, nu2u=False)
    for a in range(3):
        total = np.zeros((2, *shape), np.complex64)
        for b in range(3):
            total += spectrum(radial * (d[a] * d[b]) + (plain if a == b else 0)) * waves[:, b]
        for sign, b, c in (1, a - 2, a - 1), (-1, a - 1, a - 2):
            turn = spectrum(swirl * (sign * d[b]))
            total[0] -= turn * waves[1, c]
            total[1] += turn * waves[0, c]
        fields[:, :, a] = back.u2nu(forward=False, grid=total).T
    return fields
