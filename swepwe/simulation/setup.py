"""All that one simulated measurement needs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from swepwe.model.dipoles import Dipoles
from swepwe.model.messages import Progress
from swepwe.model.modes import Modes
from swepwe.model.settings import Settings
from swepwe.model.units import Array
from swepwe.simulation.errors import noisy_samples, receiver_errors

OpenProbe = Callable[[str, float], Modes]
"""From a probe's name and a frequency to its modes."""


@dataclass(frozen=True)
class Setup:
    antenna: Dipoles
    output: Settings
    errors: Settings
    rng: np.random.Generator
    open_probe: OpenProbe
    progress: Progress | None

    def probe(self) -> Modes | None:
        return self.output.get("probe", lambda name: self.open_probe(str(name), self.antenna.frequency), None)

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
