"""The printed output of NEC-2 and NEC-4: its sections, and the near fields among them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from swepwe.base.geometry import unit_vectors
from swepwe.base.units import Array
from swepwe.formats.text.decoding import Text, split_numbers

PATTERN = re.compile(r"[-\s]+radiation\s+patterns[-\s]+", re.I)
ELECTRIC = re.compile(r"[-\s]+near\s+electric\s+fields[-\s]+", re.I)
PRINTED = 1e-4  # m: the last digit of a position

_MAGNETIC = re.compile(r"[-\s]+near\s+magnetic\s+fields[-\s]+", re.I)
_STRUCTURE = re.compile(r"[-\s]+(?:segmentation|surface\s+patch)\s+data[-\s]+", re.I)
_FREQUENCY = re.compile(r"\s*frequency\s*[:=]\s*(\S+)\s*mhz", re.I)
_CARD = re.compile(r"\W*(?:data\s+card|input\s+line)\D*\d+\s+ne\s(.*)", re.I)
_ROW = re.compile(r"\s*[-+]?\.?\d")
_PROSE = re.compile(r"[^\d]*[a-z]{4}", re.I)


class NearField(NamedTuple):
    """One table of E, in V/m and exp(+jωt)."""

    rows: Array  # the line of each point
    frequency: float | None
    points: Array  # [3, point] in metres
    field: Array  # [3, point]
    spherical: Array | None  # r, φ and θ in degrees of each point, if the card asks for such a grid


def holds(text: Text, heading: re.Pattern[str]) -> bool:
    # A large model prints thousands of lines before its first field, so only a likely file is searched whole.
    head = " ".join(text.lines[line] for line in text.filled[:40]).lower()
    marks = r"electromagnetics code|frequency\s*[:=]|radiation\s+patterns|near\s+electric\s+fields"
    return bool(re.search(marks, head)) and any(map(heading.fullmatch, text.lines))


def sections(text: Text, heading: re.Pattern[str]) -> Iterator[tuple[int, float | None]]:
    """The line of each such heading, and the frequency there."""
    frequency = None
    for line, content in enumerate(text.lines):
        if stated := _FREQUENCY.match(content):
            frequency = 1e6 * number(text, stated[1], line)
        elif heading.fullmatch(content):
            yield line, frequency


def number(text: Text, word: str, line: int) -> float:
    numbers = split_numbers(word.replace(",", "."))
    if not numbers or len(numbers) > 1 or abs(numbers[0]) > 1e100:
        raise text.error(f"{word!r} is not a usable number.", line)
    return numbers[0]


def rows_under(text: Text, heading: int) -> list[int]:
    """A damaged row is among them, to be named when it is read."""
    rows: list[int] = []
    for line in map(int, text.after(heading + 1)):
        content = text.lines[line]
        if _ROW.match(content) or (rows and not _PROSE.match(content)):
            rows.append(line)
        elif rows or any(other.fullmatch(content) for other in (PATTERN, ELECTRIC, _MAGNETIC)):
            break
    return rows


def structure(text: Text) -> Array:
    """The centres `[3, ...]` of the segments and patches; the origin if they are not printed."""
    rows = [row for line, _ in sections(text, _STRUCTURE) for row in rows_under(text, line)]
    centres = [numbers[1:4] for row in rows if len(numbers := split_numbers(text.lines[row]) or []) > 4]
    return np.array(centres or [[0.0, 0.0, 0.0]]).T


def is_spherical(text: Text) -> list[bool]:
    """For each table of E, whether its card asks for a spherical grid."""
    return [card is not None and card[0] == 1 for _, _, card in _with_cards(text)]


def near_fields(text: Text) -> list[NearField]:
    return [_near_field(text, *section) for section in _with_cards(text)]


def _with_cards(text: Text) -> Iterator[tuple[int, float | None, list[float] | None]]:
    """Each heading of E, with the numbers of the last NE card that is echoed above it."""
    card, start = None, 0
    for heading, frequency in sections(text, ELECTRIC):
        for echo in filter(None, map(_CARD.match, text.lines[start:heading])):
            numbers = split_numbers(echo[1]) or []
            card = numbers if len(numbers) == 10 and min(numbers[1:4]) >= 1 and max(map(abs, numbers)) < 1e9 else None
        start = heading
        yield heading, frequency, card


def _near_field(text: Text, heading: int, frequency: float | None, card: list[float] | None) -> NearField:
    rows = rows_under(text, heading)
    if not rows:
        raise text.error("this near field has no rows: the file is cut short.", heading)
    titles = " ".join(text.lines[heading + 1 : rows[0]]).lower()
    if not re.search(r"\bex\b.*\bey\b.*\bez\b", titles):
        raise text.error("the titles of this near field do not name the components EX, EY and EZ.", heading)
    if card and len(rows) != (count := int(np.prod(card[1:4]))):
        raise text.error(
            f"the NE card asks for {count} points, but this near field has {len(rows)}. "
            "The file is cut short, or a row is lost or doubled.",
            rows[-1],
        )
    # Some versions add a column for the peak field.
    table = text.table(rows, 9 + ("peak" in titles), "x, y, z, and the magnitude and phase of Ex, Ey and Ez").T
    points, field, spherical = table[:3], table[3:9:2] * np.exp(1j * np.radians(table[4:9:2])), None
    if card:
        printed, (points, spherical) = points, _grid(card)
        # The card has six digits, where a row has tenths of a millimetre and loses φ at the poles.
        off = abs(points - printed).max(axis=0)
        if off.max() > PRINTED * (1 + abs(points).max()):
            raise text.error("this point is not where the NE card puts it. The file is damaged.", rows[off.argmax()])
    return NearField(np.array(rows), frequency, points, field, spherical)


def _grid(card: list[float]) -> tuple[Array, Array | None]:
    """The points of an NE card, whose first coordinate runs fastest, and those coordinates if they are spherical."""
    places = np.indices([int(count) for count in card[3:0:-1]]).reshape(3, -1)[::-1]
    grid = np.array(card[4:7])[:, None] + np.array(card[7:10])[:, None] * places
    if card[0] != 1:
        return grid, None
    phi, theta = np.radians(grid[1:])
    return grid[0] * unit_vectors(np.sin(theta), np.cos(theta), phi)[0], grid
