"""An operator that is small enough to be stored."""

import numpy as np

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
        """In real products, of which one is symmetric: that takes half the work of the complex one."""
        blocks, count, columns = self._flat.shape
        scale, real = float(variances.max()), self._flat.real.dtype
        roots = np.broadcast_to(np.sqrt(variances / scale), (blocks, *self._shape[2:])).reshape(blocks, -1).astype(real)
        total, width = np.zeros((blocks, count, count), complex), _MOST_AT_ONCE // count
        for flat, root, result in zip(self._flat, roots, total, strict=True):
            for part in (slice(start, start + width) for start in range(0, columns, width)):
                parts = np.empty((count, 2, root[part].size), real)
                np.multiply(flat[:, part].real, root[part], out=parts[:, 0])
                np.multiply(flat[:, part].imag, root[part], out=parts[:, 1])
                both, crossed = parts.reshape(count, -1), parts[:, 1] @ parts[:, 0].T
                result.real += both @ both.T
                result.imag += crossed - crossed.T
        # Rounding must not make it indefinite.
        np.einsum("bii->bi", total)[:] *= 1 + 2 * np.finfo(real).eps * count**0.5
        total *= scale
        return total
