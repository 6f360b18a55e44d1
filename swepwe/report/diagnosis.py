"""A diagnosis from files."""

import math
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

from swepwe.base.messages import Doubt, Progress, SwepweError, counted, doubts, warn
from swepwe.base.units import Length, in_metres
from swepwe.findings.diagnosis.examination import Standards, examine
from swepwe.findings.diagnosis.judging import Layout
from swepwe.findings.diagnosis.records import Diagnosis
from swepwe.findings.diagnosis.verdict import conclude
from swepwe.formats.elements import Grid, open_elements, parse_elements
from swepwe.formats.loading import load, open_any
from swepwe.formats.references import Loading, Reference
from swepwe.formats.text.decoding import FilePath, Text
from swepwe.model.base import DataSet, Document
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan

Measured = FilePath | Document | DataSet | Sequence[DataSet]
KINDS = Modes, Pattern, Scan, Samples

_SAMPLES = 180_000  # of one plane, in all sets together: what a page has room for
_MOST_POINTS = 301  # a side


def diagnose(
    source: Measured,
    *,
    reference: Measured | Reference | None = None,
    elements: FilePath | Grid | None = None,
    focal_length: float | Length | None = None,
    vertex: Sequence[float | Length] = (0, 0, 0),
    probe: Modes | Sequence[Modes | None] | None = None,
    heard: Sequence[str] = (),
    progress: Progress | None = None,
    reference_options: Mapping[str, Any] | None = None,
    **options: Any,
) -> Diagnosis:
    """What is wrong with the antenna in a file or in some sets, and with its measurement.

    `options` are those of `load`. The reference gets those that suit it, and its own `reference_options`.
    `probe` is one for all sets or one for each. `heard` are earlier warnings about them.
    """
    with doubts() as of_file:
        opened = open_any(source, options.get("columns")) if isinstance(source, str | PathLike) else None
        sets: list[Any] = load(opened, **options) if opened else _listed(source)
    if not isinstance(sets[0], KINDS):
        raise SwepweError(
            f"a diagnosis starts from a measurement: modes, a pattern, a scan or samples, not {sets[0].kind} data."
        )
    own = opened or source
    unit = own if isinstance(own, Document) else Document(tuple(sets))
    of_file[:0] = [text if isinstance(text, Doubt) else Doubt(text) for text in heard]
    with doubts() as of_reference:
        if isinstance(reference, str | PathLike):
            loading = Loading.of(unit, options, opened if isinstance(opened, Text) else None)
            reference = Reference(reference, loading, reference_options or {})
        elif reference is not None and not isinstance(reference, Reference):
            reference = Reference(_listed(reference), own=reference_options)
        partners = [reference.partner(data, KINDS) if reference else None for data in sets]

    plan = parse_elements(elements) if isinstance(elements, str) else elements
    probes = list(probe) if isinstance(probe, Sequence) else [probe] * len(sets)
    points = max(min(math.isqrt(_SAMPLES // len(sets)), _MOST_POINTS), 15)
    examined, left_out, failure = [], [], None
    for number, data in enumerate(counted(sets, progress)):
        with doubts() as said:
            convention = options.get("time_convention", "+jwt")
            layout = Layout(*open_elements(plan, data.wavelength, convention)) if plan else None
        of_file += said
        standards = Standards(
            partners[number],
            layout,
            None if focal_length is None else in_metres(focal_length, data.wavelength),
            [in_metres(length, data.wavelength) for length in vertex],
        )
        try:
            examined.append(examine(data, standards, probes[number], points, unit.history))
            examined[-1].number = number
        except SwepweError as error:
            failure = error
            left_out.append(f"{data.title}: {error}")
    if failure and not examined:
        for doubt in dict.fromkeys([*of_file, *of_reference]):  # no page will hold them, and one may be the cause
            warn(doubt)
        raise failure
    frequencies = {None, *(data.frequency for data in sets)}
    of_file = [doubt for doubt in of_file if doubt.frequency in frequencies]
    return conclude(examined, left_out, of_file, of_reference)


def _listed(sets: Any) -> list[Any]:
    return [sets] if isinstance(sets, DataSet) else list(sets.sets if isinstance(sets, Document) else sets)
