"""Cables on random wire antennas, as `locate` finds them. One wavelength is 1 m."""

import warnings
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

import swepwe
from swepwe.base.geometry import rotation_about
from swepwe.base.units import C0, Array
from swepwe.inversion.antenna import Location
from swepwe.model.dipoles import Dipoles
from swepwe.model.pattern import Pattern
from swepwe.spherical.dipoles import dipole_far_field
from validation import nec
from validation.bench import Bench
from validation.full_wave import with_noise
from validation.nec import Wire
from validation.table import Row, Target

TITLE = "Cables: simulated by NEC, with noise 60 dB under the peak"

X, Y, Z = np.eye(3)
WAYS = {"+x": X, "-x": -X, "+y": Y, "-y": -Y, "-z": -Z, "oblique": None}
_SEED = 900  # nothing was tuned on it

Design = tuple[list[Wire], Callable[[Array], Array]]
"""An antenna's wires, and from a cable's direction to the corners by which it leaves the antenna."""


class Device(NamedTuple):
    dipoles: Dipoles
    own: Array  # the places of the antenna's segments
    cable: Array  # and of the cable's

    def pattern(self, seed: int = 0) -> Pattern:
        theta, phi = np.mgrid[0:181:4, 0:360:4].astype(float)
        field = dipole_far_field(self.dipoles, np.radians(theta), np.radians(phi))
        return with_noise(Pattern(theta, phi, field, frequency=C0), seed)

    def miss(self, place: Location) -> float:
        """Of the radiator that is furthest from the cable."""
        gaps = [np.linalg.norm(self.cable - [each.x, each.y, each.z], axis=1).min() for each in place.others]
        return float(max(gaps, default=np.inf))

    def excess(self, place: Location) -> float:
        """How far the box reaches beyond the antenna's own wires."""
        return float(max(*(self.own.min(axis=0) - place.box[0]), *(place.box[1] - self.own.max(axis=0))))


def _wire(start: Array, end: Array, voltage: complex = 0) -> Wire:
    return Wire(start, end, 2 * int(np.linalg.norm(end - start) / 0.14) + 1, 0.002, voltage)


def _grid(width: float, height: float) -> list[Wire]:
    x, y = (np.linspace(-side / 2, side / 2, 2 * int(side / 0.25) + 3) for side in (width, height))
    nodes = np.stack(np.meshgrid(x, y, [0], indexing="ij"), axis=-1)[:, :, 0]
    return [Wire(*ends, 1, 0.008) for line in (*nodes, *nodes.transpose(1, 0, 2)) for ends in pairwise(line)]


def _yagi(rng: np.random.Generator, directors: int | None = None) -> Design:
    """It has no balun, so the cable's sheath hangs on one arm. It steps aside where it would touch a rod."""
    feed, tip, gap = 0.02 * X, rng.uniform(0.225, 0.24) * X, rng.uniform(0.2, 0.3)
    rods = [(0.25, -rng.uniform(0.15, 0.25))]
    rods += [(0.21 - 0.002 * i, gap * (i + 1)) for i in range(rng.integers(2, 8) if directors is None else directors)]
    wires = [_wire(-feed, feed, 1), _wire(-tip, -feed), _wire(feed, tip)]
    wires += [_wire(z * Z - half * X, z * Z + half * X) for half, z in rods]
    return wires, lambda way: np.array([feed, feed + 0.06 * Y] if abs(way[1]) < 0.3 else [feed])


def _rim(width: float, height: float) -> Callable[[Array], Array]:
    def leaves(way: Array) -> Array:
        axis = abs(way).argmax()
        return np.sign(way[axis]) * np.diag([width / 2, height / 2, 0])[None, axis]

    return leaves


def _board(rng: np.random.Generator) -> Design:
    width, height = rng.uniform(0.25, 0.5), rng.uniform(0.4, 0.9)
    corner = np.array([width / 2, height / 2, 0])
    whip = [_wire(corner, corner + 0.05 * Y, 1), _wire(corner + 0.05 * Y, corner + 0.24 * Y)]
    return whip + _grid(width, height), _rim(width, height)


