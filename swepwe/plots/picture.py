"""From a document to the bytes of a picture. No display is needed, and equal input gives equal bytes."""

import io
import textwrap
import zlib
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import matplotlib.style
from matplotlib.figure import Figure, SubFigure

from swepwe.base.messages import SwepweError, check_choice
from swepwe.model.base import Document
from swepwe.plots import currents, field, layout, modes, pattern, samples, scan, solids, spectrum, surface
from swepwe.plots.options import FORMATS, PlotOptions
from swepwe.plots.vectors import VectorPainter

MAX_SETS = 24

_MAX_PIXELS = 200e6
_MAX_SIDE_PIXELS = 2**16 - 1
_TITLE_LINE = 0.26  # inches
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 10,
    "legend.fontsize": 8,
    "lines.linewidth": 1.2,
    "axes.formatter.limits": (-4, 6),
    "text.parse_math": False,  # labels come from files, and may hold dollar signs
    "svg.hashsalt": "swepwe",  # otherwise the names inside an SVG are random
    "pdf.fonttype": 42,
}
_SAVING: dict[str, dict[str, Any]] = {
    "png": {"pil_kwargs": {"compress_type": zlib.Z_RLE}},  # three times as fast as the default, and as small
    "pdf": {"metadata": {"CreationDate": None}},
    "svg": {"metadata": {"Date": None}},
}


class Painter(Protocol):
    """What the module for a kind offers. `compact` asks for one row, to be stacked with other sets."""

    def peak(self, item: Any, options: PlotOptions, /) -> float:
        """The largest magnitude in a set. The largest over all sets comes back as `overall`."""

    def size(self, item: Any, options: PlotOptions, compact: bool, /) -> layout.Size:
        """Width and height in inches."""

    def draw(self, figure: SubFigure, item: Any, options: PlotOptions, compact: bool, overall: float, /) -> None:
        """Draw one set."""


PAINTERS: dict[str, Painter] = {
    "modes": modes,
    "pattern": pattern,
    "samples": samples,
    "solids": solids,
    "spectrum": spectrum,
    "surface": surface,
    "currents": VectorPainter(currents.as_vectors),
    "field": VectorPainter(field.as_vectors),
    "scan": VectorPainter(scan.as_vectors),
}


def render(document: Document, options: PlotOptions, format: str) -> bytes:
    """One picture of all sets, as "png", "pdf" or "svg"."""
    return encode(compose(document, options), format)


def render_each(document: Document, options: PlotOptions, format: str) -> Iterator[bytes]:
    """A full picture for each set. A normalisation over all sets still spans them all."""
    rows = _rows(document, options)
    each = len(rows) // len(document.sets)
    for start in range(0, len(rows), each):
        yield encode(_stack(rows[start : start + each], options), format)


def compose(document: Document, options: PlotOptions) -> Figure:
    """The figure that `render` saves."""
    rows = _rows(document, options)
    if len(rows) > MAX_SETS:
        raise SwepweError(
            f"{len(rows)} sets are too many for one picture, which takes {MAX_SETS}. Pick some "
            "with --set, or put {set} in the output's name to get a picture for each."
        )
    return _stack(rows, options)


def style() -> AbstractContextManager[None]:
    return matplotlib.style.context(["default", _STYLE])  # whatever the user's matplotlibrc says


class _Row(NamedTuple):
    item: Any
    options: PlotOptions
    overall: float


def _rows(document: Document, options: PlotOptions) -> list[_Row]:
    if document.kind not in PAINTERS:
        raise SwepweError(f"there is no picture of {document.kind}, only of: {', '.join(PAINTERS)}.")
    if options.quantity == "error" and document.kind != "field":
        raise SwepweError(f"only a field has an error map, and this file holds {document.kind} data.")
    peak = PAINTERS[document.kind].peak
    if not document.compared:
        overall = max(peak(item, options) for item in document.sets)
        return [_Row(item, options, overall) for item in document.sets]
    rows = []
    for difference, (a, b) in zip(document.sets, document.compared, strict=True):
        # All three are measured against B, but the difference gets a range of colours of its own.
        top = peak(b, options)
        against_b = replace(options, normalise=top) if options.normalise == "peak" and top else options
        for name, item in ("A", a), ("B", b):
            label = f"{name}: {item.label}" if item.label else name
            rows.append(_Row(replace(item, label=label), against_b, max(top, peak(a, options) / 1.1)))
        rows.append(_Row(replace(difference, label="A − B"), against_b, peak(difference, options)))
    return rows


def _stack(items: Sequence[_Row], options: PlotOptions) -> Figure:
    compact, painter = len(items) > 1, PAINTERS[items[0].item.kind]
    widths, heights = zip(*(painter.size(row.item, options, compact) for row in items), strict=True)
    width = max(*widths, layout.MIN_WIDTH)
    title = textwrap.wrap(options.title, int(width * 8))
    rows = [0.08 + _TITLE_LINE * len(title), *heights, 0.05]
    with style():
        figure = Figure(figsize=(width, sum(rows)), dpi=options.dpi)
        grid = figure.add_gridspec(len(rows), 1, height_ratios=rows, hspace=0)
        for row, (item, own_options, overall) in enumerate(items, start=1):
            painter.draw(figure.add_subfigure(grid[row], frameon=False), item, own_options, compact, overall)
        if title:
            figure.suptitle("\n".join(title), y=1 - 0.12 / sum(rows), fontsize=13, fontweight="bold")
    return figure


def encode(figure: Figure, format: str) -> bytes:
    check_choice("picture format", format, FORMATS)
    width, height = figure.bbox.size
    if width * height > _MAX_PIXELS or max(width, height) > _MAX_SIDE_PIXELS:
        raise SwepweError(f"a picture of {width:.0f} × {height:.0f} pixels is too large. Lower --dpi, or use --set.")
    stream = io.BytesIO()
    with style():
        figure.savefig(stream, format=format, dpi=figure.dpi, **_SAVING[format])
    return stream.getvalue()
