"""From the plane wave spectrum to the field on a plane."""

import math
from collections.abc import Sequence

import numpy as np

from swepwe.model.field import Field
from swepwe.model.limits import check_planes
from swepwe.model.messages import Progress, counted
from swepwe.model.spectrum import Spectrum
from swepwe.planewave.evanescent import usable_radius
from swepwe.planewave.exact import field_components, sum_on_grid
from swepwe.planewave.grid import choose_axis
from swepwe.planewave.rings import Waves, plane_waves


def aperture(
    spectrum: Spectrum,
    z: float = 0.0,
    *,
    size: float | None = None,
    step: float | None = None,
    progress: Progress | None = None,
) -> Field:
    """E and H on the square from -size/2 to size/2 at height z. Lengths are in metres."""
    return apertures(spectrum, [z], size=size, step=step, progress=progress)[0]


def apertures(
    spectrum: Spectrum,
    planes: Sequence[float],
    *,
    size: float | None = None,
    step: float | None = None,
    progress: Progress | None = None,
) -> list[Field]:
    """The field on several planes, which share one grid and one set of plane waves."""
    furthest = max(abs(z) for z in planes)
    axis = choose_axis(spectrum.antenna_radius, spectrum.resolution, spectrum.wavelength, furthest, size, step)
    check_planes(len(planes), axis.size)
    waves, values = plane_waves(spectrum, math.sqrt(2) * axis[-1], furthest)
    fields = []
    for z in counted(planes, progress):
        radius = usable_radius(spectrum, z)
        kept = waves.sin <= radius
        some = Waves(*(column[kept] for column in waves))
        amplitudes = field_components(some, values[:, kept] * np.exp(1j * spectrum.k * z * some.cos))
        bar = progress if len(planes) == 1 else None
        field = sum_on_grid(amplitudes, *some.transverse(spectrum.k), axis, axis, bar)
        fields.append(Field(axis, axis, field[:3], field[3:], z, radius=radius, **spectrum.identity))
    return fields
