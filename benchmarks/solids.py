"""Currents on large boxes, and on the support that `locate` finds."""

from pathlib import Path

import numpy as np

import swepwe
from benchmarks.measure import START, shell, show
from swepwe.base.units import C0, decibels, power_of
from swepwe.simulation.antennas import rectangular_aperture
from swepwe.simulation.errors import noisy_modes
from swepwe.spherical.dipoles import degree_for, dipole_modes


def run(folder: Path) -> None:
    costs, located = [], []
    for width in 10, 20, 32:
        antenna = rectangular_aperture(C0, width - 1, width - 2, taper="cosine").moved(np.array([0.1, 0.3, 0.5]))
        modes = noisy_modes(
            dipole_modes(antenna, degree_for(antenna.k * antenna.reach, 4)), -60, np.random.default_rng(0)
        )
        swepwe.write(folder / "modes.h5", modes)
        costs.append(shell(f"swepwe currents modes.h5 --support box:{width},{width},2 -o solids.h5", folder))
        if width != 20:
            located.append(shell("swepwe currents modes.h5 -o located.h5", folder))
        true = swepwe.far_field(modes, np.arange(0, 181), np.arange(0, 360, 5))
        error = swepwe.far_field(swepwe.read(folder / "solids.h5").sets[0], like=true).E - true.E
        show(
            f"a box of {width} × {width} × 2 λ: error of its far field, dB",
            float(decibels(power_of(error) / power_of(true.E))),
            at_most=-30,
        )
    small, middle, large = costs
    show(
        "10 λ, over the start of Python",
        small.seconds / shell(START, folder, 5).seconds,
        at_most=200,
        detail=f"{small.seconds:.1f} s",
    )
    show("its memory, GB", small.gigabytes, at_most=2)
    show("20 λ, over 10 λ", middle.seconds / small.seconds, at_most=8, detail=f"{middle.gigabytes:.2f} GB")
    for what, (first, last) in ("32 λ, over 10 λ", (small, large)), ("the same with no --support", located):
        show(what, last.seconds / first.seconds, at_most=12, detail=f"{last.seconds:.0f} s, {last.gigabytes:.2f} GB")
