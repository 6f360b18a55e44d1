"""The even grid behind a scan, and what follows from its size and its steps."""

import math
from dataclasses import replace

import ducc0
import numpy as np

from swepwe.base.geometry import step_of
from swepwe.base.messages import SwepweError, report, warn
from swepwe.base.solver import least_squares
from swepwe.base.units import Array, decibels, power_of, show_frequency, show_length
from swepwe.model.scan import Scan
from swepwe.planewave.summation import taylor_terms

NOISE_GROWTH = 10 * math.log10(2)  # dB: Al-Mahdawi lets the noise power double

_ON_GRID = 1e-4  # wavelengths
EDGE_DB = -30  # Al-Mahdawi's rule for the size of a scan


def even_axes(scan: Scan) -> tuple[Array, Array]:
    """The evenly spaced x and y that fit the positions best."""
    if scan.layout == "bipolar":
        raise SwepweError("a bi-polar scan must be put on a rectangular grid first. Use `swepwe regrid`.")
    axes = []
    for places in scan.x.mean(axis=0), scan.y.mean(axis=1):
        index = np.arange(places.size)
        axes.append(np.polyval(np.polyfit(index, places, 1), index) if places.size > 1 else places)
    return axes[0], axes[1]


def heights(scan: Scan) -> Array:
    return np.full(scan.x.shape, scan.distance) if scan.z is None else scan.z


def points_of(scan: Scan) -> Array:
    """Where the samples lie, `[3, count]`."""
    return np.stack([scan.x, scan.y, heights(scan)]).reshape(3, -1)


def largest_step(scan: Scan) -> float:
    return max(step_of(axis) for axis in even_axes(scan))


def on_grid(scan: Scan, like: Scan | None = None) -> Scan:
    """The band-limited field on the even grid that has the measured values where they were measured.

    The grid is the scan's own, or that of `like`.
    """
    (x, y), distance = even_axes(like or scan), (like or scan).distance
    offsets = np.stack([scan.x - x, scan.y - y[:, None], heights(scan) - distance])
    if abs(offsets).max() < _ON_GRID * scan.wavelength:
        return scan
    report(
        f"positions lie up to {show_length(abs(offsets).max(), scan.wavelength)} off the grid, "
        "and are used where they are"
    )
    steps = [step_of(axis) or scan.wavelength for axis in (y, x)]
    ky, kx = (2 * np.pi * np.fft.fftfreq(count, step) for count, step in zip(scan.x.shape, steps, strict=True))
    kz = np.sqrt(np.maximum(scan.k**2 - kx**2 - ky[:, None] ** 2, 0))
    terms = taylor_terms(1j * kz, offsets[2].ravel(), 1e-7)
    turns = np.column_stack(
        [
            (scan.y - y[0]).ravel() * 2 * np.pi / (steps[0] * y.size),
            (scan.x - x[0]).ravel() * 2 * np.pi / (steps[1] * x.size),
        ]
    )
    plan = ducc0.nufft.plan(nu2u=False, coord=turns, grid_shape=scan.x.shape, epsilon=1e-9, nthreads=1, fft_order=True)
    series = least_squares(
        lambda waves: np.sum([at * plan.u2nu(forward=False, grid=waves * of) for of, at in terms], axis=0),
        lambda values: np.sum([of.conj() * plan.nu2u(forward=True, points=values * at) for of, at in terms], axis=0),
        scan.E.reshape(2, -1),
        iterations=60,
        tolerance=1e-8,
    )
    columns, rows = np.meshgrid(x, y)
    return replace(scan, x=columns, y=rows, z=None, distance=distance, E=np.fft.ifft2(series, norm="forward"))


def edge_level(scan: Scan) -> float:
    """The highest level on the scan's edge, in dB against its peak."""
    level = power_of(scan.E, axis=0)
    if scan.layout == "bipolar":
        rho = np.hypot(scan.x, scan.y)
        edge = level[rho > rho.max() * (1 - 1e-6)]
    else:
        edge = np.concatenate([level.take([0, -1], axis).ravel() for axis in (0, 1) if level.shape[axis] > 1])
    return float(decibels(edge.max() / (level.max() or 1)))


def check_sampling(scan: Scan) -> None:
    at = f"at {show_frequency(scan.frequency)}"
    if scan.layout != "bipolar" and (step := largest_step(scan)) > 0.501 * scan.wavelength:
        widest = math.degrees(math.asin(scan.wavelength / (2 * step)))
        warn(
            f"{at} the step of {show_length(step, scan.wavelength)} is over λ/2: "
            f"waves beyond θ = {widest:.0f}° are aliased.",
            topic="sampling",
            frequency=scan.frequency,
        )
    if (level := edge_level(scan)) > EDGE_DB:
        warn(
            f"{at} the level at the scan's edge is {level:.1f} dB, above {EDGE_DB} dB: "
            "expect ripple from the truncation.",
            topic="scan edge",
            frequency=scan.frequency,
        )


def noise_radius(scan: Scan, growth: float = NOISE_GROWTH) -> float:
    """The radius at which noise grows by `growth` dB on the way back to z = 0 (Al-Mahdawi, 2.11)."""
    return math.hypot(1, growth * math.log(10) / 20 / (scan.k * scan.distance)) if scan.distance > 0 else math.inf


def sampled_radius(scan: Scan) -> float:
    """The radius past which the steps cannot tell one wave from another."""
    return round(scan.wavelength / (2 * largest_step(scan)), 6)


def valid_angle(scan: Scan) -> float | None:
    """The θ in degrees within which every ray from the antenna, taken to face the scan's centre, crosses the scan."""
    if scan.antenna_size is None or scan.distance <= 0:
        return None
    widths = [np.ptp(scan.x), np.ptp(scan.y)]
    width = max(widths) if scan.layout == "line" else min(widths)
    return math.degrees(math.atan(max(width - scan.antenna_size, 0) / (2 * scan.distance)))
