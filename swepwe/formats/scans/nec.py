"""NEC's near electric fields on planes."""

import numpy as np

from swepwe.base.lattice import distinct
from swepwe.base.messages import report, warn
from swepwe.base.units import Array, show_length
from swepwe.formats.scans.frames import axes_in_words, frame_facing
from swepwe.formats.scans.grid import Points
from swepwe.formats.text import nec
from swepwe.formats.text.decoding import Text

_CARD = "Ask for a plane in front of the antenna, with a card such as NE 0 41 41 1 -8 -8 1 0.4 0.4 0."


def recognises(text: Text) -> bool:
    return nec.holds(text, nec.ELECTRIC) and not all(nec.is_spherical(text))


def read(text: Text, unit: str | None, frequency: float | None) -> list[Points]:
    """One set for each plane of each table, in a frame whose z axis points away from the antenna."""
    tables = nec.near_fields(text)
    flat = [table for table in tables if table.spherical is None]
    for table in flat:
        if np.prod([distinct(values, 1e-9)[0].size for values in table.points]) > table.rows.size:
            raise text.error(
                "these points do not fill a grid in x, y and z. Rows are lost; or they lie on a sphere, which "
                "is read only with NEC's echo of the NE card above it.",
                table.rows[0],
            )
    planes = [(table, *plane) for table in flat for plane in _planes(table.points)]
    if not planes:
        raise text.error(f"its near field is at single points or along lines, and not on a plane. {_CARD}")
    if len(flat) < len(tables):
        report("the file also holds near fields on a spherical grid, which are no part of the scan")
    if lines := [table for table in flat if not _planes(table.points)]:
        warn(f"{text.name}, line {lines[0].rows[0] + 1}: near fields at single points or along lines are left out.")
    antenna = nec.structure(text)
    places = dict.fromkeys((axis, level) for _, axis, level, _ in planes)
    frames = {place: _frame(text, antenna, *place) for place in places}
    sets = []
    for table, axis, level, chosen in planes:
        x, y, z = frames[axis, level] @ table.points[:, chosen]
        field = dict(zip("xy", frames[axis, level] @ table.field[:, chosen], strict=False))
        label = _name(axis, level) * (len(places) > 1)
        sets.append(Points(x, y, z, field, table.rows[chosen], table.frequency, label=label))
    return sets


def _planes(points: Array) -> list[tuple[int, float, Array]]:
    """The normal's axis, the level and the points of each. A volume is cut across its fewest steps, or else z."""
    found = [distinct(values, 1e-9) for values in points]
    if sum(levels.size > 1 for levels, _ in found) < 2:
        return []
    axis = min((2, 0, 1), key=lambda axis: found[axis][0].size)
    levels, index = found[axis]
    return [(axis, round(float(level), 9), np.flatnonzero(index == place)) for place, level in enumerate(levels)]


def _name(axis: int, level: float) -> str:
    return f"{'xyz'[axis]} = {show_length(level)}"


def _frame(text: Text, antenna: Array, axis: int, level: float) -> Array:
    heights = level - antenna[axis]
    if heights.min() < nec.PRINTED and heights.max() > -nec.PRINTED:
        warn(
            f"{text.name}: the plane {_name(axis, level)} passes through the antenna. A scan must have all "
            "sources behind it, so what is found from this one will be wrong."
        )
    frame = frame_facing(axis, 1 if heights.mean() > -nec.PRINTED else -1)
    if frame[2, 2] != 1:
        report(
            f"for the plane {_name(axis, level)} the frame is turned, so that z points away from the antenna: "
            f"x, y and z are NEC's {axes_in_words(frame)}"
        )
    return frame
