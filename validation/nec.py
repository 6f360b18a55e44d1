"""Wire antennas solved by nec2c, the C version of NEC-2 (Burke and Poggio 1981). One wavelength is 1 m."""

import math
import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from swepwe.base.units import C0, Array
from swepwe.model.dipoles import Dipoles
from swepwe.model.pattern import Pattern
from validation.full_wave import LIFTS, Solved, from_tables, pattern_of

_MEGAHERTZ = 299.8  # NEC's own speed of light makes this 1 m
_HEIGHTS = (0.25, 0.5, 1.0)
_STEP = 1 / 8
_NUMBER = re.compile(r"-?\d+\.\d+(?:E[-+]\d+)?")


class Wire(NamedTuple):
    """A straight wire. A voltage, in exp(+jωt), drives its middle segment."""

    start: Array
    end: Array
    segments: int = 1
    radius: float = 0.003
    voltage: complex = 0


class Solution(NamedTuple):
    solved: Solved
    input_power: float  # W, at the feeds


def available() -> bool:
    return shutil.which("nec2c") is not None


def deck(wires: Sequence[Wire], size: float) -> str:
    """The cards for the whole far field, and for E and H on squares `size` wide before the antenna's front."""
    ends = np.array([end for wire in wires for end in (wire.start, wire.end)])
    cards = ["CM swepwe", "CE"]
    for tag, wire in enumerate(wires, start=1):
        cards.append(f"GW {tag} {wire.segments} " + " ".join(f"{x:.5f}" for x in (*wire.start, *wire.end, wire.radius)))
    # KH: no segments are so far apart that NEC takes them for point dipoles.
    cards += ["GE 0", "KH 0 0 0 0 100", f"FR 0 1 0 0 {_MEGAHERTZ} 0"]
    for tag, wire in enumerate(wires, start=1):
        if wire.voltage:
            cards.append(f"EX 0 {tag} {wire.segments // 2 + 1} 0 {wire.voltage.real:.6f} {wire.voltage.imag:.6f}")
    step = _angle_step(ends)
    cards.append(f"RP 0 {180 // step + 1} {360 // step} 1000 0 0 {step} {step}")
    half = round(size / 2 / _STEP)
    points, corner = 2 * half + 1, -half * _STEP
    for card in "NE", "NH":
        for z in ends[:, 2].max() + np.array(_HEIGHTS):
            cards.append(f"{card} 0 {points} {points} 1 {corner} {corner} {z:.4f} {_STEP} {_STEP} 0")
    return "\n".join([*cards, "EN", ""])


def _angle_step(ends: Array) -> int:
    """Degrees: fine enough for kr + 10 degrees of the series, with the antenna at its highest."""
    reach = max(np.linalg.norm(ends + np.array([0, 0, lift]), axis=1).max() for lift in LIFTS)
    return next(step for step in (4, 3, 2, 1) if 180 // step - 1 >= math.ceil(2 * np.pi * reach) + 10)


def solve(wires: Sequence[Wire], size: float) -> Solution:
    return parse(run(deck(wires, size)))


def currents(wires: Sequence[Wire]) -> Dipoles:
    """A Hertzian dipole for each segment, from which any field follows in closed form."""
    cards = [card for card in deck(wires, 1).splitlines() if card[:2] not in ("RP", "NE", "NH", "EN")]
    found = table(run("\n".join([*cards, "XQ", "EN", ""])), "CURRENTS AND LOCATION", 8)
    steps = np.concatenate([[(wire.end - wire.start) / wire.segments] * wire.segments for wire in wires])
    moments = steps * (found[4] - 1j * found[5])[:, None]
    return Dipoles(found[:3].T, moments, 0 * moments, frequency=C0)


def run(cards: str) -> str:
    """nec2c's output."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "deck.nec").write_text(cards, encoding="ascii")
        # nec2c takes only short file names.
        ran = subprocess.run(["nec2c", "-i", "deck.nec", "-o", "deck.out"], cwd=folder, capture_output=True, text=True)
        output = Path(folder, "deck.out")
        listing = output.read_text(encoding="ascii") if output.exists() else ""
    if ran.returncode:
        raise RuntimeError(f"nec2c failed: {ran.stderr.strip() or listing.strip()[-300:]}")
    return listing


def pattern_in(listing: str) -> Pattern:
    return pattern_of(_far_table(listing))


def _far_table(listing: str) -> Array:
    far = table(listing, "RADIATION PATTERNS", 11)[[0, 1, 7, 8, 9, 10]]
    far[2::2] = 20 * np.log10(np.maximum(far[2::2], 1e-15))
    return far


def parse(listing: str) -> Solution:
    """nec2c's output for a `deck`."""
    far = _far_table(listing)
    electric, magnetic = (table(listing, f"NEAR {name} FIELDS", 9) for name in ("ELECTRIC", "MAGNETIC"))
    middles = table(listing, "SEGMENTATION DATA", 7)[:3].T
    power = float(_NUMBER.findall(listing.partition("INPUT POWER")[2][:40])[0])
    return Solution(from_tables(far, np.concatenate([electric, magnetic[3:]]), middles), power)


def table(listing: str, heading: str, count: int) -> Array:
    """The columns of decimal numbers in all tables under this heading, which have `count` of them."""
    rows = []
    for section in listing.split(heading)[1:]:
        started = False
        for line in section.splitlines():
            numbers = _NUMBER.findall(line)
            if len(numbers) == count:
                rows.append(numbers)
                started = True
            elif started:
                break
    if not rows:
        raise RuntimeError(f"nec2c printed no {heading}.")
    return np.array(rows, float).T
