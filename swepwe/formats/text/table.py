"""Tables with a header, as programs and spreadsheets save them."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from swepwe.base.messages import report, warn
from swepwe.base.units import ANGLE_UNITS, FREQUENCY_UNITS, LENGTH_UNITS, WAVELENGTH_UNITS, Array
from swepwe.formats.text.decoding import Text, split_numbers
from swepwe.formats.text.frequencies import read_frequency
from swepwe.formats.text.header import find_header, is_number
from swepwe.formats.text.rows import Cells, find_rows, read_cells
from swepwe.formats.text.titles import Title
from swepwe.formats.text.wide import Part, parts_of, stacked

_GROUPED = re.compile(r"\s*[-+]?[1-9]\d{0,2}[.,]\d{3}\s*")
_COUNTERS = r"(?:point|element|sample|row)?(?:s|no|nr|number|index|id|name|label|#)?"


@dataclass(frozen=True)
class Table:
    """A wide table is several parts, one after the other, that share the lines of the file."""

    text: Text
    header: int  # the line of the titles
    rows: Array  # the line of each row
    parts: list[Part]
    notes: dict[int, list[str]]  # by the index of a block's first row: the lines above it
    used: set[str] = field(default_factory=set)

    @cached_property
    def titles(self) -> dict[str, Title]:
        return {title.name: title for part in reversed(self.parts) for title in part.titles if title.name}

    @cached_property
    def decimal_mark(self) -> str | None:
        """As shown by the numbers in which it cannot be a thousands separator."""
        marks: set[str] = set()
        for cells in self.parts[0].cells:
            if not isinstance(cells, list):
                return "."
            clear = "".join(cell for cell in cells[:1000] if is_number(cell) and not _GROUPED.fullmatch(cell))
            marks.update(mark for mark in ".," if mark in clear)
        return marks.pop() if len(marks) == 1 else None

    def __contains__(self, name: str) -> bool:
        return name in self.titles

    def listing(self, names: Iterable[str] | None = None) -> str:
        """Titles as the file has them."""
        return ", ".join(repr(self.titles[name].written[:60]) for name in list(names or self.titles)[:20])

    def gather(self, name: str, read: Callable[[Title, Cells], Array]) -> Array:
        """A column, from all parts. Each has its own title, and so its own unit."""
        self.used.add(name)
        values = []
        for part in self.parts:
            found = [(title, cells) for title, cells in zip(*part, strict=True) if title.name == name]
            if not found:
                where = "some of the sweep has " * (name in self)
                raise self.text.error(f"{where}no column {name!r}; there are: {self.listing()}.", self.header)
            if len(found) > 1:
                both = " and ".join(repr(title.written) for title, _ in found[:2])
                raise self.text.error(f"the column {name} stands twice in the header, as {both}.", self.header)
            values.append(read(*found[0]))
        return stacked(values)

    def words(self, name: str) -> Array:
        def read(_: Title, cells: Cells) -> Array:
            return np.array([cell.strip() if isinstance(cell, str) else f"{cell:.12g}" for cell in cells])

        return self.gather(name, read)

    def numbers(self, name: str, units: Mapping[str, float] | None = None) -> Array:
        """A column of finite numbers, scaled by its unit if `units` are given."""
        return self.gather(name, lambda title, cells: self.parsed(title, cells) * self._scale(title, units))

    def _scale(self, title: Title, units: Mapping[str, float] | None) -> float:
        if units is not None and title.unit not in units:
            known = ", ".join(filter(None, units)) or "no unit"
            raise self.text.error(f"column {title.name} has the unit {title.unit!r}; use one of {known}.", self.header)
        return 1.0 if units is None else units[title.unit]

    def parsed(self, title: Title, cells: Cells) -> Array:
        if not isinstance(cells, list):
            return cells
        joined = "".join(cells)
        if "," in joined and ("." in joined or (self.decimal_mark == "." and any(map(_GROUPED.fullmatch, cells)))):
            row = next(row for cell, row in zip(cells, self.rows, strict=False) if "," in cell)
            raise self.text.error(
                f"column {title.name} has commas and points. Save it with no thousands separator.", row
            )
        if "." in joined and self.decimal_mark == "," and not all("." in cell for cell in cells):
            row = next(row for cell, row in zip(cells, self.rows, strict=False) if "." in cell)
            raise self.text.error(
                f"column {title.name} has points among decimal commas. Save it with no thousands separator.", row
            )
        with suppress(ValueError):
            if "_" not in joined and abs(values := np.array(cells, float)).max() < 1e100:
                return values
        return np.array([self._number(cell, title.name, row) for cell, row in zip(cells, self.rows, strict=False)])

    def _number(self, cell: str, name: str, row: int) -> float:
        numbers = split_numbers(cell.replace(",", ".")) if cell.count(",") + cell.count(".") < 2 else None
        if not numbers or len(numbers) > 1 or not abs(numbers[0]) < 1e100:
            raise self.text.error(f"column {name} holds {cell.strip()[:40]!r}, not a plain finite number.", row)
        return numbers[0]

    def lengths(self, name: str, wavelength: float | None = None) -> Array:
        return self.numbers(name, LENGTH_UNITS | dict.fromkeys(WAVELENGTH_UNITS if wavelength else (), wavelength or 0))

    def angles(self, name: str) -> Array:
        """In degrees."""
        return self.numbers(name, ANGLE_UNITS)

    def frequencies(self) -> tuple[Array, Array]:
        """The numbers, in Hz if they have a unit, and which of them have none."""

        def bare(title: Title, cells: Cells) -> Array:
            if title.unit or not isinstance(cells, list):
                return np.full(len(cells), not title.unit)
            return np.array(["hz" not in cell.lower() for cell in cells])

        def read(title: Title, cells: Cells) -> Array:
            scale = self._scale(title, FREQUENCY_UNITS)
            if not isinstance(cells, list):
                return cells * scale
            hertz = {cell: read_frequency(cell, title.unit, self.decimal_mark) for cell in set(cells)}
            return np.array(
                [
                    hertz[cell] or self._number(cell, title.name, row) * scale
                    for cell, row in zip(cells, self.rows, strict=False)
                ]
            )

        return self.gather("frequency", read), self.gather("frequency", bare)

    def name_unused(self, needless: str = "") -> None:
        """Name each column that was not read. `needless` matches those that are understood, and of no use."""
        left = [name for name in self.titles if name not in self.used]
        known = [name for name in left if re.fullmatch(f"{_COUNTERS}|{needless}", name)]
        if known:
            report(f"not needed, and left out: {self.listing(known)}")
        unknown = [name for name in left if name not in known]
        numbered = [repr(title.written) for title in self.parts[0].titles if title.written and not title.name]
        if unknown or numbered:
            titles = ", ".join([self.listing(unknown)] * bool(unknown) + numbered[:20])
            warn(
                f"{self.text.name}: these columns are not understood or not used, and are left out: {titles}. "
                "If one of them matters, rename it."
            )


def read_table(text: Text, wanted: Iterable[str] = ("x", "y")) -> Table:
    """The table under the header that has the wanted columns."""
    header = find_header(text, wanted := list(wanted))
    if header is None:
        raise text.error(f"no header line with the columns {', '.join(wanted)}.")
    if header.dropped:
        warn(
            f"{text.name}: the unit in {', '.join(map(repr, header.dropped))} does not suit the name that --columns "
            "gives that column, and is not used. Put the right unit after the name, as in x[mm]."
        )
    rows, notes = find_rows(text, header)
    parts = parts_of(text, header, read_cells(text, header, rows), notes[0])
    return Table(text, max(header.line, 0), np.tile(rows, len(parts)), parts, notes)
