"""Which elements of an array differ from what they should be."""

from dataclasses import dataclass

import numpy as np

from swepwe.base.messages import SwepweError, report, warn
from swepwe.base.units import Array, decibels, show_length
from swepwe.findings.arrays.coupling import Kernels
from swepwe.findings.arrays.drives import POINTING, Belief, Drives, Problem, separate
from swepwe.findings.arrays.excitations import HOPELESS_DB, Excitations
from swepwe.findings.arrays.leftovers import LEAST_TURN
from swepwe.findings.arrays.steering import phase_slope, steering_phases, unplanned_steering

AMPLITUDE_DB, PHASE_DEG, DEAD_DB = 1.0, 10.0, -15.0
DB_PER_NEPER = 20 / np.log(10)

_SIGMAS = 4  # noise alone passes this in one test of 16,000
# An induced current has another shape than a driven one, so at the feed it differs by this share from what it
# radiates. From NEC's reference arrays.
_RESHAPED = 0.15
# These were set on NEC's reference arrays and the MWA tile.
_AS_PLANNED = 0.1  # a reference whose drives are further from the plan says nothing of the coupling
_OWN = 0.15  # of a fault: how much of it the coupling model may put into the wrong kind
_BLIND = 0.7  # of the expected drive: with a wider limit even a dead element might pass
_WIDE = _BLIND / 2


@dataclass(frozen=True, eq=False)
class Faults:
    """`weights` are the currents and `drives` what feeds them, each with its common gain removed, in exp(-iωt).

    The weights are those that were fitted, whatever the verdict. `ratios` and `drive_ratios` are against the expected
    ones, the latter without an even slope of phase. `spread` is the standard uncertainty of each weight's amplitude as
    a share of it, and `phase_spread` that of its phase in radians. A status is "ok", "dead", "open", "turned", "weak",
    "strong", "mis-phased", two of the last three joined by "+", or "unchecked".
    `coupling_db` is the strongest between two elements.
    """

    positions: Array
    weights: Array
    ratios: Array
    spread: Array
    status: tuple[str, ...]
    drives: Array
    drive_ratios: Array
    phase_spread: Array
    coupling_db: float | None

    @property
    def faulty(self) -> list[int]:
        return [index for index, status in enumerate(self.status) if status not in ("ok", "unchecked")]

    @property
    def spread_db(self) -> Array:
        return DB_PER_NEPER * self.spread

    def describe(self, index: int, time_convention: str = "+jwt") -> str:
        status, drive = self.status[index], self.drive_ratios[index]
        degrees = np.angle(drive, deg=True) * (-1 if time_convention == "+jwt" else 1)
        figures = {
            "dead": f"its drive is at {decibels(abs(drive) ** 2):+.0f} dB",
            "open": f"its current is at {decibels(abs(self.ratios[index]) ** 2):+.0f} dB",
            "turned": "its polarisation is not that of the plan",
        }.get(status, f"{decibels(abs(drive) ** 2):+z.1f} dB, {degrees:+z.1f}°")
        x, y = map(show_length, self.positions[index, :2])
        return f"element {index + 1} at x = {x}, y = {y} is {status}: {figures}"


def common_gain(ratios: Array) -> complex:
    """The median amplitude and phase of the live elements, which a minority of faults cannot move."""
    live = ratios[abs(ratios) >= 0.1 * np.quantile(abs(ratios), 0.9)]
    middle = np.exp(1j * np.angle(np.exp(1j * np.angle(live)).sum()))  # keeps the cut at ±180° away
    return complex(np.median(abs(live)) * middle * np.exp(1j * np.median(np.angle(live / middle)))) or 1


