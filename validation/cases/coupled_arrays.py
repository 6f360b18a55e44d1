"""Faults in arrays from full-wave solvers, with no element given."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

import swepwe
from swepwe.base.messages import quietly
from swepwe.base.units import Array
from swepwe.findings.arrays.faults import common_gain
from swepwe.formats.elements import Elements, read_elements
from swepwe.formats.text.decoding import read_text
from swepwe.model.pattern import Pattern
from validation import nec, own_arrays
from validation.bench import Bench
from validation.full_wave import columns_of, reference_folder, reference_pattern, with_noise
from validation.own_arrays import FAULTS
from validation.table import Row, Target

TITLE = "Arrays: simulated by NEC and FEKO, with noise 60 dB under the peak"

POSES = ("none", "tilt0.5", "tilt1", "tilt2", "roll2", "x0.1", "xy0.3", "z0.1", "z0.3", "all")
NAMES = dict(zip(FAULTS, ("dead", "open", "weak", "mis-phased", "turned", "mis-phased"), strict=True))
FAULTY = {64: (26, 19, 14, 49, 27, 10), 36: (20, 15, 10, 25, 21, 8)}  # by the count of elements, as in FAULTS


class Unit(NamedTuple):
    pattern: Pattern
    faults: dict[int, str]
    currents: Array | None = None


class Outcome(NamedTuple):
    truth: dict[int, str]
    found: dict[int, str]
    unchecked: int
    covered: Array  # for each amplitude and phase, whether it is within two sigma of the feed's current


class Family(NamedTuple):
    elements: Elements
    reference: Pattern
    units: list[Unit]


def judge(family: Family, with_reference: bool) -> Iterator[Outcome]:
    positions, nominal, turns = family.elements
    with quietly():
        good = swepwe.excitations(family.reference, positions, nominal=nominal, turns=turns) if with_reference else None
        for unit in family.units:
            found = swepwe.excitations(unit.pattern, positions, nominal=nominal, turns=turns, reference=good)
            faults, covered = swepwe.find_faults(found, nominal, reference=good), np.zeros(0, bool)
            if unit.currents is not None:
                sound = np.setdiff1d(
                    np.arange(len(positions)), [i for i in unit.faults if unit.faults[i] in ("open", "turned")]
                )
                ratios = faults.weights[sound] / unit.currents[sound]
                errors = np.log(ratios / common_gain(ratios))
                covered = np.append(
                    abs(errors.real) < 2 * faults.spread[sound], abs(errors.imag) < 2 * faults.phase_spread[sound]
                )
            named = {index: faults.status[index] for index in faults.faulty}
            yield Outcome(unit.faults, named, faults.status.count("unchecked"), covered)


def reference_family(folder: Path, array: str, drive: str, kinds: Sequence[str] = FAULTS) -> Family:
    elements = read_elements(read_text(folder / f"nec/arrays/{array}/elements-{drive}.csv"), 1.0)
    count, units = len(elements.positions), []
    for kind in "healthy", *kinds:
        name = f"arrays/{array}/{drive}-{kind}"
        feeds = columns_of(folder / f"nec/{name}.currents.csv.gz")[:, :count]
        faults = {} if kind == "healthy" else {FAULTY[count][FAULTS.index(kind)]: NAMES[kind]}
        units.append(Unit(reference_pattern(folder, name), faults, feeds[5] - 1j * feeds[6]))
    return Family(elements, reference_pattern(folder, f"arrays/{array}/{drive}-healthy", 1), units)


def mounted_family(folder: Path, poses: Sequence[str] = POSES) -> Family:
    three = {20: "dead", 10: "weak", 25: "mis-phased"}
    units = [
        Unit(reference_pattern(folder, f"mounted/{pose}-{name}"), faults)
        for pose in poses
        for name, faults in (("healthy", {}), ("three", three))
    ]
    return reference_family(folder, "grid6", "uniform", ())._replace(units=units)


def tile_family(folder: Path, megahertz: int, dipoles: Sequence[int] = range(16)) -> Family:
    embedded = swepwe.load(folder / f"arrays/mwa_X_{megahertz}MHz_16_dipoles_q.csv.gz")

    def tile(index: int, weight: complex, seed: int) -> Pattern:
        modes = swepwe.combine(embedded, np.where(np.arange(16) == index, weight, 1))
        return with_noise(swepwe.far_field(modes, np.arange(0, 181, 4), np.arange(0, 360, 4)), seed)

    changes = {"dead": 0, "weak": 10 ** (-3 / 20), "mis-phased": np.exp(-1j * np.pi / 6)}
    units = [Unit(tile(index, weight, index), {index: name}) for index in dipoles for name, weight in changes.items()]
    elements = read_elements(read_text(folder / "arrays/mwa_elements.csv"), 1.0)
    return Family(elements, tile(0, 1, 99), [Unit(tile(0, 1, 98), {}), *units])


def own_family(design: own_arrays.Design, seed: int) -> Family:
    """Each unit has its own scatter, and each fault strikes two elements in turn, drawn at random."""
    places = np.random.default_rng(seed).permutation(len(design.elements.positions)).tolist()
    units = []
    for number, (kind, index) in enumerate(zip(["", "", *FAULTS, *FAULTS], places, strict=False), start=1):
        pattern, currents = own_arrays.solve(design, kind, index, seed + number)
        units.append(Unit(with_noise(pattern, number), {index: NAMES[kind]} if kind else {}, currents))
    return Family(design.elements, with_noise(own_arrays.solve(design, seed=seed)[0]), units)


def rows(group: str, families: Sequence[Family], strict: tuple[bool | None, bool | None]) -> Iterator[Row]:
    """`strict`, without and with a reference: whether every verdict must be right. None has no target."""
    for with_reference, exact in enumerate(strict):
        outcomes = [outcome for family in families for outcome in judge(family, bool(with_reference))]
        faults = [(case.found.get(index), name) for case in outcomes for index, name in case.truth.items()]
        faulty = [case for case in outcomes if case.truth]
        covered = np.concatenate([case.covered for case in outcomes])
        alarms = sum(bool(case.found) for case in outcomes if not case.truth)
        accused = sum(len(case.found.keys() - case.truth.keys()) for case in faulty)
        figures = [
            (f"alarms on {len(outcomes) - len(faulty)} healthy units", alarms, Target(0, 0)),
            (
                f"of {len(faults)} faults, found, %",
                100 * np.mean([bool(got) for got, _ in faults]),
                Target(100 if exact else 97),
            ),
            ("named rightly, %", 100 * np.mean([got == name for got, name in faults]), Target(100 if exact else 90)),
            (
                f"good elements accused in {len(faulty)} faulty units",
                accused,
                Target(high=0 if exact else len(faulty) // 10),
            ),
        ]
        if covered.size:
            figures.append(("currents within two sigma, %", 100 * covered.mean(), Target(85)))
        unchecked = sum(case.unchecked for case in outcomes)
        for quantity, value, target in figures:
            name = f"{group}, {'with a' if with_reference else 'no'} reference: {quantity}"
            remark = f"{unchecked} elements unchecked." * (unchecked > 0 and "found" in quantity)
            yield Row(name, float(value), "", None if exact is None else target, remark, 0)


def run(bench: Bench) -> Iterator[Row]:
    if folder := reference_folder():
        drives = {"uniform": FAULTS, "steer": FAULTS, "taper": FAULTS[:1]}
        families = [
            reference_family(folder, array, *drive) for array in ("free6", "gnd6", "grid6") for drive in drives.items()
        ]
        yield from rows("Reference arrays", families, (False, False))
        yield from rows("Ten mountings", [mounted_family(folder)], (True, True))
        yield from rows("MWA tile at 149 MHz", [tile_family(folder, 149)], (True, True))
        yield from rows("MWA tile at 119 MHz", [tile_family(folder, 119)], (None, True))
    else:
        yield Row.skipped("Reference arrays: cases", "SWEPWE_REFERENCE_DATA is not set")
    if nec.available():
        families = [own_family(design, 100 * seed) for seed, design in enumerate(own_arrays.designs().values())]
        yield from rows("Own arrays", families, (False, False))
    else:
        yield Row.skipped("Own arrays: cases", "nec2c is not on the PATH")
