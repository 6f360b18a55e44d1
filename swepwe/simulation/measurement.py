"""From a configuration to simulated data: an antenna, an `[output]` of some kind, and `[errors]`."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from swepwe.base.geometry import centred_axis
from swepwe.base.messages import Progress, SwepweError, report
from swepwe.base.settings import Settings
from swepwe.base.units import C0
from swepwe.model.base import DataSet
from swepwe.model.dipoles import Dipoles
from swepwe.model.field import Field
from swepwe.model.modes import Modes
from swepwe.simulation.errors import noisy_modes, noisy_samples
from swepwe.simulation.fields import field_on_plane
from swepwe.simulation.models import build_antenna
from swepwe.simulation.plane import sample_plane
from swepwe.simulation.samples import sample_anywhere
from swepwe.simulation.setup import Files, Setup
from swepwe.simulation.sphere import sample_sphere
from swepwe.spherical.dipoles import dipole_modes


def _modes(setup: Setup) -> Modes:
    setup.output.allow("kind", "n", "m")
    setup.errors.allow("seed", "noise")
    modes = dipole_modes(setup.antenna, setup.output.whole("n", None), setup.output.whole("m", None))
    if "n" not in setup.output:
        report(f"N = {modes.n_max}, from the antenna's size (n under [output] overrides)", n=modes.n_max)
    return noisy_modes(modes, setup.errors.level("noise"), setup.rng) if "noise" in setup.errors else modes


def _field(setup: Setup) -> Field:
    setup.output.allow("kind", "z", "size", "step")
    setup.errors.allow("seed", "noise")
    axis = centred_axis(setup.output.length("size"), setup.output.length("step"))
    field = field_on_plane(setup.antenna, axis, axis, setup.output.length("z"), setup.progress)
    if "noise" not in setup.errors:
        return field
    level = setup.errors.level("noise")
    return replace(field, E=noisy_samples(field.E, level, setup.rng), H=noisy_samples(field.H, level, setup.rng))


_OUTPUTS: dict[str, Callable[[Setup], DataSet]] = {
    "modes": _modes,
    "field": _field,
    "pattern": sample_sphere,
    "scan": sample_plane,
    "samples": sample_anywhere,
}


def simulate(
    config: Mapping[str, Any] | Settings,
    *,
    seed: int | None = None,
    files: Files | None = None,
    progress: Progress | None = None,
) -> list[Any]:
    """One set for each frequency. `config` has the layout of the TOML file: see docs/commands.md."""
    settings = config if isinstance(config, Settings) else Settings(config)
    if "batch" in settings:
        raise SwepweError("a [batch] is many files. Make them with `swepwe simulate CONFIG.toml -o FOLDER`.")
    settings.allow("frequency", "label", "antenna", "output", "errors", "batch")
    rng = np.random.default_rng(settings.table("errors").whole("seed", 0) if seed is None else seed)
    sets = []
    for frequency in settings.frequencies():
        here = settings.at(C0 / frequency)
        antenna = replace(build_antenna(here, frequency), label=here.get("label", str, "simulated"))
        sets.append(measure(antenna, settings, rng, files, progress))
    return sets


def measure(
    antenna: Dipoles,
    settings: Settings,
    rng: np.random.Generator,
    files: Files | None = None,
    progress: Progress | None = None,
) -> DataSet:
    """The configuration's `[output]` of this antenna, with its `[errors]`."""
    here = settings.at(antenna.wavelength)
    output = here.table("output")
    sample = _OUTPUTS[output.choice("kind", _OUTPUTS, "modes")]
    return sample(Setup(antenna, output, here.table("errors"), rng, files or Files(), progress))
