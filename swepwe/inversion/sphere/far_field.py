"""Any measurement on a sphere as a far field on an even grid, with the range of θ in which that is true."""

import math
from typing import NamedTuple

import ducc0
import numpy as np

from swepwe.base.geometry import azimuths_of, unit_vectors
from swepwe.base.messages import Progress, SwepweError
from swepwe.base.units import Array, power_of
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.spherical.expansion import expand_with_fit
from swepwe.spherical.fitting import Fit, fit_far_field
from swepwe.spherical.harmonics import far_field_on_rings
from swepwe.spherical.probe_correction import without_probe
from swepwe.spherical.sampling import SphereGrid, sphere_grid
from swepwe.spherical.truncation import radiating_radius

WHOLE = (0.0, math.pi)

_FEWEST_RINGS = 48
_SECTORS = 12
_MOST_LEFT_OUT = 0.1  # of the measured power, in rings that were measured only in part


class FarField(NamedTuple):
    """`field[(θ, φ), ring, azimuth]` from pole to pole. Only within `span`, in radians, is it data."""

    field: Array
    theta: Array
    first_phi: float
    span: tuple[float, float]
    modes: Modes  # with zeros where nothing was measured
    even: bool = True  # False if no range of whole rings holds the measurement
    fit: Fit | None = None  # of a pattern as it stands, which may have taken long
    taper: float = 0.0  # degrees over which the edge of a near field was faded out

    @property
    def phi(self) -> Array:
        return self.first_phi + azimuths_of(self.field.shape[2])

    @property
    def ring_power(self) -> Array:
        return power_of(self.field, axis=(0, 2)) / self.field.shape[2]

    @property
    def inside(self) -> Array:
        return (self.theta >= self.span[0] - 1e-9) & (self.theta <= self.span[1] + 1e-9)


def measured_far_field(source: Modes | Pattern, probe: Modes | None, progress: Progress | None) -> FarField:
    if isinstance(source, Modes):
        if probe is not None:
            raise SwepweError("modes are already free of the probe. Give --probe to the step that takes the pattern.")
        if source.power == 0:
            raise SwepweError("all coefficients are zero.")
        return _of_modes(source, WHOLE)
    if not source.E.any():
        raise SwepweError("the pattern is zero everywhere.")
    grid = sphere_grid(source)
    span, left_out = _rings_of_grid(grid) if grid else _rings_of_samples(source)
    if source.valid_angle and source.valid_angle < math.degrees(span[1]):
        span = span[0], math.radians(source.valid_angle)
    if span == WHOLE and not left_out:
        modes, fit = expand_with_fit(source, None, None, probe, 0.0, progress)
        return _of_modes(modes, WHOLE)._replace(fit=fit)
    even = left_out < _MOST_LEFT_OUT and span[1] > span[0]
    near = math.isfinite(source.distance)
    # A sharp edge would ripple through the whole of a near field's transformation.
    taper = min(15.0, math.degrees(np.ptp(span)) / 6) if near and even else 0.0
    fit = fit_far_field(source, taper=taper, progress=progress)
    modes, plain = without_probe(Modes(fit.q, **source.identity), source.distance, probe), None if taper else fit
    if not even:
        return _of_modes(modes, WHOLE)._replace(even=False, fit=plain)
    if grid and not near and not grid.from_cuts:
        return FarField(grid.field, np.radians(grid.theta), math.radians(grid.first_phi), span, modes, fit=plain)
    margin = math.radians(taper) + np.pi / modes.n_max
    if near:  # rays from the antenna's edge pass the probe at other angles than those from the origin
        margin += math.asin(min(radiating_radius(modes) / source.distance, 1)) / 2
    margin = min(margin, np.ptp(span) / 3)
    span = span[0] + margin * (span[0] > 0), span[1] - margin * (span[1] < np.pi)
    return _of_modes(modes, span)._replace(fit=plain, taper=taper)


