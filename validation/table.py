"""Rows of our figures beside the papers', and the table that they make."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

START, END = "<!-- table: start -->", "<!-- table: end -->"
SKIPPED = "Skipped: "
_HEADINGS = "Quantity", "Ours", "The paper", "Target", "Met", "Remark"


@dataclass(frozen=True)
class Target:
    """A range that includes its ends."""

    low: float = -math.inf
    high: float = math.inf

    def __str__(self) -> str:
        if self.low == self.high:
            return f"{self.low:g}"
        if self.low == -math.inf:
            return f"≤ {self.high:g}"
        return f"≥ {self.low:g}" if self.high == math.inf else f"{self.low:g} to {self.high:g}"


@dataclass(frozen=True)
class Row:
    """One figure. The quantity names its unit, and the remark says where we differ from the paper and why."""

    quantity: str
    ours: float
    paper: str = ""
    target: Target | None = None
    remark: str = ""
    decimals: int = 1

    @classmethod
    def skipped(cls, quantity: str, reason: str) -> "Row":
        """Stands for the rows that need something which this machine lacks."""
        return cls(quantity, 0, remark=f"{SKIPPED}{reason}.", decimals=0)

    @property
    def met(self) -> bool | None:
        return None if self.target is None else bool(self.target.low <= self.ours <= self.target.high)

    @property
    def cells(self) -> list[str]:
        ours = f"{round(self.ours, self.decimals) + 0.0:.{self.decimals}f}"
        verdict = {None: "", True: "yes", False: "**NO**"}[self.met]
        return [self.quantity, ours, self.paper, str(self.target or ""), verdict, self.remark]


def markdown(results: Sequence[tuple[str, Sequence[Row]]]) -> str:
    """One table with a heading row for each case, padded to be read in a terminal too."""
    lines = [list(_HEADINGS)]
    for title, rows in results:
        lines += [[f"**{title}**", *[""] * 5], *(row.cells for row in rows)]
    widths = [*(max(len(line[column]) for line in lines) for column in range(5)), 0]
    lines.insert(1, ["-" * max(width, 3) for width in widths])
    return "".join(f"| {' | '.join(map(str.ljust, line, widths))} |\n" for line in lines)


def folded(results: Sequence[tuple[str, Sequence[Row]]]) -> str:
    """For the manual: a table for each case, folded under its title, with no empty column."""
    parts = []
    for title, rows in results:
        columns = [each for each in zip(_HEADINGS, *(row.cells for row in rows), strict=True) if any(each[1:])]
        head, *body = zip(*columns, strict=True)
        table = "".join(f"| {' | '.join(line)} |\n" for line in (head, ["---"] * len(head), *body))
        parts.append(f"<details><summary>{title.replace('`', '')}</summary>\n\n{table}\n</details>\n")
    return "".join(parts)


def spliced(page: str, table: str) -> str:
    """The page with the table between its two markers."""
    before, start, rest = page.partition(START)
    _, end, after = rest.partition(END)
    if not (start and end):
        raise ValueError(f"the page needs the markers {START} and {END}.")
    return f"{before}{START}\n\n{table}\n{END}{after}"
