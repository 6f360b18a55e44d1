"""A small antenna taken apart into a few point sources, and the lines and groups that they form.

Lengths are in radians, and the readings have a power of one.
"""

from typing import NamedTuple

import numpy as np

from swepwe.base.units import Array, power_of
from swepwe.inversion.operators.direct import Receivers
from swepwe.inversion.sources.box import Lattice
from swepwe.inversion.sources.points import Points, fit_points

_WAVE = 2 * np.pi
_PITCH, _MOST_PLACES = 0.3 * _WAVE, 2000  # of an image
# Tuned on NEC's dipoles, boards, Yagis and helices, with and without a cable or a rod.
_MOST_POINTS, _RIDGE, _ENOUGH = 10, 1e-3, 10 ** (-35 / 10)
_SLOWEST = 0.75  # of what is left. An antenna whose points each leave more than this on average needs too many
_TUBE, _BLOCK = 0.2 * _WAVE, 0.5 * _WAVE  # how near to a line a point lies on it, and in its way
_CORE, _APART = 0.45 * _WAVE, 0.9 * _WAVE  # points that are nearer form a group: any two, and with a strong one
_PART = 10 ** (-4 / 10)  # of the strongest group's power: a group with more is part of the antenna


def taken_apart(receivers: Receivers, values: Array, region: Array) -> Points:
    """One point after another, each from the place in the region where the rest is brightest."""
    pitch = max(_PITCH, float(np.prod(region[1] - region[0]) / _MOST_PLACES) ** (1 / 3))
    trials = Lattice.filling(region, pitch).places
    matrix = receivers.matrix(trials).reshape(len(values), -1)
    norms = 1.0 if receivers.far.all() else power_of(matrix.reshape(-1, len(trials)), axis=0)
    places, left = np.zeros((0, 3)), values
    for count in range(1, _MOST_POINTS + 1):
        image = power_of((left.conj().astype(np.complex64) @ matrix).reshape(6, -1), axis=0) / norms
        points = fit_points(receivers.matrix, values, np.vstack([places, trials[image.argmax()]]), _RIDGE, 2)
        places, left = points.places, points.left
        if not _ENOUGH < power_of(left) < 1.5 * _SLOWEST**count:
            break
    return points


class Line(NamedTuple):
    score: float
    start: Array  # at the antenna
    end: Array  # at its outermost point
    members: Array  # which points lie on it


def lines_of(receivers: Receivers, points: Points) -> list[Line]:
    """Lines through points whose currents flow along them, the most promising first. A Yagi's flow across its boom."""
    electric, powers = receivers.matrix(points.places)[:, :3], power_of(points.fields, axis=0)
    seen = np.einsum("vcp,vp->pc", electric.conj(), points.fields) / np.sqrt(powers)[:, None]
    grams = np.einsum("vcp,vdp->pcd", electric.conj(), electric).real
    found = [_line_from(last, points.places, powers, seen, grams) for last in range(len(powers))]
    lines: list[Line] = []
    for line in sorted(filter(None, found), key=lambda line: -line.score):
        if not line.members.all() and not any((line.members <= other.members).all() for other in lines):
            lines.append(line)
    return lines


def _line_from(last: int, places: Array, powers: Array, seen: Array, grams: Array) -> Line | None:
    """The best of the ways from one point towards the others. Each runs on until it meets a point of another kind."""
    offsets = places - places[last]
    gaps = np.linalg.norm(offsets, axis=1)
    if not (distant := gaps > _CORE).any():
        return None
    ways = offsets[distant] / gaps[distant, None]
    along = ways @ offsets.T  # [way, point], as are the next
    across = np.sqrt(np.maximum(gaps**2 - along**2, 0))
    axial = abs(ways @ seen.T) ** 2 / np.einsum("wc,pcd,wd->wp", ways, grams, ways)  # a share of the point's power
    flowing = (across < _TUBE) & (axial > 0.5)
    solid = ~flowing & (powers > 0.3 * powers[last])
    blocks = np.where(solid & (across < _BLOCK) & (along > -_BLOCK), along, np.inf).min(axis=1)
    lengths = np.where(np.isfinite(blocks), blocks, (along * flowing).max(axis=1))
    members = ~solid & (across < _TUBE) & (along < lengths[:, None] - _TUBE)
    # A weak point counts almost as much as a strong one, since a cable is weaker than the antenna's own wires.
    votes = (members * axial**2 * (1 - (across / _TUBE) ** 2 / 2)) @ powers**0.25
    scores = votes * np.minimum(lengths, 1.5 * _WAVE) * (lengths > _BLOCK) * flowing[:, last]
    if scores[best := scores.argmax()] <= 0:
        return None
    start, end = places[last] + np.outer([lengths[best], along[best, members[best]].min()], ways[best])
    return Line(float(scores[best]), start, end, members[best])


def groups_apart(points: Points) -> Array:
    """`[group, point]`: the weak groups that stand apart from the antenna."""
    places, fields = points.places, points.fields
    powers, apart = power_of(fields, axis=0), np.linalg.norm(places[:, None] - places, axis=2)
    linked = (apart < _APART) & (powers > 0.1 * powers.max())
    groups = np.unique(np.linalg.matrix_power(linked | linked.T | (apart < _CORE), len(places)), axis=0)
    levels = power_of(fields @ groups.T, axis=0)
    strong = levels > _PART * levels.max()
    # In a sparse array, a weak group is a member if it is no further off than the strong ones are from each other.
    gaps = np.array([[apart[np.ix_(a, b)].min() for b in groups[strong]] for a in groups])
    return groups[gaps.min(axis=1) > 1.5 * np.sort(gaps[strong], axis=1)[:, min(1, strong.sum() - 1)].max()]
