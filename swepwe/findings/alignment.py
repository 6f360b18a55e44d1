"""One measurement brought into the frame of another."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from swepwe.base.messages import SwepweError, quietly, report, warn
from swepwe.base.pose import Pose
from swepwe.base.units import Array, decibels, show_frequency
from swepwe.inversion.pose import Target, find_pose
from swepwe.inversion.view import turned_back
from swepwe.model.modes import Modes, resized
from swepwe.model.pattern import Pattern
from swepwe.spherical.dipoles import degree_for, ideal_dipole
from swepwe.spherical.far_field import far_field_of_modes
from swepwe.spherical.interpolation import Interpolant, interpolant
from swepwe.spherical.sampling import directions
from swepwe.spherical.translation import translate
from swepwe.spherical.transmission import apparent_modes

UNLIKE_DB = -6  # a dead element of four leaves less


@dataclass(frozen=True)
class Alignment:
    """The unit was mounted in `pose`, and had `gain` times the reference's field, in exp(-iωt). `unit` has neither."""

    unit: Modes | Pattern
    pose: Pose
    gain: complex
    residual_db: float

    def facts(self, time_convention: str = "+jwt") -> dict[str, Any]:
        return self.pose.facts | {
            "gain_db": float(decibels(abs(self.gain) ** 2)),
            "gain_phase_deg": math.degrees(np.angle(self.gain)) * (-1 if time_convention == "+jwt" else 1),
            "residual_db": self.residual_db,
        }


def align(unit: Modes | Pattern, reference: Modes | Pattern) -> Alignment:
    """Find the rotation, shift and gain that best bring the unit onto the reference, and remove them.

    A pattern comes back in the directions of a reference pattern, or else in its own, as far as it covers them.
    """
    for data in unit, reference:
        if not isinstance(data, Modes | Pattern):
            raise SwepweError(f"modes and patterns can be aligned, but not {data.kind} data. Use far-field first.")
    if abs(unit.frequency / reference.frequency - 1) > 1e-3:
        raise SwepweError(
            f"the unit is at {show_frequency(unit.frequency)}, the reference at {show_frequency(reference.frequency)}."
        )
    smooth = interpolant(unit)
    pose, gain, misfit = find_pose(Target(interpolant(reference)), smooth)
    residual = float(decibels(misfit))
    report(
        f"the unit was {pose.describe(unit.wavelength)}; gain {decibels(abs(gain) ** 2):+.2f} dB; "
        f"{residual:.1f} dB of difference is left",
        **Alignment(unit, pose, gain, residual).facts(),
    )
    if residual > UNLIKE_DB:
        warn(
            "no pose makes the two alike, so this one may mean little. Are they the same design, port and polarisation?"
        )
    if isinstance(unit, Modes):
        return Alignment(moved_back(unit, pose, gain), pose, gain, residual)
    like = reference if isinstance(reference, Pattern) else unit
    pattern = pattern_moved_back(smooth.modes, pose, like, gain)
    return Alignment(only_in(pattern, covered(smooth, pose, like)), pose, gain, residual)


def same_footing(aligned: Modes | Pattern, reference: Modes | Pattern) -> tuple[Modes | Pattern, Modes | Pattern]:
    """An aligned unit and its reference as one kind, and in the directions that both have."""
    if isinstance(aligned, Modes):
        return (aligned if isinstance(reference, Modes) else pattern_moved_back(aligned, Pose(), reference)), reference
    if isinstance(reference, Modes):
        return aligned, pattern_moved_back(reference, Pose(), aligned)
    kept = np.isin(reference.theta + 1j * reference.phi, aligned.theta + 1j * aligned.phi)
    return aligned, replace(aligned, E=reference.E[:, kept].reshape(aligned.E.shape), **reference.identity)


def moved_back(modes: Modes, pose: Pose, gain: complex = 1) -> Modes:
    shift = pose.rotation.T @ pose.shift
    with quietly():
        moved = translate(turned_back(modes, pose), shift.tolist())
    n_max = min(moved.n_max, modes.n_max + degree_for(modes.k * float(np.linalg.norm(shift)), 5))
    floor = moved.noise_floor and moved.noise_floor / abs(gain) ** 2
    return Modes(resized(moved.q, n_max, min(n_max, moved.m_max)) / gain, floor, **modes.identity)


def pattern_moved_back(modes: Modes, pose: Pose, like: Pattern, gain: complex = 1) -> Pattern:
    """In the directions of a pattern, and at its distance."""
    if math.isfinite(like.distance):
        q = apparent_modes(moved_back(modes, pose).q, ideal_dipole(modes.frequency), like.distance)
        field = far_field_of_modes(Modes(q, **modes.identity), like.theta, like.phi)
    else:
        phase = modes.k * directions(like.theta, like.phi) @ (pose.rotation.T @ pose.shift)
        field = far_field_of_modes(turned_back(modes, pose), like.theta, like.phi) * np.exp(1j * phase)
    return replace(like, E=field / gain, **modes.identity)


def covered(unit: Interpolant, pose: Pose, like: Pattern) -> Array:
    """Which of a pattern's directions the unit's measurement reached."""
    return unit.known(directions(like.theta, like.phi) @ pose.rotation.T)


def only_in(pattern: Pattern, kept: Array) -> Pattern:
    """A grid loses whole rings, if that keeps most of it, so that it stays a grid."""
    if kept.all():
        return pattern
    if not kept.any():
        raise SwepweError("the two patterns have no direction in common.")
    if pattern.axes and kept[kept.all(axis=1)].size > 0.8 * kept.sum():
        kept = np.asarray(kept.all(axis=1))
    return replace(pattern, theta=pattern.theta[kept], phi=pattern.phi[kept], E=pattern.E[:, kept])
