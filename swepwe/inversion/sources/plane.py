"""The cells on which currents may flow."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from swepwe.base.geometry import step_of
from swepwe.base.limits import MAX_STRAY
from swepwe.base.messages import SwepweError, report
from swepwe.base.shapes import Shape
from swepwe.base.units import Z0, Array, decibels, power_of, show_length
from swepwe.model.currents import Currents
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan

Region = Sequence[Shape]

_MOST_CELLS = 1024  # a side


class Support(NamedTuple):
    x: Array
    y: Array
    inside: Array  # [y, x]
    z: float

    @property
    def cell(self) -> float:
        return step_of(self.x) * step_of(self.y)

    @property
    def area(self) -> float:
        return self.cell * float(self.inside.sum())

    @property
    def points(self) -> Array:
        rows, columns = np.nonzero(self.inside)
        return np.stack([self.x[columns], self.y[rows], np.full(rows.size, self.z)])

    def sheets(self, values: Array) -> Array:
        """From `[component, cell]`, in the order of `points`, to `[component, y, x]`."""
        sheets = np.zeros((len(values), *self.inside.shape), values.dtype)
        sheets[:, self.inside] = values
        return sheets


def _inside(region: Region, x: Array, y: Array, wavelength: float) -> Array:
    return np.any([shape.contains(x, y[:, None], wavelength) for shape in region], axis=0)


def _seen_box(source: Modes | Pattern | Scan | Samples) -> tuple[Array, Array]:
    """The lowest and highest x, y and z at which the measurement could have seen a source."""
    if isinstance(source, Samples):
        # Near readings see about as far as they reach, and far ones as in a pattern.
        reach = 2 * np.linalg.norm(source.positions[~source.is_far], axis=1).max(initial=0)
        corner = np.full(3, max(reach, 2 * math.sqrt(source.is_far.sum()) / source.k))
        return -corner, corner
    if not isinstance(source, Scan):
        # A pattern's samples support about as many degrees as lie along one side of them.
        corner = np.full(
            3, (source.n_max if isinstance(source, Modes) else 2 * math.sqrt(source.theta.size)) / source.k
        )
        return -corner, corner
    width = math.hypot(np.ptp(source.x), np.ptp(source.y))
    spread = width + abs(source.distance)
    # A collimated beam stays within the scan for about its Rayleigh range.
    behind = min(source.distance, 0) - width - width**2 / (4 * source.wavelength)
    low = source.x.min() - spread, source.y.min() - spread, behind
    return np.array(low), np.array([source.x.max() + spread, source.y.max() + spread, max(source.distance, 0)])


def check_place(region: Region, z: float, source: Modes | Pattern | Scan | Samples, height_option: str = "--z") -> None:
    """Refuse a support far from all that was measured: the cost of a fit grows as the square of that distance."""
    wavelength, (low, high) = source.wavelength, _seen_box(source)
    for shape in region:
        outline = shape.outline(wavelength)
        nearest = np.append(np.clip((low + high)[:2] / 2, outline.min(axis=0), outline.max(axis=0)), z)
        for axis, place, start, end in zip("xyz", nearest, low, high, strict=True):
            if not start - MAX_STRAY * wavelength <= place <= end + MAX_STRAY * wavelength:
                raise SwepweError(
                    f"the support lies at {axis} = {show_length(place, wavelength)}, but the data can hold sources "
                    f"only from {show_length(start, wavelength)} to {show_length(end, wavelength)}. Check the units of "
                    f"{height_option if axis == 'z' else '--support'}: was mm meant? A bare number is in metres, "
                    "and wl is wavelengths."
                )


def make_support(region: Region, z: float, step: float, wavelength: float) -> Support:
    """Cells that tile the region's bounding box, so that a rectangle's edges are met exactly."""
    corners = np.concatenate([shape.outline(wavelength) for shape in region])
    axes = []
    for low, span in zip(corners.min(axis=0), np.ptp(corners, axis=0), strict=True):
        if not 0 < span <= _MOST_CELLS * step:
            raise SwepweError(
                f"the support is {span / wavelength:.4g} λ wide; the limit is {_MOST_CELLS} cells. Check its units."
            )
        count = max(math.ceil(span / step - 1e-6), 2)
        axes.append(low + span * (np.arange(count) + 0.5) / count)
    inside = _inside(region, axes[0], axes[1], wavelength)
    if not inside.any():
        raise SwepweError("the support is too thin to hold a cell. Give a smaller --step.")
    return Support(axes[0], axes[1], inside, z)


def without_shapes(currents: Currents, region: Region) -> Currents:
    """The currents with those in a region, such as a cable's or a strut's, set to zero."""
    off = _inside(region, currents.x, currents.y, currents.wavelength) & (currents.support > 0)
    if not off.any():
        raise SwepweError("the region to switch off holds no cell of the support.")
    result = replace(currents, J=currents.J * ~off, M=currents.M * ~off)
    before, after = (power_of(item.M) + Z0**2 * power_of(item.J) for item in (currents, result))
    report(
        f"{off.sum()} cells are switched off, with {decibels(1 - after / (before or 1)):.1f} dB of the squared currents"
    )
    return result
