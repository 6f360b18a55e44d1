"""The shared fit for sources on a support that is known, whether it is flat or solid."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from swepwe.base.messages import Progress, SwepweError, counted
from swepwe.base.units import Array, power_of
from swepwe.inversion.evidence import levelled, sharpened
from swepwe.inversion.fit import Operator
from swepwe.inversion.iterated import Applied, Iterated

Pooling = Callable[[Array], Array]

_MOST_CAUTIOUS = 5e-3  # the noise times the caution. More damping than this costs a horn's visible waves


class Problem(NamedTuple):
    """What was measured, as `data` that the operator would give."""

    operator: Applied
    data: Array
    independent: int  # how many of the data are
    iterations: tuple[int, int] | None  # in each round, and at the end. None if the covariance can be inverted
    dropped: float = 0.0  # the share of the power that varies too fast to come from the support, and is not in `data`


class Fitted(NamedTuple):
    moments: Array  # [1, component, source, 1]
    left: Array  # of the data
    misfit: float  # shares of the power
    noise: float


def everywhere(values: Array) -> Array:
    """The pooling that leaves all sources one level."""
    return values.sum(keepdims=True)


def fit_support(
    problem: Problem,
    variances: Array,
    rounds: Sequence[Pooling],
    noise: tuple[float, float],
    progress: Progress | None,
    caution: float = 1.0,
) -> Fitted:
    """Each of the `rounds` sharpens the variances. `noise` is the least and the most, as shares of the power.

    The last fit takes the currents to be weaker, by up to the factor `caution`, than is likeliest.
    """
    count, peak = problem.independent, float(abs(problem.data).max(initial=0))
    if not peak:
        raise SwepweError("the data are zero everywhere.")
    # Operators work in single precision, whose range the data's unit must not matter to.
    scale = peak * float(power_of(problem.data / peak) / count) ** 0.5
    data, (least, most) = problem.data.reshape(1, -1, 1) / scale, noise

    def weaker(noise: float) -> float:
        return float(np.clip(noise / _MOST_CAUTIOUS, 1 / caution, 1))

    if problem.iterations is None:
        fit = levelled(cast(Operator, problem.operator), data, variances, least, most_noise=most)
        for pooled in counted(rounds, progress):
            fit = sharpened(fit, least, pooled)
        if caution != 1 or fit.noise > most:
            fit = fit.rescaled(weaker(fit.noise), min(fit.noise, most))
        return Fitted(scale * fit.moments.astype(complex), scale * fit.noise * fit.weights, fit.misfit, fit.noise)
    large = Iterated(problem.operator, data, variances, least, count, problem.iterations[0], progress).matched()
    for pooled in rounds:
        large = large.sharpened(pooled, least, most)
    large = replace(large, variances=large.variances * weaker(large.noise), iterations=problem.iterations[1])
    return Fitted(scale * large.moments, scale * large.left, large.misfit, large.noise)
