"""A table with a row for each reading: the probe's position, its x axis, perhaps its boresight, and the value."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from swepwe.base.messages import report, warn
from swepwe.base.units import LENGTH_UNITS, Array
from swepwe.formats.convention import TimeConvention, across_border
from swepwe.formats.samples.rows import (
    TIMES,
    Given,
    Group,
    check_length,
    groups_of,
    metres,
    owners,
    readings,
    refuse_rows,
)
from swepwe.formats.text.components import check_field
from swepwe.formats.text.decoding import Text
from swepwe.formats.text.header import Header, find_header
from swepwe.formats.text.table import Table, read_table
from swepwe.formats.text.titles import UNNAMED
from swepwe.model.samples import Samples, are_parallel, towards_origin

_POSITION, _AXIS = ("x", "y", "z"), ("px", "py", "pz")
_BORESIGHT = ("ax", "ay", "azimuth")  # the title az is read as an azimuth in every table
_MARKS = ("far", "part")
# With one of these the table is a scan or a pattern, whatever else it lists.
_COMPONENTS = {"ex", "ey", "co", "cross", "etheta", "ephi", "eazimuth", "eelevation"}


def _header(text: Text) -> Header | None:
    return find_header(text, (*_POSITION, *_AXIS))


def recognises(text: Text) -> bool:
    header = _header(text)
    return header is not None and not owners(header) & _COMPONENTS


def read(text: Text, given: Given) -> list[Samples]:
    if given.distance is not None:
        warn("--distance does not apply to a table of samples, which has its own positions, and is ignored.")
    table = _table(text)
    if (values := readings(table, UNNAMED)) is None:
        raise text.error(
            f"no readings: it takes the columns re and im, or db and deg. The columns are: {table.listing()}. "
            "If they hold that, say which with --columns, as in 'Amp=db,Phase=deg'.",
            table.header,
        )
    check_field(table, [values])
    sets = _sets(table, across_border(values, given.time_convention), given)
    table.name_unused(TIMES)
    return sets


def read_poses(text: Text, frequency: float) -> list[Samples]:
    """The probe's poses alone, with zeros for values. The table needs neither readings nor a frequency."""
    table = _table(text)
    return _sets(table, np.zeros(table.rows.size), Given(None if "frequency" in table else frequency))


def _table(text: Text) -> Table:
    if header := _header(text):
        check_length(text, header, (*_POSITION, *_AXIS, *_BORESIGHT, *_MARKS, UNNAMED))
    return read_table(text, (*_POSITION, *_AXIS))


def _sets(table: Table, values: Array, given: Given) -> list[Samples]:
    axes, boresights = _unit_vectors(table, _AXIS, "the probe's x axis, px, py, pz,"), _boresights(table)
    far, parts = (_counts(table, name) for name in _MARKS)
    refuse_rows(table, far > 1, "the column far is 1 for a reading in the far field, and otherwise 0.")
    pose = [name for name in (*_POSITION, *_AXIS, *_BORESIGHT, *_MARKS) if name in table.used or name in _POSITION]
    groups = groups_of(table, pose, given.frequency)
    positions = metres(table, _POSITION, groups, given.unit, lambda: _spacing(table, groups[0], far))
    refuse_rows(table, (far > 0) & ~positions.any(axis=1), "a reading in the far field needs a direction in x, y, z.")
    positions[far > 0] = -towards_origin(positions[far > 0])
    if boresights is None:
        report("no columns ax, ay, az: the probe points at the origin")
        boresights = towards_origin(positions)
    else:
        refuse_rows(
            table,
            are_parallel(axes, boresights),
            "the probe's x axis, px, py, pz, is parallel to its boresight, ax, ay, az. It must lie across it.",
        )
    return [
        Samples(
            positions[rows],
            axes[rows],
            boresights[rows],
            values[rows],
            far[rows] if far[rows].any() else None,
            np.unique(parts[rows], return_inverse=True)[1] if np.ptp(parts[rows]) else None,
            **identity,
        )
        for rows, identity in groups
    ]


def _boresights(table: Table) -> Array | None:
    if "ax" not in table and "ay" not in table:
        return None
    if not all(name in table for name in _BORESIGHT):
        raise table.text.error("a boresight needs all of the columns ax, ay and az.", table.header)
    return _unit_vectors(table, _BORESIGHT, "the probe's boresight, ax, ay, az,")


def _unit_vectors(table: Table, names: Sequence[str], what: str) -> Array:
    vectors = np.column_stack([table.numbers(name, LENGTH_UNITS) for name in names])
    lengths = np.linalg.norm(vectors, axis=1)
    refuse_rows(table, lengths < 1e-100, f"{what} is zero, and so has no direction.")
    return vectors / lengths[:, None]


def _counts(table: Table, name: str) -> Array:
    if name not in table:
        return np.zeros(table.rows.size, int)
    numbers = table.numbers(name)
    wrong = (numbers % 1 != 0) | (numbers < 0) | (numbers > 2**31)
    refuse_rows(table, wrong, f"the column {name} must hold whole numbers from 0 up.")
    return numbers.astype(int)


def _spacing(table: Table, group: Group, far: Array) -> float:
    """As if the positions covered a surface evenly."""
    near = group.rows[far[group.rows] == 0]
    return max(np.ptp(table.numbers(name)[near]) for name in _POSITION) / math.sqrt(near.size) if near.size else 0.0


def columns_of(sets: Sequence[Samples], convention: TimeConvention) -> list[dict[str, Any]]:
    """The same columns for each set, such that `read` takes them back."""
    radial = [are_parallel(data.polarisations, data.boresights) for data in sets]
    # A boresight along p is refused where it is given, though not where it is the default.
    implied = any(map(np.any, radial)) and all(
        np.allclose(data.boresights, towards_origin(data.positions), rtol=0, atol=1e-12) for data in sets
    )
    marked = any(data.far is not None for data in sets), any(data.parts is not None for data in sets)
    tables = []
    for data, along in zip(sets, radial, strict=True):
        columns = dict(zip((*_POSITION, *_AXIS), np.hstack([data.positions, data.polarisations]).T, strict=True))
        if not implied:
            columns |= dict(zip(("ax", "ay", "az"), _across(data, along).T, strict=True))
        values = across_border(data.values, convention)
        marks = zip(_MARKS, (data.is_far.astype(int), data.part_numbers), marked, strict=True)
        tables.append(
            columns | {"re": values.real, "im": values.imag} | {name: mark for name, mark, used in marks if used}
        )
    return tables


def _across(data: Samples, along: Array) -> Array:
    """The boresights, with those that lie `along` p turned across it."""
    if not along.any():
        return data.boresights
    warn(
        f"{along.sum()} readings have p along their boresight, which a table cannot state. They are written with a "
        "boresight across p; without a probe that changes nothing."
    )
    other = np.cross(data.polarisations, np.eye(3)[abs(data.polarisations).argmin(axis=1)])
    return np.where(along[:, None], other / np.linalg.norm(other, axis=1, keepdims=True), data.boresights)
