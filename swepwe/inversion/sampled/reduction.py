"""Readings reduced for the currents in a box, and what even currents there leave of them. Lengths are in radians."""

from functools import cached_property

import numpy as np

from swepwe.base.limits import MAX_FIT_ENTRIES, MAX_FIT_VALUES
from swepwe.base.messages import SwepweError
from swepwe.base.units import Array, power_of
from swepwe.inversion.box_fit import COARSEST, BoxCurrents, Reduced, fading_variances
from swepwe.inversion.fit import Posterior
from swepwe.inversion.operators.compression import Compression
from swepwe.inversion.range_errors.selection import INFLATION, QUIETEST
from swepwe.inversion.sampled.readings import Readings
from swepwe.inversion.sampled.search import nearest
from swepwe.inversion.sources.box import LARGE, Lattice, half_surface

_NUDGE = 0.05


class Reduction:
    """For sources `within` a box. `tolerance` is the share of the power that may be lost."""

    def __init__(self, readings: Readings, within: Array, tolerance: float) -> None:
        self._receivers, self.within = readings.receivers[:: len(readings.values) // 20_000 + 1], within
        # The faintest patterns of a large box cost much, and its smooth currents hardly excite them.
        tolerance *= float(np.clip(half_surface(within) / LARGE, 1, 10))
        self.compression = Compression(readings.receivers, readings.orders(within.mean(axis=0)), within, tolerance)
        size, sources = self.compression.size, Lattice.filling(within, COARSEST).size
        if size > MAX_FIT_VALUES or 6 * size * sources > MAX_FIT_ENTRIES:
            shown = " × ".join(f"{side:.3g}" for side in (within[1] - within[0]) / (2 * np.pi))
            raise SwepweError(
                f"the sources fill {shown} λ, and {size:,} of the readings are independent. That is past the limit of "
                f"{MAX_FIT_VALUES:,} readings, or of {MAX_FIT_ENTRIES:,} readings × moments. Check the units and the "
                "frequency. A larger antenna needs a planar or a spherical grid."
            )

    def of(self, values: Array) -> Reduced:
        return Reduced(
            self.compression.reduce(values[:, None])[None],
            lambda lattice: self.compression.matrix(lattice.places)[None],
            lambda moments: moments[0],
            lambda box: nearest(self._receivers, box),
        )


class Leftover:
    """What no currents in the reduction's box could have given: in its numbers, and in all that it drops."""

    def __init__(self, reduction: Reduction, values: Array, box: Array) -> None:
        self._compression, self._values = reduction.compression, values
        self.reduced = reduced = reduction.of(values)
        self._lattice = lattice = Lattice.filling(reduction.within, reduced.pitch_for(reduction.within))
        self.is_large = half_surface(box) > LARGE
        variances = fading_variances(lattice, box) if self.is_large else np.ones(lattice.size)
        self.fit = reduced.fit(lattice, variances, 4 * QUIETEST)
        self._dropped = self._values - self._compression.expand(reduced.data[0])[:, 0]
        spare = self._values.size - self._compression.size
        own = float(power_of(self._dropped)) / spare if spare > 50 else self.fit.noise
        self._noise = max(own, reduced.noise_of(QUIETEST))
        self._wide: Posterior = self.fit.rescaled(INFLATION, max(self._noise, 1e-2 * self.fit.noise))
        unexplained = self.fit.noise**2 * power_of(self.fit.weights)
        self.misfit = float((unexplained + power_of(self._dropped)) / power_of(self._values))
        self.excess = float(max(self.fit.noise - own, 0) / reduced.noise_of(1))
        """The share of the power in errors that vary as slowly as the antenna's field."""
        self.spare = spare + self.fit.noise * float(power_of(self.fit.probes))
        """How many of the readings the currents could not have followed."""
        self.has_noise = spare > self._compression.size

    def currents(self, least_noise: float) -> BoxCurrents:
        """These same currents, which serve for a large antenna: another fit would take as long again."""
        noise = max(self.reduced.noise_of(least_noise), self.fit.noise)
        return BoxCurrents(self.reduced, self._lattice, self.fit.rescaled(1.0, noise))

    def whiten(self, columns: Array) -> Array:
        """From `[reading, column]`, to values that are white with a variance of one, unless the range has erred."""
        numbers = self._compression.reduce(columns)
        dropped = (columns - self._compression.expand(numbers)) / self._noise**0.5
        return np.concatenate([self._wide.whiten(numbers[None])[0], dropped])

    @cached_property
    def residual(self) -> Array:
        return self._dropped + self._compression.expand(self._wide.noise * self._wide.weights[0])[:, 0]

    @cached_property
    def field(self) -> Array:
        """That of the currents, at the readings."""
        return self._compression.expand(self.fit.data[0] - self.fit.noise * self.fit.weights[0])[:, 0]

    @cached_property
    def slopes(self) -> Array:
        """Its change under a shift of the probe, `[reading, 3]`, which is a shift of the currents the other way."""
        places, moments = self._lattice.places, self.fit.moments[0]
        here, *shifted = (self._compression.forward(places - way, moments) for way in _NUDGE * np.eye(4, 3, -1))
        return self._compression.expand(np.concatenate(shifted, axis=1) - here) / _NUDGE

    def joining_gains(self, parts: Array) -> Array:
        """For each part, the factor that makes it likeliest beside the others. The first keeps its own."""
        own = parts[:, None] == np.unique(parts)
        numbers = self._compression.reduce(own * self._values[:, None])
        whitened = self.fit.whiten(numbers[None])[0]
        normal, counts, gains = (
            whitened.conj().T @ whitened,
            np.count_nonzero(numbers, axis=0),
            np.ones(own.shape[1]) + 0j,
        )
        for part in list(range(len(gains))) * 30:
            # The log of the factor counts too, or the likeliest data would be none.
            pull, square = normal[part, part] * gains[part] - normal[part] @ gains, normal[part, part].real
            size = (abs(pull) + np.sqrt(abs(pull) ** 2 + 4 * square * counts[part])) / (2 * square)
            gains[part] = size * np.exp(1j * np.angle(pull))
        return gains / gains[0]
