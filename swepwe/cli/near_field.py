from typing import Any

import click

from swepwe.base.messages import Progress
from swepwe.cli.command import Options, Step
from swepwe.cli.console import Console
from swepwe.cli.options import FILE, noise_option
from swepwe.cli.probes import ProbeName, open_probe, probe_option
from swepwe.formats.references import Loading, Reference
from swepwe.model.base import Document
from swepwe.model.currents import Currents
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan
from swepwe.model.solids import Solids
from swepwe.steps.near_field import near_field


class _AtPlaces(Step):
    """Opens the file of places once for all sets. A foreign one is loaded as the input was."""

    def apply(self, document: Document, options: Options, console: Console) -> Document:
        self._places = Reference(options["at"], Loading.of(document))
        return super().apply(document, options, console)

    def call(self, console: Console, *arguments: Any, **options: Any) -> Any:
        return super().call(console, *arguments, **options | {"at": self._places})


@click.command(
    cls=_AtPlaces,
    takes=[Modes, Pattern, Scan, Samples, Currents, Solids],
    example="swepwe near-field scan.h5 --at other-plane.h5 -o predicted.h5",
)
@click.option("--at", type=FILE, required=True, help="A scan, a pattern, samples or a field, whose places are taken.")
@probe_option
@noise_option
def command(source: Any, at: Reference, probe: ProbeName | None, noise: float | None, progress: Progress) -> Any:
    """Find what would be measured at the places of another file, as the same kind as that file.

    The antenna's currents are fitted to the input, and read at the new places. --probe is that of both.
    """
    places = at.nearest(source)
    return near_field(source, places, probe=open_probe(probe, source.frequency), noise=noise, progress=progress)
