from typing import Any, get_args

import click

from swepwe.base.messages import Progress, SwepweError
from swepwe.base.units import LENGTH_UNITS, Length
from swepwe.cli.command import Step
from swepwe.cli.options import DECIBELS, LENGTH, SIZE, metres
from swepwe.cli.probes import ProbeName, open_probe, probe_option
from swepwe.cli.regions import SUPPORT, Supports, open_supports
from swepwe.model.currents import Currents
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan
from swepwe.model.solids import Solids
from swepwe.steps.currents import Kind, Way, currents, switch_off


@click.command(
    cls=Step,
    takes=[Modes, Pattern, Scan, Samples, Currents, Solids],
    example="swepwe currents modes.h5 --support rect:4.4wl,3.6wl -o currents.h5",
)
@click.option(
    "--support",
    type=SUPPORT,
    multiple=True,
    help="Solids: box:W,H,D, cylinder:D,H or sphere:D, then @X,Y,Z; wire:X,Y,Z:X,Y,Z; mesh:FILE, as STL or OBJ. "
    "Or flat: rect:W,H, disc:D or ellipse:W,H, then @X,Y; polygon:FILE.csv with the columns x and y. Repeatable.  "
    "[default: what locate finds]",
)
@click.option("--z", type=LENGTH, default="0", show_default=True, help="The height of a flat support.")
@click.option(
    "--unit", type=click.Choice([unit for unit in LENGTH_UNITS if unit]), help="Of a mesh's lengths.  [default: m]"
)
@click.option(
    "--method",
    type=click.Choice(get_args(Way)),
    default="fit",
    show_default=True,
    help="A regularised fit, or the aperture field cut to the support.",
)
@click.option("--kind", type=click.Choice(get_args(Kind)), help="The currents.  [default: both; magnetic for direct]")
@probe_option
@click.option("--step", type=SIZE, help="The size of a cell.  [default: λ/6; λ/4 on large solids]")
@click.option("--noise", type=DECIBELS, help="The noise to regularise for, against the data.  [default: automatic]")
@click.option("--off", type=SUPPORT, multiple=True, help="Then switch off the currents in this shape. Repeatable.")
def command(
    source: Modes | Pattern | Scan | Samples | Currents | Solids,
    support: Supports,
    z: Length,
    probe: ProbeName | None,
    step: Length | None,
    off: Supports,
    unit: str | None,
    progress: Progress,
    **options: Any,
) -> Currents | Solids:
    """Find the currents on the antenna, given where it is.

    They resolve more than the spectrum can, and reject errors that do not come from the support. On a
    closed solid they are Love's: the true tangential fields. Given currents and --off alone, it only
    switches parts off.
    """
    wavelength = source.wavelength
    shapes, unwanted = (open_supports(items, wavelength, unit or "m") for items in (support, off))
    if isinstance(source, Currents | Solids):
        if support or not off:
            raise SwepweError("the input already holds currents. Give --off, and no --support.")
        return switch_off(source, unwanted)
    options |= {"probe": open_probe(probe, source.frequency), "step": metres(step, wavelength)}
    return currents(source, shapes, z.metres(wavelength), off=unwanted, progress=progress, **options)
