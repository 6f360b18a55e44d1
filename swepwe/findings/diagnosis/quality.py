"""Whether a measurement is sound: each check in words, with a figure and a remedy."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from swepwe.base.messages import Doubt
from swepwe.base.pose import Pose
from swepwe.base.units import Array, decibels, power_of, show_length
from swepwe.findings.diagnosis.records import Check
from swepwe.inversion.sphere.cap import Fit
from swepwe.inversion.sphere.far_field import is_zero_filled
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.scan import Scan
from swepwe.scanning.grid import EDGE_DB, edge_level, largest_step
from swepwe.spherical.beam_map import BeamMap
from swepwe.spherical.floor import known_or_found_floor
from swepwe.spherical.tail import continued, find_cliff, power_per_mode
from swepwe.steps.fitted_far_field import FittedFarField

# In dB; all but the last are of the power. Set on NEC's antennas under range errors, and on the real files.
_NOISY = -33  # within the antenna's own degrees: 2 % of the field
_UNFINISHED = -45  # in the last two degrees or orders
_FINISHED = -90  # at a cliff, which is then a solver's own end
_DARK_EDGE = -50  # of the peak
_WIDE_ENOUGH = 45  # degrees


def with_doubts(checks: Sequence[Check], said: Sequence[Doubt], kind: str) -> list[Check]:
    """Each warning becomes a complaint, of its topic's kind or else of `kind`, unless one of its topic is there.

    A grave one goes first, since it may be the cause of the others.
    """
    checks = list(checks)
    for doubt in said:
        if not any(check.text == doubt or (check.kind == doubt.topic and not check.sound) for check in checks):
            checks = [check for check in checks if check.kind != doubt.topic]
            checks.insert(0 if doubt.grave else len(checks), Check(doubt.topic or kind, str(doubt)))
    return checks


def sphere_checks(source: Modes | Pattern, fit: Fit) -> Iterator[Check]:
    modes = fit.far.modes
    floor, cliff = known_or_found_floor(modes), _cliff(modes, is_whole=fit.far.span == (0, np.pi))
    level = floor.level if floor and not floor.hidden else modes.noise_floor or 0.0
    if cliff:
        yield Check(
            "cut series",
            f"the series was cut at N = {cliff} before it came here, so finer detail is lost and the noise is hidden. "
            "If you can, export the range's data with no mode filter.",
        )
    elif fit.far.span[1] == np.pi and modes.noise_floor is None:
        yield _sampling(source, modes, level)
    if level and fit.far.span[1] == np.pi:
        noise = float(decibels(level * fit.blocks.size / modes.power))
        remedy = " Raise the power, or average for longer." * (noise > _NOISY)
        yield Check(
            "noise", f"noise within the antenna's own modes is at {noise:.0f} dB of the power.{remedy}", not remedy
        )
    yield _coverage(source, fit)


def _cliff(modes: Modes, *, is_whole: bool) -> int | None:
    """On part of a sphere the edge hides a cliff in the degrees, but not one in the orders."""
    if modes.uncut_n_power is not None:
        return None
    cliff = find_cliff(power_per_mode(modes)[0]) or (None if is_whole else _cliff_in_orders(modes.m_power))
    return cliff if cliff and decibels(modes.n_power[cliff - 1 :].sum() / modes.power) > _FINISHED else None


def _cliff_in_orders(power: Array) -> int | None:
    """A narrow, round or square antenna has few orders of itself, but they do not drop from one plateau to another."""
    cliff = find_cliff(power) if power.size > 18 else None
    if not cliff or not 12 < cliff < power.size - 5:
        return None
    earlier, last, first, later = (power[cliff + start :][:4].sum() for start in (-11, -3, 1, 5))
    return cliff if last > earlier / 15 and later > first / 10 else None


def _sampling(source: Modes | Pattern, modes: Modes, level: float) -> Check:
    noise = 32 * level * modes.n_max
    last = min(modes.n_power[3:][-2:].sum(), 3 * continued(modes.n_power).sum())  # a steep fall leaves little out
    ends = {"θ": last, "φ": modes.m_power[3:][-2:].sum() * (modes.m_max < modes.n_max)}
    angle = max(ends, key=lambda name: ends[name])
    share = float(decibels(ends[angle] / modes.power))
    if share < _UNFINISHED or ends[angle] < noise:
        return Check(
            "sampling",
            f"N = {modes.n_max} is enough: the last modes hold {max(share, -200):.0f} dB of the power.",
            True,
        )
    if isinstance(source, Modes):
        text = f"the series is cut at N = {modes.n_max}, M = {modes.m_max}, where it holds {share:.0f} dB of the power."
        return Check("cut series", f"{text} Export more modes.")
    return Check(
        "sampling",
        f"the last modes still hold {share:.0f} dB of the power, so the pattern is probably aliased. "
        f"Sample {angle} more finely.",
    )


def _coverage(source: Modes | Pattern, fit: Fit) -> Check:
    far = fit.far
    if not far.even:
        return Check("coverage", "only a sector of the sphere was measured, which blurs the picture. Measure all of φ.")
    low, high = np.degrees(far.span)
    given = float(source.folded()[0].max()) if isinstance(source, Pattern) else 180.0
    if (
        high < given - 1
        and not is_zero_filled(far._replace(span=(far.span[0], np.radians(given))))
        and (far.field[:, -2].any() and given > 179)
    ):
        high = 180.0  # what looked like an end is the antenna's own last sidelobe
    if (low, high) == (0, 180):
        return Check("coverage", "the whole sphere is covered.", True)
    power = power_of(far.field, axis=0)
    ends = [far.theta[far.inside][side] for side, is_open in ((0, low > 0), (-1, high < 180)) if is_open]
    edge = float(decibels(power[np.isin(far.theta, ends)].max() / power.max()))
    text = f"the data serve only from θ = {low:.0f}° to {high:.0f}°, where the level is {max(edge, -200):.0f} dB."
    if edge < _DARK_EDGE and high >= 89:
        return Check("coverage", text, True)
    return Check("coverage", f"{text} The rest is inferred. Unless a ground plane ends it, measure further round.")


def scan_checks(scan: Scan) -> Iterator[Check]:
    if scan.layout != "bipolar":
        step = largest_step(scan)
        text = f"the step is {show_length(step, scan.wavelength)}"
        if step > 0.505 * scan.wavelength:
            widest = math.degrees(math.asin(scan.wavelength / (2 * step)))
            yield Check(
                "sampling",
                f"{text}, so waves beyond θ = {widest:.0f}° are aliased. Unless there are none, sample at λ/2.",
            )
        else:
            yield Check("sampling", f"{text}, which holds every visible wave.", True)
    edge = edge_level(scan)
    remedy = " Expect ripple. Scan wider or nearer." * (edge > EDGE_DB)
    yield Check("scan edge", f"the level at the scan's edge is {edge:.0f} dB.{remedy}", not remedy)
    if scan.layout == "grid" and min(scan.x.shape) > 15:
        window = np.outer(*map(np.hanning, scan.x.shape))
        waves = power_of(np.fft.fft2(scan.E * window), axis=0)
        # The faintest quarter of the waves holds no more than noise, at about a third of its mean.
        noise = float(
            decibels(3 * np.quantile(waves, 0.25) / (window**2).mean() / waves.size / power_of(scan.E, axis=0).max())
        )
        if (is_noisy := noise > -40 and np.quantile(waves, 0.5) < 4 * np.quantile(waves, 0.25)) or noise <= -40:
            remedy = " Raise the power, or average for longer." * bool(is_noisy)
            yield Check(
                "noise",
                f"noise is {'at' if is_noisy else 'at most'} {max(noise, -200):.0f} dB of the peak.{remedy}",
                not is_noisy,
            )
    if not scan.E.reshape(2, -1).any(axis=1).all():
        yield Check(
            "coverage",
            "only one polarisation was scanned, so the other components are incomplete. Scan the second too.",
        )


def direction_check(far: FittedFarField, frame: Pose) -> Check:
    """The pictures show the side that faces the z axis of `frame`."""
    if not far.unknown_share:
        return Check("coverage", "the readings fix the field in every direction.", True)
    text = f"the readings fix the field on {100 - 100 * far.unknown_share:.0f} % of the sphere"
    if (angle := far.known_round(frame.rotation[:, 2])) >= _WIDE_ENOUGH:
        return Check("coverage", f"{text}, and out to {angle:.0f}° all round the axis of the pictures.", True)
    return Check("coverage", f"{text}. Measure further round the side that the pictures show.")


def beam_checks(beam: BeamMap) -> Iterator[Check]:
    cells = 2 * beam.outline[1] * beam.k * beam.resolved_radius / np.pi - 2  # less the blur
    widest = math.degrees(math.asin(beam.resolved_radius))
    text = f"the map reaches {widest:.3g}°, which gives {cells:.0f} cells across the antenna."
    yield Check("coverage", text + " For more detail, map a wider angle." * (cells < 16), cells >= 16)
    room = beam.half_period / beam.outline[1]
    text = f"the map's steps hold {room:.1f} times the antenna's width."
    yield Check("sampling", text + " It is probably aliased: sample more finely." * (room < 0.95), room >= 0.95)
