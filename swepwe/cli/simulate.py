import click

from swepwe.cli.command import Source
from swepwe.formats.text import Text
from swepwe.formats.toml import read_settings
from swepwe.model.base import DataSet
from swepwe.model.messages import Progress
from swepwe.simulation.measurement import simulate


@click.command(cls=Source, example="swepwe simulate configs/horn.toml -o modes.h5")
def command(text: Text, progress: Progress) -> list[DataSet]:
    """Simulate a measurement of an antenna made of dipoles.

    FILE is a TOML configuration with a frequency, an [antenna], an [output] and optional [errors].
    """
    return simulate(read_settings(text), progress=progress)
