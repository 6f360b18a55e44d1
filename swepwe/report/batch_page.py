"""One HTML file about a batch of units, written a unit at a time. All text from outside passes `escape`."""

import math
from collections.abc import Iterator, Sequence
from html import escape
from itertools import takewhile
from pathlib import Path

from swepwe.base.messages import Progress, SwepweError, counted
from swepwe.findings.batch.outliers import THRESHOLD
from swepwe.findings.batch.ranking import Ranking, Verdict, rank
from swepwe.formats import hdf5
from swepwe.formats.text.decoding import FilePath, file_hash
from swepwe.model.base import DataSet
from swepwe.model.field import Field
from swepwe.model.spectrum import Spectrum
from swepwe.report.batch import Batch
from swepwe.report.fields import CommonGrid
from swepwe.report.page import MADE_BY, history_table, html_list, write_page
from swepwe.report.pictures import Gallery, legend


def write_report(
    path: FilePath,
    batch: Batch,
    title: str,
    *,
    group: str | None = None,
    align: bool = True,
    progress: Progress | None = None,
) -> Ranking:
    """Rank the batch's files and write the page."""
    grid = CommonGrid()

    def read(file: str) -> list[DataSet]:
        """Spectra cannot be ranked, but their fields can."""
        return [grid.field(data) if isinstance(data, Spectrum) else data for data in hdf5.read(file).sets]

    ranking = rank(batch.files, read, group=group, align=align, progress=progress)
    write_page(path, title, "report.js", _body(batch, ranking, Gallery(ranking.consensus, grid), progress))
    return ranking


def _body(batch: Batch, ranking: Ranking, gallery: Gallery, progress: Progress | None) -> Iterator[str]:
    units = ranking.units
    names = _short_names([unit.file for unit in units])
    failed = f'<a href="#failed">Failed inputs: {len(batch.failures)}</a>. ' * bool(batch.failures)
    yield f"<p>Units: {len(units)}. Flagged: {sum(unit.flagged for unit in units)}. {failed}{MADE_BY}</p>\n"
    if units:
        yield (
            f"<h2>Ranking</h2><p>A score above {THRESHOLD:g} is flagged. It counts the standard deviations by "
            "which a unit stands out of its group. A red ring marks a local fault.</p>" + html_list(ranking.notes)
        )
        yield from _ranking_table(units, names)
    if batch.failures:
        yield '<h2>Failed inputs</h2><table id="failed"><thead><tr><th>Input<th>Message<tbody>'
        yield from (f"<tr><td>{escape(name)}<td>{escape(message)}\n" for name, message in batch.failures)
        yield "</table>"
    if units:
        yield f"<h2>Units</h2>{legend()}"
        for place, unit in enumerate(counted(units, progress), start=1):
            yield (
                f'<section id="unit-{place}" class="{"flagged" * unit.flagged}"><h3>{place}. {escape(names[unit.file])}'
                f' <a href="#ranking">to the ranking</a></h3><p>{"<b>Flagged:</b> " * unit.flagged}'
                f"{escape(unit.reason)}</p>"
                + html_list(f"Warning: {text}" for text in batch.warnings.get(unit.file, ()))
            )
            yield from _contents(unit, gallery)
            yield "</section>\n"


def _short_names(paths: Sequence[str]) -> dict[str, str]:
    """Without the folders that all share."""
    full = {path: Path(path).absolute().parts for path in paths}
    levels = zip(*(parts[:-1] for parts in full.values()), strict=False)
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
    return {path: "/".join(parts[shared:]) for path, parts in full.items()}


def _ranking_table(units: Sequence[Verdict], names: dict[str, str]) -> Iterator[str]:
    grouped = len({unit.group for unit in units if unit.group}) > 1
    posed = any(unit.pose for unit in units)
    headings = ["File", *["Group"] * grouped, "Score", "Flagged", *["Turn", "Shift"] * posed, "Reason"]
    yield (
        '<div class="scroll"><table id="ranking"><thead><tr><th aria-sort="ascending"><button>Place</button>'
        + "".join(f"<th><button>{heading}</button>" for heading in headings)
        + "<tbody>"
    )
    for place, unit in enumerate(units, start=1):
        yield (
            f'<tr class="{"flagged" * unit.flagged}"><td data-value="{place}">{place}'
            f'<td><a href="#unit-{place}">{escape(names[unit.file])}</a>'
            + f"<td>{escape(unit.group)}" * grouped
            + (f'<td data-value="{unit.score}">{unit.score:.1f}' if unit.gains else '<td data-value="-1e300">–')
            + f"<td>{'yes' if unit.flagged else '?' if unit.undecided else 'no' if unit.gains else '–'}"
            + _pose_cells(unit) * posed
            + f"<td>{escape(unit.reason)}\n"
        )
    yield "</table></div>"


def _pose_cells(unit: Verdict) -> str:
    sizes = [math.hypot(*part) for part in unit.pose.facts.values()] if unit.pose else [-1, -1]
    return "".join(f'<td data-value="{size}">{text}' for size, text in zip(sizes, unit.pose_sizes, strict=True))


def _contents(unit: Verdict, gallery: Gallery) -> Iterator[str]:
    try:
        document, digest = hdf5.read(unit.file), file_hash(Path(unit.file))
    except (SwepweError, OSError):
        yield '<p class="note">The file cannot be read.</p>'
        return
    if document.kind != Field.kind:
        region = "" if document.kind == "spectrum" else ", visible region only"
        yield f'<p class="note">Field at z = 0 from the {document.kind}{region}, with no window.</p>'
    try:
        yield from gallery.pictures(unit, document.sets)
    except SwepweError as error:
        yield f'<p class="note">No picture: {escape(str(error))}</p>'
    yield f"<details><summary>Choices and hashes</summary><p>SHA-256 of this file: <code>{digest}</code></p>"
    yield from history_table(document.history)
    yield "</details>"
