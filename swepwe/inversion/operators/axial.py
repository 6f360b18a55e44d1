"""A seventh moment for the dipoles of a wire: an electric one along it, with a variance of its own."""

from functools import cached_property

import numpy as np

from swepwe.base.units import Array
from swepwe.inversion.fit import Operator


class WithAxial:
    """`axes[source, 3]` are unit vectors on wires, and zero elsewhere."""

    def __init__(self, operator: Operator, axes: Array) -> None:
        self._operator, self.live = operator, operator.live
        self._axes = np.pad(axes.T, [(0, 3), (0, 0)])[..., None]
        self._wires = np.flatnonzero(axes.any(axis=1))

    def plain(self, moments: Array) -> Array:
        """The six moments that the seven amount to."""
        return moments[:, :6] + self._axes * moments[:, 6:]

    def forward(self, moments: Array) -> Array:
        return self._operator.forward(self.plain(moments))

    def adjoint(self, values: Array) -> Array:
        images = self._operator.adjoint(values)
        return np.concatenate([images, (self._axes * images).sum(axis=1, keepdims=True)], axis=1)

    @cached_property
    def _columns(self) -> Array:
        return self._operator.forward(self._axes[None] * (np.arange(self._axes.shape[1])[:, None] == self._wires))

    def covariance(self, variances: Array) -> Array:
        along = self._columns * np.sqrt(variances[:, 6:, self._wires])
        return self._operator.covariance(variances[:, :6]) + along @ along.conj().mT
