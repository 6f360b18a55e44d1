"""Damage that a measurement took on its way here: rows that were lost, and phases that were folded."""

from collections.abc import Sequence

import numpy as np

from swepwe.base.messages import warn
from swepwe.base.phases import forbidden_arc
from swepwe.base.polarisation import to_ludwig3
from swepwe.base.units import Array, decibels
from swepwe.model.pattern import Pattern
from swepwe.model.scan import Scan
from swepwe.spherical.beam_map import WIDEST_MAP, beam_map
from swepwe.spherical.missing_rows import missing_rows

_HARMLESS_DB = -45  # of the power: what a range's own errors come to
_MOST_SETS = 3  # one program wrote the whole file, so a few of its sets tell how


def check_integrity(sets: Sequence[Pattern | Scan], name: str = "") -> None:
    """Of the sets of one file, whose `name` starts each warning."""
    start = f"{name}: " * bool(name)
    if arc := next(filter(None, map(_folded, sets[:: -(-len(sets) // _MOST_SETS)])), None):
        low, high = (round(180 - arc[1]) % 360 - 180, 180 - round(180 + arc[0]) % 360)  # in the files' convention
        warn(
            f"{start}the phases do not fill the circle: in exp(+jωt) none lies from {low}° to {high}°, though the "
            "field runs into that arc. A minus sign or a quadrant was lost in the export, and all that is found from "
            "them will be wrong. Export them again, or as real and imaginary parts.",
            topic="phases",
            grave=True,
        )
    earlier = None
    for number, data in enumerate(sets):
        if isinstance(data, Pattern) and not (earlier and _is_same_grid(data, earlier)):
            _check_rows(data, earlier, start + f"in set {number}, " * (number > 0))
            earlier = data


def _is_same_grid(first: Pattern, second: Pattern) -> bool:
    return np.array_equal(first.theta, second.theta) and np.array_equal(first.phi, second.phi)


def _check_rows(pattern: Pattern, earlier: Pattern | None, start: str) -> None:
    if not (gap := missing_rows(pattern, earlier)):
        return
    # Modes are fitted to the samples that there are, but a beam map is summed as it stands.
    is_map, level = beam_map(pattern, WIDEST_MAP) is not None, max(float(decibels(gap.share)), -200)
    effect = f" They count as zero, and would hold about {level:.0f} dB of the power." * is_map
    warn(
        f"{start}{gap.text}.{effect} If the file was cut short or rows were lost, copy or export it again.",
        topic="missing rows",
        grave=is_map and level > _HARMLESS_DB,
    )


def _folded(data: Pattern | Scan) -> tuple[float, float] | None:
    """In the components that a file may have held."""
    components: list[Array] = [*data.E]
    if isinstance(data, Pattern):
        field = data.E * np.exp(1j * data.k * data.distance) if np.isfinite(data.distance) else data.E
        components = [*field, *to_ludwig3(field, data.phi)]
    faintest = 1e-3 * abs(data.E).max()  # under it, a component may be the rounding of a change of basis
    return next(filter(None, (forbidden_arc(part) for part in components if abs(part).max() > faintest)), None)
