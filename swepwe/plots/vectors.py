"""A vector on a plane: amplitude and phase of each component, as maps and along cuts."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from swepwe.model.geometry import step_of
from swepwe.model.messages import SwepweError
from swepwe.model.units import Array, Length, show_length
from swepwe.plots import layout, maps
from swepwe.plots.levels import Levels, Quantity, magnitudes, peak_of
from swepwe.plots.options import Cut, PlotOptions

_COLOURS = {"x": "#0072b2", "y": "#d55e00", "z": "#009e73", "total": "black"}
_SPAN_DB = 40
_CURVE_HEIGHT = 2.7
_NO_PHASE = "The phase is not valid:\nthe processing kept\nonly the amplitude."


class VectorMap(NamedTuple):
    heading: str
    quantity: Quantity
    x: Array
    y: Array
    values: Array  # [component, y, x]; the z component may be absent
    wavelength: float
    phase_valid: bool = True


class VectorPainter:
    """Paints any kind of set that `convert` can turn into a VectorMap."""

    def __init__(self, convert: Callable[[Any, PlotOptions], VectorMap]) -> None:
        self.convert = convert

    def _prepared(self, item: Any, options: PlotOptions) -> tuple[VectorMap, PlotOptions]:
        field = self.convert(item, options)
        present = [name for name in options.components if name != "z" or len(field.values) == 3]
        return field, replace(options, components=present or ("x", "y"))

    def peak(self, item: Any, options: PlotOptions) -> float:
        return peak_of(magnitudes(self.convert(item, options).values, options))

    def size(self, item: Any, options: PlotOptions, compact: bool) -> layout.Size:
        return _size(*self._prepared(item, options), compact)

    def draw(self, figure: SubFigure, item: Any, options: PlotOptions, compact: bool, overall: float) -> None:
        _draw(figure, *self._prepared(item, options), compact, overall)


def _size(field: VectorMap, options: PlotOptions, compact: bool) -> layout.Size:
    height = layout.HEADER + len(_cuts(field, options)) * _CURVE_HEIGHT
    if _is_line(field):
        return 10.0, height
    amplitudes, phases = _rows(field, options, compact)
    if not phases.count:
        return amplitudes.size[0], height + amplitudes.size[1]
    if compact or amplitudes.count == 1:
        return amplitudes.size[0] + phases.size[0], height + amplitudes.size[1]
    return amplitudes.size[0], height + 2 * amplitudes.size[1]


def _draw(figure: SubFigure, field: VectorMap, options: PlotOptions, compact: bool, overall: float) -> None:
    quantity, vector = field.quantity, field.values
    levels = Levels(magnitudes(vector, options), quantity, options, overall, _SPAN_DB)
    convention = "time average" if quantity.is_power else maps.time_factor(options)
    layout.write_heading(figure, field.heading, f"Amplitude {levels.statement}; {convention}")
    cuts = _cuts(field, options)
    if not _is_line(field):
        for axes in _draw_maps(figure, field, vector, levels, options, compact):
            maps.draw_outlines(axes, options, field.wavelength)
            _mark_cuts(axes, field, options)
    top = _size(field, options, compact)[1] - len(cuts) * _CURVE_HEIGHT
    for row, cut in enumerate(cuts):
        panels = layout.curve_pair(figure, top + row * _CURVE_HEIGHT, _CURVE_HEIGHT)
        _draw_cut(panels, field, vector, levels, options, cut)


def _plane(field: VectorMap, options: PlotOptions) -> maps.Plane:
    return maps.spatial_plane(field.x, field.y, options, field.wavelength)


def _is_line(field: VectorMap) -> bool:
    return min(field.x.size, field.y.size) == 1


def _cuts(field: VectorMap, options: PlotOptions) -> list[Cut]:
    if not _is_line(field):
        return list(options.cuts)
    return [Cut("y", Length(field.y[0])) if field.y.size == 1 else Cut("x", Length(field.x[0]))]


def _with_phase(options: PlotOptions) -> list[str]:
    return [name for name in options.components if name != "total"]


def _rows(field: VectorMap, options: PlotOptions, compact: bool) -> tuple[layout.MapRow, layout.MapRow]:
    """The row of amplitudes and the row of phases."""
    aspect, side = _plane(field, options).aspect, 2.0 if compact else 2.8
    phases = len(_with_phase(options))
    return (
        layout.MapRow.fitting(len(options.components), aspect, side),
        layout.MapRow.fitting(min(phases, 1) if compact else phases, aspect, side),
    )


def _draw_maps(
    figure: SubFigure, field: VectorMap, vector: Array, levels: Levels, options: PlotOptions, compact: bool
) -> list[Axes]:
    """Returns the panels that hold a map."""
    plane, names = _plane(field, options), _with_phase(options)
    amplitudes, phases = _rows(field, options, compact)
    beside = bool(names) and (compact or amplitudes.count == 1)
    panels = amplitudes.panels(figure, layout.HEADER, 0.0 if names else None)
    maps.amplitude_row(panels, plane, levels, options.components)
    if not names:
        return panels
    if beside:
        names = [max(names, key=levels.peaks.__getitem__)]
        phase_panels = phases.panels(figure, layout.HEADER, amplitudes.size[0])
    else:
        phase_panels = phases.panels(figure, layout.HEADER + amplitudes.size[1], 0.0)
    signed = levels.quantity.is_power
    for axes, name in zip(phase_panels, names, strict=True):
        maps.set_title(axes, f"{'Sign' if signed else 'Phase'} of {levels.quantity.name(name)}")
        values = vector["xyz".index(name)]
        if not field.phase_valid:
            maps.write_notice(axes, _NO_PHASE)
        elif signed:
            scale = maps.sign_map(axes, plane, values, levels.opacity(name))
        else:
            scale = maps.phase_map(axes, plane, maps.phase_of(values, options), levels.opacity(name))
    if not field.phase_valid:
        return panels
    maps.label_row(phase_panels, plane)
    if signed:
        maps.colour_bar(phase_panels[-1], scale, "white: negligible", (-1, 1)).set_yticklabels(["−", "+"])
    else:
        maps.colour_bar(phase_panels[-1], scale, "degrees (white: weak)", maps.PHASE_TICKS)
    return panels + phase_panels


def _nearest_line(field: VectorMap, cut: Cut) -> int:
    """The row or column nearest to a cut. Between them the field is not known."""
    axis, position = getattr(field, cut.axis), cut.position.metres(field.wavelength)
    margin = abs(step_of(axis)) / 2
    if not axis.min() - margin <= position <= axis.max() + margin:
        raise SwepweError(
            f"the cut at {cut.axis} = {show_length(position)} misses the field. "
            f"Give --cut a position from {show_length(axis.min())} to {show_length(axis.max())}."
        )
    return int(abs(axis - position).argmin())


def _mark_cuts(axes: Axes, field: VectorMap, options: PlotOptions) -> None:
    plane = _plane(field, options)
    for cut in options.cuts:
        at = np.full(2, getattr(plane, cut.axis)[_nearest_line(field, cut)])
        x, y = (at, plane.y[[0, -1]]) if cut.axis == "x" else (plane.x[[0, -1]], at)
        maps.draw_line(axes, x, y, linestyle=(0, (4, 4)))


def _draw_cut(
    panels: tuple[Axes, Axes], field: VectorMap, vector: Array, levels: Levels, options: PlotOptions, cut: Cut
) -> None:
    plane, index = _plane(field, options), _nearest_line(field, cut)
    line = np.s_[:, index] if cut.axis == "x" else np.s_[index, :]
    along, label = (plane.y, plane.y_label) if cut.axis == "x" else (plane.x, plane.x_label)
    where = f"{cut.axis} = {show_length(getattr(field, cut.axis)[index], field.wavelength)}"
    amplitude, phase = panels
    signed, marker = levels.quantity.is_power, "." if along.size < 20 else ""
    for name in options.components:
        symbol = levels.quantity.name(name)
        amplitude.plot(along, levels.values(name)[line], marker + "-", color=_COLOURS[name], label=f"|{symbol}|")
        if name == "total" or not field.phase_valid:
            continue
        values = vector["xyz".index(name)][line]
        if signed:
            phase.plot(along, values, marker + "-", color=_COLOURS[name])
        else:
            degrees = np.where(levels.opacity(name)[line] > 0, maps.phase_of(values, options), np.nan)
            wraps = np.flatnonzero(abs(np.diff(degrees)) > 180) + 1
            x, y = np.insert(along, wraps, np.nan), np.insert(degrees, wraps, np.nan)
            phase.plot(x, y, ".-", markersize=2, color=_COLOURS[name])
    low, high = levels.limits
    amplitude.set(xlabel=label, ylabel=levels.label, ylim=(low, high + 0.04 * (high - low)), xmargin=0)
    amplitude.legend(loc="best")
    maps.set_title(amplitude, f"Amplitude at {where}")
    maps.set_title(phase, f"{'Flow' if signed else 'Phase'} at {where}")
    if not field.phase_valid:
        maps.write_notice(phase, _NO_PHASE)
    elif not _with_phase(options):
        maps.write_notice(phase, "The total has only an amplitude.")
    else:
        phase.set(xlabel=label, xlim=amplitude.get_xlim(), ylabel=levels.quantity.unit if signed else "degrees")
        if not signed:
            phase.set(ylim=(-190, 190), yticks=maps.PHASE_TICKS)