def find_faults(
    found: Excitations,
    nominal: Array | None = None,
    *,
    reference: Excitations | None = None,
    amplitude_db: float = AMPLITUDE_DB,
    phase_deg: float = PHASE_DEG,
    dead_db: float = DEAD_DB,
) -> Faults:
    """Compare the drives with a reference unit's, or else with the nominal ones, which are uniform by default.

    A fault must pass its threshold and also four standard uncertainties.
    """
    plan = np.ones(found.weights.size, complex) if nominal is None else np.asarray(nominal, complex)
    if plan.shape != found.weights.shape or not plan.any():
        raise SwepweError(f"give {found.weights.size} nominal weights, one for each element and not all zero.")
    if reference is not None and reference.weights.shape != plan.shape:
        raise SwepweError(f"the reference has {reference.weights.size} elements, not {plan.size}.")
    checked = abs(plan) > 1e-4 * abs(plan).max()  # the others are meant to be off
    floor = 10 ** (dead_db / 20)
    if reference is None:
        ours, drives = _as_steered(found, _problem(found, plan, checked), checked)
        usual, good = plan, ours.planned
    else:
        if reference.source:
            plan = plan * unplanned_steering(reference.positions, reference.weights, plan, reference.source.k)
        theirs = _problem(reference, plan, checked)
        first = separate(theirs)
        if _usual_limit(first, checked) > _WIDE:
            first = separate(theirs._replace(kernels=None))
        good, usual = _relative(first.found / first.pointing, plan, checked), theirs.currents
        checked &= np.minimum(abs(good), abs(usual)) > floor * abs(plan)
        ours = _problem(found, usual, checked)
        ours = ours._replace(covariance=ours.covariance + theirs.covariance, planned=first.found, like=theirs)
        # What one fault does to its neighbours tells the coupling better than the reference's edges did.
        belief = Belief(first.belief.mean, 4 * first.belief.covariance + 1e-10 * np.eye(first.belief.mean.size))
        as_planned = np.median(abs(first.departures) / theirs.scale) < _AS_PLANNED
        alike = ours.kernels and ours.kernels.count == belief.mean.size
        drives = separate(ours, belief if as_planned and alike else None)
    # The coupling is learned from drives that are known. From others it would be invented.
    if unknown := _usual_limit(drives, checked) > _WIDE:
        drives = separate(ours._replace(kernels=None))

    gain = common_gain(found.weights[checked] / usual[checked])
    weights, expected = found.weights / gain, np.where(checked, drives.expected, 1)
    ratios = np.where(checked, weights / np.where(checked, usual, 1), 1)
    drive_ratios = _relative(drives.found, expected, checked) / expected
    limits = _limits(drives, checked)
    judged = checked & (max(found.residual_db, reference.residual_db if reference else -np.inf) <= HOPELESS_DB)
    turned = np.zeros(plan.size) if found.turned is None else found.turned
    turned = abs(turned - (0 if reference is None or reference.turned is None else reference.turned))
    status = tuple(
        "unchecked"
        if not judged[index]
        else "turned"
        if abs((turned[index] + 90) % 180 - 90) > np.degrees(LEAST_TURN)
        else _status(drive_ratios[index], ratios[index], limits[:, index], amplitude_db, phase_deg, floor)
        for index in range(plan.size)
    )
    coupling = abs(drives.matrix - np.eye(plan.size)).max()
    coupling_db = float(decibels(coupling**2)) if coupling > 0.01 else None
    if judged.any():
        _report(np.median(limits[:, judged], axis=1), coupling_db, amplitude_db, phase_deg)
    uncoupled = _relative(drives.matrix @ weights, weights, checked & (weights != 0))
    absolute = weights if unknown else np.where(checked, drive_ratios * good, uncoupled)
    induced = abs(uncoupled - weights) ** 2
    reshaped = _RESHAPED * np.sqrt(induced + np.median(induced))
    # A reference lends its element to the fit, and so its errors too.
    spread = np.hypot(np.sqrt(ours.covariance.diagonal().real / 2), reshaped) / np.maximum(abs(weights), 1e-20)
    drive_ratios = ratios if unknown else np.where(checked, drive_ratios, 1)
    return Faults(found.positions, weights, ratios, spread, status, absolute, drive_ratios, spread, coupling_db)


