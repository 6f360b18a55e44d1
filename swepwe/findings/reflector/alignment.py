"""The smooth phase of a dish that is turned, or whose feed is not at its focus."""

import math
from typing import NamedTuple

import numpy as np

from swepwe.base.messages import report, warn
from swepwe.base.units import Array
from swepwe.findings.reflector.dish import CHECK_GEOMETRY, Paraboloid
from swepwe.findings.reflector.smoothing import robust_fit

_MOST_POINTING = 5  # degrees
_FEED_PHASE = 0.01  # radians: what a good feed's own phase errors put into any one of these terms
_TOLD = 0.1  # wavelengths, of a displacement's standard error


class Misalignment(NamedTuple):
    phase: Array
    pointing: float  # degrees
    defocus: float
    feed: tuple[float | None, float | None, float | None]


def alignment_terms(points: Array, dish: Paraboloid) -> Array:
    """`[point, 6]`: the phases of a constant, of two tilts, and of the feed's displacement along z, x and y."""
    rays = points - dish.focus
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    offsets = points[:, :2] - points[:, :2].mean(axis=0)
    tilts = offsets / abs(offsets).max()
    return np.column_stack([np.ones(len(points)), tilts, -rays[:, 2] + rays[:, 2].mean(), -rays[:, :2]])


def misalignment(phase: Array, weight: Array, points: Array, dish: Paraboloid, k: float) -> Misalignment:
    """A feed that is moved sideways turns the beam, as a turned dish does. Only its coma tells the two apart."""
    terms, size = alignment_terms(points, dish), abs(points[:, :2] - points[:, :2].mean(axis=0)).max()
    for count in 6, 4:
        factors = robust_fit(terms[:, :count], phase, weight)
        rough = 1.4826 * np.median(abs(phase - terms[:, :count] @ factors))
        normal = (terms[:, :count].T * weight) @ terms[:, :count] / weight.sum() + 1e-14 * np.eye(count)
        # Errors of a real surface are smooth, so only about ten places on it are independent.
        errors = np.sqrt(np.linalg.inv(normal).diagonal()) * math.hypot(rough / math.sqrt(10), _FEED_PHASE) / k
        told = errors < np.maximum(_TOLD * 2 * np.pi / k, abs(factors) / k / 3)
        told[4:] = told[4:].any()
        if told[3:].all():
            break
    feed = [float(factors[index] / k) if index < count and told[index] else None for index in (4, 5, 3)]
    fitted = terms[:, :count] @ factors
    slope = np.linalg.lstsq(terms[:, :4] * np.sqrt(weight)[:, None], fitted * np.sqrt(weight))[0][1:3]
    pointing = math.degrees(math.asin(min(math.hypot(*slope) / (k * size), 1)))
    return Misalignment(fitted, pointing, float(factors[3] / k), (feed[0], feed[1], feed[2]))


def report_misalignment(found: Misalignment, focal_length: float) -> None:
    told = [
        f"{axis} = {shift * 1e3:+.2f} mm" for axis, shift in zip("xyz", found.feed, strict=True) if shift is not None
    ]
    feed = f"a displacement of the feed by {', '.join(told)}" if told else "defocus, which this geometry cannot measure"
    report(
        f"removed {found.pointing:.3f}° of pointing and {feed} (--reference keeps them)",
        pointing_deg=found.pointing,
        defocus=found.defocus,
    )
    if found.pointing > _MOST_POINTING:
        warn(f"the beam is {found.pointing:.1f}° from the z axis. {CHECK_GEOMETRY}")
    if max(abs(shift or 0) for shift in found.feed) > focal_length / 4:
        warn(f"no feed is that far from its focus, so this is not the dish that was described. {CHECK_GEOMETRY}")
