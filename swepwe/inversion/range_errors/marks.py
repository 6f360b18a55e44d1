"""What each error of a receiver or a positioner would do to the readings, for a size of one."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from swepwe.base.units import Array, decibels, power_of

DRIFT, STEP, IMBALANCE = "drift", "level step", "channel imbalance"
BACKLASH, POSITIONER, JOIN = "backlash", "positioner", "join"

# Smaller errors spoil the field by less than the -45 dB that is always allowed for.
_LEAST = {DRIFT: 0.012, STEP: 0.01, IMBALANCE: 0.007}
_EDGE = 0.03  # of the readings
_WORTH_REFINING = 0.03  # the share of χ² that a step near the true one explains at least


class Mark(NamedTuple):
    """`change[reading]` is that of the readings. It may come from a log `gain`, or from a `shift` of the probe.

    The size of a gain is complex, and the others are real. `describe` puts a size into words.
    """

    kind: str
    name: str
    change: Array
    describe: Callable[[complex], str]
    least: float = 0.0
    gain: Array | None = None
    shift: Array | None = None  # [reading, 3], in radians


def show_gain(size: complex) -> str:
    return f"{abs(decibels(np.exp(2 * size.real))):.2f} dB and {abs(np.degrees(size.imag)):.1f}°"


def gain_mark(kind: str, name: str, field: Array, gain: Array, text: str, weights: Array | None = None) -> Mark:
    """`gain` is zero where the receiver is taken to be right: at the start, and in the first channel.

    Its mean only scales the antenna, and is left out of the change. `text` has {} for the size.
    """
    change = field * (gain - np.average(gain, weights=weights))
    return Mark(kind, name, change, lambda size: text.format(show_gain(size)), _LEAST.get(kind, 0), gain)


def receiver_marks(
    field: Array, times: Mapping[str, Array], second: Array | None, weights: Array | None = None
) -> Iterator[Mark]:
    """`times` run from 0 to 1 in each order in which the readings may have been taken. `second` marks that channel."""
    for number, (order, time) in enumerate(times.items()):
        yield gain_mark(DRIFT, f"drift {order}", field, time, f"a drift of {{}} {order}", weights)
        if not number:
            text = f"a drift that is {{}} off a straight line, halfway {order}"
            yield gain_mark(DRIFT, f"bend {order}", field, 4 * time * (1 - time), text, weights)
    if second is not None:
        text = "an imbalance of {} between the two polarisation channels"
        yield gain_mark(IMBALANCE, "imbalance", field, second.astype(float), text, weights)


class Evidence(NamedTuple):
    """What the fit leaves: a `residual` of the readings, and whitened `data`. `whiten` takes `[reading, column]`."""

    residual: Array
    data: Array
    whiten: Callable[[Array], Array]


def step_marks(
    field: Array,
    left: Evidence,
    times: Mapping[str, Array],
    where: Callable[[int], str],
    known: Iterable[Mark],
    weights: Array | None = None,
) -> Iterator[Mark]:
    """The steps that are `known`, and in each order the one that explains most. `where` names a reading's place."""
    for mark in known:
        if mark.kind == STEP and mark.gain is not None:
            yield mark._replace(change=field * (mark.gain - np.average(mark.gain, weights=weights)))
    for order, time in times.items():
        instants, index = np.unique(time, return_inverse=True)
        if instants.size < 1 / _EDGE:
            continue
        start = _likeliest_start(field, left, index, weights)
        text = f"a step of {{}} in the receiver, from {where(int((index == start).argmax()))} on"
        yield gain_mark(
            STEP, f"step {order} {instants[start]:.6f}", field, (index >= start).astype(float), text, weights
        )


def _likeliest_start(field: Array, left: Evidence, index: Array, weights: Array | None) -> int:
    """Of the instants `index`. The residual's running sum peaks near a step; if that shows, the place is refined."""
    products = field.conj() * left.residual
    sums = np.bincount(index, (products - products.mean()).real) + 1j * np.bincount(
        index, (products - products.mean()).imag
    )
    # A step at the very start would only rescale the antenna, on the word of a few readings.
    held = np.cumsum(np.bincount(index, weights))
    first, last = np.searchsorted(held, held[-1] * _EDGE) + 1, np.searchsorted(held, held[-1] * (1 - _EDGE))
    start, stride = int(first + abs(np.cumsum(sums)[first - 1 : max(last, first)]).argmax()), math.sqrt(sums.size) / 2

    def gains(starts: Array) -> Array:
        steps = (index[:, None] >= starts).astype(float)
        columns = left.whiten(field[:, None] * (steps - np.average(steps, axis=0, weights=weights)))
        return abs(left.data.conj() @ columns) ** 2 / (power_of(columns, axis=0) + 1)

    if gains(np.array([start]))[0] < _WORTH_REFINING * power_of(left.data):
        return start
    for reach in 6, 3, 3, 3:
        starts = np.unique(
            np.clip(start + np.rint(stride * np.arange(-reach, reach + 1)), first, max(last, first))
        ).astype(int)
        start, stride = int(starts[gains(starts).argmax()]), stride / 3
    return start
