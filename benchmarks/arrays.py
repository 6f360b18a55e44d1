"""A large array's faults, and the cost of aligning a batch."""

from pathlib import Path

import numpy as np

import swepwe
from benchmarks.measure import START, show, show_over
from swepwe.base.pose import Pose
from swepwe.base.units import C0, Z0
from swepwe.findings.alignment import moved_back
from swepwe.formats.elements import grid_elements
from swepwe.model.dipoles import Dipoles
from swepwe.model.modes import Modes
from swepwe.simulation.errors import noisy_modes
from swepwe.spherical.dipoles import degree_for, dipole_modes


def _array(side: int, rng: np.random.Generator, dead: int | None = None) -> Modes:
    """Huygens sources 0.6 λ apart, whose weights scatter by 2 %."""
    positions = grid_elements(side, side, 0.6, 0.6).positions
    weights = (1 + 0.02 * rng.normal(size=(side**2, 2)).view(complex)) * (np.arange(side**2) != dead)[:, None]
    dipoles = Dipoles(positions, weights * [1, 0, 0], weights * [0, Z0, 0], frequency=C0)
    return noisy_modes(dipole_modes(dipoles, degree_for(dipoles.k * dipoles.reach, 5)), -60, rng)


def run(folder: Path) -> None:
    rng = np.random.default_rng(0)
    swepwe.write(folder / "large.h5", _array(32, rng, dead=333))
    line = "swepwe excitations large.h5 --elements grid:32,32,0.6wl -o weights.csv"
    cost = show_over("32 × 32 elements from modes, over start", line, START, folder, at_most=60, repeats=3)
    statuses = [row.split(",")[9] for row in (folder / "weights.csv").read_text().splitlines()[1:]]
    faults = {index: status for index, status in enumerate(statuses) if status != "ok"}
    assert faults == {333: "dead"}, faults
    show("its memory, GB", cost.gigabytes, at_most=2)

    for number in range(20):
        pose = Pose.of(np.radians(0.5) * rng.normal(size=3), 0.02 * rng.normal(size=3))
        modes = moved_back(_array(8, rng, dead=26 if number == 7 else None), pose)
        swepwe.write(folder / f"u{number}.h5", swepwe.far_field(modes, np.arange(0, 181, 4), np.arange(0, 360, 4)))
    line = "swepwe rank u*.h5"
    show_over("ranking 20 arrays, over that with --no-align", line, f"{line} --no-align", folder, at_most=3, repeats=3)
