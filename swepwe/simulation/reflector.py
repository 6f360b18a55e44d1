"""A paraboloid by physical optics (Cappellin 2007, section 4.1). Lengths are in metres, angles in degrees.

The dipoles are the currents 2 n × H on the surface. The fringe currents of the rim are left out.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import ducc0
import numpy as np

from swepwe.base.geometry import angles_of, rotation_about, unit_vectors
from swepwe.base.limits import check_points
from swepwe.base.messages import SwepweError, check_choice
from swepwe.base.units import C0, Z0, Array
from swepwe.model.dipoles import Dipoles
from swepwe.simulation.feed import radiating_feed

Frame = Literal["vertex", "beam", "rim"]
FRAMES = ("vertex", "beam", "rim")


@dataclass(frozen=True)
class Paraboloid:
    """z = (x² + y²)/4f, over a circle that starts `clearance` from the axis along x.

    The defaults are the thesis's. A clearance of minus half the diameter centres it.
    """

    diameter: float = 0.6
    focal_length: float = 0.39
    clearance: float = 0.09

    def __post_init__(self) -> None:
        if not (self.diameter > 0 and self.focal_length > 0):
            raise SwepweError(
                f"the diameter and the focal length must be above zero, not {self.diameter:g} and "
                f"{self.focal_length:g} m."
            )

    @property
    def offset(self) -> float:
        """From the axis to the centre of the aperture."""
        return self.clearance + self.diameter / 2

    @property
    def rim_centre(self) -> Array:
        return np.array([self.offset, 0, (self.offset**2 + self.diameter**2 / 4) / (4 * self.focal_length)])

    @property
    def rim_tilt(self) -> float:
        """The angle between the beam and the normal of the rim's plane."""
        return math.degrees(math.atan(self.offset / (2 * self.focal_length)))

    def points(self, x: Array | float, y: Array | float) -> Array:
        """`[3, ...]` in the vertex frame, from x and y about the centre of the aperture."""
        from_axis = x + self.offset
        return np.stack(np.broadcast_arrays(from_axis, y, (from_axis**2 + y**2) / (4 * self.focal_length)))

    def angle_at_focus(self, x: float) -> float:
        """From the vertex to the point (x, 0) of the aperture, in radians."""
        return 2 * math.atan((x + self.offset) / (2 * self.focal_length))


@dataclass(frozen=True)
class Bump:
    """A Gaussian hill along the normal, at x and y from the centre of the aperture. A dent has a negative height."""

    x: float
    y: float
    height: float
    sigma: float

    def __post_init__(self) -> None:
        if not self.sigma > 0:
            raise SwepweError(f"a bump's sigma must be above zero, not {self.sigma:g} m.")


@dataclass(frozen=True)
class Disc:
    """A round piece of the surface, raised along the normal. Its wall carries no current."""

    x: float
    y: float
    height: float
    diameter: float

    def __post_init__(self) -> None:
        if not self.diameter > 0:
            raise SwepweError(f"a disc's diameter must be above zero, not {self.diameter:g} m.")


@dataclass(frozen=True)
class Obstacles:
    """What stands before the dish: a feed that radiates, a disc at the focus, and struts from there to the rim.

    `back_lobe` is that of the feed's own radiation, in dB; with None it radiates only onto the dish.
    `arm` is the width of a metal strip that holds an offset dish's feed, and that its spill-over lights.
    """

    back_lobe: float | None = None
    blockage: float = 0.0
    struts: int = 0
    strut_width: float = 0.0
    arm: float = 0.0

    def __post_init__(self) -> None:
        if min(self.blockage, self.struts, self.arm) < 0 or (self.struts and not self.strut_width > 0):
            raise SwepweError("a blockage or an arm cannot be negative, and struts need a strut_width above zero.")


