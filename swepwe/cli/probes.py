"""Options that name a probe or an element: built in, or a file of modes."""

from pathlib import Path

import click

from swepwe.cli.options import Parsed
from swepwe.formats.probe_files import read_probe
from swepwe.model.modes import Modes
from swepwe.scanning.probes import NAMES, built_in_probe, parse_probe_name

ProbeName = str | Path


def parse_probe(text: str) -> ProbeName:
    if Path(text).is_file() or (":" not in text[2:] and Path(text).suffix):
        return Path(text)
    parse_probe_name(text)
    return text.lower()


def open_probe(name: ProbeName | None, frequency: float) -> Modes | None:
    if name is None:
        return None
    return read_probe(name, frequency) if isinstance(name, Path) else built_in_probe(name, frequency)


PROBE = Parsed("NAME|FILE", parse_probe)

probe_option = click.option(
    "--probe", type=PROBE, help=f"Correct for this probe: a file of its modes, or one of {', '.join(NAMES)}."
)
