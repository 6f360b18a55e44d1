"""A sphere's readings on their own grid, where the range's errors arise, and the way from there to the far field."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from swepwe.base.units import Array
from swepwe.inversion.range_errors.marks import BACKLASH, POSITIONER, Evidence, Mark, receiver_marks, step_marks
from swepwe.inversion.sphere.far_field import FarField, last_degree
from swepwe.inversion.sphere.harmonics import BandLimit
from swepwe.model.modes import Modes, resized
from swepwe.model.pattern import Pattern
from swepwe.spherical.dipoles import ideal_dipole
from swepwe.spherical.harmonics import analyse_grid, far_field_on_rings
from swepwe.spherical.sampling import SphereGrid, directions, edge_taper, sphere_grid
from swepwe.spherical.transmission import correction

_LEAST_ANGLE, _LEAST_SHIFT = math.radians(0.05), 0.02


class Acquisition:
    """Modes and scattered directions have no grid of their own, and take that of their far field."""

    def __init__(self, source: Modes | Pattern, far: FarField, probe: Modes | None) -> None:
        self._source, self._modes = source, far.modes
        grid = (far.fit.grid if far.fit else sphere_grid(source)) if isinstance(source, Pattern) else None
        self._pattern = source if isinstance(source, Pattern) and grid else None
        self.grid = grid or SphereGrid(far.field, np.ones(far.field.shape[1:], bool), "CC", 0.0, False)
        self.field, self.theta = self.grid.field, np.radians(self.grid.theta)
        self.first_phi, self._last = math.radians(self.grid.first_phi), last_degree(far.modes)
        # A series that has been cut has lost the noise, and the marks must be cut as it was.
        self.is_filtered = bool(self.grid.measured.all()) and (grid is None or self._last < far.modes.n_max - 2)
        self._fade, self._correct = np.ones((self.theta.size, 1)), None
        if self._pattern and math.isfinite(self._pattern.distance):
            own = ideal_dipole(source.frequency) if probe is None else Modes(probe.q, frequency=source.frequency)
            self._correct = correction(far.modes.n_max, own, self._pattern.distance)
            known, meridian = self.grid.measured[:, 0], directions(self.grid.theta, np.zeros(1))
            if far.taper and not known.all():
                self._fade[known, 0] = edge_taper(meridian[known], meridian[~known], far.taper)

    def modes_of(self, field: Array, *, is_read: bool = True) -> Array:
        """The coefficients of readings on the grid, or else of a far field on it."""
        n_max, m_max = self._modes.n_max, self._modes.m_max
        q = analyse_grid(field * (self._fade if is_read else 1), self.grid.geometry, self.first_phi, n_max, m_max)
        if self.is_filtered:
            q = resized(q[:, :, : self._last + 1], n_max, m_max)
        return self._correct(q) if self._correct and is_read else q

    def far_field(self, field: Array, *, is_read: bool = True) -> Array:
        """The same as a far field on the grid."""
        if not (self.is_filtered or (self._correct and is_read)):
            return field
        return far_field_on_rings(self.modes_of(field, is_read=is_read), self.theta, field.shape[2], self.first_phi)

    def _gridded(self, values: Array) -> Array:
        """The mean, at each node, of a value for each of the pattern's own directions."""
        assert self._pattern
        (theta, phi, _), (_, rings, azimuths) = self._pattern.folded(), self.field.shape
        ring = np.rint((np.radians(theta) - self.theta[0]) / (self.theta[1] - self.theta[0])).astype(int)
        nodes = (ring * azimuths + np.rint((phi - self.grid.first_phi) * azimuths / 360).astype(int) % azimuths).ravel()
        sums, counts = (np.bincount(nodes, each, rings * azimuths) for each in (values.ravel(), None))
        means = (sums / np.maximum(counts, 1)).reshape(rings, azimuths)
        filled = np.flatnonzero(counts.reshape(rings, azimuths).all(axis=1))
        if not filled.size:
            return means
        return means[filled[abs(np.arange(rings)[:, None] - filled).argmin(axis=1)]]

    @cached_property
    def _times(self) -> dict[str, Array]:
        if self._pattern is None:  # where the scan closed is not known
            turns = np.broadcast_to(np.arange(self.field.shape[2]) / self.field.shape[2], self.field.shape)
            seams = {f"along φ from {90 * start}°": (turns - start / 4) % 1 for start in range(4)}
            return {name: time.ravel() for name, time in (seams | {"from cut to cut": 2 * turns % 1}).items()}
        theta, phi = (
            np.unique(each, return_inverse=True)[1].ravel() for each in (self._pattern.theta, self._pattern.phi)
        )
        orders = {"along φ": phi + theta / (theta.max() + 1), "along θ": theta + phi / (phi.max() + 1)}
        return {name: np.tile(self._gridded(order / order.max()).ravel(), 2) for name, order in orders.items()}

    def _where(self, node: int) -> str:
        _, ring, azimuth = np.unravel_index(node, self.field.shape)
        return f"θ = {self.grid.theta[ring]:.4g}°, φ = {self.grid.phi[azimuth] % 360:.4g}°"

    def marks(self, field: Array, left: Evidence, known: Iterable[Mark], n_max: int, inside: Array) -> list[Mark]:
        """For the readings `field`, which hold degrees up to `n_max` and count on the rings `inside`."""
        weights = np.broadcast_to((np.sin(self.theta) * inside)[:, None], field.shape).ravel()
        flat, second = field.ravel(), np.arange(field.size) >= field.size // 2
        marks = [*receiver_marks(flat, self._times, second, weights)]
        # Where a series was cut after zeros had filled up the sphere, their edge ripples along θ as a step would.
        is_rippled = self.is_filtered and not inside.all()
        orders = dict(list(self._times.items())[: 2 if self._pattern and not is_rippled else 1])
        known_rings, n_max = self.grid.measured[:, 0], min(n_max, self._modes.n_max)
        series = BandLimit(self.theta[known_rings], self.first_phi, n_max, min(n_max, self._modes.m_max), (0, np.pi))
        if self._correct:  # the far field of a step on a near-field sphere no longer shows where it was
            rough = np.zeros_like(field)
            rough[:, known_rings] = field[:, known_rings] - series.smooth(field[:, known_rings])
            left = left._replace(residual=rough.ravel())
        marks += step_marks(flat, left, orders, self._where, known, weights)
        return [*marks, *self._positioner_marks(field, series, n_max)]

    def _positioner_marks(self, field: Array, series: BandLimit, n_max: int) -> Iterator[Mark]:
        known, (_, rings, azimuths) = self.grid.measured[:, 0], field.shape
        along_theta = np.zeros_like(field)
        along_theta[:, known] = series.slope(field[:, known])
        orders = np.fft.fftfreq(azimuths, 1 / azimuths)
        along_phi = np.fft.ifft(1j * orders * (abs(orders) <= n_max) * np.fft.fft(field))
        # Where a cut runs through the pole, θ rises the other way on its far side.
        sense = self._gridded(np.where(self._pattern.theta % 360 > 180, -1, 1)) if self._pattern else 1

        def angle(kind: str, name: str, change: Array, text: str) -> Mark:
            return Mark(kind, name, change.ravel(), lambda size: text.format(abs(np.degrees(size.real))), _LEAST_ANGLE)

        yield angle(POSITIONER, "zero θ", sense * along_theta, "a zero of θ that is {:.2f}° off")
        if self._pattern and not self.is_filtered:
            theta, phi = (
                (-1.0) ** np.unique(each, return_inverse=True)[1] for each in (self._pattern.theta, self._pattern.phi)
            )
            yield angle(BACKLASH, "backlash θ", self._gridded(phi) * sense * along_theta, "a backlash of ±{:.2f}° in θ")
            yield angle(BACKLASH, "backlash φ", self._gridded(theta) * along_phi, "a backlash of ±{:.2f}° in φ")
        text = "axes of θ and φ that miss each other by {:.3f} λ"
        change = 1j * sense * np.sin(self.theta).reshape(rings, 1) * field
        yield Mark(POSITIONER, "axes", change.ravel(), lambda size: text.format(abs(size) / math.tau), _LEAST_SHIFT)
