"""All that one simulated measurement needs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from swepwe.model.dipoles import Dipoles
from swepwe.model.messages import Progress, SwepweError
from swepwe.model.modes import Modes
from swepwe.model.settings import Settings
from swepwe.model.units import Array
from swepwe.scanning.probes import built_in_probe
from swepwe.simulation.errors import noisy_samples, receiver_errors


class Files:
    """Opens what a configuration names. This one knows only built-in probes, and tables given in place."""

    def probe(self, name: str, frequency: float) -> Modes:
        return built_in_probe(name, frequency)

    def settings(self, value: Any) -> Settings:
        if not isinstance(value, dict):
            raise SwepweError("give it as a table: only the command line can open another file.")
        return Settings(value)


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

    def as_measured(self, values: Array) -> Array:
        """Samples `[polarisation, ...]` with the errors of a receiver."""
        errors = self.errors
        errors.allow("seed", "noise", "amplitude_noise", "phase_noise", "amplitude_drift", "phase_drift")
        values = receiver_errors(
            values,
            self.rng,
            amplitude_noise=errors.level("amplitude_noise", -np.inf),
            phase_noise=errors.angle("phase_noise", 0),
            amplitude_drift=errors.level("amplitude_drift", 0),
            phase_drift=errors.angle("phase_drift", 0),
        )
        return noisy_samples(values, errors.level("noise"), self.rng) if "noise" in errors else values
