"""The complex weight of each element of an array, with the element and the mounting learned from the data."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from swepwe.base.limits import check_degree
from swepwe.base.messages import Progress, SwepweError, report, warn
from swepwe.base.pose import Pose
from swepwe.base.units import Array, decibels, power_of, show_frequency
from swepwe.findings.arrays.learning import Trial, shared_covariance
from swepwe.findings.arrays.leftovers import error_power
from swepwe.findings.arrays.response import ArrayModel
from swepwe.findings.arrays.search import Measured, Setting, best_fit
from swepwe.findings.arrays.steering import unplanned_steering
from swepwe.findings.smooth import free_of_poses
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan

HOPELESS_DB = -12  # NEC's and FEKO's arrays leave -20 dB or less, and a wrong layout or element -10 dB or more

_POOR_FIT_DB = -20
# Both were set on NEC's reference arrays.
_UNSEEN = 0.3  # of the weights: how far a combination that radiates nothing is taken to be from the plan
_COHERENT = 0.3  # of the model's error at each element, in power: the part that all share
_MOST_ELEMENTS = 4096  # whose matrices take 270 MB each


@dataclass(frozen=True, eq=False)
class Excitations:
    """`weights` multiply the element's modes, in exp(-iωt); `positions` is `[count, 3]` in metres.

    `uncertainties` are the RMS sizes of the weights' complex errors, from noise and from the model, and `covariance`
    is their matrix. `residual_db` is the share of the data's power that the elements leave unexplained.
    `element` is the one that all share, `turns` are their angles about z, and `turned` how far each is from its plan.
    """

    positions: Array
    weights: Array
    uncertainties: Array
    residual_db: float
    covariance: Array | None = None
    element: Modes | None = None
    pose: Pose = field(default_factory=Pose)
    turns: Array | None = None
    turned: Array | None = None
    source: Measured | None = field(default=None, repr=False)


def excitations(
    source: Measured | Samples,
    positions: Array,
    element: Modes | Sequence[Modes] | None = None,
    *,
    nominal: Array | None = None,
    turns: Array | None = None,
    reference: Excitations | None = None,
    probe: Modes | None = None,
    progress: Progress | None = None,
) -> Excitations:
    """Fit an element at each of `positions`, `[count, 3]` in metres, turned about z by `turns` degrees.

    `element` is one for all, or the embedded pattern of each. Without it, it is the `reference` unit's, or else it is
    learned, starting from the `nominal` weights. `probe` is the one that took a near field.
    """
    positions = np.asarray(positions, float)
    given = [element] if isinstance(element, Modes) else list(element or ())
    source, probe = free_of_poses(source, probe)
    _check(source, positions, given, probe)
    count = len(positions)
    planned = np.zeros(count) if turns is None or len(given) > 1 else np.radians(_each(turns, count, "turns").real)
    weights = np.ones(count, complex) if nominal is None else _each(nominal, count, "nominal weights")
    if reference and reference.element and not given:
        given = [reference.element]
    start = (reference.source, reference.pose) if reference and reference.source else None
    model = ArrayModel(positions, planned, [replace(each, **source.identity) for each in given], Pose())
    trial = best_fit(Setting(source, model, weights, probe, start), progress)

    found, covariance = _posterior(
        trial, weights * unplanned_steering(positions, trial.weights, weights, source.k), not given
    )
    residual = float(decibels(trial.misfit))
    report(
        f"{count} elements fitted{' and their pattern learned' * (not given)}; residual {residual:.1f} dB; "
        f"the array was {trial.model.pose.describe(source.wavelength)}",
        residual_db=residual,
        **trial.model.pose.facts,
    )
    if residual > _POOR_FIT_DB:
        warn(
            f"the elements explain the data only to {residual:.0f} dB"
            + ", so none is judged" * (residual > HOPELESS_DB)
            + ". Check their positions, their unit and their turns"
            + (", and --element: a named one is polarised along x, with its beam along +z." if element else ".")
        )
    return Excitations(
        positions,
        found,
        np.sqrt(covariance.diagonal().real),
        residual,
        covariance,
        trial.model.elements[0] if len(given) < 2 else None,
        trial.model.pose,
        np.degrees(trial.model.turns),
        np.degrees(trial.model.turns - planned),
        source,
    )


def _each(values: Array, count: int, what: str) -> Array:
    values = np.asarray(values, complex)
    if values.shape != (count,) or not np.isfinite(values).all():
        raise SwepweError(f"give {count} finite {what}, one for each element.")
    return values


def _check(source: Measured, positions: Array, elements: list[Modes], probe: Modes | None) -> None:
    if not isinstance(source, Modes | Pattern | Scan):
        raise SwepweError(f"excitations come from modes, a pattern, a scan or samples, not from {source.kind} data.")
    if positions.shape[1:] != (3,) or not positions.size or not np.isfinite(positions).all():
        raise SwepweError(f"the positions must be finite, with the shape [count, 3], not {positions.shape}.")
    if len(positions) > _MOST_ELEMENTS:
        raise SwepweError(f"{len(positions)} elements are past the limit of {_MOST_ELEMENTS}. List subarrays instead.")
    if len(elements) not in (0, 1, len(positions)):
        raise SwepweError(
            f"there are {len(elements)} patterns for {len(positions)} elements. Give one, or one for each."
        )
    for name, other in *(("element", each) for each in elements), ("probe", probe):
        if other is not None and abs(other.frequency / source.frequency - 1) > 0.01:
            raise SwepweError(
                f"the {name} is at {show_frequency(other.frequency)}, but the data are at "
                f"{show_frequency(source.frequency)}. Give its modes at that frequency."
            )
    check_degree(1 + source.k * abs(positions).max(), "check the unit of the elements' positions: their N")
    if isinstance(source, Modes) and probe is not None:
        raise SwepweError("modes hold no probe. Give --probe to `swepwe expand`, which makes them.")
    if isinstance(source, Scan) and source.layout == "line":
        raise SwepweError("a line scan cannot place elements. Give a scan over a plane, or modes.")
    if not (source.q if isinstance(source, Modes) else source.E).any():
        raise SwepweError(f"the {source.kind} data are all zero.")


def _posterior(trial: Trial, nominal: Array, learned: bool) -> tuple[Array, Array]:
    """The weights and their covariance. What radiates too little to be measured is taken from the plan."""
    gram, count = trial.response.gram, nominal.size
    level = gram.diagonal().real.mean()
    if not level > 0:
        raise SwepweError("the element gives no signal in these data. Check its model and its polarisation.")
    matched = trial.response.adjoint(trial.response.seen.data[None])[0]
    plan = nominal * np.vdot(nominal, matched) / (np.vdot(nominal, gram @ nominal).real or 1)
    # Where the weights are not the plan at all, it says that much less.
    unseen = max(_UNSEEN**2 * power_of(trial.weights), power_of(trial.weights - plan)) / count or 1.0
    noise = max(error_power(trial), 1e-13 * level * unseen)
    inverse = np.linalg.inv(gram + noise / unseen * np.eye(count))
    if count < 300 and (
        blurred := np.count_nonzero(np.linalg.inv(100 * gram / level + np.eye(count)).diagonal().real > 0.45)
    ):
        warn(
            f"{blurred} of {count} elements cannot be told apart from the others. They are too close together, "
            "or the data hold too few modes or points."
        )
    # Of noise, a change of the element takes up one value's share. A wrong model errs alike at many elements.
    coherent = _COHERENT * count * max(noise - power_of(trial.left) / trial.left.size, 0)
    shared = shared_covariance(trial, learned, noise / 2 + coherent)
    return plan + inverse @ (matched - gram @ plan), noise * inverse + shared
