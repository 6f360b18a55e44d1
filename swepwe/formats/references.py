"""A second file, in any format, that a command holds its input against."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from swepwe.base.messages import Doubt, SwepweError, about, check_choice, doubts, warn
from swepwe.base.units import Array, parse_length, show_frequency
from swepwe.formats.loading import load, open_any
from swepwe.formats.readers import reader_if_any
from swepwe.formats.text.decoding import FilePath, Text
from swepwe.formats.text.header import written_titles
from swepwe.model.base import DataSet, Document
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan

LOAD_OPTIONS = ("frequency", "distance", "plan", "antenna_size", "unit", "time_convention", "columns")

_SAME = 1e-4  # of a frequency
_FLAGS = re.compile(rf"--({'|'.join(LOAD_OPTIONS).replace('_', '-')})\b")


class Loading(NamedTuple):
    """How the unit was loaded."""

    options: Mapping[str, Any]
    kind: str
    text: Text | None = None  # of its file, if the command read a foreign one

    @classmethod
    def of(cls, unit: Document, given: Mapping[str, Any] | None = None, text: Text | None = None) -> "Loading":
        """The options that were `given`, and else those in the history. That has a plan's name, but not the plan."""
        first = unit.history[0] if unit.history else {}
        noted = first.get("options", {}) if str(first.get("command")).startswith("load") else {}
        options = {key.replace("-", "_"): value for key, value in noted.items() if key != "plan"}
        options |= {key: parse_length(options[key]) for key in ("distance", "antenna_size") if key in options}
        options |= {key: value for key, value in (given or {}).items() if value is not None and value != "+jwt"}
        return cls({key: options[key] for key in LOAD_OPTIONS if options.get(key, "+jwt") != "+jwt"}, unit.kind, text)


