"""What a probe receives from plane waves, and so from any sources behind the scan plane."""

import math

import numpy as np

from swepwe.base.messages import SwepweError
from swepwe.base.units import Z0, Array
from swepwe.model.modes import Modes
from swepwe.planewave.quadrature import Waves, joined, quadrature
from swepwe.planewave.rings import Leg, interpolate, legs_of
from swepwe.planewave.series import ring_values
from swepwe.planewave.summation import PointSum
from swepwe.spherical.transmission import unit_probe

_LARGEST_RADIUS = 4.0


def waves_of_modes(q: Array, leg: Leg, t: Array, beta: Array) -> Array:
    """The α and β components of a small antenna's T1 at the points (t, β)."""
    return interpolate(ring_values(q, leg, leg.nodes_for(q.shape[2]), q.shape[1] + 1), leg, t, beta)


def received(q: Array, leg: Leg, t: Array, beta: Array) -> Array:
    """`[orientation, (α, β), wave]`: by reciprocity, the probe's own pattern towards where each wave comes from."""
    # Turned about x to face the antenna, the probe sees β at π - β, and its α̂ is reversed.
    seen = np.concatenate([np.pi - beta, 1.5 * np.pi - beta])
    return waves_of_modes(q, leg, np.tile(t, 2), seen).reshape(2, 2, -1).transpose(1, 0, 2) * [[-1], [1]]


def response(probe: Modes | None, leg: Leg, t: Array, beta: Array) -> Array:
    """The signal for a wave of 1 V/m, as `[orientation, (α, β), wave]`. With no probe it is Ex and Ey."""
    if probe is None:
        cos, c, s = leg.sin_cos(t)[1], np.cos(beta), np.sin(beta)
        return np.array([[cos * c, -s], [cos * s, c]])
    return received(unit_probe(probe), leg, t, beta) * -4 * np.pi / (probe.k * Z0)


def reaching_radius(k: float, gap: float, accuracy: float) -> float:
    """In units of k: the waves beyond it have decayed over the gap."""
    return min(math.hypot(1, -math.log(accuracy) / (k * gap)), _LARGEST_RADIUS)


def waves_between(k: float, sources: Array, points: Array, accuracy: float) -> list[tuple[Leg, Waves]]:
    """The waves that carry the field from any of the sources to any of the points, both `[3, count]`."""
    gap = points[2].min() - sources[2].max()
    if gap <= 0:
        raise SwepweError(
            "the scan must lie in front of the antenna. Check its distance, and the antenna's z. Phases in exp(-iωt) "
            "put the antenna behind the probe, unless they are loaded with --time-convention -iwt."
        )
    spans = np.maximum(points.max(axis=1) - sources.min(axis=1), sources.max(axis=1) - points.min(axis=1))
    radius = reaching_radius(k, gap, accuracy)
    return [(leg, quadrature(leg, k, math.hypot(*spans[:2]) + 3 / k, spans[2])) for leg in legs_of(radius)]


class Reception:
    """The linear map from T1 on `waves` to a scan's signal, and its adjoint."""

    def __init__(self, k: float, sources: Array, points: Array, probe: Modes | None, accuracy: float) -> None:
        legs = waves_between(k, sources, points, accuracy)
        self.legs, self.waves = legs, joined([waves for _, waves in legs])
        gains = np.concatenate([response(probe, leg, waves.t, waves.beta) for leg, waves in legs], axis=2)
        self._gains = gains * self.waves.weight
        self._sum = PointSum(self.waves, k, points, accuracy)

    def forward(self, t1: Array) -> Array:
        """From `[(α, β), wave]` to `[orientation, point]`."""
        return self._sum.forward((self._gains * t1).sum(axis=1))

    def adjoint(self, signal: Array) -> Array:
        return (self._gains.conj() * self._sum.adjoint(signal)[:, None]).sum(axis=0)
