"""One set through the existing steps: find the antenna, image it, check the measurement, and judge."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from swepwe.base.messages import Doubt, SwepweError, doubts, quietly, warn
from swepwe.base.polarisation import to_ludwig3
from swepwe.base.pose import Pose
from swepwe.base.units import Array, decibels, power_of, show_length, show_place
from swepwe.findings.diagnosis import quality
from swepwe.findings.diagnosis.difference import between, between_fields
from swepwe.findings.diagnosis.facing import facing, facing_aside
from swepwe.findings.diagnosis.judging import Layout, judge_array, judge_difference, judge_dish
from swepwe.findings.diagnosis.range_checks import range_checks
from swepwe.findings.diagnosis.records import Check, Cut, Examined
from swepwe.findings.directivity import History, directivity
from swepwe.findings.smooth import smooth_far_field
from swepwe.inversion.antenna import Antenna
from swepwe.inversion.fitted import FittedAntenna
from swepwe.inversion.sampled.antenna import SampledAntenna
from swepwe.inversion.sphere.antenna import AntennaOnSphere
from swepwe.inversion.transformed.scan_location import TIME_CONVENTION
from swepwe.inversion.view import turned_back
from swepwe.model.field import Field
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan
from swepwe.planewave.far_field import far_field_of_spectrum, widest_angle
from swepwe.planewave.from_beam_map import check_aliasing
from swepwe.scanning.integrity import check_integrity
from swepwe.spherical.beam_map import WIDEST_MAP, beam_map, whole_beam_map
from swepwe.spherical.expansion import expand
from swepwe.spherical.far_field import far_field_of_modes
from swepwe.spherical.interpolation import Interpolant
from swepwe.spherical.peak import find_peak
from swepwe.spherical.radiation import Radiation
from swepwe.spherical.truncation import significant
from swepwe.steps.aperture import aperture, fields_of
from swepwe.steps.fitted_far_field import FittedFarField
from swepwe.steps.locate import Measurement, find_antenna, has_higher_orders, is_read_by_probe

_HEIGHTS = (0.25, 0.5, 1.0)  # wavelengths before the front
_FEWEST_POINTS = 49  # a side


class Standards(NamedTuple):
    """What a set is judged by."""

    reference: Measurement | None = None
    layout: Layout | None = None
    focal_length: float | None = None
    vertex: Sequence[float] = (0.0, 0.0, 0.0)


def examine(
    source: Measurement, standards: Standards, probe: Modes | None, most_points: int, history: History = ()
) -> Examined:
    """The grids have up to `most_points` a side. `history` is that of the set's file."""
    with doubts() as said:
        if isinstance(source, Pattern | Scan):
            check_integrity([source])
        if isinstance(source, Pattern) and source.E.any() and (beam := beam_map(source, WIDEST_MAP)):
            check_aliasing(beam)
        antenna = first = find_antenna(source, probe, None, None)
        far = FittedFarField(first, source) if isinstance(first, SampledAntenna) else None
        frame, turned, facts = Pose(), None, {}
        if isinstance(first, AntennaOnSphere) and isinstance(source, Modes | Pattern):
            frame, turned, antenna = facing(first, is_dish=standards.focal_length is not None)
            checks = list(quality.sphere_checks(source, first.fit))
            facts = _directivity(directivity(source, probe, history, first.fit.far.fit))
        elif far and not isinstance(source, Scan):
            frame, antenna = facing_aside(far) or (frame, first)
            checks = [*_beam_checks(source), quality.direction_check(far, frame)]
            if isinstance(source, Pattern) and not has_higher_orders(source, probe):
                with quietly():
                    facts = _directivity(directivity(source, probe, history))
        else:
            checks = list(quality.scan_checks(source) if isinstance(source, Scan) else _beam_checks(source))
        if isinstance(first, FittedAntenna):
            checks += range_checks(first)
        examined = _imaged(source, antenna, far, frame, checks, most_points)
    examined.facts |= facts
    examined.checks = quality.with_doubts(examined.checks, said, "data")

    reference = standards.reference
    good_probe, of_reference = probe, list[Doubt]()
    if reference:
        reference, good_probe, of_reference = _prepared(reference, probe)
    examined.checks += [Check("reference", f"in the reference, {doubt}") for doubt in of_reference]
    flaws = [doubt for doubt in (*said, *of_reference) if doubt.grave]
    if sum(doubt.topic == TIME_CONVENTION for doubt in flaws) == 2:  # both focus, or both are mirrored alike
        flaws = [doubt for doubt in flaws if doubt.topic != TIME_CONVENTION]
    if flaws:
        examined.is_withheld = bool(reference or standards.layout or standards.focal_length)
        return examined

    if reference or standards.layout or standards.focal_length:
        with quietly():
            source, probe = _judged(first, source, probe, far)
            if turned is None and frame.turn.any():
                turned = turned_back(_smooth(source, probe).modes, frame)
    if layout := standards.layout:
        _attempt(examined, "elements", lambda: judge_array(examined, source, reference, layout, probe, good_probe))
    if focal_length := standards.focal_length:

        def dish() -> None:
            good = turned_back(_smooth(reference, good_probe).modes, frame) if turned and reference else reference
            judge_dish(examined, turned or source, good, focal_length, standards.vertex)

        _attempt(examined, "surface", dish)
    if reference:
        _attempt(
            examined,
            "reference",
            lambda: _against(examined, turned or source, reference, None if turned else probe, good_probe),
        )
    return examined


