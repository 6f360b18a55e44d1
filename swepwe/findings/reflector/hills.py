"""The few largest dents, as smooth hills of phase that are fitted together with the dish's pointing and defocus.

A broad dent resembles those terms, so fitted by themselves they take up to half of it. The hills only keep them, and
the search for obstacles, off the dents. The map itself stays the measured phase.

A hill is a·exp(-|M (r - r₀)|^2p) with a triangular M: Gaussian for p = 1, and flat-topped for a large p.
"""

import numpy as np

from swepwe.base.units import Array
from swepwe.findings.reflector.smoothing import blurred, local_mean

_MOST = 4
_ACROSS = 40  # samples, at least
_LOWEST = 0.1  # radians: just under the lowest dent that is listed
_WIDEST = 0.85  # radii of the dish, at half the height
_SIGMAS = 4


def hills_in(phase: Array, weight: Array, smooth: Array, cell: float) -> Array:
    """`[hill, y, x]` on a square map that the dish fills. `smooth[y, x, term]` is what else the phase holds.

    `cell` is the resolution, in samples.
    """
    count = len(phase)
    axis, stride = np.linspace(-1, 1, count), max(count // _ACROSS, 1)
    some = np.s_[::stride, ::stride]
    mean = blurred(phase * weight, stride / 2) / (blurred(weight, stride / 2) + 1e-300)
    fit = _Fit(axis[::stride], mean[some], weight[some], smooth[some], 2 * max(cell, stride) / count)
    hills = np.zeros((0, 7))
    while len(hills) < _MOST and fit.weight.size > 100 and abs((added := fit.best_addition(hills))[0]) > _LOWEST / 2:
        hills = fit.refined(np.vstack([hills, added]))
    while len(hills) and not (kept := fit.needed(hills)).all():
        hills = fit.refined(hills[kept])
    return hills[:, 0, None, None] * _shapes(hills, axis, axis[:, None])


def _shapes(hills: Array, x: Array, y: Array) -> Array:
    """`[hill, ...]` of height one. A hill is a, x₀, y₀, the three entries of M, and p."""
    _, x0, y0, xx, xy, yy, power = hills.T.reshape(7, len(hills), *[1] * max(x.ndim, y.ndim))
    return np.exp(-np.minimum(((xx * (x - x0) + xy * (y - y0)) ** 2 + (yy * (y - y0)) ** 2) ** power, 60))


class _Fit:
    def __init__(self, axis: Array, phase: Array, weight: Array, smooth: Array, narrowest: float) -> None:
        self.axis, self.seen, self.narrowest = axis, weight > 0, narrowest
        self.x, self.y = (grid[self.seen] for grid in np.meshgrid(axis, axis))
        self.phase, self.weight, self.smooth = phase[self.seen], weight[self.seen], smooth[self.seen]

    def left(self, terms: Array, weight: Array) -> tuple[Array, Array]:
        """The misfit and the factors of a linear fit of these terms and the smooth ones."""
        terms = np.hstack([terms, self.smooth])
        weighted = terms.T * weight
        factors = np.linalg.lstsq(weighted @ terms, weighted @ self.phase, rcond=1e-12)[0]
        return self.phase - terms @ factors, factors

    def best_addition(self, hills: Array) -> Array:
        """The round Gaussian that lowers the misfit most, by a matched filter at each width."""
        shapes, root = _shapes(hills, self.x, self.y).T, np.sqrt(self.weight)
        basis, sizes, _ = np.linalg.svd(np.hstack([shapes, self.smooth]) * root[:, None], full_matrices=False)
        basis = basis[:, sizes > 1e-6 * sizes[0]]
        maps = np.zeros((basis.shape[1] + 2, *self.seen.shape))
        maps[:, self.seen] = [self.weight, self.left(shapes, self.weight)[0] * self.weight, *(basis.T * root)]
        best, gain = np.zeros(7), 0.0
        for sigma in np.geomspace(min(self.narrowest, 0.3), 0.3, 5):
            kernel = np.exp(-0.5 * np.minimum((np.subtract.outer(self.axis, self.axis) / sigma) ** 2, 60))
            match, *known = (kernel @ maps[1:] @ kernel)[:, self.seen]
            norm = (kernel**2 @ maps[0] @ kernel**2)[self.seen] * 1.01 - np.sum(np.square(known), axis=0)
            at = (match**2 / norm).argmax()
            if (own := match[at] ** 2 / norm[at]) > gain:
                size = 1 / (np.sqrt(2) * sigma)
                best, gain = np.array([match[at] / norm[at], self.x[at], self.y[at], size, 0, size, 1]), own
        return best

    def refined(self, hills: Array) -> Array:
        """Damped Gauss-Newton on the shapes, with the heights and the smooth terms solved at each step."""
        least, most = 2 * np.sqrt(np.log(2)) / _WIDEST, 2 / self.narrowest
        low, high = [-np.inf, -1, -1, least, -most, least, 1], [np.inf, 1, 1, most, most, most, 4]
        hills, damping = hills.copy(), 1e-3
        left, factors = self.left(_shapes(hills, self.x, self.y).T, self.weight)
        hills[:, 0] = factors[: len(hills)]
        for _ in range(15 * bool(len(hills))):
            weight = self.weight / (1 + (left / (6 * np.median(abs(left)) + 1e-9)) ** 2)
            slopes = np.hstack([*(self.slopes(hill) for hill in hills), self.smooth])
            normal, pull = (slopes.T * weight) @ slopes, slopes.T @ (weight * left)
            # A number that is pressed against its limit must not bend the step of the others.
            towards = pull[: hills.size].reshape(hills.shape)
            held = np.flatnonzero(((hills <= low) & (towards < 0)) | ((hills >= high) & (towards > 0)))
            normal[held], normal[:, held], pull[held] = 0, 0, 0
            damped = damping * normal.diagonal() * (np.arange(len(pull)) < hills.size) + 1e-12 * normal.max()
            step = np.linalg.solve(normal + np.diag(damped), pull)[: hills.size]
            tried = np.clip(hills + step.reshape(hills.shape), low, high)
            other, factors = self.left(_shapes(tried, self.x, self.y).T, weight)
            if (ratio := (weight @ other**2) / (weight @ left**2 + 1e-300)) < 1:
                hills, left, damping = tried, other, damping / 4
                hills[:, 0] = factors[: len(hills)]
            else:
                damping *= 20
            if abs(ratio - 1) < 3e-3:
                break
        return hills

    def slopes(self, hill: Array) -> Array:
        """`[sample, 7]`: the derivatives by a hill's numbers."""
        height, x0, y0, xx, xy, yy, power = hill
        x, y = self.x - x0, self.y - y0
        u, v = xx * x + xy * y, yy * y
        square = u**2 + v**2 + 1e-12
        exponent = np.minimum(square**power, 60)
        shape = np.exp(-exponent)
        by_square = -2 * height * shape * power * exponent / square
        by_power = -height * shape * exponent * np.log(square)
        return np.column_stack([shape, *(by_square * [-u * xx, -u * xy - v * yy, u * x, u * y, v * y]), by_power])

    def coarse(self, left: Array, hill: Array) -> tuple[Array, float]:
        """A misfit on the scale of a hill, where the rim's and the struts' ripple averages out.

        With the number of its places that are independent.
        """
        maps, step = np.zeros((2, *self.seen.shape)), self.axis[1] - self.axis[0]
        maps[:, self.seen] = left, self.weight
        quarter = 1 / (4 * np.sqrt(hill[3] * hill[5]))
        places = left.size * step**2 / max(self.narrowest, 1.5 * quarter) ** 2
        return local_mean(maps[0], maps[1], quarter / step)[self.seen], max(places, 3)

    def needed(self, hills: Array) -> Array:
        """Which stand out of what is left, and explain more than a feed's or a whole dish's aberrations would."""
        x, y, square = self.x, self.y, self.x**2 + self.y**2
        aberrations = np.column_stack([x, y, x**2 - y**2, x * y, x * square, y * square, square**2])
        shapes, kept = _shapes(hills, x, y).T, []
        for index, hill in enumerate(hills):
            rival = np.hstack([np.delete(shapes, index, 1), aberrations])
            (left, places), (other, _) = (
                self.coarse(self.left(terms, self.weight)[0], hill) for terms in (shapes, rival)
            )
            gain = places * np.log((self.weight @ other**2 + 1e-300) / (self.weight @ left**2 + 1e-300))
            stands_out = abs(hill[0]) > max(_LOWEST, _SIGMAS * 1.4826 * float(np.median(abs(left))))
            kept.append(stands_out and gain > hill.size * np.log(places))  # Schwarz's criterion
        return np.array(kept)
