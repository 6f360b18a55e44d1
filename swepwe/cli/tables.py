"""Standard output of the commands that report: JSON for programs, aligned text for people."""

import json
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import click

from swepwe.base.units import show_frequency, show_length

# A key's ending names its unit.
_UNITS = {
    "_db": "dB",
    "_dbi": "dBi",
    "_deg": "°",
    "_w": "W",
    "_k": "k",
    "_v_per_m": "V/m",
    "_a_per_m": "A/m",
    "_v": "V",
}
_LENGTHS = {
    "x",
    "y",
    "z",
    "wavelength",
    "resolution",
    "point_width",
    "radiating_radius",
    "width",
    "height",
    "step",
    "distance",
    "focal_length",
    "rms_height",
    "height_error",
    "rim_width",
    "rim_height",
    "feed_z",
    "depth",
    "nearest",
    "farthest",
    "peak_z",
    "largest_at_z",
}
_NOTE_WIDTH = 76


def print_json(value: object) -> None:
    click.echo(json.dumps(value, indent=2, allow_nan=False))


def _in_words(key: str, value: Any, wavelength: float | None) -> tuple[str, str]:
    if isinstance(value, bool):
        return key, "yes" if value else "no"
    if key == "frequency":
        return key, show_frequency(value)
    if key in _LENGTHS or key.endswith(("_x", "_y")):
        return key, show_length(value, None if key == "wavelength" else wavelength)
    for ending, unit in _UNITS.items():
        if key.endswith(ending):
            number = f"{round(value, 2) + 0.0:.2f}" if unit in ("dB", "dBi", "°") else f"{value:.5g}"
            return key.removesuffix(ending), number + " " * (unit != "°") + unit
    return key, f"{value:.6g}" if isinstance(value, float) else str(value)


def print_facts(facts: Mapping[str, Any]) -> None:
    """One indented line for each fact that has a value."""
    rows = [_in_words(key, value, facts.get("wavelength")) for key, value in facts.items() if value not in (None, "")]
    lines = []
    for name, text in rows:
        first, *rest = textwrap.wrap(text, _NOTE_WIDTH) if name.endswith("_note") else [text]
        lines += [("  " + name.replace("_", " "), first), *(("", line) for line in rest)]
    print_rows(lines)


def print_rows(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in rows)
    click.echo("".join(f"{line}\n" for line in lines), nl=False)
