"""A dish's rim: the edge of the field that is coherent with a plane wave from the paraboloid.

The feed's own radiation crosses the dish at a slant, so few of its waves lie near the beam. The rest is fitted as a
smooth illumination that ends at an ellipse, blurred as the data blur it. That finds the rim well within the resolution.
"""

import math
from typing import NamedTuple

import ducc0
import numpy as np

from swepwe.base.geometry import centred_axis
from swepwe.base.messages import SwepweError
from swepwe.base.units import Array
from swepwe.findings.reflector.dish import CHECK_GEOMETRY, Beam, Paraboloid, narrowing
from swepwe.findings.reflector.smoothing import blurred, frequencies, monomials, robust_fit

# Set on simulated centred and offset dishes, and on a measured 25 m telescope.
_CELLS = 24  # of resolution across the dish, where the data allow so many
_WIDEST = 0.45  # of the waves that count as coherent, in units of k
_OVAL = 0.04  # an ellipse whose diameters differ by less is a circle
_DOUBTFUL = 0.3  # of the field near the rim: a larger misfit there leaves it in doubt
_FAINTEST = 10 ** (-24 / 20)  # of the peak: an edge that is darker cannot be seen


class Rim(NamedTuple):
    """An ellipse, seen along z. `stretch` and `shear` are the relative changes of the radius as cos 2φ and sin 2φ."""

    x: float
    y: float
    radius: float
    stretch: float = 0.0
    shear: float = 0.0

    @property
    def diameters(self) -> tuple[float, float]:
        oval = math.hypot(self.stretch, self.shear)
        return 2 * self.radius / (1 - oval), 2 * self.radius / (1 + oval)

    def depth(self, x: Array, y: Array) -> Array:
        """About how far inside the rim each point `[y, x]` of a grid lies."""
        across, up = x - self.x, (y - self.y)[:, None]
        return self.radius - np.hypot(
            (1 - self.stretch) * across - self.shear * up, (1 + self.stretch) * up - self.shear * across
        )


def find_rim(beam: Beam, dish: Paraboloid, reach: float) -> tuple[Rim, str | None]:
    """With a reason to doubt it, if there is one. `reach` is the antenna's, from the origin."""
    rim = Rim(0.0, 0.0, reach)
    for margin in 1.0, 1.3:
        x, y, field, within = _coherent(beam, dish, rim, margin, reach)
        level = abs(blurred(field, 2))
        rows, columns = np.nonzero(level > level.max() / 4)
        centre = x[columns].mean(), y[rows].mean()
        rim = Rim(
            *centre, float(np.quantile(np.hypot(x[columns] - centre[0], y[rows] - centre[1]), 0.95)) + x[1] - x[0]
        )
    x, y, field, within = _coherent(beam, dish, rim, 1.4, reach)
    model = _Model(x, y, field, beam.k * within, dish, rim)
    rim = model.fitted(rim, 3)
    # A bright feed beside the rim can draw an ellipse out to itself, so an ellipse must also fit clearly better.
    oval = model.fitted(_bounding(x, y, field), 5)
    longest, shortest = oval.diameters
    if longest - shortest > max(_OVAL * longest, model.cell / 2) and model.is_better(oval, rim):
        rim = oval
    return rim, model.doubt(rim)


def _bounding(x: Array, y: Array, field: Array) -> Rim:
    """The ellipse that best bounds what is lit, from the furthest lit point in each direction."""
    rows, columns = np.nonzero(blurred(field, 1.5) > blurred(field, 1.5).max() / 7)
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    furthest = np.quantile(np.outer(np.cos(angles), x[columns]) + np.outer(np.sin(angles), y[rows]), 0.995, axis=1)
    terms = np.column_stack([wave(times * angles) for times in (1, 2) for wave in (np.cos, np.sin)])
    radius, (middle_x, middle_y, stretch, shear) = furthest.mean(), 2 * furthest @ terms / angles.size
    return Rim(middle_x, middle_y, radius + 1e-9, *np.clip([stretch / radius, shear / radius], -0.35, 0.35))


def _coherent(beam: Beam, dish: Paraboloid, rim: Rim, margin: float, reach: float) -> tuple[Array, Array, Array, float]:
    """Axes, the field on them without its smooth phase, and the radius of the waves behind it."""
    within = min(np.pi * _CELLS / (2 * beam.k * rim.radius), _WIDEST, beam.resolved)
    cell = np.pi / (beam.k * within)
    axis = centred_axis(2 * (margin * rim.radius + cell), min(cell / 2, rim.radius / 12))
    x, y = axis + rim.x, axis + rim.y
    points = dish.points(x, y)
    # A narrow beam map says nothing of depth, so only a wide one can miss the antenna by it.
    near = np.hypot(points[..., 0], points[..., 1]) <= 1.2 * reach
    near &= abs(points[..., 2]) * beam.resolved <= reach
    if not near.any():
        raise SwepweError(f"this paraboloid does not pass through the measured antenna. {CHECK_GEOMETRY}")
    field = np.zeros(near.shape, complex)
    field[near] = beam.at(points[near], within)
    smooth = blurred(field * abs(field), rim.radius / 8 / (axis[1] - axis[0]))
    return x, y, (field * np.exp(-1j * np.angle(smooth))).real / abs(field).max(), within


