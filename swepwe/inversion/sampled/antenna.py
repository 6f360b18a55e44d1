"""An antenna as a list of readings shows it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from swepwe.base.messages import Progress, SwepweError, counted, warn
from swepwe.base.units import Array, decibels, power_of, show_place
from swepwe.inversion.antenna import Location, Radiator
from swepwe.inversion.box_fit import MARGIN, BoxCurrents, body_in
from swepwe.inversion.box_search import THINNEST
from swepwe.inversion.fitted import FittedAntenna
from swepwe.inversion.range_errors import strays
from swepwe.inversion.range_errors.marks import JOIN, Evidence
from swepwe.inversion.range_errors.selection import Found, jitter_of, select, without
from swepwe.inversion.sampled.marks import Acquisition
from swepwe.inversion.sampled.readings import readings_of
from swepwe.inversion.sampled.reduction import Leftover, Reduction
from swepwe.inversion.sampled.search import find_box, focus, nearest
from swepwe.inversion.sources.box import Lattice, distances
from swepwe.model.modes import Modes
from swepwe.scanning.readings import Sampled, as_samples, with_values

_PASSES = 4
_SETTLED = 1e-5  # of the power: a correction that changes less needs no further pass
_ROOM = 2 * np.pi * np.array([[-0.5, -0.5, -0.6], [0.5, 0.5, 0.3]])  # round the first box, for the second search
_LEEWAY = np.array([[-1, -1, -2], [1, 1, 1]])  # of a guess, in wavelengths and quarters of its width
_SECOND_SEARCH = 1.5e9  # the most work of one of its steps
_UNEXPLAINED = 0.01
_STRAY_REACH, _STRAY_PITCH, _STRAY_ROWS = 5 * 2 * np.pi, 0.42 * 2 * np.pi, 256


class Unexplained(Exception):
    """The currents leave far more than the noise that the caller knows of."""


class SampledAntenna(FittedAntenna):
    """`guess` is a box, in metres, that is about right. `white` is the noise's share of the power, if it is known."""

    def __init__(
        self,
        source: Sampled,
        probe: Modes | None = None,
        noise: float | None = None,
        progress: Progress | None = None,
        guess: Array | None = None,
        white: float | None = None,
    ) -> None:
        super().__init__(source, noise)
        self._source, self.origin, readings = source, np.zeros(3), readings_of(source, probe)
        self._acquisition = Acquisition(source, readings)
        gain = float(readings.receivers.gains[0])  # taken out, so that any unit suits single precision
        self.scale = 1 / gain
        self.readings = readings._replace(receivers=replace(readings.receivers, gains=readings.receivers.gains / gain))
        self._nominal, box = readings.receivers.places, None if guess is None else self.k * guess
        self._bounds = None if box is None else box + _LEEWAY * (2 * np.pi + np.ptp(box[:, :2], axis=0).max() / 4)
        for _ in counted(range(_PASSES), progress):
            box = self._place(box)
            if not self._corrected():
                break
        else:
            self._place(box)
        self.front, self.depth = float(self.box[1, 2]), float(np.ptp(self.box[:, 2]))
        self.misfit = self._leftover.excess
        self.unexplained = self._leftover.misfit
        self.range_errors.jitter = jitter_of(self._leftover.field, self._leftover.residual)
        if white is not None and self._leftover.misfit > _UNEXPLAINED + 3 * white:
            raise Unexplained
        axes = self.readings.receivers.frames[:, 0]
        self.has_one_channel = bool(abs(axes @ axes[0]).min() > 0.99)
        self._report_range_errors()
        self._check_fit()

    def _place(self, guess: Array | None) -> Array:
        """Find the box, and reduce the readings for it."""
        receivers, tolerance = self.readings.receivers, min(self.least / 30, 1e-6)
        box = find_box(self.readings, guess, self._bounds)
        for _ in range(2):
            within = self._clear(box, _ROOM)
            self._reduction = Reduction(self.readings, within, tolerance)
            if self.readings.parts.any() and not self.range_errors.found:
                self._join(box)
            reduced, inner = self._reduction.reduced, within - MARGIN * (within != box)
            if reduced.work(reduced.evenly(box)[0]) > _SECOND_SEARCH:
                break
            inner = np.array([np.minimum(inner[0], box[0]), np.maximum(inner[1], box[1])])
            noise = reduced.fit(*reduced.evenly(inner), self.least).noise
            box = reduced.likeliest_box(box, inner, self.least, noise, np.pi / 4, 2 * np.pi / 20)
            if (abs(box - inner) > THINNEST).all() or nearest(receivers, within) < np.pi:
                break
        self.box = box
        self._leftover = Leftover(self._reduction, self._clear(box, MARGIN + MARGIN[::-1] * -0.5))
        return box

    def _clear(self, box: Array, room: Array) -> Array:
        """The box with as much of that room round it as keeps it half as far from the probes."""
        receivers, wider = self.readings.receivers, box.copy()
        least = nearest(receivers, box) / 2
        for face, step in np.ndenumerate(room):
            for share in 1, 0.5, 0.25, 0.1, 0:
                wider[face] = box[face] + share * step
                if nearest(receivers, wider) >= least:
                    break
        return wider

    def _join(self, box: Array) -> None:
        """The parts' gains may be anything, so they are found before the small errors are."""
        readings, gains = self.readings, np.ones(self.readings.parts.max() + 1, complex)
        for _ in range(4):
            change = Leftover(self._reduction, box).joining_gains(readings.parts)
            gains *= change
            self._reduction.readings = self.readings = readings._replace(values=readings.values * gains[readings.parts])
            if abs(change - 1).max() < 0.02:
                break
        marks = self._acquisition.part_gains(readings.values)
        self.range_errors.add([Found(mark, -np.log(gain)) for mark, gain in zip(marks, gains[1:], strict=True)])

    def _corrected(self) -> bool:
        """Remove the range's errors, and say whether that has changed the readings much."""
        left, errors, readings = self._leftover, self.range_errors, self.readings
        data, values = left.whiten(readings.values[:, None])[:, 0], readings.values
        marks = self._acquisition.marks(
            left.field, left.slopes, Evidence(left.residual, data, left.whiten), errors.marks
        )
        columns, joins = (
            left.whiten(np.column_stack([mark.change for mark in marks])),
            [mark.name for mark in marks if mark.kind == JOIN],
        )
        if stray := self._stray(data, columns):
            data, values = data - left.whiten(stray[0][:, None])[:, 0], values - stray[0]
            errors.strays.append(stray[1])
        found, errors.visible, _ = select(marks, columns, data, [*errors.found, *joins], has_noise=left.has_noise)
        errors.hidden = {mark.name for mark in marks} - errors.visible
        errors.add(found)
        shifts = sum((size.real * mark.shift for mark, size in found if mark.shift is not None), np.zeros(3))
        receivers, values = readings.receivers, without(values, found)
        # In the far field a shift of the probe is only a phase.
        values = values * np.exp(-1j * receivers.far * (receivers.places * shifts).sum(axis=1))
        places = receivers.places + shifts * ~receivers.far[:, None]
        change = power_of(values - readings.values) + power_of((left.slopes * shifts).sum(axis=1))
        if not (is_large := bool(change > _SETTLED * power_of(values))):
            places = receivers.places
        self._reduction.readings = self.readings = readings._replace(
            receivers=replace(receivers, places=places), values=values
        )
        return is_large

    def _stray(self, data: Array, others: Array) -> tuple[Array, Radiator] | None:
        """Its readings, and what it is."""
        left, (receivers, values, *_) = self._leftover, self.readings
        if left.misfit < strays.FAINTEST or len(self.range_errors.strays) == strays.MOST:
            return None
        rows = np.random.default_rng(0).permutation(len(values))[:_STRAY_ROWS]
        region = self.box.mean(axis=0) + _STRAY_REACH * np.array([[-1], [1]])
        places = Lattice.filling(region, _STRAY_PITCH).places
        places = places[distances(self.box, places) > strays.APART]
        if not len(places):
            return None
        start = places[focus(receivers[rows], left.residual[rows], places).argmax()]

        def columns(places: Array) -> Array:
            return left.whiten(receivers.matrix(places).reshape(len(values), -1)).reshape(data.size, 6, -1)

        if not (found := strays.likeliest_stray([(columns, start)], data, others, self.box, has_noise=left.has_noise)):
            return None
        points = found[1]
        field = receivers.forward(points.places, points.moments[..., None])[:, 0]
        level = float(power_of(field) / power_of(values - field))
        if not strays.FAINTEST < level < strays.STRONGEST:
            return None
        return field, Radiator.at(points.places[0] / self.k, level)

    def _check_fit(self) -> None:
        left, receivers = self._leftover, self.readings.receivers
        if left.misfit <= _UNEXPLAINED or (self.misfit <= _UNEXPLAINED and left.misfit < 0.1 and left.has_noise):
            return
        gaps = np.where(receivers.far, np.inf, distances(self.box, receivers.places))
        worst = int(abs(left.residual).argmax())
        if gaps[worst] < THINNEST * 2:
            raise SwepweError(
                f"the probe at {show_place(receivers.places[worst] / self.k, 2 * np.pi / self.k)} is inside the "
                "antenna, where no currents can explain its readings. Leave those out, and check the positions' units."
            )
        warn(
            f"no compact antenna explains the data: {decibels(left.misfit):.0f} dB of the power is left over. "
            "Check the noise, the positions, the probe and the time convention.",
            topic="stray radiation",
        )

    def _nearest_plane(self) -> float:
        return min(np.pi / 5, nearest(self.readings.receivers, self.box))

    def _fitted(self, front: float) -> BoxCurrents:
        box = self.box.copy()
        box[:, 2] = min(box[0, 2], front), front
        return BoxCurrents.fitted(self._reduction.reduced, box, self.least)

    @cached_property
    def location(self) -> Location:
        return Location.of_box(self.box / self.k)

    @cached_property
    def surroundings(self) -> Location:
        from swepwe.inversion.cables import nearby_radiators

        receivers, values, *_ = self.readings
        place = nearby_radiators(receivers, values, self.origin, self.location, 2 * np.pi / self.k)
        return place.beside(self.range_errors.strays)

    @property
    def located(self) -> Location:
        place = self.surroundings
        return replace(place, box=body_in(self.box) / self.k) if place.box == self.location.box else place

    @property
    def corrected(self) -> Sampled:
        """The measurement without the range's errors. Samples get the probe's true places, and a grid keeps its own."""
        if not self.range_errors.found and not self.range_errors.strays:
            return self._source
        samples, (receivers, read, _, rows) = as_samples(self._source), self.readings
        values, positions, near = samples.values.copy(), samples.positions.copy(), ~receivers.far
        if samples is not self._source and (receivers.places != self._nominal).any():
            currents = self.currents(gap=np.inf)
            nominal, true = (
                each.forward(currents.places, currents.moments[..., None])[:, 0]
                for each in (replace(receivers, places=self._nominal), receivers)
            )
            read = read + nominal - true
        values[rows] = read * self.scale * np.where(near, self.k, 1) / receivers.gains
        positions[rows[near]] = receivers.places[near] / self.k
        if samples is self._source:
            return replace(samples, values=values, positions=positions, parts=None)
        return with_values(self._source, values)
