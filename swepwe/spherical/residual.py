"""Why a pattern's modes may not be its antenna's: the likeliest cause, in words."""

import numpy as np

from swepwe.base.limits import MAX_DEGREE
from swepwe.base.units import Array, decibels, power_of
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.spherical.conventions import find_break
from swepwe.spherical.cuts import doubt_about_cuts, orders_of_cuts
from swepwe.spherical.fitting import Fit
from swepwe.spherical.floor import find_floor

_ALIASED = 10 ** (-45 / 10)  # of the power, in the last degrees or orders
_LARGE = 10 ** (-25 / 10)  # of the samples' power: an error of 6 % in the field
_LARGE_WITH_EDGE = 10 ** (-15 / 10)  # the edge of a partial sphere rings, and has a warning of its own
_FEW = 0.005  # of the samples: if so few hold a third of the residual, they are strays; of noise they hold a fiftieth


def doubt_about_fit(
    pattern: Pattern, fit: Fit, left: Array, n_max: int | None, m_max: int | None, *, tapered: bool
) -> str | None:
    """`left` is the modes' field less the samples. `n_max` and `m_max` are what the user asked for."""
    modes = Modes(fit.q, **pattern.identity)
    share = float(power_of(left) / power_of(pattern.E))
    large = share > _LARGE if fit.coverage == 1 else share > _LARGE_WITH_EDGE and not tapered
    aliasing = _aliasing(modes, n_max is None, m_max is None and fit.method != "cuts")
    found = find_break([pattern])

    cause = _lost_phase(pattern) if large or aliasing or found else None
    if not cause and found and (found.conventions or large):
        cause = str(found)
    if not cause and fit.method == "cuts":
        cause = doubt_about_cuts(orders_of_cuts(pattern).left)
    if not large:
        return cause or aliasing
    cause = cause or _too_few_modes(modes, n_max, m_max) or _strays(pattern, left) or aliasing or _noise(modes, fit)
    return f"the modes miss the samples by {decibels(share):.0f} dB: {cause}"


def _lost_phase(pattern: Pattern) -> str | None:
    field = pattern.E * (np.exp(1j * pattern.k * pattern.distance) if np.isfinite(pattern.distance) else 1)
    widest = abs(np.angle(field[abs(field) > 1e-6 * abs(field).max()], deg=True)).max()
    if widest < 1e-6:
        return "every phase is zero, so these are probably magnitudes alone. Modes need the phase as well."
    if 1 < widest < 2 * np.pi + 0.01:
        return (
            f"no phase exceeds {widest:.2f}°, so radians were probably read as degrees. "
            "Name the unit in the column's heading, as (rad)."
        )
    return None


def _too_few_modes(modes: Modes, n_max: int | None, m_max: int | None) -> str | None:
    if asked := [f"--{name} {value}" for name, value in (("n", n_max), ("m", m_max)) if value is not None]:
        return f"{' and '.join(asked)} may be too low for this antenna. Leave the choice to the sampling."
    if modes.n_max == MAX_DEGREE:
        return f"N is capped at {MAX_DEGREE}. Refer the phase to a point nearer to the antenna's centre."
    return None


def _strays(pattern: Pattern, left: Array) -> str | None:
    power = power_of(left, axis=0).ravel()
    if np.sort(power)[-max(int(_FEW * power.size), 1) :].sum() < power.sum() / 3:
        return None
    worst = power.argmax()
    return (
        f"a few samples stray from their neighbours, most at θ = {pattern.theta.flat[worst]:g}°, "
        f"φ = {pattern.phi.flat[worst]:g}°. Look at them with plot, and take out those that are faulty."
    )


def _aliasing(modes: Modes, degrees: bool, orders: bool) -> str | None:
    """Power at the sampling limit means that more lies beyond it, and has folded back."""
    floor = find_floor(modes)
    noise = 8 * floor.level * (2 * modes.n_max + 1) * 2 if floor else 0.0
    ends = {"θ": (modes.n_power[2:][-2:].sum(), degrees), "φ": (modes.m_power[2:][-2:].sum(), orders)}
    for angle, (power, automatic) in ends.items():
        if automatic and power > max(_ALIASED * modes.power, noise):
            return (
                f"the last modes in {angle} still hold {decibels(power / modes.power):.0f} dB of the power, so the "
                f"pattern is probably aliased. Sample {angle} more finely."
            )
    return None


def _noise(modes: Modes, fit: Fit) -> str:
    if fit.coverage < 1:
        return "the field is strong at the edge of what was measured, or noisy. Measure more of the sphere."
    if find_floor(modes):
        return "they end in a level floor, so the cause is probably noise. truncate drops the modes that lie under it."
    return "the cause may be noise, drift or coarse steps. Check the range, and the units of the angles and phases."
