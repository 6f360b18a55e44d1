"""From currents on a support to what was measured, as a matrix-free operator with its adjoint."""

import math
from typing import Protocol

import ducc0
import numpy as np

from swepwe.base.geometry import step_of
from swepwe.base.units import Z0, Array
from swepwe.inversion.sources.plane import Support
from swepwe.model.modes import Modes
from swepwe.model.scan import Scan
from swepwe.planewave.quadrature import Waves, quadrature
from swepwe.planewave.rings import legs_of
from swepwe.scanning.grid import points_of
from swepwe.scanning.reception import Reception
from swepwe.spherical.harmonics import far_field_at

ACCURACY = 1e-7


class Measurement(Protocol):
    data: Array
    independent: int  # how many of its numbers are
    work: int  # the plane waves in one product

    def forward(self, currents: Array) -> Array:
        """`currents[component, y, x]` are those of Z0 Jx, Z0 Jy, Mx and My that are sought."""

    def adjoint(self, values: Array) -> Array: ...


def radiation_gains(support: Support, components: slice, k: float, waves: Waves, sides: int) -> Array:
    """T1 of the middle cell's currents, `[side, (α, β), component, wave]`."""
    (x, y, _, z), (kx, ky), gains = support, waves.transverse(k), []
    for cos in (waves.cos, -waves.cos)[:sides]:
        _, polar, azimuthal = waves._replace(cos=cos).frame()
        phase = np.exp(-1j * (kx * x[x.size // 2] + ky * y[y.size // 2] + k * z * cos))
        rows = np.array([[*polar[:2], *azimuthal[:2]], [*azimuthal[:2], *-polar[:2]]])
        gains.append(-k / (4 * np.pi) * support.cell * phase * rows[:, components])
    return np.array(gains)


class _Radiation:
    """From the currents to T1, `[side, (α, β), wave]`. The second side is the waves' mirror image behind the plane."""

    def __init__(self, support: Support, components: slice, k: float, waves: Waves, sides: int) -> None:
        x, y, self._inside, _ = support
        kx, ky = waves.transverse(k)
        turns = np.column_stack([ky * step_of(y), kx * step_of(x)])
        self._plan = ducc0.nufft.plan(
            nu2u=False, coord=turns, grid_shape=(y.size, x.size), epsilon=ACCURACY, nthreads=1
        )
        self._gains = radiation_gains(support, components, k, waves, sides)
        self._conjugate = self._gains.conj()

    def forward(self, currents: Array) -> Array:
        return np.einsum("sacw,cw->saw", self._gains, self._plan.u2nu(forward=True, grid=currents * self._inside))

    def adjoint(self, t1: Array) -> Array:
        return self._inside * self._plan.nu2u(forward=False, points=np.einsum("sacw,saw->cw", self._conjugate, t1))


class FarField:
    """Modes, as their far field weighted for a quadrature, so that its squared norm is Σ|q|²."""

    def __init__(self, modes: Modes, support: Support, components: slice, sides: int) -> None:
        reach = np.linalg.norm(support.points, axis=0).max()
        waves = quadrature(legs_of(1)[0], modes.k, reach + max(reach, modes.n_max / modes.k), 0)
        self._radiation = _Radiation(support, components, modes.k, waves, sides)
        self._weight = np.sqrt(waves.weight.real * 2 * math.pi / (modes.k * Z0))
        fields = [far_field_at(modes.q, theta, waves.beta) for theta in (waves.t, np.pi - waves.t)[:sides]]
        self.data = 1j * self._weight * np.array(fields)
        self.independent, self.work = int(np.count_nonzero(modes.q)) * sides // 2, waves.t.size

    def forward(self, currents: Array) -> Array:
        return self._weight * self._radiation.forward(currents)

    def adjoint(self, values: Array) -> Array:
        return self._radiation.adjoint(self._weight * values)


class NearField:
    """A scan's samples, wherever they lie. A polarisation that was not measured takes no part."""

    def __init__(self, scan: Scan, support: Support, components: slice, probe: Modes | None) -> None:
        points = points_of(scan)
        self._reception = Reception(scan.k, support.points, points, probe, ACCURACY)
        self._radiation = _Radiation(support, components, scan.k, self._reception.waves, 1)
        self.data = scan.E.reshape(2, -1)
        self._measured = self.data.any(axis=1, keepdims=True)
        self.independent, self.work = int(self._measured.sum()) * scan.x.size, self._reception.waves.t.size

    def forward(self, currents: Array) -> Array:
        return self._measured * self._reception.forward(self._radiation.forward(currents)[0])

    def adjoint(self, values: Array) -> Array:
        return self._radiation.adjoint(self._reception.adjoint(self._measured * values)[None])
