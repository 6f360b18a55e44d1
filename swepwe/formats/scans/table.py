"""Planar and line scans in tables."""

import numpy as np

from swepwe.base.units import C0, LENGTH_UNITS, Array
from swepwe.formats.scans.grid import Points
from swepwe.formats.text.components import check_field, component, has, pair
from swepwe.formats.text.decoding import Text
from swepwe.formats.text.frequencies import in_unit_of
from swepwe.formats.text.header import find_header
from swepwe.formats.text.lengths import likely_unit
from swepwe.formats.text.sets import sets_of
from swepwe.formats.text.table import Table, read_table
from swepwe.formats.text.titles import UNNAMED

NEEDLESS = r"ez(_\w+)?|h[xyz]\w*|error"  # Ex and Ey on a plane decide the rest of the field


def _coordinates(text: Text) -> tuple[str, ...] | None:
    return next((names for names in (("x", "y"), ("x",), ("y",)) if find_header(text, names)), None)


def recognises(text: Text) -> bool:
    return _coordinates(text) is not None


def read(text: Text, unit: str | None, frequency: float | None) -> list[Points]:
    """A volume gives a set for each z."""
    coordinates = _coordinates(text) or ()
    table = read_table(text, coordinates)
    components = _components(table)
    groups = sets_of(table, coordinates)
    known = in_unit_of([group.frequency for group in groups], frequency) or [frequency or 0.0] * len(groups)
    highest = frequency or max(group.frequency or 0 for group in groups)
    bare = LENGTH_UNITS[unit or likely_unit(table, coordinates, lambda: _step(table, coordinates), highest)]
    # Each column is read once. Only lengths in wavelengths differ from set to set.
    in_waves = {axis for axis in "xyz" if axis in table and table.titles[axis].unit not in LENGTH_UNITS}
    lengths = {
        axis: table.lengths(axis, 1.0 if highest else None) * (1 if table.titles[axis].unit else bare)
        for axis in "xyz"
        if axis in table
    }
    sets = []
    for (rows, stated, label), hertz in zip(groups, known, strict=True):
        wavelength = C0 / (hertz or stated or highest or C0)
        x, y, z = (
            lengths[axis][rows] * (wavelength if axis in in_waves else 1) if axis in table else np.zeros(rows.size)
            for axis in "xyz"
        )
        held = {axis: column[rows] for axis, column in components.items()}
        sets.append(Points(x, y, z if "z" in table else None, held, table.rows[rows], stated, label=label))
    table.name_unused(NEEDLESS)
    return sets


def _components(table: Table) -> dict[str, Array]:
    """A co-polar channel, or one with no name, is Ex."""
    names = next((names for names in (("ex", "ey"), ("co", "cross"), (UNNAMED,)) if has(table, *names)), None)
    if names is None:
        pair(table, "ex", "ey")  # names what is missing
    found = {axis: component(table, name) for axis, name in zip("xy", names or (), strict=False)}
    components = {axis: values for axis, values in found.items() if values is not None}
    check_field(table, components.values())
    return components


def _step(table: Table, coordinates: tuple[str, ...]) -> float:
    places = [table.numbers(axis) for axis in coordinates]
    return float(max(np.ptp(values) / max(np.unique(values).size - 1, 1) for values in places))
