"""The box that holds the antenna, from readings anywhere. Lengths are in radians.

A large box can radiate too many patterns to be fitted quickly, but a small patch of the readings tells few of them
apart. So the likelihood is taken as the product of those of a few patches, and they widen as the box shrinks.
"""

from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np

from swepwe.base.messages import SwepweError
from swepwe.base.units import Array, power_of
from swepwe.inversion.box_search import THINNEST, likeliest_box, search_lattice
from swepwe.inversion.evidence import levelled
from swepwe.inversion.fit import Posterior
from swepwe.inversion.operators.direct import Receivers, waves
from swepwe.inversion.operators.matrix import Matrix
from swepwe.inversion.sampled.readings import FEWEST, Readings
from swepwe.inversion.sources.box import LARGE, Lattice, distances, half_surface
from swepwe.scanning.poses import layout_of

_PATCHES, _IN_PATCH, _IN_ALL = 6, 110, 330  # how many are used; the readings in one, and in all if they are few
_USED = 0.3, 0.75  # the share of a patch's readings that the box can explain, outside which it is widened or narrowed
_MOST_SOURCES, _ENOUGH = 1800, 20_000  # and readings
# The noise that is assumed starts high and falls, so that a weak stray source never draws the box out to itself.
_FIRST_NOISE, _LAST_NOISE, _FALL = 1e-2, 3e-5, 2.5
_FINEST, _MOST_STEPS = 2 * np.pi / 18, (30, 12)  # the steps with no guess, and with one
_PATIENCE, _HOPELESS = 6, 0.4  # after so many steps, no antenna leaves this share of the power
_TOUCHING = 2 * np.pi * np.array([[-0.1, -0.1, -0.05], [0.1, 0.1, 0.05]])  # from the box to the metal
_LONG, _DEPTHS = 5 * 2 * np.pi, np.array([0.2, 0.5])  # a box that is tried flat, and then its depth over its width
_IN_WIDE_PATCH, _THIN, _SLACK = 400, 0.38 * 2 * np.pi, np.pi * np.array([[-1], [1]])
_TRIALS = 17  # a side of the first image


class Unexplained(SwepweError):
    """No currents in a box give the readings."""

    def __init__(self, share: float, near: Array) -> None:
        super().__init__(
            f"no compact antenna explains the readings: {100 * min(share, 1):.0f} % of their power is left over. Check "
            "the positions and their units, the frequency, the probe and --time-convention."
        )
        self.near = near  # where the search was


