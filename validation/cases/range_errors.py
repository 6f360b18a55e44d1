"""The fit and the SWE-to-PWE transformation under ten kinds of range error, against the near field of NEC."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

import swepwe
from swepwe.base.messages import SwepweWarning
from swepwe.base.units import Array, decibels, power_of
from swepwe.formats.atomic import write_text
from swepwe.formats.text.table_writer import write_table
from swepwe.model.field import Field
from swepwe.steps.aperture import apertures
from validation import nec
from validation.bench import Bench
from validation.full_wave import (
    LIFTS,
    RANGE_ERRORS,
    REFERENCE_ANTENNAS,
    Solved,
    measured,
    reference_antenna,
    reference_folder,
)
from validation.measures import error_db
from validation.own_antennas import OWN_ANTENNAS, own_antenna
from validation.table import Row, Target

TITLE = "Range errors: simulated wire antennas, against NEC's near field"

_PLANES = ("λ/4", "λ/2", "λ")
_FLOOR = -40.0  # dB: smaller errors count as this


class Outcome(NamedTuple):
    """One antenna with one kind of error. The arrays are errors of E in dB, one for each plane."""

    name: str
    visible: Array
    thesis: Array
    direct: Array
    claimed: Array  # what the fit's error map says
    front_miss: float | None  # in wavelengths; only under white noise


def run(bench: Bench) -> Iterator[Row]:
    groups = {}
    if folder := reference_folder():
        groups["Reference"] = {name: reference_antenna(folder, name) for name in REFERENCE_ANTENNAS}
    else:
        yield Row.skipped("Reference antennas: cases", "SWEPWE_REFERENCE_DATA is not set")
    if nec.available():
        groups["Own"] = {name: own_antenna(name) for name in OWN_ANTENNAS}
    else:
        yield Row.skipped("Own antennas: cases", "nec2c is not on the PATH")
    excess = []
    for group, antennas in groups.items():
        outcomes = _outcomes(antennas)
        write_text(bench.folder / f"{group.lower()}.csv", write_table(map(_columns, outcomes)))
        yield Row(f"{group} antennas: cases", len(outcomes), remark=", ".join(antennas) + ".", decimals=0)
        yield from rows(group, outcomes)
        excess += [(case.claimed - case.direct)[0] for case in outcomes]
    if len(groups) == 2:
        share = 100 * float(np.mean(np.abs(excess) <= 6))
        yield Row("Both groups: error map within 6 dB, λ/4, %", share, target=Target(low=80), decimals=0)


def _outcomes(antennas: Mapping[str, Solved]) -> list[Outcome]:
    return [
        outcome(f"{name} up {lift:g} λ" if lift else name, antenna.lifted(lift), kind)
        for name, antenna in antennas.items()
        for lift in LIFTS
        for kind in RANGE_ERRORS
    ]


def _columns(case: Outcome) -> dict[str, Array]:
    errors = {f"{name}_db": getattr(case, name).round(2) for name in ("visible", "thesis", "direct", "claimed")}
    return {"case": np.array([case.name]), "plane": np.array(_PLANES)} | errors


def outcome(name: str, antenna: Solved, kind: str) -> Outcome:
    pattern, heights = measured(antenna, kind), [plane.z for plane in antenna.planes]

    def errors(fields: Sequence[Field]) -> Array:
        return np.array([error_db(field.E, truth.E) for field, truth in zip(fields, antenna.planes, strict=True)])

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SwepweWarning)  # a warning excuses no error here
        modes = swepwe.truncate(swepwe.expand(pattern))
        visible, thesis = (
            errors([swepwe.aperture(spectrum, z, **antenna.grid) for z in heights])
            for spectrum in (swepwe.spectrum(modes, "visible"), swepwe.spectrum(modes))
        )
        fields = apertures(pattern, heights, centre=(0, 0), **antenna.grid)
        miss = abs(swepwe.locate(pattern).front - antenna.front) if kind == "noise" else None
    claimed = [power_of(field.error) / power_of(truth.E) for field, truth in zip(fields, antenna.planes, strict=True)]
    return Outcome(f"{name}, {kind}", visible, thesis, errors(fields), decibels(np.array(claimed)), miss)


def rows(group: str, outcomes: Sequence[Outcome]) -> Iterator[Row]:
    visible, thesis, direct, claimed = (
        np.array([getattr(case, name) for case in outcomes]) for name in ("visible", "thesis", "direct", "claimed")
    )

    def worst(quantity: str, values: Array, target: Target, planes: Sequence[str] = _PLANES) -> Row:
        """The value `[case, plane]` that lies nearest to the target's one end, or furthest past it."""
        case, plane = np.unravel_index(values.argmax() if target.high < np.inf else values.argmin(), values.shape)
        remark = f"{outcomes[case].name}, at {planes[plane]}."
        return Row(f"{group}: {quantity}, dB", float(values[case, plane]), target=target, remark=remark)

    yield worst("SWE-to-PWE transformation, largest loss to the visible region", thesis - visible, Target(high=1))
    for route, errors in ("visible region", visible), ("SWE-to-PWE transformation", thesis), ("fit", direct):
        target = Target(high=-30) if errors is direct and group == "Reference" else None
        yield Row(f"{group}: {route}, median error at λ/4, dB", float(np.median(errors[:, 0])), target=target)
    floored = {case.name: max(case.direct[0], _FLOOR) for case in outcomes}
    for kind in "drift", "channels", "mast":
        cost, name = max(
            (error - floored[name.replace(kind, "noise")], name)
            for name, error in floored.items()
            if name.endswith(kind)
        )
        yield Row(f"{group}: {kind}, largest cost against noise alone, dB", cost, "", Target(high=4), f"{name}.")
    gain = (visible - direct)[:, :1]
    yield Row(f"{group}: fit, median gain at λ/4, dB", float(np.median(gain)), target=Target(low=16))
    yield worst("fit, least gain at λ/4", gain, Target(low=3))
    loss = (direct - thesis)[:, 1:]
    yield worst("fit, largest loss to the transformation at λ/2 and λ", loss, Target(high=3), _PLANES[1:])
    for where, excess in ("λ/4", (claimed - direct)[:, :1]), ("all planes", claimed - direct):
        share = 100 * float(np.mean(abs(excess) <= 6))
        remark = "It claims no less than -41 dB."
        yield Row(f"{group}: error map within 6 dB, {where}, %", share, remark=remark, decimals=0)
        yield worst(f"error map's largest shortfall, {where}", -excess, Target(high=6))
    miss, name = max((case.front_miss, case.name) for case in outcomes if case.front_miss is not None)
    yield Row(f"{group}: `locate`, largest miss of the front, λ", miss, "", Target(high=0.25), f"{name}.", 2)
