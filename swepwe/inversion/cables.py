"""What radiates close to a small antenna and is no part of it: a cable, or a rod or a fixture.

The readings are first taken apart into point sources, which suggest where the antenna ends and a wire runs off it.
The wire is a cable if it explains what no currents in the antenna's box can. Lengths are in radians.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from swepwe.base.units import Array, decibels, power_of
from swepwe.inversion.antenna import Location, Radiator
from swepwe.inversion.operators.direct import Receivers
from swepwe.inversion.parts import Image, groups_apart, lines_of, taken_apart
from swepwe.inversion.sources.box import Lattice, distances
from swepwe.inversion.sources.points import Points, fit_points
from swepwe.inversion.sources.wire import RIDGE, axial_columns, wire_columns
from swepwe.inversion.wire_fit import BoxAndWire

_WAVE, _OUTWARDS = 2 * np.pi, np.array([[-1], [1]])
_LARGEST = 3.2  # wavelengths: the radius of the sphere that holds the antenna with its cable
_READINGS = 400  # about twice as many as the box round a helix of nine turns can change
ROOM = 0.9  # wavelengths round the place that are searched too, since a weak radiator does not stretch it

# Tuned on NEC's dipoles, boards, Yagis and helices with cables, and on NEC's and openEMS's antennas without.
_SKETCHED, _EXPLAINED = 10 ** (-13 / 10), 10 ** (-22 / 10)  # left by points that show the strong parts, and the weak
_SIGNIFICANT = 3  # the whitened power in one reading above which a box does not explain them
_PROMISING, _CONVINCING = 0.6, 0.25  # the share of that which a wire may leave, at first and in the end
_CLEAR, _FREE, _SHORTEST = 0.25 * _WAVE, 0.5 * _WAVE, 0.7 * _WAVE  # from the box: beside it; to a cable's end. A length
_PIECE = 0.8 * _WAVE  # of a cable, that is reported as one radiator. The spheres of `currents` then cover it
_FAINTEST, _DOMINANT = 10 ** (-30 / 10), 10 ** (-3 / 10)  # of the antenna's power: for a point, and for a wire
_ALL_WIRE = 0.01  # of the power, left by thin wires alone
_WEAK_EDGE = _WAVE * np.array([0.08, 0.08, 0.03])


class _Split(NamedTuple):
    box: Array  # the antenna's own
    others: list[tuple[Array, float]]  # each place, and its power against the antenna's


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
    image = Image(receivers, k * (np.array(place.box) - origin) + ROOM * _WAVE * _OUTWARDS)
    points = taken_apart(receivers, values, image)
    if power_of(points.left) > _SKETCHED:
        return place
    if not (split := _cable(receivers, values, points, image) or _separate(receivers, values, points)):
        return place
    others = [Radiator(*(origin + at / k).tolist(), float(decibels(level))) for at, level in split.others]
    return Location.of_box(origin + split.box / k).beside([*place.others, *others])


def _box_round(points: Points, chosen: Array | bool = True) -> Array:
    """Of the strong ones. A point stands for the currents round it."""
    powers = chosen * power_of(points.fields, axis=0)
    strong = points.places[powers > 0.05 * min(powers.max(), 0.3)]  # close points inflate each other
    return np.array([strong.min(axis=0), strong.max(axis=0)]) + _CLEAR / 2 * _OUTWARDS


def _guesses(receivers: Receivers, values: Array, points: Points, image: Image) -> Iterator[BoxAndWire]:
    """A strong cable shows as a line of points, and a weak one only in what the box round the points leaves."""
    for line in lines_of(receivers, points)[:2]:
        if distances(box := _box_round(points, ~line.members), line.end) > _CLEAR:
            model = BoxAndWire(receivers, values, box)
            if model.without_wire > _SIGNIFICANT:
                model.lay_wire(line.start[None], line.end)
                yield model
    if power_of(points.left) < _EXPLAINED:
        model = BoxAndWire(receivers, values, box := _box_round(points))
        if model.without_wire > _SIGNIFICANT and (outside := distances(box, image.places) > _FREE).any():
            model.lay_wire(Lattice(*np.linspace(*box, 3).T).places, image.brightest(model.residual, outside))
            yield model


def _cable(receivers: Receivers, values: Array, points: Points, image: Image) -> _Split | None:
    for model in _guesses(receivers, values, points, image):
        if not _stands_out(model, _PROMISING, _CLEAR):
            continue
        model.settle()
        level = float(power_of(model.field) / power_of(values - model.field))
        # A narrow board with its whip is much like a short wire, but one that radiates most of the power.
        if not _stands_out(model, _CONVINCING, _FREE if level < _DOMINANT else 2 * _FREE):
            continue
        if _is_wire_antenna(receivers, values, model):
            return None
        # What lies in or beside the box cannot be told from the antenna's own currents.
        path = np.linspace(*model.ends, 60)
        path = path[np.flatnonzero(np.append(True, distances(model.box, path) < _CLEAR))[-1] :]
        pieces = np.array_split(path, int(np.linalg.norm(path[-1] - path[0]) / _PIECE) + 1)
        return _Split(
            model.box + _WEAK_EDGE * _OUTWARDS, [(piece.mean(axis=0), level / len(pieces)) for piece in pieces]
        )
    return None


def _stands_out(model: BoxAndWire, share: float, distance: float) -> bool:
    start, end = model.ends
    explains = model.without_wire > max(_SIGNIFICANT, model.with_wire / share)
    return bool(explains and distances(model.box, end) > distance and np.linalg.norm(end - start) > _SHORTEST)


def _is_wire_antenna(receivers: Receivers, values: Array, model: BoxAndWire) -> bool:
    """Whether the box holds only more of the same line, as of a collinear array, or the other leg of a V."""
    (start, end), corners = model.ends, np.array([*product(*model.box.T)])
    way = (end - start) / np.linalg.norm(end - start)
    along = (np.vstack([corners, start, end]) - start) @ way
    places = start + np.outer(np.arange(along.min() - 1, along.max() + 2), way)
    line = axial_columns(receivers, places[None], way[None])[0]
    if power_of(values - line @ np.linalg.lstsq(line, values, 1e-3)[0]) < _ALL_WIRE:
        return True
    if np.linalg.norm(corners[0] - corners[-1]) < _SHORTEST:
        return False
    columns = partial(wire_columns, receivers)
    pairs = [np.array([[*start, *end], [*corners[i], *corners[-1 - i]]]) for i in range(4)]
    best = min(pairs, key=lambda pair: float(power_of(fit_points(columns, values, pair, RIDGE, 0).left)))
    legs = fit_points(columns, values, best, RIDGE, 3)
    return bool(power_of(legs.left) < _ALL_WIRE and math.dist(*legs.places[1].reshape(2, 3)) > _SHORTEST)


def _separate(receivers: Receivers, values: Array, points: Points) -> _Split | None:
    """Weak groups of points that stand apart, if the box round the rest cannot stand in for them."""
    groups, left = groups_apart(points), float(power_of(points.left))
    own, powers = ~groups.any(axis=0), power_of(points.fields, axis=0)
    antenna, box = float(power_of(points.fields @ own)), _box_round(points, own)
    others = [
        (np.average(points.places, axis=0, weights=powers * group), level / antenna)
        for group in groups
        if (level := float(power_of(points.fields @ group))) > max(_FAINTEST * antenna, 3 * left)
    ]
    if not others or left > _EXPLAINED or BoxAndWire(receivers, values, box).without_wire < _SIGNIFICANT:
        return None
    return _Split(box, others)
