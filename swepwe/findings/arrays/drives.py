"""From an array's currents to its drives, in which a fault is one element's alone.

One Gaussian model holds the errors of the currents, the unknown coupling, gain and pointing, and the scatter of good
elements. A few elements are exempt from that scatter. Each drive is then estimated from its own current, against what
all the others predict for it, so that a fault cannot hide by bending the fit.
"""

from typing import NamedTuple

import numpy as np

from swepwe.base.units import Array
from swepwe.findings.arrays.coupling import Kernels

# Set on NEC's reference arrays and the MWA tile.
_COUPLING = 0.25  # a kernel's factor, as between dipoles side by side at λ/2
POINTING = 0.05  # RMS over the array: what an error of the fitted pose leaves
_LEAST_SCATTER = 0.01
_HALO = 0.04  # of a fault's change of current: how far the kernels miss its effect at λ/2, on NEC's arrays
_EXEMPT = 3.2  # RMS errors. Chance passes this once in 28,000
_LARGE = 200  # elements, above which the coupling is known well enough to need no rival


class Belief(NamedTuple):
    """About the kernels' factors."""

    mean: Array
    covariance: Array


class Drives(NamedTuple):
    """In the scale of the currents that were given."""

    expected: Array  # what each would be if it were good
    departures: Array
    errors: Array  # RMS, of the departures
    pointing: Array  # the factors by which an error of the pose multiplies the drives
    exempt: Array
    matrix: Array  # from currents to drives
    belief: Belief
    evidence: float

    @property
    def found(self) -> Array:
        return self.expected + self.departures


class Problem(NamedTuple):
    """Good drives are `planned`, or else those of the unit `like`, times a gain."""

    positions: Array
    currents: Array
    covariance: Array
    kernels: Kernels | None
    planned: Array
    like: "Problem | None" = None

    @property
    def scale(self) -> Array:
        """Of each element's scatter. A weakly driven one has errors from its stronger neighbours."""
        power = abs(self.planned) ** 2
        return np.sqrt(power + 0.1 * power.mean())


def separate(problem: Problem, belief: Belief | None = None) -> Drives:
    count = problem.kernels.count if problem.kernels else 0
    if belief:
        return _solve(problem, belief)
    spreads = [_COUPLING] + [1e-4] * (problem.currents.size <= _LARGE and count > 0)
    rivals = [_solve(problem, Belief(np.zeros(count, complex), spread**2 * np.eye(count))) for spread in spreads]
    return max(rivals, key=lambda drives: drives.evidence)


def _linear(problem: Problem, belief: Belief, factors: Array) -> tuple[Array, Array, Array, Array]:
    """The matrix at these factors; and r, X and the good drives, where r = X·(standard normal numbers) + departures."""
    kernels, currents = problem.kernels, problem.currents
    matrix = kernels.matrix(factors) if kernels else np.eye(currents.size)
    coupled = kernels.columns(currents) if kernels else np.zeros((currents.size, 0))
    good, like = problem.planned, problem.like
    if like:
        theirs = like.kernels.columns(like.currents) if like.kernels and kernels else 0 * coupled
        good, coupled = like.currents + theirs @ factors, coupled - theirs
    offsets = problem.positions - problem.positions.mean(axis=0)
    slopes = POINTING * offsets / (np.sqrt(np.mean(np.sum(offsets**2, axis=1))) or 1)
    columns = np.column_stack([-coupled @ np.linalg.cholesky(belief.covariance), good, good[:, None] * slopes])
    return matrix, matrix @ currents - good + coupled @ (belief.mean - factors), columns, good


def _start(left: Array, columns: Array) -> tuple[Array, Array, float]:
    """Nearly least absolute values, and then a weight that falls to zero: the unknowns, the exempt, the scatter."""
    rest, sizes = left, np.zeros(columns.shape[1], complex)
    for step in range(30):
        scatter = max(float(np.median(abs(rest))) / np.sqrt(np.log(2)), _LEAST_SCATTER)
        weights = 1 / (1 + abs(rest / scatter) ** 2 / 2) ** (0.5 if step < 10 else 1) / scatter**2
        weighted = columns.conj().T * weights
        sizes = np.linalg.solve(weighted @ columns + np.eye(sizes.size), weighted @ left)
        rest = left - columns @ sizes
    return sizes, abs(rest) > _EXEMPT * scatter, scatter


def _solve(problem: Problem, belief: Belief) -> Drives:
    scale, count, root = problem.scale, belief.mean.size, np.linalg.cholesky(belief.covariance)
    _, left, columns, _ = _linear(problem, belief, belief.mean)
    sizes, exempt, scatter = _start(left / scale, columns / scale[:, None])
    for _ in range(2 if scale.size > _LARGE else 4):
        factors = belief.mean + root @ sizes[:count]
        matrix, left, columns, good = _linear(problem, belief, factors)
        halo = 0 * scale
        if problem.kernels:
            change = abs(left - columns @ sizes) ** 2 * exempt
            halo = min(_HALO, abs(factors).max()) ** 2 * problem.kernels.nearness**2 @ change
        own = (scatter * scale) ** 2
        spread = matrix @ problem.covariance @ matrix.conj().T + columns @ columns.conj().T
        spread[np.diag_indices_from(spread)] += own + halo + exempt * scale**2
        inverse = np.linalg.inv(spread)
        exempt = _exempt(inverse, left, scale**2, exempt)
        pulled, precision = inverse @ left, inverse.diagonal().real
        sizes, departures = columns.conj().T @ pulled, pulled / precision
        variance = np.maximum(1 / precision - exempt * scale**2, own)
        # So that the good elements' departures are as large as the model expects.
        excess = np.median((abs(departures) ** 2 / np.log(2) - variance)[~exempt] / scale[~exempt] ** 2)
        scatter = np.sqrt(max(scatter**2 + excess, scatter**2 / 9, _LEAST_SCATTER**2))
    evidence = np.linalg.slogdet(inverse)[1] - np.vdot(left, pulled).real - exempt.sum() * np.log(scale.size)
    doubt = np.eye(count) - columns[:, :count].conj().T @ inverse @ columns[:, :count]
    known = Belief(belief.mean + root @ sizes[:count], root @ doubt @ root.conj().T)
    expected = good + columns[:, count:] @ sizes[count:]
    pointing = np.exp(columns[:, count + 1 :] @ sizes[count + 1 :] / np.where(good == 0, 1, good))
    matrix = problem.kernels.matrix(known.mean) if problem.kernels else matrix
    return Drives(expected, departures, np.sqrt(variance), pointing, exempt, matrix, known, float(evidence))


def _exempt(inverse: Array, left: Array, freedom: Array, exempt: Array) -> Array:
    """Exempt the worst, or take back the best, until none changes. `inverse` follows, in place."""
    exempt = exempt.copy()
    for _ in range(min(exempt.size, 100)):
        precision = inverse.diagonal().real
        scores = abs(inverse @ left) / precision / np.sqrt(np.maximum(1 / precision - exempt * freedom, 1e-30))
        urge = np.where(exempt, 0.9 * _EXEMPT - scores, (scores - _EXEMPT) * (2 * exempt.sum() + 2 < exempt.size))
        index = int(urge.argmax())
        if urge[index] <= 0:
            break
        added = freedom[index] * (-1 if exempt[index] else 1)
        inverse -= np.outer(inverse[:, index], inverse[index] * added / (1 + added * precision[index]))
        exempt[index] ^= True
    return exempt
