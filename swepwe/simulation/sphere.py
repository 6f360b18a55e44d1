"""Simulated measurements on a sphere."""

import math

import numpy as np

from swepwe.model.geometry import round_down, unit_vectors
from swepwe.model.limits import check_points
from swepwe.model.messages import SwepweError
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.units import Array, inclusive_range, show_length
from swepwe.simulation.fields import near_field
from swepwe.simulation.setup import Setup
from swepwe.spherical.dipoles import degree_for, dipole_far_field, dipole_modes
from swepwe.spherical.far_field import far_field_of_modes
from swepwe.spherical.transmission import apparent_modes


def sample_sphere(setup: Setup) -> Pattern:
    antenna, output = setup.antenna, setup.output
    output.allow("kind", "distance", "step", "max_theta", "probe")
    step = output.angle("step", round_down(min(5, 180 / (degree_for(antenna.k * antenna.reach, 8) + 1))))
    if not 0 < step <= 90:
        raise SwepweError(f"the step must lie above 0 and up to 90°, not {step:g}°.")
    check_points(180 * 360 / step**2, "the sphere")
    axes = inclusive_range(0, output.angle("max_theta", 180), step), inclusive_range(0, 360 - step / 2, step)
    theta, phi = np.meshgrid(*axes, indexing="ij")
    distance = output.length("distance", math.inf)
    if distance <= antenna.reach:
        raise SwepweError(f"the sphere must enclose the antenna, which reaches {show_length(antenna.reach)}.")
    return Pattern(theta, phi, setup.as_measured(_signal(setup, theta, phi, distance)), distance, **antenna.identity)


def _signal(setup: Setup, theta: Array, phi: Array, distance: float) -> Array:
    antenna, probe = setup.antenna, setup.probe()
    if math.isinf(distance):
        if probe:
            raise SwepweError("a probe needs a distance: in the far field it changes nothing.")
        return dipole_far_field(antenna, np.radians(theta), np.radians(phi))
    if probe:
        apparent = apparent_modes(dipole_modes(antenna).q, probe, distance)
        return far_field_of_modes(Modes(apparent, **antenna.identity), theta, phi)
    radial, *basis = unit_vectors(np.sin(np.radians(theta)), np.cos(np.radians(theta)), np.radians(phi))
    field, _ = near_field(antenna, distance * radial, setup.progress)
    return (field * np.stack(basis)).sum(axis=1) * distance * np.exp(-1j * antenna.k * distance)
