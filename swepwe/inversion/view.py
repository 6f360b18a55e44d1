"""An antenna's far field in just enough directions, and the image of any field that comes from the same place."""

from functools import cached_property

import ducc0
import numpy as np

from swepwe.base.geometry import azimuths_of, euler_angles, unit_vectors
from swepwe.base.pose import Pose
from swepwe.base.units import Array
from swepwe.inversion.sphere.centre import least_spread
from swepwe.model.modes import Modes
from swepwe.spherical.harmonics import far_field_on_rings, gauss_rings, project_rings
from swepwe.spherical.interpolation import Interpolant
from swepwe.spherical.rotation import rotate
from swepwe.spherical.truncation import significant

_STEP = 2 * np.pi / 3  # of the image, in radians: λ/3
_MOST_POINTS = 200_000


def centre_of(modes: Modes) -> Array:
    """The point about which the series is shortest, in metres."""
    return least_spread(significant(modes).q) / modes.k


class View:
    """Values are `[(θ, φ), direction]`, about the antenna's centre, and weighted so that sums are integrals.

    They are zero in the directions that were not measured.
    """

    def __init__(self, antenna: Interpolant, least_radius: float = 0.0) -> None:
        self.antenna, self.modes = antenna, significant(antenna.modes)
        self.k, self.centre = self.modes.k, centre_of(self.modes)
        degree = self.modes.n_max + 3
        self._sample(degree)
        field, (theta, weights) = self.far_field(self.modes).reshape(2, degree + 1, -1), self._rings
        about_centre = project_rings(field, theta, weights, degree, degree)
        power = np.cumsum(Modes(about_centre, **self.modes.identity).n_power)
        size = max(int(np.searchsorted(power, 0.995 * power[-1])), int(self.k * least_radius))
        self.radius = (size + 2) / self.k
        self._sample(int(1.1 * size) + 8)
        self.values = self.of(self.modes)

    def _sample(self, degree: int) -> None:
        theta, weights = self._rings = gauss_rings(degree + 1)
        self._azimuths = ducc0.fft.good_size(2 * degree + 2)
        frame = unit_vectors(np.sin(theta)[:, None], np.cos(theta)[:, None], azimuths_of(self._azimuths))
        self.radial, *basis = (vectors.reshape(3, -1) for vectors in frame)
        self.basis = np.array(basis)
        self.root = np.repeat(np.sqrt(weights / self._azimuths / 2), self._azimuths) * self.antenna.known(self.radial.T)

    def far_field(self, modes: Modes, pose: Pose | None = None) -> Array:
        """With no weights, of an antenna that is first taken back from its pose."""
        origin = self.centre
        if pose is not None:
            modes, origin = turned_back(modes, pose), origin + pose.rotation.T @ pose.shift
        return self.sampled(modes.q) * np.exp(1j * self.k * (origin @ self.radial))

    def sampled(self, q: Array) -> Array:
        return far_field_on_rings(q, self._rings[0], self._azimuths).reshape(2, -1)

    def of(self, modes: Modes, pose: Pose | None = None) -> Array:
        return self.root * self.far_field(modes, pose)

    def dipoles_at(self, place: Array) -> Array:
        """The values of three electric and three magnetic dipoles, `[6, 2, direction]`."""
        electric = self.basis.transpose(1, 0, 2)
        magnetic = electric[:, ::-1] * [[1], [-1]]
        return (
            np.concatenate([electric, magnetic])
            * self.root
            * np.exp(-1j * self.k * ((place - self.centre) @ self.radial))
        )

    @cached_property
    def axes(self) -> list[Array]:
        """x, y and z of the image. That of a large antenna has few planes, about its centre."""
        side = 2 * int(self.k * self.radius / _STEP + 1) + 2
        counts = side, side, int(np.clip(_MOST_POINTS // side**2, 1, side))
        return [
            (np.arange(n) - n // 2) * _STEP / self.k + middle for n, middle in zip(counts, self.centre, strict=True)
        ]

    def image(self, values: Array) -> Array:
        """The field `[3, x, y, z]` that the waves make if they are sent back."""
        vectors = np.einsum("bcd,bd->cd", self.basis, values * self.root).astype(np.complex64)
        shape = [axis.size for axis in self.axes]
        dimensions = 2 + (shape[2] > 1)
        return ducc0.nufft.nu2u(
            points=vectors,
            coord=np.ascontiguousarray(_STEP * self.radial[:dimensions].T, np.float32),
            forward=False,
            epsilon=2e-3,
            out=np.empty((3, *shape[:dimensions]), np.complex64),
        ).reshape(3, *shape)

    def peak_of(self, level: Array) -> Array:
        """Where a level `[x, y, z]` of the image is highest, between its points."""
        top = [int(index) for index in np.unravel_index(level.argmax(), level.shape)]
        place = np.array([axis[index] for axis, index in zip(self.axes, top, strict=True)])
        for along, index in enumerate(top):
            if 0 < index < level.shape[along] - 1:
                line = np.moveaxis(level, along, -1)[tuple(top[:along] + top[along + 1 :])]
                before, middle, after = np.sqrt(line[index - 1 : index + 2])
                place[along] += _STEP / self.k * (after - before) / 2 / max(2 * middle - before - after, 1e-30)
        return place


def turned_back(modes: Modes, pose: Pose) -> Modes:
    phi, theta, chi = np.degrees(euler_angles(pose.rotation))
    return rotate(modes, euler=(phi, theta, chi))
