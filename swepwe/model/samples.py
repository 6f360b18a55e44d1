"""Readings of a probe at any places."""

import numpy as np

from swepwe.base.messages import SwepweError
from swepwe.base.units import Array
from swepwe.model.base import DataSet, array, data_set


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
