"""The simulated radiometer of configs/smos.toml: 138 patterns at three frequencies, with three windows."""

import shutil
from pathlib import Path

from benchmarks.measure import ROOT, shell, show

_PIPES = 3
_FEW = 14


def _campaign(folder: Path, name: str, inputs: str) -> str:
    steps = (ROOT / "configs/smos-campaign.toml").read_text(encoding="utf-8").partition("[[step]]")
    (folder / f"{name}.toml").write_text(
        f'inputs = "{inputs}/*.h5"\noutput = "{name}"\n{"".join(steps[1:])}', encoding="utf-8"
    )
    return f"swepwe run {name}.toml"


def run(folder: Path) -> None:
    shell(f"swepwe simulate '{ROOT}/configs/smos.toml' -o units", folder)
    units = sorted((folder / "units").glob("*.h5"))
    one = shell(f"OMP_NUM_THREADS=1 {_campaign(folder, 'one', 'units')} --jobs 1", folder).seconds
    line = f"{_campaign(folder, 'two', 'units')} --jobs 2"
    two = shell(line, folder)
    show("one job on one thread over two jobs", one / two.seconds, at_least=1.6, detail=f"{two.seconds:.1f} s")
    rerun = shell(line, folder, 3).seconds
    show("a rerun with nothing changed, % of the first", 100 * rerun / two.seconds, at_most=5)

    report = shell("swepwe report two.toml -o two.html", folder)
    options = "--z -5mm --size 6wl --step 0.1wl --window none,hanning,cda"
    rest = f"swepwe spectrum --radius visible | swepwe aperture {options} | swepwe plot -o a.png"
    pipes = (
        sum(shell(f"swepwe truncate {unit} | {rest}", folder).seconds for unit in units[:_PIPES]) * len(units) / _PIPES
    )
    whole = two.seconds + report.seconds
    show(
        f"campaign and report over a pipe a file; scaled up from {_PIPES} pipes",
        whole / pipes,
        at_most=0.25,
        detail=f"{whole:.1f} s",
    )

    (folder / "some").mkdir()
    for unit in units[:_FEW]:
        shutil.copy(unit, folder / "some")
    few = shell(f"{_campaign(folder, 'few', 'some')} --jobs 2 && swepwe report few.toml -o few.html", folder)
    peak = max(two.gigabytes, report.gigabytes)
    show(
        f"peak memory for {len(units)} patterns over that for {_FEW}",
        peak / few.gigabytes,
        at_most=2,
        detail=f"{peak:.2f} GB",
    )
