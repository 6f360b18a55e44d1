"""How far into the invisible region a finite, noisy series can be trusted.

A ring improves the field as long as the series' error on it is smaller than the spectrum itself. The
error has two parts: the noise in the modes that are kept, and the degrees that are missing.
"""

import numpy as np

from swepwe.model.messages import Progress
from swepwe.model.modes import Modes, mode_mask, resized
from swepwe.model.units import Array, power_of
from swepwe.planewave.series import sum_series

LARGEST_AUTOMATIC_RADIUS = 4.0

_RINGS = 32
_SLOWEST_FALL = 1.5  # dB a degree, at the end of a series
_TAIL = 0.25  # the missing terms alternate, so their sum is about half the first of them
_TRUSTED = 0.25  # the error's power over the sum's
_REACH = 1.25  # from a search over patches, lines and horns; the result is not sensitive to it
_ROUNDING = 1e-27  # of the power in a degree


def converged_radius(modes: Modes, limit: float = LARGEST_AUTOMATIC_RADIUS, progress: Progress | None = None) -> float:
    """In units of k, from 1 up to `limit`."""
    if _has_slow_tail(modes):
        return 1.0
    q = resized(modes.q, modes.n_max + 2, min(modes.m_max + 2, modes.n_max + 2))
    variance = _variance(modes, q)
    end = float(np.arccosh(limit))
    y, total, error = np.empty((3, 0))
    # The error grows by up to exp(N y), so large antennas stop early: look there first.
    low, high = 0.0, min(end, 12 / modes.n_max)
    while True:
        rings = np.linspace(low, high, _RINGS)
        harmonics, errors = sum_series(q, variance, rings, progress)
        y, error = np.append(y, rings), np.append(error, np.maximum(errors, 1e-300))
        total = np.append(total, power_of(harmonics, axis=(0, 1)))
        crossing = _crossing(y, total, error)
        if crossing is not None:
            return min(round(float(np.cosh(crossing)), 6), limit)
        if high >= end:
            return limit
        low, high = high, min(3 * high, end)


def _crossing(y: Array, total: Array, error: Array) -> float | None:
    """Where the error reaches the spectrum's level; None if that is beyond the last ring.

    There the sum is half error, so the level is read further in, where the sum can still be trusted.
    """
    trusted = np.flatnonzero(error < _TRUSTED * total)
    if not trusted.size:
        return 0.0
    last = trusted[-1]
    if last == y.size - 1:
        return None
    pair = slice(last, last + 2)
    doubt = np.log(error[pair]) - np.log(np.maximum(total[pair], 1e-300))
    level = np.interp(np.log(_TRUSTED), doubt, np.log(error[pair])) - np.log(_TRUSTED / _REACH)
    return float(np.interp(level, np.log(np.maximum.accumulate(error)), y)) if np.log(error[-1]) > level else None


def _has_slow_tail(modes: Modes) -> bool:
    """Whether the series ends in noise, or in the tail of a pattern that was cut off. Neither converges."""
    power = np.trim_zeros(modes.n_power, "b")
    span = 2 * max(modes.n_max // 40, 2)
    if power.size < span + 4:
        return False
    return bool(power[-2:].sum() > power[-span - 2 : -span].sum() * 10 ** (-_SLOWEST_FALL * span / 10))


def _variance(modes: Modes, q: Array) -> Array:
    """The expected |error|² of each coefficient of the padded series, summed over s."""
    n_max, size = modes.n_max, power_of(q, axis=0)
    kept = resized(np.stack([mode_mask(n_max, modes.m_max)] * 2), n_max + 2, q.shape[1] // 2)[0].real
    variance = kept * (4 * (modes.noise_floor or 0) + _ROUNDING * size.mean(axis=0))
    power = size.sum(axis=0)
    for n in (n_max + 1, n_max + 2):
        # Degrees two apart are alike, even where symmetry empties every other one.
        model = max(n - 2, 1)
        if power[model] > 0:
            shape = size[:, model] / power[model]
            variance[:, n] = _TAIL * shape * _missing_power(modes, power, n)
    return variance


def _missing_power(modes: Modes, power: Array, n: int) -> float:
    """Σ|q|² in a degree past the end: the trend continued, unless `truncate` saw that it is less."""
    trend = power[max(n - 2, 1)]
    if n > 4 and power[n - 4] > trend:
        trend *= trend / power[n - 4]
    if modes.uncut_n_power is None or n >= modes.uncut_n_power.size:
        return float(trend)
    seen = 2 * modes.uncut_n_power[n]
    # Only dipoles at the origin end at a cliff by nature. Any other cliff is someone's earlier cut.
    return float(seen if modes.n_max == 1 else max(min(seen, trend), trend * 1e-3))
