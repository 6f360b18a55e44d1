"""A measurement's own readings, for a fit on a flat support or on solids."""

from collections.abc import Sequence

import numpy as np

from swepwe.base.messages import SwepweError
from swepwe.base.solids import Body, Mesh, Solid
from swepwe.base.units import Array, show_place
from swepwe.inversion.sampled.readings import FEWEST, Readings, readings_of
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.scanning.readings import Sampled, as_samples

_TOUCHING = 0.12  # wavelengths from a probe to a dipole: half the diagonal of a cell of λ/6
_MOST_TESTED = 200  # places within a mesh's bounding box
_MOST_OF_GRID = 20_000  # readings. More would only average the noise further


def clear_readings(source: Sampled, probe: Modes | None, places: Array, solids: Sequence[Solid] = ()) -> Readings:
    """The readings, if the probe stays clear of the dipoles at `places`, in metres, and of the solids round them."""
    readings = readings_of(source, probe)
    near = readings.receivers[~readings.receivers.far]
    _check_clear((near.places[:, None] + near.points @ near.frames) / source.k, places, solids, source.wavelength)
    return readings


def check_sphere(source: object, places: Array, solids: Sequence[Solid] = ()) -> None:
    """The same check for a near-field sphere that is fitted through its far field."""
    if isinstance(source, Pattern) and np.linalg.norm(places, axis=1).max() > source.distance - source.wavelength:
        _check_clear(as_samples(source).positions[:, None], places, solids, source.wavelength)


def _check_clear(probes: Array, places: Array, solids: Sequence[Solid], wavelength: float) -> None:
    """`probes` are `[reading, point, 3]`."""
    from scipy.spatial import KDTree

    points = probes.reshape(-1, 3)
    touching = np.isfinite(KDTree(places).query(points, distance_upper_bound=_TOUCHING * wavelength)[0])
    for solid in solids:
        touching |= _holds(solid, points, wavelength)
    if touching.any():
        raise SwepweError(
            f"the probe at {show_place(points[touching.argmax()].tolist(), wavelength)} is inside the support, or "
            "touches it. Check the units and the frame of both, or give a smaller support."
        )


def thinned(readings: Readings) -> Readings:
    """Enough of a grid's. Bright ones are likelier to be kept, since a beam may cover little of it."""
    level = abs(readings.values)
    lots = np.random.default_rng(0).exponential(size=level.size) / (level + level.mean())
    return _only(readings, np.sort(np.argsort(lots)[:_MOST_OF_GRID]))


def in_front(readings: Readings, z: float) -> Readings:
    """Those before the plane z, in radians."""
    receivers = readings.receivers
    kept = receivers.places[:, 2] > np.where(receivers.far, 0, z)
    if kept.sum() < FEWEST:
        raise SwepweError(
            f"one kind of current stands for the antenna only in front of its plane, where {kept.sum()} readings are "
            f"too few. It takes at least {FEWEST}. Check --z, or leave out --kind."
        )
    return _only(readings, kept)


def _only(readings: Readings, kept: Array) -> Readings:
    return Readings(readings.receivers[kept], readings.values[kept], readings.parts[kept], readings.rows[kept])


def _holds(solid: Solid, points: Array, wavelength: float) -> Array:
    if isinstance(solid, Body):
        return solid.contains(points, wavelength)
    inside = np.zeros(len(points), bool)
    if isinstance(solid, Mesh):
        # Its `contains` knows only the bounding box. From within, the faces fill the whole solid angle.
        rows = np.flatnonzero(solid.contains(points, wavelength))
        for row in rows[:: 1 + rows.size // _MOST_TESTED]:
            a, b, c = (solid.faces - points[row]).transpose(1, 0, 2)
            a, b, c = (each / np.maximum(np.linalg.norm(each, axis=1, keepdims=True), 1e-300) for each in (a, b, c))
            halves = np.arctan2((a * np.cross(b, c)).sum(axis=1), 1 + (a * b + b * c + c * a).sum(axis=1))
            inside[row] = halves.sum() > np.pi
    return inside
