"""Writing CSV."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from swepwe.base.units import Array

_FORMULA = tuple("=+-@")


def as_text(cell: str) -> str:
    """A cell that a spreadsheet shows as text, even if it starts like a formula."""
    cell = " ".join(cell.splitlines())
    stream = io.StringIO()
    csv.writer(stream, lineterminator="").writerow(["'" + cell if cell.lstrip().startswith(_FORMULA) else cell, ""])
    return stream.getvalue()[:-1]


def from_text(cell: str) -> str:
    """Without the apostrophe that `as_text` puts in front."""
    return cell[1:].lstrip() if cell.startswith("'") and cell[1:].lstrip().startswith(_FORMULA) else cell


def write_table(blocks: Iterable[Mapping[str, Array | float]]) -> Iterator[str]:
    """CSV from blocks of the same columns, which broadcast. A complex column becomes `_re` and `_im`."""
    for number, block in enumerate(blocks):
        titles: list[str] = []
        arrays: list[Array] = []
        for name, column in block.items():
            values = np.asarray(column)
            if values.dtype.kind == "U":
                values = np.array([as_text(cell) for cell in values.tolist()], dtype=object)
            parts = (
                {f"{name}_re": values.real, f"{name}_im": values.imag} if np.iscomplexobj(values) else {name: values}
            )
            titles += parts
            arrays += parts.values()
        if number == 0:
            yield ",".join(titles) + "\n"
        flat, layout = [array.ravel() for array in np.broadcast_arrays(*arrays)], ",".join(["%s"] * len(arrays)) + "\n"
        for start in range(0, flat[0].size, 50_000):
            rows = zip(*(array[start : start + 50_000].tolist() for array in flat), strict=True)
            yield "".join([layout % row for row in rows])
