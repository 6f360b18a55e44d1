from typing import Any, Literal, get_args

import click

from swepwe.base.messages import Progress, check_choice
from swepwe.base.units import Length
from swepwe.cli.command import Options, Step
from swepwe.cli.console import Console
from swepwe.cli.options import LENGTH, SIZE, Parsed, metres, noise_option, parse_lengths, size_option, step_option
from swepwe.cli.probes import ProbeName, open_probe, probe_option
from swepwe.model.base import Document
from swepwe.model.currents import Currents
from swepwe.model.field import Field
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan
from swepwe.model.solids import Solids
from swepwe.model.spectrum import Spectrum
from swepwe.planewave.aperture import Method, Plane
from swepwe.planewave.windows import SvaMode, Window
from swepwe.steps.aperture import Source, apertures


def _windows(text: str) -> tuple[str, ...]:
    names = tuple(text.lower().replace(" ", "").split(","))
    for name in names:
        check_choice("window", name, get_args(Window))
    return names


def _check(options: Options) -> None:
    if options["z1"] is not None and options["method"] != "weyl":
        raise click.UsageError("--z1 goes with --method weyl.")


class Imaging(Step):
    """The default plane depends on the kind of data, and the history states it as if it had been given."""

    def apply(self, document: Document, options: Options, console: Console) -> Document:
        default = (Length(0.0),) if isinstance(document.sets[0], Spectrum | Currents) else "auto"
        return super().apply(
            document, options | {"z": default if options["z"] in (None, "auto") else options["z"]}, console
        )


@click.command(
    cls=Imaging,
    takes=[Spectrum, Currents, Solids, Modes, Pattern, Scan, Samples],
    check=_check,
    example="swepwe aperture pattern.h5 -o field.h5",
)
@click.option(
    "--z",
    type=Parsed("Z|RANGE", parse_lengths, "auto", "focus"),
    help="The plane. A list or a range gives a set for each; focus finds that of the sources.  "
    "[default: auto, which is λ/4 in front of the antenna, or 0 for a spectrum or currents]",
)
@size_option
@step_option
@click.option(
    "--centre",
    type=LENGTH,
    nargs=2,
    metavar="X Y",
    help="The middle of the grid.  [default: the antenna's; the origin for a spectrum or currents]",
)
@probe_option
@noise_option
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
    source: Source,
    z: tuple[Length, ...] | Literal["auto", "focus"],
    centre: tuple[Length, Length] | None,
    probe: ProbeName | None,
    noise: float | None,
    window: tuple[Window, ...],
    method: Method,
    sva: SvaMode | None,
    progress: Progress,
    **lengths: Any,
) -> list[Field]:
    """Find E and H on a plane.

    From modes, a pattern, a scan or samples it finds the antenna, and gives the best field that the data allow,
    with a map of its error. A spectrum or currents are imaged as they stand.

    The field is true in front of all sources. Behind them it is the equivalent field that would
    radiate the same waves.
    """
    wavelength = source.wavelength
    planes: list[Plane | None] = (
        [None if z == "auto" else z] if isinstance(z, str) else [plane.metres(wavelength) for plane in z]
    )
    return apertures(
        source,
        planes,
        window,
        centre=(centre[0].metres(wavelength), centre[1].metres(wavelength)) if centre else None,
        method=method,
        sva=sva or "joint",
        probe=open_probe(probe, source.frequency),
        noise=noise,
        progress=progress,
        **{name: metres(length, wavelength) for name, length in lengths.items()},
    )
