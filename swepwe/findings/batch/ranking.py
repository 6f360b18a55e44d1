"""Many units of one design, each against the consensus of its group."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from swepwe.base.messages import Progress, SwepweError, report
from swepwe.base.pose import Pose
from swepwe.base.units import C0, show_frequency, show_length, show_place
from swepwe.findings.batch.consensus import consensus_of, has_phase
from swepwe.findings.batch.departures import Departures, Yardstick
from swepwe.findings.batch.mounting import Frame, in_one_frame, odd_mountings
from swepwe.findings.batch.outliers import FEWEST_UNITS, THRESHOLD, Judgement, judge_group, outlasts_pose
from swepwe.model.base import DataSet
from swepwe.model.modes import Modes

SAMPLE = 15  # units behind a consensus, and so the most that are in memory at once

_TURNED = math.radians(20)

Reader = Callable[[str], Sequence[DataSet]]


@dataclass(frozen=True)
class Verdict:
    """One unit. Each of its sets, taken back from its pose and divided by its gain, is nearest to the consensus.

    Gains are in exp(-iωt). `place` is that of a local fault, in metres in the unit's own frame.
    A file that could not be read or matched has no gains, and its reason says why.
    An `undecided` unit passes only once its pose is removed: it was mounted differently, or has a fault that looks so.
    """

    file: str
    group: str
    score: float
    flagged: bool
    reason: str
    gains: tuple[complex, ...]
    pose: Pose | None = None
    place: tuple[float, ...] | None = None
    undecided: bool = False

    @property
    def pose_sizes(self) -> tuple[str, str]:
        """The angle of its turn and the length of its shift, for a table."""
        if self.pose is None:
            return "", ""
        shift = float(f"{np.linalg.norm(self.pose.shift):.2g}")
        return f"{np.degrees(np.linalg.norm(self.pose.turn)):.2f}°", show_length(round(shift, 7))


@dataclass(frozen=True)
class Ranking:
    units: list[Verdict]  # worst first; those with no gains come last
    consensus: dict[str, tuple[DataSet, ...]]  # by group, one for each set of a unit
    notes: list[str]
    doubts: list[str] = field(default_factory=list)  # those notes that put a group's verdicts in question


class _Slot(NamedTuple):
    """What a set must share with its counterpart in another unit."""

    kind: str
    frequency: float
    z: float
    window: str
    phase_valid: bool

    def matches(self, other: "_Slot") -> bool:
        return (
            (self.kind, self.window, self.phase_valid) == (other.kind, other.window, other.phase_valid)
            and math.isclose(self.frequency, other.frequency, rel_tol=1e-5)
            and abs(self.z - other.z) < 1e-3 * C0 / self.frequency
        )

    def __str__(self) -> str:
        plane = f", z = {show_length(self.z)}, window {self.window}" * (self.kind == "field")
        return f"{self.kind} data at {show_frequency(self.frequency)}{plane}"


Layout = tuple[_Slot, ...]


def rank(
    files: Sequence[str],
    read: Reader,
    *,
    group: str | None = None,
    align: bool = True,
    progress: Progress | None = None,
) -> Ranking:
    """Each file is a unit of modes, patterns or fields, which `read` gives.

    `group` is "label", or a regular expression that is searched in each file's name.
    """
    check_group(group)
    files = list(dict.fromkeys(files))
    steps = iter(range(1, 2 * len(files) + 1))

    def advance() -> None:
        if progress:
            progress(next(steps), 2 * len(files))

    labels, layouts, failed = {}, {}, []
    kept: dict[str, Sequence[DataSet]] = {}
    for file in sorted(files):
        try:
            sets = read(file)
            layouts[file], labels[file] = _layout(sets), sets[0].label
            if len(files) <= SAMPLE:  # more are read again, since all labels must be known before any consensus
                kept[file] = sets
        except (SwepweError, OSError) as error:
            failed.append(_failure(file, "", error))
            advance()
        advance()
    ranking = Ranking(failed, {}, [])
    for name, members in _groups(labels, group, ranking.notes).items():
        own = {file: layouts[file] for file in members}
        _rank_group(name, own, lambda file: kept.get(file) or read(file), align, advance, ranking)
    ranking.units.sort(key=lambda unit: (not unit.gains, not unit.flagged, not unit.undecided, -unit.score, unit.file))
    if count := sum(not unit.gains for unit in ranking.units):
        ranking.notes.append(f"{count} of {len(files)} files could not be read or matched, and are not judged.")
    return ranking


def check_group(group: str | None) -> None:
    try:
        re.compile(group or "")
    except re.error as error:
        raise SwepweError(f"{group!r} is not a regular expression ({error}). Write label, or like 'port\\d'.") from None


def _layout(sets: Sequence[Any]) -> Layout:
    if sets[0].kind not in ("modes", "pattern", "field"):
        raise SwepweError(f"modes, patterns and fields can be ranked, but not {sets[0].kind} data.")
    if not all((data.q if isinstance(data, Modes) else data.E).any() for data in sets):
        raise SwepweError("one of its sets is zero everywhere.")
    return tuple(
        _Slot(data.kind, data.frequency, getattr(data, "z", 0.0), getattr(data, "window", ""), has_phase(data))
        for data in sets
    )


def _mismatch(layout: Layout, usual: Layout) -> str:
    for index, (slot, wanted) in enumerate(zip(layout, usual, strict=False)):
        if not slot.matches(wanted):
            return f"its set {index} is {slot}, where the others have {wanted}."
    return f"it has {len(layout)} sets, where the others have {len(usual)}." * (len(layout) != len(usual))


def _failure(file: str, group: str, error: Exception | str) -> Verdict:
    cause = f"{error.strerror}." if isinstance(error, OSError) and error.strerror else str(error)
    return Verdict(file, group, 0.0, False, f"not judged: {cause.removeprefix(f'{file}: ')}", ())


def _groups(labels: dict[str, str], group: str | None, notes: list[str]) -> dict[str, list[str]]:
    counts = Counter(labels.values())
    if group is None and len(counts) > 1:
        by_label = min(counts.values()) >= FEWEST_UNITS
        group = "label" if by_label else None
        choice = (
            f"grouped by label: {', '.join(f'{count} of {label!r}' for label, count in counts.items())}"
            if by_label
            else f"all in one group, since some labels have fewer than {FEWEST_UNITS} units"
        )
        notes.append(f"{choice} (--group overrides)")
        report(notes[-1], group=group)
    groups = defaultdict(list)
    for file, label in labels.items():
        if group == "label":
            name = label or "no label"
        elif match := re.search(group or "", PurePath(file).name):
            name = " ".join(filter(None, match.groups())) or match[0] or "all"
        else:
            name = "no match"
        groups[name].append(file)
    return groups


def _rank_group(
    name: str, layouts: dict[str, Layout], read: Reader, align: bool, advance: Callable[[], None], ranking: Ranking
) -> None:
    """Adds the group's consensus, verdicts and notes to the ranking."""
    counts = Counter(layouts.values())
    usual = max(counts, key=lambda a: sum(count for b, count in counts.items() if not _mismatch(b, a)))
    alike = [file for file, layout in layouts.items() if not _mismatch(layout, usual)]
    # Drawn at random: even steps through the names could land on one port, or one faulty lot, every time.
    sample = [read(alike[index]) for index in np.random.default_rng(0).permutation(len(alike))[:SAMPLE]]
    plain = None
    if align := align and usual[0].kind != "field":
        try:
            plain, sample = Yardstick([consensus_of(sets) for sets in zip(*sample, strict=True)]), in_one_frame(sample)
        except SwepweError as error:
            align = False
            ranking.notes.append(f"the units of group {name!r} are not aligned: {error}")
            report(ranking.notes[-1])
    consensus = ranking.consensus[name] = tuple(consensus_of(sets) for sets in zip(*sample, strict=True))
    yardstick, frame = Yardstick(consensus, sample), Frame(consensus) if align else None
    del sample
    measured: dict[str, Departures] = {}
    unaligned: dict[str, Departures] = {}
    poses: dict[str, Pose] = {}
    for file, layout in layouts.items():
        try:
            if cause := _mismatch(layout, usual):
                raise SwepweError(cause)
            sets = read(file)
            aligned, pose = frame.align(sets) if frame else (sets, Pose())
            measured[file], poses[file] = yardstick.measure(aligned), pose
            if plain:
                with suppress(SwepweError):  # a pattern in other directions can be judged only by aligning it
                    unaligned[file] = plain.measure(sets)
        except (SwepweError, OSError) as error:
            ranking.units.append(_failure(file, name, error))
        advance()
    findings, doubt = judge_group(name, list(measured.values()), yardstick.frequencies)
    if frame and not doubt and 3 * sum(np.linalg.norm(pose.turn) > _TURNED for pose in poses.values()) > len(poses):
        doubt = f"many units of group {name!r} are turned far from the others. If it mixes ports, give --group."
    if doubt:
        ranking.notes.append(doubt)
        ranking.doubts.append(doubt)
    odd = odd_mountings(frame, [*poses.values()], THRESHOLD) if frame and len(poses) >= FEWEST_UNITS else []
    as_measured = dict(zip(unaligned, judge_group(name, [*unaligned.values()], yardstick.frequencies)[0], strict=True))
    doubtful = []
    for (file, pose), finding, is_odd in zip_longest(poses.items(), findings, odd):
        (score, reason, place), undecided = _with_mounting(
            finding, as_measured.get(file), pose, bool(is_odd), consensus[0].wavelength
        )
        where, gains = None if place is None else tuple(place.tolist()), measured[file].gains
        ranking.units.append(
            Verdict(file, name, score, score > THRESHOLD, reason, gains, pose if frame else None, where, undecided)
        )
        doubtful += [PurePath(file).name] * undecided
    if doubtful:
        ranking.notes.append(
            f"undecided, since only a turn or shift sets them apart: {', '.join(doubtful[:5])}"
            + f" and {len(doubtful) - 5} more" * (len(doubtful) > 5)
            + ". A mounting error cannot be told from a fault that acts like one, such as a cross-polar field in "
            "phase, a squint or a displaced phase centre. Remount them and measure again, or give --no-align if "
            "all units were mounted alike."
        )
        ranking.doubts.append(ranking.notes[-1])


def _with_mounting(
    aligned: Judgement, as_measured: Judgement | None, pose: Pose, is_odd: bool, wavelength: float
) -> tuple[Judgement, bool]:
    """The judgement in the unit's own frame, and whether it is undecided. No pose clears a unit in silence."""
    score, reason, place = aligned
    mounted = f"mounted differently: {pose.describe(wavelength)}"
    if score > THRESHOLD:
        if place is not None:
            place = pose.place(place)
            reason = f"local fault at {show_place(place, wavelength)}: {reason}"
        return Judgement(score, reason + f"; also {mounted}" * is_odd, place), False
    if as_measured is None or as_measured.score <= THRESHOLD:
        return Judgement(score, f"{mounted}; otherwise {reason}" if is_odd else reason), False
    if outlasts_pose(aligned, as_measured):
        return Judgement(as_measured.score, f"{as_measured.reason}; a turn or shift explains only part of it"), False
    return Judgement(score, f"{mounted}; or a fault that looks the same ({as_measured.reason})"), True
