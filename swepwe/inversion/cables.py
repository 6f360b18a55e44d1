"""What radiates close to a small antenna and is no part of it: a cable, or a rod or a fixture.

The readings are first taken apart into point sources, which suggest where the antenna ends and what lies beside
it. That neighbour, a wire or a point, is real if it explains what no currents in the antenna's box can.
Lengths are in radians.
"""

import math
from collections.abc import Iterator
from copy import copy
from functools import partial
from itertools import product

import numpy as np

from swepwe.base.units import Array, decibels, power_of
from swepwe.inversion.antenna import Location, Radiator
from swepwe.inversion.neighbour_fit import BoxAndNeighbour
from swepwe.inversion.operators.direct import Receivers
from swepwe.inversion.parts import groups_apart, lines_of, taken_apart
from swepwe.inversion.sampled.search import focus
from swepwe.inversion.sources.box import Lattice, distances
from swepwe.inversion.sources.points import Points, fit_points
from swepwe.inversion.sources.wire import RIDGE, axial_columns, wire_columns

_WAVE, _OUTWARDS = 2 * np.pi, np.array([[-1], [1]])
_LARGEST = 3.2  # wavelengths: the radius of the sphere that holds the antenna with its cable
_READINGS = 400  # about twice as many as the box round a helix of nine turns can change
_ROOM = 0.9  # wavelengths round the place in which points are sought too, since a weak one does not stretch it

# Tuned on NEC's dipoles, boards, Yagis and helices with cables, and on NEC's and openEMS's antennas without.
_SKETCHED, _EXPLAINED = 10 ** (-13 / 10), 10 ** (-22 / 10)  # left by points that show the strong parts, and the weak
_SIGNIFICANT = 1.4  # the whitened power in one reading above which a box does not explain them
_PROMISING, _CONVINCING = 0.6, 0.25  # the share of that which a neighbour may leave, at first and in the end
_ONE_SOURCE = 0.02  # and that is too little for a second one
_UNIQUE_WIRE = 5e-4  # cables reach 1e-3 even when a plane sees them end on, and a board's own edge 2e-4
_UNIQUE_POINT = 0.04  # rods reach 0.1, and a helix's own tip 0.02
_CLEAR, _FREE = 0.25 * _WAVE, 0.5 * _WAVE  # from the box: to what is told from the antenna, and to a cable's end
_SHORTEST, _LONGEST = 0.7 * _WAVE, 2.6 * _WAVE  # of a cable
_PITCH = 0.35 * _WAVE  # of the search for a weak cable's end
_FAINTEST, _DOMINANT = 10 ** (-38 / 10), 10 ** (-4 / 10)  # of the antenna's power
_SEVERAL = 10 ** (-13 / 10)  # several points with more may be the ends of a helix, as a plane sees it
_ALL_WIRE = 0.02  # of the wire's power: what thin wires alone may leave of a wire antenna
_PIECE = 0.8 * _WAVE  # of a cable, that is reported as one radiator. The spheres of `currents` then cover it
_WEAK_EDGE = _WAVE * np.array([0.08, 0.08, 0.03])  # the likeliest box runs through it


def reach_of(place: Location) -> float:
    """The radius of the sphere round it, in metres."""
    return math.hypot(place.radius, (place.front - place.back) / 2)


def is_small(place: Location, wavelength: float) -> bool:
    """Whether it can be taken apart."""
    return reach_of(place) < _LARGEST * wavelength


def nearby_radiators(
    receivers: Receivers, values: Array, origin: Array, place: Location, wavelength: float
) -> Location:
    """`place` as it is, or the antenna's own place with what it had taken in as `others`.

    The readings have white noise. The receivers' lengths are in radians from `origin`, which is in metres.
    """
    if not is_small(place, wavelength):
        return place
    k, rows = _WAVE / wavelength, np.random.default_rng(0).permutation(len(values))[:_READINGS]
    receivers, values = receivers[rows], values[rows] / np.sqrt(power_of(values[rows]))
    points = taken_apart(receivers, values, k * (np.array(place.box) - origin) + _ROOM * _WAVE * _OUTWARDS)
    if power_of(points.left) > _SKETCHED:
        return place
    for model in _guesses(receivers, values, points):
        if not _stands_out(model, _PROMISING, _CLEAR):
            continue
        widest = model.box + _CLEAR * _OUTWARDS  # beyond that it only takes in the range's errors
        model.settle()
        levels = power_of(model.fields, axis=0) / power_of(values - model.fields.sum(axis=1))
        if not _is_foreign(model, levels):
            continue
        if model.is_wire and _is_wire_antenna(receivers, values, model):
            break
        box = np.clip(model.box + _WEAK_EDGE * _OUTWARDS, *widest)
        places = _pieces(model.ends, box) if model.is_wire else model.ends
        shares = decibels(np.broadcast_to(levels * len(levels) / len(places), len(places)))
        others = [Radiator(*row) for row in np.column_stack([origin + places / k, shares]).tolist()]
        return Location.of_box(origin + box / k).beside([*place.others, *others])
    return place


