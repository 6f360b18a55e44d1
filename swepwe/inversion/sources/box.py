"""Dipoles on a lattice that fills a box. Lengths are in radians, and a box is its lower and its upper corner."""

import math
from typing import NamedTuple

import numpy as np

from swepwe.base.geometry import azimuths_of, unit_vectors
from swepwe.base.units import Array
from swepwe.inversion.operators.direct import waves
from swepwe.spherical.dipoles import transverse_moments

LARGE = 20 * (2 * np.pi) ** 2  # half the surface of a box that is


class Lattice(NamedTuple):
    """Its sources are counted as `[z, y, x]`."""

    x: Array
    y: Array
    z: Array

    @classmethod
    def filling(cls, box: Array, pitch: Array | float) -> "Lattice":
        counts = np.maximum(np.ceil((box[1] - box[0]) / pitch - 1e-6), 1).astype(int) + 1
        return cls(*(np.linspace(*ends) for ends in zip(*box, counts, strict=True)))

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.z.size, self.y.size, self.x.size

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def box(self) -> Array:
        return np.array([[axis[end] for axis in self] for end in (0, -1)])

    @property
    def places(self) -> Array:
        z, y, x = np.meshgrid(self.z, self.y, self.x, indexing="ij")
        return np.column_stack([x.ravel(), y.ravel(), z.ravel()])

    def radiate(self, moments: Array, sin: Array, cos: Array, azimuths: int) -> Array:
        """The far field `[(θ, φ), ring, azimuth]` of `moments[6, source]`, about the middle of the front.

        The rings' angles may be complex. The sum is taken along one axis after another.
        """
        beta, (layers, rows, columns) = azimuths_of(azimuths), self.shape
        depths = np.exp(-1j * np.outer(cos, self.z - self.z[-1])).astype(np.complex64)
        grid = moments.reshape(6, layers, rows, columns).transpose(1, 3, 0, 2).astype(np.complex64)
        sheets = (depths @ grid.reshape(layers, -1)).reshape(sin.size, columns, -1)
        along_x, along_y = (
            waves(-np.multiply.outer(np.outer(sin, turn(beta)), axis - axis.mean()))
            for turn, axis in ((np.cos, self.x), (np.sin, self.y))
        )
        sums = np.einsum("racy,ray->cra", (along_x @ sheets).reshape(sin.size, azimuths, 6, rows), along_y)
        return transverse_moments(sums, *unit_vectors(sin[:, None], cos[:, None], beta)[1:])


def distances(box: Array, places: Array) -> Array:
    """From the box to each place."""
    return np.linalg.norm(np.maximum(np.maximum(box[0] - places, places - box[1]), 0), axis=-1)


def half_surface(box: Array) -> float:
    sides = box[1] - box[0]
    return float(sides @ np.roll(sides, 1))
