"""Patches, slots and horns from the FDTD solver openEMS, against its own near field and their true extent."""

import json
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import swepwe
from swepwe.model.pattern import Pattern
from validation.bench import Bench
from validation.full_wave import columns_of, reference_folder, with_noise
from validation.measures import error_db, map_excess_db
from validation.table import Row, Target

TITLE = "Printed antennas, slots and horns: simulated by openEMS, with noise 60 dB under the peak"


class Outcome(NamedTuple):
    error: float  # of E at λ/4, in dB
    excess: float  # of the error map, in dB
    miss: float  # of the box's worst face, in wavelengths


def pattern_in(folder: Path, seed: int = 0) -> Pattern:
    (pattern,) = swepwe.load(folder / "far.csv.gz", frequency=10e9)
    return with_noise(pattern, seed)


def outcome(folder: Path) -> Outcome:
    pattern, table = pattern_in(folder), columns_of(folder / "plane.csv.gz")
    x, y = np.unique(table[0]), np.unique(table[1])
    truth = (table[3::2] - 1j * table[4::2]).reshape(3, x.size, y.size).transpose(0, 2, 1)  # y runs fastest
    step, half = float(np.ptp(x)) / (x.size - 1), max(x.size, y.size) // 2
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", swepwe.SwepweWarning)  # a warning excuses no error here
        centre = float(x[0] + half * step), float(y[0] + half * step)
        field = swepwe.aperture(pattern, table[2, 0], size=2 * half * step, step=step, centre=centre)
        box = np.array(swepwe.locate(pattern).box)
    rows, columns = slice(y.size), slice(x.size)
    field = swepwe.Field(
        x,
        y,
        field.E[:, rows, columns],
        field.H[:, rows, columns],
        field.z,
        frequency=10e9,
        error=field.error[rows, columns],
    )
    body = json.loads((folder / "truth.json").read_text(encoding="utf-8"))["body"]
    return Outcome(error_db(field.E, truth), map_excess_db(field, truth), abs(box - body).max() / pattern.wavelength)


def run(bench: Bench) -> Iterator[Row]:
    if not (folder := reference_folder()):
        yield Row.skipped("openEMS's antennas", "SWEPWE_REFERENCE_DATA is not set")
        return
    cases = {path.name: outcome(path) for path in sorted((folder / "openems").iterdir())}
    for name, case in cases.items():
        target = Target(high=-20) if name.startswith("slots") else None
        yield Row(
            f"{name}: error of E at λ/4, dB", case.error, "", target, f"The map says {case.error + case.excess:.0f}."
        )
    excess = np.array([case.excess for case in cases.values()])
    yield Row("Error map within 6 dB, %", 100 * float(np.mean(abs(excess) <= 6)), target=Target(low=80), decimals=0)
    yield Row("Error map's largest shortfall, dB", -float(excess.min()), target=Target(high=6))
    miss, name = max((case.miss, name) for name, case in cases.items())
    yield Row("`locate`: largest miss of a face of the box, λ", miss, "", Target(high=0.35), f"{name}.", 2)
