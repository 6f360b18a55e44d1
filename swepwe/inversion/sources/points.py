"""A few point sources, each with three electric and three magnetic dipoles, at the places that fit best."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from swepwe.base.units import Array, power_of

Columns = Callable[[Array], Array]
"""From places `[point, 3]`, in radians, to what is read of their dipoles, `[value, 6, point]`."""

_NUDGE = 0.02  # radians, over which a slope is taken
_LONGEST_STEP = 0.7


class Points(NamedTuple):
    places: Array
    moments: Array  # [6, point]
    fields: Array  # what is read of each, [value, point]
    left: Array  # of the data


def fit_points(columns: Columns, data: Array, places: Array, ridge: float, steps: int = 4) -> Points:
    """Gauss-Newton from `places`, with the moments eliminated. The `ridge` keeps close points from cancelling."""

    def solved(places: Array) -> tuple[Points, Array, Array]:
        each = columns(places).astype(complex)
        flat = each.reshape(len(data), -1)
        normal = flat.conj().T @ flat
        normal += ridge * normal.diagonal().real.mean() * np.eye(len(normal))
        moments = np.linalg.solve(normal, flat.conj().T @ data).reshape(each.shape[1:])
        fields = (each * moments).sum(axis=1)
        return Points(places, moments, fields, data - fields.sum(axis=1)), flat, normal

    (found, flat, normal), damping = solved(places), 0.01
    for _ in range(steps):
        nudged = (found.places + _NUDGE * np.concatenate([np.eye(3), -np.eye(3)])[:, None]).reshape(-1, 3)
        ends = (columns(nudged).reshape(len(data), -1, 2, 3, len(places)) * found.moments[:, None, None]).sum(axis=1)
        slopes = (ends[:, 0] - ends[:, 1]).reshape(len(data), -1) / (2 * _NUDGE)
        slopes = slopes - flat @ np.linalg.solve(normal, flat.conj().T @ slopes)
        curvature = (slopes.conj().T @ slopes).real
        curvature += np.diag(damping * curvature.diagonal() + 1e-9 * curvature.trace() + 1e-300)
        move = np.linalg.solve(curvature, (slopes.conj().T @ found.left).real).reshape(3, -1).T
        trial = solved(found.places + np.clip(move, -_LONGEST_STEP, _LONGEST_STEP))
        if power_of(trial[0].left) < power_of(found.left):
            (found, flat, normal), damping = trial, damping / 4
        else:
            damping *= 30
    return found
