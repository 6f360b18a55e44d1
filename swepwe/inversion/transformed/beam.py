"""An antenna as a beam map shows it. So narrow a bundle of waves says little of depth, so it is placed at z = 0."""

import numpy as np

from swepwe.base.units import Array, power_of
from swepwe.inversion.antenna import LEAST_ERROR_DB, Estimate, Location
from swepwe.model.pattern import Pattern
from swepwe.planewave.from_beam_map import spectrum_of_beam_map
from swepwe.spherical.beam_map import BeamMap


class BeamAntenna:
    def __init__(self, pattern: Pattern, beam: BeamMap, noise: float | None) -> None:
        self.spectrum = spectrum_of_beam_map(pattern, beam)
        (x, y), radius = beam.outline
        cell = np.pi / (beam.k * beam.resolved_radius)
        radius = max(radius - cell, radius / 2)  # the outline is blurred
        self.location = Location((float(x), float(y), 0.0), radius, 0.0, 0.0)
        # What lies beyond the map is taken to be as strong as its outer part. It spreads over the antenna.
        power = power_of(beam.field, axis=0) * beam.area
        outer = power[np.hypot(beam.u, beam.v) > 0.7 * beam.resolved_radius].sum()
        share = outer / power.sum() + 10 ** ((LEAST_ERROR_DB if noise is None else noise) / 10)
        self._level = np.sqrt(share * power.sum() / (np.pi * radius**2))

    def estimate(self, z: float) -> Estimate:
        def error(x: Array, y: Array, field: Array) -> Array:
            place = self.location
            away = np.hypot(x - place.centre[0], y[:, None] - place.centre[1]) / place.radius
            return self._level / np.maximum(away, 1) ** 2

        return Estimate(self.spectrum, (0.0, 0.0, 0.0), error)
