from typing import Any, get_args

import click

from swepwe.cli.command import Options, Step
from swepwe.cli.options import SIZE, Parsed, metres, parse_lengths, size_option, step_option
from swepwe.model.currents import Currents
from swepwe.model.field import Field
from swepwe.model.messages import Progress, check_choice
from swepwe.model.spectrum import Spectrum
from swepwe.model.units import Length
from swepwe.planewave.aperture import Method, Plane, apertures
from swepwe.planewave.windows import SvaMode, Window


def _windows(text: str) -> tuple[str, ...]:
    names = tuple(text.lower().replace(" ", "").split(","))
    for name in names:
        check_choice("window", name, get_args(Window))
    return names


def _check(options: Options) -> None:
    if options["z1"] is not None and options["method"] != "weyl":
        raise click.UsageError("--z1 goes with --method weyl.")


@click.command(
    cls=Step, takes=[Spectrum, Currents], check=_check, example="swepwe aperture spectrum.h5 --z 5mm -o field.h5"
)
@click.option(
    "--z",
    type=Parsed("Z|RANGE", parse_lengths, "focus"),
    default="0",
    show_default=True,
    help="The plane. A list or a range gives a set for each; focus finds where the field is most compact.",
)
@size_option
@step_option
@click.option(
    "--method",
    type=click.Choice(get_args(Method)),
    default="exact",
    show_default=True,
    help="weyl and ifft work on the spectrum's Cartesian grid, and are less accurate.",
)
@click.option("--z1", type=SIZE, help="For weyl: the height of a point-sampled kernel.  [default: a band-limited one]")
@click.option(
    "--window",
    type=Parsed("|".join(get_args(Window)), _windows),
    default="none",
    show_default=True,
    help="Against ripple. A list gives a set for each. cda spoils the phase.",
)
@click.option(
    "--sva",
    type=click.Choice(get_args(SvaMode)),
    help="SVA on I and Q together, or separately, which spoils the phase.  [default: joint]",
)
def command(
    source: Spectrum | Currents,
    z: tuple[Length, ...] | str,
    window: tuple[Window, ...],
    method: Method,
    sva: SvaMode | None,
    progress: Progress,
    **lengths: Any,
) -> list[Field]:
    """Find E and H on a plane.

    The field is true in front of all sources. Behind them it is the equivalent field that would
    radiate the same waves.
    """
    planes: list[Plane] = ["focus"] if isinstance(z, str) else [plane.metres(source.wavelength) for plane in z]
    in_metres = {name: metres(length, source.wavelength) for name, length in lengths.items()}
    return apertures(source, planes, window, method=method, sva=sva or "joint", progress=progress, **in_metres)
