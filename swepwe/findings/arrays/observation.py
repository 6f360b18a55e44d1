"""A measurement as a linear function of the plane waves that an array sends out.

Data are fitted as they were measured, so neither the cut of a series nor the edge of a scan enters the weights.
"""

from collections.abc import Callable
from dataclasses import dataclass

import ducc0
import numpy as np

from swepwe.base.geometry import azimuths_of, unit_vectors
from swepwe.base.units import Z0, Array, power_of
from swepwe.inversion.view import View
from swepwe.model.modes import Modes, mode_mask, resized
from swepwe.model.scan import Scan
from swepwe.scanning.grid import points_of
from swepwe.scanning.reception import Reception, waves_of_modes
from swepwe.spherical.dipoles import degree_for
from swepwe.spherical.floor import find_floor
from swepwe.spherical.harmonics import far_field_on_rings, gauss_rings, project_rings

_ACCURACY = 1e-7
_BACKED = 0.9  # of the power on one side: the other then holds what a ground plane's edges scatter

Operator = Callable[[Array], Array]


@dataclass(frozen=True)
class Observation:
    """`pattern` gives the amplitudes `[2, wave]` of a set of modes, which `receive` turns into flat data.

    Without `receive`, the data are those amplitudes themselves.
    """

    data: Array
    wave_vectors: Array  # [3, wave], complex where a wave decays
    pattern: Operator
    receive: Operator | None = None
    send_back: Operator | None = None  # the adjoint

    def forward(self, amplitudes: Array) -> Array:
        return self.receive(amplitudes) if self.receive else amplitudes.ravel()

    def adjoint(self, data: Array) -> Array:
        return self.send_back(data) if self.send_back else data.reshape(2, -1)


def of_view(view: View) -> Observation:
    """What is behind a ground plane is left out, since no element radiates it."""
    kept, power = view.root > 0, power_of(view.values, axis=0)
    for side in view.radial[2] > 0, view.radial[2] < 0:
        if power[side].sum() > _BACKED * power.sum():
            kept &= side
    root = view.root[kept]
    return Observation(
        (root * view.sampled(view.modes.q)[:, kept]).ravel(),
        view.k * view.radial[:, kept],
        lambda q: root * view.sampled(q)[:, kept],
    )


def cut_series(modes: Modes) -> Modes | None:
    """The series up to its cut, if it ends before it has fallen to its noise."""
    floor = find_floor(modes)
    if floor and floor.hidden:
        return Modes(resized(modes.q, floor.n_max, min(modes.m_max, floor.n_max)), **modes.identity)
    is_cut = not floor and modes.noise_floor is None and modes.n_power[-2:].sum() > 1e-12 * modes.power
    return modes if is_cut or (modes.m_max < modes.n_max and modes.m_power[-1] > 1e-4 * modes.power) else None


def of_modes(modes: Modes, reach: float) -> Observation:
    """The quadrature is exact for the modes that the data hold, from sources within `reach` metres."""
    degree = max(degree_for(modes.k * reach, 10), modes.n_max)
    theta, weights = gauss_rings((degree + modes.n_max) // 2 + 1)
    azimuths = ducc0.fft.good_size(degree + modes.m_max + 1)
    radial = unit_vectors(np.sin(theta)[:, None], np.cos(theta)[:, None], azimuths_of(azimuths))[0]
    mask = mode_mask(modes.n_max, modes.m_max)

    def receive(field: Array) -> Array:
        q = project_rings(field.reshape(2, -1, azimuths), theta, weights, modes.n_max, modes.m_max)
        return q[:, mask].ravel()

    def send_back(data: Array) -> Array:
        q = np.zeros_like(modes.q)
        q[:, mask] = data.reshape(2, -1)
        return (far_field_on_rings(q, theta, azimuths) * weights[:, None] * (2 * np.pi / azimuths / Z0)).reshape(2, -1)

    return Observation(
        modes.q[:, mask].ravel(),
        modes.k * radial.reshape(3, -1),
        lambda q: far_field_on_rings(q, theta, azimuths).reshape(2, -1),
        receive,
        send_back,
    )


def of_scan(scan: Scan, sources: Array, probe: Modes | None) -> Observation:
    """`sources[count, 3]` span the antenna."""
    reception = Reception(scan.k, sources.T, points_of(scan), probe, _ACCURACY)
    signal = scan.E.reshape(2, -1)
    measured = signal.any(axis=1)  # a polarisation that is missing says nothing

    def send_back(data: Array) -> Array:
        both = np.zeros_like(signal)
        both[measured] = data.reshape(-1, signal.shape[1])
        return reception.adjoint(both)

    return Observation(
        signal[measured].ravel(),
        np.stack([*reception.waves.transverse(scan.k), scan.k * reception.waves.cos]),
        lambda q: np.concatenate([waves_of_modes(q, leg, w.t, w.beta) for leg, w in reception.legs], axis=1),
        lambda t1: reception.forward(t1)[measured].ravel(),
        send_back,
    )
