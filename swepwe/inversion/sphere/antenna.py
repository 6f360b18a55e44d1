"""An antenna as modes or a pattern show it."""

import math
from functools import cached_property

import ducc0
import numpy as np

from swepwe.base.messages import Progress, report, warn
from swepwe.base.units import Array, decibels, power_of, show_length
from swepwe.inversion.antenna import LEAST_ERROR_DB, Estimate, Location
from swepwe.inversion.posterior import Posterior
from swepwe.inversion.receiver import receiver_errors
from swepwe.inversion.sources.cylinder import Cylinder
from swepwe.inversion.sphere.cap import fit_antenna
from swepwe.inversion.sphere.far_field import measured_far_field
from swepwe.inversion.sphere.harmonics import from_blocks
from swepwe.inversion.transformed.series import Series
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.spectrum import Spectrum
from swepwe.planewave.assembly import assemble
from swepwe.planewave.convergence import LARGEST_AUTOMATIC_RADIUS, converged_radius
from swepwe.planewave.exact import field_components, sum_on_grid
from swepwe.planewave.quadrature import plane_waves
from swepwe.planewave.rings import legs_of
from swepwe.spherical.truncation import significant

_ON_THE_FRONT = np.pi / 4  # how far behind the front a plane may lie, since the front is not known better
_NEGLIGIBLE = 9  # nepers by which the waves that are left out have decayed
# Random currents have more fine detail than real ones. Tuned on seven NEC antennas.
_CALIBRATION = 0.45
_UNSEEN = 2.5  # over the least noise: by default -41 dB, which is 0.05 dB and 0.4°
_EASING = 0.3 * 2 * np.pi  # the distance over which the least noise falls by 7 dB
_TOGETHER = 1.5  # a drift and an imbalance may add in phase
_EXACT = 1e-7  # a misfit that no range reaches


