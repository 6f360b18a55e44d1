"""The far field of a measurement, from the fit of its antenna, and the directions in which that is known."""

import math
from functools import cached_property

import numpy as np

from swepwe.base.geometry import unit_vectors
from swepwe.base.messages import SwepweError, quietly
from swepwe.base.polarisation import to_ludwig3
from swepwe.base.units import Array, power_of
from swepwe.inversion.antenna import Antenna, Estimate
from swepwe.inversion.fitted import FittedAntenna
from swepwe.inversion.operators.direct import Receivers
from swepwe.inversion.sphere.antenna import AntennaOnSphere
from swepwe.model.base import DataSet
from swepwe.model.pattern import Pattern, fold
from swepwe.planewave.far_field import far_field_of_spectrum, widest_angle
from swepwe.spherical.dipoles import degree_for, dipole_far_field
from swepwe.spherical.far_field import far_field_of_modes

_KNOWN = 0.01  # the error's power in a direction that counts as known, over the mean power in all directions
_STEP = 5  # degrees, of the map of those directions


class FittedFarField:
    """`known[θ, φ]` is a coarse map of the directions that the measurement fixes."""

    def __init__(self, antenna: Antenna, source: DataSet) -> None:
        self._antenna, self._source, place = antenna, source, antenna.location
        self._theta, self._phi = np.mgrid[: 180 + _STEP : _STEP, : 360 : 2 * _STEP]
        reach = float(np.linalg.norm(abs(np.array(place.box)).max(axis=0))) + source.wavelength / 2
        self.degree = degree_for(source.k * reach, 4)
        # A whole sphere needs no currents to bridge anything, and keeps what they would leave out.
        is_whole = isinstance(antenna, AntennaOnSphere) and antenna.fit.far.span == (0, np.pi)
        has_currents = isinstance(antenna, FittedAntenna) and antenna.has_currents and not is_whole
        self._fitted = antenna if isinstance(antenna, FittedAntenna) and has_currents else None

    def __call__(self, theta: Array, phi: Array) -> Array:
        """The θ and φ components, at angles in degrees."""
        if self._fitted:
            dipoles = self._fitted.dipoles(self._fitted.currents(gap=math.inf))
            return dipole_far_field(dipoles, np.radians(theta), np.radians(phi))
        if isinstance(self._antenna, AntennaOnSphere):
            return far_field_of_modes(self._antenna.fit.far.modes, theta, phi)
        spectrum, origin, _ = self._estimate
        radial = unit_vectors(np.sin(np.radians(theta)), np.cos(np.radians(theta)), np.radians(phi))[0]
        return far_field_of_spectrum(spectrum, theta, phi) * np.exp(-1j * spectrum.k * np.tensordot(origin, radial, 1))

    @cached_property
    def _estimate(self) -> Estimate:
        with quietly():
            return self._antenna.estimate(self._antenna.location.front + 3 * self._source.wavelength)

    @property
    def line(self) -> str:
        return "" if isinstance(self._antenna, FittedAntenna) else str(self._estimate.spectrum.line)

    @cached_property
    def known(self) -> Array:
        if isinstance(self._antenna, AntennaOnSphere) and not self._fitted:
            far = self._antenna.fit.far
            return (np.radians(self._theta) >= far.span[0] - 1e-9) & (np.radians(self._theta) <= far.span[1] + 1e-9)
        if not self._fitted:
            return self._theta <= self._plain_angle
        theta, phi = np.radians([self._theta.ravel(), self._phi.ravel()])
        radial, polar, azimuthal = (each.T for each in unit_vectors(np.sin(theta), np.cos(theta), phi))
        receivers = Receivers.of_field(np.tile(radial, (2, 1)), np.concatenate([polar, azimuthal]), far=True)
        currents = self._fitted.currents(gap=math.inf)
        moments = np.concatenate([currents.moments[..., None], currents.errors], axis=2)
        fields = receivers.forward(currents.places - currents.top, moments).reshape(2, theta.size, -1)
        level, error = power_of(fields[..., 0], axis=0), power_of(fields[..., 1:], axis=(0, 2)) / (fields.shape[2] - 1)
        if self._fitted.has_one_channel:  # the other polarisation is not known anywhere, which is said apart
            linear = to_ludwig3(fields[..., 1:], np.degrees(phi)[:, None])
            error = power_of(linear, axis=2).min(axis=0) / linear.shape[2]
        mean = np.average(level + error, weights=np.sin(theta) + 1e-9)
        return (error < _KNOWN * np.maximum(mean, level / 10)).reshape(self._theta.shape)

    @property
    def _plain_angle(self) -> float:
        return min(widest_angle(self._estimate.spectrum), getattr(self._antenna, "valid_angle", 90.0))

    @cached_property
    def valid_angle(self) -> float:
        """In degrees: that of the widest cone about the z axis in which all is known."""
        if not self._fitted and not isinstance(self._antenna, AntennaOnSphere):
            return self._plain_angle
        return self.known_round(np.array([0.0, 0.0, 1.0]))

    def known_round(self, axis: Array) -> float:
        """The same about any axis."""
        theta, phi = np.radians([self._theta[~self.known], self._phi[~self.known]])
        cosines = np.clip(axis @ unit_vectors(np.sin(theta), np.cos(theta), phi)[0], -1, 1)
        return max(float(np.degrees(np.arccos(cosines)).min(initial=180 + _STEP).round()) - _STEP, 0.0)

    @property
    def widest(self) -> float:
        """The θ out to which a pattern is given by default."""
        if not self._fitted and not isinstance(self._antenna, AntennaOnSphere):
            return widest_angle(self._estimate.spectrum)
        return 180.0 if self.known[self._theta > 90].any() else 90.0

    @property
    def reach(self) -> float:
        """The largest θ at which anything is known."""
        return float(self._theta[self.known].max(initial=_STEP))

    @property
    def unknown_share(self) -> float:
        """Of the sphere."""
        return float(np.average(~self.known, weights=np.sin(np.radians(self._theta)) + 1e-3))

    def is_known(self, theta: Array, phi: Array) -> Array:
        theta, phi, _ = fold(theta, phi)
        nearest = self.known[
            np.rint(theta / _STEP).astype(int), np.rint(phi / (2 * _STEP)).astype(int) % self.known.shape[1]
        ]
        return nearest | (theta <= self.valid_angle)

    def everywhere(self) -> Pattern:
        """In even steps that lose nothing. In directions that are not known, it is only the likeliest."""
        theta, phi = np.mgrid[: self.degree + 3, : 2 * self.degree + 4] * 180 / (self.degree + 2)
        return Pattern(theta, phi, self(theta, phi), **self._source.identity)

    def where_known(self) -> Pattern:
        """On whole rings if those hold nearly all of it, or else as a list."""
        whole = self.everywhere()
        theta, phi, field, known = whole.theta, whole.phi, whole.E, self.is_known(whole.theta, whole.phi)
        if not known.any():
            raise SwepweError(
                "the readings fix the far field in no direction. Measure more places, or with less noise."
            )
        power, rings = power_of(field, axis=0) * np.sin(np.radians(theta)), known.all(axis=1)
        is_band = np.count_nonzero(np.diff(rings, prepend=False, append=False)) == 2
        kept = rings if is_band and power[rings].sum() > 0.9 * power[known].sum() else known
        return Pattern(theta[kept], phi[kept], field[:, kept], **self._source.identity)
