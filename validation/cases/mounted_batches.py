"""Alignment and ranking on NEC's units, which scatter and are each mounted a little differently."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import swepwe
from swepwe.base.pose import Pose
from swepwe.findings.batch.ranking import Ranking, rank
from validation.bench import Bench
from validation.full_wave import reference_folder, reference_pattern
from validation.table import Row, Target

TITLE = "Mounting and batches: simulated by NEC, with noise 60 dB under the peak"

# The poses whose names say all about them: degrees about x, y, z, and a shift in wavelengths.
POSES = {
    "none": (0, 0, 0, 0, 0, 0),
    "tilt0.5": (0, 0.5, 0, 0, 0, 0),
    "tilt1": (0, 1, 0, 0, 0, 0),
    "roll2": (0, 0, 2, 0, 0, 0),
    "x0.1": (0, 0, 0, 0.1, 0, 0),
    "z0.1": (0, 0, 0, 0, 0, 0.1),
    "z0.3": (0, 0, 0, 0, 0, 0.3),
}
DEAD_ELEMENT = np.array([-0.9, -0.3])  # number 27 of 8 × 8


def pose_errors(folder: Path, pose: str, unit: str) -> tuple[float, float]:
    """The largest about or along any axis, in degrees and wavelengths."""
    reference = reference_pattern(folder, "arrays/grid6/uniform-healthy", 1)
    found = swepwe.align(reference_pattern(folder, f"mounted/{pose}-{unit}"), reference).pose
    error = found.after(Pose.of(np.radians(POSES[pose][:3]), np.array(POSES[pose][3:])).inverse)
    return float(np.degrees(abs(error.turn).max())), float(abs(error.shift).max())


def ranked(folder: Path, batch: str) -> Ranking:
    units = {
        f"u{number:02}": [reference_pattern(folder, f"batches/{batch}/u{number:02}", number)] for number in range(1, 21)
    }
    return rank(list(units), units.__getitem__)


def run(bench: Bench) -> Iterator[Row]:
    if not (folder := reference_folder()):
        yield Row.skipped("Cases", "SWEPWE_REFERENCE_DATA is not set")
        return
    for unit, name in ("healthy", "a healthy unit"), ("three", "one with three faults"):
        turn, shift = np.max([pose_errors(folder, pose, unit) for pose in POSES], axis=0)
        yield Row(f"`align`, {name}: largest error of an angle, degrees", turn, target=Target(high=0.1), decimals=3)
        yield Row(f"`align`, {name}: largest error of a shift, λ", shift, target=Target(high=0.01), decimals=3)
    faults = {
        "array": {"u07": ("a dead element", True), "u13": ("an element 30° off", False)},
        "yagi": {"u07": ("a director turned by 20°", False), "u13": ("a missing director", True)},
    }
    for batch, faulty in faults.items():
        units = {unit.file: unit for unit in ranked(folder, batch).units}
        for file, (name, must) in faulty.items():
            yield Row(f"`rank`, {batch}s: score of {name}", units[file].score, target=Target(6) if must else None)
        worst = max(unit.score for file, unit in units.items() if file not in faulty)
        yield Row(f"`rank`, {batch}s: highest score of 18 good units", worst, target=Target(high=6))
        if batch == "array":
            miss = float(np.linalg.norm(np.array(units["u07"].place or [np.inf] * 2)[:2] - DEAD_ELEMENT))
            yield Row("`rank`, arrays: miss of the dead element's place, λ", miss, target=Target(high=0.5), decimals=2)
