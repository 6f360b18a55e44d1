"""An antenna as fitted currents, whatever the measurement. Inside, lengths are in radians from `origin`."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Protocol, Self

import numpy as np

from swepwe.base.limits import MAX_RADIUS
from swepwe.base.messages import report
from swepwe.base.units import Z0, Array, decibels, power_of, show_length
from swepwe.inversion.antenna import LEAST_ERROR_DB, Estimate, Location
from swepwe.inversion.fit import Posterior
from swepwe.inversion.operators.direct import Receivers
from swepwe.inversion.range_errors.selection import RangeErrors
from swepwe.inversion.sources.box import distances
from swepwe.model.base import DataSet
from swepwe.model.dipoles import Dipoles
from swepwe.planewave.assembly import assemble
from swepwe.planewave.convergence import LARGEST_AUTOMATIC_RADIUS
from swepwe.planewave.rings import Leg, azimuths_for, legs_of

_ON_THE_FRONT = np.pi / 4  # how far behind the front a plane may lie, since the front is not known better
_NEGLIGIBLE = 9  # nepers by which the waves that are left out have decayed
_UNSEEN = 2.5  # over the least noise: by default -41 dB, which is 0.05 dB and 0.4°
_EASING = 0.3 * 2 * np.pi  # the distance over which the least noise falls by 7 dB


class Currents(Protocol):
    """Moments are the u and v of `spherical.green`."""

    fit: Posterior
    top: Array  # the middle of their front
    reach: float  # from there to the furthest
    widest: float  # the radius, in k, out to which their spectrum is that of continuous currents

    @property
    def places(self) -> Array: ...

    @property
    def moments(self) -> Array:
        """`[6, source]`."""

    @property
    def errors(self) -> Array:
        """Draws of the moments' error, `[6, source, draw]`."""

    def eased(self, fit: Posterior) -> Self:
        """With another fit of the same sources."""

    def waves(self, leg: Leg, azimuths: int) -> Array:
        """The far field about `top`, on the nodes that the leg needs for `reach`."""

    def variance(self, x: Array, y: Array, z: float, radius: float) -> Array:
        """Of E/k on a plane, `[y, x]`."""