class Reference:
    """It is loaded with its `own` options of `load`, and with those of the `unit` that suit it.

    A file like the unit's takes them all. Any other takes only what it lacks, because a range's distance or time
    convention would spoil a solver's far field. A file that states no frequency is taken to be at that of the data.
    """

    def __init__(
        self, source: FilePath | Sequence[DataSet], unit: Loading | None = None, own: Mapping[str, Any] | None = None
    ) -> None:
        for name in own or ():
            check_choice("option of load", name, LOAD_OPTIONS)
        self._own = {key: value for key, value in (own or {}).items() if value is not None}
        self._unit, self._has_options = unit or Loading({}, ""), own is not None
        self.path, self._sets = "the reference", []
        self._unsaid: list[Doubt] = []  # the warnings of loading, until their set is used
        self._options: dict[str, Any] | None = None  # chosen at the first load
        if isinstance(source, str | PathLike):
            self.path, self._opened = str(source), open_any(source, self._own.get("columns"))
        else:
            self._sets = list(source)

    def sets_at(self, frequency: float, tolerance: float = _SAME) -> list[Any]:
        sets = self._sets or self._load(frequency)
        wanted = min(np.ravel(self._own.get("frequency", frequency)), key=lambda hertz: abs(hertz - frequency))
        nearest = min((data.frequency for data in sets), key=lambda hertz: abs(hertz - wanted))
        sets = [data for data in sets if data.frequency == nearest]
        for doubt in [doubt for doubt in self._unsaid if doubt.frequency in (None, nearest)]:
            self._unsaid.remove(doubt)
            text = self._with_own_options(doubt)
            warn(text if self.path in text else f"{self.path}: {text}", topic=doubt.topic, grave=doubt.grave)
        if abs(nearest / frequency - 1) <= tolerance:
            return sets
        ours, theirs = show_frequency(frequency), show_frequency(nearest)
        if "frequency" not in self._own:
            hint = f", or give --reference-frequency {theirs.replace(' ', '')} to use its nearest" * self._has_options
            raise SwepweError(f"{self.path}: it has no set at {ours}. Pick other sets with --set{hint}.")
        warn(f"{self.path}: its set at {theirs} stands for {ours}, as an antenna of the same size in wavelengths.")
        with about(self.path):
            return [_scaled(data, frequency) for data in sets]

    def partner(self, data: DataSet, kinds: Sequence[type[DataSet]]) -> Any:
        """The set at the same frequency; of several, the one with the same label."""
        sets = self.sets_at(data.frequency)
        with about(self.path):
            if not isinstance(sets[0], tuple(kinds)):
                raise SwepweError(f"it holds {sets[0].kind} data, not {' or '.join(kind.kind for kind in kinds)} data.")
        return min(sets, key=lambda unit: unit.label != data.label)

    def nearest(self, data: DataSet) -> Any:
        """The set that is nearest in frequency, for a use in which its values do not count."""
        sets = self._sets or self._load(data.frequency)
        return min(sets, key=lambda each: (abs(each.frequency - data.frequency), each.label != data.label))

    def _with_own_options(self, text: str) -> str:
        """A reader's advice names an option of `load`, and here that would be the unit's."""
        return _FLAGS.sub(r"--reference-\1", text) if self._has_options else text

    def _load(self, frequency: float) -> list[DataSet]:
        try:
            with doubts(reports=True) as self._unsaid:
                if self._options is not None:  # the first load found that the file has no frequency of its own
                    self._options["frequency"] = frequency
                    return load(self._opened, **self._options)
                options = self._choose_options(frequency) if isinstance(self._opened, Text) else self._own
                sets, is_stated = self._read(frequency, options)
        except SwepweError as error:
            raise SwepweError(self._with_own_options(str(error))) from None
        self._options, self._sets = dict(options), sets if is_stated else []
        return sets

    def _read(self, frequency: float, options: Mapping[str, Any]) -> tuple[list[DataSet], bool]:
        """The sets, and whether their frequencies hold for all data. A given one picks a set, or else replaces one."""
        given, rest = options.get("frequency"), {key: value for key, value in options.items() if key != "frequency"}
        try:
            sets = load(self._opened, **rest)
        except SwepweError as error:
            if "--frequency" not in str(error):
                raise
            if given is not None and "frequency" not in self._own:
                with suppress(SwepweError):  # the unit's list may be for more sets than this file has
                    return load(self._opened, frequency=given, **rest), True
                given = None
            return load(self._opened, frequency=frequency if given is None else given, **rest), given is not None
        stated = np.unique([data.frequency for data in sets])
        if given is None or stated.size != np.size(given) or np.allclose(stated, np.sort(np.ravel(given)), _SAME):
            return sets, True
        if "frequency" not in self._own and not self._unit_states(stated):
            return sets, True
        return load(self._opened, frequency=given, **rest), True

    def _unit_states(self, frequencies: Array) -> bool:
        """Whether the unit's --frequency corrects these same ones, and so is meant for both files."""
        options = {key: value for key, value in self._unit.options.items() if key != "frequency"}
        with suppress(SwepweError), doubts():
            sets = load(self._unit.text, **options) if self._unit.text else []
            return np.array_equal(np.unique([data.frequency for data in sets]), frequencies)
        return False

    def _choose_options(self, frequency: float) -> dict[str, Any]:
        assert isinstance(self._opened, Text)
        offered = {key: value for key, value in self._unit.options.items() if key not in self._own}
        if not offered:
            return self._own
        text, theirs, reader = self._opened, self._unit.text, reader_if_any(self._opened)
        if (
            theirs
            and written_titles(text) == written_titles(theirs)
            and reader == reader_if_any(replace(theirs, columns=None))
        ):
            return offered | self._own
        is_alike = theirs and reader == reader_if_any(theirs)
        options = {key: offered[key] for key in offered if is_alike and key not in ("columns", "plan")} | self._own
        if not offered.keys() - options.keys() - {"frequency"}:
            return options
        with doubts() as said:
            try:
                (first, *_), _ = self._read(frequency, options)
            except SwepweError as error:
                with suppress(SwepweError):
                    self._read(frequency, offered | self._own)
                    return offered | self._own
                raise error from None
        if first.kind == self._unit.kind:
            options |= {key: offered[key] for key in ("distance", "unit") if key in offered and f"--{key}" in str(said)}
        if "time_convention" in offered.keys() - options.keys() and reader and reader.is_table:
            warn(
                f"{self.path} is read in exp(+jωt), though the unit was read in exp(-iωt). "
                "Say which is right with --time-convention."
            )
        return options


def _scaled(data: DataSet, frequency: float) -> DataSet:
    ratio = data.frequency / frequency
    if isinstance(data, Modes):
        return replace(data, frequency=frequency)
    if isinstance(data, Pattern):
        return replace(data, frequency=frequency, distance=data.distance * ratio)
    if isinstance(data, Scan) and data.plan is None:
        z = None if data.z is None else data.z * ratio
        return replace(
            data, frequency=frequency, x=data.x * ratio, y=data.y * ratio, z=z, distance=data.distance * ratio
        )
    if isinstance(data, Samples):
        positions = np.where(data.is_far[:, None], data.positions, data.positions * ratio)
        return replace(data, frequency=frequency, positions=positions)
    raise SwepweError("only modes, a pattern, samples or a rectangular scan can stand for another frequency.")
