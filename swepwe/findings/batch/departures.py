"""Measures of how one unit differs from a consensus, as powers against the consensus's own."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from swepwe.base.messages import SwepweError
from swepwe.base.polarisation import to_ludwig3
from swepwe.base.units import Array, power_of
from swepwe.findings.batch.consensus import fitted_factor, has_phase, samples_of
from swepwe.findings.batch.spots import Spot, Spots
from swepwe.findings.comparison import same_grid
from swepwe.model.field import Field
from swepwe.model.modes import Modes, resized
from swepwe.spherical.far_field import far_field_of_modes

_MOST_IMAGES = 4  # planes, windows or ports


@dataclass(frozen=True)
class Departures:
    gains: tuple[complex, ...]
    by_frequency: Array
    asymmetry: float
    variation: float
    interpolated: bool
    spot: Spot


class _CrossPolar:
    """The cross-polar field that a symmetric antenna cannot have.

    With mirror planes x = 0 and y = 0, the cross-polar field is odd in both x and y. The rest is asymmetry.
    """

    def __init__(self, consensus: Any) -> None:
        self.consensus = consensus
        self.weight: Array | float = 1.0
        if isinstance(consensus, Field):
            x, y = np.meshgrid(consensus.x / consensus.wavelength, consensus.y / consensus.wavelength)
        else:
            if isinstance(consensus, Modes):
                # Ludwig's third definition has no meaning behind the antenna.
                rings = min(consensus.n_max // 2 + 4, 90)
                axes = (np.arange(rings) + 0.5) * 90 / rings, np.arange(4 * rings) * 90 / rings
                self.theta, self.phi = np.meshgrid(*axes, indexing="ij")
                self.weight = np.sqrt(np.sin(np.radians(self.theta)))
            else:
                self.theta, self.phi = consensus.theta, consensus.phi
                self.weight = 1.0 * (np.cos(np.radians(self.theta)) > -1e-9)
            chord = np.sin(np.radians((self.theta + 180) % 360 - 180) / 2)
            x, y = chord * np.cos(np.radians(self.phi)), chord * np.sin(np.radians(self.phi))
        self.images, self.mirrored = _mirror_images(x.ravel(), y.ravel())
        linear = self._linear(samples_of(consensus, consensus))
        self.power = float(power_of(linear))
        self.polarisation = np.linalg.eigh(linear @ linear.conj().T)[1][:, 0]  # the weakest

    def _linear(self, values: Array) -> Array:
        if isinstance(self.consensus, Field):
            return values[:2].reshape(2, -1)
        if isinstance(self.consensus, Modes):
            values = far_field_of_modes(Modes(values, **self.consensus.identity), self.theta, self.phi)
        return (self.weight * to_ludwig3(values, self.phi)).reshape(2, -1)

    def asymmetry(self, residual: Array) -> float:
        cross = self.polarisation.conj() @ self._linear(residual)
        if has_phase(self.consensus):
            in_x, in_y, in_both = cross[self.images]
            symmetric = (cross - in_x - in_y + in_both) / 4
        else:
            symmetric = (cross + cross[self.images].sum(axis=0)) / 4
        return float(power_of(cross - self.mirrored * symmetric) / self.power) if self.power else 0.0


def _mirror_images(x: Array, y: Array) -> tuple[Array, Array]:
    """The indices of each point's images in x, in y and in both, and which points have all three."""

    def keys(u: Array, v: Array) -> Array:
        return np.round(u, 5) + 1j * np.round(v, 5)

    own, wanted = keys(x, y), np.stack([keys(-x, y), keys(x, -y), keys(-x, -y)])
    order = np.argsort(own)
    images = order[np.minimum(np.searchsorted(own[order], wanted), own.size - 1)]
    return images, (own[images] == wanted).all(axis=0)