def reflector(
    frequency: float,
    dish: Paraboloid,
    *,
    taper: float = -12.0,
    feed_tilt: float = 0.0,
    bumps: Sequence[Bump] = (),
    discs: Sequence[Disc] = (),
    obstacles: Obstacles | None = None,
    frame: Frame = "beam",
    step: float | None = None,
) -> Dipoles:
    """Polarised along x, and lit from the focus by a Gaussian feed whose r·E is 1 V on its axis.

    The feed points at the middle of the aperture, and is `taper` dB at half the angle that the rim spans
    in the plane y = 0. A positive `feed_tilt`, about the feed's x axis, moves the illumination towards -y.
    """
    check_choice("frame", frame, FRAMES)
    if taper > 0:
        raise SwepweError(f"the taper is a level at the rim, so it is 0 dB or less, not {taper:g}. Write {-taper:g}.")
    flaws: list[Bump | Disc] = [*bumps, *discs]
    for flaw in flaws:
        if math.hypot(flaw.x, flaw.y) > dish.diameter / 2:
            raise SwepweError(
                f"the {type(flaw).__name__.lower()} at ({flaw.x:g}, {flaw.y:g}) m lies outside the rim. "
                "Its position counts from the centre of the aperture."
            )
    if step is None:
        step = min([C0 / frequency / 5, *(bump.sigma / 3 for bump in bumps), *(disc.diameter / 12 for disc in discs)])
    x, y, area = _aperture_nodes(dish.diameter / 2, step)
    lift = np.zeros(x.size)
    for disc in discs:
        lift += disc.height * (_distance(dish, x, y, disc) <= disc.diameter / 2)

    def surface(dx: float, dy: float) -> Array:
        return _raised(dish, x + dx, y + dy, bumps, lift)

    points, h = surface(0, 0), 1e-3 * step
    normal_area = np.cross(surface(h, 0) - surface(-h, 0), surface(0, h) - surface(0, -h), axis=0) * area / (2 * h) ** 2
    ray, magnetic_field = _feed_field(dish, points, 2 * np.pi * frequency / C0, taper, feed_tilt)
    lit = (normal_area * ray).sum(axis=0) < 0
    moments = 2 * lit * np.cross(normal_area, magnetic_field, axis=0)
    currents = Dipoles(points.T, moments.T, 0 * moments.T, frequency=frequency)
    if obstacles:
        currents = currents.joined(*_feed_and_obstacles(frequency, dish, obstacles, taper, feed_tilt))
    if frame == "vertex":
        return currents
    currents = currents.moved(-dish.rim_centre)
    return currents if frame == "beam" else currents.turned(rotation_about("y", math.radians(dish.rim_tilt)))


def _feed_and_obstacles(
    frequency: float, dish: Paraboloid, obstacles: Obstacles, taper: float, tilt: float
) -> Iterator[Dipoles]:
    """An obstacle is black: Huygens sources on it cancel the reflected wave there (Kirchhoff)."""
    k, focus = 2 * np.pi * frequency / C0, np.array([0, 0, dish.focal_length])
    if obstacles.back_lobe is not None:
        yield (
            radiating_feed(frequency, _half_angle(dish), taper, obstacles.back_lobe)
            .turned(_feed_axes(dish, tilt))
            .moved(focus)
        )
    if obstacles.arm:
        yield _arm(frequency, dish, obstacles.arm, taper, tilt)
    step, pieces = C0 / frequency / 5, []
    if obstacles.blockage:
        x, y, area = _aperture_nodes(obstacles.blockage / 2, step)
        pieces.append(np.stack([x, y, focus[2] + 0 * x, area]))
    for angle in 2 * np.pi * (np.arange(obstacles.struts) + 0.5) / max(obstacles.struts, 1):
        foot = dish.points(dish.diameter / 2 * math.cos(angle), dish.diameter / 2 * math.sin(angle)) - focus
        length, across = math.hypot(*foot[:2]), math.ceil(obstacles.strut_width / step)
        along = np.linspace(0, 1, math.ceil(np.linalg.norm(foot) / step), endpoint=False)
        aside = (np.arange(across) + 0.5 - across / 2) / across * obstacles.strut_width / length
        places = focus + along[along * length > obstacles.blockage / 2, None, None] * foot
        places = (places + aside[:, None] * [-foot[1], foot[0], 0]).reshape(-1, 3).T
        pieces.append(
            np.vstack([places, np.full(places.shape[1], length * obstacles.strut_width / along.size / across)])
        )
    for x, y, z, area in (piece for piece in pieces if piece.size):  # a short strut may lie within the blockage
        below = dish.points(x - dish.offset, y)
        ray, incident = _feed_field(dish, below, k, taper, tilt)
        normal = (np.array([[0], [0], [1]]) - ray) / np.linalg.norm(np.array([[0], [0], [1]]) - ray, axis=0)
        lit = np.hypot(x - dish.offset, y) <= dish.diameter / 2
        h = (incident - 2 * normal * (normal * incident).sum(axis=0)) * np.exp(1j * k * (z - below[2])) * area * lit
        yield Dipoles(np.column_stack([x, y, z]), np.cross(h.T, [0, 0, 1]), Z0 * h.T, frequency=frequency)


