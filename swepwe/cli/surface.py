import click

from swepwe.base.messages import report
from swepwe.base.units import Length
from swepwe.cli.command import Options
from swepwe.cli.console import Console
from swepwe.cli.options import FILE, LENGTH, SIZE, metres, step_option
from swepwe.cli.references import AgainstReference, reference_options
from swepwe.cli.regions import REGION, Regions, open_regions
from swepwe.findings.reflector.dents import dent_in_words, surface_figures
from swepwe.findings.reflector.surface import Radiated, surface
from swepwe.formats.references import Reference
from swepwe.model.base import Document
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.scan import Scan
from swepwe.model.spectrum import Spectrum
from swepwe.model.surface import Surface

_KINDS = Spectrum, Pattern, Modes, Scan


class Mapping(AgainstReference):
    """Holds each dent against the maps at the other frequencies."""

    def apply(self, document: Document, options: Options, console: Console) -> Document:
        result = super().apply(document, options, console)
        for index, found in enumerate(result.sets if len(result.sets) > 1 else ()):
            console.subject, console.chosen = f"set {index}", {}
            for number, dent in enumerate(surface_figures(found, result.sets)["dents"], start=1):
                if "one_height" in dent:
                    report(f"dent {number}: {dent_in_words(dent)}")
        return result


@click.command(
    cls=Mapping,
    takes=_KINDS,
    example="swepwe surface spectrum.h5 --focal-length 39cm --vertex -39cm 0 -155mm -o surface.h5",
)
@click.option("--focal-length", type=SIZE, required=True, help="Of the paraboloid.")
@click.option("--reference", type=FILE, metavar="FILE", help="A good dish.  [default: the ideal paraboloid]")
@click.option("--vertex", type=LENGTH, nargs=3, metavar="X Y Z", help="Of the paraboloid.  [default: the origin]")
@click.option("--diameter", type=SIZE, help="Of the rim, seen along z.  [default: found]")
@click.option("--centre", type=LENGTH, nargs=2, metavar="X Y", help="Of the rim.  [default: found]")
@click.option(
    "--mask",
    "masks",
    type=REGION,
    multiple=True,
    help="Also hide this: rect:W,H, disc:D or ellipse:W,H, then @X,Y; or polygon:FILE.csv.",
)
@step_option
@reference_options
def command(
    spectrum: Radiated,
    focal_length: Length,
    reference: Reference | None,
    vertex: tuple[Length, ...] | None,
    diameter: Length | None,
    centre: tuple[Length, ...] | None,
    masks: Regions,
    step: Length | None,
) -> Surface:
    """Map a reflector's height error, and list its dents and shadows.

    The z axis must be parallel to the paraboloid's: `rotate` the modes first if it is not.
    Heights are along the normal, and positive towards the feed.
    """
    wavelength = spectrum.wavelength
    return surface(
        spectrum,
        focal_length.metres(wavelength),
        reference=reference.partner(spectrum, _KINDS) if reference else None,
        vertex=[length.metres(wavelength) for length in vertex] if vertex else (0, 0, 0),
        diameter=metres(diameter, wavelength),
        centre=[length.metres(wavelength) for length in centre] if centre else None,
        step=metres(step, wavelength),
        masks=open_regions(masks, wavelength),
    )
