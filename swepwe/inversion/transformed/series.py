"""The field of an antenna that is too large to fit currents to, or whose modes are exact: their own series."""

import math
from functools import cached_property

import numpy as np

from swepwe.base.limits import MAX_DEGREE
from swepwe.base.messages import quietly
from swepwe.base.units import Z0, Array, power_of
from swepwe.inversion.antenna import Estimate, Location
from swepwe.inversion.transformed.unresolved import hidden_lobe_variance, unresolved_variance
from swepwe.model.modes import Modes
from swepwe.model.spectrum import Spectrum
from swepwe.planewave.evanescent import usable_radius
from swepwe.planewave.from_modes import Radius, spectrum_of_modes
from swepwe.spherical.translation import translate
from swepwe.spherical.truncation import significant, truncate

_WORTH_MOVING = 0.05  # of the antenna's radius


class Series:
    """`known` is the radius, in units of k, within which the modes hold data.

    `noise` and `smooth` are the shares of the power in white errors and in those that scale the field.
    """

    def __init__(
        self, modes: Modes, centre: Array, location: Location, known: float, noise: float, smooth: float
    ) -> None:
        self._given, self._location, self._known, self._noise = modes, location, known, noise
        self._smooth = smooth
        away = np.linalg.norm(centre)
        moved = away > _WORTH_MOVING * location.radius and modes.n_max + 1.2 * modes.k * away + 30 < MAX_DEGREE
        self._centre = (float(centre[0]), float(centre[1]), float(centre[2])) if moved else (0.0, 0.0, 0.0)

    @cached_property
    def _modes(self) -> Modes:
        with quietly():
            cut = truncate(self._given)
            return truncate(translate(cut, self._centre)) if any(self._centre) else cut

    @cached_property
    def _converged(self) -> Spectrum:
        return _spectrum(self._modes, "auto")

    @cached_property
    def _visible(self) -> Spectrum:
        return _spectrum(self._modes, self._known)

    def estimate(self, z: float, behind: bool) -> Estimate:
        """About the antenna's centre, as far as the series converges there."""
        spectrum = self._visible if behind or self._known < 1 else self._converged
        with quietly():
            if (radius := usable_radius(spectrum, z - self._centre[2], 0.0)) < spectrum.radius:
                spectrum = self._visible if radius <= 1 else _spectrum(self._modes, radius)
        return self._with_error(spectrum, self._centre, z)

    def exact(self, z: float, radius: float) -> Estimate:
        """About the given origin, for modes that are known to converge out to `radius`."""
        return self._with_error(_spectrum(significant(self._given), radius), (0.0, 0.0, 0.0), z)

    def _with_error(self, spectrum: Spectrum, origin: tuple[float, float, float], z: float) -> Estimate:
        (x0, y0, _), gap = self._location.centre, z - self._location.front

        def error(x: Array, y: Array, field: Array) -> Array:
            # White noise in the modes is spread over the disc that they span, and half of it goes forwards.
            spread = math.hypot(spectrum.source_radius, gap, spectrum.wavelength)
            density = (
                Z0
                * self._noise
                * self._given.power
                / np.pi
                / np.maximum(spread, np.hypot(x - x0, y[:, None] - y0)) ** 2
            )
            parts = unresolved_variance, hidden_lobe_variance
            behind = gap < -spectrum.wavelength / 8  # where the visible region is the field that was asked for
            unresolved = 0 if behind else np.maximum(*(part(spectrum, gap, x, y, field) for part in parts))
            return np.sqrt(density + unresolved + self._smooth * power_of(field, axis=0))

        return Estimate(spectrum, origin, error)


def _spectrum(modes: Modes, radius: Radius) -> Spectrum:
    with quietly():
        return spectrum_of_modes(modes, radius, extent=4, points=3)
