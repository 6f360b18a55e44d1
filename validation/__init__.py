"""The papers' results, reproduced with swepwe's commands. `python -m validation` runs them all."""

import pkgutil
from importlib import import_module
from pathlib import Path

from validation import cases
from validation.bench import Bench
from validation.table import Row

_FULL_WAVE = (
    "any_positions",
    "printed_antennas",
    "measured_planes",
    "range_errors",
    "coupled_arrays",
    "mounted_batches",
    "real_reflectors",
    "solid_currents",
    "diagnoses",
)


def case_names() -> list[str]:
    """Every module of `validation.cases`. Each has a `TITLE` and a `run(bench)` that returns rows."""
    names = [module.name for module in pkgutil.iter_modules(cases.__path__)]
    return sorted(names, key=lambda name: ((*_FULL_WAVE, name).index(name), name))


def run_case(name: str, folder: Path, *, pictures: bool = True) -> tuple[str, list[Row]]:
    """The title and the rows of one case, whose files go into a folder of its own in `folder`."""
    case = import_module(f"{cases.__name__}.{name}")
    return case.TITLE, list(case.run(Bench(folder / name, pictures=pictures)))
