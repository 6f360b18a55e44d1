"""A paraboloid, and the field of a spectrum on it.

The field is taken on the paraboloid itself, because on any one plane most of a deep dish is out of focus.
"""

import math
from typing import NamedTuple

import numpy as np

from swepwe.base.units import Array, power_of
from swepwe.model.spectrum import Spectrum
from swepwe.planewave.exact import field_components
from swepwe.planewave.quadrature import quadrature
from swepwe.planewave.rings import interpolate, stored_legs
from swepwe.spherical.dipoles import phased_sum

CHECK_GEOMETRY = "Check --focal-length and --vertex, and that z is along the beam (`swepwe rotate`)."
ACCURACY = 1e-5

_FADE = math.radians(45)  # before grazing


class Paraboloid(NamedTuple):
    focal_length: float
    vertex: Array

    @property
    def focus(self) -> Array:
        return self.vertex + np.array([0, 0, self.focal_length])

    def points(self, x: Array, y: Array) -> Array:
        """`[y, x, 3]` over a grid."""
        z = self.vertex[2] + ((x - self.vertex[0]) ** 2 + (y[:, None] - self.vertex[1]) ** 2) / (4 * self.focal_length)
        return np.stack(np.broadcast_arrays(x, y[:, None], z), axis=-1)

    def lifted(self, points: Array, phase: Array, k: float) -> Array:
        """The points of the paraboloid, moved along z to where a surface would give this phase."""
        slope_squared = ((points - self.vertex)[..., :2] ** 2).sum(axis=-1) / (2 * self.focal_length) ** 2
        return points - (phase * (1 + slope_squared) / (2 * k))[..., None] * [0, 0, 1]


def fade(sin: Array) -> Array:
    """Cut off sharply at grazing, the waves from the rim would ripple across the whole map."""
    return np.sin(np.pi / 2 * np.minimum(np.arccos(np.minimum(sin, 1)) / _FADE, 1)) ** 2


class Beam:
    """The co-polar visible waves of a spectrum, for points within `reach` of the origin.

    The invisible ones would grow without bound on the way back into the dish.
    """

    def __init__(self, spectrum: Spectrum, reach: float, like: "Beam | None" = None) -> None:
        leg, stored = stored_legs(spectrum)[0]
        self.k, self.resolved = spectrum.k, min(spectrum.resolved_radius or spectrum.radius, math.sin(1.5 * _FADE))
        waves = quadrature(leg, self.k, reach + spectrum.source_radius, 0)
        values = interpolate(stored, leg, waves.t, waves.beta)
        self.measured = min(spectrum.resolved_radius or spectrum.radius, 1.0)  # the sine of the widest angle
        weights = np.broadcast_to(waves.weight * fade(waves.sin), values.shape[1:])
        self.weights, transverse = weights, field_components(waves, values * weights)[:2]
        self.slopes = np.column_stack([*waves.transverse(1), waves.cos.real - 1])
        level = power_of(values, axis=0)
        main = level > level.max() / 4
        self.pointing = np.average(self.slopes[main, :2], axis=0, weights=(level * abs(waves.weight))[main])
        covariance = transverse[:, main] @ transverse[:, main].conj().T
        self.polarisation: Array = like.polarisation if like else np.linalg.eigh(covariance)[1][:, -1].conj()
        self.amplitudes = self.polarisation @ transverse
        self.copolar_share = float(power_of(self.amplitudes[main]) / power_of(transverse[:, main]))

    @property
    def resolution(self) -> float:
        return math.pi / (self.k * self.resolved)

    def at(self, points: Array, within: float | None = None) -> Array:
        """The field at `[..., 3]`, less the phase of a plane wave along z.

        With `within`, only the waves so near the beam's direction count, and that direction's slope is removed too.
        """
        if within is None:
            field = phased_sum(self.amplitudes[None], self.k * self.slopes, points.reshape(-1, 3), ACCURACY)
            return field.reshape(points.shape[:-1])
        slopes = self.slopes - [*self.pointing, 0]
        weights = narrowing(np.hypot(*slopes.T[:2]) / within)
        return phased_sum(
            (self.amplitudes * weights)[None, weights > 0], self.k * slopes[weights > 0], points, ACCURACY
        )[0]


def narrowing(radius: Array) -> Array:
    """One out to 0.7, and zero from 1 on."""
    return np.sin(np.pi / 2 * np.clip((1 - radius) / 0.3, 0, 1)) ** 2
