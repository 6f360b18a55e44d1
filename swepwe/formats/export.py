"""Which foreign formats each kind of data can be written to."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from swepwe.formats.atomic import write_text
from swepwe.formats.convention import TimeConvention
from swepwe.formats.csv_export import write_csv
from swepwe.formats.sph import write_sph
from swepwe.formats.text import FilePath
from swepwe.model.base import DataSet
from swepwe.model.messages import SwepweError

Writer = Callable[[Sequence[Any], TimeConvention], Iterator[str]]

_WRITERS: dict[str, dict[str, Writer]] = {"modes": {".sph": lambda sets, _: write_sph(sets)}}


def export(path: FilePath, sets: Sequence[DataSet], time_convention: TimeConvention = "+jwt") -> None:
    """Write sets of one kind in the format that the file's extension names."""
    kind, extension = sets[0].kind, Path(path).suffix.lower()
    writers = _WRITERS.get(kind, {}) | {".csv": write_csv}
    if extension not in writers:
        raise SwepweError(f"{path}: {kind} can be exported to {', '.join(writers)}, not to {extension!r}.")
    write_text(path, writers[extension](sets, time_convention))
