"""Wire antennas from a plane, a cylinder and a robot's poses. One wavelength is 1 m, and each front is at z = 0.5."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import swepwe
from swepwe.base.units import C0
from swepwe.model.dipoles import Dipoles
from swepwe.model.modes import Modes
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan
from swepwe.simulation.errors import noisy_samples
from swepwe.simulation.fields import field_on_plane, near_field
from swepwe.simulation.samples import readings
from swepwe.spherical.dipoles import dipole_far_field
from validation import nec
from validation.bench import Bench
from validation.full_wave import REFERENCE_ANTENNAS, columns_of, reference_folder
from validation.measures import error_db, map_excess_db
from validation.own_antennas import UNTUNED_ANTENNAS, own_currents
from validation.table import Row, Target

TITLE = "Any positions: simulated wire antennas, with noise 60 dB under the peak"

FRONT = 0.5
_TARGETS = {"plane": -20, "cylinder": -24, "robot": -24}


class Outcome(NamedTuple):
    """In dB."""

    near: float
    excess: float  # of the error map
    far: float


def reference_currents(folder: Path, name: str) -> Dipoles:
    table = columns_of(folder / f"nec/samples/{name}.moments.csv.gz")
    moments = (table[3::2] - 1j * table[4::2]).T
    return Dipoles(table[:3].T, moments, 0 * moments, frequency=C0)


def reference_samples(folder: Path, geometry: str) -> tuple[Samples, Modes]:
    """The patch's readings, which another program made, and their probe."""
    (samples,) = swepwe.load(folder / f"nec/samples/patch.{geometry}.csv.gz", frequency=C0)
    (probe,) = swepwe.load(folder / "nec/samples/probe.sph", frequency=C0)
    return samples, probe


def measured(antenna: Dipoles, geometry: str, folder: Path) -> tuple[Scan | Samples, Modes | None]:
    rng = np.random.default_rng(0)
    if geometry == "plane":
        x, y = np.meshgrid(*[np.arange(-6, 6.1, 0.5)] * 2)
        field = near_field(antenna, np.array([x, y, 0 * x + FRONT + 3]))[0][:2]
        return Scan(x, y, noisy_samples(field, -60, rng), FRONT + 3, frequency=C0), None
    poses, probe = reference_samples(folder, geometry)
    return replace(poses, values=noisy_samples(readings(antenna, poses, probe), -60, rng)), probe


def outcome(antenna: Dipoles, source: Scan | Samples, probe: Modes | None) -> Outcome:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", swepwe.SwepweWarning)  # a warning excuses no error here
        field = swepwe.aperture(source, FRONT + 0.25, size=5, step=0.125, centre=(0, 0), probe=probe)
        pattern = swepwe.far_field(source, np.arange(0, 41, 4), np.arange(0, 360, 10), probe=probe)
    truth = field_on_plane(antenna, field.x, field.y, field.z).E
    far = dipole_far_field(antenna, np.radians(pattern.theta), np.radians(pattern.phi))
    return Outcome(error_db(field.E, truth), map_excess_db(field, truth), error_db(pattern.E, far))


def run(bench: Bench) -> Iterator[Row]:
    if not (folder := reference_folder()):
        yield Row.skipped("Any positions", "SWEPWE_REFERENCE_DATA is not set")
        return
    antennas = {name: reference_currents(folder, name) for name in REFERENCE_ANTENNAS}
    for geometry in "cylinder", "robot":
        error = outcome(antennas["patch"], *reference_samples(folder, geometry)).near
        yield Row(f"patch.{geometry}.csv as it stands: error at λ/4, dB", error, target=Target(high=-24))
    yield from _group("Reference", antennas, folder)
    if not nec.available():
        yield Row.skipped("Own antennas", "nec2c is not on the PATH")
        return
    own = {name: own_currents(name) for name in UNTUNED_ANTENNAS}
    lifts = {name: np.array([0, 0, FRONT - each.positions[:, 2].max()]) for name, each in own.items()}
    yield from _group("Own", {name: each.moved(lifts[name]) for name, each in own.items()}, folder)


def _group(group: str, antennas: Mapping[str, Dipoles], folder: Path) -> Iterator[Row]:
    excess = []
    for geometry, most in _TARGETS.items():
        near, high, far = np.array([outcome(each, *measured(each, geometry, folder)) for each in antennas.values()]).T
        for what, errors, target in ("E at λ/4", near, most), ("the far field within 40°", far, -45):
            remark = ", ".join(f"{name} {error:.0f}" for name, error in zip(antennas, errors, strict=True)) + "."
            quantity = f"{group}, {geometry}: median error of {what}, dB"
            yield Row(quantity, float(np.median(errors)), "", Target(high=target), remark)
        excess += list(high)
    share = 100 * float(np.mean(np.abs(excess) <= 6))
    yield Row(f"{group}: error map within 6 dB, %", share, target=Target(low=80), decimals=0)
    yield Row(f"{group}: error map's largest shortfall, dB", -min(excess), target=Target(high=6))
