"""An antenna as modes or a pattern show it."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from swepwe.base.messages import Progress, quietly, report, warn
from swepwe.base.units import decibels
from swepwe.inversion.antenna import Estimate, Location
from swepwe.inversion.fitted import Currents, FittedAntenna
from swepwe.inversion.sphere.acquisition import Acquisition
from swepwe.inversion.sphere.boxed import Boxed
from swepwe.inversion.sphere.cap import fit_antenna
from swepwe.inversion.sphere.correction import Correction
from swepwe.inversion.sphere.far_field import FarField, measured_far_field
from swepwe.inversion.sphere.ring_fit import RingCurrents
from swepwe.inversion.transformed.series import Series
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.planewave.convergence import converged_radius
from swepwe.spherical.truncation import significant

_EXACT = 1e-7  # a misfit that no range reaches
_PASSES = 6


class AntennaOnSphere(FittedAntenna):
    def __init__(
        self,
        source: Modes | Pattern,
        probe: Modes | None = None,
        noise: float | None = None,
        progress: Progress | None = None,
    ) -> None:
        super().__init__(source, noise)
        self.fit = fit_antenna(measured := measured_far_field(source, probe, progress), self.least)
        if self.fit.takes_currents and self.fit.cylinder.misfit > _EXACT:
            self._correct(Acquisition(source, measured, probe), measured)
        far, centre, blocks, cylinder = self.fit[:4]
        self.origin, self.scale, self.misfit = centre / self.k, blocks.scale, cylinder.misfit
        self.front, self.depth = cylinder.front, cylinder.front - cylinder.back
        self.unexplained, self.shown_noise = self.misfit * far.even, self.misfit / blocks.size
        self._report_range_errors()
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

    def _correct(self, acquisition: Acquisition, far: FarField) -> None:
        """A few cuts, or a few orders, leave no room in which an error could show."""
        if acquisition.grid.from_cuts or far.modes.m_max < self.fit.cylinder.radius + 4:
            return
        correction = self._correction = Correction(acquisition, far, self.range_errors)
        for _ in range(_PASSES):
            if not self.fit.takes_currents or not (cleaned := correction.once(self.fit)):
                break
            with quietly():
                self.fit = fit_antenna(cleaned, self.least)

    @property
    def location(self) -> Location:
        (x, y, z), (radius, front, back, _) = self.origin.tolist(), (np.array(self.fit.cylinder) / self.k).tolist()
        return Location((x, y, z + (front + back) / 2), radius, z + front, z + back)

    @cached_property
    def surroundings(self) -> Location:
        from swepwe.inversion.sphere.others import with_others

        far, errors = self.fit.far, self.range_errors
        whole = self._correction.with_strays._replace(span=far.span) if errors.strays else far
        return with_others(far, whole, self.location, self.origin, errors)

    @property
    def located(self) -> Location:
        place = self.surroundings
        if place.box != self.location.box or not self.fit.takes_currents:
            return place
        return replace(place, box=self.origin + self._boxed.faces / self.k)

    @property
    def unseen(self) -> float:
        return super().unseen + self.fit.ripple

    @property
    def values(self) -> float:
        """About how many independent readings it has."""
        return 2 * self._boxed.values

    @cached_property
    def _boxed(self) -> Boxed:
        return Boxed(self.fit.blocks, self.fit.cylinder, self.least)

    def _fitted(self, front: float) -> Currents:
        if self._boxed.pays:
            return self._boxed.currents(front)
        cylinder = self.fit.cylinder._replace(front=front, back=min(self.fit.cylinder.back, front))
        return RingCurrents.fitted(self.fit.blocks, cylinder, self.least)

    @property
    def has_currents(self) -> bool:
        return self.fit.takes_currents

    @cached_property
    def _series(self) -> Series:
        far, known = self.fit.far, math.sin(min(self.fit.far.span[1], np.pi / 2))
        return Series(far.modes, self.origin, self.location, known, max(self.misfit, self.least), self.unseen)

    @cached_property
    def _exact_radius(self) -> float:
        far = self.fit.far
        return converged_radius(significant(far.modes)) if far.span[1] == np.pi and self.misfit < _EXACT else 1.0

    def estimate(self, z: float) -> Estimate:
        front, radius, behind = self._band(z)
        if not self.fit.takes_currents:
            return self._series.estimate(z, behind)
        if not behind and self._exact_radius >= radius:
            return self._series.exact(z, radius)
        return self._estimate(z, front, radius, behind)
