"""Finding a table's titles: in the file, or in what the user says with `--columns`."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from swepwe.base.messages import SwepweError
from swepwe.formats.text.decoding import COMMENT, Text
from swepwe.formats.text.titles import Title, column_name, in_place_of, is_subtitle, read_title, split_unit

_DELIMITERS = ("\t", ";", ",", "|", None)
_WITHIN = 200  # filled lines
_LONGEST = 500_000  # characters; a wide table has two titles for each frequency
# Possessive, or a long run of digits in a cell that is no number would take exponential time.
_NUMBER = re.compile(r'[\s"]*[-+]?(?:(?:\d|[.,]\d)[\d.,]*+(?:[ed]?[-+]?\d[\d.]*+)*+[ij]?|nan|inf)[\s"]*', re.I)
_WORD = re.compile(r"[^\W\d_eE]")


class Header(NamedTuple):
    line: int  # for a table with no titles, the line before its first row
    delimiter: str | None
    titles: list[Title]
    dropped: tuple[str, ...] = ()  # the file's titles whose units do not suit the names that the user gave

    @property
    def names(self) -> set[str]:
        fixed = {variable for title in self.titles for variable, _ in title.fixed}
        return {title.name for title in self.titles} | {column_name(variable)[0] for variable in fixed}


def cells_of(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:  # a unit in brackets belongs to the title before it
        cells = re.findall(r'"[^"]*"|\S+(?:\s+[\[({][^\])}]{0,40}[\])}])*', line.lstrip("#%! "))
        return [cell.strip('"') for cell in cells]
    if '"' in line:
        try:
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            pass  # a stray quote, which is named when its cell is read
    return line.split(delimiter)


def is_number(cell: str) -> bool:
    return len(cell) < 100 and bool(_NUMBER.fullmatch(cell))


def filled_cells(line: str, delimiter: str | None) -> list[str]:
    cells = cells_of(line, delimiter)
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def find_header(text: Text, wanted: Iterable[str]) -> Header | None:
    """The titles that have all the wanted columns. Free text and comments may come before."""
    wanted = set(wanted)
    if not text.columns:
        return _titled(text, wanted, {})
    entries = [entry.strip() for entry in re.split(r",(?![^\[(]*[\])])", text.columns)]
    if not any("=" in entry for entry in entries):
        named = [Title("", "", "") if entry in ("", "-", "_") else read_title(entry) for entry in entries]
        return _in_order(text, named) if wanted <= {title.name for title in named} else None
    if not all("=" in entry for entry in entries):
        raise SwepweError(
            "--columns either names every column in order ('x[mm],y[mm],ex_db,ex_deg') or renames some "
            f"('Amp=ex_db,Pos1=x[mm]'), but {text.columns!r} does both."
        )
    renamed = {_key(old): new.strip() for old, _, new in (entry.rpartition("=") for entry in entries)}
    lacking = min(
        ([old for old in renamed if not any(old in _keys(cell) for cell in cells)] for _, _, cells in _splits(text)),
        key=len,
        default=list(renamed),
    )
    if lacking:
        raise text.error(f"--columns renames {lacking[0]!r}, but no column has that title.")
    return _titled(text, wanted, renamed)


def written_titles(text: Text) -> list[str]:
    """As the file has them. Rows of numbers alone have none."""
    header = find_header(replace(text, columns=None), ())
    return [title.written for title in header.titles if title.name] if header else []


def _key(title: str) -> str:
    return " ".join(title.lower().strip(' #%!"').split())


def _keys(cell: str) -> tuple[str, str]:
    """A title may be given with its unit or without."""
    return _key(cell), split_unit(_key(cell)[:300])[0]


def _splits(text: Text, worded: bool = True) -> Iterator[tuple[int, str | None, list[str]]]:
    for line in text.filled[:_WITHIN].tolist():
        content = text.lines[line]
        if len(content) < _LONGEST and (not worded or _WORD.search(content)):
            for delimiter in _DELIMITERS:
                if delimiter is None or delimiter in content:
                    yield line, delimiter, filled_cells(content, delimiter)


def _title(cell: str, renamed: dict[str, str], unit: str = "") -> Title:
    if is_number(cell):
        return Title("", "", cell.strip())
    old = read_title(cell, unit)
    new = next((renamed[key] for key in _keys(cell) if key in renamed), None) if renamed else None
    if new in ("", "-", "_"):
        return Title("", "", "")
    return old if new is None else read_title(new, old.unit)._replace(written=old.written, fixed=old.fixed)


def _titled(text: Text, wanted: set[str], renamed: dict[str, str]) -> Header | None:
    """Free text may speak of x and y too, so titles that are as many as the cells of the first row go first."""
    found: list[Header] = []
    for line, delimiter, cells in _splits(text):
        header = Header(line, delimiter, [_title(cell, renamed) for cell in cells])
        if wanted <= header.names:
            found.append(header)
        elif _is_row(text, line, cells) and any(len(cells) == len(other.titles) for other in found):
            break
    if not found:
        return None
    header = next((header for header in found if _fits(text, header)), found[0])
    return _with_units(text, header, renamed)


def _is_row(text: Text, line: int, cells: list[str]) -> bool:
    return sum(map(is_number, cells)) >= max(len(cells) / 2, 1) and not COMMENT.match(text.lines[line].lstrip())


def _fits(text: Text, header: Header) -> bool:
    for line in text.after(header.line + 1)[:_WITHIN]:
        cells = filled_cells(text.lines[line], header.delimiter)
        if _is_row(text, line, cells):
            return len(cells) == len(header.titles)
    return False


def units_row(line: str, delimiter: str | None) -> list[str] | None:
    """The cells of a row that holds only units."""
    line = line.lstrip("#%! ")
    cells = line.split() if delimiter is None else cells_of(line, delimiter)
    filled = [cell for cell in cells if cell.strip(" -")]
    if any(map(is_number, cells)) or sum(map(is_subtitle, filled)) < max(len(filled) / 2, 1):
        return None
    return cells


def _with_units(text: Text, header: Header, renamed: dict[str, str]) -> Header:
    for line in text.after(header.line + 1)[:1]:
        units = units_row(text.lines[line], header.delimiter)
        if units is None or (len(units) < len(header.titles) and COMMENT.match(text.lines[line].lstrip())):
            break
        if header.delimiter is None and len(units) != len(header.titles):
            raise text.error(f"there are {len(units)} units for {len(header.titles)} columns. Write - for none.", line)
        spare = len(filled_cells(text.lines[line], header.delimiter)) - len(header.titles)
        titles = header.titles + [Title("", "", "")] * spare * bool(header.delimiter)
        for place, (title, unit) in enumerate(zip(titles, units, strict=False)):
            if place and unit.strip() and not title.written:  # a spreadsheet's merged cell
                title = titles[place - 1]
            own, below = read_title(title.written).unit, read_title("x", unit).unit
            if own and below and own != below and not (own == "db" and below.startswith("db")):
                raise text.error(f"the title {title.written!r} and the unit {unit.strip()!r} disagree.", line)
            titles[place] = _title(title.written, renamed, unit)
            if titles[place].unit == "db" and below.startswith("db"):
                titles[place] = titles[place]._replace(unit=below)
        return header._replace(titles=titles)
    return header


def _in_order(text: Text, named: list[Title]) -> Header:
    """The user's titles stand for the file's, but keep the units of those where they have none."""
    used = [place for place, title in enumerate(named) if title.name]
    above: list[list[str]] = []
    widths, last_row = [0], -2
    for line, delimiter, cells in _splits(text, worded=False):
        if COMMENT.match(text.lines[line].lstrip()):
            numbers = 0
        elif (numbers := sum(map(is_number, cells))) > len(cells) / 2:
            widths.append(len(cells))
        if not above and _counts_columns(cells) and len(cells) == len(named):
            above.append([""] * len(cells))
            continue
        if len(cells) == len(named) and numbers and sum(is_number(cells[place]) for place in used) > len(used) / 2:
            if last_row == line - 1:
                raise text.error(f"this row does not have the {len(named)} columns that --columns names.", last_row)
            dropped = []
            for titles in reversed(above[-2:]):
                merged = list(map(in_place_of, named, titles))
                named = [title for title, _ in merged]
                dropped += [cell.strip() for cell, (_, unit) in zip(titles, merged, strict=True) if unit]
            return Header(line - 1, delimiter, named, tuple(dropped))
        if numbers == len(cells) > 2:
            last_row = line
        if len(cells) == len(named):
            above.append(cells)
        elif len(cells) > len(named) > 2 and (wide := _wide_in_order(named, cells)):
            return Header(line, delimiter, wide)
    width = max(widths[-20:])
    raise text.error(
        f"--columns names {len(named)} columns, but the rows have {width or 'no'} numbers. Write - for one to skip."
    )


def _counts_columns(cells: list[str]) -> bool:
    """Titles 0, 1, 2 ..., as pandas writes for columns with no names."""
    return len(cells) > 3 and [cell.strip() for cell in cells] == list(map(str, range(len(cells))))


def _wide_in_order(named: list[Title], cells: list[str]) -> list[Title] | None:
    """Under titles that are frequencies in pairs, the last two names go for each pair."""
    lead = len(named) - 2
    pairs = [cell.strip() for cell in cells[lead:]]
    if any(map(is_number, cells[:lead])) or not all(map(is_number, pairs)) or pairs[::2] != pairs[1::2]:
        return None
    return named[:lead] + [
        named[lead + place % 2]._replace(fixed=(("frequency", cell),)) for place, cell in enumerate(pairs)
    ]