class FittedAntenna(ABC):
    """`noise` is the errors' level in dB of the power. The moments are in units of `scale` volts."""

    origin: Array  # metres
    scale: float
    front: float
    depth: float
    tip = 0.0  # how far before the front weak currents may still flow
    misfit: float  # the share of the power that no currents in the antenna's volume explain
    unexplained: float  # the same with the noise outside the antenna's own patterns, where it was fitted too
    shown_noise: float  # in one of the values that are fitted
    has_one_channel = False

    def __init__(self, source: DataSet, noise: float | None) -> None:
        self.source, self.k = source, source.k
        self.least = 10 ** ((LEAST_ERROR_DB if noise is None else noise) / 10)
        self.range_errors = RangeErrors()
        self._fits: dict[tuple[float, int], Currents] = {}

    @property
    @abstractmethod
    def location(self) -> Location: ...

    @property
    @abstractmethod
    def surroundings(self) -> Location:
        """With the radiators that lie apart from it, and without any cable that `location` has taken in."""

    @property
    def has_currents(self) -> bool:
        """Otherwise the measurement is only transformed."""
        return True

    @abstractmethod
    def _fitted(self, front: float) -> Currents:
        """The currents, if none lie before `front`."""

    def currents(self, front: float | None = None, gap: float = 0.0) -> Currents:
        """For a field `gap` before them. Further out, the stripes that the least noise guards against have decayed."""
        front, eased = round(self.front + self.tip if front is None else front, 6), int(np.clip(gap / _EASING, 0, 3))
        if (front, 0) not in self._fits:
            self._fits[front, 0] = self._fitted(front)
        if (front, eased) not in self._fits:
            near = self._fits[front, 0]
            self._fits[front, eased] = near.eased(
                near.fit.rescaled(1.0, max(near.fit.noise / 5**eased, self.shown_noise))
            )
        return self._fits[front, eased]

    def dipoles(self, currents: Currents) -> Dipoles:
        electric, magnetic = currents.moments.reshape(2, 3, -1).mT.astype(complex) * (
            4 * np.pi * self.scale / (1j * self.k)
        )
        return Dipoles(self.origin + currents.places / self.k, electric / Z0, magnetic, **self.source.identity)

    def read_by(self, receivers: Receivers, *, with_errors: bool = False) -> Array:
        """`[reading, column]` for probes that are placed from the input's origin. Draws of the error may follow."""
        shift, far = self.k * self.origin, receivers.far
        gap = distances(self.k * np.array(self.location.box), receivers.places[~far]).min(initial=np.inf)
        lowest = receivers.places[~far, 2].min(initial=np.inf) - shift[2]
        currents = self.currents(self._front_for(lowest) if lowest > self.front - _ON_THE_FRONT else None, gap)
        moments = (
            np.concatenate([currents.moments[..., None], currents.errors], axis=2)
            if with_errors
            else currents.moments[..., None]
        )
        moved = replace(receivers, places=receivers.places - shift * ~far[:, None])
        phases = np.exp(-1j * far * (receivers.places @ shift))
        return (self.scale * phases)[:, None] * moved.forward(currents.places, moments)

    @property
    def unseen(self) -> float:
        """The share of the power in errors that look like the antenna's own field, and leave no mark."""
        return _UNSEEN * self.least + self.misfit

    def _nearest_plane(self) -> float:
        """From the currents to a plane that is imaged."""
        return np.pi / 5

    def _front_for(self, plane: float) -> float:
        """Currents right under a plane would be free to draw any fine detail on it. A deep antenna's front is vague."""
        clearance = np.clip(plane - self.front + self.depth / 2, self._nearest_plane(), np.pi / 2)
        return max(min(self.front, plane - float(clearance)), min(self.front + self.tip, plane - np.pi / 2))

    def _is_behind(self, plane: float) -> bool:
        """A little way into a deep antenna's box, the data decide: can currents behind the plane explain them?"""
        if plane >= self.front - _ON_THE_FRONT:
            return False
        if plane < self.front - _ON_THE_FRONT - self.depth / 4 or not self.has_currents:
            return True
        return self.currents(self._front_for(plane)).fit.noise > 2 * self.currents().fit.noise

    def _band(self, z: float) -> tuple[float, float, bool]:
        """For the plane z: the currents' front, the radius of the waves that matter, and whether it lies behind."""
        plane = self.k * (z - self.origin[2])
        if self._is_behind(plane):
            where, antenna = (show_length(height, 2 * np.pi / self.k) for height in (z, self.location.front))
            report(f"z = {where} lies behind the antenna's front at {antenna}, so only the visible region is used")
            return self.front, 1.0, True
        front, most = self._front_for(plane), LARGEST_AUTOMATIC_RADIUS if self._nearest_plane() > 0.6 else MAX_RADIUS
        return front, min(math.hypot(1, _NEGLIGIBLE / (plane - front)), most), False

    def estimate(self, z: float) -> Estimate:
        return self._estimate(z, *self._band(z))

    def _estimate(self, z: float, front: float, radius: float, behind: bool) -> Estimate:
        plane = self.k * (z - self.origin[2])
        currents = self.currents(front, plane - front)
        radius = max(min(radius, currents.widest), 1.0)
        azimuths = azimuths_for(currents.reach * radius)
        spectrum = assemble(
            self.source,
            [1j * self.scale * currents.waves(leg, azimuths) for leg in legs_of(radius)],
            radius=radius,
            forced=False,
            source_radius=currents.reach / self.k,
            antenna_radius=self.location.radius,
            extent=radius,
            points=3,
        )

        def error(x: Array, y: Array, field: Array) -> Array:
            # The visible region's error is much the same on any plane, and is least changed by detail a little way out.
            x, y = self.k * (x - self.origin[0]), self.k * (y - self.origin[1])
            variance = currents.variance(x, y, front + np.pi if behind else plane, radius)
            return np.sqrt((self.k * self.scale) ** 2 * variance + self.unseen * power_of(field, axis=0))

        x0, y0, z0 = (self.origin + currents.top / self.k).tolist()
        return Estimate(spectrum, (x0, y0, z0), error)

    def _report_range_errors(self) -> None:
        errors, wavelength = self.range_errors, 2 * np.pi / self.k
        texts = [mark.describe(size) for mark, size in errors.notable]
        texts += [f"a stray source of {stray.describe(wavelength)}" for stray in errors.strays]
        if texts:
            report(
                f"fitted and removed: {'; '.join(texts)}", range_errors=texts, residual_db=float(decibels(self.misfit))
            )
