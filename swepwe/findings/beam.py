"""The figures of a beam: directivity, direction, widths, side lobes and cross-polar level."""

from typing import Any

import numpy as np

from swepwe.base.geometry import angles_of, azimuths_of, rotation_about, unit_vectors
from swepwe.base.lattice import distinct
from swepwe.base.messages import SwepweError, warn
from swepwe.base.polarisation import to_circular, to_ludwig3
from swepwe.base.units import Array, decibels, power_of
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.spherical.cuts import cuts_through_axis, doubt_about_cuts, orders_of_cuts
from swepwe.spherical.fitting import fit_far_field
from swepwe.spherical.harmonics import far_field_at
from swepwe.spherical.interpolation import interpolant
from swepwe.spherical.missing_rows import missing_rows
from swepwe.spherical.peak import Peak, find_peak
from swepwe.spherical.radiation import (
    BETWEEN_CUTS,
    TOO_FEW,
    Radiation,
    expanded,
    highest_sample,
    of_the_rest,
    radiation_of,
)
from swepwe.spherical.sampling import TOLERANCE
from swepwe.spherical.unmeasured import Levels, sampled_levels

_CIRCULAR = 0.25  # the weaker hand's power over the stronger's, under which the beam counts as circular
_THROUGH_PEAK = 0.9  # of the peak's power


def beam_figures(modes: Modes, measured: Levels | None = None, peak: Peak | None = None) -> dict[str, Any]:
    """From cuts through the peak, in the frame that `rotate --to-peak` would give.

    Widths are at half power in that frame's xz and yz planes. The side lobe is the highest within 90°
    of the peak in four cuts 45° apart; the cross-polar level is the highest in their half-power beam.
    With `measured`, only directions in which that has a level count.
    """
    peak = peak or find_peak(modes)
    theta, phi = np.radians([peak.theta, peak.phi])
    frame = rotation_about("z", phi) @ rotation_about("y", theta) @ rotation_about("z", -phi)
    half = max(8 * modes.n_max, 720)
    off, planes = np.linspace(-np.pi, np.pi, 2 * half + 1), np.radians([[0], [45], [90], [135]])
    linear = _along_cuts(modes, frame, planes, 2 * half)
    level = power_of(linear, axis=0)
    top = level[0, half]
    if measured is not None:
        ray = np.tensordot(frame, unit_vectors(np.sin(off), np.cos(off), planes)[0], 1)
        level[np.isnan(measured(ray))] = np.nan

    cuts = [cut_figures(np.degrees(off), row / top, half) for row in level]
    lobes = [lobe for _, lobe in cuts if lobe is not None]
    name, cross = _cross_polar(linear, linear[:, 0, half])
    in_beam = (level >= top / 2) & (abs(off) <= np.radians(max(width or 180 for width, _ in cuts)) / 2)
    return {
        "directivity_dbi": float(decibels(peak.directivity)),
        "peak_theta_deg": peak.theta,
        # On the axis φ means nothing, and 360° is 0°.
        "peak_phi_deg": peak.phi if 0.005 < peak.theta < 179.995 and peak.phi < 359.995 else 0.0,
        "beamwidth_xz_deg": cuts[0][0],
        "beamwidth_yz_deg": cuts[2][0],
        "side_lobe_db": max(lobes, default=None),
        "polarisation": name,
        "cross_polar_db": float(decibels(cross[in_beam].max(initial=0) / top)),
    }


def _along_cuts(modes: Modes, frame: Array, planes: Array, count: int) -> Array:
    """Ludwig's components `[2, plane, angle]` in `count` steps from -π to π. A great circle holds N orders."""
    orders, off = np.arange(-modes.n_max, modes.n_max + 1), azimuths_of(2 * modes.n_max + 2) - np.pi
    ray, *own_basis = np.einsum("ij,vj...->vi...", frame, unit_vectors(np.sin(off), np.cos(off), planes))
    angles = angles_of(ray.reshape(3, -1))
    _, *basis = unit_vectors(np.sin(angles[0]), np.cos(angles[0]), angles[1])
    vector = np.einsum("bd,bcd->cd", far_field_at(modes.q, *angles), basis).reshape(ray.shape)
    linear = to_ludwig3(np.einsum("c...,bc...->b...", vector, own_basis), np.degrees(planes))
    series = np.zeros((2, len(planes), count), complex)
    series[..., orders] = np.fft.fft(linear, norm="forward")[..., orders]
    values = np.fft.ifft(series, norm="forward")
    return np.concatenate([values, values[..., :1]], axis=2)


def _cross_polar(linear: Array, at_peak: Array) -> tuple[str, Array]:
    """The polarisation at the peak, and the power in the opposite one."""
    hands = abs(to_circular(at_peak)) ** 2
    if hands.min() < _CIRCULAR * hands.max():
        return f"{('right', 'left')[hands.argmax()]}-hand circular", abs(to_circular(linear)[hands.argmin()]) ** 2
    # The nearest of x, y and the two diagonals: a reference fitted freely would hide a tilt.
    tilt = (
        np.degrees(np.arctan2(2 * (at_peak[0] * at_peak[1].conj()).real, abs(at_peak[0]) ** 2 - abs(at_peak[1]) ** 2))
        / 2
    )
    reference = int(round(tilt / 45) * 45 % 180)
    name = {0: "x", 90: "y"}.get(reference, f"{reference}°")
    return f"linear, along {name}", abs(to_ludwig3(linear, np.array(-reference))[1]) ** 2


