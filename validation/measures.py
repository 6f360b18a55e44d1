"""Closed forms, and the figures that several cases take from a field."""

from dataclasses import replace

import numpy as np

from swepwe.base.units import Z0, Array, decibels, power_of
from swepwe.model.dipoles import Dipoles
from swepwe.model.field import Field
from swepwe.model.spectrum import Spectrum
from swepwe.simulation.fields import field_on_plane


def error_db(value: Array, truth: Array) -> float:
    """The norm of the complex difference over that of the truth, with nothing fitted."""
    return float(decibels(power_of(value - truth) / power_of(truth)))


def closed_field(dipoles: Dipoles, like: Field) -> Field:
    """The dipoles' own field on the grid of another."""
    return replace(field_on_plane(dipoles, like.x, like.y, like.z), label="closed form")


def closed_t1(dipoles: Dipoles, like: Spectrum) -> Array:
    """The dipoles' own T1 `[3, ky, kx]` on the grid of a spectrum."""
    u, v = np.meshgrid(like.kx / like.k, like.ky / like.k)
    direction = np.stack([u, v, np.sqrt(1 + 0j - u * u - v * v)], axis=-1)
    phases = np.exp(-1j * like.k * direction @ dipoles.positions.T)
    total = np.cross(direction, Z0 * np.cross(direction, phases @ dipoles.electric) + phases @ dipoles.magnetic)
    return np.moveaxis(total, -1, 0) * like.k / (4 * np.pi)


def distance_from(field: Field, x: float, y: float) -> Array:
    """Of each grid point, `[y, x]` in wavelengths."""
    return np.hypot(field.x - x, field.y[:, None] - y) / field.wavelength


def spot_offsets(field: Field, component: int, dipoles: Dipoles) -> Array:
    """From each dipole to the brightest point within a wavelength of it, in wavelengths."""
    offsets = []
    for x, y, _ in dipoles.positions:
        distance = distance_from(field, x, y)
        offsets.append(distance.flat[np.where(distance <= 1 + 1e-9, abs(field.E[component]), 0).argmax()])
    return np.round(offsets, 9)


def map_excess_db(field: Field, truth: Array) -> float:
    """How much more the error map claims than the true error of E."""
    return float(decibels(power_of(field.error) / power_of(field.E - truth)))


def error_with_gain_db(value: Array, truth: Array) -> float:
    """As `error_db`, with the best complex factor."""
    return error_db(value * np.vdot(value, truth) / np.vdot(value, value), truth)
