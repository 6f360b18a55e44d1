"""From the measures of a group's units to a score and a reason for each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from swepwe.base.units import Array, decibels, show_frequency
from swepwe.findings.batch.departures import Departures
from swepwe.findings.batch.spots import INTERPOLATED_RESOLUTION, RESOLUTION

# Set on seed 1 of the simulated SMOS-like batch, and checked on ten others and on NEC's two batches.
THRESHOLD = 6.0
FEWEST_UNITS = 5

_UNLIKE = 0.1  # a typical departure above this is no scatter of one design
_LEAST_SPREAD = 0.2  # of the median: noise alone gives every unit almost the same measure
_LEAST_SHARE = 0.25  # of a unit's excess departure, for a special measure to be its explanation
# Set on simulated patches, horns and small arrays, of which 1 good unit in 100 has a higher score than the first.
_UNUSUAL = 2.5
_LEAST_LEFT = 0.15  # of a unit's score as measured: a pose that leaves less has explained it


class Judgement(NamedTuple):
    score: float
    reason: str
    place: Array | None = None  # of a local fault, in the consensus's frame


def judge_group(name: str, units: Sequence[Departures], frequencies: Sequence[float]) -> tuple[list[Judgement], str]:
    """With a reason to doubt them all, if there is one."""
    if len(units) < FEWEST_UNITS:
        reason = f"too few units to judge: {len(units)}, and it takes {FEWEST_UNITS}"
        return [Judgement(0.0, reason)] * len(units), f"group {name!r} has {reason}."
    findings = _judge(units, frequencies)
    unlike = np.median([unit.by_frequency.mean() for unit in units]) > _UNLIKE
    if unlike or sum(finding.score > THRESHOLD for finding in findings) > len(units) / 3:
        return (
            findings,
            f"the units of group {name!r} have little in common. If it mixes ports or designs, give --group.",
        )
    return findings, ""


def outlasts_pose(aligned: Judgement, as_measured: Judgement) -> bool:
    """A mounting error goes with the pose. A fault that only resembles one leaves a part of itself behind."""
    return aligned.score > max(_UNUSUAL, _LEAST_LEFT * as_measured.score)


def _judge(units: Sequence[Departures], frequencies: Sequence[float]) -> list[Judgement]:
    """The score is the largest excess of a measure over the group's median, in robust standard deviations."""
    powers = np.array([[*unit.by_frequency, unit.asymmetry, unit.variation, unit.spot.height**2] for unit in units])
    sizes = np.sqrt(powers)
    typical = np.median(sizes, axis=0)
    spread = np.maximum(1.4826 * np.median(abs(sizes - typical), axis=0), _LEAST_SPREAD * typical)
    spread *= 1 + 8 / len(units)  # few units give a poor estimate of it
    resolution = np.array([[INTERPOLATED_RESOLUTION if unit.interpolated else RESOLUTION] for unit in units])
    scores = np.maximum((sizes - typical) / np.maximum(spread, resolution), 0)
    verdicts = []
    for unit, score, power in zip(units, scores, powers, strict=True):
        if unit.spot.is_local and score[-1] > THRESHOLD:
            reason = f"a peak {unit.spot.height:.0f} times the scatter, where the group has {typical[-1]:.0f}"
            verdicts.append(Judgement(float(score.max()), reason, unit.spot.place))
        else:  # on a small antenna a peak says nothing that the other measures do not
            reason = _reason(score[:-1], power[:-1], typical[:-1] ** 2, frequencies)
            verdicts.append(Judgement(float(score[:-1].max()), reason))
    return verdicts


def _reason(scores: Array, powers: Array, typical: Array, frequencies: Sequence[float]) -> str:
    """A large fault of any kind raises all three measures, so the name goes by where its power lies."""
    if scores.max() <= THRESHOLD:
        return "within the scatter of the group"
    excess, worst = powers - typical, int(scores[:-2].argmax())
    special = [index for index in (-1, -2) if scores[index] > THRESHOLD]
    if scores[worst] > THRESHOLD:
        special = [index for index in (-1, -2) if excess[index] > _LEAST_SHARE * excess[:-2].mean()]

    def levels(index: int) -> str:
        usual = f"{decibels(typical[index]):.1f} dB" if typical[index] > 1e-12 else "none"
        return f"{decibels(powers[index]):.1f} dB, where the group has {usual}"

    if -1 in special and (-2 not in special or excess[-1] > excess[-2] / 2):
        return f"varies with frequency: {levels(-1)}; furthest off at {show_frequency(frequencies[worst])}"
    if special:
        return f"cross-polar asymmetry: {levels(-2)}"
    return f"departs from the consensus, most at {show_frequency(frequencies[worst])}: {levels(worst)}"
