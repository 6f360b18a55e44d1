"""The spectrum of a beam map, with no modes in between, so that the antenna may be of any size."""

import math
from dataclasses import replace

import ducc0
import numpy as np

from swepwe.base.geometry import azimuths_of
from swepwe.base.messages import report, warn
from swepwe.base.polarisation import from_ludwig3
from swepwe.base.units import show_length
from swepwe.model.pattern import Pattern
from swepwe.model.spectrum import Spectrum, check_radius
from swepwe.planewave.assembly import assemble
from swepwe.planewave.rings import azimuths_for, legs_of
from swepwe.spherical.beam_map import BeamMap


def spectrum_of_beam_map(
    pattern: Pattern, beam: BeamMap, radius: float | None = None, extent: float | None = None, points: int | None = None
) -> Spectrum:
    """The samples are interpolated through their aperture, and the spectrum is zero where there are none."""
    whole = min(beam.radius + 3 * beam.step, 1.0)
    if radius and radius > whole:
        warn(f"the map ends at {beam.radius:.4g} k, so the spectrum does too.")
    chosen = min(radius or whole, whole)
    check_radius(chosen)
    (axis, aperture), (leg,) = beam.image(), legs_of(chosen)
    size, pitch = beam.k * math.sqrt(2) * beam.half_period, axis[1] - axis[0]
    t, beta = np.meshgrid(leg.nodes_for(size), azimuths_of(azimuths_for(size * chosen)), indexing="ij")
    turns = beam.k * pitch * np.sin(t.ravel())[:, None] * np.column_stack([np.sin(beta.ravel()), np.cos(beta.ravel())])
    linear = ducc0.nufft.u2nu(grid=aperture, coord=turns, forward=True, epsilon=1e-8, nthreads=0)
    rings = from_ludwig3(linear.reshape(2, *t.shape), np.degrees(beta)) * 1j * (beam.k * pitch / (2 * np.pi)) ** 2
    spectrum = assemble(
        pattern,
        [rings],
        radius=chosen,
        forced=radius is not None,
        source_radius=size / beam.k,
        antenna_radius=beam.reach,
        extent=extent or chosen,
        points=points or min(2 * math.ceil(chosen / beam.step) + 1, 401),
    )
    spectrum = replace(spectrum, resolved_radius=min(beam.resolved_radius, chosen))
    report(
        f"a beam map out to {math.degrees(math.asin(beam.resolved_radius)):.3g}°, which resolves "
        f"{show_length(spectrum.resolution, pattern.wavelength)}",
        radius=chosen,
    )
    check_aliasing(beam)
    return spectrum


def check_aliasing(beam: BeamMap) -> None:
    if beam.is_aliased:
        warn(
            f"the aperture fills the {show_length(2 * beam.half_period)} that the map's steps can tell apart, so it "
            "is probably aliased. Check the frequency and the angles' unit, or sample more finely"
            + f" in {beam.coarsest}" * bool(beam.coarsest)
            + "."
        )
