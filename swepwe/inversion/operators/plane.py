"""From currents on a flat support to modes or to a scan, by non-uniform FFTs of the cells' lattice.

Moments are those of ux, uy, vx and vy (see `spherical.green`) that `components` picks, for each cell of the support.
Each operator holds the `data` that its values stand for, of which `independent` are.
"""

import math

import ducc0
import numpy as np

from swepwe.base.geometry import step_of
from swepwe.base.units import Z0, Array
from swepwe.inversion.operators.columnwise import Columnwise
from swepwe.inversion.sources.plane import Support
from swepwe.model.modes import Modes
from swepwe.model.scan import Scan
from swepwe.planewave.quadrature import Waves, quadrature
from swepwe.planewave.rings import legs_of
from swepwe.scanning.grid import points_of
from swepwe.scanning.reception import Reception
from swepwe.spherical.harmonics import far_field_at

ACCURACY = 1e-7
_FAR_ACCURACY = 1e-5  # in single precision, which only invisible waves are too weak for


def radiation_gains(support: Support, components: slice, k: float, waves: Waves, sides: int) -> Array:
    """T1 of the middle cell's moments, `[side, (α, β), component, wave]`."""
    (x, y, _, z), (kx, ky), gains = support, waves.transverse(k), []
    for cos in (waves.cos, -waves.cos)[:sides]:
        _, polar, azimuthal = waves._replace(cos=cos).frame()
        phase = np.exp(-1j * (kx * x[x.size // 2] + ky * y[y.size // 2] + k * z * cos))
        rows = np.array([[*polar[:2], *azimuthal[:2]], [*azimuthal[:2], *-polar[:2]]])
        gains.append(1j * phase * rows[:, components])
    return np.array(gains)


class _Radiation:
    """From the moments to T1, `[side, (α, β), wave]`. The second side is the waves' mirror image behind the plane."""

    def __init__(self, support: Support, k: float, waves: Waves, gains: Array) -> None:
        x, y, self._inside, _ = self._support = support
        kx, ky = waves.transverse(k)
        turns = np.column_stack([ky * step_of(y), kx * step_of(x)]).astype(gains.real.dtype)
        accuracy = ACCURACY if gains.dtype == complex else _FAR_ACCURACY
        self._plan = ducc0.nufft.plan(
            nu2u=False, coord=turns, grid_shape=(y.size, x.size), epsilon=accuracy, nthreads=1
        )
        self._gains, self._conjugate = gains, gains.conj()

    def forward(self, moments: Array) -> Array:
        sheets = self._support.sheets(moments.astype(self._gains.dtype))
        return (self._gains * self._plan.u2nu(forward=True, grid=sheets)).sum(axis=2)

    def adjoint(self, t1: Array) -> Array:
        points = (self._conjugate * t1[:, :, None].astype(self._gains.dtype)).sum(axis=(0, 1))
        return self._plan.nu2u(forward=False, points=points)[:, self._inside]


class FarField(Columnwise):
    """Modes, as their T1 on `waves` times a quadrature's `weights`, so that its squared norm is Σ|q|²."""

    def __init__(self, modes: Modes, support: Support, components: slice, sides: int) -> None:
        reach = np.linalg.norm(support.points, axis=0).max()
        self.waves = waves = quadrature(legs_of(1)[0], modes.k, reach + max(reach, modes.n_max / modes.k), 0)
        self.weights = np.sqrt(waves.weight.real * 2 * math.pi / (modes.k * Z0))
        gains = self.weights * radiation_gains(support, components, modes.k, waves, sides)
        self._radiation = _Radiation(support, modes.k, waves, gains.astype(np.complex64))
        fields = [far_field_at(modes.q, theta, waves.beta) for theta in (waves.t, np.pi - waves.t)[:sides]]
        self.data = 1j * self.weights * np.array(fields)
        self.independent, self.work = int(np.count_nonzero(modes.q)) * sides // 2, waves.t.size

    def _forward(self, moments: Array) -> Array:
        return self._radiation.forward(moments)

    def _adjoint(self, values: Array) -> Array:
        return self._radiation.adjoint(values.reshape(self.data.shape))


class NearField(Columnwise):
    """A scan's samples, wherever they lie. A polarisation that was not measured takes no part."""

    def __init__(self, scan: Scan, support: Support, components: slice, probe: Modes | None) -> None:
        self._reception = Reception(scan.k, support.points, points_of(scan), probe, ACCURACY)
        waves, self._measured = self._reception.waves, scan.E.reshape(2, -1).any(axis=1)
        self._radiation = _Radiation(support, scan.k, waves, radiation_gains(support, components, scan.k, waves, 1))
        self.data = scan.E[self._measured]
        self.independent, self.work = self.data.size, waves.t.size

    def _forward(self, moments: Array) -> Array:
        return self._reception.forward(self._radiation.forward(moments)[0])[self._measured]

    def _adjoint(self, values: Array) -> Array:
        signal = np.zeros((2, self.data[0].size), complex)
        signal[self._measured] = values.reshape(len(self.data), -1)
        return self._radiation.adjoint(self._reception.adjoint(signal)[None])
