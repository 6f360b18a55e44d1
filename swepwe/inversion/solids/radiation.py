"""From a cloud's moments to what was measured, with the adjoint and the covariance."""

import ducc0
import numpy as np

from swepwe.base.units import Array
from swepwe.inversion.solids.near_field import electric_fields
from swepwe.inversion.sphere.directions import Samples
from swepwe.model.scan import Scan
from swepwe.scanning.grid import points_of

_MOST_PHASES = 6_000_000  # dipoles × directions that are kept as a matrix
_MOST_DIRECT = 2600  # values whose covariance is inverted
_ACCURACY = 1e-5


class Radiation:
    """Moments are `[(Z0 p, pₘ), axis, dipole]`, and the far field lacks the factor ik/4π."""

    def __init__(self, samples: Samples, positions: Array, k: float) -> None:
        radial, polar, azimuthal = samples.frame
        self.gains = samples.root * np.array(
            [[polar, azimuthal], [azimuthal, -polar]]
        )  # [(θ, φ), kind, axis, direction]
        offsets, waves = positions - samples.centre, np.ascontiguousarray(-k * radial.T)
        self.phases = np.exp(1j * (offsets @ waves.T)) if len(offsets) * len(waves) <= _MOST_PHASES else None
        self.data, self.is_small = samples.values, self.phases is not None and samples.values.size <= _MOST_DIRECT
        if self.phases is None:
            self._plan = ducc0.nufft.experimental.plan3(
                coord_in=offsets, coord_out=waves, epsilon=_ACCURACY, nthreads=1
            )

    def forward(self, moments: Array) -> Array:
        flat = moments.reshape(6, -1)
        sums = self._plan.exec(forward=False, points_in=flat) if self.phases is None else flat @ self.phases
        return np.einsum("pcd,cd->pd", self.gains.reshape(2, 6, -1), sums)

    def adjoint(self, values: Array) -> Array:
        waves = np.einsum("pcd,pd->cd", self.gains.reshape(2, 6, -1), values)
        if self.phases is None:
            return self._plan.exec_adjoint(forward=False, points_in=waves).reshape(2, 3, -1)
        return (waves.conj() @ self.phases.T).conj().reshape(2, 3, -1)

    def covariance(self, variances: Array, axial: Array) -> Array:
        """Of the flat samples, from white moments with `variances[kind, dipole]` and electric ones along `axial`."""
        from scipy.linalg.blas import zherk

        assert self.phases is not None
        count = self.phases.shape[1]
        total = np.zeros((2, count, 2, count), complex)
        for kind, variance in enumerate(variances):
            half = zherk(1.0, (self.phases * np.sqrt(variance)[:, None]).T)
            gains = self.gains[:, kind].transpose(0, 2, 1).reshape(-1, 3)
            total += (gains @ gains.T).reshape(total.shape) * (half + np.triu(half, 1).conj().T)[:, None]
        wires = np.flatnonzero(axial.any(axis=0))
        columns = (np.einsum("pad,as->spd", self.gains[:, 0], axial[:, wires]) * self.phases[wires, None]).reshape(
            -1, 2 * count
        )
        return total.reshape(2 * count, -1) + columns.T @ columns.conj()


class ScanRadiation:
    """The same for the field at a scan's own points, of which an even share is enough for a small cloud."""

    MOST_DIPOLES = 1500
    is_small = True

    def __init__(self, scan: Scan, positions: Array) -> None:
        signal = scan.E.reshape(2, -1)
        measured = np.flatnonzero(signal.any(axis=1))
        # Bright points are likelier to be taken, since a beam may cover little of the scan.
        level = np.linalg.norm(signal, axis=0)
        lots = np.random.default_rng(0).exponential(size=level.size) / (level + level.mean())
        kept = np.sort(np.argsort(lots)[: _MOST_DIRECT // 2 // measured.size])
        self.data = signal[np.ix_(measured, kept)]
        fields = electric_fields(positions, points_of(scan)[:, kept].T, scan.k)
        self._matrix = fields[measured].reshape(self.data.size, -1).astype(complex)

    def forward(self, moments: Array) -> Array:
        return (self._matrix @ moments.ravel()).reshape(self.data.shape)

    def adjoint(self, values: Array) -> Array:
        return (values.ravel().conj() @ self._matrix).conj().reshape(2, 3, -1)

    def covariance(self, variances: Array, axial: Array) -> Array:
        columns = self._matrix.reshape(self.data.size, 2, 3, -1)
        white, along = (
            (columns * np.sqrt(variances)[:, None]).reshape(self.data.size, -1),
            (columns[:, 0] * axial).sum(axis=1),
        )
        return white @ white.conj().T + along @ along.conj().T
