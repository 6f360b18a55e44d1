"""Radiators apart from the antenna: a cable's end, a fixture, an echo."""

from dataclasses import replace

import ducc0
import numpy as np

from swepwe.base.geometry import unit_vectors
from swepwe.base.units import Array, decibels, power_of
from swepwe.inversion.antenna import Location, Radiator
from swepwe.inversion.sphere.directions import Samples, samples_of
from swepwe.inversion.sphere.far_field import FarField
from swepwe.model.modes import Modes, resized
from swepwe.spherical.harmonics import far_field_at
from swepwe.spherical.translation import shifted
from swepwe.spherical.truncation import significant

# Lengths are in wavelengths. Set on NEC's dipole with a cable or a rod, and on its antennas without.
_PITCH = 0.25  # of an image
_APART = 0.9  # a point source that is nearer to the antenna is part of it
_CORE, _THIN = 0.45, 0.12  # the radius of a small antenna, and the RMS width of a cable. NEC's handset is twice as wide
_COMPACT = 2.2  # the radius up to which an antenna is taken apart into points
_MOST_POINTS = 10
_EXPLAINED = 10 ** (-24 / 10)  # if the points leave more than this, the antenna is not made of points
_PART = 10 ** (-4 / 10)  # of the strongest group's power: a group with more is part of the antenna
_CONTRAST = 55  # over the mean at that distance. On NEC's antennas echoes reach 74 or more, and a drift 44
_FAINTEST = 10 ** (-30 / 10)


def with_others(far: FarField, place: Location, centre: Array) -> Location:
    """The antenna's own cylinder, if the one found had taken in a stranger, and all that lies apart from it."""
    wavelength = far.modes.wavelength
    radius = float(np.hypot(place.radius, (place.front - place.back) / 2))
    if not far.even or np.ptp(far.span) < np.pi / 2:
        return place
    outside = _outside(far.modes, centre) if far.span[1] == np.pi else []
    outside = [each for each in outside if not _is_in_beam(far, np.array([each.x, each.y, each.z]) - centre)]
    if radius < _COMPACT * wavelength:
        place = _taken_apart(
            samples_of(far, np.array(place.centre), radius + 1.2 * wavelength), place, radius, wavelength
        )
    fresh = [each for each in outside if all(_distance(each, other) > wavelength for other in place.others)]
    return replace(place, others=tuple(sorted([*place.others, *fresh], key=lambda other: -other.level_db)))


def _is_in_beam(far: FarField, offset: Array) -> bool:
    """What shines there is the antenna's own: a feed, or the focus of a round rim."""
    radial = unit_vectors(np.sin(far.theta)[:, None], np.cos(far.theta)[:, None], far.phi)[0]
    power = power_of(far.field, axis=0) * np.sin(far.theta)[:, None]
    return bool(offset @ (radial * power).sum(axis=(1, 2)) > 0.85 * np.linalg.norm(offset) * power.sum())


def _distance(a: Radiator, b: Radiator) -> float:
    return float(np.linalg.norm([a.x - b.x, a.y - b.y, a.z - b.z]))


