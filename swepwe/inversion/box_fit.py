"""The likeliest currents in a box. Lengths are in radians."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from swepwe.base.units import Array, power_of
from swepwe.inversion.box_search import THINNEST, likeliest_box, search_lattice
from swepwe.inversion.evidence import levelled, sharpened
from swepwe.inversion.fit import Posterior
from swepwe.inversion.operators.matrix import Matrix
from swepwe.inversion.sources.box import LARGE, Lattice, half_surface
from swepwe.inversion.uncertainty import DRAWS, variance_on_plane
from swepwe.planewave.rings import Leg

# Tuned on NEC's patch, handset, six dipoles and horn, and on openEMS's healthy antennas.
# The likelihood draws the box through the antenna's weak edge, so the currents fade out beyond its sides.
MARGIN = 2 * np.pi * np.array([[-0.15, -0.15, -0.03], [0.15, 0.15, 0]])
FALL = 1.3
_WEAK_EDGE, _SHADOW = 2 * np.pi * np.array([[-0.12, -0.12, -0.08], [0.12, 0.12, 0]]), 0.1  # the last, of the depth
_TAPERED, _TIP = 0.055, 0.4  # of the width, and of the depth
_ROUNDS, _BOLDNESS = 2, 1.3  # more rounds make the picture mottled

_PITCHES = 2 * np.pi / np.array([6, 5, 4, 3.3, 2.8, 2.4])
COARSEST = _PITCHES[-1]
_WORK = np.array([6e8, 1.5e9, 5e9, 1.5e10, 3e10, np.inf])  # values² × moments, up to which each pitch is taken
_MOST_SOURCES = 3000
_ONE_ROUND = 1.5e10
_SEARCH_PITCH = 2 * np.pi / 2.8
_SINGLE = 2e-6  # the least noise, as a share of the power, that products in single precision can serve


def body_in(box: Array) -> Array:
    """The antenna's own faces, from those of the likeliest box. Its edges, and most of all its back, radiate little."""
    return box + _WEAK_EDGE - [[0, 0, _SHADOW * np.ptp(box[:, 2])], [0, 0, 0]]


def vagueness(box: Array) -> Array:
    """How far each face may be short of the antenna's, beyond `MARGIN`, if only patches of readings have shown it.

    A large aperture may be tapered, and the tip of an antenna that is seen end on is weak.
    """
    sides, result = box[1] - box[0], np.zeros((2, 3))
    if half_surface(box) > LARGE:
        result[:, :2] = np.outer([-1, 1], _TAPERED * sides[:2])
    result[1, 2] = _TIP * max(sides[2] - sides[:2].min() / 2, 0)
    return result


def fading_variances(lattice: Lattice, box: Array) -> Array:
    """Even in the box, and falling beyond its sides and its front, the more slowly the further the lattice reaches."""
    slower = np.maximum((lattice.box[1] - box[1]) / MARGIN[1, 0], 1)
    outside = np.maximum(np.maximum((box[0] - lattice.places) * [1, 1, 0], lattice.places - box[1]), 0)
    return np.exp(-FALL * outside @ (1 / slower))


def _finest(box: Array) -> float:
    """The pitch at which a box has as many dipoles as can be afforded, however near a probe is."""
    return min(float(np.prod(box[1] - box[0] + THINNEST) / _MOST_SOURCES) ** (1 / 3), COARSEST)


