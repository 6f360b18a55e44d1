"""The marginal likelihood of data that are random sources plus white noise.

In the eigenvectors of the sources' covariance the data are independent, so one decomposition serves every level.
"""

from typing import NamedTuple

import numpy as np

from swepwe.base.units import Array

_RATIOS = 10 ** np.arange(-1, 13, 0.25)  # of the sources' power to the noise's


class Levels(NamedTuple):
    cost: float  # minus the log likelihood
    ratio: float  # the covariance of the data is noise · (1 + ratio · the sources')
    noise: float  # in one value
    misfit: float  # what `noise` would be with no lower bound
    case: int


def best_levels(eigenvalues: Array, powers: Array, count: int, least_noise: float) -> Levels:
    """`powers[case, eigenvalue]` is that of two columns of data on each eigenvector; the likeliest case wins.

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
