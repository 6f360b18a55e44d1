"""What every way of finding an antenna gives: its place, and the waves on a plane before it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from swepwe.base.units import Array, show_place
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
