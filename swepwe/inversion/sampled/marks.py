"""The range errors that a list of readings may hold, from the order and the way in which they were taken."""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from swepwe.base.geometry import unit_vectors
from swepwe.base.units import Array, show_length, show_place
from swepwe.inversion.range_errors.marks import (
    BACKLASH,
    JOIN,
    POSITIONER,
    Evidence,
    Mark,
    gain_mark,
    receiver_marks,
    step_marks,
)
from swepwe.inversion.sampled.readings import Readings
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan
from swepwe.scanning.poses import distinct_places
from swepwe.scanning.readings import Sampled

_LEAST_SHIFT = 0.02  # radians, which is λ/300


class Acquisition:
    """A grid may have been scanned along either axis, so both orders are tried. Samples are in the order of time."""

    def __init__(self, source: Sampled, readings: Readings) -> None:
        self._source, self._readings, self._places = source, readings, readings.receivers.places
        self._shape = () if isinstance(source, Samples) else source.E.shape[1:]
        self._index = np.unravel_index(readings.rows, source.E.shape) if not isinstance(source, Samples) else ()

    @cached_property
    def _times(self) -> dict[str, Array]:
        if len(self._shape) == 2:
            (_, row, column), (rows, columns) = self._index, self._shape
            by_rows, by_columns = (row * columns + column) / (rows * columns), (column * rows + row) / (rows * columns)
            if isinstance(self._source, Scan):
                return {"along y": by_rows, "along x": by_columns}
            return {"along φ": by_columns, "along θ": by_rows}
        order, parts = self._index[1] if self._index else self._readings.rows, self._readings.parts
        names = [f"through file {part + 1}" if parts.any() else "through the scan" for part in np.unique(parts)]
        return {
            name: (parts == part) * (order - order[parts == part].min()) / max(np.ptp(order[parts == part]), 1)
            for part, name in enumerate(names)
        }

    @cached_property
    def _second(self) -> Array | None:
        """The readings of the second channel: in a list, the later of two at one place."""
        if self._index:
            return self._index[0] > 0 if np.ptp(self._index[0]) else None
        places, index = distinct_places(np.column_stack([self._places, self._readings.parts]))
        second = np.ones(index.size, bool)
        second[np.unique(index, return_index=True)[1]] = False
        return second if 0.9 < second.sum() / len(places) <= 1 else None

    def _where(self, row: int) -> str:
        source = self._source
        if isinstance(source, Pattern):
            place = tuple(index[row] for index in self._index[1:])
            return f"θ = {source.theta[place]:g}°, φ = {source.phi[place]:g}°"
        if isinstance(source, Scan):
            return show_place(self._places[row] / source.k, source.wavelength)
        return f"reading {self._readings.rows[row] + 1}"

    def marks(self, field: Array, slopes: Array, left: Evidence, known: Iterable[Mark]) -> list[Mark]:
        """From the fitted `field` at the readings, and its `slopes[reading, 3]` under a shift of the probe."""
        marks = [*receiver_marks(field, self._times, self._second)]
        marks += step_marks(field, left, self._times, self._where, known)
        for kind, name, shift, text in self._shifts():

            def describe(size: complex, text: str = text) -> str:
                return text.format(show_length(float(f"{abs(size) / self._source.k:.2g}"), self._source.wavelength))

            marks.append(Mark(kind, name, (slopes * shift).sum(axis=1), describe, _LEAST_SHIFT, shift=shift))
        return [*marks, *self.part_gains(field)]

    def part_gains(self, field: Array) -> Iterator[Mark]:
        for part in np.unique(self._readings.parts)[1:]:
            own = (self._readings.parts == part).astype(float)
            yield gain_mark(JOIN, f"gain {part}", field, own, f"a gain of {{}} in file {part + 1}")

    def _shifts(self) -> Iterator[tuple[str, str, Array, str]]:
        x, y, z = np.eye(3)
        if len(self._shape) != 2:
            yield BACKLASH, "backlash", self._travel(), "a backlash of ±{} along the probe's way"
        elif isinstance(self._source, Scan):
            rows, columns = ((-1.0) ** index[:, None] for index in self._index[1:])
            yield BACKLASH, "backlash x", rows * x, "a backlash that shifts the rows by ±{} along x in turn"
            yield BACKLASH, "backlash y", columns * y, "a backlash that shifts the columns by ±{} along y in turn"
            yield POSITIONER, "sway x", rows * z, "a distance that changes by ±{} from row to row"
            yield POSITIONER, "sway y", columns * z, "a distance that changes by ±{} from column to column"
        elif isinstance(self._source, Pattern):
            rings, cuts = ((-1.0) ** index[:, None] for index in self._index[1:])
            theta, phi = (np.radians(each[self._index[1:]]) for each in (self._source.theta, self._source.phi))
            _, polar, azimuthal = (each.T for each in unit_vectors(np.sin(theta), np.cos(theta), phi))
            yield BACKLASH, "backlash θ", cuts * polar, "a backlash of ±{} along θ, at the probe"
            yield BACKLASH, "backlash φ", rings * azimuthal * np.sin(theta)[:, None], "a backlash of ±{} along φ"
            yield POSITIONER, "zero θ", polar, "a zero of θ that is {} off, at the probe"
        for axis, way in zip("xyz", np.eye(3), strict=True):
            if isinstance(self._source, Scan) and self._second is not None and axis != "z":
                text = f"a probe that moves by {{}} along {axis} when it is turned"
                yield POSITIONER, f"turn {axis}", self._second[:, None] * way, text
            for part in np.unique(self._readings.parts)[1:]:
                shift = (self._readings.parts == part)[:, None] * way
                yield JOIN, f"shift {part} {axis}", shift, f"a shift of {{}} along {axis} in file {part + 1}"

    def _travel(self) -> Array:
        """The way in which the probe was moving: from the place before, or else to the next."""
        moved = np.append(True, np.diff(self._places, axis=0).any(axis=1))
        steps = np.diff(self._places[moved], axis=0)
        steps /= np.linalg.norm(steps, axis=1, keepdims=True)
        into, out = np.vstack([steps[:1], steps]), np.vstack([steps, steps[-1:]])
        # At the start of a row the probe has come from the row before, and it leaves as it will go on.
        goes_on = (out * np.vstack([out[1:], out[-1:]])).sum(axis=1, keepdims=True) > 0.7
        return np.where(goes_on, out, into)[np.cumsum(moved) - 1] * ~self._readings.receivers.far[:, None]
