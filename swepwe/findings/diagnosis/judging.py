"""The findings on one set: against a reference, an array's plan or a paraboloid."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from swepwe.base.pose import Pose
from swepwe.base.units import Array, decibels, power_of, show_length, show_place
from swepwe.findings.arrays.excitations import excitations
from swepwe.findings.arrays.faults import find_faults
from swepwe.findings.diagnosis.difference import LEAST_SPOT, Difference, Spot, as_field, is_orderly, spots_in
from swepwe.findings.diagnosis.records import Check, Examined, Finding
from swepwe.findings.reflector.dents import dent_in_words, surface_figures
from swepwe.findings.reflector.dish import Paraboloid
from swepwe.findings.reflector.surface import surface
from swepwe.model.field import Field
from swepwe.model.modes import Modes
from swepwe.model.samples import Samples
from swepwe.steps.locate import Measurement

_OVERALL_DB = -12  # NEC's antennas with 1 % of scatter differ by -17 dB or less
_ORDERLY_DB = -24  # a range's drift and imbalance are orderly too, and reach about -30 dB


class Layout(NamedTuple):
    positions: Array
    weights: Array
    turns: Array


def judge_array(
    examined: Examined,
    source: Measurement,
    reference: Measurement | None,
    layout: Layout,
    probe: Modes | None,
    good_probe: Modes | None,
) -> None:
    positions, nominal, turns = layout
    good = excitations(reference, positions, nominal=nominal, turns=turns, probe=good_probe) if reference else None
    found = excitations(source, positions, nominal=nominal, turns=turns, reference=good, probe=probe)
    faults = examined.faults = find_faults(found, nominal, reference=good)
    unchecked = faults.status.count("unchecked")
    if 2 * unchecked < len(positions):
        examined.judged_by.append(f"the drives of {len(positions) - unchecked} elements")
    if unchecked:
        examined.checks.append(
            Check(
                "elements",
                f"{unchecked} of {len(positions)} elements could not be checked. "
                "Check their positions and nominal weights.",
            )
        )
    for index in faults.faulty:
        x, y, z = found.pose.place(positions[index]).tolist()
        severity = (
            1.0 if faults.status[index] in ("dead", "open", "turned") else float(abs(faults.drive_ratios[index] - 1))
        )
        examined.findings.append(
            Finding(
                faults.status[index], faults.describe(index), x, y, z, source.wavelength / 2, severity, source.frequency
            )
        )


def judge_dish(
    examined: Examined, source: Measurement, reference: Measurement | None, focal_length: float, vertex: Sequence[float]
) -> None:
    """`source` and `reference` are in the examined frame, and `vertex` in the input's."""
    assert not isinstance(source, Samples) and not isinstance(reference, Samples)  # they have become far fields
    dish = Paraboloid(focal_length, examined.frame.inverse.place(np.array(vertex, float)))
    found = examined.surface = surface(source, focal_length, reference=reference, vertex=dish.vertex.tolist())
    figures = surface_figures(found)
    examined.judged_by.append(f"a paraboloid, to {figures['rms_height'] * 1e3:.2g} mm RMS")
    examined.facts["Surface"] = (
        f"{figures['rms_height'] * 1e3:.3g} mm RMS, which costs {figures['ruze_loss_db']:.2f} dB"
    )
    for dent in figures["dents"]:
        x, y, z = examined.frame.place(dish.points(np.array([dent["x"]]), np.array([dent["y"]]))[0, 0]).tolist()
        severity = 2 * source.k * abs(dent["height"])
        examined.findings.append(
            Finding("dent", f"a dent of {dent_in_words(dent)}", x, y, z, dent["width"], severity, source.frequency)
        )


def judge_difference(examined: Examined, difference: Difference, plane: Field, cell: float, *, listing: bool) -> None:
    """`plane` is that of the sources. Without `listing`, the difference is only shown."""
    examined.difference, wavelength = as_field(difference, plane), plane.wavelength
    examined.facts["Difference"] = f"{difference.misfit_db:.1f} dB against the reference"
    if difference.pose and not examined.frame.turn.any():
        examined.facts["Mounting"] = difference.pose.describe(wavelength)
    if not listing:
        return
    # On the furthest plane the error holds little of what the data do not resolve, which both units lack alike.
    last = examined.fields[-1]
    level = power_of(last.E, axis=0)
    error = float(np.median(last.error[level > level.max() / 10])) if last.error is not None else 0.0
    spots = spots_in(difference, plane, error, cell)
    examined.findings += [_finding(spot, plane, examined.frame) for spot in spots]
    if not spots:
        examined.findings += _overall(examined, difference.misfit_db, examined.difference, cell)
    if examined.findings or error < LEAST_SPOT * np.sqrt(level.max()):
        examined.judged_by.append(f"the reference, to {difference.misfit_db:.0f} dB")
    else:
        examined.checks.append(
            Check(
                "reference",
                f"the field's error of {decibels(error**2 / level.max()):.0f} dB would hide most faults. "
                "Mend the measurement first.",
            )
        )


def _overall(examined: Examined, misfit_db: float, change: Field, cell: float) -> Iterator[Finding]:
    if misfit_db > _OVERALL_DB:
        cause = "Check that they are of one design and port"
    elif misfit_db > _ORDERLY_DB and is_orderly(change, cell):
        cause = "It is too orderly for scatter: look for a wrong mode, taper or feed"
    else:
        return
    level = power_of(change.E, axis=0)
    row, column = np.unravel_index(level.argmax(), level.shape)
    place = examined.frame.place(np.array([change.x[column], change.y[row], change.z]))
    text = f"the whole field differs by {misfit_db:.0f} dB, most at {show_place(place, change.wavelength)}. {cause}"
    x, y, z = place.tolist()
    yield Finding("overall", text, x, y, z, 2 * examined.location.radius, 10 ** (misfit_db / 20), change.frequency)


def _finding(spot: Spot, plane: Field, frame: Pose) -> Finding:
    place = frame.place(np.array([spot.x, spot.y, plane.z]))
    if not np.isfinite(spot.change):
        what = "it radiates where the reference is dark"
    elif spot.kind == "cross-polar":
        what = "the polarisation differs"
    elif spot.kind == "phase":
        what = f"the phase is off by {-np.angle(1 + spot.change, deg=True):+.0f}°"
    else:
        what = f"the amplitude is off by {decibels(abs(1 + spot.change) ** 2):+.1f} dB"
    width = show_length(round(spot.width / plane.wavelength, 1) * plane.wavelength, plane.wavelength)
    x, y, z = place.tolist()
    text = f"{what} at {show_place(place, plane.wavelength)}, over {width}"
    return Finding(spot.kind, text, x, y, z, spot.width, spot.height, plane.frequency)