class _Patches:
    def __init__(self, readings: Readings, centre: Array, *, is_known: bool, after: "_Patches | None" = None) -> None:
        """`after` a search with small patches, they are wide."""
        self._readings, self._orders, self._centre = readings, readings.orders(centre), centre
        self._size = _IN_WIDE_PATCH if after else _IN_PATCH
        self._deepest = max(int(np.log2(max(order.size for order in self._orders) / self._size)), 0)
        self._splits = min(self._deepest, 3) if is_known and not after else self._deepest
        self._noise = _LAST_NOISE if after else _FIRST_NOISE / (10 if is_known else 1)
        self._dimmest = 10 * (after._last.noise if after and after._last else _LAST_NOISE)
        self._last: Posterior | None = None
        self._may_widen, self._steps = True, 0
        self.rows, self.bounds, self._tried = self._chosen(), np.array([[-np.inf] * 3, [np.inf] * 3]), 0.0

    def _chosen(self) -> Array:
        """`[patch, reading]`: the brightest two, and then each as far from those before as can be."""
        longest, patches = max(order.size for order in self._orders), []
        for order in self._orders:
            halves = [order]
            for _ in range(self._splits - round(np.log2(longest / order.size))):
                halves = [half for each in halves for half in np.split(each, [each.size // 2])]
            patches += [half for half in halves if half.size >= min(longest, self._size) // 2]
        levels = np.array([power_of(self._readings.values[patch]) / patch.size for patch in patches])
        places, far = self._readings.receivers.places, self._readings.receivers.far[:, None]
        rays = np.array([(places[patch] - self._centre * ~far[patch]).mean(axis=0) for patch in patches])
        rays /= np.linalg.norm(rays, axis=1, keepdims=True) + 1e-300
        chosen, rest = np.argsort(-levels)[:2].tolist(), levels > self._dimmest
        rest[chosen] = False
        while rest.any() and len(chosen) < _PATCHES:
            # A view from the opposite side shows the same outline.
            chosen.append(int(np.where(rest, abs(rays @ rays[chosen].T).max(axis=1), 2).argmin()))
            rest[chosen] = False
        patches = [patches[index] for index in sorted(chosen)]
        count, rng = min(*map(len, patches), max(self._size, _IN_ALL // len(patches))), np.random.default_rng(0)
        return np.array([rng.choice(patch, count, replace=False) for patch in patches])

    def _lattice(self, box: Array) -> tuple[Lattice, Array]:
        """Just fine enough for the angles that one patch spans."""
        receivers, corners = self._readings.receivers, Lattice.filling(box, np.inf).places
        places, far = receivers.places[self.rows], receivers.far[self.rows][..., None]
        rays = np.where(far, places, places - np.vstack([corners, box.mean(axis=0)])[:, None, None])
        spans = np.ptp(rays / np.linalg.norm(rays, axis=3, keepdims=True), axis=2).max(axis=(0, 1))
        pitch = np.minimum(2 * np.pi / (1.6 * spans + 1e-9), max(nearest(receivers, box), THINNEST))
        while (even := search_lattice(box, pitch))[0].size > _MOST_SOURCES:
            pitch *= 1.1
        return even

    def _fit(self, box: Array) -> tuple[Lattice, Posterior]:
        (lattice, variances), rows = self._lattice(box), self.rows
        operator = Matrix(self._readings.receivers[rows.ravel()].matrix(lattice.places).reshape(*rows.shape, 6, -1))
        data, variances = self._readings.values[rows][..., None], variances[None, None]
        return lattice, levelled(operator, data, variances, self._noise, self._last, each_block=True)

    def _explains(self, box: Array, slack: float) -> bool:
        return self._last is not None and self._fit(box)[1].noise < slack * self._last.noise

    def thinned(self, box: Array) -> Array:
        """Depth costs much, and a curved wavefront makes it likely. So it stays only if the readings need it."""
        axis = (box[1] - box[0]).argmin()
        for end in 1, 0:
            thin = box.copy()
            thin[1 - end, axis] = box[end, axis] + _THIN * (1 - 2 * end)
            if np.ptp(box[:, axis]) > _THIN and self._explains(thin, 1.1):
                return thin
        return box

    def squatter(self, box: Array, allowed: Callable[[Array], bool]) -> Array | None:
        """A flat box that explains the readings as well as this long one, which then bounds the search.

        To a few patches, a diverging beam looks as much like a source far behind the aperture as like the aperture.
        """
        size = box[1] - box[0]
        axis, (_, width, length) = size.argmax(), np.sort(size)
        is_long = length > max(1.2 * width, _LONG, 1.5 * self._tried)
        if not is_long or self._noise > _LAST_NOISE:
            return None
        self._tried = length
        for depth, end in product(_DEPTHS * width, (1, 0)):
            flat = box.mean(axis=0) + 0.6 * width * np.array([[-1], [1]]) * np.ones(3)
            flat[:, axis] = box[end, axis] + depth * (np.array([0, 1]) - end)
            if allowed(flat) and self._explains(flat, 1.5):
                self.bounds[1 - end, axis] = box[end, axis] + _DEPTHS[-1] * width * (1 - 2 * end)
                return flat
        return None

    def fit_in(self, box: Array) -> tuple[Lattice, Posterior, bool]:
        (lattice, fit), rows = self._fit(box), self.rows
        self._last, self._steps = fit, self._steps + 1
        if self._steps > _PATIENCE and fit.misfit > _HOPELESS:
            raise Unexplained(fit.misfit, box.mean(axis=0))
        used = 1 - fit.noise * power_of(fit.probes, axis=(1, 2)).min() / rows.shape[1]
        change = -int(used < _USED[0] and self._splits > 0 and self._may_widen)
        if used > _USED[1] and self._splits < self._deepest:
            change, self._may_widen = 1, self._noise > _LAST_NOISE
        is_final, self._noise = self._noise == _LAST_NOISE and not change, max(self._noise / _FALL, _LAST_NOISE)
        if change:
            self._splits += change
            self.rows, self._last = self._chosen(), None
        return lattice, fit, is_final


def nearest(receivers: Receivers, box: Array) -> float:
    """From the box to the nearest probe."""
    return float(distances(box, receivers.places[~receivers.far]).min(initial=np.inf))


def find_box(readings: Readings, guess: Array | None = None, bounds: Array | None = None) -> Array:
    """`guess` is a box that is about right. The result stays within `bounds`."""
    some = readings.receivers[:: len(readings.values) // _ENOUGH + 1]
    if len(readings.values) > _ENOUGH:  # or a patch would span too narrow an angle
        readings = readings.only(np.sort(np.random.default_rng(0).choice(len(readings.values), _ENOUGH, replace=False)))
    box = _first_box(readings) if guess is None else guess
    patches = _Patches(readings, box.mean(axis=0), is_known=guess is not None)
    steps = (box[1] - box[0]) / 6 + np.pi / 4 if guess is None else (box[1] - box[0]) / 12 + np.pi / 4
    limits = patches.bounds = patches.bounds if bounds is None else bounds.copy()

    def allowed(box: Array) -> bool:
        return bool(((box[0] >= limits[0]) & (box[1] <= limits[1])).all()) and nearest(some, box) > THINNEST / 2

    most, rival = _MOST_STEPS[guess is not None], partial(patches.squatter, allowed=allowed)
    box = likeliest_box(patches.fit_in, box, steps, _FINEST, most, allowed, rival)
    if half_surface(box) < LARGE or len(readings.values) < 4 * _IN_WIDE_PATCH:
        return box
    # Small patches resolve too little to show the weak edges of a large aperture.
    wide = _Patches(readings, box.mean(axis=0), is_known=True, after=patches)
    start = box + _SLACK if allowed(box + _SLACK) else box
    return wide.thinned(likeliest_box(wide.fit_in, start, np.pi / 2, 2 * _FINEST, _MOST_STEPS[1] // 2, allowed))


def probe_inside(readings: Readings, centre: Array) -> Array | None:
    """The place of a probe that lies in the antenna, as the readings that are not near `centre` show that."""
    receivers, values, *_ = readings
    ranges = np.where(receivers.far, np.inf, np.linalg.norm(receivers.places - centre, axis=1))
    far = ranges > np.median(ranges[~receivers.far]) / 2 if not receivers.far.all() else receivers.far
    if far.all() or far.sum() < FEWEST:
        return None
    try:
        box = find_box(readings.only(far)._replace(values=values[far] / np.sqrt(np.mean(abs(values[far]) ** 2))))
    except Unexplained:
        return None
    near = receivers.places[~far]
    gaps = distances(box + _TOUCHING, near)
    # A plane that skims the antenna has many places in the vague box of its own outer readings.
    is_plane = layout_of(receivers.places[~receivers.far], 2 * np.pi) == "plane"
    return near[gaps.argmin()] if not gaps.min() and not is_plane else None


def _first_box(readings: Readings) -> Array:
    """Where the rays of the patches cross, found in images of ever smaller regions."""
    receivers = readings.receivers
    box = _region(receivers)
    rows = _Patches(readings, box.mean(axis=0), is_known=False).rows
    for _ in range(3):
        lattice = Lattice.filling(box, (box[1] - box[0]) / (_TRIALS - 1))
        images = [focus(receivers[patch], readings.values[patch], lattice.places) for patch in rows]
        votes = np.sum([np.sqrt(image / image.max()) for image in images], axis=0)
        bright = lattice.places[votes > votes.min() + 0.65 * np.ptp(votes)]
        cell, before = (box[1] - box[0]) / (_TRIALS - 1), box
        box = np.array([bright.min(axis=0) - cell, bright.max(axis=0) + cell])
        if cell.max() < np.pi or (box[1] - box[0]).max() > 0.6 * (before[1] - before[0]).max():
            break
    best = lattice.places[votes.argmax()]
    room = nearest(receivers, np.array([best, best]))
    while nearest(receivers, box) < room / 3:
        box = best + 0.85 * (box - best)
    return box.mean(axis=0) + np.array([[-0.5], [0.5]]) * np.maximum(box[1] - box[0], THINNEST)


def _region(receivers: Receivers) -> Array:
    """A cube about what the probes look at, as wide as their spacing leaves free of aliases."""
    near, far = receivers[~receivers.far], receivers[receivers.far]
    if not len(near):
        return np.array([[-1], [1]]) * np.full(3, np.sqrt(len(far) / 2))
    low, high = near.places.min(axis=0), near.places.max(axis=0)
    width, beams = float((high - low).max()), near.frames[:, 2]
    normal = len(beams) * np.eye(3) - beams.T @ beams
    # Parallel beams leave the depth open, and beams within the scan's own plane say nothing of it.
    behind = (low + high) / 2 + beams.mean(axis=0) * width / 4
    pull = near.places.sum(axis=0) - beams.T @ (beams * near.places).sum(axis=1)
    aim = np.linalg.solve(normal + 1e-3 * len(beams) * np.eye(3), pull + 1e-3 * len(beams) * behind)
    away = near.places - aim
    ranges = np.linalg.norm(away, axis=1)
    spread = np.linalg.norm(np.std(away / np.maximum(ranges, 1e-9)[:, None], axis=0))
    half = min(max(width / 2, float(np.median(ranges)) / 2), 1.5 * np.sqrt(len(near) / 2) / spread)
    box = aim + np.array([[-half], [half]])
    centred = near.places - near.places.mean(axis=0)
    spreads, axes = np.linalg.eigh(centred.T @ centred / len(centred))
    if spreads[0] < 0.01 * spreads[1]:  # A plane cannot tell its two sides apart.
        facing = axes[:, 0] @ beams.mean(axis=0)
        inwards = axes[:, 0] * np.sign(facing if abs(facing) > 0.02 else -axes[abs(axes[:, 0]).argmax(), 0])
        depth = (aim - near.places.mean(axis=0)) @ inwards
        box += inwards * max(half * (1.03 * abs(inwards).sum()) - depth, 0)
    return box


def focus(receivers: Receivers, values: Array, places: Array) -> Array:
    """The power that the readings gather at each place when they are sent back, as if by a probe of one dipole."""
    far, middle = receivers.far[:, None], places.mean(axis=0)
    probes, places = receivers.places - middle * ~far, (places - middle).astype(np.float32)
    reach = np.linalg.norm(probes, axis=1, keepdims=True)
    phases = probes.astype(np.float32) @ places.T
    if not far.all():  # as in the direct sum, only the path's difference from that to the middle is in single precision
        excess, own = np.square(places).sum(axis=1) - 2 * phases, reach.astype(np.float32)
        phases = np.where(far, phases, -excess / (np.sqrt(abs(excess + own**2)) + own))
    values = values * np.exp(1j * np.where(receivers.far, probes @ middle, -reach[:, 0]))
    return power_of((values * receivers.frames[:, 0].T).astype(np.complex64) @ waves(phases), axis=0)