class AntennaOnSphere:
    """Inside, lengths are in radians from the centre. `noise` is the errors' level in dB of the power."""

    def __init__(
        self,
        source: Modes | Pattern,
        probe: Modes | None = None,
        noise: float | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.k, self._least = source.k, 10 ** ((LEAST_ERROR_DB if noise is None else noise) / 10)
        self._posteriors: dict[tuple[float, float], Posterior] = {}
        self.fit = fit_antenna(measured_far_field(source, probe, progress), self._least)
        far, _, _, cylinder = self.fit
        if not far.even:
            warn(
                "the pattern covers only a sector of the sphere. The rest is taken as zero, which blurs the picture "
                "and the antenna's place. Measure all of φ.",
                topic="coverage",
            )
        elif far.span[0] > 0 or far.span[1] < np.radians(75):
            low, high = np.degrees(far.span)
            report(f"the pattern is used from θ = {low:.3g}° to {high:.3g}°, which limits the resolution")
        if far.even and cylinder.misfit > 0.01:
            warn(
                f"no compact antenna explains the data: {decibels(cylinder.misfit):.0f} dB of the power is left over. "
                "Check the noise, the sampling and the signs of the components.",
                topic="stray radiation",
            )

    @property
    def location(self) -> Location:
        (x, y, z), (radius, front, back, _) = self.fit.centre / self.k, np.array(self.fit.cylinder) / self.k
        centre = float(x), float(y), float(z + (front + back) / 2)
        return Location(centre, float(radius), float(z + front), float(z + back))

    @property
    def surroundings(self) -> Location:
        from swepwe.inversion.others import with_others

        return with_others(self.fit.far, self.location, self.fit.centre / self.k)

    @property
    def _unseen(self) -> float:
        """The share of the power in errors that look like the antenna's own field, and leave no mark."""
        return _UNSEEN * self._least + self.fit.cylinder.misfit / 2

    @cached_property
    def _series(self) -> Series:
        far, centre, _, cylinder = self.fit
        known = math.sin(min(far.span[1], np.pi / 2))
        return Series(far.modes, centre / self.k, self.location, known, max(cylinder.misfit, self._least), self._unseen)

    @cached_property
    def _exact_radius(self) -> float:
        far, _, _, cylinder = self.fit
        return converged_radius(significant(far.modes)) if far.span[1] == np.pi and cylinder.misfit < _EXACT else 1.0

    def estimate(self, z: float) -> Estimate:
        _, centre, blocks, cylinder = self.fit
        plane = self.k * z - centre[2]
        behind = plane < cylinder.front - _ON_THE_FRONT
        if behind:
            where, antenna = (show_length(height, 2 * np.pi / self.k) for height in (z, self.location.front))
            report(f"z = {where} lies behind the antenna's front at {antenna}, so only the visible region is used")
        if not self.fit.takes_currents:
            return self._series.estimate(z, behind)
        front = cylinder.front if behind else min(cylinder.front, plane - _clearance(cylinder, plane))
        radius = 1.0 if behind else min(math.hypot(1, _NEGLIGIBLE / (plane - front)), LARGEST_AUTOMATIC_RADIUS)
        if not behind and self._exact_radius >= radius:
            return self._series.exact(z, radius)
        # Further out, the stripes that the least noise guards against have decayed.
        least = self._least / 5 ** int(np.clip((plane - front) / _EASING, 0, 3))
        if (front, least) not in self._posteriors:
            prior = cylinder._replace(front=front, back=min(cylinder.back, front))
            self._posteriors[front, least] = Posterior(blocks, prior, least)
        posterior = self._posteriors[front, least]
        smooth = self._unseen + _TOGETHER * receiver_errors(blocks, posterior.inverse).power
        x0, y0, z0 = (centre + np.array([0, 0, front])) / self.k
        mean, *draws = self._spectra(posterior, radius)

        def error(x: Array, y: Array, field: Array) -> Array:
            variance = _CALIBRATION * _radial_variance(draws, x - x0, y - y0, z - z0)
            return np.sqrt(variance + smooth * power_of(field, axis=0))

        return Estimate(mean, (x0, y0, z0), error)

    def _spectra(self, posterior: Posterior, radius: float) -> list[Spectrum]:
        """That of the likeliest currents, and then those of the draws of their error."""
        currents = np.concatenate([posterior.currents, posterior.error_draws()], axis=3)
        azimuths = ducc0.fft.good_size(len(currents) + 1)
        legs = [posterior.radiate(currents, *leg.sin_cos(leg.nodes_for(posterior.reach))) for leg in legs_of(radius)]
        return [
            assemble(
                self.fit.far.modes,
                [1j * self.fit.blocks.scale * from_blocks(leg[:, :, column : column + 2], azimuths) for leg in legs],
                radius=radius,
                forced=False,
                source_radius=posterior.reach / self.k,
                antenna_radius=self.location.radius,
                extent=radius,
                points=3,
            )
            for column in range(0, currents.shape[3], 2)
        ]


def _clearance(cylinder: Cylinder, plane: float) -> float:
    """From the currents to the plane: λ/4, or down to λ/10 where the front is known to be that near.

    Currents right under the plane would be free to draw any fine detail on it. A deep antenna's front is vague.
    """
    return float(np.clip(plane - cylinder.front + (cylinder.front - cylinder.back) / 2, np.pi / 5, np.pi / 2))


def _radial_variance(draws: list[Spectrum], x: Array, y: Array, z: float) -> Array:
    """The mean |E|² of the draws on a grid. It depends on the distance from the axis alone, so it is averaged round."""
    away, k = np.hypot(x, y[:, None]), draws[0].k
    half = min(float(away.max()), 2 * draws[0].source_radius + 2 * abs(z))
    axis = np.linspace(-half, half, 2 * int(np.clip(half * k, 8, 64)) + 1)
    total = np.zeros((axis.size, axis.size))
    for spectrum in draws:
        waves, values = plane_waves(spectrum, half, abs(z))
        amplitudes = field_components(waves, values * np.exp(1j * k * z * waves.cos))[:3]
        total += power_of(sum_on_grid(amplitudes, *waves.transverse(k), axis, axis, accuracy=1e-4), axis=0)
    radii = np.hypot(axis, axis[:, None])
    inside = radii <= half * (1 + 1e-9)
    rings = (radii[inside] / (2 * (axis[1] - axis[0]))).astype(int)
    counts = np.bincount(rings)
    middles, means = (np.bincount(rings, values[inside]) / counts for values in (radii, total / len(draws)))
    return np.interp(away, middles, means) * (half / np.maximum(away, half)) ** 2
