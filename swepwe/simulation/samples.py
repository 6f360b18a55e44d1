"""Simulated readings at any places: a cylinder, a robot's random poses, or those of a table."""

import math
from dataclasses import replace

import numpy as np

from swepwe.base.geometry import angles_of, azimuths_of, centred_axis, unit_vectors
from swepwe.base.limits import check_samples
from swepwe.base.messages import Progress, SwepweError, counted
from swepwe.base.units import Array, show_length
from swepwe.model.dipoles import Dipoles
from swepwe.model.modes import Modes
from swepwe.model.samples import Samples, are_parallel
from swepwe.scanning.poses import Poses, cylinder_poses
from swepwe.simulation.echoes import echoes
from swepwe.simulation.fields import near_field
from swepwe.simulation.setup import SAMPLE_ERRORS, Setup
from swepwe.spherical.dipoles import dipole_far_field

_KEYS = ("kind", "layout", "probe")
_AT_ONCE = 2000  # readings between two reports of progress


def sample_anywhere(setup: Setup) -> Samples:
    output, errors = setup.output, setup.errors
    errors.allow(*(key for key in SAMPLE_ERRORS if key != "drift_along"))  # the rows are the order in time
    layout = output.choice("layout", ("shell", "cylinder", "table"), "table" if "positions" in output else "shell")
    if layout == "table":
        output.allow(*_KEYS, "positions")
        if "imbalance" in errors:
            raise SwepweError("[errors] imbalance needs two channels, and a table of positions does not name them.")
        poses = output.get("positions", lambda name: setup.files.poses(name, setup.antenna.frequency))
        places, channels = replace(poses, **setup.antenna.identity), 1
    else:
        made = _cylinder(setup) if layout == "cylinder" else _shell(setup)
        places, channels = Samples(*made, np.zeros(len(made.positions)), **setup.antenna.identity), 2
    antenna = setup.antenna.joined(*echoes(setup.antenna, errors).values())
    values = readings(antenna, places, setup.probe(), setup.progress)
    return replace(places, values=setup.as_written(setup.as_measured(values.reshape(-1, channels).T)).T.ravel())


def _cylinder(setup: Setup) -> Poses:
    """Line after line along z."""
    output, antenna = setup.output, setup.antenna
    output.allow(*_KEYS, "distance", "size", "step", "phi_step")
    radius, reach = output.length("distance"), float(np.hypot(*antenna.positions[:, :2].T).max())
    if radius <= reach:
        raise SwepweError(f"the cylinder must enclose the antenna, which reaches {show_length(reach)} from the z axis.")
    z = centred_axis(output.length("size"), output.length("step", antenna.wavelength / 2))
    step = output.angle("phi_step", 180 / math.ceil(antenna.k * reach + 10))
    if not 0 < step <= 90:
        raise SwepweError(f"phi_step must lie above 0 and up to 90°, not {step:g}°.")
    check_samples(2 * z.size * 360 / step, "Give larger steps.")
    phi = azimuths_of(math.ceil(360 / step - 1e-9))
    return cylinder_poses(radius, phi.repeat(z.size), np.tile(z, phi.size))


def _shell(setup: Setup) -> Poses:
    """Evenly over a cap, each with any roll. Their own seed lets units and frequencies share the poses."""
    output = setup.output
    output.allow(*_KEYS, "distance", "count", "max_theta", "tilt", "pose_seed")
    nearest, farthest = np.sort(output.lengths("distance", 2))
    if nearest <= setup.antenna.reach:
        raise SwepweError(f"the shell must enclose the antenna, which reaches {show_length(setup.antenna.reach)}.")
    count, widest, tilt = output.whole("count"), output.angle("max_theta", 180), output.angle("tilt", 0)
    if not (count > 0 and 0 < widest <= 180 and 0 <= tilt < 90):
        raise SwepweError("[output]: count must be 1 or more, max_theta above 0 and up to 180°, and tilt under 90°.")
    check_samples(2 * count, "Give a smaller count.")
    rng = np.random.default_rng(output.whole("pose_seed", 0))

    def within(angle: float) -> Array:
        """Random frames `[axis, 3, count]` whose first axis lies within this angle of z."""
        cos = rng.uniform(math.cos(math.radians(angle)), 1, count)
        return np.stack(unit_vectors(np.sqrt(1 - cos**2), cos, rng.uniform(0, 2 * np.pi, count)))

    radial, polar, azimuthal = within(widest)
    positions = (radial * rng.uniform(nearest, farthest, count)).T
    outward, first, second = np.einsum("aip,ijp->apj", within(tilt), np.stack([polar, azimuthal, radial]))
    roll = rng.uniform(0, 2 * np.pi, (count, 1))
    axes = np.stack([np.cos(roll) * first + np.sin(roll) * second, np.cos(roll) * second - np.sin(roll) * first], 1)
    return Poses(positions.repeat(2, axis=0), axes.reshape(-1, 3), -outward.repeat(2, axis=0))


def readings(antenna: Dipoles, places: Samples, probe: Modes | None = None, progress: Progress | None = None) -> Array:
    """What this probe reads at these places, in closed form. With no probe, and in the far field, that is E·p."""
    values, dipoles = np.empty(places.values.size, complex), None
    near, far = np.flatnonzero(~places.is_far), places.is_far
    if probe is not None:
        from swepwe.inversion.probe import probe_dipoles

        if are_parallel(places.polarisations[near], places.boresights[near]).any():
            raise SwepweError("a probe cannot read along its boresight. Give the table the columns ax, ay and az.")
        dipoles = probe_dipoles(probe)
    for rows in counted([near[start : start + _AT_ONCE] for start in range(0, near.size, _AT_ONCE)], progress):
        values[rows] = _reaction(antenna, places.only(rows), dipoles)
    if far.any():
        theta, phi = angles_of(places.positions[far].T)
        _, *basis = unit_vectors(np.sin(theta), np.cos(theta), phi)
        field = dipole_far_field(antenna, theta, phi)
        values[far] = np.einsum("cp,cip,pi->p", field, np.stack(basis), places.polarisations[far])
    return values


def _reaction(antenna: Dipoles, poses: Samples, probe: Dipoles | None) -> Array:
    """By reciprocity, Σ (E·p - H·m) over the probe's dipoles."""
    if probe is None:
        return np.einsum("ip,pi->p", near_field(antenna, poses.positions.T)[0], poses.polarisations)
    y = np.cross(poses.boresights, poses.polarisations)
    y /= np.linalg.norm(y, axis=1, keepdims=True)
    frames = np.stack([np.cross(y, poses.boresights), y, poses.boresights], axis=2)
    offsets, electric, magnetic = (
        np.einsum("pij,dj->ipd", frames, own) for own in (probe.positions, probe.electric, probe.magnetic)
    )
    e, h = near_field(antenna, poses.positions.T[:, :, None] + offsets)
    return (e * electric - h * magnetic).sum(axis=(0, 2))
