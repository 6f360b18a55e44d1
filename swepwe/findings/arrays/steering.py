"""A beam that is steered though the plan does not say so."""

import numpy as np

from swepwe.base.units import Array
from swepwe.spherical.dipoles import phased_sum


def phase_slope(positions: Array, products: Array, k: float) -> Array:
    """The direction cosines (u, v) in which the products add up best; of grating lobes, the nearest to the normal."""
    across = _across(positions, k)
    axis = np.linspace(-1, 1, 2 * int(1.5 * abs(across).max()) + 3)
    slopes = np.stack(np.meshgrid(axis, axis), axis=2).reshape(-1, 2)
    sums = phased_sum(products[None], across, -slopes)[0]
    # Between the points of this grid a lobe loses less than a tenth of its height.
    best = np.where(abs(sums) >= 0.9 * abs(sums).max(), np.hypot(*slopes.T), np.inf).argmin()
    root, rest = np.sqrt(abs(products)), np.angle(products * np.exp(-1j * across @ slopes[best]) * sums[best].conj())
    return slopes[best] + np.linalg.lstsq(root[:, None] * np.column_stack([across, 1 + 0 * rest]), root * rest)[0][:2]


def steering_phases(positions: Array, slope: Array, k: float) -> Array:
    """In radians, about the array's middle."""
    return _across(positions, k) @ slope


def unplanned_steering(positions: Array, weights: Array, plan: Array, k: float) -> Array:
    """The phase factors that bring the plan's beam onto that of the weights; ones if it is there already."""
    products = weights * plan.conj()
    factors = np.exp(1j * steering_phases(positions, phase_slope(positions, products, k), k))
    if abs(np.vdot(factors, products)) < max(1.3 * abs(products.sum()), abs(products).sum() / 2):
        return np.ones(len(positions), complex)
    return factors


def _across(positions: Array, k: float) -> Array:
    return k * (positions - positions.mean(axis=0))[:, :2]
