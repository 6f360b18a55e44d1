"""The best fit of an array to a measurement: where to start from, and on which samples to finish."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from swepwe.base.messages import Progress, SwepweError
from swepwe.base.pose import Pose
from swepwe.base.units import Array, power_of
from swepwe.findings.arrays import observation
from swepwe.findings.arrays.learning import Trial, element_of, refine, try_model, unturned_if_alike, with_best_element
from swepwe.findings.arrays.leftovers import error_power, with_turned
from swepwe.findings.arrays.observation import Observation
from swepwe.findings.arrays.response import ArrayModel, Response
from swepwe.findings.arrays.steering import unplanned_steering
from swepwe.findings.smooth import smooth_far_field
from swepwe.inversion.pose import Target, find_pose
from swepwe.inversion.view import View, centre_of
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.scan import Scan
from swepwe.spherical.dipoles import ideal_dipole

Measured = Modes | Pattern | Scan

_MOST_ENTRIES = 2**25  # elements × waves, for a fit to a scan's own points or a cut series's own modes
# Set on NEC's reference arrays, as mounted in ten ways.
_GOOD = 10 ** (-24 / 10)  # a misfit under this needs no other start


class Setting(NamedTuple):
    source: Measured
    model: ArrayModel  # with no elements, if the element is to be learned
    nominal: Array
    probe: Modes | None
    reference: tuple[Measured, Pose] | None  # another unit, and its pose


def best_fit(setting: Setting, progress: Progress | None) -> Trial:
    source, model = setting.source, setting.model
    learn, count = not model.elements, len(model.positions)
    radius = float(np.linalg.norm(model.positions - model.positions.mean(axis=0), axis=1).max())
    if len(model.elements) > 1 and _share_an_origin(model):
        model = replace(model, positions=0 * model.positions)
    view = View(smooth_far_field(source, setting.probe), radius)
    seen = observation.of_view(view)
    if seen.data.size <= count:
        raise SwepweError(f"{seen.data.size} values cannot fix {count} weights. Measure more directions.")
    if learn:
        model = replace(model, elements=[element_of(np.ones(16), source.frequency)])

    best = None
    for done, start in enumerate(_starts(setting, model, view, seen, learn), start=1):
        trial = refine(try_model(seen, start), learn=learn)
        if best is None or trial.misfit < 0.7 * best.misfit:
            best = trial
        if len(model.elements) == 1 and best is trial:
            best = with_turned(trial, learn=learn)
        if progress:
            progress(min(done, 4), 5)
        if best.misfit < _GOOD:
            break
    assert best
    if exact := _own_samples(source, best.model, setting.probe):
        # The far field was only a guide, and may have misled.
        starts = best.model, replace(best.model, pose=Pose(), turns=model.turns)
        best = min((try_model(exact, start, 1e-4) for start in starts), key=lambda trial: trial.misfit)
        best = refine(best, learn=learn, steps=6)
    best = unturned_if_alike(best, learn, error_power(best))
    if best.misfit < 1e-5:  # the ridge of the last step may still be most of this
        best = try_model(best.response.seen, best.model, best.misfit**2)
    if progress:
        progress(5, 5)
    return best


def _share_an_origin(model: ArrayModel) -> bool:
    """Embedded patterns may have their phase about the array's origin, or each about its own element."""
    centres, positions = np.array([centre_of(element) for element in model.elements]), model.positions
    centres, positions = centres - centres.mean(axis=0), positions - positions.mean(axis=0)
    return bool(np.linalg.norm(centres - positions) < np.linalg.norm(centres))


def _starts(setting: Setting, model: ArrayModel, view: View, seen: Observation, learn: bool) -> Iterator[ArrayModel]:
    """As the reference stood; as the elements file says; and about the centre of the radiation."""
    if setting.reference:
        good, pose = setting.reference
        between = find_pose(Target(smooth_far_field(good, setting.probe)), view.antenna, robust=False).pose
        yield replace(model, pose=between.after(pose))
    power = abs(setting.nominal) ** 2
    centred = Pose(shift=view.centre - power @ model.positions / power.sum())
    poses = [Pose(), centred]
    if np.linalg.norm(centred.shift) * view.k > 2 * np.pi and model.positions.any():
        poses.reverse()
    for pose in poses:
        start = replace(model, pose=pose)
        yield _with_first_element(seen, start, setting.nominal) if learn else start
    if learn:  # the weights may be nothing like the plan
        start = replace(model, pose=centred)
        yield with_best_element(Response(seen, start), _rough_weights(seen, start))


def _with_first_element(seen: Observation, model: ArrayModel, nominal: Array) -> ArrayModel:
    """From the plan; steered, if the beam is elsewhere."""
    guess = with_best_element(Response(seen, model), nominal)
    planned = Response(seen, guess).forward(nominal)
    if abs(np.vdot(planned, seen.data)) ** 2 > 0.7 * power_of(planned) * power_of(seen.data):
        return guess
    steering = unplanned_steering(model.positions, _rough_weights(seen, model), nominal, model.elements[0].k)
    return with_best_element(Response(seen, model), nominal * steering)


def _rough_weights(seen: Observation, model: ArrayModel) -> Array:
    dipole = ideal_dipole(model.elements[0].frequency)
    guesses = [replace(model, elements=[dipole], turns=model.turns + turn) for turn in (0, np.pi / 2)]
    return min((try_model(seen, guess, 0.4) for guess in guesses), key=lambda trial: trial.misfit).weights


def _own_samples(source: Measured, model: ArrayModel, probe: Modes | None) -> Observation | None:
    """A scan's points or a cut series's modes, unless the array is too large for that."""
    margin = max(element.n_max for element in model.elements) / source.k
    places = np.concatenate([model.positions, model.pose.place(model.positions)])
    seen = None
    if isinstance(source, Scan):
        sideways = np.array([margin, margin, 0])
        seen = observation.of_scan(source, np.concatenate([places - sideways, places + sideways]), probe)
    elif isinstance(source, Modes) and (cut := observation.cut_series(source)):
        seen = observation.of_modes(cut, float(np.linalg.norm(places, axis=1).max()) + margin)
    count = len(model.positions)
    if seen and seen.data.size <= count:
        raise SwepweError(f"{seen.data.size} values cannot fix {count} weights. Keep more modes, or scan more points.")
    return seen if seen and count * max(seen.wave_vectors.shape[1], seen.data.size) <= _MOST_ENTRIES else None
