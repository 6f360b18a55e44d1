"""Where a probe stands and how it is turned: the poses of common scanners, and the shape that any positions have."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from swepwe.base.units import Array

_SLACK = 0.2  # wavelengths, from peak to peak, by which positions may miss a shape that is only named or drawn


class Poses(NamedTuple):
    """The first three arrays of `Samples`."""

    positions: Array
    polarisations: Array
    boresights: Array


def cylinder_poses(radius: Array | float, phi: Array, z: Array, channels: Sequence[int] = (0, 1)) -> Poses:
    """Facing the z axis, with the channels of each place next to each other: 0 is along z, and 1 along φ̂."""
    outward = np.column_stack([np.cos(phi), np.sin(phi), 0 * phi])
    upward = np.broadcast_to([0, 0, 1.0], outward.shape)
    places = np.reshape(radius, (-1, 1)) * outward + z[:, None] * upward
    axes = np.stack([upward, np.cross(upward, outward)], axis=1)[:, list(channels)]
    return Poses(places.repeat(len(channels), axis=0), axes.reshape(-1, 3), -outward.repeat(len(channels), axis=0))


def distinct_places(positions: Array) -> tuple[Array, Array]:
    """The places `[place, 3]`, and which of them each position is."""
    order = np.lexsort(positions.T)  # several times as fast as np.unique on rows
    is_new = np.append(True, np.diff(positions[order], axis=0).any(axis=1))
    index = np.empty(len(order), int)
    index[order] = is_new.cumsum() - 1
    return positions[order[is_new]], index


def principal_axes(places: Array) -> Array:
    """As rows, from the direction in which the places spread most to that in which they spread least."""
    centred = places - places.mean(axis=0)
    return np.linalg.eigh(centred.T @ centred)[1].T[::-1]


def radii_about(places: Array, axis: int) -> Array:
    return np.linalg.norm(np.delete(places, axis, axis=1), axis=1)


def cylinder_axis(places: Array) -> int:
    """Which of x, y and z the places keep most evenly away from."""
    return min((2, 1, 0), key=lambda axis: float(np.ptp(radii_about(places, axis))))


def layout_of(places: Array, wavelength: float) -> str:
    """A line, a plane, a cylinder about an axis, a sphere about the origin, or scattered."""
    _, across, through = np.ptp(places @ principal_axes(places).T, axis=0)
    misses = {
        "line": max(across, through),
        "plane": through,
        "sphere": np.ptp(np.linalg.norm(places, axis=1)),
        "cylinder": np.ptp(radii_about(places, cylinder_axis(places))),
    }
    return next((name for name, miss in misses.items() if miss <= _SLACK * wavelength), "scattered")


def spacing_of(places: Array, neighbour: int = 1) -> float:
    """The median distance from a place to its nearest neighbour, or to its second, third, ...; 0 for one place."""
    from scipy.spatial import KDTree

    some = places[:: 1 + len(places) // 5000]
    tree = KDTree(places, balanced_tree=False, compact_nodes=False)
    return float(np.median(tree.query(some, [min(neighbour + 1, len(places))])[0]))
