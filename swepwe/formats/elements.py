"""The table of an array's elements: where they are, and how they should be driven."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from swepwe.base.messages import SwepweError
from swepwe.base.units import Array, Length, parse_length
from swepwe.formats.convention import TimeConvention, across_border
from swepwe.formats.text.components import amplitude, component, phase
from swepwe.formats.text.decoding import FilePath, Text, read_text
from swepwe.formats.text.header import find_header
from swepwe.formats.text.table import Table, read_table
from swepwe.formats.text.table_writer import from_text
from swepwe.formats.text.titles import UNNAMED

_OUR_RESULTS = r"status|drive.*|(amplitude|phase)(uncertainty|deviation)"


class Elements(NamedTuple):
    """In the file's order."""

    positions: Array  # [count, 3] in metres
    weights: Array  # nominal, in exp(-iωt)
    turns: Array  # degrees about z; zeros if the file has none


class Grid(NamedTuple):
    columns: int
    rows: int
    dx: Length
    dy: Length


def parse_elements(text: str) -> Path | Grid:
    if not text.lower().startswith("grid:"):
        return Path(text)
    words = [word.strip() for word in text[5:].split(",")]
    if len(words) not in (3, 4) or not all(word.isdecimal() and 0 < int(word) < 5000 for word in words[:2]):
        raise SwepweError(f"{text!r} is not a grid. Write it as grid:NX,NY,DX[,DY], like grid:8,8,0.6wl.")
    dx, dy = parse_length(words[2]), parse_length(words[-1])
    if min(dx.value, dy.value) <= 0:
        raise SwepweError(f"the spacings of {text!r} must be above zero.")
    return Grid(int(words[0]), int(words[1]), dx, dy)


def open_elements(name: FilePath | Grid, wavelength: float, convention: TimeConvention) -> Elements:
    if not isinstance(name, Grid):
        return read_elements(read_text(name), wavelength, convention)
    return grid_elements(name.columns, name.rows, name.dx.metres(wavelength), name.dy.metres(wavelength))


def grid_elements(columns: int, rows: int, dx: float, dy: float) -> Elements:
    """A uniform array about the origin, row after row from the lowest x and y."""
    x, y = np.meshgrid((np.arange(columns) - (columns - 1) / 2) * dx, (np.arange(rows) - (rows - 1) / 2) * dy)
    return Elements(
        np.column_stack([x.ravel(), y.ravel(), np.zeros(x.size)]), np.ones(x.size, complex), np.zeros(x.size)
    )


def read_weights(text: Text, convention: TimeConvention = "+jwt") -> tuple[Array, list[str] | None]:
    """A weight for each set, and the sets' names if the table has them. An elements file serves too."""
    parts = ("db", "mag", "re", "deg")
    wanted = next(([name] for part in parts if find_header(text, [name := f"{UNNAMED}_{part}"])), ["x", "y"])
    table = read_table(text, wanted)
    names = list(map(from_text, table.words("set").tolist())) if "set" in table else None
    weights = across_border(_weights(table), convention)
    table.name_unused(f"[xyz]|turn|{_OUR_RESULTS}")
    return weights, names


def read_elements(text: Text, wavelength: float, convention: TimeConvention = "+jwt") -> Elements:
    table = read_table(text)
    zeros = np.zeros(table.rows.size)
    x, y = table.lengths("x", wavelength), table.lengths("y", wavelength)
    positions = np.column_stack([x, y, table.lengths("z", wavelength) if "z" in table else zeros])
    first = np.unique(positions, axis=0, return_index=True)[1]
    if (repeated := np.setdiff1d(np.arange(len(positions)), first)).size:
        raise text.error("this position stands twice. List each element once.", table.rows[repeated[0]])
    weights = across_border(_weights(table), convention)
    turns = phase(table, "turn") if "turn" in table else zeros
    table.name_unused(_OUR_RESULTS)
    return Elements(positions, weights, turns)


def _weights(table: Table) -> Array:
    """Amplitude and phase are each optional."""
    linear, angle = f"{UNNAMED}_mag", f"{UNNAMED}_deg"
    if (f"{UNNAMED}_re" in table or f"{UNNAMED}_im" in table) and (weights := component(table, UNNAMED)) is not None:
        return weights
    if linear in table and not table.titles[linear].unit and "lin" not in table.titles[linear].written.lower():
        raise table.text.error(
            f"{table.listing([linear])} may be linear or in dB. Name it amplitude_db, or amplitude (linear).",
            table.header,
        )
    size = amplitude(table, UNNAMED)
    degrees = phase(table, angle) if angle in table else np.zeros(table.rows.size)
    return (1 if size is None else size) * np.exp(1j * np.radians(degrees))
