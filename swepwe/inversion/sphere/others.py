"""Radiators apart from the antenna: a cable's end, a fixture, an echo."""

import ducc0
import numpy as np

from swepwe.base.units import Array, decibels, power_of
from swepwe.inversion.antenna import Location, Radiator
from swepwe.inversion.cables import is_small, nearby_radiators, reach_of
from swepwe.inversion.operators.direct import Receivers
from swepwe.inversion.range_errors.selection import RangeErrors
from swepwe.inversion.sphere.directions import Samples, samples_of
from swepwe.inversion.sphere.far_field import FarField, is_in_beam
from swepwe.model.modes import Modes, resized
from swepwe.spherical.harmonics import far_field_at
from swepwe.spherical.translation import shifted
from swepwe.spherical.truncation import significant

_PITCH = 0.25  # of an image, in wavelengths
_CONTRAST = 55  # over the mean at that distance. On NEC's antennas echoes reach 74 or more, and a drift 44


def with_others(far: FarField, whole: FarField, place: Location, centre: Array, errors: RangeErrors) -> Location:
    """The antenna's own cylinder, if the one found had taken in a cable, and all that lies apart from it.

    `whole` is the far field before stray sources were removed, since a cable's end may have been taken for one.
    """
    if far.even and np.ptp(far.span) >= np.pi / 2 and is_small(place, far.modes.wavelength):
        place = _taken_apart_on_sphere(whole, place)
    strays = errors.strays
    if far.even and far.span[0] < np.pi / 2 and far.span[1] == np.pi and not strays:
        strays = [each for each in _outside(far.modes, centre) if not is_in_beam(far, each.place - centre)]
    return place.beside(strays, far.modes.wavelength)


def _taken_apart_on_sphere(far: FarField, place: Location) -> Location:
    wavelength, (low, high) = far.modes.wavelength, far.span
    if high < np.pi:  # the last ring of a cap may have been faded out, which looks like sources along the axis
        far = far._replace(span=(low, high - (far.theta[1] - far.theta[0])))
    # A weak cable does not stretch the place, so the directions must serve a wider sphere.
    samples = samples_of(far, np.array(place.centre), reach_of(place) + 2 * wavelength)
    radial, polar, azimuthal = samples.frame
    axes = np.hstack([polar, azimuthal]).T
    receivers = Receivers.of_field(np.tile(radial, 2).T, axes, np.tile(samples.root, 2), far=True)
    return nearby_radiators(receivers, samples.values.ravel(), samples.centre, place, wavelength)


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


def _outside(modes: Modes, centre: Array) -> list[Radiator]:
    """An echo that is too far off, or of too large an antenna, to be fitted and removed.

    The degrees that are too high for the antenna are sent back, and searched for a bright point.
    """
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
