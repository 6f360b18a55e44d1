"""The cylinder of random currents that explains a far field best. Lengths are in radians: k = 1."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from swepwe.base.units import Array
from swepwe.inversion.evidence import best_levels
from swepwe.inversion.sphere.harmonics import Blocks, bessel_orders, bessel_table

_WORK = 3e6  # blocks × rings³ in one likelihood; past it a sample of the blocks decides
_FEWEST_BLOCKS = 6
_FINEST_STEP = 2 * np.pi / 16
_THINNEST = 0.3  # radians, of the radius


class Cylinder(NamedTuple):
    radius: float
    front: float
    back: float
    misfit: float  # the share of the power that it cannot explain


class _Trial(NamedTuple):
    cost: float
    radius: float
    depth: float
    middle: float
    misfit: float


def find_cylinder(blocks: Blocks, least_noise: float, heights: tuple[float, float], deepest: float) -> Cylinder:
    """Climb the likelihood in radius and depth. A shift along z is a phase on the data, so each trial tries many.

    The cylinder stays within `heights`.
    """
    sample, n_max = _sample_of(blocks), blocks.n_max
    least = least_noise / blocks.size

    @cache
    def trial(radius: float, depth: float, middle: float, reach: float, step: float) -> _Trial:
        middles = middle + step * np.arange(-math.ceil(reach / step), math.ceil(reach / step) + 1)
        middles = np.unique(np.clip(middles, heights[0] + depth / 2, heights[1] - depth / 2))
        eigenvalues, vectors = np.linalg.eigh(covariance_of(sample, radius, depth))
        shifted = sample.values[..., None] * np.exp(1j * np.cos(sample.theta)[:, None, None] * middles)
        parts = vectors.transpose(0, 2, 1) @ shifted.reshape(*shifted.shape[:2], -1).view(float)
        powers = np.square(parts).reshape(-1, 2, middles.size, 2).sum(axis=(1, 3))
        levels = best_levels(eigenvalues.ravel(), powers.T, sample.size, least)
        return _Trial(levels.cost, radius, depth, float(middles[levels.case]), levels.misfit * blocks.size)

    deepest = min(deepest, heights[1] - heights[0])
    size = max((n_max - 10) / 1.3, 1.0)
    coarse = max(2 * _FINEST_STEP, n_max / 150)
    best = min(
        trial(a, depth, 0.0, 0.8 * n_max, coarse)
        for a in (0.6 * size, size + 1.5)
        for depth in (0.0, min(size, deepest))
    )
    step = 8 * _FINEST_STEP * 2 ** max(round(math.log2(n_max / 30)), 0)
    while step >= _FINEST_STEP:
        _, radius, depth, middle, _ = best
        moves = (
            (radius + step, depth),
            (radius - step, depth),
            (radius, depth + 2 * step),
            (radius, max(depth - 2 * step, 0.0)),
        )
        trials = (trial(a, d, middle, 2 * step, step / 2) for a, d in moves if _THINNEST < a < n_max and d <= deepest)
        if better := next((item for item in trials if item.cost < best.cost - 1e-6), None):
            best = better
        else:
            step /= 2
    return Cylinder(best.radius, best.middle + best.depth / 2, best.middle - best.depth / 2, best.misfit)


def _sample_of(blocks: Blocks) -> Blocks:
    """The strongest blocks, which tell the depth, and an even spread of the rest, which tell the radius."""
    count = max(int(_WORK / blocks.theta.size**3), _FEWEST_BLOCKS)
    if count >= len(blocks.values):
        return blocks
    strongest = np.argsort(np.linalg.norm(blocks.values, axis=(1, 2)))[-(count // 3) :]
    spread = np.linspace(0, len(blocks.values) - 1, count - strongest.size + 2)[1:-1].round().astype(int)
    rows = np.union1d(strongest, spread)
    return blocks._replace(values=blocks.values[rows], orders=blocks.orders[rows], live=blocks.live[rows])


def covariance_of(blocks: Blocks, radius: float, depth: float) -> Array:
    """`[block, ring, ring]` for a cylinder about the origin. Lommel's integral sums Jₗ(uρ) Jₗ(u'ρ) over its disc."""
    x, cos = radius * np.sin(blocks.theta), np.cos(blocks.theta)
    orders, places = np.unique(bessel_orders(blocks.orders), return_inverse=True)
    table = bessel_table(int(orders[-1]) + 1, x)
    this, following = table[orders], table[orders + 1]
    mixed = (x * following)[:, :, None] * this[:, None]
    alike = abs(x[:, None] - x) < 1e-6
    discs = (mixed - mixed.transpose(0, 2, 1)) / np.where(alike, np.inf, x[:, None] ** 2 - x**2)
    discs += alike * ((this**2 + following**2) / 2 - orders[:, None] * this * following / x)[:, :, None]
    radiation = blocks.radiation
    total = (discs[places.reshape(-1, 3)] * (radiation[:, :, None] * radiation[:, None])).sum(axis=1)
    return (
        total * np.sinc(depth * (cos[:, None] - cos) / (2 * np.pi)) * (blocks.live[:, :, None] & blocks.live[:, None])
    )
