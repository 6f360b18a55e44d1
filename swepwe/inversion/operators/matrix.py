"""An operator that is small enough to be stored."""

import numpy as np

from swepwe.base.solver import gram
from swepwe.base.units import Array

_MOST_AT_ONCE = 8_000_000  # entries that are copied


class Matrix:
    """`entries[block, value, component, source]`. Their precision is that of the products."""

    def __init__(self, entries: Array) -> None:
        self._shape, self._flat = entries.shape, entries.reshape(*entries.shape[:2], -1)
        self.live = np.ones(entries.shape[:2], bool)

    def forward(self, moments: Array) -> Array:
        flat = moments.reshape(len(moments), self._flat.shape[2], -1)
        return (self._flat @ flat.astype(self._flat.dtype, copy=False)).astype(complex)

    def adjoint(self, values: Array) -> Array:
        images = (values.conj().mT.astype(self._flat.dtype) @ self._flat).conj().mT
        return images.reshape(len(values), *self._shape[2:], -1)

    def covariance(self, variances: Array) -> Array:
        blocks, count, columns = self._flat.shape
        scale, real = float(variances.max()), self._flat.real.dtype
        roots = np.broadcast_to(np.sqrt(variances / scale), (blocks, *self._shape[2:])).reshape(blocks, -1).astype(real)
        total, width = np.zeros((blocks, count, count), complex), _MOST_AT_ONCE // count
        for flat, root, result in zip(self._flat, roots, total, strict=True):
            for part in (slice(start, start + width) for start in range(0, columns, width)):
                result += gram(flat[:, part], root[part])
        # Rounding must not make it indefinite.
        np.einsum("bii->bi", total)[:] *= 1 + 2 * np.finfo(real).eps * count**0.5
        total *= scale
        return total
