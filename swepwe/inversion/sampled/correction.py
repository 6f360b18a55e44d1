"""Readings without the range's errors, and the box of their antenna. Lengths are in radians."""

from dataclasses import replace

import numpy as np

from swepwe.base.messages import Progress, counted
from swepwe.base.units import Array, power_of
from swepwe.inversion.antenna import Radiator
from swepwe.inversion.box_fit import MARGIN, vagueness
from swepwe.inversion.range_errors import strays
from swepwe.inversion.range_errors.marks import JOIN, Evidence
from swepwe.inversion.range_errors.selection import SETTLED, Found, RangeErrors, jitter_of, select, without
from swepwe.inversion.sampled.marks import Acquisition
from swepwe.inversion.sampled.readings import Readings
from swepwe.inversion.sampled.reduction import Leftover, Reduction
from swepwe.inversion.sampled.search import find_box, focus, nearest
from swepwe.inversion.sources.box import LARGE, Lattice, distances, half_surface
from swepwe.scanning.readings import Sampled

_PASSES = 4
_ROOM = 2 * np.pi * np.array([[-0.25, -0.25, -0.2], [0.25, 0.25, 0.08]])  # round the box, for its weakest parts
_LEEWAY = np.array([[-1, -1, -2], [1, 1, 1]])  # round a guess: so many times a wavelength and a quarter of its width
_STRAY_REACH, _STRAY_PITCH, _STRAY_ROWS = 5 * 2 * np.pi, 0.42 * 2 * np.pi, 200


class Correction:
    """Each pass finds the box, and then the errors that currents in it leave. `guess` is a box that is about right.

    `tolerance` is the share of the power that the readings' reduction may lose.
    """

    def __init__(
        self, source: Sampled, readings: Readings, guess: Array | None, tolerance: float, progress: Progress | None
    ) -> None:
        self.readings, self.errors, self._k = readings, RangeErrors(), source.k
        self.stray = np.zeros_like(readings.values)  # what has been removed of them
        self._acquisition, self._tolerance = Acquisition(source, readings), tolerance
        self._bounds = None if guess is None else guess + _LEEWAY * (2 * np.pi + np.ptp(guess[:, :2], axis=0).max() / 4)
        self._place(guess)
        if readings.parts.any():
            self._join()
        for _ in counted(range(_PASSES), progress):
            if not self._correct():
                break
            self._place(self.box)
        self.errors.jitter = jitter_of(self.left.field, self.left.residual)

    def _place(self, guess: Array | None) -> None:
        self.box = find_box(self.readings, guess, self._bounds)
        self.reduction = Reduction(self.readings, self._roomy(), self._tolerance)
        self.left = Leftover(self.reduction, self.readings.values, self.box)

    def _roomy(self) -> Array:
        """The box with as much room round it as keeps it half as far from the probes."""
        receivers, wider = self.readings.receivers, self.box.copy()
        least = nearest(receivers, self.box) / 2
        room = MARGIN if half_surface(self.box) > LARGE else _ROOM
        for face, step in np.ndenumerate(room + vagueness(self.box)):
            for share in 1, 0.5, 0.25, 0.1, 0:
                wider[face] = self.box[face] + share * step
                if nearest(receivers, wider) >= least:
                    break
        return wider

    def _join(self) -> None:
        """The parts' gains may be anything, so they are found before the small errors are."""
        given, gains = self.readings, np.ones(self.readings.parts.max() + 1, complex)
        for _ in range(5):
            change = self.left.joining_gains(given.parts)
            gains *= change
            self.readings = given._replace(values=given.values * gains[given.parts])
            self.left = Leftover(self.reduction, self.readings.values, self.box)
            if abs(change - 1).max() < 0.02:
                break
        marks = self._acquisition.part_gains(given.values)
        self.errors.add([Found(mark, -np.log(gain)) for mark, gain in zip(marks, gains[1:], strict=True)])

    def _correct(self) -> bool:
        """Remove the errors that show, unless that would change nearly nothing."""
        left, errors, (receivers, read, *_) = self.left, self.errors, self.readings
        data = left.whiten(read[:, None])[:, 0]
        marks = self._acquisition.marks(
            left.field, left.slopes, Evidence(left.residual, data, left.whiten), errors.marks
        )
        columns, values = left.whiten(np.column_stack([mark.change for mark in marks])), read
        if stray := self._stray(data, columns):
            data, values = data - left.whiten(stray[0][:, None])[:, 0], values - stray[0]
            errors.strays.append(stray[1])
            self.stray = self.stray + stray[0]
        known = [*errors.found, *(mark.name for mark in marks if mark.kind == JOIN)]
        found, errors.visible = select(marks, columns, data, known, has_noise=left.has_noise)
        errors.hidden = {mark.name for mark in marks} - errors.visible
        shifts = sum((size.real * mark.shift for mark, size in found if mark.shift is not None), np.zeros(3))
        # In the far field a shift of the probe is only a phase.
        values = without(values, found) * np.exp(-1j * receivers.far * (receivers.places * shifts).sum(axis=1))
        change = power_of(values - read) + power_of((left.slopes * shifts).sum(axis=1))
        if not stray and change < SETTLED * power_of(read):
            return False
        errors.add(found)
        moved = replace(receivers, places=receivers.places + shifts * ~receivers.far[:, None])
        self.readings = self.readings._replace(receivers=moved, values=values)
        return True

    def _stray(self, data: Array, others: Array) -> tuple[Array, Radiator] | None:
        """Its readings, and what it is."""
        left, (receivers, values, *_) = self.left, self.readings
        if left.misfit < strays.FAINTEST or len(self.errors.strays) == strays.MOST:
            return None
        rows = np.random.default_rng(0).permutation(len(values))[:_STRAY_ROWS]
        places = Lattice.filling(self.box.mean(axis=0) + _STRAY_REACH * np.array([[-1], [1]]), _STRAY_PITCH).places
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
        if not strays.FAINTEST < level < strays.STRONGEST or nearest(receivers, points.places[[0, 0]]) < np.pi:
            return None
        return field, Radiator.at(points.places[0] / self._k, level)
