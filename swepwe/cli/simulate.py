from pathlib import Path

import click

from swepwe.cli.command import Source
from swepwe.cli.probes import parse_probe
from swepwe.formats.probe_files import read_probe
from swepwe.formats.text import Text
from swepwe.formats.toml import read_settings
from swepwe.model.base import DataSet
from swepwe.model.messages import Progress
from swepwe.model.modes import Modes
from swepwe.scanning.probes import built_in_probe
from swepwe.simulation.measurement import simulate


@click.command(cls=Source, example="swepwe simulate configs/horn.toml -o modes.h5")
def command(text: Text, progress: Progress) -> list[DataSet]:
    """Simulate a measurement of an antenna made of dipoles.

    FILE is a TOML configuration with a frequency, an [antenna], an [output] and optional [errors].
    """

    def beside_configuration(name: str, frequency: float) -> Modes:
        probe = parse_probe(name)
        return (
            read_probe(Path(text.name).parent / probe, frequency)
            if isinstance(probe, Path)
            else built_in_probe(probe, frequency)
        )

    return simulate(read_settings(text), open_probe=beside_configuration, progress=progress)