def cut_figures(angle: Array, level: Array, peak: int) -> tuple[float | None, float | None]:
    """The half-power width and the highest side lobe in dB, of a cut with level[peak] = 1. NaN is unmeasured."""
    edges, lobes = [], []
    for side in slice(peak, None), slice(peak, None, -1):
        away, values = abs(angle[side] - angle[peak]), level[side]
        end = np.argmax(np.append(np.isnan(values), True))
        away, values = away[:end], values[:end]
        if (below := np.flatnonzero(values < 0.5)).size and below[0]:
            pair = [below[0], below[0] - 1]
            edges.append(np.interp(decibels(0.5), decibels(values[pair]), away[pair]))
            rest, inner = values[below[0] :], values[below[0] + 1 : -1]
            lobes += inner[(inner > rest[:-2]) & (inner >= rest[2:]) & (away[below[0] + 1 : -1] < 90)].tolist()
    return float(sum(edges)) if len(edges) == 2 else None, float(decibels(max(lobes))) if lobes else None


def radiation_figures(found: Radiation) -> dict[str, Any]:
    return {"power_w": found.power, "directivity_dbi": found.directivity, "directivity_note": found.note}


def pattern_figures(pattern: Pattern) -> dict[str, Any]:
    """Through the pattern's modes, which interpolate it. A beam's figures are those of the far field."""
    level = power_of(pattern.E, axis=0)
    if not level.any():
        return {}
    try:
        fit = fit_far_field(pattern)
        data = expanded(pattern, fit)
    except SwepweError:
        return radiation_figures(TOO_FEW) | _single_cut_figures(pattern, level)
    gap = missing_rows(pattern) if fit.method != "grid" else None  # the fit bridges what it can
    figures: dict[str, Any] = {"coverage": round(min(fit.coverage, gap.coverage if gap else 1), 4)}
    if not data.modes.power:
        return figures | radiation_figures(TOO_FEW) | _single_cut_figures(pattern, level)
    is_partial = fit.coverage < 1 and np.isinf(pattern.distance)
    measured = sampled_levels(pattern, fit.grid) if is_partial else None
    beam = beam_figures(data.modes, measured)
    found = radiation_of(data, beam["directivity_dbi"])
    if fit.method == "cuts":
        beam = _from_few_cuts(pattern, beam)
    elif measured and found.power is None and fit.method != "beam map" and of_the_rest(data.pattern, data.fit).is_fatal:
        # A strong edge rings through the modes, and would pass for a beam with side lobes.
        _, (theta, phi) = highest_sample(pattern)
        beam = beam_figures(interpolant(pattern).modes, measured, Peak(float(theta), float(phi), 1.0))
    return figures | radiation_figures(found) | beam | radiation_figures(found)


def _from_few_cuts(pattern: Pattern, of_modes: dict[str, Any]) -> dict[str, Any]:
    """The modes of a few cuts hold only what a body of revolution radiates, so the samples overrule them."""
    fit = orders_of_cuts(pattern)
    if doubt := doubt_about_cuts(fit.left):
        warn(doubt)
    if fit.left > BETWEEN_CUTS:
        of_modes = dict.fromkeys(of_modes)
    if np.isfinite(pattern.distance) or (0 in fit.orders and not doubt):  # such a beam lies off the axis
        return of_modes
    figures = of_modes | _sampled_figures(pattern)
    if not doubt and distinct((pattern.phi + TOLERANCE) % 90, TOLERANCE)[0].size == 1:
        # A round antenna's cross-polar lobes lie between its principal planes, and follow from them.
        figures["cross_polar_db"] = max(figures["cross_polar_db"], of_modes["cross_polar_db"])
    return figures


def _sampled_figures(pattern: Pattern) -> dict[str, Any]:
    """Along the cuts themselves. A width is given only for a cut that passes through the peak."""
    cuts = cuts_through_axis(pattern)
    levels = {plane: power_of(linear, axis=0) for plane, (_, linear) in cuts.items()}
    top = max(level.max() for level in levels.values())
    # Of equal peaks, take the one nearest to the axis.
    peaks = {
        plane: int(np.where(level >= (1 - 1e-6) * level.max(), abs(cuts[plane][0] - 1e-6), np.inf).argmin())
        for plane, level in levels.items()
    }
    best = next(plane for plane, level in levels.items() if level.max() >= (1 - 1e-6) * top)
    theta, at_peak = float(cuts[best][0][peaks[best]]), cuts[best][1][:, peaks[best]]
    figures: dict[str, Any] = {
        "peak_theta_deg": abs(theta),
        "peak_phi_deg": best + 180 * (theta < 0) if 0.005 < abs(theta) < 179.995 else 0.0,
    }
    lobes, cross = [], 0.0
    for plane, (angle, linear) in cuts.items():
        level, peak = levels[plane], peaks[plane]
        if level[peak] < top / 2:
            continue
        width, lobe = cut_figures(angle, level / level[peak], peak)
        if lobe is not None:
            lobes.append(lobe + float(decibels(level[peak] / top)))
        if plane in (0, 90) and level[peak] > _THROUGH_PEAK * top:
            figures["beamwidth_yz_deg" if plane else "beamwidth_xz_deg"] = width
        figures["polarisation"], opposite = _cross_polar(linear, at_peak)
        in_beam = (level >= top / 2) & (abs(angle - angle[peak]) <= min(width or 90, 90))
        cross = max(cross, opposite[in_beam].max())
    return figures | {"side_lobe_db": max(lobes, default=None), "cross_polar_db": float(decibels(cross / top))}


def _single_cut_figures(pattern: Pattern, level: Array) -> dict[str, Any]:
    peak = int(level.argmax())
    figures = {"peak_theta_deg": float(pattern.theta.flat[peak]), "peak_phi_deg": float(pattern.phi.flat[peak])}
    if np.ptp(pattern.phi):
        return figures
    width, lobe = cut_figures(pattern.theta.ravel(), level.ravel() / level.max(), peak)
    return figures | {"beamwidth_deg": width, "side_lobe_db": lobe}
