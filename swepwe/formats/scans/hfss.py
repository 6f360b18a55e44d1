"""HFSS's near fields: .fld from the fields calculator, and .nfd."""

import re

import numpy as np

from swepwe.base.messages import warn
from swepwe.base.units import LENGTH_UNITS, Array
from swepwe.formats.scans.grid import Points
from swepwe.formats.scans.own_frame import Block, in_own_frame
from swepwe.formats.scans.planes import planes
from swepwe.formats.text.decoding import COMMENT, Text, split_numbers
from swepwe.formats.text.frequencies import stated_frequency

_FLD = re.compile(r"(.*?)\b((?:complex\s+)?(?:vector|scalar))\s+data\s+\"(.*)", re.I)
_NFD = re.compile(r"\W*index\W+x\W+y\W+z\W+ex\W+real\W+imag\W+ey\W+real\W+imag", re.I)
_CORNERS = re.compile(r"min:\s*\[(.*?)\]\s*max:\s*\[(.*?)\]\s*grid\s+size:\s*\[(.*?)\]", re.I)


def _titles(text: Text) -> int | None:
    heads = ((line, text.lines[line][:400]) for line in text.filled[:20].tolist())
    return next((line for line, head in heads if _NFD.match(head) or _FLD.match(head)), None)


def recognises(text: Text) -> bool:
    return _titles(text) is not None


def read(text: Text, unit: str | None, frequency: float | None) -> list[Points]:
    """One set for each frequency and each z."""
    header = _titles(text) or 0
    lines = [
        line
        for line in text.after(header + 1).tolist()
        if (content := text.lines[line].lstrip(" \t,;")) and not COMMENT.match(content)
    ]
    if not lines:
        raise text.error("the file is cut short: its header has no rows after it.", header)
    if titles := _FLD.match(text.lines[header][:400]):
        _check_quantity(text, header, *titles.groups())
        return _read_fld(text, header, np.array(lines), unit)
    return _read_nfd(text, header, lines, LENGTH_UNITS[unit or "m"], frequency)


def _check_quantity(text: Text, header: int, coordinates: str, form: str, quantity: str) -> None:
    quantity = quantity.strip('" \t,;')
    if form.lower().split() != ["complex", "vector"]:
        raise text.error(
            f"it holds {form.lower()} data, {quantity!r}, and not a complex vector. "
            "In the fields calculator, export the quantity E itself.",
            header,
        )
    if re.findall(r"\w+", coordinates.lower()) not in (["x", "y", "z"], []):
        raise text.error(f"its grid is in {coordinates.strip(', ')}. Export on a Cartesian grid.", header)
    if re.search(r"<\s*[a-df-z]\w*x\W", quantity, re.I):
        raise text.error(f"it holds {quantity!r}, not the electric field. Export the quantity E.", header)
    if re.findall(r"\w+", quantity.lower()) not in (["ex", "ey", "ez"], ["smooth", "ex", "ey", "ez"]):
        warn(f"{text.name}: its quantity {quantity!r} is taken as the electric field, in V/m.")


def _read_fld(text: Text, header: int, rows: Array, unit: str | None) -> list[Points]:
    if outside := [row for row in rows if "nan" in text.lines[row].lower()]:
        raise text.error(
            f"{len(outside)} points hold NaN, as HFSS writes inside metal and outside the solved region. "
            "Export a grid that lies in the air.",
            outside[0],
        )
    if len(split_numbers(text.lines[rows[0]]) or ()) == 6:
        raise text.error("the rows have no x, y and z. Export again, with the points included.", rows[0])
    table = text.table(rows, 9, "x, y, z, and Re and Im of Ex, Ey and Ez")
    above = "\n".join(line[:400] for line in text.lines[:header])
    if stated := re.search(r"^\s*unit:\s*\"?(\w+)", above, re.I | re.M):
        unit = stated[1].lower().removesuffix("s").replace("meter", "m")
        if unit not in LENGTH_UNITS:
            raise text.error(f"its unit of length, {stated[1]!r}, is unknown. Export in SI units.")
    table[:, :3] *= LENGTH_UNITS[unit or "m"]
    if corners := _CORNERS.search(above):
        _check_grid(text, table[:, :3], [_lengths(words) for words in corners.groups()])
    return planes(text, table, rows, stated_frequency(text.lines[:header]))


def _lengths(words: str) -> list[float]:
    found = re.findall(r"([-+]?[\d.]+(?:e[-+]?\d+)?)\s*([a-z]*)", re.sub(r"(?<=\d),(?=\d)", ".", words.lower()))
    return [
        numbers[0] * LENGTH_UNITS[unit]
        for number, unit in found
        if unit and unit in LENGTH_UNITS and (numbers := split_numbers(number))
    ]


def _check_grid(text: Text, positions: Array, stated: list[list[float]]) -> None:
    """The file counts no rows, so only its corners show a lost end, or rows in another unit."""
    if any(len(lengths) != 3 for lengths in stated):
        return
    low, high, step = np.array(stated)
    short = (high - low) - np.ptp(positions, axis=0)
    if (wrong := abs(short) > np.maximum(0.999 * abs(step), 1e-4 * abs(high - low).max()))[step != 0].any():
        axis = int((wrong & (step != 0)).argmax())
        warn(
            f"{text.name}: its header's grid spans {high[axis] - low[axis]:g} m in {'xyz'[axis]}, but its rows span "
            f"{np.ptp(positions[:, axis]):g} m. The file is cut short, or its lengths need --unit."
        )


def _read_nfd(text: Text, header: int, lines: list[int], scale: float, frequency: float | None) -> list[Points]:
    promised = None
    blocks: list[tuple[float | None, list[int]]] = [(None, [])]
    for line in lines:
        content = text.lines[line].strip(' \t,;"').lower()
        if not content.startswith("freq"):
            blocks[-1][1].append(line)
            continue
        word, value = re.findall(r"([a-z]+)[\s,;:=\"]*(.*)", content)[0]
        if word == "frequencies":
            promised = split_numbers(value)
        else:
            hertz = stated_frequency([f"Frequency {value}"])
            blocks.append((hertz and float(hertz), []))  # not bare: the format says Hz
    blocks = blocks if blocks[0][1] else blocks[1:]
    if not blocks or (promised and promised[0] > len(blocks)) or not all(rows for _, rows in blocks):
        raise text.error("the file is cut short: it lacks the rows of a frequency that it lists.")
    if len({len(rows) for _, rows in blocks}) > 1:
        raise text.error("its frequencies have different numbers of rows. The file is cut short or damaged.")
    width = 4 + 2 * text.lines[header].lower().count("real")
    parsed = []
    for hertz, rows in blocks:
        table = text.table(rows, width, "an index, x, y, z, and Re and Im of each component")[:, 1:]
        table[:, :3] *= scale
        parsed.append(Block(table, np.array(rows), hertz))
    return [
        points
        for block, table in zip(parsed, in_own_frame(text, parsed, frequency), strict=True)
        for points in planes(text, table, block.rows, block.frequency)
    ]
