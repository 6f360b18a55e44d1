"""From currents on a support to a flat, even scan: a convolution on the cells' lattice, and an interpolation."""

import math

import numpy as np

from swepwe.base.geometry import step_of
from swepwe.base.units import Array
from swepwe.inversion.operators.columnwise import Columnwise
from swepwe.inversion.operators.plane import ACCURACY, radiation_gains
from swepwe.inversion.sources.plane import Support
from swepwe.model.modes import Modes
from swepwe.model.scan import Scan
from swepwe.planewave.exact import sum_on_grid
from swepwe.planewave.quadrature import joined
from swepwe.planewave.rings import largest
from swepwe.scanning.reception import reaching_radius, response, waves_between

_STOP_DB = 130  # of the interpolation's error: about that of single precision
_FULLEST = 0.7  # the share of the lattice's band that the field may fill


def _filled(scan: Scan, support: Support) -> float:
    radius = reaching_radius(scan.k, scan.distance - support.z, ACCURACY)
    return 2 * radius * max(step_of(support.x), step_of(support.y)) / scan.wavelength


def is_convolution(scan: Scan, support: Support) -> bool:
    """Whether the samples lie in straight rows and columns, and the cells are fine enough for the field there."""
    if scan.layout != "grid" or scan.distance <= support.z:
        return False
    offsets = scan.x - scan.x[0], scan.y - scan.y[:, :1], 0 if scan.z is None else scan.z - scan.distance
    is_straight = max(np.max(np.abs(each)) for each in offsets) < ACCURACY * scan.wavelength
    return bool(is_straight) and _filled(scan, support) < _FULLEST


class _Axis:
    """The kernel's places, and the matrices from the cells to its spectrum and from there to the samples."""

    def __init__(self, cells: Array, samples: Array, filled: float) -> None:
        step, count = step_of(cells), cells.size
        half = math.ceil((_STOP_DB - 8) / (2.285 * 2 * np.pi * (1 - filled)) / 2) + 1  # Kaiser's (1974) rule
        lattice = np.arange(-half, math.ceil(np.ptp(samples) / step) + half + 1)
        size = lattice.size + count - 1
        self.places = samples.min() + step * (np.arange(size) - half - (count - 1) + count // 2)
        away = (samples[:, None] - samples.min()) / step - lattice
        shape = 0.1102 * (_STOP_DB - 8.7)
        window = np.i0(shape * np.sqrt(np.maximum(1 - (away / half) ** 2, 0))) / np.i0(shape) * (abs(away) < half)
        self.into = np.fft.fft(np.eye(count), size, axis=0).astype(np.complex64)
        self.out = np.fft.ifft(np.pad(np.sinc(away) * window, [(0, 0), (count - 1, 0)])).astype(np.complex64)


class GridField(Columnwise):
    """As `NearField`, and many times quicker."""

    def __init__(self, scan: Scan, support: Support, components: slice, probe: Modes | None) -> None:
        filled = _filled(scan, support)
        self._x, self._y = _Axis(support.x, scan.x[0], filled), _Axis(support.y, scan.y[:, 0], filled)
        corners = np.array([self._x.places[[0, -1]], self._y.places[[0, -1]], [scan.distance] * 2])
        middle = np.array([[support.x[support.x.size // 2]], [support.y[support.y.size // 2]], [support.z]])
        legs = waves_between(scan.k, middle, corners, ACCURACY)
        waves = joined([each for _, each in legs])
        received = np.concatenate([response(probe, leg, each.t, each.beta) for leg, each in legs], axis=2)
        received = received * waves.weight * np.exp(1j * scan.k * scan.distance * waves.cos)
        gains = np.einsum("oaw,acw->ocw", received, radiation_gains(support, components, scan.k, waves, 1)[0])
        places = self._x.places, self._y.places
        kernels = sum_on_grid(gains.reshape(-1, waves.t.size), *waves.transverse(scan.k), *places, accuracy=ACCURACY)

        measured = scan.E.any(axis=(1, 2))
        self.data, self._support = scan.E[measured], support
        spectra = np.fft.fft2(kernels).reshape(2, -1, *kernels.shape[1:])[measured]
        self._scale = largest(spectra)
        self._spectra = (spectra / self._scale).astype(np.complex64)
        self.independent, self.work = self.data.size, waves.t.size

    def _forward(self, moments: Array) -> Array:
        waves = self._y.into @ (self._support.sheets(moments.astype(np.complex64)) @ self._x.into.T)
        return self._scale * (self._y.out @ (self._spectra * waves).sum(axis=1) @ self._x.out.T)

    def _adjoint(self, values: Array) -> Array:
        waves = self._y.out.T @ (values.conj().reshape(self.data.shape).astype(np.complex64) @ self._x.out)
        sheets = self._y.into.T @ (self._spectra * waves[:, None]).sum(axis=0) @ self._x.into
        return self._scale * sheets[:, self._support.inside].conj()
