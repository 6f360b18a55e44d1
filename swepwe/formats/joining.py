"""`load --join`: which sets of several files belong together."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from swepwe.base.messages import SwepweError, about, report, warn
from swepwe.base.units import show_frequency
from swepwe.formats.join_options import SAME_FREQUENCY, Load, Loaded, Named, load_each
from swepwe.model.samples import Samples
from swepwe.scanning.joining import Measurement, joined, measured

_MOST_SHOWN = 4


class _Part(NamedTuple):
    """What one file holds of one port at one frequency."""

    name: str
    samples: Samples


def join_files(files: Sequence[Named], given: Mapping[str, Any], load: Load) -> list[Samples]:
    """One set for each frequency and port, with a part from each file that has it. `load` reads one file."""
    if not files:
        raise SwepweError("there is nothing to join.")
    loaded = load_each(files, given, load)
    for each in loaded:
        if not isinstance(each.sets[0], Measurement):
            raise SwepweError(
                f"{each.name}: it holds {each.sets[0].kind} data. Only measurements can be joined: modes, patterns, "
                "scans and samples."
            )
    frequencies = _frequencies(loaded)
    sets, gaps = [], []
    doubts: dict[str, None] = {}  # each is said once, however many frequencies it concerns
    for frequency in frequencies:
        ports = [_ports(each, frequency) for each in loaded]
        gaps += [(each.name, frequency) for each, held in zip(loaded, ports, strict=True) if not held]
        for label, parts in _matched(list(filter(None, ports)), doubts):
            _check_places(parts, doubts)
            sets.append(joined([part.samples for part in parts], label))
    for name in dict.fromkeys(name for name, _ in gaps):
        missing = [show_frequency(frequency) for other, frequency in gaps if other == name]
        warn(f"{name} has no set at {_listing(missing)}, so the samples there come from the other files alone.")
    for doubt in doubts:
        warn(doubt)
    report(
        f"joined {', '.join(f'{each.name} ({_kind(each.sets[0])})' for each in loaded)} into "
        + (f"{len(sets)} sets" if len(sets) > 1 else f"{sets[0].values.size} readings"),
        format="a join",
        distance=None,  # a scan's reader notes its own
        parts=[Path(each.name).name for each in loaded],
    )
    return sets


def _kind(data: Any) -> str:
    if data.kind == "pattern":
        return "far field" if np.isinf(data.distance) else "near-field sphere"
    return "modes, as their far field" if data.kind == "modes" else str(data.kind)


def _listing(words: Sequence[str]) -> str:
    return ", ".join(words[:_MOST_SHOWN]) + f" and {len(words) - _MOST_SHOWN} more" * (len(words) > _MOST_SHOWN)


def _frequencies(loaded: Sequence[Loaded]) -> list[float]:
    """Rising. A file's own all count, however close; another file's may be the same with fewer digits."""
    found: list[float] = []
    for each in loaded:
        own = np.unique([data.frequency for data in each.sets])
        taken = {_nearest(own, frequency) for frequency in found}
        found += [float(frequency) for frequency in own if frequency not in taken]
    return sorted(found)


def _nearest(own: Any, frequency: float) -> float | None:
    nearest = float(own[abs(own - frequency).argmin()])
    return nearest if abs(nearest / frequency - 1) <= SAME_FREQUENCY else None


def _ports(file: Loaded, frequency: float) -> list[_Part]:
    """Planes or spheres at several distances are one measurement. Sets at the same distance are ports."""
    nearest = _nearest(np.array([data.frequency for data in file.sets]), frequency)
    surfaces: dict[float | None, list[Any]] = {}
    for data in file.sets:
        if data.frequency == nearest:
            surfaces.setdefault(getattr(data, "distance", None), []).append(data)
    if len({len(sets) for sets in surfaces.values()}) > 1:
        raise SwepweError(f"{file.name}: its planes hold different numbers of sets, so they cannot be paired.")
    parts = []
    for sets in zip(*surfaces.values(), strict=True):
        words = [data.label.split(", ") for data in sets]
        label = ", ".join(word for word in words[0] if all(word in others for others in words))
        with about(file.name):
            parts.append(_Part(file.name, joined([measured(data, file.name) for data in sets], label, apart=False)))
    return parts


def _matched(files: Sequence[list[_Part]], doubts: dict[str, None]) -> list[tuple[str, list[_Part]]]:
    """Each port's label and parts: by label if the labels agree, and else in order."""
    labels = [[part.samples.label for part in parts] for parts in files]
    most = max(labels, key=len)
    shown = "; ".join(
        f"{parts[0].name} has {_listing([repr(label) for label in own])}"
        for parts, own in zip(files, labels, strict=True)
    )
    if len(most) == 1:
        named = {own[0] for own in labels} - {""}
        if len(named) > 1:
            doubts[f"the labels differ ({shown}). The files are joined as one port of one antenna."] = None
        return [(named.pop() if len(named) == 1 else "", [parts[0] for parts in files])]
    keys = [[label.lower() for label in own] for own in labels]
    ports = max(keys, key=len)
    if all(len(set(own)) == len(own) and set(own) <= set(ports) for own in keys):
        if any(len(own) < len(ports) for own in keys):
            doubts[f"some ports are in only some of the files ({shown})."] = None
        return [
            (label, [part for parts in files for part in parts if part.samples.label.lower() == label.lower()])
            for label in most
        ]
    if any(len(own) != len(most) for own in labels):
        raise SwepweError(
            f"the files hold different sets at {show_frequency(files[0][0].samples.frequency)}, and their labels do "
            f"not say which belong together: {shown}. Pick one with `swepwe load FILE | swepwe export --set N -o "
            "one.csv`, and join that."
        )
    doubts[f"the labels differ ({shown}), so the sets are paired in their order."] = None
    return [(label, list(parts)) for label, parts in zip(most, zip(*files, strict=True), strict=True)]


def _check_places(parts: Sequence[_Part], doubts: dict[str, None]) -> None:
    for (first, a), (second, b) in combinations(parts, 2):
        if np.array_equal(a.positions, b.positions) and np.array_equal(a.polarisations, b.polarisations):
            doubts[
                f"{first} and {second} have the same positions and polarisations, so they count as a repeat. If they "
                "are two planes or two polarisations, load them with their own options first, and join the results."
            ] = None
