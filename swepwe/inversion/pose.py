"""The pose in which one antenna's far field is most like another's."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from swepwe.base.geometry import rotation_about
from swepwe.base.pose import Pose
from swepwe.base.units import Array, power_of
from swepwe.inversion.view import View, centre_of
from swepwe.spherical.interpolation import Interpolant
from swepwe.spherical.peak import find_peak
from swepwe.spherical.sampling import directions
from swepwe.spherical.truncation import significant

_NUDGE = 1e-5  # radians, of a turn and of a shift's phase
_SETTLED = 1e-3  # of the misfit: a step that would gain less is not taken
_ALIKE = 0.01  # a misfit under this share of the power needs no search for a better start
_MOST_SPOTS = 5
_SPOT_SHARE = 0.2  # of the misfit. In NEC's batches, the scatter's strongest spot holds under a tenth


class Target(View):
    """A reference, with the change of its values under each small turn about its centre, and each small shift."""

    def __init__(self, reference: Interpolant) -> None:
        super().__init__(reference)
        self.slopes = np.array(
            [(self.of(self.modes, self.step(nudge).inverse) - self.values) / _NUDGE for nudge in _NUDGE * np.eye(6)]
        )

    def step(self, change: Array, k: float | None = None) -> Pose:
        pose = Pose.of(change[:3], change[3:] / (k or self.k))
        return Pose(pose.rotation, pose.shift + self.centre - pose.rotation @ self.centre)


class Match(NamedTuple):
    pose: Pose
    gain: complex  # of the unit over the reference
    misfit: float  # as a share of the power


def find_pose(target: Target, unit: Interpolant, *, robust: bool = True) -> Match:
    """Of poses that fit alike, as a symmetric antenna has, this is the one that turns least."""
    unit = Interpolant(significant(unit.modes), unit.covers)
    best = _descend(target, unit, Pose())
    if best.misfit > _ALIKE:
        for start in _starts(target, unit):
            match = _descend(target, unit, start)
            if match.misfit < 0.7 * best.misfit:
                best = match
            if best.misfit < _ALIKE:
                break
    spots = _spots(target, unit, best.pose) if robust else []
    return _descend(target, unit, best.pose, spots) if spots else best


def _sides(target: Target, unit: Interpolant, pose: Pose) -> tuple[Array, Array, Array, complex]:
    """The unit less the reference, the reference and its slopes, flat and where both are known; and the gain."""
    both = unit.known(target.radial.T @ pose.rotation.T)
    values, reference = (both * target.of(unit.modes, pose)).ravel(), (both * target.values).ravel()
    overlap = np.vdot(reference, values)
    # The size comes from the powers, because far from the pose the overlap is nearly zero.
    gain = np.sqrt(power_of(values) / (power_of(reference) or 1)) * np.exp(1j * np.angle(overlap)) or 1
    return values / gain - reference, reference, (both * target.slopes).reshape(6, -1), complex(gain)


def _linear_fit(left: Array, reference: Array, slopes: Array, spots: Array) -> tuple[Array, complex, Array, float]:
    """The change of pose, the relative change of gain, what remains, and the power that the change removes."""
    columns = np.concatenate([slopes, [reference, 1j * reference], spots, 1j * spots]).view(float)
    normal = columns @ columns.T
    # A turn that a symmetric antenna does not feel must stay zero. A spot must not stand in for a small
    # antenna's pose, so it has a price.
    ridge = np.full(len(columns), 1e-6 * normal[6, 6])
    ridge[:6] += 0.03 * power_of(left)
    ridge[6:8], ridge[8:] = 1e-12 * normal[6, 6] + 1e-300, 0.01 * normal.diagonal()[8:].max(initial=0)
    sizes = np.linalg.solve(normal + np.diag(ridge), columns @ left.view(float))
    rest = left - (sizes @ columns).view(complex)
    felt = sizes[:6] @ slopes
    felt = felt - reference * np.vdot(reference, felt) / (power_of(reference) or 1)
    return sizes[:6], complex(*sizes[6:8]), rest, float(power_of(felt))


def _spot_columns(target: Target, places: Sequence[Array], reference: Array) -> Array:
    columns = np.array([target.dipoles_at(place) for place in places], complex).reshape(-1, reference.size)
    return columns * (reference != 0)


def _descend(target: Target, unit: Interpolant, pose: Pose, spots: Sequence[Array] = ()) -> Match:
    """Gauss-Newton. The unit is taken back and the reference stays, so the slopes serve for every step."""
    for _ in range(25):
        left, reference, slopes, gain = _sides(target, unit, pose)
        change, growth, rest, felt = _linear_fit(left, reference, slopes, _spot_columns(target, spots, reference))
        if felt <= _SETTLED * power_of(rest) + 1e-18 * power_of(reference):
            break
        pose = pose.after(target.step(change))
    shared = power_of(reference) > power_of(target.values) / 4
    return Match(pose, gain * (1 + growth), float(power_of(left) / power_of(reference)) if shared else 2.0)


def _spots(target: Target, unit: Interpolant, pose: Pose) -> list[Array]:
    """Local faults, one after another. Each is given dipoles of its own, so that it does not pull the pose."""
    left, reference, slopes, _ = _sides(target, unit, pose)
    places: list[Array] = []
    rest = _linear_fit(left, reference, slopes, _spot_columns(target, places, reference))[2]
    while len(places) < _MOST_SPOTS and power_of(rest) > 1e-12 * power_of(reference):
        place = target.peak_of(power_of(target.image(rest.reshape(2, -1)), axis=0))
        less = _linear_fit(left, reference, slopes, _spot_columns(target, [*places, place], reference))[2]
        if power_of(less) > (1 - _SPOT_SHARE) * power_of(rest):
            break
        places, rest = [*places, place], less
    return places


def _starts(target: Target, unit: Interpolant) -> Iterator[Pose]:
    """Centre on centre; as it stands or beam on beam; and rolled about the beam by the angles that fit best."""
    centre = centre_of(unit.modes)

    def centred(rotation: Array) -> Pose:
        return Pose(rotation, centre - rotation @ target.centre)

    yield centred(np.eye(3))
    beams = [directions(*np.array(find_peak(modes)[:2])) for modes in (target.modes, unit.modes)]
    axis = np.cross(beams[0], beams[1])
    size = np.linalg.norm(axis)
    axis = axis / size if size > 1e-9 else np.linalg.svd([beams[0]])[2][1]
    tip = Pose.of(axis * np.arctan2(size, beams[0] @ beams[1]), np.zeros(3)).rotation
    yield centred(tip)
    rolls = np.radians(sorted(range(-170, 190, 10), key=abs)[1:])
    rotations = [rotation_about("z", roll) for roll in rolls]
    rotations += [tip @ Pose.of(roll * beams[0], np.zeros(3)).rotation for roll in rolls]
    misfits = np.array([power_of(_sides(target, unit, centred(rotation))[0]) for rotation in rotations])
    for index in sorted(np.argsort(misfits)[:4], key=lambda index: -np.trace(rotations[index])):
        yield centred(rotations[index])