def _helix(rng: np.random.Generator) -> Design:
    turns, side = np.arange(10 * rng.integers(4, 10) + 1) / 10, rng.uniform(0.7, 1.1)
    around = rng.uniform(0.15, 0.175) * np.exp(2j * np.pi * turns)
    path = [0.06 * Z, *np.column_stack([around.real, around.imag, 0.07 + rng.uniform(0.2, 0.25) * turns])]
    return [_wire(0 * Z, path[0], 1), *(_wire(*ends) for ends in pairwise(path)), *_grid(side, side)], _rim(side, side)


FAMILIES: dict[str, Callable[[np.random.Generator], Design]] = {
    "dipole and rod": lambda rng: _yagi(rng, 0),
    "board": _board,
    "Yagi": _yagi,
    "helix": _helix,
}


def solved(wires: list[Wire], cable: list[Wire], shift: Array) -> Device:
    dipoles, own = nec.currents(wires + cable).moved(shift), sum(wire.segments for wire in wires)
    return Device(dipoles, dipoles.positions[:own], dipoles.positions[own:])


def device(family: str, way: str | None, seed: int) -> Device:
    """With a cable of 1 to 2.5 λ. One in three is not joined to the antenna, and so is weak."""
    rng = np.random.default_rng([seed, list(FAMILIES).index(family), [*WAYS, None].index(way)])
    (wires, leaves), shift = FAMILIES[family](rng), rng.uniform(-0.4, 0.4, 3)
    if way is None:
        return solved(wires, [], shift)
    slant = rotation_about("z", rng.uniform(0, 2 * np.pi)) @ rotation_about("y", rng.uniform(1.7, 2.8)) @ Z
    along = slant if (known := WAYS[way]) is None else known
    corners = leaves(along)
    corners = np.vstack([corners, corners[-1] + rng.uniform(1, 2.5) * along])
    if rng.random() < 1 / 3:
        corners = corners[-2:] + 0.05 * along
    return solved(wires, [_wire(*ends) for ends in pairwise(corners)], shift)


def wire_antennas() -> dict[str, Device]:
    """Their own currents flow along a line, as a cable's do."""
    row = [_wire((x - 0.23) * X, (x + 0.23) * X, 1) for x in 0.7 * np.arange(4)]
    legs = [_wire(side * 0.02 * X, side * 0.9 * X + 1.2 * Z) for side in (-1, 1)]
    designs = {
        "long dipole": [_wire(-1.25 * Y, 1.25 * Y, 1)],
        "end-fed wire": [_wire(0 * Z, 0.2 * Z), _wire(0.2 * Z, 0.25 * Z, 1), _wire(0.25 * Z, 2 * Z)],
        "collinear": row,
        "collinear with rods": row + [_wire(each.start - 0.2 * Z, each.end + 0.04 * X - 0.2 * Z) for each in row],
        "V": [_wire(-0.02 * X, 0.02 * X, 1), *legs],
    }
    return {name: solved(wires, [], np.array([0.1, -0.2, 0.3])) for name, wires in designs.items()}


def run(bench: Bench) -> Iterator[Row]:
    if not nec.available():
        yield Row.skipped("Cables", "nec2c is not installed")
        return
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", swepwe.SwepweWarning)  # a warning excuses no error here
        for family in FAMILIES:
            units = [device(family, way, _SEED) for way in WAYS]
            places = [(unit, swepwe.locate(unit.pattern())) for unit in units]
            found = sum(unit.miss(place) < 0.3 and unit.excess(place) < 0.4 for unit, place in places)
            yield Row(
                f"{family}: cables found to 0.3 λ and left out of the box, of {len(units)}",
                found,
                target=Target(low=len(units) - 1),
                decimals=0,
            )
        clean = [device(family, None, _SEED) for family in FAMILIES] + list(wire_antennas().values())
        false = sum(len(swepwe.locate(unit.pattern()).others) for unit in clean)
        yield Row(f"Other radiators on {len(clean)} antennas with no cable", false, target=Target(0, 0), decimals=0)
