"""The units of a batch in one frame, however each was mounted."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from swepwe.base.limits import check_degree
from swepwe.base.messages import SwepweError
from swepwe.base.pose import Pose
from swepwe.base.units import Array
from swepwe.findings.alignment import covered, pattern_moved_back
from swepwe.findings.batch.consensus import fitted_factor
from swepwe.findings.comparison import same_directions
from swepwe.inversion.pose import Target, find_pose
from swepwe.inversion.view import turned_back
from swepwe.model.modes import Modes
from swepwe.spherical.dipoles import degree_for
from swepwe.spherical.interpolation import Interpolant, interpolant
from swepwe.spherical.translation import shifted

_STILL = 1e-7  # radians, of a turn and of a shift's phase
_USUAL = np.repeat([np.radians(1), 0.3], 3)  # the same: a turn of 1° or a shift of λ/20 is never odd


class Frame:
    """That of one unit, or of a consensus. All sets of a unit share a pose, which comes from the middle one."""

    def __init__(self, like: Sequence[Any]) -> None:
        self.like, self.key = like, len(like) // 2
        self.target = Target(interpolant(like[self.key]))

    def align(self, sets: Sequence[Any]) -> tuple[list[Any], Pose]:
        smooth = interpolant(sets[self.key])
        pose = find_pose(self.target, smooth).pose
        return [
            in_frame(data, pose, like, smooth if index == self.key else None)
            for index, (data, like) in enumerate(zip(sets, self.like, strict=True))
        ], pose

    def coordinates(self, pose: Pose) -> Array:
        """The turn, and the shift of the antenna's centre, in radians."""
        centre = self.target.centre
        return np.concatenate([pose.turn, self.target.k * (pose.place(centre) - centre)])


def in_frame(data: Any, pose: Pose, like: Any, smooth: Interpolant | None = None) -> Any:
    """A direction that the unit's measurement did not reach gets the value of `like`, and so says nothing."""
    shift = data.k * float(np.linalg.norm(pose.shift))
    if max(shift, float(np.linalg.norm(pose.turn))) < _STILL and (
        isinstance(data, Modes) or same_directions(data, like)
    ):
        return data
    if isinstance(data, Modes):
        n_max, way = data.n_max + round(shift), data.k * pose.rotation.T @ pose.shift
        check_degree(n_max, "after its alignment N")
        return Modes(shifted(turned_back(data, pose).q, way, n_max, n_max, degree_for(shift, 4)), **data.identity)
    smooth = smooth or interpolant(data)
    pattern, known = pattern_moved_back(smooth.modes, pose, like), covered(smooth, pose, like)
    if known.all():
        return pattern
    return replace(pattern, E=np.where(known, pattern.E, like.E / fitted_factor(pattern.E * known, like.E)))


def in_one_frame(sample: Sequence[Sequence[Any]]) -> list[Sequence[Any]]:
    """In the group's middle pose. The first try is from a unit whose pattern is much like the others'."""
    key = len(sample[0]) // 2
    smooth = {}
    for index, sets in enumerate(sample):
        with suppress(SwepweError):  # it is reported when its turn comes to be judged
            smooth[index] = interpolant(sets[key])
    first = Target(smooth[min(smooth)] if smooth else interpolant(sample[0][key]))
    rows = np.array([first.of(each.modes).ravel() for each in smooth.values()])
    rows /= np.linalg.norm(rows, axis=1, keepdims=True) + 1e-300
    typical = list(smooth)[int(np.median(abs(rows.conj() @ rows.T), axis=1).argmax())]
    target = Target(smooth[typical])
    poses = {index: find_pose(target, each, robust=False).pose for index, each in smooth.items()}
    turns, shifts = ([getattr(pose, name) for pose in poses.values()] for name in ("turn", "shift"))
    middle = Pose.of(np.median(turns, axis=0), np.median(shifts, axis=0)).inverse
    return [
        [
            in_frame(data, pose.after(middle), like, smooth[index] if place == key else None)
            for place, (data, like) in enumerate(zip(sample[index], sample[typical], strict=True))
        ]
        for index, pose in poses.items()
    ]


def odd_mountings(frame: Frame, poses: Sequence[Pose], threshold: float) -> list[bool]:
    coordinates = np.array([frame.coordinates(pose) for pose in poses])
    away = abs(coordinates - np.median(coordinates, axis=0))
    spread = 1.4826 * np.median(away, axis=0) * (1 + 8 / len(poses))  # few units give a poor estimate of it
    return (away > np.maximum(threshold * spread, _USUAL)).any(axis=1).tolist()
