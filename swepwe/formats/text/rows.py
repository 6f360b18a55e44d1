"""The lines under a header: rows, the notes between blocks of them, and their cells."""

import re
from typing import NamedTuple

import numpy as np

from swepwe.base.messages import warn
from swepwe.base.units import Array
from swepwe.formats.text.decoding import COMMENT, Text
from swepwe.formats.text.frequencies import speaks_of_frequency
from swepwe.formats.text.header import Header, cells_of, filled_cells, is_number, units_row
from swepwe.formats.text.titles import read_title

Cells = Array | list[str]

_PLAIN_START = re.compile(r'[\s"]*[-+]?[.,]?\d')
_SUMMARY = re.compile(r'(?:^|[,;|\t])[\s"]*(?:(?:grand |sub)?totals?|sum|mean|average)[\s":]*(?:[,;|\s]|$)', re.I)
_RULE = re.compile(r'[-=_+|`:\s,;"]*')


class Body(NamedTuple):
    rows: list[int]
    notes: dict[int, list[str]]  # by the index of a block's first row: the lines above it


def find_rows(text: Text, header: Header) -> Body:
    lines = text.after(header.line + 1).tolist()
    odd = [line for line in lines if not _PLAIN_START.match(text.lines[line])]
    titles = _key(text.lines[header.line], header) if header.line >= 0 else None
    skipped: set[int] = set()
    for line in odd:
        if _key(text.lines[line], header) == titles:
            skipped.update([line], _free_text_above(text, header, line))
        elif _is_note(text, header, line):
            skipped.add(line)
    for line in sorted({*odd, *lines[-1:]} - skipped):
        if _SUMMARY.search(text.lines[line]):
            warn(f"{text.name}, line {line + 1}: {text.quote(line)} sums up the other rows, and is left out.")
            skipped.add(line)
    rows = [line for line in lines if line not in skipped] if skipped else lines
    if not rows:
        raise text.error("the table has a header but no rows.", header.line)
    notes = {0: text.lines[: header.line + 1]}
    for line, place in zip(sorted(skipped), np.searchsorted(rows, sorted(skipped)).tolist(), strict=True):
        if place < len(rows) and _key(text.lines[line], header) != titles:
            notes.setdefault(place, []).append(text.lines[line])
    return Body(rows, notes)


def _key(line: str, header: Header) -> list[str]:
    return [cell.strip().lower() for cell in filled_cells(line.lstrip("#%! "), header.delimiter)]


def _numbers_in(line: str, header: Header) -> int:
    return sum(map(is_number, cells_of(line, header.delimiter)))


def _free_text_above(text: Text, header: Header, line: int) -> list[int]:
    """A header that stands again may bring its own title."""
    above: list[int] = []
    for other in range(line - 1, header.line, -1):
        if _numbers_in(text.lines[other], header) >= 2 or _PLAIN_START.match(text.lines[other]):
            break
        if text.lines[other].strip():
            above.append(other)
    return above


def _is_note(text: Text, header: Header, line: int) -> bool:
    content = text.lines[line]
    if _RULE.fullmatch(content):
        return True
    if COMMENT.match(content.lstrip(' \t,;"')):
        titles = [read_title(cell)[:2] for cell in filled_cells(content, header.delimiter)]
        ours = [title[:2] for title in header.titles]
        if titles != ours and sorted(name for name, _ in titles) == sorted(name for name, _ in ours):
            raise text.error(
                "these titles differ from the first in order or units. Give each table its own file.", line
            )
        return True
    if _numbers_in(content, header) > 1:
        return False
    if units := units_row(content, header.delimiter):
        first = units_row(text.lines[text.after(header.line + 1)[0]], header.delimiter)
        return units == first
    return speaks_of_frequency(content)


def read_cells(text: Text, header: Header, rows: list[int]) -> list[Cells]:
    """For each title its numbers, or its cells if the table holds anything but plain numbers."""
    count, delimiter = len(header.titles), header.delimiter
    try:
        numbers = np.loadtxt([text.lines[row] for row in rows], delimiter=delimiter, comments=None, ndmin=2)
        if numbers.shape[1] == count and abs(numbers).max() < 1e100:
            # Sets with signs, such as +45 and -45, are named and not counted.
            named = (
                title.name == "set" and column.min() < 0 for title, column in zip(header.titles, numbers.T, strict=True)
            )
            if not any(named):
                return list(numbers.T)
    except ValueError:
        pass  # words, quotes, decimal commas or a fault: go cell by cell
    cells = []
    for row in rows:
        found = cells_of(text.lines[row], delimiter)
        if len(found) < count or any(cell.strip() for cell in found[count:]):
            hint = " With decimal commas, separate the columns by semicolons." * (
                len(found) > count and delimiter == ","
            )
            raise text.error(f"the header has {count} columns, but this row has {len(found)}.{hint}", row)
        cells.append(found[:count])
    return [list(column) for column in zip(*cells, strict=True)]
