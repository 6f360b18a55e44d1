"""Dividing the rows of a table into sets, each with its frequency and its name."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from swepwe.base.messages import report
from swepwe.base.units import Array
from swepwe.formats.text.frequencies import Bare, speaks_of_frequency, stated_frequency
from swepwe.formats.text.header import is_number
from swepwe.formats.text.table import Table
from swepwe.formats.text.table_writer import from_text
from swepwe.formats.text.titles import split_unit

_FIELD_PART = re.compile(r".*_(re|im|mag|db|deg)")


class Set(NamedTuple):
    rows: Array  # indices into the table's columns
    frequency: float | None
    label: str


class _Key(NamedTuple):
    codes: Array  # for each row
    labels: list[str]  # for each code


def sets_of(table: Table, coordinates: Sequence[str]) -> list[Set]:
    """`frequency` and `set` divide the rows. So does any other column, or note, under which all points come again."""
    block = (
        np.searchsorted(
            sorted(table.notes), np.arange(table.rows.size) % (table.rows.size // len(table.parts)), "right"
        )
        - 1
    )
    hertz, bare = table.frequencies() if "frequency" in table else _stated(table, block)
    keys = [_column_key(table, "set")] if "set" in table else []
    group = _combined(np.unique(hertz, return_inverse=True)[1], *(key.codes for key in keys))
    points = _combined(*(np.unique(table.numbers(name), return_inverse=True)[1] for name in coordinates))
    others = [name for name in table.titles if name not in table.used and not _FIELD_PART.fullmatch(name)]
    for name in [*others, None]:
        visits = _combined(group, points)
        if 2 * (visits.max() + 1) > visits.size:
            break
        key = _column_key(table, name) if name else _Key(block, _block_labels(table))
        finer = _combined(group, key.codes)
        if finer.max() > group.max() and _each_has_all(group, finer, points):
            report(f"each {f'value of {table.listing([name])}' if name else 'block of rows'} is a set")
            keys, group = [*keys, key], finer
        elif name:
            table.used.discard(name)
    order = np.argsort(group, kind="stable")
    return [
        Set(
            rows,
            (Bare if bare[rows[0]] else float)(hertz[rows[0]]) or None,
            ", ".join(filter(None, (key.labels[key.codes[rows[0]]] for key in keys))),
        )
        for rows in np.split(order, np.flatnonzero(np.diff(group[order])) + 1)
    ]


def _combined(*codes: Array) -> Array:
    """One code from 0 up for each combination, in the order of the last and then of those before."""
    combined = codes[0]
    for code in codes[1:]:
        combined = np.unique(code * (combined.max() + 1) + combined, return_inverse=True)[1]
    return combined


def _each_has_all(group: Array, finer: Array, points: Array) -> bool:
    def held(codes: Array) -> Array:
        first = np.unique(_combined(codes, points), return_index=True)[1]
        return np.bincount(codes[first])[codes]

    return bool((held(finer) == held(group)).all())


def _stated(table: Table, block: Array) -> tuple[Array, Array]:
    """As `Table.frequencies`, from the lines above each row's block or else from the block before; 0 for none."""
    hertz = [0.0]
    for _, lines in sorted(table.notes.items()):
        hertz.append(stated_frequency(lines, table.decimal_mark) or hertz[-1])
    return np.array(hertz[1:])[block], np.array([isinstance(value, Bare) for value in hertz[1:]])[block]


def _column_key(table: Table, name: str) -> _Key:
    words, first, codes = np.unique(table.words(name), return_index=True, return_inverse=True)
    title = table.titles[name]
    if all(re.fullmatch(r"[-+]?\d+[.,]?\d*(e[-+]?\d+)?", word, re.I) for word in words):
        values, merged = np.unique([float(word.replace(",", ".")) for word in words], return_inverse=True)
        stem = split_unit(title.written)[0] if name != "set" else name
        labels = [f"{stem} = {value:g} {title.unit}" if title.unit else f"{stem} {value:g}" for value in values]
        if name == "set" and any(word.startswith("+") for word in words):  # names such as +45 and -45, not counts
            labels = words[np.unique(merged, return_index=True)[1]].tolist()
        return _Key(merged[codes], labels if values.size > 1 else [""])
    order = np.argsort(first)
    return _Key(order.argsort()[codes], [from_text(word) for word in words[order].tolist()])


def _block_labels(table: Table) -> list[str]:
    """The last note above each block that is neither a frequency nor the titles."""
    labels = []
    for start, lines in sorted(table.notes.items()):
        above = lines if start else lines[: table.header] + lines[table.header + 1 :]
        notes = [line.strip('#%!/ \t,;"-=') for line in above if not speaks_of_frequency(line)]
        labels.append(next((note[:60] for note in reversed(notes) if note and not is_number(note)), ""))
    return labels
