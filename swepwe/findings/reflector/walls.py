"""Dents whose walls are too steep for the phase to be followed, so that their heights may be off by λ/2.

A step that is higher by λ/2 has the same phase. But its edge is further out of focus, which shows in the amplitude.
"""

import math

import numpy as np

from swepwe.base.units import Array
from swepwe.findings.reflector.dish import fade
from swepwe.findings.reflector.smoothing import frequencies
from swepwe.model.surface import Surface

# Set on simulated discs and Gaussian dents, 1 to 5 λ wide and up to 2 λ deep.
_DARK = 0.45  # of the illumination: the two sides of a step of 2.2 rad cancel to this
_EXPLAINED = 0.6  # the most that a higher step may leave of the amplitude's ripple, to count as its cause


def is_ambiguous(dent: dict[str, float], surface: Surface, level: Array) -> bool:
    """`level[y, x]` is the amplitude over a sound dish's, and one where that is not known."""
    cell = max(surface.wavelength, surface.resolution or 0)
    columns, rows = (
        np.flatnonzero(abs(axis - dent[name]) <= 0.7 * dent["width"] + cell)
        for name, axis in (("x", surface.x), ("y", surface.y))
    )
    patch = np.ix_(rows, columns)
    phase = abs(dent["height"]) * surface.phase_per_height[patch].mean()
    if phase > np.pi / 2 and level[patch].min() < _DARK:
        return True
    if (surface.resolution or 0) > surface.wavelength:  # a narrow map has no depth of focus to tell by
        return False
    top, ripple = surface.height[patch] / dent["height"] > 0.5, level[patch] - 1
    slope = np.array([dent["x"] - surface.axis_x, dent["y"] - surface.axis_y]) / (2 * surface.focal_length)
    period = surface.wavelength / 2 * math.hypot(1, *slope)
    listed, *others = (
        np.sum((ripple + 1 - abs(_image(top, dent["height"] + turns * period, slope, surface))) ** 2)
        for turns in (0, -1, 1)
    )
    return bool(min(others) < min(listed, _EXPLAINED * np.sum(ripple**2)))


def _image(top: Array, height: float, slope: Array, surface: Surface) -> Array:
    """The field on a plane of this slope, if the piece `top` of it is raised along the normal."""
    kx, ky = frequencies(max(top.shape) + 8, surface.x[1] - surface.x[0])
    a, b, steep = kx / surface.k, ky / surface.k, 1 + slope @ slope
    # The wave (u, v, 1 + w) varies along the plane as (a, b) = (u, v) + slope · w.
    middle = 1 - a * slope[0] - b * slope[1]
    root = middle**2 - steep * (a**2 + b**2)
    w = (np.sqrt(np.maximum(root, 0)) - middle) / steep
    u, v = a - slope[0] * w, b - slope[1] * w
    waves = np.fft.fft2(top, root.shape) * fade(np.hypot(u, v)) * ((root > 0) & (w > -1) & (middle > 0))
    shift = height * np.append(-slope, 1) / math.sqrt(steep)
    # What is seen as the piece lies halfway between the hole that it left and where it went.
    aside = np.exp(-0.5j * (kx * shift[0] + ky * shift[1]))
    raised = np.exp(-1j * surface.k * (u * shift[0] + v * shift[1] + (w + 1) * shift[2]))
    lit_earlier = np.exp(-1j * surface.k * height / math.sqrt(steep))
    return 1 + np.fft.ifft2(waves * (raised * lit_earlier - 1) / aside)[: top.shape[0], : top.shape[1]]
