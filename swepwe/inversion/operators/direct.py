"""The direct sum: what a probe reads of each dipole, in any pose. Lengths are in radians: k = 1.

By reciprocity a reading is Σ (E·p - H·m) over the probe's own dipoles. Moments are `[6, dipole]`: the u and v of
`spherical.green`.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Self

import ducc0
import numpy as np

from swepwe.base.units import Array
from swepwe.spherical.green import green

_PAIRS = 40_000  # of a probe's point and a dipole, handled at once: about what the cache holds
_NEAREST = 2 * np.pi / 20  # a dipole stands for currents round it, so its field has no pole


@dataclass(frozen=True, eq=False)
class Receivers:
    """A probe in many poses. `frames[reading]` holds its axes as rows, and `gains` scale the readings.

    Where `far` is set the place is a direction, and the far field's part along the first axis is read.
    The probe is `points[point, 3]` with `moments[point, (p, m/Z0), 3]` in its own frame. By default it reads E·p.
    """

    places: Array
    frames: Array
    gains: Array
    far: Array
    points: Array
    moments: Array

    @classmethod
    def of_field(cls, places: Array, axes: Array, gains: Array | float = 1.0, *, far: bool = False) -> Self:
        """Of the electric field's part along `axes`."""
        count, frames = len(places), np.zeros((len(places), 3, 3))
        frames[:, 0] = axes
        ideal = np.zeros((1, 3)), np.array([[[1.0, 0, 0], [0, 0, 0]]])
        return cls(places, frames, np.broadcast_to(gains, count), np.full(count, far), *ideal)

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, rows: Array | slice) -> Self:
        return replace(
            self, places=self.places[rows], frames=self.frames[rows], gains=self.gains[rows], far=self.far[rows]
        )

    def matrix(self, sources: Array) -> Array:
        """`[reading, 6, dipole]`, in single precision, which is far below the error of any measurement."""
        result = np.empty((len(self), 6, len(sources)), np.complex64)

        def fill(rows: Array) -> None:
            result[rows] = self._block(rows, sources)

        self._in_pieces(fill, len(sources))
        return result

    def forward(self, sources: Array, moments: Array) -> Array:
        """From `[6, dipole, column]` to `[reading, column]`, with no more memory than that."""
        flat = moments.reshape(6 * len(sources), -1).astype(np.complex64)
        result = np.empty((len(self), flat.shape[1]), complex)

        def fill(rows: Array) -> None:
            result[rows] = self._block(rows, sources).reshape(rows.size, -1) @ flat

        self._in_pieces(fill, len(sources))
        return result

    def _in_pieces(self, work: Callable[[Array], None], sources: int) -> None:
        size = max(_PAIRS // (sources * len(self.points)), 1)
        kinds = np.flatnonzero(self.far), np.flatnonzero(~self.far)
        pieces = [rows[start : start + size] for rows in kinds for start in range(0, rows.size, size)]
        if len(pieces) < 8:
            list(map(work, pieces))
        else:
            with ThreadPoolExecutor(ducc0.misc.thread_pool_size()) as pool:
                list(pool.map(work, pieces))

    def _block(self, rows: Array, sources: Array) -> Array:
        places, frames, gains = self.places[rows], self.frames[rows], self.gains[rows, None]
        if self.far[rows[0]]:
            along = frames[:, 0] - places * (frames[:, 0] * places).sum(axis=1, keepdims=True)
            pattern = gains * np.concatenate([along, np.cross(places, along)], axis=1)
            return pattern.astype(np.complex64)[..., None] * waves(-places @ sources.T)[:, None]
        middle = sources.mean(axis=0)
        points = (places - middle)[:, None] + self.points @ frames
        if len(self.points) == 1 and not (self.moments[0, 1].any() or self.moments.imag.any()):
            return _near_of_dipole(points[:, 0], self.moments[0, 0].real @ frames, gains, sources - middle)
        moments = gains[..., None, None] * (self.moments.reshape(-1, 3) @ frames).reshape(*points.shape[:2], 2, 3)
        return _near(points, moments, sources - middle)


def waves(phases: Array) -> Array:
    """exp(i phases) in single precision, which takes a tenth of the time."""
    result, phases = np.empty(phases.shape, np.complex64), phases.astype(np.float32, copy=False)
    result.real, result.imag = np.cos(phases), np.sin(phases)
    return result


def _near_of_dipole(points: Array, axes: Array, gains: Array, sources: Array) -> Array:
    """`_near` for the commonest probe, one linear electric dipole. All but the kernel's factors is then real."""
    s, reach = sources.T.astype(np.float32, order="C"), np.linalg.norm(points, axis=1, keepdims=True)
    excess = np.square(s).sum(axis=0) - (2 * points).astype(np.float32) @ s
    distance = np.sqrt(np.maximum(excess + np.square(reach).astype(np.float32), np.float32(_NEAREST**2)))
    common = np.angle(gains * np.exp(1j * reach)).astype(np.float32)
    plain, radial, swirl = green(distance, excess / (distance + reach.astype(np.float32)) + common)
    r, p = (each.T[..., None].astype(np.float32) for each in (points, abs(gains) * axes))
    d = r - s[:, None]
    radial *= d[0] * p[0] + d[1] * p[1] + d[2] * p[2]
    result = np.empty((len(points), 6, len(sources)), np.complex64)
    for axis in range(3):
        np.multiply(radial, d[axis], out=result[:, axis])
        result[:, axis] += plain * p[axis].astype(np.complex64)
        np.multiply(swirl, d[axis - 2] * p[axis - 1] - d[axis - 1] * p[axis - 2], out=result[:, 3 + axis])
    return result


def _near(points: Array, moments: Array, sources: Array) -> Array:
    """With d = r - s, the sums over the probe's points are matrix products, and leave polynomials in s."""
    s, (count, size, _) = sources.T.astype(np.float32), points.shape
    reach = np.linalg.norm(points, axis=2, keepdims=True)
    # The path's difference from that to the middle keeps its digits, however far off the probe is.
    excess = np.square(s).sum(axis=0) - (2 * points).astype(np.float32) @ s
    distance = np.sqrt(np.maximum(excess + np.square(reach).astype(np.float32), np.float32(_NEAREST**2)))
    plain, radial, swirl = green(distance, excess / (distance + reach.astype(np.float32)))
    moments = moments * np.exp(1j * reach)[..., None]
    p, m = moments[:, :, 0], moments[:, :, 1]
    own = np.concatenate([p, -m], axis=2)  # what G acts on, for u and for v
    other = np.concatenate([m, p], axis=2)  # and the curl
    r = points[:, :, None]

    def summed(factors: Array, kernel: Array) -> Array:
        factors = factors.reshape(count, size, -1).transpose(0, 2, 1).astype(np.complex64)
        return factors * kernel if size == 1 else factors @ kernel

    result = summed(own, plain) + summed(np.cross(r, other.reshape(count, size, 2, 3)), swirl)
    result = result.reshape(count, 2, 3, -1)
    for kind, (direct, crossed) in enumerate(((p, m), (-m, p))):
        if direct.any():
            along = (direct * points).sum(axis=2, keepdims=True).astype(np.complex64) - direct.astype(np.complex64) @ s
            ray = summed(np.concatenate([points, np.ones_like(reach)], axis=2), radial * along)
            result[:, kind] += ray[:, :3] - ray[:, 3:] * s
        if crossed.any():
            turn = summed(crossed, swirl)
            for axis in range(3):
                result[:, kind, axis] += turn[:, axis - 2] * s[axis - 1] - turn[:, axis - 1] * s[axis - 2]
    return result.reshape(count, 6, -1)
