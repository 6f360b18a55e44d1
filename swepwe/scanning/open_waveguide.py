"""The pattern of an open-ended rectangular waveguide, by Yaghjian's (1984) fringe-current method."""

import numpy as np

from swepwe.base.geometry import azimuths_of
from swepwe.base.units import C0, Array
from swepwe.model.modes import Modes
from swepwe.spherical.dipoles import degree_for
from swepwe.spherical.harmonics import gauss_rings, project_rings


def is_in_band(frequency: float, a: float, b: float) -> bool:
    """Whether TE10 is well clear of its cut-off, and no other mode is. A larger mouth is no first-order probe."""
    return 0.55 <= a * frequency / C0 <= 1.1 and b * frequency / C0 <= 0.55


def _reflection(aspect: float) -> complex:
    """Γ at the mouth, in exp(-iωt), where a capacitive one has a positive imaginary part. `aspect` is b/a.

    Set on openEMS's patterns over the band, of guides with b/a from 0.4 to 0.5 and walls from 0.03 a to 0.06 a thick.
    """
    return complex(-0.07, 0.64 - 0.72 * min(max(aspect, 0.4), 0.5))


def open_waveguide(frequency: float, a: float, b: float) -> Modes:
    """TE10 in a guide with the broad side `a` along y, and `b` along x. Only |m| = 1 radiates.

    On the axis the field is that of the undisturbed mode, with 1 V/m in the middle of the mouth.
    """
    k = 2 * np.pi * frequency / C0
    g, reflection = np.sqrt(1 - (np.pi / (k * a)) ** 2), _reflection(b / a)
    n_max = degree_for(k * a / 2)
    theta, weights = gauss_rings(n_max + 1)
    mouth, fringe = _planes(np.append(theta, [0, np.pi]), k * a, k * b, g, reflection)

    # The fringe currents' strength C makes the radiated power that which the guide delivers.
    power = 32 * g * (1 - abs(reflection) ** 2) / (np.pi * k**2 * a * b)
    square, mixed, rest = (
        float((first * second.conj()).real.sum(axis=0)[:-2] @ weights)
        for first, second in ((fringe, fringe), (mouth, fringe), (mouth, mouth))
    )
    planes = mouth + fringe * (np.sqrt(max(mixed**2 + square * (power - rest), 0)) - mixed) / square
    planes *= -1j * k * a * b * (1 + g) / (2 * np.pi**2) / planes[0, -2]

    # His two planes disagree straight behind the probe, where they meet. A series of modes would not end for that,
    # so the E-plane gives way there. At 60° this changes it by under 0.05 dB.
    e_plane, h_plane = planes[0, :-2] - planes[:, -1].sum() * np.sin(theta / 2) ** 8, planes[1, :-2]
    phi = azimuths_of(4)
    field = np.stack([np.outer(e_plane, np.cos(phi)), -np.outer(h_plane, np.sin(phi))])
    q = project_rings(field, theta, weights, n_max, 1)
    q[:, 1] = 0  # rounding only
    return Modes(q, frequency=frequency)


def _planes(theta: Array, ka: float, kb: float, g: float, reflection: complex) -> Array:
    """`[(mouth, fringe), (E-plane, H-plane), θ]`: the patterns are the mouth's plus C times the fringe's."""
    u, v, cos = ka / 2 * np.sin(theta), kb / 2 * np.sin(theta), np.cos(theta)
    magnetic, electric = 1 + reflection, g * (1 - reflection)
    e_plane = (magnetic + electric * cos) * np.sinc(v / np.pi)
    # cos u / ((π/2)² - u²), without its 0/0.
    h_plane = (magnetic * cos + electric) * np.sinc(0.5 - u / np.pi) / (np.pi / 2 + u)
    return np.array([[(2 / np.pi) ** 2 * e_plane, h_plane], [e_plane / (magnetic + electric), np.cos(u)]])
