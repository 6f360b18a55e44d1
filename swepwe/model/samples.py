"""Readings of a probe at any places."""

from dataclasses import replace
from typing import Self

import numpy as np

from swepwe.base.messages import SwepweError
from swepwe.base.units import Array
from swepwe.model.base import DataSet, array, data_set

_PARALLEL = 1e-3  # the sine of the angle, which covers vectors that are printed to four digits


def towards_origin(positions: Array) -> Array:
    """The default boresights. At the origin itself the probe looks along -z."""
    distances = np.linalg.norm(positions, axis=1, keepdims=True)
    return np.where(distances > 0, -positions / np.where(distances > 0, distances, 1), [0, 0, -1.0])


def are_parallel(first: Array, second: Array) -> Array:
    """For each row of two arrays of unit vectors."""
    return np.linalg.norm(np.cross(first, second), axis=1) < _PARALLEL


@data_set
class Samples(DataSet):
    """A row for each reading, in the order in which they were taken.

    The probe's origin is at `positions`, its x axis along `polarisations` and its beam along `boresights`; both are
    unit vectors. With no probe a reading is E·p. Where `far` is 1 the position is a unit vector, and the reading is
    r·E·exp(-ikr)·p in that direction. `parts` counts the measurements that were joined, from 0.
    """

    kind = "samples"

    positions: Array = array("m", "count", 3)
    polarisations: Array = array("1", "count", 3)
    boresights: Array = array("1", "count", 3)
    values: Array = array("V/m", "count", dtype=complex)
    far: Array | None = array("1", "count", dtype=int, default=None)
    parts: Array | None = array("1", "count", dtype=int, default=None)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in "polarisations", "boresights":
            if abs(np.linalg.norm(getattr(self, name), axis=1) - 1).max() > 1e-6:
                raise SwepweError(f"the {name} of samples must be unit vectors.")
        if self.far is not None and not np.isin(self.far, (0, 1)).all():
            raise SwepweError("far of the samples must be 0 or 1.")
        if abs(np.linalg.norm(self.positions[self.is_far], axis=1) - 1).max(initial=0) > 1e-6:
            raise SwepweError("the positions of samples in the far field must be unit vectors.")
        if self.parts is not None and self.parts.min() < 0:
            raise SwepweError("the parts of samples count from 0.")

    @property
    def is_far(self) -> Array:
        return np.zeros(self.values.size, bool) if self.far is None else self.far > 0

    @property
    def part_numbers(self) -> Array:
        return np.zeros(self.values.size, int) if self.parts is None else self.parts

    def only(self, rows: Array) -> Self:
        """The readings with these indices, or under this mask."""
        names = "positions", "polarisations", "boresights", "values", "far", "parts"
        return replace(self, **{name: value[rows] for name in names if (value := getattr(self, name)) is not None})

    def pieces(self) -> list[tuple[int, Self]]:
        """Each part's number and readings. A part with both near and far readings gives two."""
        keys = 2 * self.part_numbers + self.is_far
        return [(int(key) // 2, self.only(keys == key)) for key in np.unique(keys)]
