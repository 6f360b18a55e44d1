"""Even currents in a box, and a wire or points beside it, all where they are likeliest. Lengths are in radians."""

import numpy as np

from swepwe.base.units import Array, power_of
from swepwe.inversion.box_search import likeliest_box, search_lattice
from swepwe.inversion.fit import Posterior
from swepwe.inversion.operators.direct import Receivers
from swepwe.inversion.operators.matrix import Matrix
from swepwe.inversion.sources.box import Lattice, distances
from swepwe.inversion.sources.points import Points, fit_points
from swepwe.inversion.sources.wire import RIDGE, wire_columns

# Tuned on NEC's dipoles, boards, Yagis and helices, with a cable, with a rod and with neither.
_PITCH, _POINT_RIDGE = 2 * np.pi / 2.5, 1e-3
_APART = 0.7 * 2 * np.pi  # from the box. A nearer point may be a cable's last half wave, with the box as the rest
_AS_GOOD = 1.1  # what a point may leave against a wire, and still be taken
_LEAST_NOISE = 10 ** (-50 / 10)  # of the power. It is less than a range's errors, but those do not look like a wire
_NO_POINT = 0.005  # of a half-wave rod's power is more than a point can give, and must not stretch the box
_SLACK = 3  # the noise is taken this much too low, or the antenna's weak edges would pass for it


class BoxAndNeighbour:
    """The box's currents are random, so they whiten the readings. The neighbour is fitted to what they cannot give.

    `values` have a power of one. The whitened power that the neighbour takes away is its gain in log likelihood.
    """

    neighbour: Points  # its fields are whitened. A wire's `places` hold its start and its end in one row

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

    def _read(self, places: Array) -> Array:
        return wire_columns(self._receivers, places) if places.shape[1] == 6 else self._receivers.matrix(places)

    def _fitted(self, places: Array, steps: int) -> Points:
        ridge = RIDGE if places.shape[1] == 6 else _POINT_RIDGE
        return fit_points(lambda places: self._whiten(self._read(places)), self._data, places, ridge, steps)

    def _best(self, trials: Array, steps: int = 3) -> Points:
        bases = np.linalg.qr(self._whiten(self._read(trials)).transpose(2, 0, 1))[0]
        return self._fitted(trials[None, power_of(self._data.conj() @ bases, axis=1).argmax()], steps)

    @property
    def is_wire(self) -> bool:
        return bool(self.neighbour.places.shape[1] == 6)

    @property
    def alone(self) -> float:
        """The whitened power in one reading, which is at most about one if the box alone explains them."""
        return float(power_of(self._data)) / len(self._data)

    @property
    def together(self) -> float:
        """The same with the neighbour."""
        return float(power_of(self.neighbour.left)) / len(self._data)

    @property
    def unique(self) -> float:
        """The share of the neighbour's own power that the box cannot give."""
        return self._fit.noise * float(power_of(self.neighbour.fields) / power_of(self.fields))

    @property
    def residual(self) -> Array:
        """What the box alone leaves of the readings."""
        return self._fit.noise * self._fit.weights[0, :, 0]

    @property
    def ends(self) -> Array:
        """The wire's start and end, or the points."""
        return self.neighbour.places.reshape(-1, 3)

    @property
    def fields(self) -> Array:
        """What is read of the wire or of each point, `[value, source]`."""
        return (self._read(self.neighbour.places) * self.neighbour.moments).sum(axis=1)

    def put_points(self, places: Array) -> None:
        self.neighbour = self._fitted(places, 2)

    def put_wire(self, starts: Array, through: Array) -> None:
        """The best that leads from one of the `starts` through that place. Its end may lie some lobes further on."""
        ways = (through - starts) / np.linalg.norm(through - starts, axis=1, keepdims=True)
        self.neighbour = self._best(np.vstack([np.hstack([starts, through + more * ways]) for more in (1, 4, 7)]))

    def prefer_point(self, place: Array) -> None:
        """A wire's four currents can mimic a short rod anywhere along it."""
        point = self._best(np.vstack([place, np.linspace(self.ends[0], self.ends[1], 6)[1:]]))
        is_apart = distances(self.box, point.places[0]) > _APART
        if is_apart and power_of(point.left) < _AS_GOOD * power_of(self.neighbour.left):
            self.neighbour = point

    def settle(self) -> None:
        """Move the box's faces and the neighbour in turn."""
        likeliest_box(self._step, self.box, 2 * np.pi / 10, 2 * np.pi / 25, 7)
        if self.is_wire:
            # A wire that runs through the box is the cable on the side where it runs further.
            self.neighbour = self._fitted(self.ends[distances(self.box, self.ends).argsort()].reshape(1, 6), 0)
            self.prefer_point(self.ends[1])

    def _step(self, box: Array) -> tuple[Lattice, Posterior, bool]:
        if box is not self.box:
            self._fill(box)
        trials = self.neighbour.places
        if self.is_wire:  # its length has a best value in every lobe of its current
            way = (self.ends[1] - self.ends[0]) / np.linalg.norm(self.ends[1] - self.ends[0])
            self.neighbour = self._best(trials + np.outer(np.pi * np.arange(-1, 3), [0, 0, 0, *way]), 2)
        else:
            self.put_points(trials)
        fit, rest = self._fit, (self._values - (field := self.fields.sum(axis=1)))[None, :, None]
        least = max(_LEAST_NOISE, 0 if self.is_wire else _NO_POINT * float(power_of(field)))
        self._noise = max(least / len(self._data), fit.noise * self.together / _SLACK)
        return self._lattice, Posterior(fit.operator, rest, fit.variances, fit.noise, fit.covariance), True
