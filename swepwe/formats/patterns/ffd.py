"""HFSS's .ffd files."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from swepwe.base.messages import SwepweError
from swepwe.formats.convention import TimeConvention
from swepwe.formats.patterns.samples import Samples, check_far, even_axes, foreign_field, rows_of
from swepwe.formats.text.decoding import Text, split_numbers
from swepwe.formats.text.frequencies import stated_frequency
from swepwe.model.pattern import Pattern


def recognises(text: Text) -> bool:
    ranges = [split_numbers(text.lines[line]) or [] for line in text.filled[:2]]
    return len(ranges) == 2 and all(len(numbers) == 3 and numbers[2] >= 1 and numbers[2] % 1 == 0 for numbers in ranges)


def read(text: Text) -> list[Samples]:
    *head, line = text.take(0, 3, "the header")
    ranges = text.table(head, 3, "start, stop and count")
    listed = re.fullmatch(r"\s*freq(?:uencies|s)?\s+(\d{1,5})\s*", text.lines[line], re.I)
    sets, start = [], line + bool(listed)
    for _ in range(max(int(listed[1]), 1) if listed else 1):
        frequency = None
        if listed:
            line = text.take(start, 1, "the next frequency")[0]
            frequency, start = stated_frequency([text.lines[line]]), line + 1
            if frequency is None:
                raise text.error(f"expected `Frequency` and a number, but found {text.quote(line)}.", line)
            frequency = float(frequency)  # not bare: the format says Hz
        rows = text.take(start, int(ranges[:, 2].prod()), "the grid")
        theta, phi = np.meshgrid(*(np.linspace(a, b, int(count)) for a, b, count in ranges), indexing="ij")
        sets.append(
            Samples(theta, phi, text.table(rows, 4, "Eθ and Eφ").view(complex).T.reshape(2, *phi.shape), frequency)
        )
        start = rows[-1] + 1
    text.check_end(start)
    return sets


def write_ffd(patterns: Sequence[Pattern], convention: TimeConvention) -> Iterator[str]:
    check_far(patterns, "an .ffd file")
    grids = {
        "".join(f"{axis[0]:.15g} {axis[-1]:.15g} {axis.size}\n" for axis in even_axes(pattern, "an .ffd file"))
        for pattern in patterns
    }
    if len(grids) > 1:
        raise SwepweError("an .ffd file has one grid for all its sets. Give far-field both --theta and --phi.")
    yield f"{grids.pop()}Frequencies {len(patterns)}\n"
    for pattern in patterns:
        yield f"Frequency {pattern.frequency:.15e}\n" + rows_of(*foreign_field(pattern, convention))
