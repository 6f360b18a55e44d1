"""What each error of a receiver or a positioner would do to the readings, for a size of one."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from swepwe.base.units import Array, decibels

DRIFT, STEP, IMBALANCE = "drift", "level step", "channel imbalance"
BACKLASH, POSITIONER, JOIN = "backlash", "positioner", "join"

# Smaller errors spoil the field by less than the -45 dB that is always allowed for.
_LEAST = {DRIFT: 0.012, STEP: 0.01, IMBALANCE: 0.007}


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


def step_marks(
    field: Array, residual: Array, times: Mapping[str, Array], where: Callable[[int], str], weights: Array | None = None
) -> Iterator[Mark]:
    """In each order, the step that is most like the `residual`. `where` names the place of a reading."""
    for order, time in times.items():
        rows = np.argsort(time, kind="stable")
        products = (field.conj() * residual)[rows]
        later = abs(np.cumsum((products - products.mean())[::-1]))[::-1]
        first = rows[(later * (np.diff(time[rows], prepend=time[rows[0]]) > 0)).argmax()]
        text = f"a step of {{}} in the receiver, from {where(int(first))} on"
        yield gain_mark(STEP, f"step {order} {first}", field, (time >= time[first]).astype(float), text, weights)
