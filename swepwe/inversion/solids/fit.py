"""The likeliest moments of a cloud, with each solid's level, and the noise, taken from the data.

The levels follow MacKay (1992): data are drawn from the prior and estimated as the real ones are, and each variance is
scaled by how much more the real estimate holds there. Small fits invert the data's covariance; large ones iterate.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from swepwe.base.messages import Progress, counted
from swepwe.base.solver import least_squares
from swepwe.base.units import Array, power_of
from swepwe.inversion.solids.radiation import Radiation, ScanRadiation
from swepwe.inversion.sources.solids import Cloud

# Set on NEC's patch, handset, horn and cable.
_OFF_AXIS = 0.03  # of a wire's variance: its path is known only roughly
_LOCAL_ROUNDS = 2  # in which the dipoles of one solid may come to differ. More make the picture mottled
_NEAR = 0.2  # wavelengths over which they share a level
_FIRST_NOISE = 1e-3


class Fitted(NamedTuple):
    moments: Array  # as `Radiation` takes them
    misfit: float  # shares of the power
    noise: float


class _Prior:
    def __init__(self, cloud: Cloud, variances: Array) -> None:
        self.axes, self.variances = cloud.axes.T, variances
        self.white = variances * np.where(cloud.axes.any(axis=1), _OFF_AXIS, 1)

    def shaped(self, numbers: Array) -> Array:
        """Times the root of the moments' covariance."""
        moments = np.sqrt(self.white)[:, None] * numbers
        extra = np.sqrt(self.variances[0]) - np.sqrt(self.white[0])
        moments[0] += self.axes * extra * (self.axes * numbers[0]).sum(axis=0)
        return moments


def fit_cloud(
    radiation: Radiation | ScanRadiation, cloud: Cloud, k: float, least_noise: float, progress: Progress | None
) -> Fitted:
    data, rng, direct, solids = radiation.data, np.random.default_rng(0), radiation.is_small, cloud.solid.max() + 1
    power, variances = float(power_of(data)), np.tile(cloud.shares, (2, 1))
    variances *= power / power_of(
        radiation.forward(np.sqrt(variances)[:, None] * rng.normal(size=(2, 3, cloud.solid.size)) + 0j)
    )
    # Noise is white on the sphere, so each weighted value has as much of it as any other.
    noise = max(_FIRST_NOISE, least_noise)
    local = _LOCAL_ROUNDS if direct else 1
    rounds = local + 2 * direct + 2 * (solids > 1)

    def normal(*shape: int) -> Array:
        return rng.standard_normal((*shape, 2)).view(complex)[..., 0] / np.sqrt(2)

    for done in counted(range(rounds + 1), progress):
        prior, size = _Prior(cloud, variances), np.sqrt(noise * power / data.size)
        estimate = (
            _inverse(radiation, prior, size)
            if direct
            else _iterated(radiation, prior, size, 90 if done == rounds else 25)
        )
        moments = estimate(data)
        misfit = float(power_of(data - radiation.forward(moments)))
        if done == rounds:
            break
        expected, left = np.zeros(variances.shape), 0.0
        for _ in range(draws := 8 if direct else 1):
            drawn = radiation.forward(prior.shaped(normal(*moments.shape))) + size * normal(*data.shape)
            found = estimate(drawn)
            expected += power_of(found, axis=1) / draws
            left += float(power_of(drawn - radiation.forward(found))) / draws
        noise = (
            float(np.clip(noise * misfit / left, least_noise, 1)) if direct else max(misfit / power / 2, least_noise)
        )
        pooled = _by_solid(cloud) if done < rounds - local else _nearby(cloud, 2 * np.pi * _NEAR / k)
        ratios = pooled(power_of(moments, axis=1) / variances) / np.maximum(pooled(expected / variances), 1e-300)
        variances = variances * np.clip(ratios, 1e-3, 1e3)
    return Fitted(moments, misfit / power, noise)


def _inverse(radiation: Radiation | ScanRadiation, prior: _Prior, noise: float) -> Callable[[Array], Array]:
    from scipy.linalg import cho_factor, cho_solve

    covariance = radiation.covariance(prior.white, prior.axes * np.sqrt(prior.variances[0] - prior.white[0]))
    covariance[np.diag_indices_from(covariance)] += max(noise**2, 1e-14 * covariance.trace().real)
    factor = cho_factor(covariance, overwrite_a=True, check_finite=False)

    def estimate(data: Array) -> Array:
        weighted = cho_solve(factor, data.ravel(), check_finite=False).reshape(data.shape)
        return prior.shaped(prior.shaped(radiation.adjoint(weighted)))

    return estimate


def _iterated(
    radiation: Radiation | ScanRadiation, prior: _Prior, noise: float, iterations: int
) -> Callable[[Array], Array]:
    def estimate(data: Array) -> Array:
        operator = (lambda x: radiation.forward(prior.shaped(x))), (lambda y: prior.shaped(radiation.adjoint(y)))
        return prior.shaped(least_squares(*operator, data, damping=noise, iterations=iterations, tolerance=1e-6))

    return estimate


def _by_solid(cloud: Cloud) -> Callable[[Array], Array]:
    return lambda values: np.array([np.bincount(cloud.solid, row)[cloud.solid] for row in values])


def _nearby(cloud: Cloud, reach: float) -> Callable[[Array], Array]:
    from scipy.spatial import KDTree

    tree = KDTree(np.column_stack([cloud.positions, 100 * reach * cloud.solid]))
    distances, nearest = tree.query(tree.data, list(range(1, min(13, tree.n + 1))))
    weights = np.exp(-((distances / reach) ** 2))
    return lambda values: (values[:, nearest] * weights).sum(axis=2)
