"""The error that comes from the waves beyond those that a measurement shows.

The spectrum's level at its rim is taken to go on outwards, as that of many incoherent point sources does.
Those lie where the field and its edges are, and each spreads its missing waves about itself.
"""

import math

import ducc0
import numpy as np

from swepwe.base.geometry import step_of
from swepwe.base.units import Array, power_of
from swepwe.model.spectrum import Spectrum
from swepwe.planewave.rings import stored_legs

_RIM = 1 / 6  # of the visible leg, in α
# Of the level, past the horizon and short of it. Tuned on a simulated horn, patch, array and scattered dipoles.
_FALL, _DEEPEST_FALL = 0.5, 0.3
# In k, and of the visible region's mean level. Tuned on simulated arrays of dipoles λ/2 apart, and on horns.
_FIRST_LOBE, _LOBE_SHARE = 1.6, 0.35
_NEAREST = 0.1  # wavelengths. On a point source the error has no bound, but a real source has a size.
_GRAZING = 0.25  # cos α below which a wave's power passes by any grid that shows the antenna


def unresolved_variance(
    spectrum: Spectrum,
    gap: float,
    x: Array,
    y: Array,
    E: Array,
    known: float | None = None,
    *,
    level: float | None = None,
) -> Array:
    """The expected |error|² `[y, x]` from the waves beyond `known` times k, `gap` metres before the sources.

    `E[3, y, x]` is the estimated field on the even axes. `level` is the mean |T1|² at the rim of the visible
    region, for a spectrum that does not show it.
    """
    known = spectrum.radius if known is None else known
    level, whole = ring_level(spectrum, known) if level is None else level, _whole_intensity(spectrum)
    steps = [step_of(axis) for axis in (y, x)]
    cell = math.prod(step for step in steps if step)
    intensity = power_of(E, axis=0)
    if not intensity.any():
        return intensity
    shown = min(intensity.sum() * cell / whole, 1.0) if whole else 1.0
    gap = max(gap, _NEAREST * spectrum.wavelength)

    shape = [ducc0.fft.good_size(2 * count - 1, True) for count in intensity.shape]
    dy, dx = (np.fft.fftfreq(count, 1 / count) * step for count, step in zip(shape, steps, strict=True))
    # A cell's own sources lie all over it, which matters when the step is coarse.
    away = np.sqrt(dx**2 + dy[:, None] ** 2 + (max(steps) / 4) ** 2)
    kernel = _missing_power(spectrum.k * away, spectrum.k * gap, known, bool(spectrum.line))
    kernel *= _FALL * level * (1 if spectrum.line else spectrum.k**2)
    # What the grid does not show lies beyond its edges.
    sources = shown * _sources(intensity, steps)
    spread = np.fft.irfft2(np.fft.rfft2(sources, shape) * np.fft.rfft2(kernel), shape)
    beyond = np.interp(max(spectrum.antenna_radius, away.max() / 2), *_profile(away, kernel))
    return np.maximum(spread[: y.size, : x.size], 0) + (1 - shown) * beyond


def _profile(away: Array, kernel: Array) -> tuple[Array, Array]:
    """The kernel against rising distance, along the grid's longer axis."""
    if away.shape[0] > away.shape[1]:
        away, kernel = away.T, kernel.T
    half = away.shape[1] // 2 + 1
    return away[0, :half], kernel[0, :half]


def hidden_lobe_variance(
    spectrum: Spectrum, gap: float, x: Array, y: Array, E: Array, known: float | None = None
) -> Array:
    """Likewise, from the grating lobes that a dense array would have in the invisible region.

    Such an array and a smooth aperture look alike from the visible region, so this is a share between the two.
    """
    alpha, level = _visible_levels(spectrum)
    area = np.cos(alpha) * (1 if spectrum.line else 2 * np.sin(alpha))
    known = max(spectrum.radius if known is None else known, _FIRST_LOBE)
    mean = float(np.trapezoid(level * area, alpha))
    return unresolved_variance(spectrum, gap, x, y, E, known, level=_LOBE_SHARE * mean)


