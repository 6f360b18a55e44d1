"""A scan's plane waves on the grid of an FFT: a quick look, from which to choose."""

from typing import NamedTuple

import ducc0
import numpy as np

from swepwe.base.geometry import step_of
from swepwe.base.units import Array, power_of
from swepwe.model.scan import Scan
from swepwe.scanning.grid import even_axes

_PADDING = 1.5  # keeps a spreading beam from meeting its own copies


class ScanWaves(NamedTuple):
    """`signals[orientation, v, u]` in the FFT's order, with phases about the scan's middle. u and v are in k."""

    signals: Array
    u: Array
    v: Array
    middle: tuple[float, float]

    @property
    def rho(self) -> Array:
        return np.hypot(self.u, self.v[:, None])

    @property
    def ring_width(self) -> float:
        return max(abs(axis[1]) for axis in (self.u, self.v) if axis.size > 1)

    def ring_levels(self) -> tuple[Array, Array]:
        """The mean power on rings about the axis, and the count of waves on each. The first starts at ρ = 0."""
        ring = (self.rho / self.ring_width).astype(int).ravel()
        counts = np.bincount(ring)
        return np.bincount(ring, power_of(self.signals, axis=0).ravel()) / np.maximum(counts, 1), counts


def waves_of(scan: Scan) -> ScanWaves:
    """White noise of variance 1 in each of n samples has the level n."""
    x, y = even_axes(scan)
    shape = [int(ducc0.fft.good_size(int(_PADDING * axis.size))) if axis.size > 1 else 1 for axis in (y, x)]
    padded = np.zeros((2, *shape), complex)
    padded[:, : y.size, : x.size] = scan.E
    signals = ducc0.fft.c2c(np.roll(padded, (-(y.size // 2), -(x.size // 2)), axis=(1, 2)), axes=(1, 2))
    v, u = (
        np.fft.fftfreq(count, (step_of(axis) or 1) / scan.wavelength) for count, axis in zip(shape, (y, x), strict=True)
    )
    return ScanWaves(signals, u, v, (float(x[x.size // 2]), float(y[y.size // 2])))
