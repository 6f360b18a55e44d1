"""A unit against a reference: where their fields differ by more than errors and scatter explain."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from swepwe.base.geometry import step_of
from swepwe.base.pose import Pose
from swepwe.base.regions import regions_of
from swepwe.base.units import Array, decibels, power_of
from swepwe.findings.reflector.smoothing import grown
from swepwe.inversion.pose import Target, find_pose
from swepwe.model.field import Field
from swepwe.planewave.exact import sum_on_grid
from swepwe.spherical.interpolation import Interpolant

LEAST_SPOT = 0.1  # of the reference's brightest field: about 1 dB or 6°

# Set on NEC's reference arrays and batches.
_ERRORS = 4
_STANDS_OUT = 4.5  # times the RMS of the rest. In NEC's healthy arrays the scatter peaks at 3
_MOST_SPOTS = 6
_DIP = 0.85  # of a peak: unless the difference falls to this on the way to a higher one, it is its shoulder
_HALO = 0.3  # wavelengths: coupling gives a fault a halo of this, over the distance
# A small antenna leaves too few cells to show its scatter. This is that of NEC's Yagis with 1 % on their lengths.
_FEWEST_CELLS, _USUAL_SCATTER = 16, 0.035
_ORDERLY = 0.68  # of the power, in a quarter of the band. The simulated TE20 has 0.77, and scatter in NEC 0.59 or less

Images = Callable[[Field], tuple[Array, Array]]


class Spot(NamedTuple):
    x: float
    y: float
    width: float
    height: float  # over the reference's brightest field
    kind: str
    change: complex  # of the field along the reference's own, in exp(-iωt)


class Difference(NamedTuple):
    """`images` gives E `[3, y, x]` of the difference and of the reference, on the plane of a field."""

    images: Images
    misfit_db: float
    pose: Pose | None = None  # of the unit, against the reference
    without: Callable[[Sequence[Array]], Images] | None = None  # the images, less point sources at these places


def between(unit: Interpolant, reference: Interpolant) -> Difference:
    """The reference is brought onto the unit, and both are imaged alike, from the visible waves that both have."""
    target = Target(unit)
    pose, gain, misfit = find_pose(target, reference)
    both = reference.known(target.radial.T @ pose.rotation.T) & (target.root > 0) & (target.radial[2] > 0)
    good = target.of(reference.modes, pose) / gain
    # The waves fade out towards the last that is known, so that no spot has rings of its own.
    theta = np.arccos(target.radial[2, both])
    fade = np.sin(np.pi / 2 * np.minimum((1.05 - theta / theta.max()) * 2, 1)) ** 2
    kx, ky, kz = target.k * target.radial[:, both]

    def images(change: Array, like: Field) -> tuple[Array, Array]:
        centre = target.centre
        waves = np.einsum("bcd,sbd->scd", target.basis, np.array([change, good]) * target.root)[..., both] * fade
        amplitudes = 2j * target.k * waves.reshape(6, -1) * np.exp(1j * kz * (like.z - centre[2]))
        fields = sum_on_grid(amplitudes, kx, ky, like.x - centre[0], like.y - centre[1], accuracy=1e-5)
        # The directions are just enough for the antenna's own sphere. Beyond it the sum repeats itself.
        fields *= (
            np.hypot(like.x - centre[0], (like.y - centre[1])[:, None]) < 1.15 * target.radius + like.wavelength / 2
        )
        return fields[:3], fields[3:]

    def without(places: Sequence[Array]) -> Images:
        # The front is known to about λ/4, so each place has dipoles at two depths.
        depths = [place - [0, 0, depth / target.k] for place in places for depth in (-0.5, 1.0)]
        columns = np.array([target.dipoles_at(place) * both for place in depths]).reshape(-1, good.size)
        normal, change = columns.conj() @ columns.T, (target.values - good).ravel()
        sizes = np.linalg.solve(normal + 0.1 * np.diag(normal.diagonal()), columns.conj() @ change)
        return partial(images, (change - sizes @ columns).reshape(2, -1))

    return Difference(partial(images, target.values - good), float(decibels(misfit)), pose.inverse, without)


def between_fields(unit: Field, reference: Field) -> Difference:
    """For beam maps, from which only a gain is removed."""
    good = reference.E * np.vdot(reference.E, unit.E) / (power_of(reference.E) or 1)
    return Difference(lambda _: (unit.E - good, good), float(decibels(power_of(unit.E - good) / power_of(unit.E))))


def as_field(difference: Difference, like: Field) -> Field:
    return replace(like, E=difference.images(like)[0], H=0 * like.H, error=None)


def spots_in(difference: Difference, plane: Field, error: float, cell: float) -> list[Spot]:
    """`error` is that of the field, and `cell` its resolution in metres.

    A strong fault outshines its neighbours, so the search is repeated with the small spots taken out.
    """
    spots = _new_spots(difference.images(plane), plane, error, cell, [])
    while difference.without and 0 < len(spots) < _MOST_SPOTS and max(s.width for s in spots) < 3.5 * cell:
        rest = difference.without([np.array([spot.x, spot.y, plane.z]) for spot in spots])
        if not (fresh := _new_spots(rest(plane), plane, error, cell, spots)):
            break
        spots += fresh
    return spots


def _new_spots(images: tuple[Array, Array], plane: Field, error: float, cell: float, known: list[Spot]) -> list[Spot]:
    change, good = images
    size, lit = (np.sqrt(power_of(values, axis=0)) for values in images)
    step, (x, y) = step_of(plane.x), np.meshgrid(plane.x, plane.y)
    least, hidden = np.full(size.shape, max(LEAST_SPOT * lit.max(), _ERRORS * error)), np.zeros(size.shape, bool)
    for spot in known:
        distance = np.hypot(x - spot.x, y - spot.y)
        least = np.maximum(least, spot.height * lit.max() * _halo(distance / plane.wavelength))
        hidden |= distance < spot.width / 2
    antenna, spots, count = grown(lit > lit.max() / 4, cell / step), [], 0
    for peak, region in _peaks(size, x, y, np.where(hidden, np.inf, least), plane.wavelength):
        hidden |= grown(region, cell / step)
        rest = size[antenna & ~hidden]
        scatter = np.sqrt(power_of(rest) / max(rest.size, 1))
        if rest.size * step**2 < _FEWEST_CELLS * cell**2:
            scatter = max(scatter, _USUAL_SCATTER * lit.max())
        top = region & (size > _DIP * size[peak]) & (size <= size[peak])
        figures = x[top].mean(), y[top].mean(), 2 * step * np.sqrt(region.sum() / np.pi), size[peak] / lit.max()
        middle_x, middle_y, width, height = map(float, figures)
        spots.append(Spot(middle_x, middle_y, width, height, *_kind(change[:, *peak], good[:, *peak], lit.max())))
        if size[peak] > _STANDS_OUT * scatter:
            count = len(spots)
    return spots[:count]


def _halo(wavelengths: Array) -> Array:
    return _HALO / np.maximum(wavelengths, 0.6)


def _peaks(size: Array, x: Array, y: Array, least: Array, wavelength: float) -> Iterator[tuple[tuple[int, int], Array]]:
    """From the highest down, each with its region above half its height."""
    around = np.max([np.roll(size, (rows, columns), (0, 1)) for rows in (-1, 0, 1) for columns in (-1, 0, 1)], axis=0)
    tops = np.argwhere((size == around) & (size > least))
    halo = np.zeros(size.shape)
    found: list[tuple[int, int]] = []
    for row, column in tops[np.argsort(-size[*tops.T])][: 10 * _MOST_SPOTS].tolist():
        peak, higher = (row, column), regions_of(size > _DIP * size[row, column])
        is_shoulder = any(higher[peak] == higher[other] for other in found)
        if size[peak] < halo[peak] or is_shoulder or len(found) == _MOST_SPOTS:
            continue
        distance, regions = np.hypot(x - x[peak], y - y[peak]), regions_of(size > size[peak] / 2)
        region = regions == regions[peak]
        for other in found:  # where two regions meet, each point goes to the nearer peak
            region &= distance < np.hypot(x - x[other], y - y[other])
        halo += size[peak] * _halo(distance / wavelength)
        found.append(peak)
        yield peak, region


def is_orderly(change: Field, cell: float) -> bool:
    """Whether a difference keeps its phase over several cells in some direction, as a mode does and scatter does not.

    Then a narrow strip of the spectrum holds most of its power.
    """
    count = 2 * change.x.size
    power = power_of(np.fft.fft2(change.E, (count, count)), axis=0).ravel()
    u, v = (part.ravel() for part in np.meshgrid(*2 * [np.fft.fftfreq(count, step_of(change.x) / (2 * cell))]))
    for angle in np.arange(18) * np.pi / 18:
        strips = np.histogram(u * np.cos(angle) + v * np.sin(angle), 40, (-1, 1), weights=power)[0]
        if np.convolve(strips, np.ones(10)).max() > _ORDERLY * power.sum():
            return True
    return False


def _kind(change: Array, good: Array, brightest: float) -> tuple[str, complex]:
    own = float(np.linalg.norm(good))
    if own < brightest / 10:
        return "amplitude", complex(np.inf)
    along = complex(np.vdot(good, change)) / own**2
    across = np.sqrt(max(power_of(change) / own**2 - abs(along) ** 2, 0))
    if across > 0.6 * abs(along):
        return "cross-polar", along
    turned = abs(np.angle(1 + along)) * min(abs(1 + along), 1)
    return ("phase" if turned > abs(abs(1 + along) - 1) else "amplitude"), along
