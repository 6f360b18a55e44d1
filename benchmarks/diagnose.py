"""From a file to its page."""

from dataclasses import replace
from pathlib import Path

import swepwe
from benchmarks.measure import ROOT, START, shell, show, show_over
from validation.full_wave import reference_folder


def run(folder: Path) -> None:
    if data := reference_folder():
        line = f"swepwe diagnose {data}/dialects/NFSscan_az360el180.txt.gz -o a.html"
        show_over("the measured horn, over start", line, START, folder, at_most=25)
        show("its page, MB", (folder / "a.html").stat().st_size / 1e6, at_most=10)
    else:
        print("  The measured horn is skipped: SWEPWE_REFERENCE_DATA is not set.")

    (horn,) = swepwe.load(ROOT / "data/horn.sph")
    swepwe.write(folder / "band.h5", [replace(horn, frequency=3e9 + 1e7 * step) for step in range(100)])
    cost = shell("swepwe diagnose band.h5 --reference band.h5 -o band.html", folder)
    size = (folder / "band.html").stat().st_size / 1e6
    show("the page of 100 frequencies with a reference, MB", size, at_most=10, detail=f"{cost.seconds:.0f} s")
