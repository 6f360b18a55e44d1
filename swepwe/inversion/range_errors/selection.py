"""Which errors of the range the data show, and how large they are.

An error shows only in what no antenna in the box could radiate. Whitening by the fit's covariance keeps that part, and
leaves ordinary least squares, with a column for each error.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from swepwe.base.units import Array, power_of
from swepwe.inversion.antenna import Radiator
from swepwe.inversion.range_errors.marks import Mark

SETTLED = 1e-5
"""Of the power: a correction that would change less is not made."""

QUIETEST = 1e-6
"""Of the power: the least noise that is assumed while errors are sought."""

INFLATION = 30.0
"""Of the currents' variance while errors are sought, so that none is drawn from how the pattern is shaped."""

# A mark must lower χ² by this much, which noise does less than once in 10¹⁰, and also by this share of all that is left
# beyond white noise. That may be one smooth error of another kind, with which any mark has something in common.
_SIGNIFICANT, _SHARE = 50.0, 0.3
_CLEANEST = 0.1  # of the noise that the whitening assumes: simulated data may have none
_PRIOR = 0.5  # the size of an error that the data cannot show
_VISIBLE = 0.05  # a drift or an imbalance of 3° must be found, for the data to show that there is none


class Found(NamedTuple):
    mark: Mark
    size: complex


@dataclass
class RangeErrors:
    """Those that were removed, and the names of the marks that would have shown if they had been there."""

    found: dict[str, Found] = field(default_factory=dict)
    strays: list[Radiator] = field(default_factory=list)
    visible: set[str] = field(default_factory=set)
    hidden: set[str] = field(default_factory=set)
    jitter: float = 0.0  # radians RMS, if what is left grows with the signal

    @property
    def marks(self) -> list[Mark]:
        return [mark for mark, _ in self.found.values()]

    @property
    def notable(self) -> list[Found]:
        """Without the shifts of joined files that came out as nothing."""
        return [each for each in self.found.values() if abs(each.size) >= each.mark.least]

    def add(self, found: Sequence[Found]) -> None:
        for mark, size in found:
            known = self.found.get(mark.name)
            self.found[mark.name] = Found(mark, size + (known.size if known else 0))


def needed_gain(left: Array, significant: float, share: float, *, has_noise: bool) -> float:
    """Of χ², if `left` is left of the whitened data. Unless they have been filtered, their median shows the noise."""
    powers = abs(left) ** 2
    white = float(np.median(powers)) / np.log(2) * has_noise
    return significant * max(float(powers.mean()), _CLEANEST) + share * max(powers.sum() - white * left.size, 0)


def select(
    marks: Sequence[Mark], columns: Array, data: Array, known: Collection[str], *, has_noise: bool
) -> tuple[list[Found], set[str]]:
    """The errors that are there, and the names of the marks that would show at a size that matters.

    `columns[value, mark]` and `data` are whitened. The marks that are `known` by name are fitted in any case.
    """
    owners = np.array([index for index, mark in enumerate(marks) for _ in range(1 + (mark.gain is not None))], int)
    turns = np.where(np.diff(owners, prepend=-1) == 0, 1j, 1)
    normal = ((columns.conj().T @ columns)[np.ix_(owners, owners)] * np.outer(turns.conj(), turns)).real
    normal += np.eye(owners.size) / (2 * _PRIOR**2)
    pull, total = ((columns.conj().T @ data)[owners] * turns.conj()).real, float(power_of(data))

    def solved(chosen: Collection[int]) -> tuple[float, Array]:
        rows, sizes = np.isin(owners, list(chosen)), np.zeros(len(marks), complex)
        parts = np.linalg.solve(normal[np.ix_(rows, rows)], pull[rows])
        np.add.at(sizes, owners[rows], parts * turns[rows])
        return total - float(parts @ pull[rows]), sizes

    def needed(sizes: Array) -> float:
        return needed_gain(data - columns @ sizes, _SIGNIFICANT, _SHARE, has_noise=has_noise)

    forced = {index for index, mark in enumerate(marks) if mark.name in known}
    strengths = power_of(columns, axis=0) * _VISIBLE**2
    # A mark that hardly shows could only be found at a huge size, and then by chance.
    noise = max(solved(range(len(marks)))[0] / data.size, _CLEANEST)
    chosen, showing = set(forced), set(np.flatnonzero(strengths > _SIGNIFICANT * noise / 4).tolist())
    while rivals := [(solved(chosen | {index})[0], index) for index in showing - chosen]:
        if solved(chosen)[0] - min(rivals)[0] < _SIGNIFICANT * max(min(rivals)[0] / data.size, _CLEANEST):
            break
        chosen.add(min(rivals)[1])
    while chosen - forced:
        left, sizes = solved(chosen)
        gains = {index: solved(chosen - {index})[0] - left for index in chosen - forced}
        least = needed(sizes)
        weak = [
            index
            for index, gain in gains.items()
            if min(gain, 16 * strengths[index]) < least or abs(sizes[index]) < marks[index].least
        ]
        if not weak:
            break
        chosen.remove(min(weak, key=lambda index: gains[index]))
    sizes = solved(chosen)[1]
    least = needed(sizes)
    visible = {mark.name for mark, strength in zip(marks, strengths, strict=True) if strength > 2 * least}
    found = [Found(marks[index], complex(sizes[index])) for index in sorted(chosen)]
    return found, visible


def without(values: Array, found: Sequence[Found]) -> Array:
    """The readings with the errors taken out, but for shifts, which the probe's places take."""
    gains = np.zeros(values.shape, complex)
    for mark, size in found:
        if mark.gain is not None:
            gains += size * mark.gain
        elif mark.shift is None:
            values = values - size * mark.change
    return values * np.exp(-gains)


def jitter_of(field: Array, residual: Array) -> float:
    """In radians: the random error of position, or of phase, if most of the residual grows with the signal."""
    level, left = abs(field) ** 2, abs(residual) ** 2
    bright = level > np.quantile(level, 0.75)
    if not bright.any():
        return 0.0
    slope = (left[bright].mean() - left[~bright].mean()) / (level[bright].mean() - level[~bright].mean())
    return float(np.sqrt(slope)) if slope * level.mean() > 0.6 * left.mean() else 0.0
