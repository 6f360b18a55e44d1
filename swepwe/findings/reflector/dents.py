"""What a height map amounts to: its RMS error, the gain that it costs, its shadows and its largest dents."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from swepwe.base.geometry import step_of
from swepwe.base.regions import regions_of
from swepwe.base.units import Array, show_length
from swepwe.findings.reflector.smoothing import blurred, grown, local_mean
from swepwe.model.surface import Surface

MOST_DENTS = 12

# Set on simulated dishes with raised discs, and on a measured 25 m telescope.
_LEAST_HEIGHT = 0.01  # wavelengths
_LEAST_AT_EDGE = 0.05  # beside the rim or a shadow, where the image of even a perfect edge ripples in phase
_LEAST_WEIGHT = 0.1  # where it is darker, the phase says nothing about the surface
_TIMES_MEDIAN = 6  # four standard deviations of a Gaussian roughness
_TIMES_QUARTILE = 12.5  # the same, from the flattest quarter of the dish
_PLAIN_HEIGHT = 0.04  # wavelengths
_SIGMAS = 4


def surface_figures(surface: Surface, others: Sequence[Surface] = ()) -> dict[str, Any]:
    """Lengths are in metres. Means are weighted by the illumination's amplitude, as the gain is (Ruze 1966).

    `others` are maps of the same dish. If some are at other frequencies, each dent says if it has `one_height` in all.
    """
    weight = surface.weight * ~_shadow(surface)
    dents: list[dict[str, Any]] = list(find_dents(surface))
    if others := [other for other in others if abs(other.frequency / surface.frequency - 1) > 0.01]:
        dents = [dent | {"one_height": _has_one_height(dent, surface, others)} for dent in dents]
    figures = {
        "focal_length": surface.focal_length,
        "rms_height": math.sqrt(_variance(surface.height, weight)),
        "ruze_loss_db": 10 / math.log(10) * _variance(surface.height * surface.phase_per_height, weight),
        "dents": dents,
    }
    if surface.error is None:
        return figures
    own = ("resolution", "rim_width", "rim_height", "feed_x", "feed_y", "feed_z")
    figures |= {name: getattr(surface, name) for name in own}
    return figures | {"height_error": float(np.median(surface.error[weight > 0])), "blockage": find_blockage(surface)}


def _variance(values: Array, weight: Array) -> float:
    return float(np.average((values - np.average(values, weights=weight)) ** 2, weights=weight))


def _shadow(surface: Surface) -> Array:
    return np.zeros(surface.weight.shape, bool) if surface.shadow is None else surface.shadow > 0


def _step(surface: Surface) -> float:
    return step_of(surface.x) or surface.wavelength


def find_blockage(surface: Surface) -> list[dict[str, float]]:
    """Shadows, largest first: the centroid, the `width` of a circle of equal area, and the `share` of the aperture."""
    x, y = np.meshgrid(surface.x, surface.y)
    regions, found = regions_of(_shadow(surface)), []
    for label in np.unique(regions[regions > 0]):
        region = regions == label
        width = 2 * _step(surface) * math.sqrt(region.sum() / math.pi)
        share = float(region.sum() / np.count_nonzero(surface.weight))
        found.append({"x": float(x[region].mean()), "y": float(y[region].mean()), "width": width, "share": share})
    return sorted(found, key=lambda shadow: -shadow["width"])[:MOST_DENTS]


def find_dents(surface: Surface) -> list[dict[str, float]]:
    """Hills and hollows that stand out of the roughness and of the map's error, largest first.

    Each is the region above half its peak: x and y are its centroid, `width` is the diameter of a circle
    of its area, and `height` is the mean over the inner half of that width.
    """
    step, cell = _step(surface), max(surface.wavelength, surface.resolution or 0)
    lit = (surface.weight >= _LEAST_WEIGHT * surface.weight.max()) & ~_shadow(surface)
    if not lit.any():
        return []
    smooth = lit * blurred(surface.height * lit, cell / 4 / step)
    # A dent goes on under a strut's shadow, and is still one dent beyond it.
    filled = np.where(_shadow(surface), local_mean(surface.height, lit, cell / 2 / step), surface.height * lit)
    bridged = np.where(grown(_shadow(surface), cell / 2 / step), blurred(filled, cell / 4 / step), smooth)
    # The flanks of a broad dent raise the median, so a plain hill need only stand out of the flattest quarter.
    quartile, median = np.quantile(abs(smooth[lit]), [0.25, 0.5])
    rough = min(_TIMES_MEDIAN * median, max(_TIMES_QUARTILE * quartile, _PLAIN_HEIGHT * surface.wavelength))
    least = max(_LEAST_HEIGHT * surface.wavelength, rough)
    levelled = local_mean(surface.height, lit, cell / 6 / step)  # the image of a step overshoots
    error = 0 * smooth if surface.error is None else surface.error
    at_edge = grown(np.pad((surface.weight == 0) | _shadow(surface), 1, constant_values=True), cell / step)[1:-1, 1:-1]
    clear = abs(smooth) > np.maximum(np.maximum(least, _SIGMAS * error), _LEAST_AT_EDGE * surface.wavelength * at_edge)
    x, y = np.meshgrid(surface.x, surface.y)
    taken = np.zeros(lit.shape, bool)
    dents: list[dict[str, float]] = []
    while len(dents) < MOST_DENTS and (rest := abs(smooth) * (clear & ~taken)).any():
        peak = rest.argmax()
        above = smooth / smooth.flat[peak] >= 0.5
        regions = regions_of(above | (bridged / smooth.flat[peak] >= 0.5))
        region = above & (regions == regions.flat[peak])
        width = 2 * step * math.sqrt(region.sum() / math.pi)
        if not (region & taken).any() and width >= (surface.resolution or 0):  # else a larger one's flank, or ripple
            place = [float(np.average(along[region], weights=abs(smooth[region]))) for along in (x, y)]
            distance = np.hypot(x - place[0], y - place[1])
            inner = region & (distance <= max(width / 4, distance[region].min()))
            dent = {"x": place[0], "y": place[1], "height": float(levelled[inner].mean()), "width": width}
            dents.append(dent | ({} if surface.error is None else {"error": float(error[inner].mean())}))
        taken |= region
    return sorted(dents, key=lambda dent: -abs(dent["height"]))


def _has_one_height(dent: dict[str, float], surface: Surface, others: Sequence[Surface]) -> bool | None:
    """None if no other map sees it, or could tell one height from one phase, which is what diffraction has."""
    verdicts = []
    for other in others:
        distance = np.hypot(other.x - dent["x"], other.y[:, None] - dent["y"])
        inner = (distance <= max(dent["width"] / 4, _step(other))) & (other.weight > _LEAST_WEIGHT) & ~_shadow(other)
        if not inner.any() or other.error is None or dent["width"] < (other.resolution or 0):
            continue
        gap = abs(other.height[inner].mean() / dent["height"] - 1)
        allowed = math.hypot(2 * math.hypot(dent.get("error", 0), other.error[inner].mean()) / dent["height"], 0.15)
        if gap > allowed or abs(surface.frequency / other.frequency - 1) > allowed:
            verdicts.append(bool(gap <= allowed))
    return all(verdicts) if verdicts else None


def _place(item: dict[str, Any]) -> str:
    if item["width"] >= 1:
        return f"x = {item['x']:z.2f}, y = {item['y']:z.2f} m, {show_length(round(item['width'], 1))} wide"
    return f"x = {1e3 * item['x']:z.1f}, y = {1e3 * item['y']:z.1f} mm, {1e3 * item['width']:.0f} mm wide"


def dent_in_words(dent: dict[str, Any]) -> str:
    verdicts = {
        True: "; it has that height at every frequency, as a real dent does",
        False: "; its height changes with frequency, so it is probably diffraction",
        None: "; the other frequencies cannot tell if it is real",
    }
    verdict = verdicts[dent["one_height"]] if "one_height" in dent else ""
    return f"{1e3 * dent['height']:+.2f} mm at {_place(dent)}{verdict}"


def blockage_in_words(shadow: dict[str, float]) -> str:
    return f"{100 * shadow['share']:.1f} % of the aperture, about {_place(shadow)}"
