import click

from swepwe.cli.command import Step
from swepwe.cli.options import Parsed, metres, parse_lengths, size_option, step_option
from swepwe.model.field import Field
from swepwe.model.messages import Progress
from swepwe.model.spectrum import Spectrum
from swepwe.model.units import Length
from swepwe.planewave.aperture import apertures


@click.command(cls=Step, takes=[Spectrum], example="swepwe aperture spectrum.h5 --z 5mm -o field.h5")
@click.option(
    "--z",
    type=Parsed("Z|RANGE", parse_lengths),
    default="0",
    show_default=True,
    help="The plane; a list or a range gives a set for each.",
)
@size_option
@step_option
def command(
    spectrum: Spectrum, z: tuple[Length, ...], size: Length | None, step: Length | None, progress: Progress
) -> list[Field]:
    """Find E and H on a plane.

    The field is true in front of all sources. Behind them it is the equivalent field that would
    radiate the same waves.
    """
    wavelength = spectrum.wavelength
    planes = [plane.metres(wavelength) for plane in z]
    return apertures(spectrum, planes, size=metres(size, wavelength), step=metres(step, wavelength), progress=progress)
