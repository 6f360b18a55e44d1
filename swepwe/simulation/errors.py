"""Simulated errors of measurement."""

from dataclasses import replace

import numpy as np

from swepwe.model.modes import Modes, mode_mask
from swepwe.model.units import Array, power_of


def white_noise(shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Complex Gaussian noise with a mean square of one."""
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def noisy_modes(modes: Modes, level: float, rng: np.random.Generator) -> Modes:
    """Add white noise whose power, summed over all modes, is `level` dB against the antenna's."""
    mask = mode_mask(modes.n_max, modes.m_max)
    size = 10 ** (level / 20) * np.sqrt(power_of(modes.q) / (2 * mask.sum()))
    return replace(modes, q=modes.q + size * mask * white_noise(modes.q.shape, rng))


def noisy_samples(values: Array, level: float, rng: np.random.Generator) -> Array:
    """Add white noise whose RMS is `level` dB against the largest value."""
    return values + 10 ** (level / 20) * abs(values).max() * white_noise(values.shape, rng)
