"""A planar scan with no fit: the transform about the antenna, as far out as the data bear."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from swepwe.base.geometry import azimuths_of, step_of
from swepwe.base.limits import MAX_RADIUS, MAX_WAVES
from swepwe.base.messages import Progress, SwepweError, report
from swepwe.base.units import Array, power_of, show_length
from swepwe.inversion.antenna import Estimate, Location
from swepwe.inversion.transformed.scan_levels import Band, ScanLevels
from swepwe.inversion.transformed.scan_location import Focus, locate_in_scan
from swepwe.inversion.transformed.scan_waves import waves_of
from swepwe.inversion.transformed.unresolved import hidden_lobe_variance, ring_level, unresolved_variance
from swepwe.model.modes import Modes
from swepwe.model.scan import Scan
from swepwe.model.spectrum import Spectrum
from swepwe.planewave.assembly import assemble
from swepwe.planewave.exact import field_components, sum_on_grid
from swepwe.planewave.quadrature import plane_waves
from swepwe.planewave.rings import azimuths_for, legs_of
from swepwe.scanning.continuation import continued
from swepwe.scanning.from_scan import PROBE_GROWTH, PROBE_HARMONICS, limit_for_probe
from swepwe.scanning.grid import even_axes, on_grid, sampled_radius
from swepwe.scanning.osi import regrid
from swepwe.scanning.transform import ScanTransform, scan_accuracy

_MARGIN = 4.0  # wavelengths by which the scan is carried on
# Near the widest angle seen the truncation lowers the spectrum, so its level is read at this share of that angle,
# and taken to fall by this factor from there. Tuned on simulated antennas, four of them from NEC.
_UNDIMMED, _DIMMING = 0.9, 0.7
_NEAR = 0.35  # wavelengths
_BEHIND = 1 / 4  # wavelengths. The front is known no better, so a plane that is nearer may well lie before it.


class ScannedAntenna:
    """`noise` is the power of the scan's errors, in dB of its own. Without `probe` the samples are Ex and Ey."""

    def __init__(
        self, scan: Scan, probe: Modes | None = None, noise: float | None = None, progress: Progress | None = None
    ) -> None:
        if not scan.E.any():
            raise SwepweError("the scan is zero everywhere, so it shows no antenna.")
        self._scan = scan = on_grid(regrid(scan) if scan.layout == "bipolar" else scan)
        self._limit = min(sampled_radius(scan), MAX_RADIUS)
        if self._limit < 0.01:
            raise SwepweError(
                f"the scan's steps are {0.5 / self._limit:.4g} λ long. Check its units and its frequency."
            )
        self._probe = None if probe is None else replace(probe, frequency=scan.frequency)
        if self._probe is not None:
            self._limit = limit_for_probe(self._probe, self._limit, PROBE_GROWTH)
        self._line = "x" if scan.x.shape[0] == 1 else "y" if scan.x.shape[1] == 1 else ""
        self._progress = progress

        margin = min(_MARGIN * scan.wavelength, max(np.ptp(scan.x), np.ptp(scan.y)))
        self._wide = continued(scan, margin)
        self._waves = waves_of(self._wide)
        # What a shorter continuation would change is a sample of the error that the truncation leaves.
        self._doubt = replace(self._wide, E=self._wide.E - continued(scan, margin, margin / 4).E)
        self._levels = ScanLevels(scan, self._waves, waves_of(self._doubt), noise)

    @cached_property
    def _focus(self) -> Focus:
        radius = min(self._limit, 1.0)
        return locate_in_scan(self._scan, self._waves, self._probe, radius, self._levels.noise, self._progress)

    @property
    def location(self) -> Location:
        return self._focus.location

    @property
    def suits_a_fit(self) -> bool:
        """Not so a line; a beam with no edge, which has no box; or a scan so near that it holds the detail itself."""
        place = self.location
        return (
            not self._line
            and self._focus.is_sharp
            and self._scan.distance - place.front > _NEAR * self._scan.wavelength
        )

    @property
    def values(self) -> float:
        """About how many of its readings are independent: two for each visible wave of the antenna's aperture."""
        low, high = np.array(self.location.box) / self._scan.wavelength
        return 2 * np.pi * float(np.prod((high - low)[:2] + 2))

    @property
    def noise_share(self) -> float:
        return self._levels.noise / float(power_of(self._scan.E))

    @property
    def valid_angle(self) -> float:
        """In degrees: out to which the rays from all of the antenna cross the scan."""
        place, axes = self.location, even_axes(self._scan)
        ends = zip(axes, *(corner[:2] for corner in place.box), strict=True)
        room = min(min(low - axis[0], axis[-1] - high) for axis, low, high in ends if axis.size > 1)
        return math.degrees(math.atan2(max(room, 0), self._stand_off))

    def estimate(self, z: float) -> Estimate:
        place, wavelength = self.location, self._scan.wavelength
        origin = (place.centre[0], place.centre[1], place.front)
        if z < place.front - _BEHIND * wavelength:
            band = Band(*[min(self._limit, 1.0)] * 2)
            report(
                f"z = {show_length(z, wavelength)} lies behind the antenna's front at "
                f"{show_length(place.front, wavelength)}, so only the visible region is used",
                radius=band.end,
            )
        else:
            band = self._levels.band(z, place.front, self._seen(self._scan), self._limit)
            if self._takes_corners(band, z):
                band = Band(*[min(math.hypot(*self._nyquist), MAX_RADIUS)] * 2)
            report(f"radius {band.end:.4g} k, as far as the scan's steps, noise and edges allow", radius=band.end)
        spectrum = self._spectrum(self._wide, origin, band, scan_accuracy(self._scan))

        def error(x: Array, y: Array, E: Array) -> Array:
            doubt = self._spectrum(replace(self._doubt, E=self._errors()), origin, band, 1e-3)
            variance = _local_power(doubt, z - origin[2], x - origin[0], y - origin[1])
            variance += self._levels.smooth_errors * power_of(E, axis=0)
            return np.sqrt(variance + self._missing(spectrum, band, z, x, y, E))

        return Estimate(spectrum, origin, error)

    @property
    def _nyquist(self) -> list[float]:
        """Half the sides, in k, of the rectangle of waves that the steps hold."""
        return [self._scan.wavelength / (2 * step_of(axis)) for axis in even_axes(self._scan)]

    def _takes_corners(self, band: Band, z: float) -> bool:
        """A scan so near that its waves fill that rectangle needs all of it, on planes where they have not grown."""
        is_full = not self._line and self._probe is None and self._limit > 1 and band.end >= 0.9 * self._limit
        return is_full and self._scan.k * (self._scan.distance - z) * self._limit < 0.3

    @property
    def _stand_off(self) -> float:
        return max(self._scan.distance - self.location.front, self._scan.wavelength / 4)

    def _seen(self, scan: Scan) -> float:
        """sin θ of the widest rays from the antenna that cross this grid, on average over its sides."""
        half = float(np.mean([np.ptp(axis) / 2 for axis in even_axes(scan) if axis.size > 1]))
        return half / math.hypot(half, self._stand_off)

    def _errors(self) -> Array:
        """One draw of the noise and of the truncation's error, on the wide grid."""
        (rows, columns), errors = self._scan.x.shape, self._doubt.E.copy()
        top, left = (errors.shape[1] - rows) // 2, (errors.shape[2] - columns) // 2
        noise = np.random.default_rng(0).normal(size=(2, rows, columns, 2)) @ [1, 1j]
        noise *= math.sqrt(self._levels.noise / power_of(noise))
        errors[:, top : top + rows, left : left + columns] += noise
        return errors

    def _missing(self, spectrum: Spectrum, band: Band, z: float, x: Array, y: Array, E: Array) -> Array:
        """The variance from the waves beyond the band, and from the rays that pass the scan by."""
        gap, known = abs(z - self.location.front), (band.start + band.end) / 2
        level = ring_level(spectrum, math.sin(_UNDIMMED * math.asin(min(self._seen(self._scan), known))))

        def beyond(known: float) -> Array:
            return unresolved_variance(spectrum, gap, x, y, E, known, level=_DIMMING * level)

        # The scan's own plane lacks nothing inside its edges. A ray at θ comes in as its phase k Δz cos θ grows.
        wide_x, wide_y = even_axes(self._wide)
        inside = np.minimum(_depth_in(wide_x, x), _depth_in(wide_y, y)[:, None])
        cos = self._stand_off / np.hypot(self._stand_off, inside)
        phase = np.square(self._scan.k * (z - self._scan.distance) * cos / 2)
        share = np.where(inside > 0, phase / (1 + phase), 1)
        unresolved, seen = beyond(known), self._seen(self._wide)
        rays = share * np.maximum(beyond(seen) - unresolved, 0) if seen < known else 0
        return np.maximum(unresolved, hidden_lobe_variance(spectrum, gap, x, y, E, known)) + rays

    def _spectrum(self, scan: Scan, origin: tuple[float, float, float], band: Band, accuracy: float | None) -> Spectrum:
        # A line scan stands for a structure that is uniform the other way, so it keeps no offset that way.
        x, y = (scan.x - origin[0]) * (self._line != "y"), (scan.y - origin[1]) * (self._line != "x")
        scan = replace(scan, x=x, y=y, distance=scan.distance - origin[2])
        reach = math.hypot(abs(x).max(), abs(y).max())
        size, extra = scan.k * math.hypot(reach, scan.distance), 0 if self._probe is None else PROBE_HARMONICS
        if 2 * (size * band.end) ** 2 > MAX_WAVES:
            raise SwepweError(
                f"the scan reaches {size / (2 * np.pi):.4g} λ from the antenna, past the limit. Check its units."
            )
        azimuths = 4 if self._line else azimuths_for(scan.k * reach * band.end + extra)
        transform, rings = ScanTransform(scan, self._probe, self._line, accuracy), []
        for leg in legs_of(band.end):
            nodes = leg.nodes_for(size + extra)
            values = transform.rings(leg, nodes, azimuths)
            if not leg.visible:
                values *= band.weights(np.cosh(nodes))[:, None]
            if not leg.visible and band.end > self._limit:
                turns = zip((np.cos, np.sin), self._nyquist, strict=True)
                for turn, half in turns:
                    values *= abs(np.outer(np.cosh(nodes), turn(azimuths_of(azimuths)))) <= half
            rings.append(values)
        return assemble(
            scan,
            rings,
            radius=band.end,
            forced=False,
            source_radius=size / scan.k,
            antenna_radius=self.location.radius,
            extent=band.end,
            points=3,  # only the rings are imaged
            line=self._line,
            accuracy=transform.accuracy,
            values_at=transform.at,
        )


def _depth_in(axis: Array, places: Array) -> Array:
    """How far within the axis's ends the places lie; negative outside. A single point stands for an endless axis."""
    return np.minimum(places - axis[0], axis[-1] - places) if axis.size > 1 else np.full(places.shape, np.inf)


def _local_power(spectrum: Spectrum, z: float, x: Array, y: Array) -> Array:
    """|E|² averaged over about a wavelength, which takes out the speckle of a single draw."""
    waves, values = plane_waves(spectrum, math.hypot(abs(x).max(), abs(y).max()), abs(z))
    amplitudes = field_components(waves, values * np.exp(1j * spectrum.k * z * waves.cos))[:3]
    power = power_of(sum_on_grid(amplitudes, *waves.transverse(spectrum.k), x, y, accuracy=1e-4), axis=0)
    for axis in y, x:
        half = min(round(spectrum.wavelength / 2 / step_of(axis)), axis.size - 1) if axis.size > 1 else 0
        sums = np.cumsum(np.pad(power, [(half + 1, half), (0, 0)], "symmetric"), axis=0)
        power = ((sums[2 * half + 1 :] - sums[: axis.size]) / (2 * half + 1)).T
    return power
