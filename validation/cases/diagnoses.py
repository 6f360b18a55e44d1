"""`diagnose` on full-wave antennas: its findings against a reference, and what it says of a range's errors."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import swepwe
from validation import nec
from validation.bench import Bench
from validation.cases.coupled_arrays import FAULTY, POSES, reference_family
from validation.full_wave import (
    REFERENCE_ANTENNAS,
    Solved,
    measured,
    reference_antenna,
    reference_folder,
    reference_pattern,
)
from validation.measures import error_db
from validation.own_antennas import OWN_ANTENNAS, own_antenna
from validation.own_arrays import FAULTS
from validation.table import Row, Target

TITLE = "`diagnose`: antennas simulated by NEC"

# What may be said of each kind of error. Where several act together, any one of them names it.
NAMES = {
    "drift": {"drift"},
    "wall": {"echo"},
    "mast": {"echo", "other radiator"},
    "channels": {"channel imbalance"},
    "cap": {"coverage"},
    "cut+5": {"cut series"},
    "cut+10": {"cut series"},
    "cap+cut": {"coverage", "cut series"},
    "all": {"drift", "echo", "channel imbalance", "cut series"},
}
_SEEDS = 2


def misses(folder: Path, drive: str, kinds: tuple[str, ...] = FAULTS) -> Iterator[float]:
    """Of each fault's place by the first finding, in wavelengths."""
    family = reference_family(folder, "free6", drive, kinds)
    for kind, unit in zip(kinds, family.units[1:], strict=True):
        found = swepwe.diagnose(unit.pattern, reference=family.reference).findings
        place = family.elements.positions[FAULTY[64][FAULTS.index(kind)]]
        yield float(np.linalg.norm(place - [found[0].x, found[0].y, found[0].z])) if found else np.inf


def spoils_by(antenna: Solved, kind: str) -> float:
    """In dB: the change of the field λ/4 before the antenna."""
    spoilt, clean = (
        swepwe.aperture(measured(antenna, each), antenna.front + 0.25, size=6, step=0.25, centre=(0, 0)).E
        for each in (kind, "noise")
    )
    return error_db(spoilt, clean)


def said_of(antenna: Solved, kind: str, seed: int = 0) -> set[str]:
    return {check.kind for check in swepwe.diagnose(measured(antenna, kind, seed)).quality}


def _range_errors(group: str, antennas: list[Solved]) -> Iterator[Row]:
    complaints = sum(len(said_of(antenna, "noise", seed)) for antenna in antennas for seed in range(_SEEDS))
    yield Row(f"{group}: complaints about clean data", complaints, target=Target(0, 0), decimals=0)
    named = np.array(
        [
            [np.mean([bool(said_of(antenna, kind, seed) & names) for seed in range(_SEEDS)]) for antenna in antennas]
            for kind, names in NAMES.items()
        ]
    )
    serious = np.array([[spoils_by(antenna, kind) > -30 for antenna in antennas] for kind in NAMES])
    missed = ", ".join(kind for kind, row in zip(NAMES, named, strict=True) if row.min() < 1)
    yield Row(f"{group}: range errors named, %", 100 * named.mean(), "", Target(80), missed and f"Missed: {missed}.", 0)
    yield Row(f"{group}: errors that change the field by over -30 dB", int(serious.sum()), decimals=0)
    if serious.any():
        worst = min(row[mask].mean() for row, mask in zip(named, serious, strict=True) if mask.any())
        yield Row(f"{group}: of those, the kind least often named, %", 100 * worst, "", Target(80), "", 0)


def run(bench: Bench) -> Iterator[Row]:
    if folder := reference_folder():
        worst = max(
            miss
            for drive in ("uniform", "steer", "taper")
            for miss in misses(folder, drive, FAULTS[: 1 if drive == "taper" else None])
        )
        yield Row("13 faulty arrays: largest miss by the first finding, λ", worst, target=Target(high=0.33), decimals=2)
        good = reference_pattern(folder, "arrays/grid6/uniform-healthy", 1)
        verdicts = [
            swepwe.diagnose(reference_pattern(folder, f"mounted/{pose}-healthy"), reference=good).verdict
            for pose in POSES
        ]
        yield Row(
            "Of ten mountings of a healthy array, passed", verdicts.count("pass"), target=Target(10, 10), decimals=0
        )
        yield from _range_errors("Reference antennas", [reference_antenna(folder, name) for name in REFERENCE_ANTENNAS])
    if nec.available():
        yield from _range_errors("Own antennas", [own_antenna(name) for name in OWN_ANTENNAS])
