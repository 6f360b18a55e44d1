"""Panels at fixed places, in inches. An automatic layout would draw everything twice."""

import textwrap
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

HEADER = 0.62  # for the two lines of a set's heading
ABOVE = 0.28  # a panel's title
BELOW = 0.5  # its x axis
LEFT = 0.8  # its y axis
GAP = 0.42  # between panels that share a y axis
BAR = 0.95  # a colour bar with its labels
MIN_WIDTH = 7.0

Size = tuple[float, float]


def inches(figure: SubFigure) -> Size:
    return figure.bbox.width / figure.dpi, figure.bbox.height / figure.dpi


def place(figure: SubFigure, left: float, top: float, width: float, height: float) -> Axes:
    """Axes whose corner is `left` and `top` inches from the top left of the figure."""
    across, down = inches(figure)
    return figure.add_axes((left / across, 1 - (top + height) / down, width / across, height / down))


def write_heading(figure: SubFigure, title: str, conventions: str = "") -> None:
    across, down = inches(figure)
    title = textwrap.shorten(title, int(across * 11), placeholder=" …")
    figure.text(0.5, 1 - 0.27 / down, title, ha="center", fontsize=11, fontweight="bold")
    size = min(8.5, 135 * across / max(len(conventions), 1))  # a long line shrinks to fit
    figure.text(0.5, 1 - 0.48 / down, conventions, ha="center", fontsize=size, color="0.25")


@dataclass(frozen=True)
class MapRow:
    """`count` maps side by side, each `width` by `height`, and then their colour bar."""

    count: int
    width: float
    height: float

    @classmethod
    def fitting(cls, count: int, aspect: float, side: float) -> "MapRow":
        """For maps whose height over width is `aspect`. A thin strip is stretched to stay legible."""
        return cls(count, side * min(max(1 / aspect, 0.6), 1), side * min(max(aspect, 0.35), 1))

    @property
    def size(self) -> Size:
        return LEFT + self.count * (self.width + GAP) - GAP + BAR, ABOVE + self.height + BELOW

    def panels(self, figure: SubFigure, top: float, left: float | None = None) -> list[Axes]:
        """The maps' axes; the row is centred unless `left` is given."""
        left = LEFT + ((inches(figure)[0] - self.size[0]) / 2 if left is None else left)
        return [
            place(figure, left + column * (self.width + GAP), top + ABOVE, self.width, self.height)
            for column in range(self.count)
        ]


def curve_pair(figure: SubFigure, top: float, height: float) -> tuple[Axes, Axes]:
    """Two panels that share the figure's width, in a row `height` inches tall with its labels."""
    half = (inches(figure)[0] - GAP) / 2
    first, second = (
        place(figure, start + LEFT, top + ABOVE, half - LEFT, height - ABOVE - BELOW) for start in (0, half)
    )
    for axes in (first, second):
        axes.grid(color="0.9", linewidth=0.6)
    return first, second
