from dataclasses import asdict

import click

from swepwe.base.messages import Progress, about, counted
from swepwe.base.units import show_length
from swepwe.cli.command import Sink
from swepwe.cli.options import json_option, noise_option
from swepwe.cli.probes import ProbeName, open_probe, probe_option
from swepwe.cli.tables import print_json, print_rows
from swepwe.model.base import Document
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan
from swepwe.steps.locate import locate


@click.command(cls=Sink, takes=[Modes, Pattern, Scan, Samples], example="swepwe locate pattern.h5")
@probe_option
@noise_option
@json_option
def command(
    document: Document, probe: ProbeName | None, noise: float | None, as_json: bool, progress: Progress
) -> None:
    """Find where the antenna is: its centre, radius, front, back and box; and what else radiates.

    The first four describe a cylinder about the z direction. It and the box hold the currents which
    radiate. Metal that carries little current may lie outside them.
    """
    found = []
    for data in counted(document.sets, progress):
        with about(data.title * (len(document.sets) > 1)):
            found.append((data, locate(data, probe=open_probe(probe, data.frequency), noise=noise)))
    if as_json:
        print_json([data.identity | asdict(place) for data, place in found])
        return
    for data, place in found:
        click.echo(f"The antenna at {data.title}")
        centre = ", ".join(f"{axis} = {show_length(value)}" for axis, value in zip("xyz", place.centre, strict=True))
        front, back = (f"z = {show_length(z, data.wavelength)}" for z in (place.front, place.back))
        radius = show_length(place.radius, data.wavelength)
        others = [("  other", other.describe(data.wavelength)) for other in place.others]
        box = ", ".join(
            f"{axis} = {show_length(low)} to {show_length(high)}"
            for axis, low, high in zip("xyz", *place.box, strict=True)
        )
        rows = {"centre": centre, "radius": radius, "front": front, "back": back, "box": box}
        print_rows([*((f"  {name}", text) for name, text in rows.items()), *others])
