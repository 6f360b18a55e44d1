"""The space between a dish and its focus: what a field on the dish becomes there, and what could have made it."""

from collections.abc import Sequence
from typing import NamedTuple

import ducc0
import numpy as np

from swepwe.base.solver import Operator, least_squares
from swepwe.base.units import Array
from swepwe.findings.reflector.dish import Beam, Paraboloid, fade
from swepwe.findings.reflector.smoothing import frequencies

_ACCURACY = 1e-3


class Sources(NamedTuple):
    """Along each line they are a sum of its shapes."""

    places: Array  # [line, point, 3]
    shapes: Array  # [line, shape, point]


class Volume:
    """Plane waves on the grid of an FFT. Like the fields, they leave out the phase of a plane wave along z."""

    def __init__(self, beam: Beam, dish: Paraboloid, points: Array) -> None:
        """`points[y, x, 3]` are those of the surface."""
        x, y = points[0, :, 0], points[:, 0, 1]
        self.step, self.shape = x[1] - x[0], (y.size, x.size)
        focus, size, corners = dish.focus[:2], np.ptp(x), np.array([[x[0], y[0]], [x[-1], y[-1]]])
        low, high = np.minimum(corners[0], focus - size / 8), np.maximum(corners[1], focus + size / 8)
        if (high - low).max() > 2 * size:  # the feed is far to one side
            low, high = corners
        column, row = np.ceil((corners[0] - low) / self.step).astype(int)
        self.window = slice(row, row + y.size), slice(column, column + x.size)  # where the dish's own grid lies
        kx, ky = np.broadcast_arrays(*frequencies(int(1.3 * (high - low).max() / self.step) + 2, self.step))
        self.x, self.y = x[0] + (np.arange(len(kx)) - column) * self.step, y[0] + (np.arange(len(kx)) - row) * self.step
        sin = np.hypot(kx, ky) / beam.k
        self.kept = sin < min(0.97, 1.5 * beam.resolved)
        cos, self.fade = np.sqrt(1 - sin[self.kept] ** 2), fade(sin[self.kept])
        self.waves = np.column_stack([kx[self.kept], ky[self.kept], beam.k * (cos - 1)])
        points = points.reshape(-1, 3)
        self._to_dish = self._plan(points)
        self.slope = (points - dish.vertex)[:, :2].T / (2 * dish.focal_length)
        self.lean = self.waves[:, :2].T / (beam.k * np.maximum(cos, 1 / 3))

    def _plan(self, points: Array) -> ducc0.nufft.experimental.plan3:
        offsets = points - [self.x[0], self.y[0], 0]
        return ducc0.nufft.experimental.plan3(coord_in=self.waves, coord_out=offsets, epsilon=_ACCURACY, nthreads=1)

    def planes(self, on_dish: Array, heights: Array) -> Array:
        """`[height, y, x]`. A slanted piece of the dish takes in more of the waves that come towards it."""
        values = on_dish.ravel()
        flat, *sloped = self._to_dish.exec_adjoint(forward=False, points_in=np.stack([values, *(values * self.slope)]))
        grid = np.zeros((len(heights), *self.kept.shape), np.complex64)
        waves = (flat - (self.lean * sloped).sum(axis=0)) / self.kept.size
        grid[:, self.kept] = waves * np.exp(1j * np.outer(heights, self.waves[:, 2]))
        return ducc0.fft.c2c(grid, axes=(1, 2), forward=False, nthreads=0)

    def fitted(
        self, on_dish: Array, groups: Sequence[Sources], iterations: int, counted: Operator = np.asarray
    ) -> Array:
        """The part of a field on the dish that can come from these sources. `counted` weights the misfit."""
        plan = self._plan(np.concatenate([group.places.reshape(-1, 3) for group in groups]))
        unknowns = np.cumsum([len(group.places) * group.shapes.shape[1] for group in groups])[:-1]
        points = np.cumsum([group.places[..., 0].size for group in groups])[:-1]

        def radiated(sizes: Array) -> Array:
            parts = zip(np.split(sizes, unknowns), groups, strict=True)
            sources = [(own.reshape(len(places), 1, -1) @ shapes).ravel() for own, (places, shapes) in parts]
            waves = plan.exec_adjoint(forward=False, points_in=np.concatenate(sources)) * self.fade
            return self._to_dish.exec(forward=False, points_in=waves).reshape(self.shape)

        def adjoint(values: Array) -> Array:
            waves = self._to_dish.exec_adjoint(forward=False, points_in=counted(values).ravel()) * self.fade
            parts = zip(np.split(plan.exec(forward=False, points_in=waves), points), groups, strict=True)
            return np.concatenate(
                [(shapes.conj() @ own.reshape(len(places), -1, 1)).ravel() for own, (places, shapes) in parts]
            )

        sizes = least_squares(
            lambda x: counted(radiated(x)), adjoint, counted(on_dish), iterations=iterations, tolerance=1e-4
        )
        return radiated(sizes)

    def padded(self, values: Array) -> Array:
        result = np.zeros(self.kept.shape, values.dtype)
        result[self.window] = values
        return result

    def indices(self, x: Array, y: Array) -> tuple[Array, Array]:
        """The row and the column of the nearest sample."""
        row, column = (
            np.clip(np.rint((a - b[0]) / self.step), 0, b.size - 1).astype(int) for a, b in ((y, self.y), (x, self.x))
        )
        return row, column
