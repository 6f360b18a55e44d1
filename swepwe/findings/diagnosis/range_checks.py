"""The range's errors that the fit has found, or would have found: each in words, with a remedy."""

import math
from collections.abc import Iterator

from swepwe.base.units import decibels, show_length
from swepwe.findings.diagnosis.records import Check
from swepwe.inversion.fitted import FittedAntenna
from swepwe.inversion.range_errors.marks import BACKLASH, DRIFT, IMBALANCE, JOIN, POSITIONER, STEP
from swepwe.inversion.range_errors.selection import RangeErrors

_UNEXPLAINED = -25  # dB of the power. Set on NEC's antennas under range errors, and on the real files
_REMEDIES = {
    DRIFT: "Let the receiver warm up, or correct with a repeated cut.",
    STEP: "Look for a loose connector, or a change of the receiver's range.",
    IMBALANCE: "Calibrate them, or turn one probe by 90°.",
    BACKLASH: "Scan in one direction only, or more slowly.",
    POSITIONER: "Align the positioner.",
}


def range_checks(antenna: FittedAntenna) -> Iterator[Check]:
    errors, place, wavelength = antenna.range_errors, antenna.surroundings, antenna.source.wavelength
    for mark, size in errors.notable:
        if mark.kind != JOIN:
            yield Check(mark.kind, f"the fit found and removed {mark.describe(size)}. {_REMEDIES[mark.kind]}")
    if joins := [mark.describe(size) for mark, size in errors.notable if mark.kind == JOIN]:
        yield Check(JOIN, f"the files were joined with {', '.join(joins)}.", True)
    yield from _absent(errors)
    for other in place.others[:3]:
        what = other.describe(wavelength)
        if other in errors.strays:
            yield Check(
                "echo", f"the fit found and removed an echo or a stray source of {what}. Cover it with absorber."
            )
        else:
            yield Check(
                "other radiator",
                f"something beside the antenna radiates {what}. If it is a cable or a fixture, choke it, "
                "or remove it with `swepwe currents --off`.",
            )
    if errors.visible and not place.others:
        yield Check("echo", "no echo and no other radiator stands out.", True)
    if (left := float(decibels(antenna.unexplained))) > _UNEXPLAINED and not place.others:
        yield _unexplained(left, errors.jitter, wavelength)


def _absent(errors: RangeErrors) -> Iterator[Check]:
    """Only what would have shown is said to be absent."""
    if any(mark.kind in (DRIFT, STEP, IMBALANCE) for mark, _ in errors.notable):
        return
    drifts = sorted(name for name in errors.visible | errors.hidden if name.startswith(DRIFT))
    names = {name: "a " + name for name in drifts}
    if len(drifts) > 2 and len({name in errors.visible for name in drifts}) == 1:
        names = {drifts[0]: "a drift with a seam" if "φ" in "".join(drifts) else "a drift"}
    if "imbalance" in errors.visible | errors.hidden:
        names["imbalance"] = "an imbalance of the channels"
    shown, hidden = (
        [text for name, text in names.items() if (name in errors.visible) == want] for want in (True, False)
    )
    parts = [f"{' or '.join(shown)} would have shown, and there is none"] * bool(shown)
    parts += [f"{' or '.join(hidden)} would not show in these data"] * bool(hidden)
    if parts:
        yield Check("receiver", "; ".join(parts) + ".", True)


def _unexplained(level: float, jitter: float, wavelength: float) -> Check:
    if jitter:
        shift = show_length(float(f"{jitter * wavelength / math.tau:.2g}"), wavelength)
        return Check(
            POSITIONER,
            f"{level:.0f} dB of the power is left over, and it grows with the signal, as from random errors of {shift} "
            f"in the probe's position or of {math.degrees(jitter):.1f}° in phase. Check the positioner and the cables.",
        )
    return Check(
        "stray radiation",
        f"{level:.0f} dB of the power comes from no compact antenna: from its sides, its mount or the room, or it "
        "is noise. Put absorber on the mount, and repeat the measurement to see if it stays.",
    )
