"""Any file with a pattern, told apart by its content."""

import math

import numpy as np

from swepwe.base.messages import warn
from swepwe.base.units import C0, Length, in_metres
from swepwe.formats.convention import TimeConvention, across_border
from swepwe.formats.patterns.samples import to_sphere
from swepwe.formats.readers import reader_for
from swepwe.formats.text.decoding import FilePath, Text, as_text
from swepwe.formats.text.frequencies import Frequencies, distinct_labels, settle_frequencies
from swepwe.model.pattern import Pattern
from swepwe.scanning.integrity import check_integrity
from swepwe.spherical.conventions import SIGN_BEYOND_POLE, find_break
from swepwe.spherical.sampling import pole_outliers


def load_pattern(
    source: FilePath | Text,
    frequency: Frequencies = None,
    *,
    distance: float | Length | None = None,
    time_convention: TimeConvention = "+jwt",
    columns: str | None = None,
) -> list[Pattern]:
    """The patterns in a file. `frequency` is in Hz; `distance`, in metres, makes them near-field spheres."""
    text = as_text(source, columns)
    sets = reader_for(text, "pattern").module.read(text)
    frequencies = settle_frequencies(text, [samples.frequency for samples in sets], frequency)
    patterns = []
    for samples, hertz, label in zip(
        sets, frequencies, distinct_labels(frequencies, "set", [samples.label for samples in sets]), strict=True
    ):
        radius = samples.distance if distance is None else in_metres(distance, C0 / hertz)
        field = across_border(samples.field, time_convention) * to_sphere(
            2 * math.pi * hertz / C0, radius, samples.over_k
        )
        patterns.append(Pattern(samples.theta, samples.phi, field, radius, frequency=hertz, label=label))
    check_integrity(patterns, text.name)
    return _checked(text, patterns)


def _checked(text: Text, patterns: list[Pattern]) -> list[Pattern]:
    """Only the sign beyond the pole is mended. Each other convention has twins that are as smooth."""
    found = find_break(patterns)
    if found and found.conventions == (SIGN_BEYOND_POLE,):
        warn(
            f"{text.name}: the field jumps at {found.place}, and is smooth if {SIGN_BEYOND_POLE.cause}. "
            "It is read that way. To be sure, export θ from 0 to 180° only."
        )
        return [SIGN_BEYOND_POLE.undo(pattern) for pattern in patterns]
    if doubt := (found if found and found.conventions else _strays_at_pole(patterns) or found):
        warn(f"{text.name}: {doubt}")
    return patterns


def _strays_at_pole(patterns: list[Pattern]) -> str | None:
    for index, pattern in enumerate(patterns):
        pole = abs(pattern.theta) < 1e-9
        if pole.sum() > 2:
            stray, _ = pole_outliers(pattern.phi[pole], pattern.E[:, pole], np.linalg.norm(pattern.E, axis=0).max())
            if stray.any():
                return (
                    f"in set {index}, {stray.sum()} of the {stray.size} samples at the pole θ = 0 contradict "
                    "the others, though all are one direction. They are kept; on a grid, expand uses the median."
                )
    return None
