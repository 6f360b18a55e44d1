"""The radiation patterns in the printed output of NEC-2 and NEC-4."""

import re
from dataclasses import replace

import numpy as np

from swepwe.base.messages import report, warn
from swepwe.formats.patterns.samples import Samples
from swepwe.formats.text import nec
from swepwe.formats.text.decoding import Text

# With a range on the RP card, NEC prints E at that range, and the factor that it used.
_RANGE = re.compile(r"exp\(-jkr\)/r\s*[:=]\s*(\S+)\s+at\s+phase\s*:?\s*(\S+)", re.I)
_SENSE = re.compile(r"linear|left|right", re.I)


def recognises(text: Text) -> bool:
    return nec.holds(text, nec.PATTERN)


def read(text: Text) -> list[Samples]:
    """One set for each pattern."""
    spherical = nec.is_spherical(text)
    if not all(spherical):
        report("the file also holds near fields; load-scan reads those on planes")
    if any(spherical):
        report("the file also holds near fields on a sphere; they are read from a run with no RP card")
    return [_pattern(text, line, frequency) for line, frequency in nec.sections(text, nec.PATTERN)]


def _pattern(text: Text, heading: int, frequency: float | None) -> Samples:
    rows = nec.rows_under(text, heading)
    factor = 1 + 0j
    for line in range(heading, rows[0] if rows else 0):
        if ranged := _RANGE.search(text.lines[line]):
            factor = nec.number(text, ranged[1], line) * np.exp(1j * np.radians(nec.number(text, ranged[2], line)))
    if not rows or abs(factor) < 1e-30:
        raise text.error("this pattern has no field: the file is cut short, or the RP card suppresses it.", heading)
    lines = list(text.lines)
    for row in rows:
        lines[row] = _SENSE.sub(" ", lines[row])
    table = replace(text, lines=lines).table(rows, 11, "θ, φ, three gains, two of polarisation, Eθ and Eφ")
    field = (table[:, 7::2] * np.exp(1j * np.radians(table[:, 8::2]))).T / factor
    samples = Samples(table[:, 0], table[:, 1], field, frequency).gridded()
    if samples.theta.ndim == 1:
        warn(f"{text.name}, line {heading + 1}: this pattern does not fill its grid. Is the file cut short?")
    return samples