def _of_modes(modes: Modes, span: tuple[float, float]) -> FarField:
    theta = np.linspace(0, np.pi, max(modes.n_max + 2, _FEWEST_RINGS))
    # A series with few orders may be a body of revolution's, of which the other orders are not known.
    orders = modes.m_max if modes.m_max < modes.n_max / 2 else max(modes.m_max, _FEWEST_RINGS // 2)
    azimuths = ducc0.fft.good_size(2 * orders + 2)
    return FarField(far_field_on_rings(modes.q, theta, azimuths), theta, 0.0, span, modes)


def _rings_of_grid(grid: SphereGrid) -> tuple[tuple[float, float], float]:
    """The range of the whole rings, and the share of the power outside it. Zeros out to a pole are not data."""
    power = power_of(grid.field, axis=(0, 2))
    lit = np.flatnonzero(power > 1e-18 * power.max())
    whole = np.flatnonzero(grid.measured.all(axis=1))
    # The pole itself may be a true null.
    first, last = (0 if lit[0] < 2 else lit[0]), (power.size - 1 if lit[-1] > power.size - 3 else lit[-1])
    whole = whole[(whole >= first) & (whole <= last)]
    if whole.size < 3:
        return (0.0, 0.0), 1.0
    theta = np.radians(grid.theta)
    return (theta[whole[0]] * (whole[0] > 0), np.pi if whole[-1] == power.size - 1 else theta[whole[-1]]), 0.0


def _rings_of_samples(pattern: Pattern) -> tuple[tuple[float, float], float]:
    """The same for scattered samples: the range of θ that every sector of φ covers."""
    theta, phi, field = pattern.folded()
    theta, sectors = np.radians(theta.ravel()), (phi.ravel() * _SECTORS // 360).astype(int) % _SECTORS
    if np.unique(sectors).size < _SECTORS:
        return (0.0, 0.0), 1.0
    ends = np.array([[theta[sectors == i].min(), theta[sectors == i].max()] for i in range(_SECTORS)])
    hole = 4 * np.ptp(theta) / math.sqrt(theta.size) + 2 * np.ptp(theta) / _SECTORS * (theta.min() < np.ptp(theta) / 50)
    low, high = ends[:, 0].max(), ends[:, 1].min()
    span = (0.0 if low < hole else float(low)), (np.pi if high > np.pi - hole else float(high))
    power = power_of(field, axis=0).ravel()
    return span, float(power[(theta < span[0]) | (theta > span[1])].sum() / power.sum())


class End(NamedTuple):
    theta: float  # the last that the cut has left alone
    edge: float
    abrupt: bool  # from one ring to the next, as no antenna's own field falls


def last_degree(modes: Modes) -> int:
    """Where the series ends, or falls to the level of printing."""
    return int(np.flatnonzero(modes.n_power > 1e-7 * modes.power)[-1])


def sudden_end(far: FarField) -> End | None:
    """Where the field may have been cut off, and perhaps filtered: the last steep fall, after which it stays low."""
    step = far.theta[1] - far.theta[0]
    power, width = far.ring_power[far.inside], max(round(np.pi / last_degree(far.modes) / step), 1)
    if far.span[0] or power.size < 4 * width + 2:
        return None
    area = np.sin(far.theta[far.inside]) + 1e-9
    rings = np.arange(3 * width, power.size - width - 1)
    sums, areas = (np.append(np.cumsum(values[::-1])[::-1], 0) for values in (power * area, area))
    before = (sums[rings - 3 * width] - sums[rings - width + 1]) / (areas[rings - 3 * width] - areas[rings - width + 1])
    fall = sums[rings + width] / areas[rings + width] / np.maximum(before, 1e-300)
    steep = np.flatnonzero((fall < 0.1) & (before > 1e-6 * power.max()))
    if not steep.size:
        return None
    last_run = np.split(steep, np.flatnonzero(np.diff(steep) > width) + 1)[-1]
    steepest = last_run[fall[last_run].argmin()]
    # A filter leaves half the amplitude on the edge itself.
    edge = np.flatnonzero(power[: rings[steepest] + 1] > before[steepest] / 4)[-1]
    abrupt = power[edge + 1 : edge + 4].max() < power[edge] / 50 and power[edge] > power[edge - 1] / 10
    near_pole = edge + 3 * width >= far.theta.size or far.theta[edge] > np.radians(152)
    if near_pole and not abrupt:  # a null there falls as steeply
        return None
    return End(float(far.theta[max(edge - width, 1)]), float(far.theta[edge] + step / 2), bool(abrupt))


def is_zero_filled(far: FarField) -> bool:
    """Whether it ends as no sidelobe does: with no more than a filter's ripple after it."""
    if not far.even or not (end := sudden_end(far)):
        return False
    blur, power = end.edge - end.theta, far.ring_power
    before, after = (power[abs(far.theta - end.edge - offset * blur) < 1.5 * blur] for offset in (-1.5, 3))
    return end.abrupt or not after.size or bool(after.mean() < 0.03 * before.mean())


def is_in_beam(far: FarField, offset: Array) -> bool:
    """What shines on the axis of a beam is the antenna's own: a feed, or the focus of a round rim."""
    radial = unit_vectors(np.sin(far.theta)[:, None], np.cos(far.theta)[:, None], far.phi)[0]
    power = power_of(far.field, axis=0) * np.sin(far.theta)[:, None]
    return bool(offset @ (radial * power).sum(axis=(1, 2)) > 0.85 * np.linalg.norm(offset) * power.sum())
