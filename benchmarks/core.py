"""From modes to the aperture field, at N = 135 onto 513 × 513 points."""

from pathlib import Path

import ducc0
import numpy as np

import swepwe
from benchmarks.measure import START, fft_seconds, seconds, show, show_over
from swepwe.base.units import Z0, Array
from swepwe.planewave.from_modes import spectrum_of_modes
from swepwe.simulation.antennas import horn
from swepwe.simulation.errors import noisy_modes
from swepwe.spherical.dipoles import dipole_modes
from swepwe.spherical.harmonics import far_field_at
from swepwe.spherical.legendre import hansen_sign, real_shells

SIZE, STEP = 1.28, 0.0025  # metres: 51 λ in steps of λ/10


def direct_sum(q: Array, alpha: Array, beta: Array) -> Array:
    """Cappellin's (2.48) at each point, vectorised over the points and the orders."""
    n_max = q.shape[2] - 1
    orders = np.arange(-n_max, n_max + 1)
    turn = hansen_sign(orders)[:, None] * np.exp(1j * np.outer(orders, beta))
    total = np.zeros((2, alpha.size), complex)
    for n, over_sin, derivative in real_shells(n_max, n_max, alpha):
        rows = slice(n_max - n, n_max + n + 1)
        m = orders[rows]
        with_mp = (q[:, rows, n] * m) @ (over_sin[abs(m)] * turn[rows])
        with_dp = q[:, rows, n] @ (derivative[abs(m)] * turn[rows])
        factor = (-1j) ** n * np.sqrt(Z0 / (2 * np.pi * n * (n + 1)))
        total += factor * np.stack([1j * (with_mp[0] + with_dp[1]), -(with_dp[0] + with_mp[1])])
    return total


def large_horn() -> swepwe.Modes:
    antenna = horn(12e9, width=0.66, height=0.66, flare=10, step=0.012)
    return noisy_modes(dipole_modes(antenna, 179), -80, np.random.default_rng(0))


def run(folder: Path) -> None:
    measured = large_horn()
    modes = swepwe.truncate(measured, 135)

    ours = seconds(lambda: swepwe.aperture(spectrum_of_modes(modes), 0.005, size=SIZE, step=STEP))
    show(
        "spectrum + aperture over six 1024² FFTs (NumPy)", ours / (6 * fft_seconds()), at_most=5, detail=f"{ours:.3f} s"
    )
    grid = np.ones((1024, 1024), complex)
    theirs = 6 * seconds(lambda: ducc0.fft.c2c(grid, nthreads=0), 15)
    show("the same over six 1024² FFTs (ducc0, all cores)", ours / theirs, at_most=2.5)

    alpha, beta = np.random.default_rng(0).uniform(0, 1.5, (2, 1000))
    np.testing.assert_allclose(direct_sum(modes.q, alpha, beta), 1j * far_field_at(modes.q, alpha, beta), atol=1e-8)
    direct = seconds(lambda: direct_sum(modes.q, alpha, beta), 3) * 513**2 / alpha.size
    show("summing (2.48) at 513² points over ours; scaled up from 1000 points", direct / ours, at_least=100)

    swepwe.export(folder / "a.sph", [measured])
    steps = [
        "load-q a.sph",
        "rotate --about y --angle 26.5",
        "truncate",
        "spectrum",
        f"aperture --z 5mm --size {SIZE} --step {STEP} -o a.h5",
    ]
    pipe = " | ".join(f"swepwe {step}" for step in steps)
    show_over("five steps in a pipe, from N = 179, over start", pipe, START, folder, at_most=15)
