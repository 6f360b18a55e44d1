"""The azimuthal orders that two or three cuts can fix: m = 0, as of a monopole, and |m| = 1, as of a horn."""

from typing import NamedTuple

import numpy as np

from swepwe.base.units import Array, power_of

REVOLVED = 10 ** (-30 / 10)  # of the power: a good range and a well-made horn leave less in other orders

_UNLIKE = 0.1  # of the power: m = 0 leaves more of any horn's two cuts, whereas |m| = 1 fits any two half cuts
_POLE = 2e-5  # sin θ, where θ was printed to three decimals


class Orders(NamedTuple):
    orders: tuple[int, ...]  # the values of |m|
    parts: Array  # [2, ring, term]: the factors of 1, cos φ and sin φ
    fixed: Array  # [ring]: whether its samples fix them
    left: float  # the share of the power that they do not fit

    @property
    def in_words(self) -> str:
        return " and ".join("|m| = 1" if order else "m = 0" for order in self.orders)

    def at(self, phi: Array) -> Array:
        """The field `[2, ring, azimuth]`, at φ in degrees."""
        return self.parts @ _shapes(phi).T


def _shapes(phi: Array) -> Array:
    return np.stack([np.ones(phi.size), np.cos(np.radians(phi)), np.sin(np.radians(phi))], axis=1)


def fit_orders(ring: Array, phi: Array, field: Array, area: Array) -> Orders:
    """The fewest orders that fit the samples `[2, count]`, or else the best. `area` is each ring's sin θ.

    Both orders together fit any three azimuths, so they are tried only where a fourth can contradict them.
    """
    best = _fit((0,), ring, phi, field, area)
    if best.left > _UNLIKE:
        best = _fit((1,), ring, phi, field, area)
    if best.left < REVOLVED or np.unique(phi.round(1) % 360).size < 4:
        return best
    both = _fit((0, 1), ring, phi, field, area)
    return both if both.fixed.all() and both.left < best.left / 2 else best


def _fit(orders: tuple[int, ...], ring: Array, phi: Array, field: Array, area: Array) -> Orders:
    terms = np.tile([0 in orders, 1 in orders, 1 in orders], (area.size, 1))
    terms[area < _POLE, 0] = False  # m = 0 has a null there
    shapes = _shapes(phi) * terms[ring]
    normal, right = np.zeros((area.size, 3, 3)), np.zeros((area.size, 3, 2), complex)
    np.add.at(normal, ring, shapes[:, :, None] * shapes[:, None])
    np.add.at(right, ring, shapes[:, :, None] * field.T[:, None])
    parts = (np.linalg.pinv(normal, 1e-9, hermitian=True) @ right).transpose(2, 0, 1)
    weights = np.maximum(area, _POLE)[ring]
    left = power_of(field - (parts[:, ring] * shapes).sum(axis=2), axis=0) @ weights
    fixed = np.linalg.matrix_rank(normal, 1e-6, hermitian=True) == terms.sum(axis=1)
    return Orders(orders, parts, fixed, float(left / (power_of(field, axis=0) @ weights or 1)))
