from typing import Any

import click

from swepwe.cli.command import Step
from swepwe.cli.options import FACTOR, Parsed, positive
from swepwe.model.messages import Progress
from swepwe.model.modes import Modes
from swepwe.model.spectrum import Spectrum
from swepwe.model.units import parse_number
from swepwe.planewave.from_modes import spectrum_of_modes

RADIUS = Parsed("R", positive(lambda text: parse_number(text.removesuffix("k"))), "auto", "visible")


@click.command(cls=Step, takes=[Modes], example="swepwe spectrum modes.h5 -o spectrum.h5")
@click.option("--radius", type=RADIUS, default="auto", show_default=True, help="The disc to keep, in units of k.")
@click.option("--extent", type=FACTOR, help="The Cartesian grid's half-width, in units of k.  [default: 2 or more]")
@click.option("--points", type=click.IntRange(3), help="The Cartesian grid's points a side.  [default: automatic]")
def command(modes: Modes, progress: Progress, **options: Any) -> Spectrum:
    """Find the plane wave spectrum, invisible region included.

    The automatic radius is as far as the series of modes has converged. Run `truncate` first: noise in
    the high degrees keeps the radius at 1.
    """
    return spectrum_of_modes(modes, progress=progress, **options)
