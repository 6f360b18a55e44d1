"""The linear map from an array's weights to the data, with its adjoint and its Gram matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from swepwe.base.pose import Pose
from swepwe.base.units import Array
from swepwe.findings.arrays.observation import Observation
from swepwe.inversion.view import turned_back
from swepwe.model.modes import Modes
from swepwe.spherical.dipoles import phased_sum

_MOST_PHASES = 4_000_000  # elements × waves that are kept as a matrix
_MOST_KINDS = 8  # of element, for the Gram matrix by transforms


@dataclass(frozen=True)
class ArrayModel:
    """`elements` holds one set of modes for all, or one for each. `turns` are about z, in radians."""

    positions: Array
    turns: Array
    elements: Sequence[Modes]
    pose: Pose

    @cached_property
    def kinds(self) -> list[Array]:
        """The indices of the elements that share a pattern."""
        keys = np.arange(len(self.positions)) if len(self.elements) > 1 else (self.turns % (2 * np.pi)).round(9)
        return [np.flatnonzero(keys == key) for key in np.unique(keys)]

    def modes_of(self, index: int) -> Modes:
        """As it stood in the measurement."""
        element = self.elements[index % len(self.elements)]
        turned = self.pose.after(Pose.of(np.array([0, 0, self.turns[index]]), np.zeros(3)))
        return turned_back(element, turned.inverse)

    def nudged(self, change: Array) -> "ArrayModel":
        """Turned about its middle and shifted, both in radians."""
        step, middle = Pose.of(change[:3], change[3:] / self.elements[0].k), self.positions.mean(axis=0)
        return replace(self, pose=self.pose.after(Pose(step.rotation, step.shift + middle - step.rotation @ middle)))


class Response:
    def __init__(self, seen: Observation, model: ArrayModel) -> None:
        self.seen, self.model = seen, model
        # In the array's own frame a flat array stays flat, and needs transforms in only two dimensions.
        self._waves = seen.wave_vectors.T @ model.pose.rotation
        self.carrier = np.exp(-1j * (model.pose.shift @ seen.wave_vectors))
        small = len(model.positions) * len(self._waves) <= _MOST_PHASES or np.iscomplexobj(self._waves)
        self._phases = np.exp(-1j * (model.positions @ self._waves.T)) if small else None

    @cached_property
    def patterns(self) -> list[Array]:
        return [self.carrier * self.seen.pattern(self.model.modes_of(kind[0]).q) for kind in self.model.kinds]

    def factor(self, weights: Array, kind: Array) -> Array:
        """The array factor of the elements with these indices."""
        if self._phases is not None:
            return weights[kind] @ self._phases[kind]
        return phased_sum(weights[None, kind], self.model.positions[kind], -self._waves)[0]

    def forward(self, weights: Array) -> Array:
        parts = zip(self.patterns, self.model.kinds, strict=True)
        return self.seen.forward(np.sum([pattern * self.factor(weights, kind) for pattern, kind in parts], axis=0))

    def adjoint(self, columns: Array) -> Array:
        """From `[column, value]` to `[column, element]`."""
        waves = np.array([self.seen.adjoint(column) for column in columns])
        result = np.empty((len(columns), len(self.model.positions)), complex)
        for pattern, kind in zip(self.patterns, self.model.kinds, strict=True):
            result[:, kind] = self.gather(np.einsum("cpw,pw->cw", waves, pattern.conj()), kind)
        return result

    def gather(self, waves: Array, kind: Array) -> Array:
        """The adjoint of `factor`, for each row of `[row, wave]`."""
        if self._phases is not None:
            return (waves.conj() @ self._phases[kind].T).conj()
        return phased_sum(waves, self._waves, self.model.positions[kind])

    @cached_property
    def gram(self) -> Array:
        kinds, count = self.model.kinds, len(self.model.positions)
        if self._phases is None and not self.seen.receive and len(kinds) <= _MOST_KINDS:
            return self._gram_by_offsets()
        rows = np.empty((count, self.seen.data.size), complex)
        for pattern, kind in zip(self.patterns, kinds, strict=True):
            for index in kind:
                rows[index] = self.seen.forward(pattern * self.factor(np.ones(count), np.array([index])))
        return rows.conj() @ rows.T

    def _gram_by_offsets(self) -> Array:
        """An entry depends only on the offset between two elements, so one transform gives them all."""
        positions = self.model.positions
        gram = np.empty((len(positions),) * 2, complex)
        for first, rows in zip(self.patterns, self.model.kinds, strict=True):
            for second, columns in zip(self.patterns, self.model.kinds, strict=True):
                offsets = (positions[rows, None] - positions[columns]).reshape(-1, 3)
                sums = phased_sum((first.conj() * second).sum(axis=0)[None], self._waves, offsets)
                gram[np.ix_(rows, columns)] = sums.reshape(rows.size, columns.size)
        return gram
