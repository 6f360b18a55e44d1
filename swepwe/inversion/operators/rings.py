"""The fast forms for a far field on rings about the z axis, in its blocks of one order. Lengths are in radians.

Helicity h is radiated by w = u + ih v alone. Its parts that turn with σ = -1, 0 and +1 are (wx + ih wy)/√2, wz and
(wx - ih wy)/√2. Such a dipole at (ρ, ψ, z) gives the block μ the value

    polarisation(σ, θ) (-i)^|l| J|l|(ρ sin θ) exp(-ihlψ - iz cos θ),      l = μ - σ.
"""

import numpy as np

from swepwe.base.units import Array, power_of
from swepwe.inversion.operators.direct import waves
from swepwe.inversion.sources.box import Lattice
from swepwe.inversion.sources.cylinder import covariance_of
from swepwe.inversion.sphere.harmonics import Blocks, bessel_orders, bessel_table, polarisation
from swepwe.planewave.quadrature import joined, quadrature
from swepwe.planewave.rings import legs_of

_POWERS = np.array([1, -1j, -1, 1j], np.complex64)  # of -i


def to_dipoles(moments: Array) -> Array:
    """From w as `[helicity, σ + 1, ...]` to u and v, `[6, ...]`."""
    turning, along, counter = moments.swapaxes(0, 1)
    sense = np.reshape([1j, -1j], (2,) + (1,) * (along.ndim - 1)).astype(moments.dtype)
    right, left = np.stack([(turning + counter) * 0.5**0.5, sense * (counter - turning) * 0.5**0.5, along], axis=1)
    return np.concatenate([right + left, -1j * (right - left)]) / 2


class Rings:
    """From currents on rings of radius `rho` at the heights `z`. Variances that are even round them couple no blocks.

    Moments are `[block, σ + 1, ρ·z, helicity]`: the Fourier series of w round each ring, times (-i)^|l|.
    """

    def __init__(self, blocks: Blocks, rho: Array, z: Array) -> None:
        self._blocks, self.rho, self.z, self.live = blocks, rho, z, blocks.live
        self._orders = bessel_orders(blocks.orders)
        self._bessel = bessel_table(int(self._orders.max()), np.outer(np.sin(blocks.theta), rho))
        self._phases = np.exp(-1j * np.outer(np.cos(blocks.theta), z))

    def forward(self, moments: Array) -> Array:
        theta, root = self._blocks.theta, self._blocks.root_weights
        field = self.radiate(moments, np.sin(theta), np.cos(theta))
        return field * (root * np.exp(-1j * self.z[-1] * np.cos(theta)) * self.live)[..., None]

    def adjoint(self, values: Array) -> Array:
        weights = (values * self.live[..., None])[:, :, None] * self._phases.conj()[..., None]
        blocks, rings, _, columns = weights.shape
        rows = (self._bessel[self._orders] * self._blocks.radiation[:, :, None]).mT
        return (rows @ weights.reshape(blocks, 1, rings, -1).view(float)).view(complex).reshape(blocks, 3, -1, columns)

    def covariance(self, variances: Array) -> Array:
        along_z = (self._phases * variances.reshape(self.rho.size, 1, -1)) @ self._phases.conj().T
        discs = np.zeros((len(self._bessel), *along_z.shape[1:]), complex)
        for ring, weights in zip(self._bessel.transpose(2, 0, 1), along_z, strict=True):
            discs += ring[:, :, None] * ring[:, None] * weights
        total = sum(discs[self._orders[:, i]] * np.outer(row, row) for i, row in enumerate(self._blocks.radiation))
        return total * (self.live[:, :, None] & self.live[:, None])

    def radiate(self, moments: Array, sin: Array, cos: Array) -> Array:
        """The far field's blocks `[block, angle, column]` about the middle of the front. The angles may be complex."""
        bessel = bessel_table(int(self._orders.max()), np.outer(sin, self.rho))
        turning, phases = polarisation(sin, cos), np.exp(-1j * np.outer(cos, self.z - self.z[-1]))
        result = np.empty((len(moments), sin.size, moments.shape[3]), complex)
        for block, (orders, rings) in enumerate(zip(self._orders, moments.astype(complex, copy=False), strict=True)):
            discs = (bessel[orders] @ rings.reshape(3, self.rho.size, -1).view(float)).view(complex)
            summed = (discs * turning[..., None]).sum(axis=0).reshape(sin.size, self.z.size, -1)
            result[block] = (summed * phases[..., None]).sum(axis=1)
        return result

    def near_field(self, moments: Array, rho: Array, gap: float, radius: float) -> Array:
        """The orders of E/k, `[block, σ + 1, ρ, column]`, from the waves out to `radius`. Only their sizes hold."""
        fans = joined([quadrature(leg, 1, rho[-1] + self.rho[-1], gap + np.ptp(self.z)) for leg in legs_of(radius)])
        _, _, sin, cos, weights = (each[fans.starts[:-1]] for each in fans)
        field = self.radiate(moments, sin, cos) * (weights * np.diff(fans.starts) * np.exp(1j * gap * cos))[:, None]
        bessel = bessel_table(int(self._orders.max()), np.outer(rho, sin))
        parts = np.ascontiguousarray(polarisation(sin, cos)[..., None] * field[:, None])
        return np.array([bessel[orders] @ part.view(float) for orders, part in zip(self._orders, parts, strict=True)])

    def spread(self, moments: Array) -> tuple[float, complex]:
        """The means of x² + y² and of (x + iy)² over the currents' power."""
        series, squares = moments * _POWERS[self._orders % 4, None, None].conj(), (self.rho**2).repeat(self.z.size)
        series = series / self.rho.repeat(self.z.size)[:, None] ** 0.5
        right, left = np.einsum("bsrh,bsrh,r->h", series[2:].conj(), series[:-2], squares)
        power = power_of(series, axis=(0, 1, 3))
        return float(power @ squares / power.sum()), complex((right + left.conj()) / power.sum())

    def dipoles(self, moments: Array) -> tuple[Array, Array]:
        """Their places, and their u and v as `[6, source, draw]`, from moments with two columns for each draw."""
        turns, places, parts = self._blocks.orders[:, None] - np.arange(-1, 2), [], []
        series = moments * _POWERS[self._orders % 4, None, None].conj()
        series = series.reshape(*turns.shape, self.rho.size, self.z.size, -1, 2)
        for index, rho in enumerate(self.rho):
            most = int(rho + 3 * rho ** (1 / 3)) + 2  # a ring's higher orders radiate nothing
            psi = np.arange(2 * most + 1) * 2 * np.pi / (2 * most + 1)
            right = np.exp(1j * np.multiply.outer(psi, turns)) * (abs(turns) <= most) / psi.size
            w = np.einsum("hpbs,bszdh->hspzd", [right, right.conj()], series[:, :, index], optimize=True)
            parts.append(to_dipoles(w).reshape(6, -1, w.shape[-1]))
            across = rho * np.column_stack([np.cos(psi), np.sin(psi)])
            places.append(np.column_stack([across.repeat(self.z.size, axis=0), np.tile(self.z, psi.size)]))
        return np.concatenate(places), np.concatenate(parts, axis=1)