def _image(samples: Samples, values: Array, reach: float, wavelength: float) -> tuple[Array, Array]:
    """The places `[..., 3]` in a cube about the centre, and the power that dipoles of both kinds pick up there."""
    radial, polar, azimuthal = samples.frame
    waves = samples.root * np.concatenate(
        [values[0] * polar + values[1] * azimuthal, values[0] * azimuthal - values[1] * polar]
    )
    pitch = max(_PITCH * wavelength, reach / 40)
    count = 2 * int(reach / pitch) + 2
    sums = ducc0.nufft.nu2u(
        points=waves.astype(np.complex64),
        coord=np.ascontiguousarray(2 * np.pi * pitch / wavelength * radial.T, np.float32),
        forward=False,
        epsilon=1e-3,
        out=np.empty((6, count, count, count), np.complex64),
    )
    axis = pitch * (np.arange(count) - count // 2)
    return samples.centre + np.stack(np.meshgrid(axis, axis, axis, indexing="ij"), axis=-1), power_of(sums, axis=0)


def _columns(samples: Samples, places: Array, k: float) -> Array:
    """`[point, dipole, value]`."""
    radial, polar, azimuthal = samples.frame
    gains = np.concatenate([np.stack([polar, azimuthal], axis=1), np.stack([azimuthal, -polar], axis=1)]) * samples.root
    return (gains * np.exp(-1j * k * ((places - samples.centre) @ radial))[:, None, None]).reshape(len(places), 6, -1)


def _fitted(samples: Samples, places: Array, k: float) -> tuple[Array, Array]:
    """Each point's far field, and the places after a few steps of Gauss-Newton."""
    data, radial = samples.values.ravel(), np.tile(samples.frame[0], 2)
    for step in range(5):
        columns = _columns(samples, places, k)
        flat = columns.reshape(-1, data.size)
        normal = flat.conj() @ flat.T
        normal += 1e-3 * normal.diagonal().real.mean() * np.eye(len(flat))  # so that close points do not cancel
        fields = np.einsum("pd,pdv->pv", np.linalg.solve(normal, flat.conj() @ data).reshape(-1, 6), columns)
        if step == 4:
            break
        slopes = (-1j * k * radial * fields[:, None]).reshape(-1, data.size)
        slopes = (slopes - np.linalg.solve(normal, flat.conj() @ slopes.T).T @ flat).view(float)
        curvature = slopes @ slopes.T
        curvature += np.diag(0.1 * curvature.diagonal() + 1e-300)
        move = np.linalg.solve(curvature, slopes @ (data - fields.sum(axis=0)).view(float))
        places = places + np.clip(move, -0.7 / k, 0.7 / k).reshape(-1, 3)
    return fields, places


def _taken_apart(samples: Samples, place: Location, radius: float, wavelength: float) -> Location:
    """Into point sources, one after another. Those that are near each other form a group."""
    places, left, total = np.zeros((0, 3)), samples.values, power_of(samples.values)
    while len(places) < _MOST_POINTS and power_of(left) > _FAINTEST / 3 * total:
        grid, level = _image(samples, left, radius + wavelength, wavelength)
        fields, places = _fitted(
            samples, np.vstack([places, grid.reshape(-1, 3)[level.argmax()]]), 2 * np.pi / wavelength
        )
        left = samples.values - fields.sum(axis=0).reshape(2, -1)
    if power_of(left) > _EXPLAINED * total:
        return place
    powers = power_of(fields, axis=1)
    apart = np.linalg.norm(places[:, None] - places, axis=2) / wavelength
    own = apart[powers.argmax()] < _CORE
    if _is_cable(samples, fields, places, own, wavelength):
        groups = _groups(apart < _CORE / 2)
    else:
        linked = (apart < _APART) & (powers > 0.1 * powers.max())  # a faint point links nothing
        groups = _groups(linked | linked.T | (apart < _CORE))
        levels = np.array([power_of(fields[group].sum(axis=0)) for group in groups])
        strong = levels > _PART * levels.max()
        # In a sparse array, a weak group is a member if it is no further off than the strong ones are from each other.
        gaps = np.array([[apart[np.ix_(a, b)].min() for b in groups[strong]] for a in groups])
        pitch = np.sort(gaps[strong], axis=1)[:, min(1, strong.sum() - 1)].max()
        own = groups[gaps.min(axis=1) <= 1.5 * pitch].any(axis=0)
    antenna, others = power_of(fields[own].sum(axis=0)), []
    for group in groups[~(groups & own).any(axis=1)]:
        if (level := power_of(fields[group].sum(axis=0))) > max(_FAINTEST * antenna, 3 * power_of(left)):
            x, y, z = np.average(places[group], axis=0, weights=powers[group]).tolist()
            others.append(Radiator(x, y, z, float(decibels(level / antenna))))
    if not others:
        return place
    strong = places[own & (powers > 0.03 * powers.max())]
    x, y, _ = np.average(places[own], axis=0, weights=powers[own]).tolist()
    width, front, back = np.hypot(*(strong[:, :2] - [x, y]).T).max(), strong[:, 2].max(), strong[:, 2].min()
    return Location(
        (x, y, float(front + back) / 2), max(float(width), wavelength / 4), float(front), float(back), tuple(others)
    )


def _groups(linked: Array) -> Array:
    """`[group, point]`."""
    return np.unique(np.linalg.matrix_power(linked, len(linked)), axis=0)


def _is_cable(samples: Samples, fields: Array, places: Array, core: Array, wavelength: float) -> bool:
    """Whether all but a dominant core is one thin line, along which the current flows. A Yagi's flows across it."""
    rest = fields[~core].sum(axis=0)
    if np.sum(~core) < 2 or power_of(rest) > power_of(fields[core].sum(axis=0)):
        return False
    weights = np.sqrt(power_of(fields[~core], axis=1))
    offsets = (places[~core] - np.average(places[~core], axis=0, weights=weights)) / wavelength
    spreads, axes = np.linalg.eigh((offsets.T * weights) @ offsets / weights.sum())
    along = np.einsum("c,pcd->pd", axes[:, -1], samples.frame[1:])
    axial = abs((along * rest.reshape(2, -1)).sum(axis=0)) ** 2 / (power_of(along, axis=0) + 1e-12)
    return bool(spreads[:2].sum() < _THIN**2 and spreads[2] > (2 * _THIN) ** 2 and axial.sum() > 0.85 * power_of(rest))


def _outside(modes: Modes, centre: Array) -> list[Radiator]:
    """The degrees that are too high for the antenna are sent back, and searched for a bright point."""
    modes, k = significant(modes), modes.k
    last = min(modes.n_max + int(k * np.linalg.norm(centre)), 120)
    q = shifted(
        resized(modes.q, min(modes.n_max, 2 * last), min(modes.m_max, 2 * last)), k * centre, last, last, modes.n_max
    )
    power = np.cumsum(power_of(q, axis=(0, 1)))
    first = int(1.3 * np.searchsorted(power, 0.99 * 2 * modes.power)) + 5
    if last < first + 4:
        return []
    q[:, :, :first] = 0
    theta, phi = np.meshgrid(
        ducc0.misc.GL_thetas(last + 1), np.arange(2 * last + 2) * np.pi / (last + 1), indexing="ij"
    )
    root = np.sqrt(np.repeat(ducc0.misc.GL_weights(last + 1, 2 * last + 2), 2 * last + 2))
    samples = Samples(theta.ravel(), phi.ravel(), root, root * far_field_at(q, theta.ravel(), phi.ravel()), centre, 0.0)
    grid, level = _image(samples, samples.values, last / k, modes.wavelength)
    away = k * np.linalg.norm(grid - centre, axis=-1)
    top = np.unravel_index((level * (away > first + 2)).argmax(), level.shape)
    shell = level[abs(away - away[top]) < 2]
    # Of a point source's power, the degrees from `first` on hold this share.
    share = (1 - min(first / away[top], 0.97) ** 2) ** 1.5
    found = float(decibels(power_of(q) / share / power_of(modes.q)))
    if level[top] < _CONTRAST * np.mean(shell) or found < -55:
        return []
    x, y, z = grid[top].tolist()
    return [Radiator(x, y, z, found)]
