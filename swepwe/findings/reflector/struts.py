"""Struts: straight dark lines from near the focus, in the images of the space before a dish."""

from typing import NamedTuple

import numpy as np

from swepwe.base.units import Array
from swepwe.findings.reflector.dish import Paraboloid
from swepwe.findings.reflector.volume import Volume

# From simulated dishes.
_FAINTEST = 0.13  # of the wave that a strut takes away, all along it. One of λ/5 takes 0.25
_MOST = 8
_SAMPLES = 32


class Strut(NamedTuple):
    start: Array
    end: Array
    width: float  # of its image

    @property
    def across(self) -> Array:
        way = self.end - self.start
        return np.array([-way[1], way[0], 0]) / np.hypot(*way[:2])

    def hides(self, x: Array, y: Array) -> Array:
        """Which points of a grid lie under it."""
        way, offsets = complex(*(self.end - self.start)[:2]), x - self.start[0] + 1j * (y[:, None] - self.start[1])
        along = offsets / way
        return abs(along - np.clip(along.real, -0.1, 1.1)) * abs(way) < self.width / 2


def find_struts(
    volume: Volume, dish: Paraboloid, darkness: Array, heights: Array, lit: Array, cell: float
) -> list[Strut]:
    """`darkness[height, y, x]` is the share of the wave that is missing, and `lit[y, x]` where there is one to miss."""
    focus, rise = dish.focus, heights[1] - heights[0]
    reach = np.hypot(volume.x - focus[0], volume.y[:, None] - focus[1])[lit].max(initial=cell)
    angles = np.linspace(0, 2 * np.pi, 8 * int(min(2 * reach / cell, 120) + 8), endpoint=False)
    radii = reach * (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    x, y = focus[0] + np.outer(np.cos(angles), radii), focus[1] + np.outer(np.sin(angles), radii)
    tops, drops = np.meshgrid(focus[2] + rise * np.arange(-2, 3), rise * np.arange(0, 3 * heights.size) * 2 / 3)
    z = tops.reshape(-1, 1) - drops.reshape(-1, 1) * radii / reach  # [line, sample]
    row, column = volume.indices(x, y)
    planes = np.clip(np.rint((z - heights[0]) / rise), 0, heights.size - 1).astype(int)
    above, valid = z > dish.vertex[2] + radii**2 / (4 * dish.focal_length) - rise, lit[row, column]
    # Sums along the lines, as `[angle, line]`, are products with a matrix of the samples that each passes through.
    through = ((planes[..., None] == np.arange(heights.size)) & above[..., None]).reshape(len(z), -1).astype(np.float32)
    values = (np.moveaxis(darkness[:, row, column], 0, -1) * valid[..., None]).reshape(angles.size, -1)
    counts = valid.astype(np.float32) @ above.T.astype(np.float32)
    # A line through a few dents is dark in places. A strut is dark all along.
    even = (values > _FAINTEST).astype(np.float32) @ through.T > 0.8 * counts
    long = counts > _SAMPLES * max(0.35, 10 * cell / reach)
    scores = values @ through.T / np.sqrt(np.maximum(counts, 1)) * (even & long)
    struts: list[Strut] = []
    while len(struts) < _MOST and scores.max() > 0:
        angle, line = np.unravel_index(scores.argmax(), scores.shape)
        best, used = scores.max(), np.flatnonzero(valid[angle] & above[line])
        ends = [np.array([x[angle, index], y[angle, index], z[line, index]]) for index in used[[0, -1]]]
        strut = Strut(ends[0], ends[1], 0.0)
        offsets = volume.step * np.arange(-12, 13)[:, None]
        aside = volume.indices(x[angle, used] + offsets * strut.across[0], y[angle, used] + offsets * strut.across[1])
        profile = darkness[planes[line, used], *aside].mean(axis=1)
        struts.append(strut._replace(width=max(volume.step * float(np.sum(profile > profile.max() / 2)), cell)))
        apart = abs((angles - angles[angle] + np.pi) % (2 * np.pi) - np.pi) * radii[used].mean()
        scores[apart < 2 * struts[-1].width + 2 * cell] = 0
        scores[scores < best / 3] = 0
    return struts
