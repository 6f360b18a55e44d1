"""The far field of dipoles at any places, in any directions. Lengths are in radians: k = 1.

All six moments of a dipole share the phase exp(-i r̂·s), so the sum over the dipoles is a Fourier transform. Its matrix
is stored while it is small, and is otherwise a non-uniform FFT of type 3.
"""

import ducc0
import numpy as np

from swepwe.base.units import Array
from swepwe.inversion.operators.columnwise import Columnwise

_MOST_PHASES = 6_000_000  # dipoles × directions that are kept as a matrix
_ACCURACY = 1e-4


class Directions(Columnwise):
    """`frame` is r̂, θ̂ and φ̂, each `[3, direction]`. Values are the θ parts and then the φ parts, times `gains`."""

    def __init__(self, frame: tuple[Array, Array, Array], gains: Array, places: Array) -> None:
        radial, polar, azimuthal = frame
        self._gains = gains * np.array([[*polar, *azimuthal], [*azimuthal, *-polar]])  # [(θ, φ), moment, direction]
        self.live = np.ones((1, 2 * gains.size), bool)
        self.is_stored = len(places) * gains.size <= _MOST_PHASES
        if self.is_stored:
            self._phases = np.exp(-1j * (places @ radial))
        else:
            self._gains = self._gains.astype(np.float32)
            sources, waves = (np.ascontiguousarray(each, np.float32) for each in (places, radial.T))
            self._plan = ducc0.nufft.experimental.plan3(
                coord_in=sources, coord_out=waves, epsilon=_ACCURACY, nthreads=1
            )

    def _forward(self, moments: Array) -> Array:
        if self.is_stored:
            return (self._gains * (moments @ self._phases)).sum(axis=1)
        sums = self._plan.exec(forward=True, points_in=np.ascontiguousarray(moments, np.complex64))
        return (self._gains * sums).sum(axis=1)

    def _adjoint(self, values: Array) -> Array:
        parts = values.reshape(2, 1, -1)
        if self.is_stored:
            return ((self._gains * parts.conj()).sum(axis=0) @ self._phases.T).conj()
        return self._plan.exec_adjoint(forward=True, points_in=(self._gains * parts.astype(np.complex64)).sum(axis=0))

    def covariance(self, variances: Array) -> Array:
        """Only if it `is_stored`. Moments that have the same variances share one product of the phases."""
        sources, count = self._phases.shape
        rows, shared = np.unique(np.broadcast_to(variances, (1, 6, sources))[0], axis=0, return_inverse=True)
        total = np.zeros((2, count, 2, count), complex)
        for number, row in enumerate(rows):
            gains = self._gains[:, shared.ravel() == number].transpose(0, 2, 1).reshape(2 * count, -1)
            # As real numbers side by side, the product is symmetric, which halves the work.
            parts = (self._phases * np.sqrt(row)[:, None]).view(float)
            real = (parts.T @ parts).reshape(count, 2, count, 2)
            products = real[:, 0, :, 0] + real[:, 1, :, 1] + 1j * (real[:, 1, :, 0] - real[:, 0, :, 1])
            total += (gains @ gains.T).reshape(total.shape) * products[:, None]
        return total.reshape(1, 2 * count, -1)
