"""A reflector's height error, from the phase of its field on the paraboloid.

A piece raised by h shortens the path by 2h cos(ψ/2), where ψ is the angle at the focus (Ruze 1966).
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from swepwe.base.geometry import centred_axis
from swepwe.base.messages import SwepweError, report, warn
from swepwe.base.shapes import Shape
from swepwe.base.units import Array, show_length
from swepwe.findings.reflector.alignment import report_misalignment
from swepwe.findings.reflector.dents import blockage_in_words, dent_in_words, surface_figures
from swepwe.findings.reflector.dish import CHECK_GEOMETRY, Beam, Paraboloid
from swepwe.findings.reflector.doubts import doubt_about
from swepwe.findings.reflector.feed import without_feed
from swepwe.findings.reflector.illumination import Grid
from swepwe.findings.reflector.phase_error import against_ideal, against_reference
from swepwe.findings.reflector.rim import Rim, find_rim
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.scan import Scan
from swepwe.model.spectrum import Spectrum
from swepwe.model.surface import Surface
from swepwe.spherical.beam_map import WIDEST_MAP, beam_map
from swepwe.steps.spectrum import spectrum as spectrum_of

Radiated = Spectrum | Pattern | Modes | Scan

_MOST_PHASE = 1.0  # radians RMS
_FEWEST_STEPS = 96  # across the dish, for a picture that does not look pixelated


def surface(
    spectrum: Radiated,
    focal_length: float,
    *,
    reference: Radiated | None = None,
    vertex: Sequence[float] = (0, 0, 0),
    diameter: float | None = None,
    centre: Sequence[float] | None = None,
    step: float | None = None,
    masks: Sequence[Shape] = (),
) -> Surface:
    """The height error of a paraboloid that opens along +z, with all places in the data's frame.

    Against a `reference`, one complex gain is removed; against the ideal, pointing and the feed's displacement too.
    `diameter` and `centre` are the rim's, projected along z, and are found if not given. `masks` hide parts.
    """
    waves, good = _as_spectrum(spectrum), _as_spectrum(reference) if reference else None
    _check(waves, good, focal_length, vertex, centre)
    dish, size = Paraboloid(focal_length, np.array(vertex, float)), (good or waves).antenna_radius
    reach = 1.2 * size + 2 * waves.wavelength
    if diameter and diameter / 2 + math.hypot(*(centre or (0, 0))) > 2 * (waves.source_radius + waves.wavelength):
        raise SwepweError(f"this dish reaches far outside the measured antenna. Check --diameter. {CHECK_GEOMETRY}")
    furthest = max(reach, (diameter or 0) / 2 + math.hypot(*(centre or (0, 0))))
    ideal = Beam(good, furthest) if good else None
    beam = Beam(waves, furthest, ideal)
    if beam.copolar_share < 1 / 4:
        raise SwepweError("the reference has another polarisation. Give one of the same port, in the same frame.")
    bare = without_feed(ideal or beam, dish)
    rim = _rim(bare, dish, reach, diameter, centre)
    grid = _grid(rim, beam.resolution, waves.wavelength, step)
    masked = np.zeros(grid.inside.shape, bool)
    for shape in masks:
        masked |= shape.contains(grid.x, grid.y[:, None], waves.wavelength)
    if not (grid.core & ~masked).any():
        raise SwepweError("the masks hide the whole dish.")

    phase, hills, ripple, level, weight, shadow, removed = (
        against_reference(grid, dish, beam, ideal, bare, masked)
        if ideal
        else against_ideal(grid, dish, beam, bare, masked)
    )
    seen = grid.inside & ~shadow
    # Deep dents do no harm, as long as most of the dish is there to measure them against.
    rest = math.sqrt(min(np.average(values[seen] ** 2, weights=weight[seen]) for values in (phase, phase - hills)))
    if (rms := max(rest, 1.4826 * float(np.median(abs(phase[seen]))))) > _MOST_PHASE:
        raise SwepweError(
            f"the phase is off by {rms:.1f} rad RMS, more than it can measure. Check the rim (--diameter, --centre), "
            f"or measure at a lower frequency. {CHECK_GEOMETRY}"
        )
    ripple = np.where(_overlapped(spectrum, grid, beam.resolution), np.pi, ripple)
    flat = Surface(
        grid.x, grid.y, 0 * weight, weight, focal_length, float(vertex[0]), float(vertex[1]), **waves.identity
    )
    result = replace(
        flat,
        height=-phase * seen / flat.phase_per_height,
        error=ripple * seen / flat.phase_per_height,
        shadow=shadow & grid.inside,
        resolution=beam.resolution,
        rim_width=rim.diameters[0],
        rim_height=rim.diameters[1],
    )
    if removed:
        report_misalignment(removed, focal_length)
        result = replace(result, feed_x=removed.feed[0], feed_y=removed.feed[1], feed_z=removed.feed[2])
    _report_figures(result, level, aligned=removed is not None)
    return result


def _as_spectrum(source: Radiated) -> Spectrum:
    return source if isinstance(source, Spectrum) else spectrum_of(source, "visible", extent=1, points=3)


def _overlapped(source: Radiated, grid: Grid, resolution: float) -> Array | bool:
    """In a map that is too coarse, the outer part of the dish lies under that of a copy, and has no known phase."""
    if not (isinstance(source, Pattern) and (found := beam_map(source, WIDEST_MAP)) and found.is_aliased):
        return False
    return grid.rim.depth(grid.x, grid.y) < max(grid.rim.diameters[0] - 2 * found.half_period, 0) + resolution


def _check(
    spectrum: Spectrum,
    reference: Spectrum | None,
    focal_length: float,
    vertex: Sequence[float],
    centre: Sequence[float] | None,
) -> None:
    if not 0 < focal_length < math.inf:
        raise SwepweError(f"the focal length must be above zero, not {focal_length:g} m.")
    for name, place, count in ("vertex", vertex, 3), ("centre", centre, 2):
        if place is not None and (len(place) != count or not np.isfinite(place).all()):
            raise SwepweError(f"the {name} must be {count} finite numbers, not {place}.")
    for name, given in ("spectrum", spectrum), ("reference", reference):
        if given and given.line:
            raise SwepweError(f"the {name} is of a line scan, but a surface needs a scan over a plane or a sphere.")
        if given and not given.visible.any():
            raise SwepweError(f"the {name} is zero everywhere, so it has no phase.")
    if reference and not math.isclose(reference.frequency, spectrum.frequency, rel_tol=1e-6):
        raise SwepweError(f"the reference is at {reference.title}, not {spectrum.title}. Give one at that frequency.")


def _rim(beam: Beam, dish: Paraboloid, reach: float, diameter: float | None, centre: Sequence[float] | None) -> Rim:
    if diameter is not None and centre is not None:
        return Rim(centre[0], centre[1], diameter / 2)
    rim, doubt = find_rim(beam, dish, reach)
    longest, shortest = rim.diameters
    if diameter is None:
        sizes = " by ".join(dict.fromkeys(map(show_length, (longest, shortest))))
        report(f"the rim is {sizes} across (--diameter overrides)", diameter=2 * rim.radius)
    elif abs(diameter / (2 * rim.radius) - 1) > 0.1:
        doubt = doubt or f"the field ends at a diameter of {show_length(2 * rim.radius)}"
    if centre is None:
        x, y = (show_length(round(value, 3 - int(math.log10(longest) + 1))) for value in rim[:2])
        report(f"its centre is at x = {x}, y = {y} (--centre overrides)", centre=[rim.x, rim.y])
    if doubt:
        warn(f"the rim is in doubt, and so is all near it: {doubt}. Give --diameter and --centre. {CHECK_GEOMETRY}")
    rim = rim._replace(x=centre[0], y=centre[1]) if centre is not None else rim
    return Rim(rim.x, rim.y, diameter / 2) if diameter is not None else rim


def _grid(rim: Rim, resolution: float, wavelength: float, step: float | None) -> Grid:
    size = rim.diameters[0]
    if step is None:
        step = max(min(resolution / 2, size / _FEWEST_STEPS), wavelength / 4)
        report(f"the map resolves {show_length(resolution)}; step {show_length(step)} (--step overrides)", step=step)
    axis = centred_axis(size, step)
    if axis.size < 9:
        raise SwepweError(f"a step of {step:g} m is too coarse for a dish of {size:g} m. Give a smaller --step.")
    return Grid(axis + rim.x, axis + rim.y, rim, resolution)


def _report_figures(result: Surface, level: Array, *, aligned: bool) -> None:
    figures = surface_figures(result)
    rms, loss = figures["rms_height"], figures["ruze_loss_db"]
    report(
        f"RMS error {rms * 1e3:.3f} mm, Ruze loss {loss:.3f} dB; "
        f"the map's own error is {figures['height_error'] * 1e3:.3f} mm",
        rms_height=rms,
        ruze_loss_db=loss,
    )
    for number, shadow in enumerate(figures["blockage"], start=1):
        report(f"blockage {number}: {blockage_in_words(shadow)}")
    for number, dent in enumerate(figures["dents"], start=1):
        report(f"dent {number}: {dent_in_words(dent)}")
        if doubt := doubt_about(dent, result, level, aligned=aligned):
            warn(f"dent {number} {doubt}")
