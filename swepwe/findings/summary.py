"""The main figures of each kind of data. A key ends in its unit, except for lengths (m) and frequencies (Hz)."""

import math
from functools import singledispatch
from typing import Any

import numpy as np

from swepwe.base.geometry import angles_of, step_of
from swepwe.base.units import Z0, Array, decibels, power_of
from swepwe.findings.beam import beam_figures, pattern_figures
from swepwe.findings.directivity import History, by_history
from swepwe.findings.reflector.dents import surface_figures
from swepwe.model.base import DataSet
from swepwe.model.currents import Currents
from swepwe.model.field import Field
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan
from swepwe.model.solids import Solids
from swepwe.model.spectrum import Spectrum
from swepwe.model.surface import Surface
from swepwe.planewave.convergence import LARGEST_AUTOMATIC_RADIUS
from swepwe.planewave.from_currents import spectrum_of_currents
from swepwe.planewave.quadrature import quadrature
from swepwe.planewave.rings import interpolate, stored_legs
from swepwe.scanning.grid import edge_level, largest_step, noise_radius, sampled_radius, valid_angle
from swepwe.scanning.poses import distinct_places, layout_of, spacing_of
from swepwe.spherical.dipoles import dipole_power
from swepwe.spherical.floor import known_or_found_floor
from swepwe.spherical.radiation import MOST_DOUBT, Radiation, withheld
from swepwe.spherical.truncation import radiating_radius
from swepwe.spherical.unmeasured import unmeasured_share

Facts = dict[str, Any]


def summarise(data: DataSet, history: History = ()) -> Facts:
    """The history tells whether the set was made from a pattern that gives no power or directivity."""
    facts = {"frequency": data.frequency, "wavelength": data.wavelength, "label": data.label} | _facts(data)
    prefix = "forward_" * ("forward_power_w" in facts)
    keys = f"{prefix}power_w", f"{prefix}directivity_dbi", "directivity_note"
    if keys[1] not in facts:
        return facts
    found = by_history(Radiation._make(map(facts.get, keys)), data, history)
    rows = list(facts.items())
    rows.insert(list(facts).index(keys[1]) + 1, (keys[2], None))
    return dict(rows) | dict(zip(keys, found, strict=True))


@singledispatch
def _facts(data: DataSet) -> Facts:
    raise NotImplementedError(data.kind)


@_facts.register
def _(pattern: Pattern) -> Facts:
    return {
        "points": " × ".join(map(str, pattern.theta.shape)),
        "theta_range": f"{pattern.theta.min():g}° to {pattern.theta.max():g}°",
        "phi_range": f"{pattern.phi.min():g}° to {pattern.phi.max():g}°",
        "distance": None if math.isinf(pattern.distance) else pattern.distance,
        "valid_angle_deg": pattern.valid_angle,
    } | pattern_figures(pattern)


@_facts.register
def _(modes: Modes) -> Facts:
    facts = {"n_max": modes.n_max, "m_max": modes.m_max, "power_w": modes.power}
    if modes.power == 0:
        return facts
    floor = modes.noise_floor if modes.noise_floor is not None else getattr(known_or_found_floor(modes), "level", None)
    return (
        facts
        | beam_figures(modes)
        | {
            "noise_floor_db": None if floor is None else float(decibels(floor / modes.power)),
            "radiating_radius": radiating_radius(modes),
        }
    )


@_facts.register
def _(scan: Scan) -> Facts:
    facts = {
        "layout": scan.layout,
        "points": " × ".join(map(str, scan.x.shape[::-1])),
        "distance": scan.distance,
        "width": float(np.ptp(scan.x)),
        "height": float(np.ptp(scan.y)),
        "polarisations": " and ".join(axis for axis, values in zip("xy", scan.E, strict=True) if values.any()),
        "edge_level_db": edge_level(scan),
        "valid_angle_deg": valid_angle(scan),
    }
    if scan.layout == "bipolar":
        return facts
    radius = max(min(noise_radius(scan), sampled_radius(scan), LARGEST_AUTOMATIC_RADIUS), 1e-6)
    return facts | {"step": largest_step(scan)} | _resolution(radius, scan.k)


@_facts.register
def _(samples: Samples) -> Facts:
    """Lengths and the peak are those of the readings in the near field."""
    parts = [{"part": number} | _coverage(piece) for number, piece in samples.pieces()]
    facts: Facts = {
        "layout": parts[0]["layout"] if len(parts) == 1 else "joined",
        "readings": samples.values.size,
        "far_readings": int(samples.is_far.sum()),
        "places": sum(part["places"] for part in parts),
        "step": parts[0]["step"] if len(parts) == 1 else None,
    }
    names = "width", "height", "depth", "nearest", "farthest", "peak_v_per_m", "peak_x", "peak_y", "peak_z"
    figures: list[float | None] = [None] * len(names)
    if not samples.is_far.all():
        positions, levels = samples.positions[~samples.is_far], abs(samples.values[~samples.is_far])
        radii = np.linalg.norm(positions, axis=1)
        found = *np.ptp(positions, axis=0), radii.min(), radii.max(), levels.max(), *positions[levels.argmax()]
        figures = list(map(float, found))
    return facts | dict(zip(names, figures, strict=True)) | {"parts": parts if len(parts) > 1 else []}


