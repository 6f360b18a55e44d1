"""Phases that an export has folded into a part of the circle: a lost minus sign, or atan for atan2."""

import numpy as np

from swepwe.base.units import Array

# Set on the real and full-wave files of the reference data, as they are and folded in three ways.
_LEAST_ARC = np.radians(20)
_LEAST_MISS = np.radians(1)
_SHARPER = 3
_FEWEST_FOLDS = 8


def forbidden_arc(values: Array) -> tuple[float, float] | None:
    """The start and end in degrees of an arc that holds no phase, though the field keeps running into it.

    `values` is one component, on a grid or in the order of its rows. An antenna's phases may well keep to a part of
    the circle, but they then turn back smoothly. Folded ones go on with the other sign, or half a turn away.
    """
    lit = abs(values) > 1e-5 * abs(values).max()
    phases = np.sort(np.angle(values[lit]))
    gaps = np.diff(phases, append=phases[:1] + 2 * np.pi)
    if not (arcs := np.flatnonzero(gaps > _LEAST_ARC)).size:
        return None
    expected, found, slack = _continuations(np.where(lit, values, np.nan))
    miss = abs(np.angle(found / expected))
    for unfolded in found.conj(), -found:
        is_folded = miss > _SHARPER * np.maximum(abs(np.angle(unfolded / expected)), slack) + _LEAST_MISS
        for start, width in zip(phases[arcs], gaps[arcs], strict=True):
            enters = abs((np.angle(expected) - start) % (2 * np.pi) - width / 2) < width / 2 - _LEAST_MISS
            if is_folded[enters].sum() >= max(_FEWEST_FOLDS, enters.sum() / 4):
                return float(np.degrees(start)), float(np.degrees(start + width))
    return None


def _continuations(values: Array) -> tuple[Array, Array, Array]:
    """After three samples of a steady level and an even phase: the value to expect, that found, and the last miss."""
    parts = []
    for axis in range(values.ndim):
        for way in 1, -1:
            line = np.moveaxis(values, axis, 0)[::way]
            with np.errstate(invalid="ignore"):
                steps = line[1:] / line[:-1]
                bends = abs(np.angle(steps[1:-1] / steps[:-2]))
            steady = abs(np.log(abs(steps))) < 0.5
            even = steady[:-2] & steady[1:-1] & steady[2:] & (bends < _LEAST_ARC)
            parts.append(((line[2:-1] * steps[1:-1])[even], line[3:][even], bends[even]))
    expected, found, bends = map(np.concatenate, zip(*parts, strict=True))
    return expected, found, bends
