"""The regularised fit of currents to a measurement: the limit of the Gerchberg-Papoulis iteration."""

import math

import numpy as np

from swepwe.base.geometry import step_of
from swepwe.base.messages import Progress, SwepweError, report, warn
from swepwe.base.solver import least_squares
from swepwe.base.units import Array, decibels, power_of
from swepwe.inversion.operators.convolution import GridField, is_convolution
from swepwe.inversion.operators.plane import FarField, Measurement, NearField
from swepwe.inversion.sources.plane import Support
from swepwe.model.modes import Modes
from swepwe.model.scan import Scan
from swepwe.spherical.floor import known_or_found_floor
from swepwe.spherical.truncation import significant

_WORK = 4e6  # plane waves times iterations
_PILOT_ITERATIONS = 60
# This, and the damping's fall with the noise below, were chosen on simulated horns.
_DEEPEST_RIM = 100  # the mean of the visible spectrum over its rim


def fit_currents(
    source: Modes | Scan,
    cells: Support,
    components: slice,
    front_only: bool,
    probe: Modes | None,
    noise: float | None,
    progress: Progress | None,
) -> Array:
    """Those of Z0 Jx, Z0 Jy, Mx and My that `components` picks, as `[component, y, x]`."""
    measurement: Measurement
    floor = 0.0
    if isinstance(source, Modes):
        found = known_or_found_floor(source)
        floor = 2 * (found.level if found else source.noise_floor or 0)
        measurement = FarField(significant(source), cells, components, 1 if front_only else 2)
    else:
        measurement = (GridField if is_convolution(source, cells) else NearField)(source, cells, components, probe)
    power, count = float(power_of(measurement.data)), measurement.independent
    if not power:
        raise SwepweError("the data are zero everywhere.")

    def solve(damping: float, iterations: int) -> tuple[Array, Array]:
        operator = measurement.forward, measurement.adjoint
        sheets = least_squares(
            *operator, measurement.data, damping=damping, iterations=iterations, tolerance=1e-7, progress=progress
        )
        return sheets, measurement.data - measurement.forward(sheets)

    pilot, misfit = solve(0, _PILOT_ITERATIONS)
    # A fit absorbs the noise in as many numbers as the support has waves in the visible region.
    variance = float(power_of(misfit)) / max(count - 2 * np.pi * cells.area / source.wavelength**2, count / 2)
    origin = "from a first fit's residual"
    if noise is not None:
        variance, origin = power * 10 ** (min(noise, 0) / 10) / count, "as given"
    elif variance < 10 * floor:  # otherwise the support cannot explain the data, and that is the larger error
        variance, origin = floor, "from the floor"
    level = float(decibels(variance * count / power))
    # The spectrum goes on falling beyond the rim. Under strong noise, though, more damping would cost visible waves.
    fall = np.interp(level, (-50, -35), (4, 1))
    damping = math.sqrt(variance * fall / _prior(measurement, pilot, cells, source.k))
    sheets, misfit = solve(damping, int(np.clip(_WORK / measurement.work, 100, 800)))

    residual = float(decibels(power_of(misfit) / power))
    report(
        f"residual {residual:.1f} dB; regularised for noise of {level:.1f} dB, {origin} (--noise overrides)",
        residual_db=residual,
        noise_db=level,
    )
    known = floor if noise is None else variance
    if residual > -40 and _unexplained(source, misfit, residual, known * count / power):
        warn(
            f"the currents leave {residual:.1f} dB of the data unexplained, which is more than noise. The support is "
            "too small or at the wrong z, or something outside it radiates."
        )
    return sheets


def _prior(measurement: Measurement, pilot: Array, cells: Support, k: float) -> float:
    """The variance of white currents that are as strong as the antenna's on the rim of the visible region.

    The damping decides only about waves beyond that rim, so the main beam must not set it.
    """
    trials = np.exp(2j * np.pi * np.random.default_rng(0).random((4, *pilot.shape)))
    white = power_of(measurement.data) / np.mean([power_of(measurement.forward(trial)) for trial in trials])
    padded = [max(2 * count, 128) for count in pilot.shape[1:]]
    level = power_of(np.fft.fft2(pilot, padded), axis=0)
    v, u = (
        2 * np.pi / k * np.fft.fftfreq(count, step_of(axis))
        for count, axis in zip(padded, (cells.y, cells.x), strict=True)
    )
    rho = np.hypot(u, v[:, None])
    rim = level[(rho > 0.85) & (rho <= 1)]
    return float(white * np.clip(rim.mean() / level[rho <= 1].mean() if rim.any() else 1, 1 / _DEEPEST_RIM, 1))


def _unexplained(source: Modes | Scan, misfit: Array, residual: float, expected: float) -> bool:
    """Whether the misfit is well above the known noise; or else, on a grid, is too smooth to be noise."""
    if expected:
        return bool(residual > decibels(expected) + 10)
    if isinstance(source, Modes) or source.layout != "grid":
        return residual > -30
    grid = misfit.reshape(source.E.shape)
    alike = max(abs(np.vdot(grid[:, 1:], grid[:, :-1])), abs(np.vdot(grid[..., 1:], grid[..., :-1])))
    return bool(alike > 0.25 * power_of(grid))
