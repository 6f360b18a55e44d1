"""A pattern that ends on a conducting ground plane, which lies across the z axis."""

from dataclasses import replace

import numpy as np

from swepwe.base.lattice import distinct
from swepwe.base.units import Array, power_of
from swepwe.model.pattern import Pattern
from swepwe.spherical.sampling import TOLERANCE

_SHORTED = 1e-4  # of the samples' mean power: a solver's Eφ on the plane is zero, but for its printing


def with_image(pattern: Pattern) -> Pattern | None:
    """The field of the antenna and its image, on both sides of the plane.

    None unless the field lies on one side of θ = 90°, and has no Eφ there, where that is tangential to the plane.
    """
    if pattern.valid_angle is not None:  # a planar scan's far field has no Eφ there either
        return None
    theta, phi, field = pattern.folded()
    theta, phi, field = theta.ravel(), phi.ravel(), field.reshape(2, -1)
    level, on_plane = power_of(field, axis=0), abs(theta - 90) <= TOLERANCE
    sides = np.unique(np.sign(90 - theta[~on_plane & (level > 1e-18 * level.max())]))
    if sides.size != 1 or not on_plane.any() or distinct((phi[on_plane] + TOLERANCE) % 180, TOLERANCE)[0].size < 2:
        return None
    kept = on_plane | (np.sign(90 - theta) == sides[0])
    if abs(field[1, on_plane]).max() ** 2 > _SHORTED * level[kept].mean():
        return None
    if not kept.all() and _is_cut_off(abs(theta[kept] - 90), abs(field[1, kept]) ** 2, level[kept].mean()):
        return None
    theta, phi, field = theta[kept], phi[kept], field[:, kept]
    return replace(
        pattern, theta=np.append(theta, 180 - theta), phi=np.tile(phi, 2), E=np.hstack([field, field * [[1], [-1]]])
    )


def _is_cut_off(height: Array, level: Array, mean: float) -> bool:
    """Whether |Eφ|² drops to zeros that were filled in. Towards a plane it falls as the square of the height."""
    ring = distinct(height, TOLERANCE)[1]
    levels = np.bincount(ring, level) / np.bincount(ring)
    return bool(levels.size > 2 and levels[1] > max(0.7 * levels[2], 0.01 * mean))
