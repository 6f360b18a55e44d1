"""Wire antennas for nec2c, each asymmetric and off the axis. Lengths are in wavelengths."""

from functools import cache
from itertools import pairwise

import numpy as np

from swepwe.base.geometry import rotation_about
from swepwe.base.units import Array
from swepwe.model.dipoles import Dipoles
from validation.full_wave import Solved
from validation.nec import Solution, Wire, currents, solve

_SIZE = 5.0  # of the planes


def _rod(middle: tuple[float, float, float], along: tuple[float, float, float], voltage: complex = 0) -> Wire:
    centre, half = np.array(middle), np.array(along) / 2
    return Wire(centre - half, centre + half, 2 * round(10 * np.linalg.norm(along)) + 1, voltage=voltage)


def _placed(wires: list[Wire], tilt: float, turn: float, position: Array) -> list[Wire]:
    """Tilted about y and then turned about z, in degrees, and moved."""
    rotation = rotation_about("z", np.radians(turn)) @ rotation_about("y", np.radians(tilt))
    return [wire._replace(start=rotation @ wire.start + position, end=rotation @ wire.end + position) for wire in wires]


def _yagi() -> list[Wire]:
    """Seven elements on a boom that leans 8° from +z: a source that is long in depth and narrow across."""
    elements = ((-0.2, 0.49), (0, 0.465), (0.18, 0.435), (0.42, 0.43), (0.7, 0.425), (1.0, 0.42), (1.3, 0.415))
    wires = [_rod((0, 0, z), (0, length, 0), voltage=z == 0) for z, length in elements]
    return _placed(wires, 8, 35, np.array([-0.45, 0.3, -0.6]))


def _helix() -> list[Wire]:
    """Five turns in the axial mode, circularly polarised, fed against a wire grid that is not centred on them."""
    radius, rise, post, mesh = 0.165, 0.22, 0.12, 0.1
    turns = np.linspace(0, 5, 5 * 16 + 1)
    angle = 2 * np.pi * turns
    path = np.column_stack([radius * (np.cos(angle) - 1), radius * np.sin(angle), post + rise * turns])
    wires = [Wire(np.zeros(3), path[0], 3, voltage=1), *(Wire(*ends) for ends in pairwise(path))]
    nodes = mesh * np.stack(np.meshgrid(np.arange(-6, 5), np.arange(-4, 6), [0], indexing="ij"), axis=-1)[:, :, 0]
    wires += [Wire(*ends) for line in (*nodes, *nodes.transpose(1, 0, 2)) for ends in pairwise(line)]
    return _placed(wires, 0, -20, np.array([0.6, 0.35, -0.4]))


def _corner() -> list[Wire]:
    """A dipole, off the middle of a right-angled corner of rods whose two sides differ in length."""
    steps = 0.1 * np.arange(-7, 11) / np.sqrt(2)
    wires = [_rod((x, 0, abs(x)), (0, 0.9, 0)) for x in steps]
    wires.append(_rod((0.03, 0.08, 0.35), (0, 0.46, 0), voltage=1))
    return _placed(wires, -12, 60, np.array([0.3, -0.55, -0.2]))


def _quad() -> list[Wire]:
    """Three square loops on a boom, the middle one fed in one side."""
    wires = []
    for z, side in (-0.17, 0.275), (0, 0.26), (0.19, 0.245):
        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) * side / 2
        for index, (a, b) in enumerate(pairwise(corners)):
            wires.append(Wire(np.r_[a, z], np.r_[b, z], 7, voltage=z == 0 and index == 0))
    return _placed(wires, 15, -50, np.array([0.7, 0.2, -0.3]))


def _turnstiles() -> list[Wire]:
    """Two pairs of crossed dipoles in quadrature, unequally fed, before two crossed screens of rods."""
    wires = [_rod((x, 0, -0.25), (0, 1.0, 0)) for x in 0.15 * np.arange(-5, 7)]
    wires += [_rod((0.07, y, -0.28), (1.7, 0, 0)) for y in 0.15 * np.arange(-3, 4)]
    for x, voltage in (-0.35, 1), (0.4, 0.6 * np.exp(0.7j)):
        wires += [_rod((x, 0, 0), (0.47, 0, 0), voltage), _rod((x, 0, 0.02), (0, 0.47, 0), 1j * voltage)]
    return _placed(wires, -6, 25, np.array([-0.3, -0.4, 0]))


def _vee() -> list[Wire]:
    """A V of unequal arms that opens towards +z, with a rod behind its apex."""
    left, right = np.array([-0.03, 0, 0]), np.array([0.03, 0, 0])
    wires = [Wire(left, right, 1, voltage=1), _rod((0, 0.05, -0.22), (0.55, 0, 0))]
    wires += [Wire(left, np.array([-0.95, 0.1, 0.8]), 25), Wire(right, np.array([0.8, -0.05, 0.75]), 23)]
    return _placed(wires, 0, 110, np.array([-0.25, 0.5, -0.5]))


_TUNED_ON = {"yagi": _yagi, "helix": _helix, "corner": _corner}
_UNTUNED = {"quad": _quad, "turnstiles": _turnstiles, "vee": _vee}
_DESIGNS = _TUNED_ON | _UNTUNED
OWN_ANTENNAS = tuple(_TUNED_ON)
UNTUNED_ANTENNAS = tuple(_UNTUNED)  # no choice of the product was made with these in view


@cache
def own_solution(name: str) -> Solution:
    return solve(_DESIGNS[name](), _SIZE)


def own_antenna(name: str) -> Solved:
    """Needs nec2c."""
    return own_solution(name).solved


def own_currents(name: str) -> Dipoles:
    """Needs nec2c."""
    return currents(_DESIGNS[name]())
