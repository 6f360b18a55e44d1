"""From a reflector's measurement to its surface."""

from dataclasses import replace
from pathlib import Path

import swepwe
from benchmarks.measure import START, shell, show_over
from swepwe.base.messages import quietly
from validation.full_wave import reference_folder


def run(folder: Path) -> None:
    shell("swepwe simulate dented-reflector | swepwe truncate | swepwe spectrum -o dented.h5", folder)
    line = "swepwe surface dented.h5 --focal-length 39cm -o surface.h5"
    show_over("the dented reflector's spectrum, over start", line, START, folder, at_most=5)
    if not (data := reference_folder()):
        print("  The telescope is skipped: SWEPWE_REFERENCE_DATA is not set.")
        return
    with quietly():
        (beam_map,) = swepwe.load(data / "holography/dish_1392MHz.csv.gz")
    swepwe.write(folder / "low.h5", beam_map)
    swepwe.write(folder / "high.h5", replace(beam_map, frequency=100 * beam_map.frequency))
    line = "swepwe load {} | swepwe surface --focal-length 9 -o surface.h5"
    whole, low, high = map(line.format, ((data / "holography/dish_1392MHz.csv.gz").absolute(), "low.h5", "high.h5"))
    show_over("the telescope's map, from its file, over start", whole, START, folder, at_most=15)
    show_over("the same at 100 times the frequency, over that", high, low, folder, at_most=1.2)
