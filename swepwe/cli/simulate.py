from pathlib import Path
from typing import Any

import click

from swepwe.cli.command import Source
from swepwe.cli.probes import parse_probe
from swepwe.formats.probe_files import read_probe
from swepwe.formats.text import Text, read_text
from swepwe.formats.toml import read_settings
from swepwe.model.base import DataSet
from swepwe.model.messages import Progress
from swepwe.model.modes import Modes
from swepwe.model.settings import Settings
from swepwe.simulation.measurement import simulate
from swepwe.simulation.setup import Files


class _Beside(Files):
    """Also opens files, from the configuration's folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def probe(self, name: str, frequency: float) -> Modes:
        found = parse_probe(name)
        return read_probe(self.folder / found, frequency) if isinstance(found, Path) else super().probe(name, frequency)

    def settings(self, value: Any) -> Settings:
        return read_settings(read_text(self.folder / value)) if isinstance(value, str) else super().settings(value)


@click.command(cls=Source, example="swepwe simulate configs/horn.toml -o modes.h5")
def command(text: Text, progress: Progress) -> list[DataSet]:
    """Simulate a measurement of an antenna made of dipoles.

    FILE is a TOML configuration with a frequency, an [antenna], an [output] and optional [errors].
    """
    return simulate(read_settings(text), files=_Beside(Path(text.name).parent), progress=progress)