def _directivity(found: Radiation) -> dict[str, str]:
    _, dbi, note = found
    return {"Directivity": ". ".join(filter(None, ["" if dbi is None else f"{dbi:.1f} dBi", note]))}


def _judged(
    antenna: Antenna, source: Measurement, probe: Modes | None, far: FittedFarField | None = None
) -> tuple[Measurement, Modes | None]:
    """What is compared, and its probe. Readings lose the range's errors, and all but a scan become a far field."""
    is_plain_sphere = isinstance(source, Pattern) and not has_higher_orders(source, probe)
    if is_plain_sphere or not isinstance(antenna, SampledAntenna):
        return source, probe
    if isinstance(source, Scan):
        return antenna.corrected, probe
    return (far or FittedFarField(antenna, source)).where_known(), None


def _prepared(reference: Measurement, probe: Modes | None) -> tuple[Measurement, Modes | None, list[Doubt]]:
    """As it is compared, with its probe, and those of its flaws that would be laid on the unit."""
    with doubts() as said:
        if isinstance(reference, Pattern | Scan):
            check_integrity([reference])
        if not is_read_by_probe(reference):
            probe = None
        if isinstance(reference, Scan | Samples) or has_higher_orders(reference, probe):
            reference, probe = _judged(find_antenna(reference, probe, None, None), reference, probe)
    return reference, probe, [doubt for doubt in said if doubt.grave]


def _attempt(examined: Examined, kind: str, judge: Callable[[], None]) -> None:
    """What cannot be judged in one way leaves the page, and the other ways, as they are."""
    before = len(examined.judged_by), len(examined.findings)
    with doubts() as said:
        try:
            judge()
        except SwepweError as error:
            warn(f"this could not be judged: {error}")
    examined.checks = quality.with_doubts(examined.checks, said, kind)
    # No pass under a doubt of the judgement. One with a topic is of the measurement, and the judge allows for it.
    if any(not doubt.topic for doubt in said) and len(examined.findings) == before[1]:
        del examined.judged_by[before[0] :]


def _beam_checks(source: Measurement) -> list[Check]:
    beam = whole_beam_map(source) if isinstance(source, Pattern) else None
    return list(quality.beam_checks(beam)) if beam else []


