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
from swepwe.findings.reflector.smoothing import local_mean, robust_fit

_DEEP = 2.0  # radians. The field of a deeper dent is out of focus on the paraboloid, and is taken on the dent itself
_PURE = 6.0  # phase over the ripple of amplitude. Simulated obstacles reach 3.6, and dents beside them 12 or more
_ROUGHER = 1.15  # set on simulated dishes that are rough, aberrated or dented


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
    shadow = _cleaned(grid, good, dish, points, lit, masked, 0 * masked, shines=bare is not good)[1]
    if bare is not good:  # under a dent the feed's waves would not cancel
        beam, lit = without_feed(beam, dish, always=True), bare.at(points)
    weight, seen = abs(lit) * grid.inside / abs(lit[grid.inside]).max(), grid.inside & ~shadow
    field, constant = beam.at(points), np.ones((*lit.shape, 1))
    hills = hills_in(grid.unwrapped(field * lit.conj()), weight * seen, constant, grid.cell).sum(axis=0)
    if abs(hills).max() > _DEEP:
        field = beam.at(dish.lifted(points, hills, beam.k))
    phase = hills + grid.unwrapped(field * lit.conj() * np.exp(-1j * hills))
    plain, beside = (robust_fit(constant[seen], values[seen], weight[seen]) for values in (phase, phase - hills))
    phase -= beside if _is_as_flat(phase[seen] - beside, phase[seen] - plain) else plain
    expected = abs(lit) * np.median(abs(field[seen] / lit[seen]))
    level = grid.level(field, expected, seen)
    return PhaseError(phase, hills, grid.ripple(field, expected, seen), level, weight, shadow)


def against_ideal(grid: Grid, dish: Paraboloid, beam: Beam, bare: Beam, masked: Array) -> PhaseError:
    """Less pointing and the feed's displacement. `bare` is the beam without the feed's own waves."""
    points = dish.points(grid.x, grid.y)
    terms = alignment_terms(points.reshape(-1, 3), dish).reshape(*masked.shape, -1)
    field, trusted = bare.at(points), grid.trusted
    hills = _of_dents(
        hills_in(grid.unwrapped(field), abs(field) * trusted * ~masked, terms, grid.cell), grid, field, masked
    )
    shines = bare is not beam
    # A feed before the dish is one of the obstacles, and its waves show how wide a shadow it casts.
    beam = beam if grid.rim.depth(dish.focus[:1], dish.focus[1:2]) > 0 else bare
    surface = dish.lifted(points, hills, beam.k) if abs(hills).max() > _DEEP else points
    if beam is not bare or surface is not points:
        field = beam.at(surface)
    field, shadow, illumination = _cleaned(grid, beam, dish, surface, field, masked, hills, shines=shines)
    seen, weight = grid.inside & ~shadow, abs(field) * grid.inside / abs(field[grid.inside]).max()
    phase = hills + grid.unwrapped(field * np.exp(-1j * hills))
    hills = _of_dents(hills_in(phase, weight * trusted * seen, terms, grid.cell), grid, field, shadow)
    # Only the outer zone shows the coma of a displaced feed, so it counts where no dent has to be told from defocus.
    removed = misalignment(phase[seen], (weight * grid.edge**2)[seen], points[seen], dish, beam.k)
    if hills.any():
        beside = misalignment((phase - hills)[seen], (weight * trusted)[seen], points[seen], dish, beam.k)
        removed = beside if _is_as_flat(phase[seen] - beside.phase, phase[seen] - removed.phase) else removed
    phase[seen] -= removed.phase
    level = grid.level(field, illumination, ~masked)
    return PhaseError(phase, hills, grid.ripple(field, illumination, seen), level, weight, shadow, removed)


def _of_dents(hills: Array, grid: Grid, field: Array, masked: Array) -> Array:
    """The sum of those that leave the amplitude alone. An obstacle's waves disturb it as much as the phase."""
    total, known = hills.sum(axis=0), grid.core & ~masked
    if not len(hills):
        return total
    ripple, dents = grid.level(field, grid.illumination(field, ~masked), known) - 1, []
    for hill in hills:
        shape = hill / abs(hill).max()
        coarse = local_mean(ripple, known, np.sqrt(abs(shape).sum() / np.pi) / 4)
        around = abs(shape) ** 0.25 * grid.inside
        dents.append(min(np.sum(around * hill**2), np.sum(around * total**2)) > _PURE**2 * np.sum(around * coarse**2))
    return hills[dents].sum(axis=0)


def _is_as_flat(phase: Array, other: Array) -> bool:
    """Between true dents a dish is flat. Hills also fit one that is rough all over, but would tilt it and add error."""
    return bool(np.quantile(abs(phase), 1 / 3) < _ROUGHER * np.quantile(abs(other), 1 / 3))


def _cleaned(
    grid: Grid, beam: Beam, dish: Paraboloid, points: Array, field: Array, masked: Array, hills: Array, *, shines: bool
) -> tuple[Array, Array, Array]:
    """The field without the waves of obstacles, all that is in shadow, and the smooth illumination."""
    dented = np.exp(1j * hills)

    def sound(values: Array, hidden: Array) -> Array:
        return grid.sound_field(values / dented, ~masked & ~hidden) * dented

    field, shadow = without_obstacles(beam, dish, points, field, sound, shines=shines)
    # On a coarse map the central shadow is so wide that a smooth fit would sink into it.
    central = np.hypot(grid.x - dish.focus[0], grid.y[:, None] - dish.focus[1]) < min(
        np.ptp(grid.x) / 5, 2 * beam.resolution
    )
    illumination = grid.illumination(field, ~masked & ~shadow & ~central)
    return field, masked | widened(shadow | grid.shadows(field, illumination), grid.cell), illumination