def _arm(frequency: float, dish: Paraboloid, width: float, taper: float, tilt: float) -> Dipoles:
    """From the rim's point nearest to the axis to a fifth of the focal length beside the focus."""
    if dish.clearance < 0:
        raise SwepweError("an arm is for an offset dish, whose clearance is zero or more. Give this one struts.")
    foot, step = dish.points(-dish.diameter / 2, 0), C0 / frequency / 5
    way = dish.focal_length * np.array([-0.2, 0, 1]) - foot
    counts = (math.ceil(size / step) for size in (float(np.linalg.norm(way)), width))
    along, aside = (grid.ravel() for grid in np.meshgrid(*((np.arange(count) + 0.5) / count for count in counts)))
    points = foot[:, None] + np.outer(way, along) + np.outer([0, width, 0], aside - 0.5)
    incident = _feed_field(dish, points, 2 * np.pi * frequency / C0, taper, tilt)[1]
    moments = 2 * np.cross(np.cross([0, width, 0], way) / along.size, incident.T)
    return Dipoles(points.T, moments, 0 * moments, frequency=frequency)


def _half_angle(dish: Paraboloid) -> float:
    return (dish.angle_at_focus(dish.diameter / 2) - dish.angle_at_focus(-dish.diameter / 2)) / 2


def _feed_axes(dish: Paraboloid, tilt: float) -> Array:
    return rotation_about("y", np.pi - dish.angle_at_focus(0)) @ rotation_about("x", math.radians(tilt))


def _aperture_nodes(radius: float, step: float) -> tuple[Array, Array, Array]:
    """x, y and area of nodes on Gauss-Legendre rings, which follow the rim without a staircase."""
    if not step > 0:
        raise SwepweError(f"the step must be above zero, not {step:g} m.")
    check_points(16 * 5 * (radius / step) ** 2, "the reflector, at 16 numbers a dipole,")
    count = math.ceil(np.pi / 2 * radius / step) + 2  # the widest gap is π/2 times the mean
    radii = radius * (1 + np.cos(ducc0.misc.GL_thetas(count))) / 2
    widths = radius * ducc0.misc.GL_weights(count, 1) / (4 * np.pi)
    spokes = 4 * np.ceil(np.pi / 2 * radii / step).astype(int) + 8
    nodes = np.concatenate([r * np.exp(2j * np.pi * np.arange(n) / n) for r, n in zip(radii, spokes, strict=True)])
    return nodes.real, nodes.imag, np.repeat(2 * np.pi * radii * widths / spokes, spokes)


def _distance(dish: Paraboloid, x: Array, y: Array, flaw: Bump | Disc) -> Array:
    """Between points of the surface, so that a flaw is round on the dish and not in projection."""
    return np.linalg.norm(dish.points(x, y) - dish.points(flaw.x, flaw.y)[:, None], axis=0)


def _raised(dish: Paraboloid, x: Array, y: Array, bumps: Sequence[Bump], lift: Array) -> Array:
    points = dish.points(x, y)
    normal = np.stack([-points[0], -points[1], np.full(x.size, 2 * dish.focal_length)])
    height = lift + sum(bump.height * np.exp(-0.5 * (_distance(dish, x, y, bump) / bump.sigma) ** 2) for bump in bumps)
    return points + height * normal / np.linalg.norm(normal, axis=0)


def _feed_field(dish: Paraboloid, points: Array, k: float, taper: float, tilt: float) -> tuple[Array, Array]:
    """The direction of the rays and their H: a spherical wave with no cross-polarisation (Ludwig's third)."""
    axes, edge = _feed_axes(dish, tilt), _half_angle(dish)
    ray = points - np.array([[0], [0], [dish.focal_length]])
    distance = np.linalg.norm(ray, axis=0)
    theta, phi = angles_of(axes.T @ ray)
    _, polar, azimuthal = unit_vectors(np.sin(theta), np.cos(theta), phi)
    wave = 10 ** (taper / 20 * (theta / edge) ** 2) * np.exp(1j * k * distance) / distance
    return ray / distance, axes @ (np.cos(phi) * azimuthal + np.sin(phi) * polar) * wave / Z0
