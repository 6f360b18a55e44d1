"""The array's pose, and its element, from data in which the weights are free.

Gauss-Newton, with the weights eliminated at each step (Golub and Pereyra 1973).
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from swepwe.base.units import Array, power_of
from swepwe.findings.arrays.observation import Observation
from swepwe.findings.arrays.response import ArrayModel, Response
from swepwe.inversion.view import turned_back
from swepwe.model.modes import Modes, mode_mask

DEGREE = 2  # of a learned element. On NEC's arrays 3 was no better

_MASK = np.broadcast_to(mode_mask(DEGREE, DEGREE), (2, 2 * DEGREE + 1, DEGREE + 1))
_ORDERS, _DEGREES = np.nonzero(_MASK)[1] - DEGREE, np.nonzero(_MASK)[2]
_NUDGE = 1e-6
_SETTLED = 0.02  # of the misfit
_BY_CHANCE = 8  # times the noise in one value: three angles explain more than this once in 900 fits


class Trial(NamedTuple):
    """A model with its best weights."""

    response: Response
    weights: Array
    left: Array
    normal: Array  # the Gram matrix with its ridge

    @property
    def model(self) -> ArrayModel:
        return self.response.model

    @property
    def misfit(self) -> float:
        return float(power_of(self.left) / power_of(self.response.seen.data))


def element_of(coefficients: Array, frequency: float) -> Modes:
    q = np.zeros(_MASK.shape, complex)
    q[_MASK] = coefficients / np.linalg.norm(coefficients)
    return Modes(q, frequency=frequency)


def try_model(seen: Observation, model: ArrayModel, misfit: float = 0.01) -> Trial:
    """The ridge follows the expected misfit, so that superdirective weights cannot stand in for a wrong element."""
    response = Response(seen, model)
    gram = response.gram
    normal = gram + np.eye(len(gram)) * (max(misfit / 4, 1e-13) * gram.diagonal().real.mean() + 1e-300)
    weights = np.linalg.solve(normal, response.adjoint(seen.data[None])[0])
    return Trial(response, weights, seen.data - response.forward(weights), normal)


def element_columns(response: Response, weights: Array) -> Array:
    """The data `[mode, value]` for each mode of the element."""
    model, seen = response.model, response.seen
    factors = np.array([response.factor(weights, kind) for kind in model.kinds])
    turns = model.turns[[kind[0] for kind in model.kinds]]
    columns = []
    for unit, order in zip(np.eye(_ORDERS.size), _ORDERS, strict=True):
        mode = turned_back(element_of(unit, model.elements[0].frequency), model.pose.inverse)
        columns.append(seen.forward(seen.pattern(mode.q) * response.carrier * (np.exp(-1j * order * turns) @ factors)))
    return np.array(columns)


def with_best_element(response: Response, weights: Array) -> ArrayModel:
    """For these weights. The ridge keeps the element simple where the array radiates too little to show it."""
    columns = element_columns(response, weights)
    normal = columns.conj() @ columns.T
    ridge = np.diag(np.where(_DEGREES > 1, 1e-2, 1e-3)) * (normal.trace().real / len(normal) + 1e-300)
    found = np.linalg.solve(normal + ridge, columns.conj() @ response.seen.data)
    if not found.any():
        return response.model
    return replace(response.model, elements=[element_of(found, response.model.elements[0].frequency)])


def refine(trial: Trial, *, learn: bool, steps: int = 15) -> Trial:
    for _ in range(steps):
        if trial.misfit < 1e-13:
            break
        change, element, promise = _step(trial, learn)
        if promise < _SETTLED / 10 * power_of(trial.left):
            break
        for share in 1.0, 0.3:
            better = try_model(
                trial.response.seen, _changed(trial.model, share * change, share * element), trial.misfit
            )
            if better.misfit < trial.misfit:
                break
        gain, trial = 1 - better.misfit / trial.misfit, min(trial, better, key=lambda each: each.misfit)
        if gain < _SETTLED:
            break
    return trial


def _changed(model: ArrayModel, pose: Array, element: Array) -> ArrayModel:
    """The change of an element that is not learned is empty."""
    model, old = model.nudged(pose), model.elements[0]
    return replace(model, elements=[element_of(old.q[_MASK] + element, old.frequency)]) if element.size else model


class _Linear(NamedTuple):
    """The fit about a trial, in real unknowns: the pose, and the real and imaginary parts of the element."""

    parts: Array  # from those to the changes of the pose and of the complex element
    normal: Array
    right: Array
    following: Array  # [element, unknown]: how the best weights change


def _linear(trial: Trial, learn: bool) -> _Linear:
    response, model, weights = trial.response, trial.model, trial.weights
    seen, now = response.seen, response.seen.data - trial.left
    columns = np.array([(Response(seen, model.nudged(d)).forward(weights) - now) / _NUDGE for d in _NUDGE * np.eye(6)])
    if learn:
        columns = np.concatenate([columns, element_columns(response, weights)])
    shared = response.adjoint(columns)
    following = np.linalg.solve(trial.normal, shared.T)
    normal, right = columns.conj() @ columns.T - shared.conj() @ following, columns.conj() @ trial.left
    parts = np.concatenate([np.eye(len(columns)), 1j * np.eye(len(columns))[6:]])
    normal, right = (parts.conj() @ normal @ parts.T).real, (parts.conj() @ right).real
    # A small shift looks like a change of the element's second degree. A price on that degree decides for the shift.
    left = float(power_of(trial.left))
    price = np.full(len(parts), 0.01 * left + 1e-14 * power_of(now))
    if learn:
        q = model.elements[0].q[_MASK]
        high = np.tile(_DEGREES > 1, 2) * 0.1 * left
        price[6:] += high
        right[6:] -= high * np.concatenate([q.real, q.imag])
    return _Linear(parts, normal + np.diag(price), right, -following @ parts.T)


def _step(trial: Trial, learn: bool) -> tuple[Array, Array, float]:
    """The changes of the pose and of the element, and the power that they should explain."""
    linear = _linear(trial, learn)
    sizes = np.linalg.solve(linear.normal, linear.right)
    return sizes[:6], (sizes @ linear.parts)[6:], float(sizes @ linear.right)


def unturned_if_alike(trial: Trial, learn: bool, noise: float) -> Trial:
    """A tilt is much like a slope of the weights' phases, so one that only fits the noise would spoil them.

    `noise` is its power in one value of the data.
    """
    linear, turn = _linear(trial, learn), trial.model.pose.turn
    inverse = np.linalg.inv(linear.normal)
    pull = np.linalg.solve(inverse[:3, :3], turn)
    if turn @ pull > _BY_CHANCE * noise:
        return trial
    sizes = -inverse[:, :3] @ pull
    model = _changed(trial.model, sizes[:6], (sizes @ linear.parts)[6:])
    return try_model(trial.response.seen, model, trial.misfit**2)


def shared_covariance(trial: Trial, learn: bool, power: float) -> Array:
    """Of the weights, if an error of this power in the data lies along each change of the pose and the element."""
    linear, weights = _linear(trial, learn), trial.weights
    following = linear.following - np.outer(weights, weights.conj() @ linear.following) / (power_of(weights) or 1)
    return power * following @ np.linalg.solve(linear.normal, following.conj().T)
