"""Even currents in a box, and one wire beside it: both where they are likeliest. Lengths are in radians."""

import numpy as np

from swepwe.base.units import Array, power_of
from swepwe.inversion.box_search import likeliest_box, search_lattice
from swepwe.inversion.fit import Posterior
from swepwe.inversion.operators.direct import Receivers
from swepwe.inversion.operators.matrix import Matrix
from swepwe.inversion.sources.box import Lattice
from swepwe.inversion.sources.points import Points, fit_points
from swepwe.inversion.sources.wire import RIDGE, wire_columns

_PITCH = 2 * np.pi / 2.5
_LEAST_NOISE = 10 ** (-50 / 10)  # of the power. It is less than a range's errors, but those do not look like a wire
_SLACK = 3  # the noise is taken this much too low, or the antenna's weak edges would pass for it


class BoxAndWire:
    """The box's currents are random, so they whiten the readings, and the wire is fitted to what they cannot give.

    `values` have a power of one. The whitened power that the wire takes away is its gain in log likelihood.
    """

    wire: Points  # its `places` hold the start and the end in one row, and its fields are whitened

    def __init__(self, receivers: Receivers, values: Array, box: Array) -> None:
        self._receivers, self._values, self._noise = receivers, values, _LEAST_NOISE / len(values)
        self._fill(box)

    def _fill(self, box: Array) -> None:
        self.box, (self._lattice, variances) = box, search_lattice(box, _PITCH)
        operator = Matrix(self._receivers.matrix(self._lattice.places)[None])
        fit = Posterior(operator, self._values[None, :, None], variances[None, None], self._noise)
        self._fit = fit.rescaled(1 / fit.covariance[0].trace().real, self._noise)
        self._data = self._whiten(self._values)

    def _whiten(self, values: Array) -> Array:
        return self._fit.whiten(values.reshape(1, len(values), -1)).reshape(values.shape)

    def _columns(self, ends: Array) -> Array:
        return self._whiten(wire_columns(self._receivers, ends))

    @property
    def without_wire(self) -> float:
        """The whitened power in one reading, which is at most about one if the box alone explains them."""
        return float(power_of(self._data)) / len(self._data)

    @property
    def with_wire(self) -> float:
        return float(power_of(self.wire.left)) / len(self._data)

    @property
    def residual(self) -> Array:
        """What the box alone leaves of the readings."""
        return self._fit.noise * self._fit.weights[0, :, 0]

    @property
    def ends(self) -> Array:
        return self.wire.places.reshape(2, 3)

    @property
    def field(self) -> Array:
        """What is read of the wire."""
        return wire_columns(self._receivers, self.wire.places)[..., 0] @ self.wire.moments[:, 0]

    def lay_wire(self, starts: Array, through: Array) -> None:
        """The best that leads from one of the `starts` through that place. Its end may lie some lobes further on."""
        ways = (through - starts) / np.linalg.norm(through - starts, axis=1, keepdims=True)
        trials = np.vstack([np.hstack([starts, through + more * ways]) for more in (1, 4, 7)])
        bases = np.linalg.qr(self._columns(trials).transpose(2, 0, 1))[0]
        best = trials[None, power_of(self._data.conj() @ bases, axis=1).argmax()]
        self.wire = fit_points(self._columns, self._data, best, RIDGE, 3)

    def settle(self) -> None:
        """Move the box's faces and the wire's ends in turn."""
        likeliest_box(self._step, self.box, 2 * np.pi / 10, 2 * np.pi / 25, 7)

    def _step(self, box: Array) -> tuple[Lattice, Posterior, bool]:
        if box is not self.box:
            self._fill(box)
        self.wire = fit_points(self._columns, self._data, self.wire.places, RIDGE, 2)
        fit, rest = self._fit, (self._values - self.field)[None, :, None]
        self._noise = max(_LEAST_NOISE / len(self._data), fit.noise * self.with_wire / _SLACK)
        return self._lattice, Posterior(fit.operator, rest, fit.variances, fit.noise, fit.covariance), True
