"""What a first-order probe receives on a sphere (Hansen 1988, chapters 3 and 4).

Analysed as if it were a far field, the signal gives apparent modes. In each degree n these are the true
ones times a 2 × 2 matrix, which mixes s = 1 and s = 2.
"""

from collections.abc import Callable

import ducc0
import numpy as np

from swepwe.base.messages import SwepweError
from swepwe.base.units import Z0, Array
from swepwe.model.modes import Modes, resized
from swepwe.spherical.harmonics import far_field_on_rings
from swepwe.spherical.rotation import rotate
from swepwe.spherical.truncation import significant


def unit_probe(probe: Modes) -> Array:
    """The probe's coefficients above its noise, scaled so that a wave on its axis reads as its Ex."""
    q = significant(probe).q
    co, cross = far_field_on_rings(q, np.zeros(1), 1)[:, 0, 0]
    if abs(co) ** 2 <= max(1.5 * abs(cross) ** 2, 1e-6 * Z0 * probe.power):
        raise SwepweError("a probe must have its beam along +z and be polarised along x. Turn its modes with rotate.")
    return q * 1j * probe.k * Z0 / (4 * np.pi * co)


def higher_order_share(probe: Modes) -> float:
    """The share of the probe's power that a first-order correction ignores."""
    return float(1 - probe.m_power[1:2].sum() / probe.power)


def apparent_modes(q: Array, probe: Modes, distance: float) -> Array:
    """The modes whose far field is r·exp(-ikr) times the probe's signal at that distance."""
    matrices, log_scale = _transfer(q.shape[2] - 1, probe, distance)
    if log_scale.max() > 200:
        raise SwepweError("the sphere lies far inside the antenna's minimum sphere. Give a larger distance.")
    return np.einsum("nts,smn->tmn", matrices, q) * np.exp(log_scale)


def corrected_modes(apparent: Array, probe: Modes, distance: float) -> Array:
    """The inverse of `apparent_modes`."""
    return correction(apparent.shape[2] - 1, probe, distance)(apparent)


def correction(n_max: int, probe: Modes, distance: float) -> Callable[[Array], Array]:
    """`corrected_modes`, for many sets of modes."""
    matrices, log_scale = _transfer(n_max, probe, distance)
    inverse = np.linalg.pinv(matrices)
    return lambda apparent: np.einsum("nst,tmn->smn", inverse, apparent) * np.exp(-log_scale)


def _transfer(n_max: int, probe: Modes, distance: float) -> tuple[Array, Array]:
    """The matrices `[n, s apparent, s]`, each divided by exp(log_scale[n]) so that none overflows."""
    facing = rotate(Modes(unit_probe(probe), **probe.identity), about="x", angle=180)
    # By reciprocity, a regular wave (σ, μ, ν) is received as (-1)^(μ+1) Q(σ, -μ, ν). Here μ = +1, then -1.
    receiving = resized(facing.q, facing.n_max, 1)[:, [0, 2]]
    ka = probe.k * distance
    log_hankel = _log_hankel(n_max + facing.n_max, ka)
    log_scale = log_hankel.real[facing.n_max :] + np.log(ka)
    mu = np.array([1, -1])

    matrices = np.zeros((n_max + 1, 2, 2), complex)
    for n in range(1, n_max + 1):
        signal = np.zeros((2, 2), complex)  # [s, μ]
        for nu in range(1, facing.n_max + 1):
            same, crossed = _translation(n, nu, log_hankel - log_scale[n], ka)
            signal += same * receiving[:, :, nu] + crossed * mu * receiving[::-1, :, nu]
        on_axis = -((-1j) ** n) * np.sqrt(Z0 * (2 * n + 1) / (16 * np.pi)) * np.array([[1, 1], [1, -1]])
        matrices[n] = np.linalg.solve(on_axis.T, signal.T) * distance * np.exp(-1j * ka)
    return matrices, log_scale


def _translation(n: int, nu: int, log_hankel: Array, ka: float) -> tuple[complex, complex]:
    """Hansen's (A3.3) for μ = 1: how much of the regular wave ν is in the outgoing wave n, for σ = s and σ ≠ s."""
    first, level = ducc0.misc.wigner3j_int(n, nu, 0, 0)
    p = first + np.arange(level.size)
    terms = (
        np.array([1, 1j, -1, -1j])[(n - nu - p) % 4] * (2 * p + 1) * level * ducc0.misc.wigner3j_int(n, nu, 1, -1)[1]
    )
    terms *= -np.exp(log_hankel[p]) * np.sqrt((2 * n + 1) * (2 * nu + 1) / (n * (n + 1) * nu * (nu + 1))) / 2
    return terms @ (n * (n + 1) + nu * (nu + 1) - p * (p + 1)), 2j * ka * terms.sum()


def _log_hankel(n_max: int, x: float) -> Array:
    """log h⁽¹⁾ₙ(x), from the ratios of neighbours: the function itself overflows for n far above x."""
    ratios = [-1j * np.exp(1j * x) / x, 1 / x - 1j]
    for n in range(1, n_max):
        ratios.append((2 * n + 1) / x - 1 / ratios[-1])
    sizes = np.abs(ratios)
    return np.cumsum(np.log(sizes)) + 1j * np.angle(np.cumprod(ratios / sizes))
