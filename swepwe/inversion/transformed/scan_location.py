"""Where the antenna behind a scan is: on the plane where its field leaves the most darkness."""

import math
from collections.abc import Callable
from typing import NamedTuple

import ducc0
import numpy as np

from swepwe.base.messages import Progress, SwepweError, counted, report, warn
from swepwe.base.units import Array, power_of, show_length
from swepwe.inversion.antenna import Location
from swepwe.inversion.transformed.scan_waves import ScanWaves
from swepwe.model.modes import Modes
from swepwe.model.scan import Scan
from swepwe.planewave.rings import Leg
from swepwe.scanning.extraction import extract

TIME_CONVENTION = "time convention"  # the topic of a warning

# These three were tuned on simulated horns, arrays, patches and Gaussian beams, and on a measured lens horn.
_DARK = 2e-4  # of the lit region's mean power. Fainter light, which may be stray, counts as darkness.
_DISTINCT = 0.02  # the share by which the lit area must grow to tell one plane from another
_AHEAD = 0.1  # wavelengths

_HELD, _FAINT = 0.99, 1e-3  # the radius holds this share of the power that lies above this share of the peak
_COARSE, _FINE = 49, 7  # planes in the first search and in each later one
_RIVALS = 3  # dips that are searched to the bottom: a mouth's is narrow, and a phase centre's wide
_LARGE = 300**2  # waves
_SAMPLES, _FINE_SIDE = 2.5, 400  # points a wavelength in the search, and a side in the last picture


class Focus(NamedTuple):
    location: Location
    is_sharp: bool  # otherwise its front is only the file's z = 0


class _Pictures:
    """|Ex|² + |Ey|² on any plane. Grazing waves spread alike on every plane, and so are faded out."""

    def __init__(
        self, scan: Scan, waves: ScanWaves, probe: Modes | None, radius: float, noise: float, side: int = 1
    ) -> None:
        lit = min(radius, _lit_band(waves, noise))
        rows, columns = np.nonzero(waves.rho < lit)
        u, v = waves.u[columns], waves.v[rows]
        sin, beta = np.hypot(u, v), np.arctan2(v, u)
        cos, fade = np.sqrt(1 - sin**2), 1 - (sin / radius) ** 2
        polar, azimuthal = extract(waves.signals[:, rows, columns], probe, Leg(True, np.pi / 2), np.arcsin(sin), beta)
        c, s, azimuthal = np.cos(beta), np.sin(beta), azimuthal / cos
        values = fade * np.stack([c * polar - s * azimuthal, s * polar + c * azimuthal])
        scale = abs(values).max()
        if not scale:
            raise SwepweError("the scan holds no wave that radiates, so it shows no antenna.")
        self._values, self._distance = (values / scale).astype(np.complex64), scan.distance
        self._turn = (scan.k * (cos - 1)).astype(np.float32)
        self.noise = noise * float(np.sum(fade**2)) / scale**2
        self.axes, self._places = [], []
        for axis, along, middle in (waves.v, v, waves.middle[1]), (waves.u, u, waves.middle[0]):
            spacing = abs(axis[1]) if axis.size > 1 else math.inf
            count = int(ducc0.fft.good_size(max(math.ceil(_SAMPLES * lit / spacing), side) if axis.size > 1 else 1))
            self.axes.append(middle + np.fft.fftfreq(count) * scan.wavelength / spacing)
            self._places.append(np.rint(along / spacing).astype(int))

    def __call__(self, z: float) -> Array:
        grid = np.zeros((2, *(axis.size for axis in self.axes)), np.complex64)
        phase = self._turn * np.float32(z - self._distance)
        grid[:, self._places[0], self._places[1]] = self._values * (np.cos(phase) + np.complex64(1j) * np.sin(phase))
        return power_of(ducc0.fft.c2c(grid, axes=(1, 2), forward=False, out=grid, nthreads=0), axis=0)


def _lit_band(waves: ScanWaves, noise: float) -> float:
    """In units of k. A large scan is searched only with the waves that stand out of its errors, and some more."""
    if waves.u.size * waves.v.size < _LARGE:
        return math.inf
    return 2 * waves.ring_width * (np.flatnonzero(waves.ring_levels()[0] > 2 * noise).max(initial=0) + 10)