def _imaged(
    source: Measurement,
    antenna: Antenna,
    fitted: FittedFarField | None,
    frame: Pose,
    checks: list[Check],
    most_points: int,
) -> Examined:
    place, wavelength = antenna.location, source.wavelength
    spectrum = antenna.estimate(place.front + wavelength / 4).spectrum
    narrow = spectrum.resolution > 2 * wavelength
    size = float(f"{2 * (1.15 * place.radius + max(wavelength, spectrum.resolution)):.2g}")
    wanted = 3 * size / max(spectrum.resolution, wavelength / 3)
    points = 2 * int(np.clip(wanted, min(2 * _FEWEST_POINTS, most_points), most_points) / 2) + 1
    heights = _HEIGHTS[:1] if narrow else _HEIGHTS
    fields = fields_of(
        antenna,
        wavelength,
        [place.front + height * wavelength for height in heights],
        size=size,
        step=size / (points - 1),
    )
    front = show_place(frame.place(np.array([*place.centre[:2], place.front])), wavelength)
    width = show_length(float(f"{2 * place.radius:.3g}"), wavelength)
    facts = {"Antenna": f"{width} across; its front is at {front}"}
    if frame.turn.any():
        way = ", ".join(f"{value:z.2f}" for value in frame.rotation[:, 2])
        facts["Frame"] = f"it faces ({way}), so the pictures are in a frame that is turned to have z that way"
    if isinstance(antenna, AntennaOnSphere):
        far = antenna.fit.far
        peak = find_peak(modes := significant(far.modes))
        cuts = _cuts(
            lambda theta, phi: far_field_of_modes(modes, theta, phi),
            np.degrees(far.span[1]),
            peak.phi * (peak.theta > 3),
        )
        return Examined(source.title, frame, place, fields, cuts, far.modes.n_power, checks, facts)
    if fitted:
        cuts = _cuts(lambda theta, phi: fitted(theta, phi) * fitted.is_known(theta, phi), fitted.reach, 0.0)
        return Examined(source.title, frame, place, fields, cuts, None, checks, facts)
    planes = [90.0 * (spectrum.line == "y")] if spectrum.line else [0.0, 90.0]
    widest = min(
        widest_angle(spectrum), spectrum.valid_angle or 80, np.degrees(np.arcsin(min(spectrum.resolved_radius or 1, 1)))
    )
    cuts = _cuts(lambda theta, phi: far_field_of_spectrum(spectrum, theta, phi), widest, planes[0], len(planes))
    return Examined(source.title, frame, place, fields, cuts, None, checks, facts)


def _cuts(field_at: Callable[[Array, Array], Array], widest: float, first_phi: float, count: int = 2) -> list[Cut]:
    """Co-polar is the polarisation at the peak, by Ludwig's third definition."""
    theta, phi = np.meshgrid(np.linspace(-widest, widest, 361), round(first_phi) % 180 + 90.0 * np.arange(count))
    linear = to_ludwig3(field_at(theta, phi), phi)
    level = power_of(linear, axis=0)
    co = linear.reshape(2, -1)[:, level.argmax()] / np.sqrt(level.max() or 1)
    levels = decibels(abs(np.tensordot([co.conj(), [-co[1], co[0]]], linear, 1)) ** 2 / (level.max() or 1))
    return [Cut(float(phi[row, 0]), theta[row], levels[:, row]) for row in range(count)]


def _smooth(source: Measurement, probe: Modes | None) -> Interpolant:
    try:
        return smooth_far_field(source, None if isinstance(source, Modes) else probe)
    except SwepweError:
        if not isinstance(source, Pattern):
            raise
        return Interpolant(expand(source))  # a few cuts


def _against(
    examined: Examined, source: Measurement, reference: Measurement, own_probe: Modes | None, probe: Modes | None
) -> None:
    first, wavelength = examined.fields[0], source.wavelength
    plane: Field = replace(first, z=examined.location.front)
    if isinstance(source, Pattern) and (beam := whole_beam_map(source)):
        centre = float(first.x.mean()), float(first.y.mean())
        good = aperture(reference, first.z, size=float(np.ptp(first.x)), step=first.x[1] - first.x[0], centre=centre)
        difference, cell = between_fields(first, good), np.pi / (beam.k * beam.resolved_radius)
    else:
        difference, cell = between(_smooth(source, own_probe), _smooth(reference, probe)), wavelength / 2
    judge_difference(examined, difference, plane, cell, listing=not examined.judged_by)
