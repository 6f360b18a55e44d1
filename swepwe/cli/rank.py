from pathlib import Path
from typing import Any

import click
import numpy as np

from swepwe.base.messages import Progress, SwepweError, warn
from swepwe.campaign.units import rank
from swepwe.cli.command import Command
from swepwe.cli.options import json_option
from swepwe.cli.tables import print_json, print_rows
from swepwe.findings.batch.ranking import Verdict, check_group
from swepwe.formats.atomic import write_text
from swepwe.formats.text.table_writer import write_table


def _checked_group(ctx: click.Context, param: click.Parameter, value: str | None) -> str | None:
    try:
        check_group(value)
    except SwepweError as error:
        raise click.BadParameter(str(error)) from None
    return value


group_option = click.option(
    "--group",
    metavar="label|REGEX",
    callback=_checked_group,
    help="Judge units within groups: by their label, or by what a regular expression finds in the file's name; "
    "'' makes one group.  [default: label, if each has enough units]",
)
align_option = click.option(
    "--align/--no-align", default=True, show_default=True, help="Remove each unit's mounting first; not from fields."
)


@click.command(cls=Command, example="swepwe rank fields/*.h5 --group 'port\\d'")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@group_option
@align_option
@json_option
@click.option("-o", "--output", metavar="FILE.csv", help="Also write the ranking as a table.")
def command(
    files: tuple[str, ...], group: str | None, align: bool, as_json: bool, output: str | None, progress: Progress
) -> None:
    """Find the faulty units among many: modes, patterns or fields, one unit a file.

    Each unit, without its own mounting and complex gain, is held against the consensus of its group: at each
    frequency, for local faults, for cross-polar asymmetry, and for variation over frequency. A score above 6
    is flagged. A "?" marks a unit that differs only by a turn or shift, which may be its mounting or a fault.
    The exit status is 1 only if a file could not be read or matched.
    """
    if output and Path(output).suffix.lower() != ".csv":
        raise click.UsageError(f"The ranking is written as CSV, so -o takes a name that ends in .csv, not {output}.")
    ranking = rank(files, group=group, align=align, progress=progress)
    for doubt in ranking.doubts:
        warn(doubt)
    keys = "file", "group", "score", "flagged", "reason"
    rows = [
        {key: getattr(unit, key) for key in keys} | _where(unit) | {"undecided": unit.undecided}
        for unit in ranking.units
    ]
    if output:
        write_text(output, write_table(_columns(row) for row in rows))
    if as_json:
        print_json(rows)
    else:
        cells = [
            (u.file, u.group, f"{u.score:5.1f}", "yes" if u.flagged else "?" * u.undecided, *u.pose_sizes, u.reason)
            for u in ranking.units
        ]
        table = [(*keys[:4], "turn", "shift", "reason"), *cells]
        posed = any(unit.pose for unit in ranking.units)
        print_rows([row if posed else (*row[:4], row[-1]) for row in table])
    if failed := [unit for unit in ranking.units if not unit.gains]:
        more = f" The ranking names {len(failed) - 1} more." * (len(failed) > 1)
        raise SwepweError(f"{failed[0].file} was {failed[0].reason}{more}")


def _where(unit: Verdict) -> dict[str, Any]:
    pose = unit.pose.facts if unit.pose else dict.fromkeys(["rotation_deg", "shift"])
    return dict(zip("xyz", unit.place or [None] * 3, strict=True)) | pose


def _columns(row: dict[str, Any]) -> dict[str, Any]:
    flat = {key: value for key, value in row.items() if key not in ("rotation_deg", "shift", "undecided")}
    for key, title in ("rotation_deg", "rotation_{}_deg"), ("shift", "shift_{}"):
        flat |= dict(zip(map(title.format, "xyz"), row[key] or [None] * 3, strict=True))
    flat["undecided"] = row["undecided"]
    return {
        key: np.array([value if value is not None else ""], None if isinstance(value, str) else object)
        for key, value in flat.items()
    }