def locate_in_scan(
    scan: Scan, waves: ScanWaves, probe: Modes | None, radius: float, noise: float, progress: Progress | None
) -> Focus:
    """From the waves within `radius`, at most 1, whose errors have the level `noise`."""
    pictures, wavelength = _Pictures(scan, waves, probe, radius, noise), scan.wavelength
    stated = min(0.0, scan.distance)
    first = pictures(stated)
    dark = max(_DARK * float(np.sum(first**2) / first.sum()), 3 * pictures.noise)

    def lit_area(z: float) -> float:
        # But for constants, this is the likelihood of sources whose variance is free at each point.
        return float(np.log1p(pictures(z) / dark).sum(dtype=float))

    lowest = stated - 2 * max(np.ptp(scan.x), np.ptp(scan.y), abs(scan.distance))
    least, best = _lowest(lit_area, lowest, scan.distance + wavelength, wavelength / 30, progress)

    _check_side(lit_area, scan, lowest, best)

    def is_as_good(z: float) -> bool:
        return lit_area(z) < (1 + _DISTINCT) * least

    # A sharp edge shows within a wavelength or two. A beam with none is as narrow on many planes.
    blurred = is_as_good(best - 2 * wavelength) and is_as_good(best + 2 * wavelength) and is_as_good(stated)
    # The sharpest plane runs through the midst of the sources, so their front lies a little further on.
    front = best + min(_AHEAD * wavelength, (scan.distance - best) / 2) if best < scan.distance else scan.distance
    if not (is_sharp := not blurred and lowest < best < scan.distance + wavelength / 4):
        front = stated
        report(f"the scan does not show where the antenna's front is, so z = {show_length(front)} is taken for it")
    x, y, reach, sides = _lit_disc(_Pictures(scan, waves, probe, radius, noise, _FINE_SIDE), front)
    # A scan sees an antenna from one side, so only the depth of focus speaks for its back.
    depth = wavelength / 4
    while depth < reach and is_as_good(front - 2 * depth):
        depth *= 2
    box = tuple((*side, z) for side, z in zip(sides, (front - depth, front), strict=True))
    return Focus(
        Location((x, y, front - depth / 2), max(reach, wavelength / 4), front, front - depth, (), box), is_sharp
    )


def _check_side(lit_area: Callable[[float], float], scan: Scan, lowest: float, best: float) -> None:
    """Conjugation mirrors the field in the scan's plane. A lens's focus lies beyond it too, but has no sharp rim."""
    plane, wavelength = scan.distance, scan.wavelength
    if all(lit_area(plane + gap * wavelength) >= lit_area(plane - gap * wavelength) for gap in (0.5, 4)):
        return
    least, beyond = _lowest(lit_area, plane, 2 * plane - lowest, wavelength / 10, None)
    before = min(lit_area(z) for z in (2 * plane - beyond, min(best, plane)))
    if beyond > plane + wavelength / 4 and (1 + _DISTINCT) * least < before:
        warn(
            f"the data put the antenna {show_length(beyond - plane, wavelength)} behind the probe, as phases in the "
            "wrong time convention do. Unless its beam comes to a focus there, load them with --time-convention -iwt "
            "(or without, if that was given).",
            topic=TIME_CONVENTION,
            grave=True,
        )


def _lowest(
    cost: Callable[[float], float], start: float, stop: float, accuracy: float, progress: Progress | None
) -> tuple[float, float]:
    """The least cost in the range, and where it lies."""
    places = np.linspace(start, stop, _COARSE)
    costs = np.pad([cost(z) for z in counted(list(places), progress)], 1, constant_values=np.inf)
    dips = np.flatnonzero((costs[1:-1] <= costs[:-2]) & (costs[1:-1] <= costs[2:]))
    found = []
    for dip in sorted(dips, key=lambda dip: costs[dip + 1])[:_RIVALS]:
        bottom, span = (costs[dip + 1], places[dip]), places[1] - places[0]
        while span > accuracy:
            bottom = min((cost(z), z) for z in bottom[1] + span * np.linspace(-1, 1, _FINE))
            span /= _FINE // 2
        found.append((float(bottom[0]), float(bottom[1])))
    return min(found)


def _lit_disc(pictures: _Pictures, z: float) -> tuple[float, float, float, Array]:
    """The centre and the radius of the disc that holds nearly all that stands out of the darkness; and its sides."""
    picture = pictures(z).astype(float)
    floor = min(max(_FAINT * picture.max(), 10 * pictures.noise), picture.max() / 2)
    lit = picture > floor
    y, x = (axis[index] for axis, index in zip(pictures.axes, np.nonzero(lit), strict=True))

    def quantile(values: Array, shares: list[float]) -> Array:
        order = values.argsort()
        held = np.cumsum(picture[lit][order] - floor)
        return values[order][np.searchsorted(held, np.multiply(shares, held[-1]))]

    sides = np.transpose([quantile(values, [1 - _HELD, _HELD]) for values in (x, y)])
    centre = sides.mean(axis=0).tolist()
    return centre[0], centre[1], float(quantile(np.hypot(x - centre[0], y - centre[1]), [_HELD])[0]), sides