class Reduced(NamedTuple):
    """A measurement as few numbers with white noise, `data[block, value, 1]`, and the way from dipoles to them."""

    data: Array
    entries: Callable[[Lattice], Array]  # as `Matrix` takes them
    to_dipoles: Callable[[Array], Array]  # from the blocks' moments to `[6, source, column]`
    clearance: Callable[[Array], float] = lambda box: math.inf  # from a box to the nearest probe
    noise: float = 0.0  # in one value, as far as more values than these have shown it
    calibration: float = 1.0  # of the error's variance

    def fit(
        self,
        lattice: Lattice,
        variances: Array,
        least: float,
        near: Posterior | None = None,
        most_noise: float = np.inf,
    ) -> Posterior:
        """`least` is the share of the power that is taken to be noise in any case."""
        entries = self.entries(lattice)
        operator = Matrix(entries.astype(complex) if least < _SINGLE else entries)
        return levelled(operator, self.data, variances[None, None], self.noise_of(least), near, most_noise=most_noise)

    def noise_of(self, share: float) -> float:
        """In one value. A range's smooth errors spread over about three times as many as the antenna can change."""
        return max(share * float(power_of(self.data)) / (3 * self.data.size), self.noise)

    def work(self, lattice: Lattice) -> float:
        return 6.0 * self.data.shape[1] ** 2 * lattice.size

    def pitch_for(self, box: Array) -> float:
        """That of few dipoles which can stand for any currents in the box."""
        return max(
            min(COARSEST if half_surface(box) > 2 * LARGE else _SEARCH_PITCH, self.clearance(box)),
            THINNEST,
            _finest(box),
        )

    def likeliest_box(self, box: Array, within: Array, least: float, step: float, finest: float) -> Array:
        """The noise is held at what is known of it, or the antenna's weak parts would be taken for more noise."""
        last = None

        def fit_in(box: Array) -> tuple[Lattice, Posterior, bool]:
            nonlocal last
            lattice, variances = search_lattice(box, self.pitch_for(box))
            last = self.fit(lattice, variances, least, last, self.noise)
            return lattice, last, True

        def allowed(box: Array) -> bool:
            return bool((box[0] >= within[0]).all() and (box[1] <= within[1]).all())

        return likeliest_box(fit_in, box, step, finest, 14, allowed)


class BoxCurrents:
    def __init__(self, reduced: Reduced, lattice: Lattice, fit: Posterior) -> None:
        self._reduced, self._lattice, self.fit = reduced, lattice, fit
        self.top = np.array([lattice.x.mean(), lattice.y.mean(), lattice.z[-1]])
        self.reach = float(np.linalg.norm(lattice.box[0] - self.top)) + 2
        # Further out lie the lattice's own grating lobes.
        self.widest = 2 * np.pi / max(lattice.x[1] - lattice.x[0], lattice.y[1] - lattice.y[0]) - 1

    @classmethod
    def fitted(cls, reduced: Reduced, box: Array, least_noise: float, vague: Array | float = 0.0) -> "BoxCurrents":
        """On as fine a lattice as the size allows, and with each dipole's variance drawn from the data.

        The currents fade out over the margin, and over what the faces are `vague` by.
        """
        closeness, fading = min(reduced.clearance(box + vague) / _PITCHES[2], 1), MARGIN + vague
        for pitch, most in zip(_PITCHES, _WORK, strict=True):
            lattice = Lattice.filling(box + fading, max(pitch * closeness, THINNEST / 2, _finest(box)))
            if reduced.work(lattice) < most:
                break
        fit = reduced.fit(lattice, fading_variances(lattice, box), least_noise)
        for _ in range(_ROUNDS if reduced.work(lattice) < _ONE_ROUND else 1):
            fit = sharpened(fit, reduced.noise_of(least_noise), boldness=_BOLDNESS)
        return cls(reduced, lattice, fit)

    def eased(self, fit: Posterior) -> "BoxCurrents":
        return BoxCurrents(self._reduced, self._lattice, fit)

    @property
    def places(self) -> Array:
        return self._lattice.places

    @cached_property
    def moments(self) -> Array:
        return self._reduced.to_dipoles(self.fit.moments)[..., 0]

    @cached_property
    def errors(self) -> Array:
        return self._reduced.to_dipoles(self.fit.errors(DRAWS)) * self._reduced.calibration**0.5

    def waves(self, leg: Leg, azimuths: int) -> Array:
        return self._lattice.radiate(self.moments, *leg.sin_cos(leg.nodes_for(self.reach)), azimuths)

    def variance(self, x: Array, y: Array, z: float, radius: float) -> Array:
        return variance_on_plane(self.places, self.errors, x, y, z)
