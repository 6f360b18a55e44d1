"""Reading the files of a join, each with those options of `load` that suit it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from swepwe.base.messages import Doubt, SwepweError, doubts, report, warn
from swepwe.base.units import in_metres, show_frequency
from swepwe.formats.readers import Reader, reader_for, reader_if_any
from swepwe.formats.text.decoding import Text
from swepwe.formats.text.header import written_titles
from swepwe.model.base import Document
from swepwe.model.pattern import Pattern
from swepwe.model.scan import Scan

Load = Callable[..., list[Any]]

SAME_FREQUENCY = 1e-4  # relative; a Q file may print only five digits


class Named(NamedTuple):
    """An opened file."""

    name: str
    content: Text | Document


class Loaded(NamedTuple):
    name: str
    sets: list[Any]
    options: dict[str, Any]  # those that it got
    said: Sequence[Doubt] = ()


def load_each(files: Sequence[Named], given: Mapping[str, Any], load: Load) -> list[Loaded]:
    """What a file states holds, and an option fills in what it lacks. `given` has only the options that were set."""
    texts = {
        place: replace(file.content, columns=None) for place, file in enumerate(files) if isinstance(file.content, Text)
    }
    readers = {place: reader_if_any(text) for place, text in texts.items()}
    found = {
        place: Loaded(name, list(content.sets), {})
        for place, (name, content) in enumerate(files)
        if isinstance(content, Document)
    }
    # A solver's own format has its own time convention, so where there are tables the option is meant for them.
    tables = [place for place, reader in readers.items() if reader is None or reader.is_table]
    alike = len({tuple(written_titles(texts[place])) for place in tables}) == 1
    waiting = {}
    for place, text in texts.items():
        offered = {
            key: value
            for key, value in given.items()
            if place in tables or key not in ("columns", "plan", *["time_convention"] * bool(tables))
        }
        try:
            found[place] = _load(text, readers[place], offered, alike, load)
        except SwepweError as error:
            if "frequency" in given or "states no frequency" not in str(error):
                raise
            waiting[place] = offered, error
    stated = [data.frequency for each in found.values() for data in each.sets]
    for place, (offered, lack) in waiting.items():
        if not stated or max(stated) > min(stated) * (1 + SAME_FREQUENCY):
            raise lack
        found[place] = _load(texts[place], readers[place], offered | {"frequency": stated[0]}, alike, load)
        report(f"{texts[place].name} states no frequency, and is taken to be at {show_frequency(stated[0])} too")
    loaded = [found[place] for place in range(len(files))]
    if "distance" in given and len(texts) == len(files) and not any("distance" in each.options for each in loaded):
        loaded = _at_distance(list(texts.values()), loaded, given["distance"], load)
    _say(loaded, given)
    return loaded


def _load(text: Text, reader: Reader | None, offered: Mapping[str, Any], alike: bool, load: Load) -> Loaded:
    """Names in order would fit any table of that width, so one that reads well without them keeps its titles."""
    ways: list[dict[str, Any]] = [{}] * (reader is not None)
    if "columns" in offered:
        is_safe = alike or "=" in offered["columns"]
        ways.insert(0 if is_safe else len(ways), {"columns": offered["columns"]})
    if "plan" in offered:
        ways += [way | {"plan": offered["plan"]} for way in ({}, *(way for way in ways if way))]
    errors = []
    for way in ways or [{}]:
        try:
            return _filling_in(text, way, offered, load)
        except SwepweError as error:
            if "states no frequency" in str(error):
                raise
            errors.append(error)
    raise next((error for error in errors if "--columns renames" not in str(error)), errors[0])


def _filling_in(text: Text, way: dict[str, Any], offered: Mapping[str, Any], load: Load) -> Loaded:
    with doubts():
        kind = "bipolar" if "plan" in way else reader_for(replace(text, columns=way.get("columns"))).kind
    suited = ["time_convention"] * (kind != "modes") + ["unit"] * (kind in ("scan", "samples"))
    options = way | {key: offered[key] for key in suited if key in offered}
    while True:
        spare = [key for key in ("frequency", "distance") if key in offered and key not in options]
        try:
            with doubts(reports=True) as said:
                sets = load(text, **options)
        except SwepweError as error:
            if not (lacking := [key for key in spare if f"--{key}" in str(error)]):
                raise
        else:
            if "distance" not in spare or not any(doubt.topic == "distance" for doubt in said):
                return Loaded(text.name, sets, options, said)
            lacking = ["distance"]
        options[lacking[0]] = offered[lacking[0]]


def _at_distance(texts: Sequence[Text], loaded: list[Loaded], distance: Any, load: Load) -> list[Loaded]:
    """No file lacked a distance. It still has one meaning if all are planes, or if all pass for far fields."""
    every = [data for each in loaded for data in each.sets]

    def moved(scan: Scan) -> Scan:
        shift = in_metres(distance, scan.wavelength) - every[0].distance
        return replace(scan, distance=scan.distance + shift, z=None if scan.z is None else scan.z + shift)

    if all(isinstance(data, Scan) and data.plan is None for data in every):
        report("--distance is that of the first plane; the others keep their spacing")
        return [
            each._replace(sets=list(map(moved, each.sets)), options=each.options | {"distance": distance})
            for each in loaded
        ]
    if all(isinstance(data, Pattern) and math.isinf(data.distance) for data in every):
        return [
            _filling_in(text, each.options | {"distance": distance}, {}, load)
            for text, each in zip(texts, loaded, strict=True)
        ]
    return loaded


def _say(loaded: Sequence[Loaded], given: Mapping[str, Any]) -> None:
    for each in loaded:
        # Samples hold no zeros for what was not measured, neither beyond a scan's edge nor in a channel.
        for doubt in (doubt for doubt in each.said if doubt.topic != "scan edge" and "taken as zero" not in doubt):
            text = doubt if each.name in doubt else f"{each.name}: {doubt}"
            warn(text, topic=doubt.topic, grave=doubt.grave, frequency=doubt.frequency)
    for key in given:
        flag, takers = f"--{key.replace('_', '-')}", [each.name for each in loaded if key in each.options]
        if not takers:
            warn(
                f"{flag} suits none of these files, and is ignored: in a join, what a file states holds. "
                "To force it on one, load that file by itself, and join the result."
            )
        elif len(takers) < len(loaded):
            report(f"{flag} goes only to {', '.join(takers)}")
