"""One measured plane of a lens horn gives another. The data are Alan Boss's."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import swepwe
from swepwe.model.scan import Scan
from validation.bench import Bench
from validation.full_wave import reference_folder
from validation.measures import error_with_gain_db
from validation.table import Row, Target

TITLE = "Measured lens horns: one plane from another"

BANDS = ("x_band", "k_band")
FIVE = (3, 9, 15, 21, 27)  # of the 31 frequencies
_FIRST, _STRETCH = 0.05, 1.05  # m from the horn to plane 00, from which the files count z, 5 % too far


def lens_horn(folder: Path, band: str, plane: int) -> list[Scan]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", swepwe.SwepweWarning)
        scans = swepwe.load(folder / f"lens-horns/{band}_plane_{plane:02}.txt.gz")
    return [replace(scan, distance=_FIRST + scan.distance / _STRETCH) for scan in scans]


def error_of(near: Scan, far: Scan) -> float:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", swepwe.SwepweWarning)  # a warning excuses no error here
        return error_with_gain_db(swepwe.near_field(near, far).E, far.E)


def run(bench: Bench) -> Iterator[Row]:
    if not (folder := reference_folder()):
        yield Row.skipped("Lens horns", "SWEPWE_REFERENCE_DATA is not set")
        return
    for band in BANDS:
        near, far = (lens_horn(folder, band, plane) for plane in (0, 7))
        errors = [error_of(near[index], far[index]) for index in FIVE]
        remark = ", ".join(f"{near[i].frequency / 1e9:.3g} GHz {e:.0f}" for i, e in zip(FIVE, errors, strict=True))
        quantity = f"{band[0].upper()} band, plane 07 from plane 00 with a fitted gain: median error, dB"
        yield Row(quantity, float(np.median(errors)), "", Target(high=-25), remark + ".")
