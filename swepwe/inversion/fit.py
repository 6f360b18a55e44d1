"""The one fit. Readings are b = A j + n, where the currents j and the noise n are random, Gaussian and white.

With the currents' variances D and the noise's σ², the readings have the covariance C = A D Aᴴ + σ², and the likeliest
currents are D Aᴴ C⁻¹ b. Nothing here knows of antennas.

Values are `[block, value, column]`, and moments `[block, component, source, column]`. Blocks do not couple: they are
helicities, azimuthal orders or patches of a scan. Variances broadcast to `[block, component, source]`.
"""

from functools import cached_property
from typing import Protocol

import numpy as np

from swepwe.base.solver import solve_triangular
from swepwe.base.units import Array, power_of

_PROBES = 24  # random vectors that stand for one block's C⁻¹ in a sum. Each source's sum is then right to about a tenth


class Operator(Protocol):
    live: Array
    """`[block, value]`: which values are data. The rest are zeros that fill up a block."""

    def forward(self, moments: Array) -> Array: ...

    def adjoint(self, values: Array) -> Array: ...

    def covariance(self, variances: Array) -> Array:
        """A D Aᴴ, `[block, value, value]`."""


def normal(rng: np.random.Generator, *shape: int) -> Array:
    """Complex, with a variance of one."""
    return rng.standard_normal((*shape, 2), np.float32).view(np.complex64)[..., 0] * np.float32(0.5**0.5)


class Posterior:
    """What the data say of the currents, at given variances. Each column of `data` is a draw of its own."""

    def __init__(
        self, operator: Operator, data: Array, variances: Array, noise: float, covariance: Array | None = None
    ) -> None:
        self.operator, self.data, self.variances, self.noise = operator, data, variances, noise
        self.covariance = operator.covariance(variances) if covariance is None else covariance

    def rescaled(self, level: Array | float, noise: float) -> "Posterior":
        """With the variances times `level`, which is a number or `[block, 1, 1]`."""
        return Posterior(self.operator, self.data, self.variances * level, noise, self.covariance * level)

    @cached_property
    def _factor(self) -> Array:
        return np.linalg.cholesky(self.covariance + self.noise * np.eye(self.data.shape[1]))

    def whiten(self, values: Array) -> Array:
        """Readings that the prior could have given become white, with a variance of one."""
        return solve_triangular(self._factor, values)

    def solve(self, values: Array) -> Array:
        """C⁻¹ values."""
        return solve_triangular(self._factor, self.whiten(values), adjoint=True)

    @cached_property
    def _solved(self) -> Array:
        count = int(_PROBES / len(self.data) ** 0.5) + 1
        signs = np.exp(2j * np.pi * np.random.default_rng(0).random((*self.data.shape[:2], count)))
        white = np.concatenate([self.whiten(self.data), signs * self.operator.live[..., None] / count**0.5], axis=2)
        return solve_triangular(self._factor, white, adjoint=True)

    @property
    def weights(self) -> Array:
        """C⁻¹ b. Times the noise, it is what the currents leave of the data."""
        return self._solved[..., : self.data.shape[2]]

    @property
    def probes(self) -> Array:
        """Columns P with P Pᴴ = C⁻¹ on average."""
        return self._solved[..., self.data.shape[2] :]

    @cached_property
    def moments(self) -> Array:
        return self.variances[..., None] * self.operator.adjoint(self.weights)

    @property
    def misfit(self) -> float:
        """The share of the data's power that the currents leave."""
        return float(self.noise**2 * power_of(self.weights) / power_of(self.data))

    def usage(self) -> tuple[Array, Array]:
        """How much of its variance each source has taken up, and how much it would have if that variance were right.

        Both are `[block, component, source]`. Their difference is the slope of the log likelihood in the log variance.
        """
        columns = self.data.shape[2]
        images = self.operator.adjoint(self._solved)
        found, expected = power_of(images[..., :columns], axis=3), columns * power_of(images[..., columns:], axis=3)
        return self.variances * found, self.variances * expected

    def errors(self, draws: int) -> Array:
        """Random currents, less their estimate from their own noisy readings: a column for each. The seed is fixed."""
        rng = np.random.default_rng(1)
        moments = np.sqrt(self.variances[..., None]) * normal(rng, *self.moments.shape[:3], draws)
        noise = self.noise**0.5 * normal(rng, *self.data.shape[:2], draws) * self.operator.live[..., None]
        weights = self.solve(self.operator.forward(moments) + noise)
        return moments - self.variances[..., None] * self.operator.adjoint(weights)
