"""A far field as independent blocks: one for each helicity h and azimuthal order m.

Sources that are spread evenly round an axis do not couple these blocks. A mirror turns (h, m) into (-h, -m),
so that pair shares one block μ = h·m, as its two columns.
"""

from typing import NamedTuple

import ducc0
import numpy as np

from swepwe.base.units import Array

_POLAR_MARGIN = 3  # orders: a block has no signal on rings where N sin θ is further below |m|
_FALL, _FAINTEST = 6.0, 2e-4  # nepers from the first degree to the last; the weakest series that the rings must show


class Blocks(NamedTuple):
    """`values[block, ring, helicity]`, weighted so that their squares sum to one."""

    values: Array
    orders: Array  # μ of each block
    theta: Array
    root_weights: Array  # of each ring's solid angle
    live: Array  # [block, ring]: where a block can hold signal
    scale: float  # V: the far field's harmonics are scale · values / root_weights
    n_max: int

    @property
    def size(self) -> int:
        """The number of independent values."""
        return 2 * int(self.live.sum())

    @property
    def radiation(self) -> Array:
        """`polarisation` on the rings, with their weights."""
        return polarisation(np.sin(self.theta), np.cos(self.theta)) * self.root_weights


def to_blocks(field: Array, m_max: int, first_phi: float = 0.0) -> Array:
    """From θ and φ components `[2, ring, azimuth]` to `[μ + M, ring, helicity]`."""
    mu, azimuths = np.arange(-m_max, m_max + 1), field.shape[2]
    series = ducc0.fft.c2c(field, axes=(2,), inorm=2)
    columns = [
        (series[0] - 1j * h * series[1])[:, h * mu % azimuths] * np.exp(-1j * h * mu * first_phi) for h in (1, -1)
    ]
    return np.transpose(columns) / np.sqrt(2)


def from_blocks(values: Array, azimuths: int) -> Array:
    """The inverse of `to_blocks`, on at least 2M + 1 azimuths from zero."""
    mu = np.arange(len(values)) - len(values) // 2
    right, left = values[:, :, 0].T, values[::-1, :, 1].T
    series = np.zeros((2, values.shape[1], azimuths), complex)
    series[:, :, mu % azimuths] = np.stack([right + left, 1j * (right - left)]) / np.sqrt(2)
    return ducc0.fft.c2c(series, axes=(2,), forward=False)


class BandLimit:
    """From a far field on the rings `theta` to its blocks up to degree N, on just enough rings within `span`.

    Each block is a series of cos nθ or of sin nθ. The rings of a cap leave it free, so the smoothest is taken.
    The one of least power would fall to zero past the edge, and ripple between the last rings.
    """

    def __init__(self, theta: Array, first_phi: float, n_max: int, m_max: int, span: tuple[float, float]) -> None:
        self._first_phi, self._n_max, self._orders = first_phi, n_max, np.arange(-m_max, m_max + 1)
        count = int(np.ceil((n_max + 1) * np.ptp(span) / np.pi - 1e-9))
        self._nodes = span[0] + np.ptp(span) * (np.arange(count) + 0.5) / count
        self._theta, self._degrees = theta, np.arange(n_max + 1)
        self._live = n_max * np.sin(self._nodes) + _POLAR_MARGIN >= abs(self._orders)[:, None]
        self._weights = (np.sqrt(np.sin(self._nodes)) * self._live)[..., None]
        likely = np.exp(-_FALL * self._degrees / max(n_max, 1))
        self._series = likely[:, None] * np.linalg.pinv(self._waves(theta) * likely, _FAINTEST)
        self._resampling = (self._waves(self._nodes) @ self._series)[self._orders % 2]

    def _waves(self, theta: Array) -> Array:
        """For the even orders and the odd ones."""
        return np.array([wave(np.outer(theta, self._degrees)) for wave in (np.sin, np.cos)])

    def values(self, field: Array) -> Array:
        """Of `field[(θ, φ), ring, azimuth]`, weighted as `Blocks` are, but with no scale taken out."""
        return self._weights * _times(self._resampling, to_blocks(field, self._orders[-1], self._first_phi))

    def blocks(self, field: Array) -> Blocks:
        scale = float(np.linalg.norm(values := self.values(field)))
        root_weights = np.sqrt(np.sin(self._nodes))
        return Blocks(values / scale, self._orders, self._nodes, root_weights, self._live, scale, self._n_max)

    def adjoint(self, values: Array, azimuths: int) -> Array:
        """Of `values`, but for a factor."""
        return self._on_grid(_times(self._resampling.mT, self._weights * values), azimuths)

    def slope(self, field: Array) -> Array:
        """The field's derivative in θ."""
        slopes = self._waves(self._theta)[::-1] * self._degrees * np.array([1, -1])[:, None, None]
        return self._summed(slopes, field)

    def smooth(self, field: Array) -> Array:
        """The field's part up to degree N, on its own grid."""
        return self._summed(self._waves(self._theta), field)

    def _summed(self, waves: Array, field: Array) -> Array:
        values = _times((waves @ self._series)[self._orders % 2], to_blocks(field, self._orders[-1], self._first_phi))
        return self._on_grid(values, field.shape[2])

    def _on_grid(self, values: Array, azimuths: int) -> Array:
        return from_blocks(values * np.exp(1j * self._first_phi * self._orders[:, None, None] * [1, -1]), azimuths)


def _times(matrices: Array, values: Array) -> Array:
    return (matrices @ np.ascontiguousarray(values).view(float)).view(complex)


def bessel_table(l_max: int, x: Array) -> Array:
    """Jₗ(x) as `[l, ...]` for l = 0 ... `l_max`: the Fourier series of exp(ix sin t), which spares importing scipy."""
    largest = float(abs(x).max())
    quarter = ducc0.fft.good_size(int(l_max + largest + 10 * largest ** (1 / 3) + 20) // 4 + 1)
    phase = np.multiply.outer(np.sin(np.pi / 2 * np.arange(quarter + 1) / quarter), x)
    cos, sin = np.cos(phase), np.sin(phase)
    half = np.concatenate([cos + sin, (cos + sin)[-2:0:-1]])
    other = np.concatenate([cos - sin, (cos - sin)[-2:0:-1]])
    series = ducc0.fft.r2c(np.concatenate([half, other]), axes=(0,), inorm=2)
    series = series[np.minimum(np.arange(l_max + 1), 2 * quarter)]
    return series.real - series.imag


def polarisation(sin: Array, cos: Array) -> Array:
    """How currents that turn with helicity σ = -1, 0 (along z) and +1 radiate helicity +1, `[σ + 1, angle]`."""
    return np.stack([(cos - 1) / 2, -sin / np.sqrt(2), (cos + 1) / 2])


def bessel_orders(mu: Array) -> Array:
    """|μ - σ| as `[block, σ + 1]`. The sign of a Bessel function of negative order is lost in a random current."""
    return abs(mu[:, None] - np.arange(-1, 2))
