"""Currents on a flat support, by the shared fit: the limit of the Gerchberg-Papoulis iteration."""

from contextlib import suppress

import numpy as np

from swepwe.base.messages import Progress, SwepweError, report, warn
from swepwe.base.units import Array, decibels, power_of
from swepwe.inversion.operators.convolution import GridField, is_convolution
from swepwe.inversion.operators.plane import FarField, NearField
from swepwe.inversion.sources.plane import Support
from swepwe.inversion.support_fit import Problem, everywhere, fit_support
from swepwe.inversion.support_problems import TooLargeError, of_readings
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan
from swepwe.spherical.expansion import expand
from swepwe.spherical.floor import known_or_found_floor
from swepwe.spherical.truncation import significant
from swepwe.steps.locate import Measurement
from swepwe.steps.supports import clear_readings, in_front, thinned

_TANGENTIAL = [0, 1, 3, 4]  # of a dipole's six moments
_WORK = 4e6  # plane waves times iterations
_FIRST_ITERATIONS = 60
_LEAST_NOISE = 1e-10  # of the power: about what the operators are right to
# The prior decides only about waves near and beyond the visible region's rim, which are weaker than the main beam that
# sets the likeliest level. Set on simulated horns and apertures, with noise from -80 to -35 dB.
_CAUTION = 50


def fit_sheets(
    source: Measurement,
    cells: Support,
    components: slice,
    front_only: bool,
    probe: Modes | None,
    noise: float | None,
    progress: Progress | None,
) -> Array:
    """Those of Z0 Jx, Z0 Jy, Mx and My that `components` picks, as `[component, y, x]`."""
    problem, floor = _problem(source, cells, components, front_only, probe, progress)
    given = None if noise is None else max(10 ** (min(noise, 0) / 10), _LEAST_NOISE)
    variances = np.ones((1, len(_TANGENTIAL[components]), int(cells.inside.sum())))
    rounds = [everywhere] if problem.iterations else []
    fitted = fit_support(
        problem, variances, rounds, (given or max(floor, _LEAST_NOISE), given or 1), progress, _CAUTION
    )
    residual, level = (float(decibels(share)) for share in (fitted.misfit + problem.dropped, fitted.noise))
    origin = "as given" if given else "from the floor" if fitted.noise <= floor else "from a first fit's residual"
    report(
        f"residual {residual:.1f} dB; regularised for noise of {level:.1f} dB, {origin} (--noise overrides)",
        residual_db=residual,
        noise_db=level,
    )
    if residual > -40 and _is_more_than_noise(source, fitted.left, residual, given or floor):
        warn(
            f"the currents leave {residual:.1f} dB of the data unexplained, which is more than noise. The support is "
            "too small or at the wrong z, or something outside it radiates."
        )
    return cells.sheets(fitted.moments[0, ..., 0]) * 4 * np.pi / (1j * source.k * cells.cell)


def _problem(
    source: Measurement,
    cells: Support,
    components: slice,
    front_only: bool,
    probe: Modes | None,
    progress: Progress | None,
) -> tuple[Problem, float]:
    """With the share of the power in the floor of the modes, if they have one."""
    if isinstance(source, Pattern | Samples):
        places, moments = cells.points.T, _TANGENTIAL[components]
        readings = clear_readings(source, probe, places)
        if front_only:
            readings = in_front(readings, source.k * cells.z)
        if isinstance(source, Samples):
            return of_readings(readings, source.k * places, moments), 0.0
        with suppress(TooLargeError):
            return of_readings(thinned(readings), source.k * places, moments), 0.0
        source = expand(source, probe=probe, progress=progress)  # which warns of the orders that it ignores
    operator: FarField | GridField | NearField
    if isinstance(source, Modes):
        found = known_or_found_floor(source)
        operator = FarField(significant(source), cells, components, 1 if front_only else 2)
        floor = 2 * (found.level if found else source.noise_floor or 0) * operator.independent
    elif not source.E.any():
        raise SwepweError("the data are zero everywhere.")
    else:
        form = GridField if is_convolution(source, cells) else NearField
        operator, floor = form(source, cells, components, probe), 0
    iterations = _FIRST_ITERATIONS, int(np.clip(_WORK / operator.work - _FIRST_ITERATIONS, 100, 800))
    problem = Problem(operator, operator.data, operator.independent, iterations)
    return problem, floor / (float(power_of(operator.data)) or 1)


def _is_more_than_noise(source: Measurement, left: Array, residual: float, expected: float) -> bool:
    """Whether what is left is well above the known noise; or else, on a grid, is too smooth to be noise."""
    if expected:
        return bool(residual > decibels(expected) + 10)
    if not isinstance(source, Scan) or source.layout != "grid":
        return residual > -30
    grid = left.reshape(-1, *source.E.shape[1:])
    alike = max(abs(np.vdot(grid[:, 1:], grid[:, :-1])), abs(np.vdot(grid[..., 1:], grid[..., :-1])))
    return bool(alike > 0.25 * power_of(grid))
