"""The frame of a plane within a solver's model, and how E and H on the plane give it away.

A frame is a rotation whose rows are the plane's x, y and z in the model's axes.
"""

import math
from collections.abc import Sequence
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from swepwe.base.units import C0, Z0, Array

_FEWEST = 5  # points along a side, for a derivative
# Tuned on simulated dipoles and arrays, 0.1 to 3 λ from planes with steps of 0.1 to 0.7 λ.
_AS_GOOD = 3.0  # a misfit within this factor of the least does not rule a frame out
_EXACT = 1e-7  # a misfit that rounding and a solver's own errors leave
_TILTED = 30.0  # the factor by which a tilted frame must fit better than any along the axes
_POOR = 0.05  # a misfit above this settles nothing
_COARSE = 0.75  # wavelengths: in longer steps a wrong frame can fit the aliased waves
_ALIGNED = math.radians(2)


class Sampled(NamedTuple):
    """E and H as `[3, row, column]` in the model's axes and in exp(+jωt), on a grid with even steps in x and y."""

    e: Array
    h: Array
    steps: tuple[float, float]
    frequency: float


def frame_facing(axis: int, sign: int) -> Array:
    """With z along that axis, or against it. The axes keep their cyclic order."""
    return np.roll(np.eye(3), -(axis + 1), axis=0) * np.array([[1], [sign], [sign]])


def axes_in_words(frame: Array) -> str:
    x, y, z = (
        "-" * bool(row.sum() < 0) + "xyz"[abs(row).argmax()]
        if np.count_nonzero(row) == 1
        else f"({', '.join(f'{round(part, 3) + 0:g}' for part in row)})"
        for row in frame
    )
    return f"{x}, {y} and {z}"


def power_flow(planes: Sequence[Sampled]) -> Array:
    """The direction of E × H*, summed over the points."""
    flow = np.sum([np.cross(plane.e, plane.h.conj(), axis=0).real.sum(axis=(1, 2)) for plane in planes], axis=0)
    return flow / max(float(np.linalg.norm(flow)), 1e-300)


def frames_that_fit(planes: Sequence[Sampled]) -> tuple[list[Array], bool]:
    """Those in which the fields best obey Maxwell's equations, and whether that settles it.

    The 24 frames along the model's axes go before a tilted one.
    """
    aligned = [
        frame
        for order, signs in product(permutations(range(3)), product((1, -1), repeat=3))
        if np.linalg.det(frame := np.eye(3)[list(order)] * np.array(signs)[:, None]) > 0
    ]
    forms = [form for plane in planes if (form := _misfit_form(plane)) is not None]
    if not forms:
        return aligned, False
    form = np.mean(forms, axis=0)

    def misfit(frame: Array) -> float:
        return float(frame.ravel() @ form @ frame.ravel())

    best = min((_refined(form, frame) for frame in aligned), key=misfit)
    nearest = min(aligned, key=misfit)
    if misfit(best) > _POOR:
        return aligned, False
    gain = misfit(nearest) / (misfit(best) + _EXACT) if np.linalg.norm(nearest - best, 2) > _ALIGNED else 1
    if gain > _TILTED:
        return [best], True
    frames = [frame for frame in aligned if misfit(frame) < _AS_GOOD * misfit(nearest) + _EXACT]
    return frames, len(frames) == 1 and gain < _AS_GOOD


def _misfit_form(plane: Sampled) -> Array | None:
    """The matrix G for which r·G·r is the relative misfit of a frame, with r its rows u, v and n in a line.

    The normal parts of the curl equations need no derivative across the plane:
    v·∂E/∂x − u·∂E/∂y = −jk n·Z0 H, and v·∂(Z0 H)/∂x − u·∂(Z0 H)/∂y = jk n·E.
    They are taken under a window w, as w ∂F = ∂(wF) − F ∂w, on the visible waves that the steps do not alias.
    """
    if min(plane.e.shape[1:]) < _FEWEST or not 0 < max(plane.steps) * plane.frequency / C0 < _COARSE:
        return None
    k = 2 * math.pi * plane.frequency / C0
    (wx, slope_x, kx, clean_x), (wy, slope_y, ky, clean_y) = (
        _window(count, k * step) for count, step in zip(plane.e.shape[:0:-1], plane.steps, strict=True)
    )
    fields, kept = np.stack([plane.e, Z0 * plane.h]), np.outer(clean_y, clean_x)

    def transformed(along_y: Array, along_x: Array) -> Array:
        return np.fft.fft2(fields * np.outer(along_y, along_x))[..., kept]

    spectra = transformed(wy, wx)
    kx, ky = (waves[kept] for waves in np.meshgrid(kx, ky))
    by_x, by_y = 1j * kx * spectra - transformed(wy, slope_x), 1j * ky * spectra - transformed(slope_y, wx)
    faraday, ampere = np.concatenate([-by_y, by_x, 1j * np.stack([spectra[1], -spectra[0]])], axis=1)
    terms = np.hstack([faraday, ampere])
    power = np.sum(abs(spectra) ** 2)
    return (terms @ terms.conj().T).real / power if power > 0 else None


def _window(count: int, step: float) -> tuple[Array, Array, Array, Array]:
    """Hann's window and its slope, and the FFT's wavenumbers and which of them to keep, with lengths times k."""
    angles = np.pi * np.arange(1, count + 1) / (count + 1)
    waves = 2 * np.pi * np.fft.fftfreq(count, step)
    clean = abs(waves) <= max(min(1, 2 * np.pi / step - 1 - 2 * waves[1]), 1.01 * waves[1])
    return np.sin(angles) ** 2, np.sin(2 * angles) * np.pi / ((count + 1) * step), waves, clean


def _refined(form: Array, frame: Array) -> Array:
    """The frame of least misfit near this one, by Gauss-Newton steps."""
    for _ in range(12):
        slopes = np.cross(np.eye(3)[:, None], frame).reshape(3, 9)  # of its rows, as they turn about each axis
        turn = np.linalg.lstsq(slopes @ form @ slopes.T, -slopes @ form @ frame.ravel(), rcond=1e-9)[0]
        left, _, right = np.linalg.svd(frame + (turn @ slopes).reshape(3, 3))
        frame = left @ right
    return frame
