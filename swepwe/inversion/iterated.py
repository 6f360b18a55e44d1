"""The posterior of `fit.py` for operators that are too large to be stored: they are only applied.

With j = √D x, the likeliest currents minimise |A √D x - b|² + σ² |x|², which LSQR solves. What the likelihood needs of
C⁻¹ comes from one random draw of currents and noise. It is estimated with as many iterations as the data are, so the
two compare fairly even where neither has converged.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from swepwe.base.messages import Progress
from swepwe.base.solver import least_squares
from swepwe.base.units import Array, power_of
from swepwe.inversion.fit import normal

_TOLERANCE = 1e-7  # that of single precision


class Applied(Protocol):
    """An `Operator` that need not know its covariance. All its values are data."""

    def forward(self, moments: Array) -> Array: ...

    def adjoint(self, values: Array) -> Array: ...


@dataclass(frozen=True, eq=False)
class Iterated:
    """As `Posterior`. `variances` have their whole shape, and `independent` counts the data's degrees of freedom."""

    operator: Applied
    data: Array
    variances: Array
    noise: float
    independent: int
    iterations: int
    progress: Progress | None = None

    def _drawn(self) -> Array:
        """The readings of random currents, without noise. The seed is fixed."""
        roots = np.sqrt(self.variances[..., None])
        return self.operator.forward(roots * normal(np.random.default_rng(0), *roots.shape))

    def _estimate(self, values: Array) -> Array:
        """x, for these readings."""
        roots = np.sqrt(self.variances[..., None])
        return least_squares(
            lambda x: self.operator.forward(roots * x),
            lambda y: roots * self.operator.adjoint(y),
            values,
            damping=self.noise**0.5,
            iterations=self.iterations,
            tolerance=_TOLERANCE,
            progress=self.progress,
        )

    @cached_property
    def _white(self) -> Array:
        return self._estimate(self.data)

    @property
    def moments(self) -> Array:
        return np.sqrt(self.variances[..., None]) * self._white

    @cached_property
    def left(self) -> Array:
        """What the currents leave of the data."""
        return self.data - self.operator.forward(self.moments)

    @property
    def misfit(self) -> float:
        return float(power_of(self.left) / power_of(self.data))

    def usage(self) -> tuple[Array, Array]:
        noise = self.noise**0.5 * normal(np.random.default_rng(1), *self.data.shape)
        return power_of(self._white, axis=3), power_of(self._estimate(self._drawn() + noise), axis=3)

    def matched(self) -> Self:
        """With the variances scaled so that the currents would be as strong as the data."""
        return replace(self, variances=self.variances * (power_of(self.data) / power_of(self._drawn())))

    def sharpened(self, pooled: Callable[[Array], Array], least_noise: float, most_noise: float) -> Self:
        """One of MacKay's steps, for the noise and for the variances at once, as in `evidence.py`."""
        found, expected = self.usage()
        ratios = np.clip(pooled(found) / np.maximum(pooled(expected), 1e-300), 1e-3, 1e3)
        # The currents take up as many of the data's degrees of freedom as they are expected to use.
        free = max(self.independent - float(expected.sum()), self.independent / 4)
        noise = float(np.clip(power_of(self.left) / free, least_noise, most_noise))
        return replace(self, variances=self.variances * ratios, noise=noise)
