"""Any file, foreign or our own: its content tells the kind of data and the format."""

import io
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from swepwe.base.messages import Progress, SwepweError, about, report, warn
from swepwe.base.units import Length
from swepwe.formats import hdf5
from swepwe.formats.convention import TimeConvention
from swepwe.formats.join_options import Named
from swepwe.formats.modes.files import load_q
from swepwe.formats.patterns.files import load_pattern
from swepwe.formats.readers import reader_for
from swepwe.formats.samples.files import load_samples
from swepwe.formats.samples.rows import Given
from swepwe.formats.scans.files import load_scan
from swepwe.formats.text.decoding import HDF5_SIGNATURE, FilePath, Text, as_text, read_bytes, text_of
from swepwe.formats.text.frequencies import Frequencies
from swepwe.model.base import DataSet, Document
from swepwe.scanning.bipolar import Plan


def open_any(path: FilePath, columns: str | None = None) -> Text | Document:
    """The text of a foreign file, or the whole of one of ours. "-" is standard input."""
    if Path(path).is_file():  # ours may be larger than the limit on foreign files
        with Path(path).open("rb") as stream:
            if stream.read(len(HDF5_SIGNATURE)) == HDF5_SIGNATURE:
                return hdf5.read(path)
    name, content = read_bytes(path)
    if not content.startswith(HDF5_SIGNATURE):
        return text_of(name, content, columns)
    with about(name):
        return hdf5.read(io.BytesIO(content))


def named(source: Any, columns: str | None = None, number: int = 1) -> Named:
    """One input of a join: a file, a set, or a list of sets."""
    if isinstance(source, Named):
        return source
    if isinstance(source, str | PathLike):
        return Named("standard input" if source == "-" else str(source), open_any(source, columns))
    if isinstance(source, Text):
        return Named(source.name, source)
    if not isinstance(source, Document):
        source = Document((source,) if isinstance(source, DataSet) else tuple(source))
    return Named(f"input {number}", source)


def load(
    source: FilePath | Text | Document | Sequence[Any],
    second: FilePath | Text | Document | None = None,
    *,
    join: bool = False,
    frequency: Frequencies = None,
    distance: float | Length | None = None,
    plan: Plan | None = None,
    antenna_size: float | Length | None = None,
    unit: str | None = None,
    time_convention: TimeConvention = "+jwt",
    columns: str | None = None,
    progress: Progress | None = None,
) -> list[DataSet]:
    """The sets in any file. The options are those of `load_q`, `load_pattern` and `load_scan`.

    With `join`, `source` is a list of files, sets or lists of sets: measurements of one antenna in one frame. They
    become one set of samples for each frequency, and each option goes to the files that it suits.
    """
    convention = None if time_convention == "+jwt" else time_convention
    if join:
        from swepwe.formats.joining import join_files

        inputs = [*(source if isinstance(source, list | tuple) else [source]), *filter(None, [second])]
        given: dict[str, Any] = {
            "frequency": frequency,
            "distance": distance,
            "plan": plan,
            "antenna_size": antenna_size,
        }
        given |= {"unit": unit, "time_convention": convention, "columns": columns}
        files = [named(each, columns, number) for number, each in enumerate(inputs, start=1)]
        return [*join_files(files, {key: value for key, value in given.items() if value is not None}, load)]
    if not isinstance(source, str | PathLike | Text | Document):
        raise SwepweError("a list of files is for join=True, which makes one set of samples of them.")
    first = open_any(source, columns) if isinstance(source, str | PathLike) else source
    other = open_any(second, columns) if isinstance(second, str | PathLike) else second
    if isinstance(other, Document) or (other and isinstance(first, Document)):
        raise SwepweError("two files must be the two polarisations of a scan, as the range wrote them. Or give --join.")
    for_scans: dict[str, object] = {"plan": plan, "antenna-size": antenna_size, "unit": unit}
    for_fields: dict[str, object] = {"distance": distance, "time-convention": convention}
    if isinstance(first, Document):
        _ignore("swepwe's own file", {"frequency": frequency, "columns": columns} | for_fields | for_scans)
        return list(first.sets)
    text = as_text(first, columns)
    kind = "scan"
    if plan is None:  # a bi-polar table means nothing without its plan, so no reader claims it
        reader = reader_for(text)
        kind = reader.kind
        if other and kind != "scan":  # two frequencies or ports
            options: dict[str, Any] = {"frequency": frequency, "distance": distance, "time_convention": time_convention}
            if kind == "samples":
                options["unit"] = unit
                report("each file gives its own sets (--join makes one measurement of them)")
            return [data for each in (text, other) for data in load(each, columns=columns, **options)]
        report(f"read as {reader.name}", format=reader.name)
    if kind == "modes":
        _ignore("Q coefficients", for_fields | for_scans)
        return [*load_q(text, frequency, progress=progress)]
    if kind == "pattern":
        _ignore("a pattern", for_scans)
        return [*load_pattern(text, frequency, distance=distance, time_convention=time_convention)]
    if kind == "samples":
        _ignore("samples", {"antenna-size": antenna_size})
        return [*load_samples(text, Given(frequency, distance, unit, time_convention))]
    return [
        *load_scan(
            text,
            other,
            frequency=frequency,
            distance=distance,
            plan=plan,
            antenna_size=antenna_size,
            unit=unit,
            time_convention=time_convention,
            columns=columns,
        )
    ]


def _ignore(what: str, options: dict[str, object]) -> None:
    """A warning, not an error, because one campaign's options may meet files of several kinds."""
    for name, value in options.items():
        if value is not None:
            warn(f"--{name} does not apply to {what}, and is ignored.")
