from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np

from swepwe.base.messages import Progress, SwepweError, about, report, warn
from swepwe.base.units import decibels, parse_angle, parse_decibels, show_frequency
from swepwe.cli.command import Sink
from swepwe.cli.options import DECIBELS, FILE, PICTURE, Parsed, elements_option, positive, time_convention_option
from swepwe.cli.probes import ProbeName, open_probe, parse_probe, probe_option
from swepwe.cli.references import open_reference, reference_options
from swepwe.cli.streams import write_text_output
from swepwe.findings.arrays.excitations import excitations
from swepwe.findings.arrays.faults import AMPLITUDE_DB, DEAD_DB, PHASE_DEG, Faults, find_faults
from swepwe.formats.atomic import write_bytes
from swepwe.formats.convention import TimeConvention, across_border
from swepwe.formats.elements import Grid, open_elements
from swepwe.formats.references import Loading, Reference
from swepwe.formats.text.table_writer import write_table
from swepwe.model.base import Document
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan
from swepwe.spherical.interpolation import interpolant

_KINDS = Modes, Pattern, Scan, Samples


@click.command(
    cls=Sink,
    takes=_KINDS,
    example="swepwe excitations modes.h5 --elements elements.csv -o weights.csv",
)
@elements_option(required=True)
@click.option(
    "--element",
    type=Parsed("NAME|FILE", parse_probe, "auto"),
    default="auto",
    show_default=True,
    help="Learned from the data; or named like a probe; or a file of one pattern, or of each element's embedded one.",
)
@probe_option
@click.option("--reference", type=FILE, metavar="FILE", help="Judge against this good unit.")
@click.option(
    "--amplitude-limit",
    type=Parsed("DB", positive(parse_decibels)),
    default=AMPLITUDE_DB,
    show_default=True,
    help="An element that is further off is weak or strong.",
)
@click.option(
    "--phase-limit",
    type=Parsed("DEGREES", positive(parse_angle)),
    default=PHASE_DEG,
    show_default=True,
    help="An element that is further off is mis-phased.",
)
@click.option("--dead-below", type=DECIBELS, default=DEAD_DB, show_default=True, help="The level of a dead element.")
@time_convention_option
@click.option("-o", "--output", metavar="FILE", help="The CSV file to write.  [default: standard output]")
@click.option("--plot", type=PICTURE, help="Also draw a map of the array, as .png, .pdf or .svg.")
@reference_options
def command(
    document: Document,
    elements: Path | Grid,
    element: ProbeName,
    probe: ProbeName | None,
    reference: Path | None,
    amplitude_limit: float,
    phase_limit: float,
    dead_below: float,
    time_convention: TimeConvention,
    output: str | None,
    plot: str | None,
    progress: Progress,
    **own: Any,
) -> None:
    """Find each array element's amplitude and phase, and list the faulty elements.

    The table keeps the order of the elements file. Its amplitudes and phases are relative to the
    array's common gain, which is the median over the live elements. Those are the currents; faults are
    judged on the drives, which are the currents without the coupling.
    """
    units = open_reference(reference, Loading.of(document), own)
    patterns = Reference(element) if isinstance(element, Path) else None
    limits = {"amplitude_db": amplitude_limit, "phase_deg": phase_limit, "dead_db": -abs(dead_below)}
    several = len(document.sets) > 1
    results, blocks = [], []
    for number, data in enumerate(document.sets):
        layout = open_elements(elements, data.wavelength, time_convention)
        model = _element(element, patterns, data.frequency, len(layout.positions))
        fit = partial(
            excitations, positions=layout.positions, element=model, nominal=layout.weights, turns=layout.turns
        )
        fit = partial(fit, probe=open_probe(probe, data.frequency), progress=progress)
        with about(reference):
            good = fit(units.partner(data, _KINDS)) if units else None
        faults = find_faults(fit(data, reference=good), layout.weights, reference=good, **limits)
        columns, drives = _columns(faults, time_convention)
        _list_faults(faults, time_convention, f"[set {number}] " * several)
        results.append((data.title, faults))
        blocks.append(columns | ({"frequency": data.frequency, "set": number} if several else {}) | drives)
    if plot:
        from swepwe.plots.excitations import render_excitations  # matplotlib is slow to load

        maps = [
            (title, faults.positions, across_border(faults.drive_ratios, time_convention), faults.status)
            for title, faults in results
        ]
        write_bytes(plot, render_excitations(maps, Path(plot).suffix[1:].lower(), time_convention))
    write_text_output(output, write_table(blocks))


def _element(name: ProbeName, file: Reference | None, frequency: float, count: int) -> list[Modes] | Modes | None:
    if file is None:
        return None if name == "auto" else open_probe(name, frequency)
    sets = file.sets_at(frequency, tolerance=np.inf)
    if not isinstance(sets[0], Modes | Pattern):
        raise SwepweError(f"{name}: an element must be modes or a pattern, not {sets[0].kind} data.")
    if abs(sets[0].frequency / frequency - 1) > 1e-3:
        warn(
            f"{name} has no set at {show_frequency(frequency)}; the one at {show_frequency(sets[0].frequency)} is used."
        )
    if len(sets) not in (1, count):
        warn(f"{name} has {len(sets)} patterns for {count} elements, so the first is used for all.")
    return [
        replace(interpolant(data).modes, frequency=frequency) for data in (sets if len(sets) == count else sets[:1])
    ]


def _columns(faults: Faults, convention: TimeConvention) -> tuple[dict[str, Any], dict[str, Any]]:
    """The columns up to the status, and those of the drives, which come last."""
    figures = {
        "amplitude_db": decibels(abs(faults.weights) ** 2),
        "phase_deg": np.angle(across_border(faults.weights, convention), deg=True),
        "amplitude_uncertainty_db": faults.spread_db,
        "phase_uncertainty_deg": np.minimum(np.degrees(faults.phase_spread), 180),
        "amplitude_deviation_db": decibels(abs(faults.ratios) ** 2),
        "phase_deviation_deg": np.angle(across_border(faults.ratios, convention), deg=True),
    }
    drives = {}
    for name, values in ("drive", faults.drives), ("drive_deviation", faults.drive_ratios):
        drives[f"{name}_db"] = decibels(abs(values) ** 2).round(5) + 0.0
        drives[f"{name}_deg"] = np.angle(across_border(values, convention), deg=True).round(5) + 0.0
    return {
        **dict(zip("xyz", faults.positions.T.round(12), strict=True)),
        **{name: values.round(5) + 0.0 for name, values in figures.items()},
        "status": np.array(faults.status),
    }, drives


def _list_faults(faults: Faults, convention: TimeConvention, prefix: str) -> None:
    unchecked = faults.status.count("unchecked")
    report(
        f"{prefix}{len(faults.faulty)} of {len(faults.status)} elements are faulty"
        + f", and {unchecked} could not be checked" * bool(unchecked)
        + " (--amplitude-limit, --phase-limit and --dead-below set the thresholds)"
    )
    for index in faults.faulty:
        report(prefix + faults.describe(index, convention))
