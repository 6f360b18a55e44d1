"""One or two files with a planar or bi-polar scan."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from swepwe.base.messages import SwepweError, check_choice, report, warn
from swepwe.base.units import C0, LENGTH_UNITS, Length, in_metres, show_length
from swepwe.formats.convention import TimeConvention, across_border
from swepwe.formats.readers import reader_for, reader_if_any
from swepwe.formats.scans.bipolar_table import read_bipolar
from swepwe.formats.scans.grid import Points, grid_order
from swepwe.formats.text.decoding import FilePath, Text, as_text
from swepwe.formats.text.frequencies import Frequencies, distinct_labels, settle_frequencies
from swepwe.model.scan import Scan
from swepwe.scanning.bipolar import Plan
from swepwe.scanning.grid import check_sampling, even_axes, largest_step, on_grid
from swepwe.scanning.integrity import check_integrity


def load_scan(
    source: FilePath | Text,
    second: FilePath | Text | None = None,
    *,
    frequency: Frequencies = None,
    distance: float | Length | None = None,
    plan: Plan | None = None,
    antenna_size: float | Length | None = None,
    unit: str | None = None,
    time_convention: TimeConvention = "+jwt",
    columns: str | None = None,
) -> list[Scan]:
    """The scans in a file; or in two, which hold the x and then the y polarisation.

    `distance` is from z = 0 to the probe. `unit` is that of lengths which the file leaves bare.
    """
    check_choice("unit", unit or "m", filter(None, LENGTH_UNITS))
    texts = [as_text(item, columns) for item in (source, second) if item is not None]
    if plan is None:
        try:
            scans = _planar(texts, frequency, distance, unit, time_convention)
        except SwepweError:
            if (reader := reader_if_any(texts[0])) and reader.kind == "samples":  # its x and y made it pass for a scan
                raise texts[0].error(f"this is {reader.name}. Use load.") from None
            raise
    elif distance is not None or unit is not None:
        raise SwepweError("a bi-polar scan takes its distance from the plan, and its units from the table's header.")
    else:
        scans = read_bipolar(texts, plan, frequency, time_convention)
    check_integrity(scans, texts[0].name)
    for scan in scans:
        check_sampling(scan)
    if antenna_size is None:
        return scans
    return [replace(scan, antenna_size=in_metres(antenna_size, scan.wavelength)) for scan in scans]


def _planar(
    texts: Sequence[Text],
    frequency: Frequencies,
    distance: float | Length | None,
    unit: str | None,
    convention: TimeConvention,
) -> list[Scan]:
    files = []
    for axis, text in zip("xy", texts, strict=False):
        sets = reader_for(text, "scan").module.read(text, unit, float(np.ravel(frequency)[0]) if frequency else None)
        if len(texts) == 2:
            sets = [_as_polarisation(text, points, axis) for points in sets]
        elif len(sets[0].components) == 1:
            (held,) = sets[0].components
            warn(f"{text.name} holds one polarisation, E{held}; the other is taken as zero.", topic="coverage")
        frequencies = settle_frequencies(text, [points.frequency for points in sets], frequency)
        rows = zip(
            sets, frequencies, distinct_labels(frequencies, "set", [points.label for points in sets]), strict=True
        )
        scans = [_scan(text, points, hertz, label, convention) for points, hertz, label in rows]
        files.append(scans if distance is None else _at_distance(scans, distance))
    if distance is None and sets[0].z is None:
        warn(
            f"{texts[0].name} states no distance, so z = 0 is the plane of the scan. "
            "Give --distance to count from the antenna.",
            topic="distance",
        )
    elif distance is None:
        report(
            f"distance {show_length(files[0][0].distance)}, from the file (--distance overrides)",
            distance=files[0][0].distance,
        )
    if len(files) == 1:
        return files[0]
    if len(files[0]) != len(files[1]):
        raise texts[1].error(f"it holds {len(files[1])} sets, but {texts[0].name} holds {len(files[0])}.")
    return [_combined(texts, first, other) for first, other in zip(*files, strict=True)]


def _as_polarisation(text: Text, points: Points, axis: str) -> Points:
    held = [values for values in points.components.values() if values.any() or len(points.components) == 1]
    if len(held) != 1:
        raise text.error("of two files each must hold one polarisation, but this one holds both. Give it alone.")
    return points._replace(components={axis: held[0]})


def _at_distance(scans: list[Scan], distance: float | Length) -> list[Scan]:
    """Several planes at one frequency keep their spacing, and the first is put at the distance."""
    first: dict[float, float] = {}
    moved = []
    for scan in scans:
        offset = scan.distance - first.setdefault(scan.frequency, scan.distance)
        plane = in_metres(distance, scan.wavelength) + offset
        moved.append(replace(scan, distance=plane, z=None if scan.z is None else scan.z - scan.distance + plane))
    if any(scan.distance != first[scan.frequency] for scan in scans):
        report("--distance is that of the first plane; the others keep their spacing")
    return moved


def _scan(text: Text, points: Points, hertz: float, label: str, convention: TimeConvention) -> Scan:
    order, wavelength = grid_order(text, points), C0 / hertz
    field = np.stack([points.components.get(axis, 0 * points.x)[order] for axis in "xy"])
    field = across_border(field, convention) * (2 * math.pi / wavelength if points.over_k else 1)
    z = np.zeros(order.shape) if points.z is None else points.z[order]
    if np.ptp(z) > wavelength:
        raise text.error(
            f"z varies by {show_length(np.ptp(z), wavelength)}; a scan must lie on one plane, to within λ."
        )
    return Scan(
        points.x[order],
        points.y[order],
        field,
        float(np.median(z)),
        "line" if 1 in order.shape else "grid",
        z=z if np.ptp(z) else None,
        antenna_size=points.antenna_size,
        frequency=hertz,
        label=label,
    )


def _combined(texts: Sequence[Text], first: Scan, second: Scan) -> Scan:
    slack = 0.1 * largest_step(first)
    same = first.x.shape == second.x.shape and math.isclose(first.frequency, second.frequency, rel_tol=1e-6)
    if (
        not same
        or abs(first.distance - second.distance) > slack
        or any(
            abs(ours - theirs).max() > slack for ours, theirs in zip(even_axes(first), even_axes(second), strict=True)
        )
    ):
        raise texts[1].error(f"its grid, distance or frequency differs from that of {texts[0].name}.")
    if not all(np.array_equal(getattr(first, name), getattr(second, name)) for name in ("x", "y", "z", "distance")):
        # Each polarisation was measured in slightly different places, and a scan holds one set of them.
        first = on_grid(first)
        second = on_grid(second, like=first)
    return replace(first, E=first.E + second.E)
