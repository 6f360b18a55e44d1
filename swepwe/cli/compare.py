import cmath
import math
from typing import Any

import click

from swepwe.base.messages import SwepweError
from swepwe.base.units import decibels
from swepwe.cli.command import Command, Options, Step
from swepwe.cli.console import Console
from swepwe.cli.options import FILE, json_option, set_option, time_convention_option
from swepwe.cli.streams import picked, read_input, write_output
from swepwe.cli.tables import print_facts, print_json
from swepwe.findings.comparison import Comparison, compare
from swepwe.model.base import Document
from swepwe.model.kinds import KINDS

Pairs = tuple[tuple[Any, Any], ...]


@click.command(cls=Command, params=[set_option], example="swepwe compare unit.h5 reference.h5 -o difference.h5")
@click.argument("a")
@click.argument("b")
@click.option("-o", "--output", metavar="FILE", help="Write A - B, which `plot` draws beside both inputs.")
@click.option("--fit", is_flag=True, help="Remove the fitted complex gain from A before taking the difference.")
@click.option(
    "--align", "aligning", is_flag=True, help="First remove A's rotation, shift and gain; for modes and patterns."
)
@time_convention_option
@json_option
def command(
    a: str, b: str, output: str | None, fit: bool, aligning: bool, sets: str | None, time_convention: str, as_json: bool
) -> None:
    """Compare A with the reference B: modes, spectra, fields, patterns or samples.

    Sets are paired in order; a B with one set serves them all. One of the files may be - for standard
    input. With `-o -` the difference goes down the pipe in place of the table.
    """
    first, second = (read_input(path) for path in (a, b))
    first = first.only(picked(first, sets))
    references = second.sets * len(first.sets) if len(second.sets) == 1 else second.only(picked(second, sets)).sets
    if len(references) != len(first.sets):
        raise SwepweError(f"{a} has {len(first.sets)} sets and {b} has {len(references)}. Pick a pair with --set.")
    pairs = tuple(zip(first.sets, references, strict=True))
    pairs, poses = _aligned(pairs, time_convention) if aligning else (pairs, [{}] * len(pairs))
    results = [compare(*pair, fit=fit) for pair in pairs]
    if output:
        entry = command.history_entry({"fit": fit, "aligning": aligning, "sets": sets}, poses * aligning) | {
            "reference": second.history
        }
        write_output(output, Document(tuple(result.difference for result in results), (*first.history, entry), pairs))
    rows = [_facts(result, time_convention) | pose for result, pose in zip(results, poses, strict=True)]
    if output != "-" and as_json:
        print_json({"kind": first.kind, "sets": rows})
    elif output != "-":
        for (data, _), row in zip(pairs, rows, strict=True):
            click.echo(f"{data.kind}, {data.title}")
            print_facts(row | dict.fromkeys(["frequency", "rotation_deg", "shift", "residual_db"]))


def _aligned(pairs: Pairs, time_convention: str) -> tuple[Pairs, list[dict[str, Any]]]:
    from swepwe.findings.alignment import align, same_footing

    found = [align(*pair) for pair in pairs]
    moved = tuple(same_footing(each.unit, good) for each, (_, good) in zip(found, pairs, strict=True))
    return moved, [each.facts(time_convention) for each in found]


class _InCampaign(Step):
    """Passes the difference on, with the figures in its history."""

    def apply(self, document: Document, options: Options, console: Console) -> Document:
        from swepwe.cli.references import open_reference
        from swepwe.formats.references import Loading

        reference = open_reference(options["reference"], Loading.of(document), options)
        assert reference
        document = document.only(picked(document, options["sets"]))
        pairs = tuple((data, reference.partner(data, list(KINDS.values()))) for data in document.sets)
        pairs, poses = _aligned(pairs, "+jwt") if options["aligning"] else (pairs, [{}] * len(pairs))
        results = [compare(*pair, fit=options["fit"]) for pair in pairs]
        rows = [_facts(result, "+jwt") | pose for result, pose in zip(results, poses, strict=True)]
        history = (*document.history, self.history_entry(options, rows))
        return Document(tuple(result.difference for result in results), history, pairs)


def _in_campaign() -> Step:
    """Made on demand, since the reference's options import the readers, which the command itself does not need."""
    from swepwe.cli.references import reference_params

    own = (param for param in command.params if param.name in ("fit", "aligning"))
    reference = click.Option(["--reference"], type=FILE, required=True)
    return _InCampaign("compare", example="", params=[reference, *own, *reference_params()])


command.in_campaign = _in_campaign  # type: ignore[attr-defined]


def _facts(result: Comparison, time_convention: str) -> dict[str, Any]:
    return {
        "frequency": result.difference.frequency,
        "error_db": result.error_db,
        "fitted_error_db": result.fitted_error_db,
        "gain_db": float(decibels(abs(result.gain) ** 2)),
        "gain_phase_deg": math.degrees(cmath.phase(result.gain)) * (-1 if time_convention == "+jwt" else 1),
        "correlation": result.correlation,
        "largest_difference_db": result.largest_difference_db,
    } | {f"largest_at_{name}": value for name, value in result.place.items()}
