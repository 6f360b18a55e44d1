"""Modes: the power in each degree n and each order |m|, with the cut and the noise floor."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.ticker import MaxNLocator

from swepwe.base.units import Array
from swepwe.model.modes import Modes, mode_mask
from swepwe.plots import layout, maps
from swepwe.plots.levels import Levels, Quantity, peak_of
from swepwe.plots.options import PlotOptions

_POWER = Quantity("P", "W", is_power=True)
_DEEPEST_DB = 200  # under the peak; anything lower is rounding, or exactly zero


def peak(modes: Modes, options: PlotOptions) -> float:
    return peak_of(_spectra(modes))


def size(modes: Modes, options: PlotOptions, compact: bool) -> layout.Size:
    return 10.0, layout.HEADER + (2.4 if compact else 3.9)


def draw(figure: SubFigure, modes: Modes, options: PlotOptions, compact: bool, overall: float) -> None:
    spectra = _spectra(modes)
    levels = Levels(spectra, _POWER, options, overall, _DEEPEST_DB)
    layout.write_heading(
        figure,
        f"Mode power spectra, {modes.title}",
        f"N = {modes.n_max}, M = {modes.m_max}; power in the modes {modes.power:.4g} W; power {levels.statement}",
    )
    panels = layout.curve_pair(figure, layout.HEADER, size(modes, options, compact)[1] - layout.HEADER)
    counts = _mode_counts(spectra["n"].size - 1, spectra["m"].size - 1)
    floors = {name: count * modes.noise_floor for name, count in counts.items() if modes.noise_floor}
    for axes, name, first, last in zip(panels, "nm", (1, 0), (modes.n_max, modes.m_max), strict=True):
        index = np.arange(spectra[name].size)
        _draw_spectrum(axes, index[first:], levels.values(name)[first:], name.upper(), last)
        if floors:
            floor = levels.scaled(floors[name], name)
            axes.plot(index[first:], floor[first:], ":", color="#d55e00", label="noise floor")
        axes.set(xlabel="n" if name == "n" else "|m|", ylabel=levels.label)
        axes.set_ylim(options.limits or _limits(levels, floors))
        maps.set_title(axes, "Power in each degree n" if name == "n" else "Power in each order |m|")
        if len(axes.lines) > 1:
            axes.legend(loc="best")


def _spectra(modes: Modes) -> dict[str, Array]:
    return {
        "n": modes.n_power if modes.uncut_n_power is None else modes.uncut_n_power,
        "m": modes.m_power if modes.uncut_m_power is None else modes.uncut_m_power,
    }


def _mode_counts(n_max: int, m_max: int) -> dict[str, Array]:
    """How many modes share each n and each |m|: white noise has the same power in every one."""
    mask = mode_mask(n_max, m_max)
    orders = abs(np.arange(-m_max, m_max + 1))
    return {"n": 2 * mask.sum(axis=0), "m": 2 * np.bincount(orders, mask.sum(axis=1))}


def _limits(levels: Levels, floors: dict[str, Array]) -> tuple[float, float]:
    """Deep enough for the tail in n and the floor, but not for modes that symmetry makes zero."""
    low, high = levels.limits
    if not levels.in_db:
        return low, 1.05 * high
    curves = [levels.values("n"), *(levels.scaled(power, name) for name, power in floors.items())]
    values = np.concatenate(curves)
    return values[values > low].min(initial=high - 30) - 8, high + 5


def _draw_spectrum(axes: Axes, index: Array, values: Array, limit: str, last: int) -> None:
    kept, dot = index <= last, 5 if index.size < 80 else 2
    axes.plot(index[kept], values[kept], ".-", color="#0072b2", markersize=dot, label="kept", zorder=3)
    axes.set_xlim(index[0] - 0.5, index[-1] + 0.5)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    if not kept.all():
        tail = index >= last
        axes.plot(index[tail], values[tail], ".-", color="0.6", markersize=dot, label="dropped")
        axes.axvspan(last + 0.5, index[-1] + 0.5, color="0.95", zorder=0)
        axes.axvline(last + 0.5, color="0.2", linestyle="--", linewidth=0.9, label=f"cut at {limit} = {last}")
