"""A sphere's far field without the range's errors. Lengths are in radians from the antenna's centre."""

from dataclasses import replace

import ducc0
import numpy as np

from swepwe.base.geometry import unit_vectors
from swepwe.base.units import Array, power_of
from swepwe.inversion.antenna import Radiator
from swepwe.inversion.operators.direct import Receivers
from swepwe.inversion.range_errors import strays
from swepwe.inversion.range_errors.marks import Evidence
from swepwe.inversion.range_errors.selection import (
    INFLATION,
    QUIETEST,
    SETTLED,
    RangeErrors,
    jitter_of,
    select,
    without,
)
from swepwe.inversion.sources.box import distances
from swepwe.inversion.sources.cylinder import Cylinder, find_cylinder
from swepwe.inversion.sphere.acquisition import Acquisition
from swepwe.inversion.sphere.cap import Fit
from swepwe.inversion.sphere.far_field import FarField, is_in_beam, last_degree
from swepwe.inversion.sphere.harmonics import BandLimit
from swepwe.inversion.sphere.ring_fit import even_fit
from swepwe.spherical.harmonics import far_field_on_rings

_WIDEST = 64  # degrees about the centre, which reach to a stray source 10 λ away
_ROOM = 0.25 * 2 * np.pi  # before and behind the cylinder, for the antenna's weakest parts
_PITCH = 2 * np.pi / 3  # of the currents, and of the image in which a stray source is sought
_SPREAD = 0.05  # of the residual: so much of it may be a stray field even if it looks white
_LOUD_TAIL, _CORE = 3e-5, 0.03  # shares of the power


class Correction:
    """The readings are cleaned in passes, each with the fit of what the one before has left."""

    def __init__(self, acquisition: Acquisition, far: FarField, errors: RangeErrors) -> None:
        self._acquisition, self._far, self._errors = acquisition, far, errors
        self._field, self._stray = acquisition.field, np.zeros_like(acquisition.field)
        theta = acquisition.theta[:, None]
        self._frame = unit_vectors(np.sin(theta), np.cos(theta), np.radians(acquisition.grid.phi))

    def once(self, fit: Fit) -> FarField | None:
        """None if there is nothing worth removing."""
        acquisition, errors = self._acquisition, self._errors
        far_field = acquisition.far_field(self._field) - self._stray
        left = _Leftover(acquisition, fit, far_field, self._frame)
        reach = int(np.linalg.norm(fit.centre) + fit.blocks.n_max - 4)
        evidence = Evidence(left.residual.ravel(), left.data, left.whiten)
        marks = acquisition.marks(self._field, evidence, errors.marks, reach, left.inside)
        columns = left.whiten(np.column_stack([mark.change for mark in marks]))
        chosen, errors.visible = select(marks, columns, left.data, errors.found, has_noise=not acquisition.is_filtered)
        errors.hidden = {mark.name for mark in marks} - errors.visible
        errors.jitter = jitter_of(left.field[:, left.inside], left.residual[:, left.inside])
        field = without(self._field.ravel(), chosen).reshape(self._field.shape)
        if power_of(field - self._field) > SETTLED * power_of(field):
            errors.add(chosen)
            self._field = field
            return self._without(self._stray)
        found = left.stray(columns) if len(errors.strays) < strays.MOST else None
        if not found and not errors.strays and (core := _core_of(fit)):
            found = _Leftover(acquisition, fit, far_field, self._frame, core).stray(columns[:, :0])
        if not found:
            return None
        self._stray = self._stray + found[0]
        errors.strays.append(found[1])
        return self._without(self._stray)

    @property
    def with_strays(self) -> FarField:
        return self._without(0 * self._stray)

    def _without(self, stray: Array) -> FarField:
        acquisition, far = self._acquisition, self._far
        change = acquisition.modes_of(self._field - acquisition.field)
        change -= acquisition.modes_of(stray * acquisition.grid.measured, is_read=False)
        if far.field is acquisition.field and not acquisition.is_filtered:
            field = self._field - stray * acquisition.grid.measured
        else:
            field = far.field + far_field_on_rings(change, far.theta, far.field.shape[2], far.first_phi)
        return far._replace(field=field, modes=replace(far.modes, q=far.modes.q + change))


def _core_of(fit: Fit) -> Cylinder | None:
    """A strong stray source may have drawn the cylinder out to itself, but not that of the antenna's bright core."""
    cylinder, power = fit.cylinder, fit.degree_power
    held = np.searchsorted(np.cumsum(power), (1 - _CORE) * power.sum())
    if cylinder.front - cylinder.back < 2 * np.pi or power[int(1.3 * held) + 6 :].sum() < _LOUD_TAIL * power.sum():
        return None
    heights = cylinder.back, cylinder.front
    core = find_cylinder(fit.blocks, _CORE, heights, np.ptp(heights))
    return cylinder._replace(back=core.back - _ROOM) if core.back - cylinder.back > strays.APART * 0.75 else None


