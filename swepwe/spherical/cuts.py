"""Patterns that are only two or three cuts, and whether a body of revolution could have radiated them."""

import numpy as np

from swepwe.base.geometry import azimuths_of
from swepwe.base.lattice import distinct
from swepwe.base.polarisation import to_ludwig3
from swepwe.base.units import Array, decibels, power_of
from swepwe.model.pattern import Pattern
from swepwe.spherical.orders import REVOLVED, Orders, fit_orders
from swepwe.spherical.sampling import TOLERANCE

_FINER = 8  # points to a step, so that a width or a lobe between two samples is found


def orders_of_cuts(pattern: Pattern) -> Orders:
    """Two half cuts fit cos φ and sin φ whatever they hold. There `left` is what a round antenna would not radiate."""
    theta, phi, field = pattern.folded()
    (rings, ring), phi = distinct(theta.ravel(), TOLERANCE), phi.ravel()
    area = np.sin(np.radians(rings)) + 1e-9
    fit = fit_orders(ring, phi, field.reshape(2, -1), area)
    if fit.orders != (1,) or distinct((phi + TOLERANCE) % 360, TOLERANCE)[0].size > 2:
        return fit
    # With one polarisation (a, b) at its feed, Eθ varies as a cos φ + b sin φ, and Eφ as b cos φ - a sin φ.
    along, across = fit.parts[0, :, 1:], fit.parts[1, :, :0:-1] * [-1, 1]
    strengths = np.linalg.svd(np.vstack([along, across]) * np.sqrt(np.tile(area, 2))[:, None], compute_uv=False) ** 2
    # A null on the axis is the mark of another order, such as m = 0 from off the axis.
    on_axis = power_of(fit.parts[:, abs(rings - 90) > 90 - TOLERANCE], axis=(0, 2))
    hollow = on_axis.size and on_axis.max() < REVOLVED * power_of(fit.parts, axis=(0, 2)).max()
    return fit._replace(left=1.0 if hollow else float(strengths[1] / (strengths.sum() or 1)))


def doubt_about_cuts(share: float) -> str | None:
    if share < REVOLVED:
        return None
    return (
        f"these cuts are those of no body of revolution about the z axis: {decibels(share):.0f} dB of their power does "
        "not vary with φ as that of one does. The antenna may be off the axis, tilted or not round. What lies between "
        "the cuts is unknown, so the modes, power and directivity are in doubt. Measure more cuts."
    )


def rectangular_over_round(pattern: Pattern) -> float:
    """The power of a rectangular antenna with these two principal cuts, over that of a round one.

    Its pattern is the product of one in u and one in v. The ratio is 1 where a third cut tells the two apart.
    """
    cuts = [(np.radians(angle), power_of(linear, axis=0)) for angle, linear in cuts_through_axis(pattern).values()]
    if len(cuts) != 2:
        return 1.0
    if sum(level @ np.cos(angle) for angle, level in cuts) < 0:  # the beam points down the z axis
        cuts = [((angle % (2 * np.pi)) - np.pi, level) for angle, level in cuts]
    cuts = [(np.sort(angle), level[angle.argsort()]) for angle, level in cuts]
    widest = min(np.pi / 2, *(abs(angle).max() for angle, _ in cuts))
    theta, phi = widest * np.linspace(0, 1, 400)[:, None] ** 2, azimuths_of(360)
    area = np.sin(theta[:, 0]) * np.sqrt(theta[:, 0])
    first, second = (
        np.interp(np.arcsin(np.sin(theta) * part(phi)), *cut) for part, cut in zip((np.cos, np.sin), cuts, strict=True)
    )
    of_round = sum(np.interp(theta * [-1, 1], *cut).mean(axis=1) for cut in cuts) / 2 @ area
    return float((first * second).mean(axis=1) @ area / (first[0, 0] * of_round or 1e-300))


def cuts_through_axis(pattern: Pattern) -> dict[float, tuple[Array, Array]]:
    """For each plane's φ, θ with a sign and the Ludwig-3 components, interpolated. Half a cut is mirrored."""
    from scipy.interpolate import CubicSpline

    theta, phi, field = pattern.folded()
    theta, phi = theta.ravel(), (phi.ravel() + TOLERANCE) % 360 - TOLERANCE
    linear = to_ludwig3(field.reshape(2, -1), phi)
    far_side = phi >= 180 - TOLERANCE
    planes, plane_of = distinct(phi - 180 * far_side, TOLERANCE)
    cuts = {}
    for number, plane in enumerate(planes):
        angle, values = np.where(far_side, -theta, theta)[plane_of == number], linear[:, plane_of == number]
        inner = angle[(abs(angle) > TOLERANCE) & (abs(angle) < 180 - TOLERANCE)]
        if (inner > 0).all() or (inner < 0).all():
            angle, values = np.append(angle, -angle), np.tile(values, 2)
        angle, first = np.unique(angle.round(6), return_index=True)
        if angle.size > 1:
            fine = np.interp(np.arange((angle.size - 1) * _FINER + 1) / _FINER, np.arange(angle.size), angle)
            cuts[round(float(plane), 2) + 0.0] = fine, CubicSpline(angle, values[:, first], axis=1)(fine)
    return cuts
