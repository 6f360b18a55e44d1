"""An antenna as a list of readings shows it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from swepwe.base.messages import Progress, SwepweError, warn
from swepwe.base.units import Array, decibels, show_place
from swepwe.inversion.antenna import Location
from swepwe.inversion.box_fit import BoxCurrents, body_in, vagueness
from swepwe.inversion.fitted import FittedAntenna
from swepwe.inversion.sampled.correction import Correction
from swepwe.inversion.sampled.readings import FEWEST, Readings, readings_of
from swepwe.inversion.sampled.search import Unexplained, nearest, probe_inside
from swepwe.model.modes import Modes
from swepwe.model.samples import Samples
from swepwe.scanning.readings import Sampled, as_samples, with_values

_UNEXPLAINED = 0.01  # of the power


class SampledAntenna(FittedAntenna):
    """`guess` is a box, in metres, that is about right. `white` is the noise's share of the power, if it is known."""

    def __init__(
        self,
        source: Sampled,
        probe: Modes | None = None,
        noise: float | None = None,
        progress: Progress | None = None,
        guess: Array | None = None,
        white: float | None = None,
    ) -> None:
        super().__init__(source, noise)
        self._source, self.origin, readings = source, np.zeros(3), readings_of(source, probe)
        self.scale = 1 / float(readings.receivers.gains[0])  # taken out, so that any unit suits single precision
        self._nominal = replace(readings.receivers, gains=readings.receivers.gains * self.scale)
        box, tolerance = None if guess is None else self.k * guess, min(self.least / 15, 2e-6)
        readings = readings._replace(receivers=self._nominal)
        try:
            found = Correction(source, readings, box, tolerance, progress)
        except Unexplained as error:
            self._check_probes(readings, error.near)
            raise
        if found.left.misfit > _UNEXPLAINED or nearest(readings.receivers, found.box) < np.pi / 2:
            self._check_probes(readings, found.box.mean(axis=0))
        self.readings, self.box, self.range_errors, self._left = found.readings, found.box, found.errors, found.left
        self._stray, within = found.stray, found.reduction.within
        self._vague = np.clip(self.box + vagueness(self.box), *within) - self.box
        self.tip = float(self._vague[1, 2])
        self.front, self.depth = float(self.box[1, 2]), float(np.ptp(self.box[:, 2]))
        self.misfit, self.unexplained, self.shown_noise = self._left.excess, self._left.misfit, self._left.fit.noise
        if white is not None and self.unexplained > _UNEXPLAINED + 3 * white:
            raise Unexplained(self.unexplained, self.box.mean(axis=0))
        axes = self._nominal.frames[:, 0]
        self.has_one_channel = bool(abs(axes @ axes[0]).min() > 0.99)
        self._report_range_errors()
        self._check_fit()

    def _check_probes(self, readings: Readings, centre: Array) -> None:
        """A true reading inside the antenna is the brightest. A misplaced one holds the box back."""
        brightest = readings.receivers.places[abs(readings.values * ~readings.receivers.far).argmax()]
        for near in (centre, brightest) if isinstance(self._source, Samples) else ():
            if (place := probe_inside(readings, near)) is not None:
                raise SwepweError(
                    f"the probe at {show_place(place / self.k, 2 * np.pi / self.k)} is inside the antenna, where no "
                    "currents can explain a reading. Leave such readings out, and check the positions and their units."
                )

    def _check_fit(self) -> None:
        """White noise is averaged, so more of it may be left than of errors that vary slowly."""
        if self.misfit > _UNEXPLAINED or self.unexplained > _UNEXPLAINED * (10 if self._left.has_noise else 1):
            warn(
                f"no compact antenna explains the data: {decibels(self.unexplained):.0f} dB of the power is left over. "
                "Check the noise, the positions, the probe and the time convention.",
                topic="stray radiation",
            )
        elif self._left.spare < FEWEST:
            warn(
                f"the {len(self.readings.values)} readings are too few for an antenna of this size: currents can "
                "follow nearly any values, so the antenna's place is a guess. Measure more places.",
                topic="sampling",
            )

    def _nearest_plane(self) -> float:
        return min(np.pi / 5, nearest(self.readings.receivers, self.box))

    def _fitted(self, front: float) -> BoxCurrents:
        if self._left.is_large and front > self.front + self.tip - 1e-3:
            return self._left.currents(self.least)
        box, vague = self.box.copy(), self._vague.copy()
        box[:, 2] = np.minimum(box[:, 2], front)
        vague[1, 2] = front - box[1, 2]
        return BoxCurrents.fitted(self._left.reduced._replace(noise=self.shown_noise), box, self.least, vague)

    @cached_property
    def location(self) -> Location:
        return Location.of_box(self.box / self.k)

    @cached_property
    def surroundings(self) -> Location:
        from swepwe.inversion.cables import nearby_radiators

        receivers, values, *_ = self.readings
        # A cable's end may have been taken for a stray source.
        place = nearby_radiators(receivers, values + self._stray, self.origin, self.location, 2 * np.pi / self.k)
        return place.beside(self.range_errors.strays, 2 * np.pi / self.k)

    @property
    def located(self) -> Location:
        place = self.surroundings
        return replace(place, box=body_in(self.box) / self.k) if place.box == self.location.box else place

    @property
    def corrected(self) -> Sampled:
        """The measurement without the range's errors. Samples get the probe's true places, and a grid keeps its own."""
        if not self.range_errors.found and not self.range_errors.strays:
            return self._source
        samples, (receivers, read, _, rows) = as_samples(self._source), self.readings
        values, positions, near = samples.values.copy(), samples.positions.copy(), ~receivers.far
        if samples is not self._source and (receivers.places != self._nominal.places).any():
            currents = self.currents(gap=np.inf)
            nominal, true = (
                each.forward(currents.places, currents.moments[..., None])[:, 0] for each in (self._nominal, receivers)
            )
            read = read + nominal - true
        values[rows] = read * self.scale * np.where(near, self.k, 1) / receivers.gains
        positions[rows[near]] = receivers.places[near] / self.k
        if samples is self._source:
            return replace(samples, values=values, positions=positions, parts=None)
        return with_values(self._source, values)
