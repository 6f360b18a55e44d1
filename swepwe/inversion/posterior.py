"""The likeliest currents in a cylinder, given a far field, and draws of their error. Lengths are in radians.

The currents are electric and magnetic, on rings about the axis: `[block, σ + 1, ρ, column, z]`. Each ring has
a variance of its own, `[ρ, z]`.
"""

import math

import numpy as np

from swepwe.base.units import Array
from swepwe.inversion.evidence import best_levels
from swepwe.inversion.sources.cylinder import Cylinder
from swepwe.inversion.sphere.harmonics import Blocks, bessel_orders, bessel_table, polarisation

_PITCH = 2 * np.pi / 6
# The rim is blurred, because the likelihood draws it through the antenna's weak edge. Tuned on NEC's models of
# a patch, a handset, six dipoles and a horn; half or twice the fall costs under 1 dB.
_MARGIN, _FALL = np.pi / 2, 1.6
_DRAWS = 4


class Posterior:
    def __init__(self, blocks: Blocks, cylinder: Cylinder, least_noise: float) -> None:
        self.blocks, self.front = blocks, cylinder.front
        radius, depth = cylinder.radius + _MARGIN, cylinder.front - cylinder.back
        count = math.ceil(radius / _PITCH)
        self.rho, self.z = (
            (np.arange(count) + 0.5) * radius / count,
            np.linspace(-depth, 0, math.ceil(depth / _PITCH) + 1),
        )
        self.reach = math.hypot(radius, depth) + 2
        self._orders = bessel_orders(blocks.orders)
        self._bessel = bessel_table(int(self._orders.max()), np.outer(np.sin(blocks.theta), self.rho))
        self._phases = np.exp(-1j * np.outer(np.cos(blocks.theta), self.front + self.z))
        self._least = least_noise / blocks.size

        even = self.rho * np.exp(-_FALL * np.maximum(self.rho - cylinder.radius, 0))
        self._assume(np.outer(even, np.ones(self.z.size)))
        # One round of MacKay's (1992) update lets the data say which rings radiate. More make the picture mottled.
        found = np.square(abs(self._estimate(blocks.values))).sum(axis=(0, 1, 3))
        self._assume(found / (self._variance * self._sensitivity()))
        self.currents = self._estimate(blocks.values)

    def _assume(self, variance: Array) -> None:
        """Take these variances, at the level that fits best, and invert the covariance of the data."""
        blocks = self.blocks
        discs = np.zeros((len(self._bessel), blocks.theta.size, blocks.theta.size), complex)
        for ring, weights in zip(self._bessel.transpose(2, 0, 1), variance, strict=True):
            discs += ring[:, :, None] * ring[:, None] * ((self._phases * weights) @ self._phases.conj().T)
        covariance = sum(discs[self._orders[:, i]] * np.outer(row, row) for i, row in enumerate(blocks.radiation))
        eigenvalues, vectors = np.linalg.eigh(covariance * (blocks.live[:, :, None] & blocks.live[:, None]))
        adjoint = vectors.conj().transpose(0, 2, 1)
        powers = np.square(abs(adjoint @ blocks.values)).sum(axis=2)
        levels = best_levels(eigenvalues.ravel(), powers.reshape(1, -1), blocks.size, self._least)
        self._noise, self._variance = levels.noise, variance * levels.noise * levels.ratio
        inverse = (vectors / (levels.noise * (1 + levels.ratio * np.maximum(eigenvalues, 0)))[:, None]) @ adjoint
        self.inverse = inverse * (blocks.live[:, :, None] & blocks.live[:, None])

    def _sensitivity(self) -> Array:
        """Σ aᴴ C⁻¹ a over the currents of each ring, a being one current's far field."""
        by_order = np.zeros((len(self._bessel), *self.inverse.shape[1:]), complex)
        for orders, row in zip(self._orders.T, self.blocks.radiation, strict=True):
            np.add.at(by_order, orders, self.inverse * np.outer(row, row))
        forms = [np.einsum("li,lij,lj->ij", ring, by_order, ring) for ring in self._bessel.transpose(2, 0, 1)]
        return np.maximum((self._phases.conj() * (np.array(forms) @ self._phases)).sum(axis=1).real, 1e-300)

    def _estimate(self, data: Array) -> Array:
        weights = (self.inverse @ data)[..., None] * self._phases.conj()[:, None]
        blocks, rings, columns, _ = weights.shape
        rows = (self._bessel[self._orders] * self.blocks.radiation[:, :, None]).transpose(0, 1, 3, 2)
        currents = (rows @ weights.reshape(blocks, 1, rings, -1).view(float)).view(complex)
        return currents.reshape(blocks, 3, self.rho.size, columns, -1) * self._variance[:, None]

    def radiate(self, currents: Array, sin: Array, cos: Array) -> Array:
        """The far field's blocks `[block, angle, column]` about the middle of the front. The angles may be complex."""
        bessel = bessel_table(int(self._orders.max()), np.outer(sin, self.rho))
        turning, phases = polarisation(sin, cos), np.exp(-1j * np.outer(cos, self.z))
        result = np.empty((len(currents), sin.size, currents.shape[3]), complex)
        for block, (orders, rings) in enumerate(zip(self._orders, currents, strict=True)):
            discs = (bessel[orders] @ rings.reshape(3, self.rho.size, -1).view(float)).view(complex)
            summed = (discs * turning[..., None]).sum(axis=0).reshape(sin.size, -1, self.z.size)
            result[block] = (summed * phases[:, None]).sum(axis=2)
        return result

    def error_draws(self) -> Array:
        """Random currents less their estimate from noisy data: two columns a draw. The seed is fixed."""
        rng, blocks = np.random.default_rng(0), self.blocks

        def normal(*shape: int) -> Array:
            return rng.standard_normal((*shape, 2)).view(complex)[..., 0] / np.sqrt(2)

        currents = normal(len(blocks.values), 3, self.rho.size, 2 * _DRAWS, self.z.size)
        currents *= np.sqrt(self._variance)[:, None]
        cos = np.cos(blocks.theta)
        data = self.radiate(currents, np.sin(blocks.theta), cos)
        data *= (blocks.root_weights * np.exp(-1j * self.front * cos))[:, None]
        return currents - self._estimate(data + np.sqrt(self._noise) * normal(*data.shape))
