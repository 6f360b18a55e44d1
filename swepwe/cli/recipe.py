"""The commands that do what `diagnose` did, for its page."""

import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click
import numpy as np

from swepwe.base.geometry import euler_angles
from swepwe.cli.command import Command, Options
from swepwe.cli.references import OWN_OPTIONS
from swepwe.findings.diagnosis.records import Diagnosis
from swepwe.formats.elements import Grid
from swepwe.formats.references import LOAD_OPTIONS


def recipe(
    command: Command, names: Sequence[str], options: Options, diagnosis: Diagnosis, indices: Sequence[int], count: int
) -> list[str]:
    """The steps are those of the first set that was examined."""

    def given(*keys: str) -> str:
        return "".join(
            f" {shlex.quote(word)}" for param in command.params if param.name in keys for word in _words(param, options)
        )

    files, first = " ".join(map(shlex.quote, names)), diagnosis.sets[0]
    judging = given("reference", "elements", "focal_length", "vertex", "probe", "sets", *OWN_OPTIONS)
    lines = [
        f"swepwe diagnose {files}{given('join', *LOAD_OPTIONS)}{judging}",
        "# Step by step" + f", for {first.title}" * (count > 1) + ":",
    ]
    lines.append(f"swepwe load {files}{given('join', *LOAD_OPTIONS)} -o data.h5")
    data = facing = "data.h5" + f" --set {indices[first.number]}" * (count > 1)
    probe = given("probe")
    if first.frame.turn.any():
        euler = " ".join(f"{angle:z.4f}" for angle in np.degrees(euler_angles(first.frame.rotation)))
        start = (
            f"swepwe rotate {data}" if options["kind"] == "modes" else f"swepwe expand {data}{probe} | swepwe rotate"
        )
        lines.append(f"{start} --euler {euler} -o turned.h5")
        facing, probe = "turned.h5", ""
    field = first.fields[0]
    grid = (
        f"--z {','.join(f'{each.z:.6g}' for each in first.fields)} --size {max(np.ptp(field.x), np.ptp(field.y)):.6g}"
    )
    lines += [f"swepwe locate {facing}{probe}", f"swepwe aperture {facing}{probe} {grid} | swepwe plot -o field.png"]
    reference = given("reference", *OWN_OPTIONS)
    if options["elements"]:
        lines.append(f"swepwe excitations {data}{given('elements', 'probe')}{reference} --plot array.png")
    if options["focal_length"]:
        lines.append(
            f"swepwe surface {facing}{given('focal_length', 'vertex')}{reference} | swepwe plot -o surface.png"
        )
    if options["reference"] and options["kind"] in ("modes", "pattern"):
        lines.append(
            f"swepwe align {data} --to {shlex.quote(options['reference'].name)}{given(*OWN_OPTIONS)} -o aligned.h5"
        )
    return lines


def _words(param: click.Parameter, options: Options) -> Iterator[str]:
    value: Any = options.get(str(param.name))
    if value is None or value is False or value == param.default:
        return
    yield max(param.opts, key=len)
    if isinstance(value, Grid):
        yield "grid:" + ",".join(map(str, value))
    elif isinstance(value, tuple):
        parts = [f"{item:.12g}" if isinstance(item, float) else str(item) for item in value]
        yield from parts if param.nargs > 1 else [",".join(parts)]
    elif value is not True:
        yield value.name if isinstance(value, Path) else str(value)
