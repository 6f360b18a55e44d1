"""The likeliest currents in a cylinder, for an antenna that is too large for a box. Lengths are in radians."""

import math
from functools import cached_property

import numpy as np

from swepwe.base.units import Array, power_of
from swepwe.inversion.box_fit import FALL
from swepwe.inversion.evidence import levelled, sharpened
from swepwe.inversion.fit import Posterior
from swepwe.inversion.operators.rings import Rings
from swepwe.inversion.sources.cylinder import Cylinder
from swepwe.inversion.sphere.harmonics import Blocks, from_blocks
from swepwe.planewave.rings import Leg

_PITCH = 2 * np.pi / 6
_MARGIN = np.pi / 2
_DRAWS = 4
_CALIBRATION = 0.45  # random currents have more fine detail than real ones. Tuned on seven NEC antennas
_POINTS = 40  # of the error's profile


def even_fit(blocks: Blocks, cylinder: Cylinder, least_noise: float, pitch: float = _PITCH) -> tuple[Rings, Posterior]:
    """With currents that fill the cylinder, and fade out beyond its rim. `least_noise` is a share of the power."""
    radius, layers = cylinder.radius + _MARGIN, math.ceil((cylinder.front - cylinder.back) / pitch) + 1
    count = math.ceil(radius / pitch)
    rings = Rings(
        blocks, (np.arange(count) + 0.5) * radius / count, np.linspace(cylinder.front, cylinder.back, layers)[::-1]
    )
    even = rings.rho * np.exp(-FALL * np.maximum(rings.rho - cylinder.radius, 0))
    return rings, levelled(rings, blocks.values, even.repeat(layers)[None, None], least_noise / blocks.size)


class RingCurrents:
    widest = math.inf

    def __init__(self, rings: Rings, fit: Posterior) -> None:
        self._rings, self.fit, self.top = rings, fit, np.array([0, 0, rings.z[-1]])
        self.reach = math.hypot(rings.rho[-1], np.ptp(rings.z)) + 2.5

    @classmethod
    def fitted(cls, blocks: Blocks, cylinder: Cylinder, least_noise: float) -> "RingCurrents":
        rings, fit = even_fit(blocks, cylinder, least_noise)
        return cls(rings, sharpened(fit, least_noise / blocks.size))

    def eased(self, fit: Posterior) -> "RingCurrents":
        return RingCurrents(self._rings, fit)

    @cached_property
    def _draws(self) -> Array:
        return self.fit.errors(2 * _DRAWS) * _CALIBRATION**0.5

    @cached_property
    def _dipoles(self) -> tuple[Array, Array]:
        return self._rings.dipoles(np.concatenate([self.fit.moments, self._draws], axis=3))

    @property
    def places(self) -> Array:
        return self._dipoles[0]

    @property
    def moments(self) -> Array:
        return self._dipoles[1][..., 0]

    @property
    def errors(self) -> Array:
        return self._dipoles[1][..., 1:]

    def waves(self, leg: Leg, azimuths: int) -> Array:
        field = self._rings.radiate(self.fit.moments, *leg.sin_cos(leg.nodes_for(self.reach)))
        middle, most = len(field) // 2, min(len(field), azimuths - 1) // 2
        return from_blocks(field[middle - most : middle + most + 1], azimuths)

    def variance(self, x: Array, y: Array, z: float, radius: float) -> Array:
        """It depends on the distance from the axis alone, and each order and part adds its own power."""
        away, gap = np.hypot(x, y[:, None]), z - self.top[2]
        rho = np.linspace(0, min(float(away.max()), 2 * self.reach + 2 * gap) + 1e-9, _POINTS)
        power = power_of(self._rings.near_field(self._draws, rho, gap, radius), axis=(0, 1, 3)) / _DRAWS
        return np.interp(away, rho, power) * (rho[-1] / np.maximum(away, rho[-1])) ** 2
