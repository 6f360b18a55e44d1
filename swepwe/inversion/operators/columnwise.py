"""The shapes of `fit.py` for an operator that is applied to one set of moments at a time."""

from abc import ABC, abstractmethod

import numpy as np

from swepwe.base.units import Array


class Columnwise(ABC):
    """It has one block."""

    @abstractmethod
    def _forward(self, moments: Array) -> Array:
        """From `[component, source]` to values of any shape."""

    @abstractmethod
    def _adjoint(self, values: Array) -> Array:
        """From flat values to `[component, source]`."""

    def forward(self, moments: Array) -> Array:
        columns = [self._forward(column).ravel() for column in np.moveaxis(moments[0], -1, 0)]
        return np.stack(columns, axis=-1, dtype=complex)[None]

    def adjoint(self, values: Array) -> Array:
        return np.stack([self._adjoint(column) for column in values[0].T], axis=-1)[None]
