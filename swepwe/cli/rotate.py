from typing import Any

import click

from swepwe.cli.command import Options, Step
from swepwe.cli.options import ANGLE
from swepwe.model.modes import Modes
from swepwe.spherical.rotation import rotate


def _check(options: Options) -> None:
    forms = (options["about"] is not None) + (options["euler"] is not None) + options["to_peak"]
    if forms != 1 or (options["about"] is None) != (options["angle"] is None):
        raise click.UsageError(
            "Give one rotation: --about AXIS with --angle A, or --euler PHI THETA CHI, or --to-peak."
        )


@click.command(
    cls=Step,
    takes=[Modes],
    check=_check,
    example="swepwe rotate modes.h5 --about y --angle 26.5 -o turned.h5",
)
@click.option("--about", type=click.Choice(["x", "y", "z"], case_sensitive=False), help="The axis to turn about.")
@click.option("--angle", type=ANGLE, help="The angle to turn by, right-handed.")
@click.option("--euler", type=ANGLE, nargs=3, metavar="PHI THETA CHI", help="Turn about z, the new y and the new z.")
@click.option("--to-peak", is_flag=True, help="Tip the z axis onto the beam.")
def command(modes: Modes, **options: Any) -> Modes:
    """Turn the coordinate frame of a set of modes.

    The frame turns, not the antenna: after --about y --angle 26.5 the new z axis points along the
    old θ = 26.5°, φ = 0.
    """
    return rotate(modes, **options)
