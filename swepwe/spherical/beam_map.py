"""A far field that is sampled only about its beam, as in holography. It is a plane wave spectrum as it stands."""

import math
from dataclasses import dataclass
from functools import cached_property

import ducc0
import numpy as np

from swepwe.base.lattice import find_lattice
from swepwe.base.limits import check_points
from swepwe.base.polarisation import to_ludwig3
from swepwe.base.units import Array, power_of
from swepwe.model.pattern import Pattern

NARROW = 25.0  # degrees: a map within this has nothing to say of the invisible region
WIDEST_MAP = 60.0  # degrees: up to this, the spectrum of a map is its samples as they stand

_AZ_EL = "azimuth", "elevation"
_FEWEST = 8  # samples across
_BRIGHT = 10 ** (-25 / 10)  # set on a measured 25 m telescope
_OVERLAP = 10 ** (-15 / 10)  # two rims that meet, each tapered by up to 15 dB


@dataclass(frozen=True)
class BeamMap:
    """Flat arrays, with one place for each sample."""

    u: Array
    v: Array
    field: Array  # [(co, cross), sample], by Ludwig's third definition
    area: Array  # du dv
    step: float  # the widest gap in u or v
    k: float
    coarsest: str  # the coordinate that has that gap, if one has alone

    @property
    def radius(self) -> float:
        """Out to the corners, in units of k."""
        return float(np.hypot(self.u, self.v).max())

    @property
    def resolved_radius(self) -> float:
        """Half the width of its narrower side."""
        return float(min(np.ptp(self.u), np.ptp(self.v)) / 2)

    @property
    def half_period(self) -> float:
        """In metres. The samples cannot tell a source from one twice this far aside."""
        return math.pi / (self.k * self.step)

    def image(self, weights: Array | float = 1.0) -> tuple[Array, Array]:
        """An axis over one period, and the Fourier sum `[(co, cross), y, x]` on it."""
        count = 2 * int(ducc0.fft.good_size(math.ceil(1.2 * self.radius / self.step) + 6))
        check_points(count**2, "the map's aperture")
        pitch = 2 * self.half_period / count
        sums = ducc0.nufft.nu2u(
            points=self.field * self.area * weights,
            coord=self.k * pitch * np.column_stack([self.v, self.u]),
            forward=False,
            epsilon=1e-8,
            out=np.empty((2, count, count), complex),
        )
        return pitch * (np.arange(count) - count // 2), sums

    @cached_property
    def _picture(self) -> tuple[Array, Array, Array]:
        """An axis, the power `[y, x]` in the aperture, and where that is bright."""
        axis, sums = self.image(np.cos(np.pi / 2 * np.hypot(self.u, self.v) / self.radius) ** 2)
        level = power_of(sums, axis=0)
        return axis, level, level > max(_BRIGHT * level.max(), min(20 * np.quantile(level, 0.2), level.max() / 4))

    @property
    def is_aliased(self) -> bool:
        """Whether the aperture reaches out of the period, or no dark lane parts it from its copy."""
        _, level, bright = self._picture
        lit = bright & (level > _OVERLAP * level.max())
        ways = {"u": [0], "azimuth": [0], "v": [1], "elevation": [1]}.get(self.coarsest, [0, 1])
        return bool(
            any(lit.any(axis=way).all() for way in ways)
            or self.reach > 0.97 * math.sqrt(2) * self.half_period
            or self.outline[1] > 1.1 * self.half_period
        )

    @cached_property
    def outline(self) -> tuple[Array, float]:
        """The centre and the radius of what is bright in the aperture, in metres."""
        axis, level, bright = self._picture
        rows, columns = np.nonzero(bright)
        places = np.column_stack([axis[columns], axis[rows]])
        centre = np.average(places, axis=0, weights=np.sqrt(level[rows, columns]))
        return centre, float(np.quantile(np.linalg.norm(places - centre, axis=1), 0.98) + axis[1] - axis[0])

    @property
    def reach(self) -> float:
        """Of the antenna, from the origin."""
        return float(np.linalg.norm(self.outline[0]) + self.outline[1])


def beam_map(pattern: Pattern, widest: float = NARROW) -> BeamMap | None:
    """None unless it is a far field within `widest` degrees of the z axis, on even steps of known coordinates."""
    theta, phi, field = pattern.folded()
    if math.isfinite(pattern.distance) or not 0 < theta.max() <= widest or theta.size < _FEWEST**2:
        return None
    linear, theta, phi = to_ludwig3(field, phi).reshape(2, -1), np.radians(theta.ravel()), np.radians(phi.ravel())
    u, v, w = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)
    # Two coordinates, and du dv over their own cell.
    for first, second, stretch, names in (
        (u, v, 1 + 0 * u, "uv"),
        (np.arctan2(u, w), np.arcsin(v), w * np.sqrt(1 - v**2), _AZ_EL),
        (np.arcsin(u), np.arctan2(v, w), w * np.sqrt(1 - u**2), _AZ_EL),
        (theta * np.cos(phi), theta * np.sin(phi), w * np.sinc(theta / np.pi), "uv"),
    ):
        columns, rows = (find_lattice(values, 2e-4 * np.ptp(values)) for values in (first, second))
        if columns and rows and min(columns.axis.size, rows.axis.size) >= _FEWEST:
            repeats = _repeats(rows.places, columns.places)
            if (1 / repeats).sum() > 0.6 * rows.axis.size * columns.axis.size:
                area = stretch * columns.step * rows.step / repeats
                coarsest = "" if math.isclose(columns.step, rows.step, rel_tol=0.1) else names[rows.step > columns.step]
                return BeamMap(u, v, linear, area, max(columns.step, rows.step), pattern.k, coarsest)
    rings, spokes = find_lattice(theta, 2e-4 * theta.max()), find_lattice((phi + 1e-4) % (2 * np.pi), 1e-4)
    if not (rings and spokes) or rings.start > rings.step or min(rings.axis.size * 2, spokes.axis.size) < _FEWEST:
        return None
    if abs(spokes.axis.size * spokes.step - 2 * np.pi) > spokes.step / 2:
        return None
    # The trapezium rule leaves out a twelfth of a step at the pole.
    per_ring = np.where(theta < rings.step / 10, rings.step / 12, np.sin(theta) * w) * rings.step * 2 * np.pi
    return BeamMap(u, v, linear, per_ring / np.bincount(rings.places)[rings.places], rings.step, pattern.k, "")


def whole_beam_map(pattern: Pattern) -> BeamMap | None:
    """None, too, for a cap that is cut out of a broad beam: most of its waves are missing, and few modes hold it."""
    if not pattern.E.any() or not (beam := beam_map(pattern)):
        return None
    level = power_of(beam.field, axis=0)
    outer = level[np.hypot(beam.u, beam.v) > 0.7 * beam.resolved_radius]
    return None if np.pi / beam.step < 200 and outer.mean() > level.max() / 10 else beam


def _repeats(rows: Array, columns: Array) -> Array:
    _, index, counts = np.unique(rows * (columns.max() + 1) + columns, return_inverse=True, return_counts=True)
    return counts[index]
