"""Test antennas and closed forms. At a frequency of C0, λ is 1 m."""

import numpy as np

from swepwe.model.dipoles import Dipoles
from swepwe.model.units import C0, Z0


def error_db(value, truth):
    """Complex, over everything, with nothing fitted."""
    return 20 * np.log10(max(np.linalg.norm(value - truth) / np.linalg.norm(truth), 1e-30))


def five_dipoles(frequency=C0):
    """Unlike electric and magnetic dipoles within 2 λ, none above z = 0, with no symmetry."""
    rng = np.random.default_rng(5)
    positions = [[1.9, 0.3, 0], [-0.7, 1.6, -0.2], [-1.3, -1.1, 0], [0.4, -1.5, -0.5], [0.1, 0.2, -0.1]]
    electric, magnetic = rng.normal(size=(2, 5, 3)) + 1j * rng.normal(size=(2, 5, 3))
    return Dipoles(np.array(positions) * C0 / frequency, electric, Z0 * magnetic, frequency=frequency)


def one_dipole(position=(0, 0, 0), electric=(1, 0, 0), magnetic=(0, 0, 0), frequency=C0):
    return Dipoles([position], [electric], [magnetic], frequency=frequency)


def closed_t1(dipoles, u, v):
    """T1 `[3, ...]` at kx = uk, ky = vk, straight from the moments."""
    direction = np.stack([u, v, np.sqrt(1 + 0j - u * u - v * v)], axis=-1)
    total = 0
    for position, p, m in zip(dipoles.positions, dipoles.electric, dipoles.magnetic, strict=True):
        phase = np.exp(-1j * dipoles.k * direction @ position)[..., None]
        total = total + np.cross(direction, Z0 * np.cross(direction, p) + m) * phase
    return np.moveaxis(total, -1, 0) * dipoles.k / (4 * np.pi)
