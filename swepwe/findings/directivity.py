"""The directivity of a measurement, or of what was made from one.

Modes do not show that they came from part of a sphere. `expand` notes that in the history, which is read here.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from swepwe.model.base import DataSet
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.spherical.fitting import Fit
from swepwe.spherical.radiation import Radiation, radiation, withheld

History = Sequence[Mapping[str, Any]]

_SAME_ANTENNA = {"truncate", "rotate", "translate", "far-field"}
_SAME_FRONT = {"truncate", "translate", "spectrum", "currents"}


def directivity(
    source: Modes | Pattern, probe: Modes | None = None, history: History = (), fit: Fit | None = None
) -> Radiation:
    """`directivity` in dBi and `power` in W, or None for both. `note` has the reason, or what they take for granted."""
    return by_history(radiation(source, probe, fit), source, history)


def by_history(own: Radiation, data: DataSet, history: History) -> Radiation:
    """A set's own figures, unless the pattern from which it was made knows better."""
    for place, entry in enumerate(history):
        records = [item for item in entry.get("chosen", ()) if item.get("pattern_frequency") == data.frequency]
        later = {step.get("command") for step in history[place + 1 :]}
        if "combine" not in later:
            records = [item for item in records if item.get("pattern_label", "") == data.label]
        if not records or own.power is None:
            continue
        is_whole = isinstance(data, Modes | Pattern)
        if not is_whole and later <= _SAME_FRONT and all(item.get("front_covered") for item in records):
            continue
        found = {Radiation(*map(item.get, ("power_w", "directivity_dbi", "directivity_note"))) for item in records}
        if all(item.get("modes_agree") for item in records):
            return own._replace(note=found.pop().note if len(found) == 1 else own.note)
        if len(found) == 1 and ((only := found.pop()).power is None or (is_whole and later <= _SAME_ANTENNA)):
            return only
        return withheld("this was made from part of a sphere, whose edge rings. Give the pattern itself to info.")
    return own