class _Leftover:
    """What no currents in the antenna's cylinder, or in its `core`, could have given of a far `field` on the grid."""

    def __init__(
        self,
        acquisition: Acquisition,
        fit: Fit,
        field: Array,
        frame: tuple[Array, Array, Array],
        core: Cylinder | None = None,
    ) -> None:
        self._acquisition, self._fit, self.field, self._frame = acquisition, fit, field, frame
        far, narrow = fit.far, fit.blocks.n_max
        self.inside = (acquisition.theta >= far.span[0] - 1e-9) & (acquisition.theta <= far.span[1] + 1e-9)
        self._n_max = max(min(last_degree(far.modes) if acquisition.is_filtered else far.modes.n_max, _WIDEST), narrow)
        m_max = min(self._n_max, (field.shape[2] - 1) // 2)
        self._limit = BandLimit(acquisition.theta[self.inside], acquisition.first_phi, self._n_max, m_max, far.span)
        self._shift = np.exp(1j * np.tensordot(fit.centre, frame[0], 1))
        self._blocks = self._limit.blocks((field * self._shift)[:, self.inside])
        radius, front, back, _ = core or fit.cylinder
        self._box, room = np.array([[-radius, -radius, back], [radius, radius, front]]), 0 if core else _ROOM
        even = even_fit(self._blocks, Cylinder(radius, front + room, back - room, 0), QUIETEST, _PITCH)[1]
        self._wide, self._misfit = even if core else even.rescaled(INFLATION, even.noise), even.misfit
        self.data = self._wide.whiten(self._blocks.values)[self._blocks.live].ravel()
        self.residual = np.zeros_like(field)
        self.residual[:, self.inside] = self._limit.adjoint(self._wide.weights, field.shape[2])
        self.residual *= self._shift.conj() * self._blocks.scale * self._wide.noise

    def whiten(self, columns: Array) -> Array:
        """Of readings `[node, column]`."""
        return self._whitened([self._acquisition.far_field(each.reshape(self.field.shape)) for each in columns.T])

    def _whitened(self, fields: Array | list[Array]) -> Array:
        values = np.stack([self._limit.values((field * self._shift)[:, self.inside]) for field in fields], axis=3)
        white = self._wide.whiten(values.reshape(*values.shape[:2], -1) / self._blocks.scale)
        return white[self._blocks.live].reshape(-1, len(fields))

    def stray(self, others: Array) -> tuple[Array, Radiator] | None:
        """Its far field, and what it is: a point, or an image of the whole antenna."""
        excess = 1 - np.median(abs(self.data) ** 2) / np.log(2) / np.mean(abs(self.data) ** 2)
        if self._misfit * max(excess, _SPREAD) < strays.FAINTEST / 2 or self._n_max < self._fit.blocks.n_max + 4:
            return None
        radial, polar, azimuthal = (each.reshape(3, -1).T for each in self._frame)
        receivers = Receivers.of_field(np.tile(radial, (2, 1)), np.concatenate([polar, azimuthal]), far=True)

        def points(places: Array) -> Array:
            return receivers.matrix(places + self._fit.centre).reshape(self.field.size, -1).T

        def images(places: Array) -> Array:
            return self.field * np.exp(-1j * np.tensordot(places, self._frame[0], 1))[:, None]

        def filtered(fields: Array) -> list[Array]:
            return [self._acquisition.far_field(each.reshape(self.field.shape), is_read=False) for each in fields]

        kinds = points, images
        columns = [
            lambda at, of=kind: self._whitened(filtered(of(at))).reshape(self.data.size, -1, len(at)) for kind in kinds
        ]
        trials = list(zip(columns, self._brightest(), strict=True))
        found = strays.likeliest_stray(
            trials, self.data, others, self._box, has_noise=not self._acquisition.is_filtered
        )
        if not found or is_in_beam(self._fit.far, place := found[1].places[0]):
            return None
        field = np.tensordot(found[1].moments[:, 0], filtered(kinds[found[0]](place[None])), 1)
        area = np.sin(self._acquisition.theta) * self.inside
        level = float(power_of(field, axis=(0, 2)) @ area / (power_of(self.field - field, axis=(0, 2)) @ area))
        if not strays.FAINTEST < level < strays.STRONGEST:
            return None
        return field, Radiator.at((place + self._fit.centre) / self._fit.far.modes.k, level)

    def _brightest(self) -> list[Array]:
        """Where the residual comes to a focus: as a point's field, and as the antenna's own."""
        residual = self.residual / abs(self.residual).max()
        as_point = (residual[0] * self._frame[1] + residual[1] * self._frame[2]) * self._shift
        as_image = (residual * self.field.conj()).sum(axis=0, keepdims=True) / abs(self.field).max()
        count = 2 * int(self._n_max / _PITCH) + 1
        sums = ducc0.nufft.nu2u(
            points=np.concatenate([as_point, as_image]).reshape(4, -1).astype(np.complex64),
            coord=np.ascontiguousarray(_PITCH * self._frame[0].reshape(3, -1).T, np.float32),
            forward=False,
            epsilon=1e-2,
            out=np.empty((4, count, count, count), np.complex64),
        ).reshape(4, -1)
        axis = _PITCH * (np.arange(count, dtype=np.float32) - count // 2)
        places = np.stack(np.meshgrid(axis, axis, axis, indexing="ij"), axis=-1).reshape(-1, 3)
        apart = distances(self._box, places) > strays.APART
        return [places[(power_of(part, axis=0) * apart).argmax()].astype(float) for part in (sums[:3], sums[3:])]
