from pathlib import Path
from typing import get_args

import click

from swepwe.base.messages import Progress
from swepwe.base.units import parse_number
from swepwe.cli.command import Options, Step
from swepwe.cli.options import ANGLES, FILE, Parsed, listed, noise_option
from swepwe.cli.probes import ProbeName, open_probe, probe_option
from swepwe.cli.streams import matching_set
from swepwe.model.pattern import Pattern
from swepwe.steps.far_field import Radiator, far_field

Axis = tuple[float, ...] | None


def _check(options: Options) -> None:
    if bool(options["theta"] or options["phi"]) + bool(options["uv"]) + bool(options["like"]) > 1:
        raise click.UsageError("Give the directions in one way: --theta and --phi, or --uv, or --like.")


@click.command(
    cls=Step,
    takes=get_args(Radiator),
    check=_check,
    example="swepwe far-field modes.h5 --theta -90:90:0.5 --phi 0,45,90 -o cuts.h5",
)
@click.option("--theta", type=ANGLES, help="A range or a list; it may be negative.  [default: all that is known]")
@click.option("--phi", type=ANGLES, help="A range or a list.  [default: the whole circle]")
@click.option("--uv", type=Parsed("RANGE", listed(parse_number)), help="A square grid: the range of both u and v.")
@click.option("--like", type=FILE, metavar="PATTERN.h5", help="Take the directions of this pattern.")
@probe_option
@noise_option
def command(
    source: Radiator,
    theta: Axis,
    phi: Axis,
    uv: Axis,
    like: Path | None,
    probe: ProbeName | None,
    noise: float | None,
    progress: Progress,
) -> Pattern:
    """Find the far field on a θ-φ grid, along cuts, or on a u-v grid.

    A scan, samples or a pattern are fitted first, which corrects for the probe and removes the range's errors.
    """
    directions = matching_set(like, Pattern, source.frequency) if like else None
    fit = {"probe": open_probe(probe, source.frequency), "noise": noise, "progress": progress}
    return far_field(source, theta, phi, uv=uv, like=directions, **fit)  # type: ignore[arg-type]
