"""Source reconstruction, from a measurement to the field and its error."""

from pathlib import Path

import numpy as np

import swepwe
from benchmarks.measure import START, show, show_over
from swepwe.simulation.antennas import horn
from swepwe.simulation.errors import noisy_modes
from swepwe.spherical.dipoles import dipole_modes
from validation.full_wave import measured, reference_antenna, reference_folder


def run(folder: Path) -> None:
    if data := reference_folder():
        swepwe.write(folder / "horn.h5", measured(reference_antenna(data, "horn"), "noise"))
        show_over("NEC's horn, over start", "swepwe aperture horn.h5 -o field.h5", START, folder, at_most=12)
    else:
        print("  NEC's horn is skipped: SWEPWE_REFERENCE_DATA is not set.")

    antenna = horn(12e9, width=0.66, height=0.66, flare=10, step=0.012)
    swepwe.write(folder / "large.h5", noisy_modes(dipole_modes(antenna, 135), -80, np.random.default_rng(0)))
    line = "swepwe aperture large.h5 -o field.h5"
    pipe = "swepwe truncate large.h5 | swepwe spectrum | swepwe aperture --z 6mm -o field.h5"
    direct = show_over("N = 135, over truncate | spectrum | aperture", line, pipe, folder, at_most=4)
    show("its memory, GB", direct.gigabytes, at_most=2)