def ring_level(spectrum: Spectrum, known: float) -> float:
    """The mean |T1|² to expect just beyond `known` times k, or beyond the horizon, from the rings just inside."""
    alpha, level = _visible_levels(spectrum)
    end = min(math.asin(min(known, 1)), alpha[-1])
    rim, inner = (
        float(np.interp(end * np.linspace(last - _RIM, last, alpha.size), alpha, level).mean())
        for last in (1, 1 - _RIM)
    )
    if known**2 < _DEEPEST_FALL and rim < level.max() / 100:
        return rim * known**2  # these are an edge's sidelobes, whose power falls as the cube of the angle
    # A beam that is still falling at the rim goes on doing so, on the way to the horizon.
    fall = (rim / inner) ** min((np.pi / 2 - end) / (2 * _RIM * end), 2) if rim < inner else 1
    return rim * max(fall, _DEEPEST_FALL)


def _visible_levels(spectrum: Spectrum) -> tuple[Array, Array]:
    """α, and the mean |T1|² on each ring."""
    leg, values = stored_legs(spectrum)[0]
    if spectrum.line:
        values = values[:, :, (spectrum.line == "y") * values.shape[2] // 4 :: values.shape[2] // 2]
    return leg.nodes(values.shape[1]), power_of(values, axis=0).mean(axis=1)


def _whole_intensity(spectrum: Spectrum) -> float:
    """The integral of |E|² over a plane near the antenna."""
    alpha, level = _visible_levels(spectrum)
    measure = 1 / (np.pi * spectrum.k) if spectrum.line else 2 * np.pi * np.sin(alpha)
    return float(np.trapezoid(level * measure / np.maximum(np.cos(alpha), _GRAZING), alpha))


def _sources(intensity: Array, steps: list[float]) -> Array:
    """Shares that add to 1: half follow the field, and half its edges."""
    slopes = [np.gradient(np.sqrt(intensity), step, axis=axis) ** 2 for axis, step in enumerate(steps) if step]
    edges = np.sum(slopes, axis=0)
    parts = [part / part.sum() for part in (intensity, edges) if part.any()]
    return np.mean(parts, axis=0)


def _missing_power(r: Array, gap: float, known: float, line: bool) -> Array:
    """The envelope of |field|² of a point source's waves beyond `known`, for |T1| = 1 on the horizon and k = 1.

    At r = 0 the waves add in phase. Far away only the end of the integral at the rim is left.
    """
    rim = max(known, 1.0)
    decay = math.sqrt(rim**2 - 1) + np.linspace(0, 12 / gap, 200)  # |kz|
    # A magnetic dipole's T1 grows like this; an electric one's grows faster, and an edge's falls.
    amplitude = np.sqrt(1 + 2 * decay**2) * np.exp(-gap * decay)
    if not amplitude[0] > 1e-100:
        return np.zeros_like(r)
    if line:
        peak = np.trapezoid(amplitude / np.hypot(1, decay), decay) / np.pi
        falls = 2 * np.pi**2 * ((r * decay[0]) ** 2 + 2 * r / np.pi)
    else:
        peak = np.trapezoid(amplitude, decay)
        falls = np.pi * rim * r * ((r * decay[0] / rim) ** 2 + 2 * r / np.pi)
    power = 1 / (1 / peak**2 + falls / amplitude[0] ** 2)
    if known < 1:  # missing rays, which land beyond gap · tan α
        cos, path = math.sqrt(1 - known**2), np.hypot(r, gap)
        rays = 1 / (2 * np.pi * path + (np.pi / math.acos(known)) ** 2) if line else 1 / (path**2 + 1 / cos**2)
        power += rays / (1 + (gap * known / cos / np.hypot(r, np.pi)) ** 4)
    return power
