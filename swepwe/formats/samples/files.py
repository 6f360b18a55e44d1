"""Any file of samples."""

from pathlib import Path

from swepwe.base.messages import SwepweError, check_choice
from swepwe.base.units import LENGTH_UNITS
from swepwe.formats import hdf5
from swepwe.formats.readers import reader_for
from swepwe.formats.samples.rows import Given
from swepwe.formats.samples.table import read_poses
from swepwe.formats.text.decoding import HDF5_SIGNATURE, Text, read_text
from swepwe.model.samples import Samples


def load_samples(text: Text, given: Given) -> list[Samples]:
    """The readings in a table of poses or of a cylinder, in the order of its rows."""
    check_choice("unit", given.unit or "m", filter(None, LENGTH_UNITS))
    sets: list[Samples] = reader_for(text, "samples").module.read(text, given)
    return sets


def load_poses(path: Path, frequency: float) -> Samples:
    """The set nearest to this frequency, from a swepwe file of samples or from a table that may have no readings."""
    with path.open("rb") as stream:
        ours = stream.read(len(HDF5_SIGNATURE)) == HDF5_SIGNATURE
    sets = hdf5.read(path).sets if ours else read_poses(read_text(path), frequency)
    if not isinstance(sets[0], Samples):
        raise SwepweError(f"{path}: it holds {sets[0].kind} data. Make samples of it with `swepwe load --join`.")
    return min(sets, key=lambda poses: abs(poses.frequency - frequency))
