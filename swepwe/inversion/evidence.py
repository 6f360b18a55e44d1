"""The currents' level, the noise, and where the currents are: all by the largest marginal likelihood.

Most steps are MacKay's (1992): a variance is scaled by how much of it the data take up, over how much they should.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from swepwe.base.units import Array, power_of
from swepwe.inversion.fit import Operator, Posterior

_FIRST_NOISE = 1e-3  # of the data's power
_SETTLED, _MOST_STEPS = 0.25, 10  # the change of a level, in nepers, that is not worth another step
_RATIOS = 10 ** np.arange(-1, 13, 0.25)  # of the sources' power to the noise's


def levelled(
    operator: Operator,
    data: Array,
    variances: Array,
    least_noise: float,
    near: Posterior | None = None,
    *,
    each_block: bool = False,
    most_noise: float = np.inf,
) -> Posterior:
    """With the variances' common factor and the noise at their likeliest. `least_noise` is that in one value.

    `near` is an earlier fit whose levels are about right. With `each_block`, every block has a factor of its own.
    """
    axes = (1, 2) if each_block else (0, 1, 2)

    def summed(values: Array) -> Array:
        return values.sum(axis=axes, keepdims=True)

    def strength(fit: Posterior) -> Array:
        return summed(np.einsum("bii->bi", fit.covariance).real[..., None])

    count, found = summed(operator.live[..., None]) * data.shape[2], Posterior(operator, data, variances, least_noise)
    wanted = strength(near) if near else summed(abs(data) ** 2) / data.shape[2] + least_noise
    if near and each_block:  # a block that was taken for noise gets another chance
        wanted = np.maximum(wanted, summed(abs(data) ** 2) / data.shape[2] / 10)
    noise = near.noise / (1 + each_block) if near else _FIRST_NOISE * float(power_of(data) / count.sum())
    found = found.rescaled(wanted / strength(found), max(min(noise, most_noise), least_noise))
    for _ in range(_MOST_STEPS):
        left = found.noise * summed(abs(found.weights) ** 2)
        free = np.minimum(found.noise * data.shape[2] * summed(abs(found.probes) ** 2), count - 0.5)
        level = np.clip((summed((data.conj() * found.weights).real) - left) / (count - free), 1e-2, 1e2)
        noise = max(min(found.noise * float(left.sum() / free.sum()), most_noise), least_noise)
        if max(np.average(abs(np.log(level)), weights=count - free), abs(np.log(noise / found.noise))) < _SETTLED:
            break
        found = found.rescaled(level, noise)
    return found


def sharpened(
    fit: Posterior, least_noise: float, pooled: Callable[[Array], Array] | None = None, boldness: float = 1.0
) -> Posterior:
    """One round in which the data say which sources radiate. `pooled` sums over those that share a variance.

    By default each source has its own, for all its components. `boldness` lengthens the step.
    """
    found, expected = (pooled(each) if pooled else each.sum(axis=(0, 1), keepdims=True) for each in fit.usage())
    ratios = np.clip(found / np.maximum(expected, 1e-300), 1e-3, 1e3)
    return levelled(fit.operator, fit.data, fit.variances * ratios**boldness, least_noise, fit)


class Levels(NamedTuple):
    cost: float  # minus the log likelihood
    ratio: float  # the covariance of the data is noise · (1 + ratio · the sources')
    noise: float  # in one value
    misfit: float  # what `noise` would be with no lower bound
    case: int


def best_levels(eigenvalues: Array, powers: Array, count: int, least_noise: float) -> Levels:
    """`powers[case, eigenvalue]` is that of two columns of data on each eigenvector; the likeliest case wins.

    In the eigenvectors of the sources' covariance the data are independent, so one decomposition serves every level.
    Of all those values only `count` are data, and the rest are zeros that have no variance.
    """
    ratios = _RATIOS * count / (2 * eigenvalues.sum())
    variances = 1 + np.maximum(eigenvalues, 0)[:, None] * ratios
    whitened = powers @ (1 / variances)
    spread = 2 * np.log(variances).sum(axis=0)

    def fitted(least: float) -> tuple[Array, Array]:
        noise = np.maximum(whitened / count, least)
        return spread + count * np.log(noise) + whitened / noise, noise

    (cost, noise), (free_cost, free_noise) = fitted(least_noise), fitted(1e-300)
    case, best = np.unravel_index(cost.argmin(), cost.shape)
    misfit = free_noise[case, free_cost[case].argmin()]
    return Levels(float(cost[case, best]), float(ratios[best]), float(noise[case, best]), float(misfit), int(case))