def _taper(field: Array, across: Array, up: Array) -> Array:
    """The round Gaussian that follows the bright part of the field. An offset dish has it off its centre."""
    square = across**2 + up**2
    lit = (square < 0.7) & (field > 0.1)
    if lit.sum() < 20:
        return np.exp(-0.7 * square)
    terms = np.stack([1 + 0 * square, across, up, -square], axis=-1)
    factors = robust_fit(terms[lit], np.log(field[lit]), field[lit])
    return np.exp(terms[..., 1:] @ np.clip(factors[1:], [-1, -1, 0.7], [1, 1, 3]))


class _Model:
    def __init__(self, x: Array, y: Array, field: Array, band: float, dish: Paraboloid, start: Rim) -> None:
        self.x, self.y, self.field, self.step = x, y, field, x[1] - x[0]
        self.cell = np.pi / band
        self.window = narrowing(np.hypot(*frequencies(x.size + 8, self.step)) / band)
        across, up = np.meshgrid((x - start.x) / start.radius, (y - start.y) / start.radius)
        # A Gaussian feed's taper, a polynomial's departures from it, and the shadow of what stands at the focus.
        self.terms = np.moveaxis(monomials(across, up, 2), -1, 0) * _taper(field, across, up)
        hole = np.exp(-(((x - dish.vertex[0]) ** 2 + (y[:, None] - dish.vertex[1]) ** 2) / (0.25 * start.radius) ** 2))
        self.terms = np.concatenate([self.terms, [hole]])
        self.weight = np.ones(field.shape)

    def solve(self, rim: Rim) -> tuple[Array, Array]:
        """The misfit, and the illumination before it is blurred."""
        count = self.x.size
        padded = np.zeros((len(self.terms), *self.window.shape), np.complex64)
        padded[:, :count, :count] = self.terms * np.clip(rim.depth(self.x, self.y) / self.step + 0.5, 0, 1)
        spectra = ducc0.fft.c2c(padded, axes=(1, 2)) * self.window.astype(np.float32)
        columns = ducc0.fft.c2c(spectra, axes=(1, 2), forward=False, inorm=2).real[:, :count, :count].astype(float)
        weighted = (columns * self.weight).reshape(len(columns), -1)
        factors = np.linalg.lstsq(weighted @ weighted.T, weighted @ (self.field * self.weight).ravel(), rcond=1e-9)[0]
        return self.field - np.tensordot(factors, columns, 1), np.tensordot(factors, self.terms, 1)

    def fitted(self, rim: Rim, unknowns: int) -> Rim:
        """Gauss-Newton on the first so many of its numbers, with less weight on shadows, dents and the middle."""
        nudges = self.step / 4 * np.array([1, 1, 1, 1 / rim.radius, 1 / rim.radius]) * np.eye(5)[:unknowns]
        self.weight = np.ones(self.field.shape)
        for done in range(12):
            left = self.solve(rim)[0]
            slopes = np.array([((left - self.solve(Rim(*(rim + nudge)))[0]) * self.weight).ravel() for nudge in nudges])
            change = np.linalg.lstsq(slopes.T, (left * self.weight).ravel(), rcond=1e-6)[0]
            rim = Rim(*map(float, rim + np.clip(change, -6, 6) @ nudges))
            depth = rim.depth(self.x, self.y) / self.cell
            usual = np.median(abs(left[abs(depth) < 2])) if (abs(depth) < 2).any() else 1.0
            self.weight = np.exp(-((depth / 4) ** 2)) / np.sqrt(1 + (left / (3 * usual + 1e-9)) ** 2)
            if (done and abs(change).max() < 0.1) or not (rim.radius > self.step and max(map(abs, rim[3:])) < 0.4):
                break
        return rim

    def is_better(self, rim: Rim, other: Rim) -> bool:
        """Judged near either rim, by a typical misfit, which a bright stray does not raise."""
        near = np.minimum(*(abs(each.depth(self.x, self.y)) for each in (rim, other))) < self.cell
        self.weight = 1.0 * near + 0.3
        first, second = (np.median(abs(self.solve(each)[0][near])) for each in (rim, other))
        return bool(first < 0.7 * second)

    def doubt(self, rim: Rim) -> str | None:
        left, illumination = self.solve(rim)
        depth = rim.depth(self.x, self.y)
        edge = (depth > 0) & (depth < 2 * self.step)
        if rim.radius < 2 * self.cell or not edge.any():
            return "the data resolve too little of the dish"
        if np.median(illumination[edge]) < _FAINTEST:
            return "the field fades out with no edge"
        near = abs(depth) < 2 * self.cell
        if np.quantile(abs(left[near]), 0.75) > _DOUBTFUL * np.median(abs(self.field[near & (depth > 0)])):
            return "the field does not end on an ellipse"
        return None
