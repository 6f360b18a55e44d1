"""A few point sources, each with three electric and three magnetic dipoles, at the places that fit best."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from swepwe.base.units import Array

Columns = Callable[[Array], Array]
"""From places `[point, 3]`, in radians, to what is read of their dipoles, `[value, 6, point]`.

Another kind of source may have more coordinates, or other moments: a wire has two ends.
"""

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

    (found, flat, normal), damping, (count, axes) = solved(places), 0.01, places.shape
    for _ in range(steps):
        nudged = (found.places + _NUDGE * np.concatenate([np.eye(axes), -np.eye(axes)])[:, None]).reshape(-1, axes)
        ends = (columns(nudged).reshape(len(data), -1, 2, axes, count) * found.moments[:, None, None]).sum(axis=1)
        slopes = (ends[:, 0] - ends[:, 1]).reshape(len(data), -1) / (2 * _NUDGE)
        whole, shared = (slopes.conj().T @ slopes).real, flat.conj().T @ slopes
        curvature = whole - (shared.conj().T @ np.linalg.solve(normal, shared)).real
        # Neighbours can mimic each other's moves, which leaves too little curvature to damp by.
        curvature += np.diag(damping * whole.diagonal() / 3 + 1e-9 * curvature.trace() + 1e-300)
        move = np.linalg.solve(curvature, (slopes.conj().T @ found.left).real).reshape(axes, -1).T
        move *= _LONGEST_STEP / np.maximum(abs(move).max(axis=1, keepdims=True), _LONGEST_STEP)
        trial = solved(found.places + move)
        if np.vdot(data, trial[0].left - found.left).real < 0:  # the power that is left, plus the ridge's cost
            (found, flat, normal), damping = trial, damping / 4
        else:
            damping *= 30
    return found