def _as_steered(found: Excitations, problem: Problem, checked: Array) -> tuple[Problem, Drives]:
    """The plan as it is stated, or with an even slope of phase if that explains the currents better."""
    drives = separate(problem)
    if found.source is None:
        return problem, drives
    slope = phase_slope(found.positions, problem.currents * problem.planned.conj(), found.source.k)
    phases = steering_phases(found.positions, slope, found.source.k)
    if phases.std() < POINTING:
        return problem, drives
    plan = problem.planned * np.exp(1j * phases)
    steered = problem._replace(planned=plan * common_gain(problem.currents[checked] / plan[checked]))
    rival = separate(steered)
    # Each of the slope's two numbers has the price of a faulty element.
    if rival.evidence - 2 * np.log(plan.size) < drives.evidence or _usual_limit(rival, checked) > _BLIND:
        return problem, drives
    theta, phi = np.degrees([np.arcsin(min(np.hypot(*slope), 1)), np.arctan2(slope[1], slope[0])])
    warn(
        f"against the nominal weights the phases slope evenly, as for a beam steered to θ = {theta:.1f}°, "
        f"φ = {phi:z.0f}°. The elements are judged without that slope. If it is meant, give it in the elements file."
    )
    return steered, rival


def _relative(values: Array, expected: Array, checked: Array) -> Array:
    return values / common_gain(values[checked] / expected[checked])


def _problem(found: Excitations, plan: Array, checked: Array) -> Problem:
    """Embedded patterns hold the coupling already, and leave no element."""
    gain = common_gain(found.weights[checked] / plan[checked])
    covariance = np.diag(found.uncertainties**2) if found.covariance is None else found.covariance
    kernels = None
    if found.element is not None and found.turns is not None and plan.size > 1:
        kernels = Kernels(found.positions, np.radians(found.turns), found.element)
    return Problem(found.positions, found.weights / gain, covariance / abs(gain) ** 2, kernels, plan)


def _limits(drives: Drives, checked: Array) -> Array:
    """`[(amplitude, phase), element]`: how far a good drive may be off, as a share of the expected one."""
    return _SIGMAS * _errors(drives, checked) / abs(np.where(checked, drives.expected, 1))


def _usual_limit(drives: Drives, checked: Array) -> float:
    return float(np.median(_limits(drives, checked)[:, checked], axis=1).max())


def _errors(drives: Drives, checked: Array) -> Array:
    """The standard errors `[(along, across), element]`. Neither is less than the good elements' own scatter."""
    errors, good = drives.errors / np.sqrt(2), checked & ~drives.exempt
    if not good.any():
        return np.stack([errors, errors])
    scaled = (drives.departures * np.exp(-1j * np.angle(drives.expected)) / errors)[good]
    return np.outer([max(1.4826 * np.median(abs(part)), 1) for part in (scaled.real, scaled.imag)], errors)


def _status(
    drive: complex, current: complex, limits: Array, amplitude_db: float, phase_deg: float, floor: float
) -> str:
    """`limits` are those of amplitude and phase, as shares of the expected drive."""
    size, limit = abs(drive), limits.max()
    if abs(drive - 1) > limit:
        if abs(current) < 1.5 * floor and size > max(1.5 * abs(current), 0.6 * limit):
            return "open"  # its neighbours induce a voltage, and no current follows
        if size < floor or size < min(0.6 * limit, 2 * floor):
            return "dead"
    level, turn = decibels(size**2), abs(np.angle(drive))
    off_level = abs(size - 1) > np.hypot(limits[0], _OWN * abs(drive - 1)) and abs(level) > amplitude_db
    off_phase = (
        turn > np.radians(phase_deg)
        and turn * size > np.hypot(limits[1], _OWN * abs(drive - 1))
        and size > limits[1] / 2
    )
    names = ["weak" if level < 0 else "strong"] * bool(off_level) + ["mis-phased"] * bool(off_phase)
    return "+".join(names) or ("ok" if limit < _BLIND else "unchecked")


def _report(limits: Array, coupling_db: float | None, amplitude_db: float, phase_deg: float) -> None:
    least = max(DB_PER_NEPER * float(limits[0]), amplitude_db), max(float(np.degrees(limits[1])), phase_deg)
    coupling = "no coupling found" if coupling_db is None else f"coupling of up to {coupling_db:.0f} dB removed"
    if limits.max() < _BLIND:
        report(f"{coupling}; a fault shows from about {least[0]:.1f} dB or {least[1]:.0f}°", coupling_db=coupling_db)
    if limits.max() > _WIDE:
        warn(
            "the elements scatter so widely about what is expected that only gross faults can show, or none. If the "
            "array is steered or tapered, give its weights in the elements file, or a --reference."
        )
