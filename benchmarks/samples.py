"""An antenna of 10 λ from readings at scattered poses."""

from pathlib import Path

import swepwe
from benchmarks.measure import START, shell, show
from swepwe.base.units import C0, decibels, power_of

_ANTENNA = {
    "model": "horn",
    "width": 10,
    "height": 10,
    "flare": 30,
    "te20": 0.2,
    "step": 0.4,
    "position": [0.4, -0.3, 0],
}
_PLANE = {"z": 1, "size": 14, "step": 0.25}


def run(folder: Path) -> None:
    (truth,) = swepwe.simulate({"frequency": C0, "antenna": _ANTENNA, "output": {"kind": "field", **_PLANE}})
    costs, line = [], "swepwe aperture samples.h5 --z 1 --size 14 --step 0.25 --centre 0 0 -o field.h5"
    for count in 20_000, 200_000:
        output = {"kind": "samples", "count": count // 2, "distance": [15, 20], "max_theta": 100}
        config = {"frequency": C0, "antenna": _ANTENNA, "output": output, "errors": {"noise": "-60dB"}}
        swepwe.write(folder / "samples.h5", swepwe.simulate(config))
        costs.append(shell(line, folder))
        error = power_of(swepwe.read(folder / "field.h5").sets[0].E - truth.E) / power_of(truth.E)
        show(f"{count:,} readings: error of E at λ, dB", float(decibels(error)), at_most=-24)
    few, many = costs
    start = shell(START, folder, 5).seconds
    show("20,000 readings, over the start of Python", few.seconds / start, at_most=100, detail=f"{few.seconds:.1f} s")
    show("its memory, GB", few.gigabytes, at_most=2)
    show("ten times as many, over that", many.seconds / few.seconds, at_most=12, detail=f"{many.gigabytes:.2f} GB")
