"""All that one simulated measurement needs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from swepwe.base.messages import Progress, SwepweError
from swepwe.base.settings import Settings
from swepwe.base.units import Array
from swepwe.model.dipoles import Dipoles
from swepwe.model.modes import Modes
from swepwe.model.samples import Samples
from swepwe.scanning.probes import built_in_probe
from swepwe.simulation.errors import noisy_samples, receiver_errors
from swepwe.simulation.ranges import as_printed, unbalanced

# The keys of [errors] for samples on any surface.
SAMPLE_ERRORS = (
    *("seed", "noise", "amplitude_noise", "phase_noise", "amplitude_drift", "phase_drift", "drift_along"),
    *("imbalance", "wall", "mast", "decimals"),
)
CUTS = ("cut", "cut_margin")


class Files:
    """Opens what a configuration names. This one knows only built-in probes, and tables given in place."""

    def probe(self, name: str, frequency: float) -> Modes:
        return built_in_probe(name, frequency)

    def settings(self, value: Any) -> Settings:
        if not isinstance(value, dict):
            raise SwepweError("give it as a table: only the command line can open another file.")
        return Settings(value)

    def poses(self, value: Any, frequency: float) -> Samples:
        if not isinstance(value, Samples):
            raise SwepweError(
                "give it as Samples, such as `load` returns: only the command line can open another file."
            )
        return value


@dataclass(frozen=True)
class Setup:
    antenna: Dipoles
    output: Settings
    errors: Settings
    rng: np.random.Generator
    files: Files
    progress: Progress | None

    def probe(self) -> Modes | None:
        return self.output.get("probe", lambda name: self.files.probe(str(name), self.antenna.frequency), None)

    def as_measured(self, values: Array, axes: tuple[str, ...] = ()) -> Array:
        """Samples `[polarisation, ...]` with the errors of a receiver. `axes` names those of a grid."""
        errors = self.errors
        values = receiver_errors(
            values,
            self.rng,
            amplitude_noise=errors.level("amplitude_noise", -np.inf),
            phase_noise=errors.angle("phase_noise", 0),
            amplitude_drift=errors.level("amplitude_drift", 0),
            phase_drift=errors.angle("phase_drift", 0),
            by_columns=bool(axes) and errors.choice("drift_along", axes, axes[1]) == axes[0],
        )
        if "imbalance" in errors:
            values = unbalanced(values, errors.phasor("imbalance"))
        return noisy_samples(values, errors.level("noise"), self.rng) if "noise" in errors else values

    def as_written(self, values: Array) -> Array:
        """With the decimals that the range's software prints."""
        if "decimals" not in self.errors:
            return values
        return as_printed(values, min(self.errors.whole("decimals"), np.finfo(float).precision))
