"""Timing, peak memory, and the lines that benchmarks print."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

ROOT = Path(__file__).parent.parent.absolute()
START = "python -c 'import numpy, h5py'"  # which no command can avoid

# A child starts with its parent's peak, so a small process of its own must do the measuring.
_MEASURE = (
    "import resource, subprocess, sys, time; start = time.perf_counter(); "
    "subprocess.run(['bash', '-o', 'pipefail', '-c', sys.argv[1]], check=True, stdout=subprocess.DEVNULL); "
    "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


class Cost(NamedTuple):
    seconds: float
    gigabytes: float  # of the largest process


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The best of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def shell(line: str, folder: Path, repeats: int = 1) -> Cost:
    costs = []
    for _ in range(repeats):
        result = subprocess.run([sys.executable, "-c", _MEASURE, line], cwd=folder, capture_output=True, text=True)
        if result.returncode:
            raise RuntimeError(f"{line}\n{result.stderr}")
        elapsed, peak = map(float, result.stdout.split())
        costs.append(Cost(elapsed, peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)))
    return min(costs)


def fft_seconds() -> float:
    """One 1024 × 1024 complex FFT in NumPy."""
    values = np.ones((1024, 1024), complex)
    return seconds(lambda: np.fft.fft2(values), 9)


def show(
    what: str, value: float, *, at_most: float | None = None, at_least: float | None = None, detail: str = ""
) -> None:
    target = ""
    if at_most is not None:
        target = f"at most {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    if at_least is not None:
        target = f"at least {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    print(f"  {what:<74}{value:>9.4g}  {target:<22}{detail}", flush=True)


def show_over(what: str, line: str, base: str, folder: Path, *, at_most: float, repeats: int = 7) -> Cost:
    """Show one line's best time over another's. They take turns, since a machine's speed drifts."""
    ours, theirs = zip(*((shell(line, folder), shell(base, folder)) for _ in range(repeats)), strict=True)
    best: Cost = min(ours)
    show(what, best.seconds / min(theirs).seconds, at_most=at_most, detail=f"{best.seconds:.2f} s")
    return best
