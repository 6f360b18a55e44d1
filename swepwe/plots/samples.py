"""Samples: where the probe stood, and the amplitude and phase on that surface, unrolled. A row for each part."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.figure import SubFigure

from swepwe.base.geometry import angles_of, unit_vectors
from swepwe.base.polarisation import to_ludwig3
from swepwe.base.units import Array
from swepwe.model.samples import Samples
from swepwe.plots import layout, maps
from swepwe.plots.levels import Levels, Quantity
from swepwe.plots.options import PlotOptions
from swepwe.scanning.poses import cylinder_axis, distinct_places, layout_of, principal_axes, radii_about, spacing_of

_MOST_PARTS = 6
_MOST_DOTS = 6000
_PIXELS = 260
_SPAN_DB = 50
_SIDE = 2.3  # inches
_PAIR = layout.MapRow(2, _SIDE, _SIDE)
_CAPTION = 0.25  # inches above each row


class _Chart(NamedTuple):
    """A surface laid flat."""

    words: str
    flat: Array  # [place, 2], in a measure in which neighbours on the surface are neighbours
    scales: tuple[float, float]  # from that to the numbers on the axes
    labels: tuple[str, str]
    axes: dict[str, Array]  # each component's direction at each place
    is_deep: bool = False  # whether the places lie at many distances, which would scramble the phase


def peak(samples: Samples, options: PlotOptions) -> float:
    return float(abs(samples.values).max())


def size(samples: Samples, options: PlotOptions, compact: bool) -> layout.Size:
    rows = min(len(samples.pieces()), _MOST_PARTS)
    return _SIDE + 0.5 + 2 * _PAIR.size[0], layout.HEADER + rows * (_CAPTION + _PAIR.size[1])


def draw(figure: SubFigure, samples: Samples, options: PlotOptions, compact: bool, overall: float) -> None:
    pieces = samples.pieces()
    notes = ["each pixel shows the nearest place, and grey is not measured", maps.time_factor(options)]
    notes += [f"the first {_MOST_PARTS} of {len(pieces)} parts"] * (len(pieces) > _MOST_PARTS)
    layout.write_heading(figure, f"Samples, {samples.title}", "; ".join(notes))
    for row, (number, piece) in enumerate(pieces[:_MOST_PARTS]):
        top = layout.HEADER + row * (_CAPTION + _PAIR.size[1])
        _draw_part(figure, piece, options, overall, top, f"Part {number}: " * (len(pieces) > 1))


def _draw_part(figure: SubFigure, piece: Samples, options: PlotOptions, overall: float, top: float, name: str) -> None:
    places, index = distinct_places(piece.positions)
    chart = _chart(piece, places, options)
    plane, nearest, covered = _pixels(chart)
    shown, pixel = np.unique(nearest, return_inverse=True)
    field = _vectors(piece, index, shown)
    if chart.is_deep:
        field *= np.exp(-1j * piece.k * np.linalg.norm(places[shown], axis=1, keepdims=True))
    # The two components that the probe saw most of.
    seen = {key: np.square((axis[index] * piece.polarisations).sum(axis=1)).sum() for key, axis in chart.axes.items()}
    names = [key for key in seen if key in sorted(seen, key=lambda key: -seen[key])[:2]]
    values = {key: (field * chart.axes[key][shown]).sum(axis=1)[pixel].reshape(nearest.shape) for key in names}
    quantity = Quantity("rE", "V") if piece.is_far[0] else Quantity("E", "V/m")
    levels = Levels({key: abs(part) for key, part in values.items()}, quantity, options, overall, _SPAN_DB)

    caption = f"{name}{piece.values.size} readings {chart.words}; {levels.statement}"
    height = layout.inches(figure)[1]
    figure.text(0.5, 1 - (top + 0.18) / height, caption, ha="center")
    top, left = top + _CAPTION, _SIDE + 0.5
    amplitudes, phases = _PAIR.panels(figure, top, left), _PAIR.panels(figure, top, left + _PAIR.size[0])
    for key, amplitude, phase in zip(names, amplitudes, phases, strict=True):
        is_read = seen[key] > 1e-12 * piece.values.size
        scale = maps.amplitude_map(amplitude, plane, levels.values(key), levels.limits, covered * is_read)
        hues = maps.phase_map(phase, plane, maps.phase_of(values[key], options), levels.opacity(key) * covered)
        maps.set_title(amplitude, levels.heading(key) if is_read else f"{quantity.name(key)} was not measured")
        maps.set_title(phase, f"Phase of {quantity.name(key)}")
    for panels in amplitudes, phases:
        maps.label_row(panels, plane)
    maps.colour_bar(amplitudes[-1], scale, levels.label)
    maps.colour_bar(phases[-1], hues, "degrees", maps.PHASE_TICKS)
    strongest = np.zeros(len(places))
    np.maximum.at(strongest, index, abs(piece.values))
    _draw_places(
        figure, piece, places, levels.scaled(strongest, max(names, key=levels.peaks.__getitem__)), scale, options, top
    )


def _chart(piece: Samples, places: Array, options: PlotOptions) -> _Chart:
    unit, symbol = maps.length_unit(options, piece.wavelength)
    shape = "far" if piece.is_far[0] else layout_of(places, piece.wavelength)
    if shape in ("line", "plane"):
        frame, names = principal_axes(places), list("uvn")
        if flat := [axis for axis in (2, 1, 0) if np.ptp(places[:, axis]) < piece.wavelength / 4]:
            order = [*(axis for axis in range(3) if axis != flat[0]), flat[0]]
            frame, names = np.eye(3)[order], ["xyz"[axis] for axis in order]
        axes = {name: np.broadcast_to(axis, places.shape) for name, axis in zip(names, frame, strict=True)}
        labels = f"{names[0]} ({symbol})", f"{names[1]} ({symbol})"
        words = f"on a {shape}" + ", with its own axes u and v" * (not flat)
        return _Chart(words, places @ frame[:2].T, (1 / unit, 1 / unit), labels, axes)
    if shape == "cylinder":
        return _unrolled(places, unit, symbol)
    theta, phi = angles_of(places.T)
    radial, polar, azimuthal = (each.T for each in unit_vectors(np.sin(theta), np.cos(theta), phi))
    co, cross = to_ludwig3(np.stack([polar, azimuthal]), np.degrees(phi)[:, None])
    words = {"far": "in the far field", "sphere": "on a sphere"}.get(shape, "by direction, with the phase less kr")
    directions = np.degrees(theta)[:, None] * np.column_stack([np.cos(phi), np.sin(phi)])
    axes = {"co": co, "cross": cross, "r": radial}
    return _Chart(words, directions, (1, 1), ("θ cos φ (°)", "θ sin φ (°)"), axes, shape == "scattered")


def _unrolled(places: Array, unit: float, symbol: str) -> _Chart:
    """About x or y the angle counts from z, where the beam usually is."""
    axis = cylinder_axis(places)
    start, quarter = {0: (2, 1), 1: (2, 0), 2: (0, 1)}[axis]
    name, frame, radius = "xyz"[axis], np.eye(3), float(radii_about(places, axis).mean())
    phi = np.arctan2(places[:, quarter], places[:, start])
    cos, sin = np.cos(phi)[:, None], np.sin(phi)[:, None]
    axes = {
        name: np.broadcast_to(frame[axis], places.shape),
        "φ": cos * frame[quarter] - sin * frame[start],
        "ρ": cos * frame[start] + sin * frame[quarter],
    }
    labels = f"φ, from {'xyz'[start]} to {'xyz'[quarter]} (°)", f"{name} ({symbol})"
    flat = np.column_stack([radius * phi, places[:, axis]])
    return _Chart(f"on a cylinder about {name}", flat, (np.degrees(1 / radius), 1 / unit), labels, axes)


def _pixels(chart: _Chart) -> tuple[maps.Plane, Array, Array]:
    """The grid, the nearest place to each pixel, and 1 where that is near enough to stand for it."""
    from scipy.spatial import KDTree

    # The eighth neighbour lies across the rows even where the samples along one are several times as dense.
    reach = max(spacing_of(chart.flat, 8), np.ptp(chart.flat, axis=0).max() / 40) or 1.0
    margin = spacing_of(chart.flat) / 2 or reach / 2
    x, y = (np.linspace(axis.min() - margin, axis.max() + margin, _PIXELS) for axis in chart.flat.T)
    tree = KDTree(chart.flat, balanced_tree=False, compact_nodes=False)
    distance, nearest = tree.query(np.stack(np.meshgrid(x, y), axis=-1), distance_upper_bound=reach)
    covered = np.isfinite(distance)
    return maps.Plane(x * chart.scales[0], y * chart.scales[1], *chart.labels), nearest * covered, 1.0 * covered


def _vectors(piece: Samples, index: Array, shown: Array) -> Array:
    """At each place that is `shown`, the least field that gives its readings, however the probe was rolled."""
    rows = np.flatnonzero(np.isin(index, shown))
    axes, place = piece.polarisations[rows], np.searchsorted(shown, index[rows])
    gram, sums = np.zeros((shown.size, 3, 3)), np.zeros((shown.size, 3), complex)
    np.add.at(gram, place, axes[:, :, None] * axes[:, None])
    np.add.at(sums, place, axes * piece.values[rows, None])
    return np.einsum("pij,pj->pi", np.linalg.pinv(gram, 0.02, hermitian=True), sums)


def _draw_places(
    figure: SubFigure,
    piece: Samples,
    places: Array,
    levels: Array,
    scale: ScalarMappable,
    options: PlotOptions,
    top: float,
) -> None:
    """In three dimensions, coloured by level, with a cross at the origin."""
    unit, symbol = (1.0, "") if piece.is_far[0] else maps.length_unit(options, piece.wavelength)
    across, down = layout.inches(figure)
    side = _SIDE + 0.2
    axes: Any = figure.add_axes(
        (0.1 / across, 1 - (top + side + 0.1) / down, side / across, side / down), projection="3d", facecolor="none"
    )
    some = np.random.default_rng(0).permutation(len(places))[:_MOST_DOTS]  # a stride would draw stripes on a grid
    dots, area = places[some] / unit, np.clip(6000 / len(some), 1.5, 12)
    axes.scatter(*dots.T, c=scale.to_rgba(levels[some]), s=area, linewidths=0, depthshade=False, rasterized=True)
    axes.plot([0], [0], [0], "+", color="#2b6cb8")
    low, high = np.minimum(dots.min(axis=0), 0), np.maximum(dots.max(axis=0), 0)
    half = np.maximum(high - low, 0.4 * (high - low).max() or 1) / 2
    for name, middle, reach in zip("xyz", (low + high) / 2, half, strict=True):
        axes.set(**{f"{name}lim": (middle - reach, middle + reach)})
        getattr(axes, f"set_{name}label")(f"{name} ({symbol})" if symbol else name, labelpad=-6)
    axes.set_box_aspect(half, zoom=0.9)
    axes.locator_params(nbins=3)
    axes.tick_params(labelsize=7, pad=-3)
