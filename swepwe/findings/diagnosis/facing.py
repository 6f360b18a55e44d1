"""The frame in which an antenna faces +z."""

import numpy as np

from swepwe.base.geometry import rotation_about
from swepwe.base.messages import quietly
from swepwe.base.pose import Pose
from swepwe.base.units import power_of
from swepwe.inversion.sphere.antenna import AntennaOnSphere
from swepwe.inversion.view import turned_back
from swepwe.model.modes import Modes
from swepwe.spherical.peak import find_peak
from swepwe.spherical.sampling import directions
from swepwe.spherical.truncation import significant
from swepwe.steps.fitted_far_field import FittedFarField

# Not tuned: round figures, tried on NEC's steered arrays and on turned simulated ones.
_NEAR_AXIS = 12.0  # degrees
_BEAM = 4.0  # the least directivity of an antenna that faces any way
_WIDEST_STEERING = 70.0


def facing(antenna: AntennaOnSphere, *, is_dish: bool) -> tuple[Pose, Modes | None, AntennaOnSphere]:
    """The turned frame, with the modes and the antenna in it; or no modes if the frame stays.

    A steered array is flat in the frame it has, and a tilted horn is compact in its beam's. The smaller cylinder wins.
    """
    far = antenna.fit.far
    modes, level = significant(far.modes), power_of(far.field, axis=0)
    peak, forwards = find_peak(modes), level[far.theta < np.radians(_WIDEST_STEERING)].max() > level.max() / 2
    near_axis = 2.0 if is_dish else _NEAR_AXIS
    whole = far.even and far.span == (0, np.pi)
    if level[far.theta <= np.radians(near_axis)].max() > level.max() / (1.05 if is_dish else 2) or not far.even:
        return Pose(), None, antenna
    if (peak.directivity < _BEAM and level[far.theta <= np.pi / 2].max() > level.max() / 2) or (
        forwards and not whole and not is_dish
    ):
        return Pose(), None, antenna
    beam = directions(np.array(peak.theta), np.array(peak.phi))
    nearest = np.eye(3)[abs(beam).argmax()] * np.sign(beam[abs(beam).argmax()])
    ways = (
        [beam]
        if is_dish or nearest[2] > 0
        else [nearest] + [beam] * bool(nearest @ beam < np.cos(np.radians(near_axis)))
    )
    best: tuple[Pose, Modes | None, AntennaOnSphere] | None
    best = (Pose(), None, antenna) if forwards and not is_dish else None
    for way in ways:
        theta, phi = np.arccos(np.clip(way[2], -1, 1)), np.arctan2(way[1], way[0] + 1e-12)
        frame = Pose(rotation_about("z", phi) @ rotation_about("y", theta) @ rotation_about("z", -phi))
        turned = turned_back(far.modes, frame)
        rival = AntennaOnSphere(turned)
        if best is None or _volume(rival) < 0.8 * _volume(best[2]):
            best = frame, turned, rival
    assert best
    return best


def facing_aside(far: FittedFarField) -> tuple[Pose, AntennaOnSphere] | None:
    """The same for samples whose beam points further from +z than an array is steered, as on a cylinder."""
    pattern = far.everywhere()
    level = power_of(pattern.E, axis=0) * far.is_known(pattern.theta, pattern.phi)
    if level[pattern.theta < _WIDEST_STEERING].max() > level.max() / 2:
        return None
    with quietly():
        frame, turned, antenna = facing(AntennaOnSphere(pattern), is_dish=False)
    return (frame, antenna) if turned else None


def _volume(antenna: AntennaOnSphere) -> float:
    cylinder = antenna.fit.cylinder
    return (cylinder.radius + 1) ** 2 * (cylinder.front - cylinder.back + np.pi)