class Yardstick:
    """A consensus, with all that is the same for every unit worked out once."""

    def __init__(self, consensus: Sequence[Any], sample: Sequence[Sequence[Any]] = ()) -> None:
        """Local faults are looked for only if there is a `sample` of units, which shows their usual scatter."""
        self.consensus = consensus
        self.values = [samples_of(data, data) for data in consensus]
        counting = [index for index, data in enumerate(consensus) if has_phase(data)] or range(len(consensus))
        self.cross = {index: _CrossPolar(consensus[index]) for index in counting}
        at: dict[float, list[int]] = defaultdict(list)
        for index in counting:
            at[consensus[index].frequency].append(index)
        self.frequencies = sorted(at)
        self.at_frequency = [at[frequency] for frequency in self.frequencies]
        # A sweep is one plane, window or port through the band, with the phases that line its sets up.
        self.sweeps = []
        for indices in zip(*self.at_frequency, strict=False):
            first = indices[0]
            try:
                rows = [self._carried(self.values[index], index, first) for index in indices]
                factors = [fitted_factor(row, self.values[first]) for row in rows]
            except SwepweError:
                continue  # patterns whose directions change with frequency
            sizes = np.sqrt([power_of(row) for row in rows])
            self.sweeps.append((indices, np.exp(1j * np.angle(factors)) / sizes))
        # A local fault is there at every frequency, so the highest, which resolves most, serves for all.
        self.spots = {}
        for index in self.at_frequency[-1][:_MOST_IMAGES] if sample else ():
            with suppress(SwepweError):  # a few cuts give no image
                self.spots[index] = Spots(consensus[index], self._residuals(sample, index))

    def _residuals(self, units: Sequence[Sequence[Any]], index: int) -> Iterator[Array]:
        for sets in units:
            with suppress(SwepweError):  # it is reported when its turn comes to be judged
                values = samples_of(sets[index], self.consensus[index])
                yield np.nan_to_num(fitted_factor(values, self.values[index]) * values - self.values[index])

    def _carried(self, values: Array, source: int, target: int) -> Array:
        """From the samples of one set to those of another; a grid that scales with the wavelength stays."""
        old, new = self.consensus[source], self.consensus[target]
        if values.shape == self.values[target].shape:
            return values
        if isinstance(old, Modes):
            return resized(values, new.n_max, new.m_max)
        data = replace(old, E=values, phase_valid=True) if isinstance(old, Field) else replace(old, E=values)
        return np.nan_to_num(samples_of(data, new))

    def measure(self, sets: Sequence[Any]) -> Departures:
        """The sets are in the order of the consensus."""
        gains, residuals, powers = [], {}, {}
        for index, (data, like, reference) in enumerate(zip(sets, self.consensus, self.values, strict=True)):
            values = samples_of(data, like)
            factor = fitted_factor(values, reference)
            gains.append(1 / factor)
            if index not in self.cross:
                continue
            residual, total = factor * values - reference, power_of(reference)
            if (missing := np.isnan(residual)).any():
                if power_of(reference[missing]) > total / 2:
                    raise SwepweError("its grid misses most of the others' field. Give all the same --size.")
                residual[missing] = 0
            beyond = max(2 * data.power - power_of(values), 0) if isinstance(data, Modes) else 0
            residuals[index], powers[index] = residual, (power_of(residual) + abs(factor) ** 2 * beyond) / total
        variations = []
        for indices, scales in self.sweeps:
            rows = np.stack(
                [scale * self._carried(residuals[i], i, indices[0]) for i, scale in zip(indices, scales, strict=True)]
            )
            variations.append(power_of(rows - rows.mean(axis=0)) / len(rows))
        interpolated = any(
            isinstance(a, Field) and not same_grid(a, b) for a, b in zip(sets, self.consensus, strict=True)
        )
        spots = [spots.strongest(residuals[index], interpolated) for index, spots in self.spots.items()]
        return Departures(
            tuple(gains),
            np.array([np.mean([powers[index] for index in indices]) for indices in self.at_frequency]),
            float(np.mean([cross.asymmetry(residuals[index]) for index, cross in self.cross.items()])),
            float(np.mean(variations or [0])),
            interpolated,
            max(spots, key=lambda spot: spot.height, default=Spot(0.0, np.zeros(3), False)),
        )