class RingBasis:
    """The few combinations of each block's rings that currents in a cylinder can change. The blocks become helicities.

    `tolerance` is the share of a mean combination's power under which one is dropped.
    """

    def __init__(self, blocks: Blocks, radius: float, front: float, back: float, tolerance: float) -> None:
        strengths, vectors = np.linalg.eigh(covariance_of(blocks, radius, front - back))
        block, column = np.nonzero(strengths > tolerance * np.square(strengths).sum() / strengths.sum())
        self._blocks, self._turns = blocks, blocks.orders[block, None] - np.arange(-1, 2)
        self._rows = vectors[block, :, column] * np.exp(0.5j * (front + back) * np.cos(blocks.theta))
        self.data = np.einsum("ir,irh->hi", self._rows, blocks.values[block])[..., None]

    def entries(self, lattice: Lattice) -> Array:
        """`[helicity, combination, σ + 1, source]`."""
        theta, orders, (x, y) = self._blocks.theta, abs(self._turns), np.meshgrid(lattice.x, lattice.y)
        bessel = bessel_table(int(orders.max()), np.outer(np.sin(theta), np.hypot(x, y))).astype(np.float32)
        rows = (self._rows[:, None] * self._blocks.radiation).astype(np.complex64) * _POWERS[orders % 4, None]
        layers = rows[:, :, None] * waves(-np.outer(lattice.z, np.cos(theta)))
        result = np.empty((2, *layers.shape[:3], x.size), np.complex64)
        psi = np.arctan2(y, x).ravel()
        for turn in np.unique(self._turns):
            own, around = self._turns == turn, waves(-turn * psi)
            plain = (layers[own].reshape(-1, theta.size) @ bessel[abs(turn)]).reshape(-1, lattice.z.size, x.size)
            result[0, own], result[1, own] = plain * around, plain * around.conj()
        return result.reshape(2, len(rows), 3, -1)