def _box_round(points: Points, chosen: Array | bool = True) -> Array:
    """Of the strong ones. A point stands for the currents round it."""
    powers = chosen * power_of(points.fields, axis=0)
    strong = points.places[powers > 0.05 * min(powers.max(), 0.3)]  # close points inflate each other
    return np.array([strong.min(axis=0), strong.max(axis=0)]) + _CLEAR / 2 * _OUTWARDS


def _guesses(receivers: Receivers, values: Array, points: Points) -> Iterator[BoxAndNeighbour]:
    """A strong cable shows as a line of points, and a rod as a group. What is weak shows only in what a box leaves."""
    boxed = [(line, _box_round(points, ~line.members)) for line in lines_of(receivers, points)]
    for line, box in [(line, box) for line, box in boxed if distances(box, line.end) > _CLEAR][:2]:
        model = BoxAndNeighbour(receivers, values, box)
        if model.alone > _SIGNIFICANT:
            model.put_wire(line.start[None], line.end)
            if line.members.sum() == 1:
                (as_point := copy(model)).prefer_point(line.end)
                if not as_point.is_wire:
                    yield as_point
            yield model
    if power_of(points.left) > _EXPLAINED:
        return
    groups = groups_apart(points)
    strong = groups[power_of(points.fields @ groups.T, axis=0) > max(_FAINTEST, 3 * power_of(points.left))]
    model = BoxAndNeighbour(receivers, values, box := _box_round(points, groups.sum(axis=0) == 0))
    if model.alone < _SIGNIFICANT:
        return
    trials = Lattice.filling(box + _LONGEST * _OUTWARDS, _PITCH).places
    trials = trials[((gaps := distances(box, trials)) > _FREE) & (gaps < _LONGEST)]
    bright = trials[focus(receivers, receivers.gains.conj() * model.residual, trials).argmax()]
    model.put_wire(Lattice(*np.linspace(box[0], box[1], 3).T).places, bright)
    model.prefer_point(bright)
    if len(strong) > 1 and model.together > _ONE_SOURCE * model.alone:
        weights = strong * power_of(points.fields, axis=0)
        model.put_points(weights @ points.places / weights.sum(axis=1, keepdims=True))
    yield model


def _stands_out(model: BoxAndNeighbour, share: float, distance: float) -> bool:
    gaps = distances(model.box, model.ends)
    is_apart = gaps[1] > distance and math.dist(*model.ends) > _SHORTEST if model.is_wire else gaps.min() > _FREE
    return bool(is_apart and model.alone > max(_SIGNIFICANT, model.together / share))


def _is_foreign(model: BoxAndNeighbour, levels: Array) -> bool:
    """A narrow board with its whip is much like a short wire, but like one that radiates most of the power."""
    is_weak = levels.max() < _DOMINANT
    if not _stands_out(model, _CONVINCING, _FREE if is_weak else 2 * _FREE):
        return False
    if model.is_wire:
        return model.unique > _UNIQUE_WIRE
    strongest = _DOMINANT if levels.size < 2 else _SEVERAL
    return bool(model.unique > _UNIQUE_POINT and levels.min() > _FAINTEST and levels.sum() < strongest)


def _pieces(ends: Array, box: Array) -> Array:
    """The middles of a cable's pieces. What lies in or beside the box cannot be told from the antenna's currents."""
    path = np.linspace(ends[0], ends[1], 60)
    path = path[np.flatnonzero(np.append(True, distances(box, path[:-1]) < _CLEAR))[-1] :]
    return np.array([piece.mean(axis=0) for piece in np.array_split(path, int(math.dist(*path[[0, -1]]) / _PIECE) + 1)])


def _is_wire_antenna(receivers: Receivers, values: Array, model: BoxAndNeighbour) -> bool:
    """Whether the box holds only more of the same line, as of a collinear array, or the other leg of a V."""
    (start, end), corners = model.ends, np.array([*product(*model.box.T)])
    way, most = (end - start) / np.linalg.norm(end - start), _ALL_WIRE * power_of(model.fields)
    along = (np.vstack([corners, start, end]) - start) @ way
    places = start + np.outer(np.arange(along.min() - 1, along.max() + 2), way)
    line = axial_columns(receivers, places[None], way[None])[0]
    if power_of(values - line @ np.linalg.lstsq(line, values, 1e-3)[0]) < most:
        return True
    if np.linalg.norm(corners[0] - corners[-1]) < _SHORTEST:
        return False
    columns = partial(wire_columns, receivers)
    pairs = [np.array([[*start, *end], [*corners[i], *corners[-1 - i]]]) for i in range(4)]
    best = min(pairs, key=lambda pair: float(power_of(fit_points(columns, values, pair, RIDGE, 0).left)))
    legs = fit_points(columns, values, best, RIDGE, 3)
    return bool(power_of(legs.left) < most and math.dist(*legs.places[1].reshape(2, 3)) > _SHORTEST)
