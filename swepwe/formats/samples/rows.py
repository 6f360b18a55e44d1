"""What the tables of samples share: their limit, their sets, their lengths and their values."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from swepwe.base.limits import MAX_SAMPLES, check_samples
from swepwe.base.messages import about
from swepwe.base.units import C0, LENGTH_UNITS, Array, Length
from swepwe.formats.convention import TimeConvention
from swepwe.formats.text.components import component
from swepwe.formats.text.decoding import Text
from swepwe.formats.text.frequencies import Frequencies, distinct_labels, settle_frequencies
from swepwe.formats.text.header import Header
from swepwe.formats.text.lengths import likely_unit
from swepwe.formats.text.rows import find_rows
from swepwe.formats.text.sets import sets_of
from swepwe.formats.text.table import Table

TIMES = r"t|time|timestamp|date"  # the order of the rows says the same


class Given(NamedTuple):
    """The user's options."""

    frequency: Frequencies = None
    distance: float | Length | None = None
    unit: str | None = None
    time_convention: TimeConvention = "+jwt"


class Group(NamedTuple):
    rows: Array  # in the order of the file
    identity: dict[str, Any]


def owners(header: Header) -> set[str]:
    """The names of the columns, with `ez_re` and `ez_im` as `ez`."""
    return {name.split("_")[0] for name in header.names}


def check_length(text: Text, header: Header, known: Sequence[str], each: int = 1) -> None:
    """Before any number is parsed, where no other column and no note could divide the rows into sets."""
    if len(text.lines) * each > MAX_SAMPLES and owners(header) <= {*known, "", "time"}:
        rows, notes = find_rows(text, header)
        with about(text.name):
            check_samples(each * len(rows) if len(notes) == 1 else 0)


def groups_of(table: Table, coordinates: Sequence[str], frequency: Frequencies, each: int = 1) -> list[Group]:
    """`each` is the number of readings in a row."""
    sets = sets_of(table, coordinates)
    with about(table.text.name):
        check_samples(each * max(found.rows.size for found in sets))
    frequencies = settle_frequencies(table.text, [found.frequency for found in sets], frequency)
    labels = distinct_labels(frequencies, "set", [found.label for found in sets])
    return [
        Group(found.rows, {"frequency": hertz, "label": label})
        for found, hertz, label in zip(sets, frequencies, labels, strict=True)
    ]


def metres(
    table: Table, names: Sequence[str], groups: Sequence[Group], unit: str | None, step: Callable[[], float]
) -> Array:
    """These columns as `[row, name]`. `step` is the spacing in the file's own numbers, which may betray millimetres."""
    wavelengths = np.empty(table.rows.size)
    for rows, identity in groups:
        wavelengths[rows] = C0 / identity["frequency"]
    bare = LENGTH_UNITS[unit or likely_unit(table, names, step, C0 / wavelengths.min(), names)]

    def scale(written: str) -> Array | float:
        return bare if not written else 1.0 if written in LENGTH_UNITS else wavelengths

    return np.column_stack([table.lengths(name, 1.0) * scale(table.titles[name].unit) for name in names])


def readings(table: Table, name: str) -> Array | None:
    """As `component`."""
    found = [column for column in table.titles if column.split("_")[0] == name]
    if found and all(column.endswith(("_mag", "_db")) for column in found):
        raise table.text.error(
            f"{table.listing(found)} has no phase beside it, and samples with only a magnitude are not supported yet. "
            "Export the phase too, or the real and imaginary parts.",
            table.header,
        )
    return component(table, name)


def refuse_rows(table: Table, wrong: Array, cause: str) -> None:
    """Name the first of the rows that are `wrong`."""
    if count := np.unique(table.rows[wrong]).size:
        more = f" {count} rows are like this." * (count > 1)
        raise table.text.error(cause + more, int(table.rows[wrong].min()))