def _coverage(piece: Samples) -> Facts:
    places, is_far = distinct_places(piece.positions)[0], bool(piece.is_far[0])
    return {
        "layout": "far field" if is_far else layout_of(places, piece.wavelength),
        "readings": piece.values.size,
        "places": len(places),
        "step": None if is_far else spacing_of(places),
    }


def _resolution(radius: float, k: float) -> Facts:
    """π/kmax, and the half-power width of a point source's image, J1(kmax r)/r (Al-Mahdawi, 2.12)."""
    return {"radius_k": radius, "resolution": math.pi / (radius * k), "point_width": 2 * 1.61634 / (radius * k)}


@_facts.register
def _(spectrum: Spectrum) -> Facts:
    facts = {"points": f"{spectrum.kx.size} × {spectrum.ky.size}", "extent_k": spectrum.extent}
    facts |= _resolution(spectrum.resolved_radius or spectrum.radius, spectrum.k) | (
        {} if spectrum.line else _forward_beam(spectrum)
    )
    return facts | {"radiating_radius": spectrum.antenna_radius, "valid_angle_deg": spectrum.valid_angle}


def _forward_beam(spectrum: Spectrum) -> Facts:
    leg, stored = stored_legs(spectrum)[0]
    waves = quadrature(leg, spectrum.k, 2 * spectrum.source_radius, 0)
    intensity = power_of(interpolate(stored, leg, waves.t, waves.beta), axis=0) / (2 * Z0)
    power = float(intensity @ waves.weight.real) * 2 * np.pi / spectrum.k
    # The quadrature's points can straddle a narrow beam, so look closer round the highest.
    best, span = intensity.argmax(), 3 / (spectrum.k * spectrum.source_radius + 6)
    u, v = (np.mgrid[-span:span:61j, -span:span:61j].reshape(2, -1).T + np.array(waves.transverse(1))[:, best]).T
    near = interpolate(stored, leg, np.arcsin(np.minimum(np.hypot(u, v), math.sin(leg.end))), np.arctan2(v, u))
    top = float(max(power_of(near, axis=0).max() / (2 * Z0), intensity[best]))
    found = Radiation(power, float(decibels(4 * np.pi * top / power)) if power else None)

    def levels(rays: Array) -> Array:
        theta, phi = angles_of(rays)
        level, held = np.where(theta < np.pi / 2, np.nan, 0), theta <= leg.end
        level[held] = power_of(interpolate(stored, leg, theta[held], phi[held]), axis=0)
        return level

    if power and leg.end < np.radians(89):
        peak = np.degrees([waves.t[best], waves.beta[best]])
        if decibels(1 + unmeasured_share(levels, peak, 4 * np.pi * top / power)) >= MOST_DOUBT:
            found = withheld(f"the spectrum ends at θ = {np.degrees(leg.end):.3g}°, where it is still strong.")
    return {
        "forward_power_w": found.power,
        "forward_directivity_dbi": found.directivity,
        "directivity_note": found.note,
    }


@_facts.register
def _(field: Field) -> Facts:
    level = power_of(field.E, axis=0)
    row, column = np.unravel_index(level.argmax(), level.shape)
    cell = step_of(field.x) * step_of(field.y)
    return {
        "z": field.z,
        "points": f"{field.x.size} × {field.y.size}",
        "width": float(max(np.ptp(field.x), np.ptp(field.y))),
        "step": max(step_of(field.x), step_of(field.y)),
        "resolution": math.pi / (field.radius * field.k) if field.radius else None,
        "power_w": float(field.poynting[2].sum() * cell) if cell and field.phase_valid else None,
        "peak_v_per_m": float(np.sqrt(level.max())),
        "peak_x": float(field.x[column]),
        "peak_y": float(field.y[row]),
        "error_db": _error_db(field),
        "window": field.window,
        "phase_valid": field.phase_valid,
    }


def _error_db(field: Field) -> float | None:
    """The norm of the error over that of E."""
    if field.error is None or not power_of(field.E):
        return None
    return float(decibels(power_of(field.error) / power_of(field.E)))


@_facts.register
def _(surface: Surface) -> Facts:
    return {"points": f"{surface.x.size} × {surface.y.size}", "step": step_of(surface.x)} | surface_figures(surface)


@_facts.register
def _(currents: Currents) -> Facts:
    return {
        "z": currents.z,
        "cells": int(currents.support.sum()),
        "step": step_of(currents.x),
        "peak_electric_a_per_m": float(np.sqrt(power_of(currents.J, axis=0).max())),
        "peak_magnetic_v_per_m": float(np.sqrt(power_of(currents.M, axis=0).max())),
        "front_only": currents.front_only,
    } | _forward_beam(spectrum_of_currents(currents, with_grid=False))


@_facts.register
def _(solids: Solids) -> Facts:
    names = solids.names.splitlines()
    powers = [dipole_power(solids.dipoles_of(number)) for number in range(len(names))]
    parts = [
        {"name": name, "power_w": power, "share": power / (sum(powers) or 1)}
        for name, power in zip(names, powers, strict=True)
    ]
    return {
        "faces": len(solids.faces),
        "dipoles": len(solids.positions),
        "power_w": dipole_power(solids.dipoles),
        "solids": parts,
    }
