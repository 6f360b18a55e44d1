"""What every way of finding an antenna gives: its place, and the waves on a plane before it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from swepwe.base.units import Array, decibels, show_place
from swepwe.model.spectrum import Spectrum

LEAST_ERROR_DB = -45.0
"""Of the power. A range's errors are partly smooth, and the data cannot show those. With less assumed, a
measured 18 GHz horn grew stripes."""


@dataclass(frozen=True)
class Radiator:
    """A source apart from the antenna, with its power against the antenna's."""

    x: float
    y: float
    z: float
    level_db: float

    @classmethod
    def at(cls, place: Array, share: float) -> "Radiator":
        x, y, z = place.tolist()
        return cls(x, y, z, float(decibels(share)))

    @property
    def place(self) -> Array:
        return np.array([self.x, self.y, self.z])

    def describe(self, wavelength: float) -> str:
        return f"{self.level_db:.0f} dB at {show_place((self.x, self.y, self.z), wavelength)}"


@dataclass(frozen=True)
class Location:
    """A cylinder about the z direction that holds the antenna, and the lower and upper corner of a `box` that does.

    Lengths are in metres, in the input's frame. By default the box is the one round the cylinder.
    """

    centre: tuple[float, float, float]
    radius: float
    front: float
    back: float
    others: tuple[Radiator, ...] = ()
    box: tuple[tuple[float, ...], ...] = ()

    def __post_init__(self) -> None:
        (x, y, _), radius = self.centre, self.radius
        box = self.box if len(self.box) else ((x - radius, y - radius, self.back), (x + radius, y + radius, self.front))
        object.__setattr__(self, "box", tuple(tuple(map(float, corner)) for corner in box))

    def beside(self, others: Sequence[Radiator], apart: float = 0.0) -> "Location":
        """With those that lie `apart` from its own, the strongest first."""
        fresh = [each for each in others if all(math.dist(each.place, own.place) >= apart for own in self.others)]
        return replace(self, others=tuple(sorted([*self.others, *fresh], key=lambda other: -other.level_db)))

    @classmethod
    def of_box(cls, box: Array, others: tuple[Radiator, ...] = ()) -> "Location":
        """The cylinder is that which a round antenna would fill, widened halfway to the box's corners."""
        (x, y, z), half = box.mean(axis=0).tolist(), (box[1, :2] - box[0, :2]) / 2
        radius = (float(half.max()) + math.hypot(*half)) / 2
        return cls((x, y, z), radius, float(box[1, 2]), float(box[0, 2]), others, tuple(map(tuple, box)))


class Estimate(NamedTuple):
    """The waves that give the best field on one plane."""

    spectrum: Spectrum  # with its origin at `origin`
    origin: tuple[float, float, float]
    error: Callable[[Array, Array, Array], Array]
    """From the grid's axes x and y in the input's frame, and E `[3, y, x]` on it, to the RMS error `[y, x]`."""


class Antenna(Protocol):
    """An antenna as one measurement shows it."""

    @property
    def location(self) -> Location: ...

    def estimate(self, z: float) -> Estimate:
        """For the plane at height z. A plane behind the sources gets the visible region, and a report."""
