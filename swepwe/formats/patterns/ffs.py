"""CST's far-field source files (.ffs, version 3.0)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from swepwe.base.geometry import step_of
from swepwe.base.messages import SwepweError, warn
from swepwe.formats.convention import TimeConvention
from swepwe.formats.patterns.samples import Samples, check_far, even_axes, foreign_field, rows_of
from swepwe.formats.text.decoding import Text
from swepwe.model.pattern import Pattern
from swepwe.spherical.radiation import radiated_power

_OWN_FRAME = [[0, 0, 0], [0, 0, 1], [1, 0, 0]]  # position, z axis, x axis


def recognises(text: Text) -> bool:
    return any("cst farfield source" in " ".join(text.lines[line].lower().split()) for line in text.filled[:5])


def read(text: Text) -> list[Samples]:
    first = next(row for row, line in enumerate(text.lines) if "farfield" in line.lower())
    text = replace(
        text, lines=["" if row <= first or "//" in line[:8] else line for row, line in enumerate(text.lines)]
    )
    version, kind, count, *frame = text.take(0, 6, "the header")
    if text.numbers(version, 1, "the version") != [3] or text.lines[kind].strip().lower() != "farfield":
        raise text.error(
            f"version {text.quote(version)} of {text.quote(kind)} is not read; only 3.0 of Farfield.", version
        )
    if not np.allclose(text.table(frame, 3, "the position and the axes"), _OWN_FRAME):
        warn(f"{text.name}: CST's position and axes are not the global ones. The pattern is kept in its own frame.")
    rows = text.take(
        frame[-1] + 1, 4 * max(int(text.numbers(count, 1, "the number of frequencies")[0]), 1), "the list of powers"
    )
    sets = []
    for frequency in text.table(rows, 1, "a power or a frequency")[3::4, 0]:
        line = text.take(rows[-1] + 1, 1, "the next frequency")[0]
        columns, rings = text.numbers(line, 2, "the numbers of φ and θ samples")
        rows = text.take(line + 1, max(int(columns * rings), 1), "this frequency")
        table = text.table(rows, 6, "φ, θ, Eθ and Eφ")
        sets.append(Samples(table[:, 1], table[:, 0], table.view(complex)[:, 1:].T, float(frequency)).gridded())
    text.check_end(rows[-1] + 1)
    return sets


def write_ffs(patterns: Sequence[Pattern], convention: TimeConvention) -> Iterator[str]:
    """The accepted and the stimulated power are not known, and are written as the radiated one."""
    check_far(patterns, "an .ffs file")
    yield "// CST Farfield Source File\n\n// Version:\n3.0\n\n// Data Type\nFarfield\n\n"
    yield f"// #Frequencies\n{len(patterns)}\n\n// Position\n0 0 0\n\n// zAxis\n0 0 1\n\n// xAxis\n1 0 0\n\n"
    yield "// Radiated/Accepted/Stimulated Power , Frequency\n"
    for pattern in patterns:
        yield f"{radiated_power(pattern):.6e}\n" * 3 + f"{pattern.frequency:.14e}\n\n"
    for pattern in patterns:
        (theta, phi), field = even_axes(pattern, "an .ffs file"), foreign_field(pattern, convention)
        if np.isclose(np.ptp(phi) + step_of(phi), 360):
            phi, field = np.append(phi, phi[0] + 360), np.concatenate([field, field[:, :, :1]], axis=2)
        if not np.allclose([theta[0], theta[-1], phi[0], phi[-1]], [0, 180, 0, 360]):
            raise SwepweError(
                "an .ffs file holds the whole sphere: θ from 0 to 180°, φ from 0 to 360°. Use expand and far-field."
            )
        yield f"\n// >> Total #phi samples, total #theta samples\n{phi.size} {theta.size}\n\n"
        yield "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):\n"
        yield rows_of(*np.meshgrid(phi, theta, indexing="ij"), *field.transpose(0, 2, 1))
