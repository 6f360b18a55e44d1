"""The phase that a dish has and should not have: against a good dish, or against the ideal paraboloid."""

from typing import NamedTuple

import numpy as np

from swepwe.base.units import Array
from swepwe.findings.reflector.alignment import Misalignment, alignment_terms, misalignment
from swepwe.findings.reflector.dish import Beam, Paraboloid
from swepwe.findings.reflector.feed import without_feed
from swepwe.findings.reflector.hills import hills_in
from swepwe.findings.reflector.illumination import Grid, widened
from swepwe.findings.reflector.obstacles import without_obstacles
from swepwe.findings.reflector.smoothing import robust_fit

_DEEP = 2.0  # radians. The field of a deeper dent is out of focus on the paraboloid, and is taken on the dent itself


class PhaseError(NamedTuple):
    """Maps `[y, x]`. `hills` is the part of the phase that the largest dents explain, and `ripple` its uncertainty.

    `level` is the amplitude over that of a sound dish.
    """

    phase: Array
    hills: Array
    ripple: Array
    level: Array
    weight: Array
    shadow: Array
    removed: Misalignment | None = None


def against_reference(grid: Grid, dish: Paraboloid, beam: Beam, good: Beam, bare: Beam, masked: Array) -> PhaseError:
    """Less one complex gain. `bare` is the good dish's beam without its feed's own waves."""
    points = dish.points(grid.x, grid.y)
    lit = good.at(points)
    shadow = _cleaned(grid, good, dish, points, lit, masked, 0 * masked)[1]
    if bare is not good:  # under a dent the feed's waves would not cancel
        beam, lit = without_feed(beam, dish, always=True), bare.at(points)
    weight, seen = abs(lit) * grid.inside / abs(lit[grid.inside]).max(), grid.inside & ~shadow
    field, constant = beam.at(points), np.ones((*lit.shape, 1))
    hills = hills_in(grid.unwrapped(field * lit.conj()), weight * seen, constant, grid.cell)
    if abs(hills).max() > _DEEP:
        field = beam.at(dish.lifted(points, hills, beam.k))
    phase = hills + grid.unwrapped(field * lit.conj() * np.exp(-1j * hills))
    phase -= robust_fit(constant[seen], (phase - hills)[seen], weight[seen])
    expected = abs(lit) * np.median(abs(field[seen] / lit[seen]))
    level = grid.level(field, expected, seen)
    return PhaseError(phase, hills, grid.ripple(field, expected, seen), level, weight, shadow)


def against_ideal(grid: Grid, dish: Paraboloid, beam: Beam, bare: Beam, masked: Array) -> PhaseError:
    """Less pointing and the feed's displacement. `bare` is the beam without the feed's own waves."""
    points = dish.points(grid.x, grid.y)
    terms = alignment_terms(points.reshape(-1, 3), dish).reshape(*masked.shape, -1)
    field, trusted = bare.at(points), grid.edge**2 * grid.inside
    radius, fresnel = np.ptp(grid.x) / 2, np.sqrt(2 * np.pi / beam.k * dish.focal_length)
    x, y = (dish.focus[:2] - grid.rim[:2]) / radius
    under_feed = None if bare is beam else (x, y, fresnel / radius)
    hills = hills_in(grid.unwrapped(field), abs(field) * trusted * ~masked, terms, grid.cell, under_feed)
    # A feed before the dish is one of the obstacles, and its waves show how wide a shadow it casts.
    beam = beam if grid.rim.depth(dish.focus[:1], dish.focus[1:2]) > 0 else bare
    surface = dish.lifted(points, hills, beam.k) if abs(hills).max() > _DEEP else points
    if beam is not bare or surface is not points:
        field = beam.at(surface)
    field, shadow, illumination = _cleaned(grid, beam, dish, surface, field, masked, hills)
    seen, weight = grid.inside & ~shadow, abs(field) * grid.inside / abs(field[grid.inside]).max()
    phase = hills + grid.unwrapped(field * np.exp(-1j * hills))
    hills = hills_in(phase, weight * trusted * seen, terms, grid.cell)
    removed = misalignment((phase - hills)[seen], (weight * trusted)[seen], points[seen], dish, beam.k)
    phase[seen] -= removed.phase
    level = grid.level(field, illumination, ~masked)
    return PhaseError(phase, hills, grid.ripple(field, illumination, seen), level, weight, shadow, removed)


def _cleaned(
    grid: Grid, beam: Beam, dish: Paraboloid, points: Array, field: Array, masked: Array, hills: Array
) -> tuple[Array, Array, Array]:
    """The field without the waves of obstacles, all that is in shadow, and the smooth illumination."""
    dented = np.exp(1j * hills)
    field, shadow = without_obstacles(
        beam, dish, points, field, lambda values, hidden: grid.sound_field(values / dented, ~masked & ~hidden) * dented
    )
    # On a coarse map the central shadow is so wide that a smooth fit would sink into it.
    central = np.hypot(grid.x - dish.focus[0], grid.y[:, None] - dish.focus[1]) < min(
        np.ptp(grid.x) / 5, 2 * beam.resolution
    )
    illumination = grid.illumination(field, ~masked & ~shadow & ~central)
    return field, masked | widened(shadow | grid.shadows(field, illumination), grid.cell), illumination
