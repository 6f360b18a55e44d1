"""How far into the invisible region a scan's waves stand out of its errors."""

import math
from typing import NamedTuple

import numpy as np

from swepwe.base.units import Array, power_of
from swepwe.inversion.antenna import LEAST_ERROR_DB
from swepwe.inversion.transformed.scan_waves import ScanWaves
from swepwe.model.scan import Scan
from swepwe.scanning.grid import NOISE_GROWTH

_POOLED = 40  # waves, at least, whose mean gives the level of the noise
# Tuned on simulated scans of horns, arrays and patches.
_PLAUSIBLE = 4.0  # an evanescent wave's power at the sources, over that of point sources with the rim's level
_MILD = 12.0  # dB of growth. Up to this, a wave that is stronger than that may be an array's grating lobe.


class Band(NamedTuple):
    """Waves are kept whole up to `start` and none beyond `end`, in units of k."""

    start: float
    end: float

    def weights(self, rho: Array) -> Array:
        """For evanescent waves: a raised cosine in |kz|."""
        if self.start >= self.end:
            return np.ones_like(rho)
        start, end, decay = (np.sqrt(np.maximum(np.square(value) - 1, 0)) for value in (*self, rho))
        return np.cos(np.pi / 2 * np.clip((decay - start) / (end - start), 0, 1)) ** 2


class ScanLevels:
    """Ring by ring, the power of a scan's waves and of its errors. `doubt` is a sample of the truncation's."""

    def __init__(self, scan: Scan, waves: ScanWaves, doubt: ScanWaves, noise_db: float | None) -> None:
        self._k, self._distance, self._width = scan.k, scan.distance, waves.ring_width
        (self._level, counts), self._leak = waves.ring_levels(), doubt.ring_levels()[0]
        self._rho = self._width * (np.arange(counts.size) + 0.5)
        self.smooth_errors = 10 ** ((LEAST_ERROR_DB if noise_db is None else noise_db) / 10)
        assumed = self.smooth_errors * float(power_of(scan.E))
        self._floor = _least_level(self._level, counts)
        self.noise = max(self._floor, assumed) if noise_db is None else assumed
        """The level of white errors, which is also their power summed over the samples."""

    def band(self, z: float, front: float, seen: float, limit: float) -> Band:
        """For the plane z. Rays up to sin θ = `seen` cross the scan, and no wave beyond `limit` is known."""
        outside = self._rho > 1
        if limit <= 1 or not outside.any():
            return Band(*[min(limit, 1.0)] * 2)
        rho, level = self._rho[outside], self._level[outside]
        decay = np.sqrt(rho**2 - 1)
        growth_db = 20 / math.log(10) * self._k * (self._distance - z) * decay
        stand_off = self._k * (self._distance - front)
        # Errors that do not grow do no harm, so there only the noise that shows counts.
        errors = np.where(growth_db < NOISE_GROWTH, min(self._floor, self.noise), self.noise + self._leak[outside])
        rim = np.interp(seen * np.linspace(0.8, 1, 9), self._rho, self._level).mean()
        most = _PLAUSIBLE * rim * (1 + 2 * decay**2) * np.maximum((1 - seen**2) / decay**2, 1)
        plausible = (level < most * np.exp(-2 * stand_off * decay)) | (growth_db < _MILD)
        # Each ring gains its signal and adds its errors, both as they are on the plane. Stop where the sum is best.
        signal = np.where(plausible, np.maximum(level - errors, 0), 0)
        gain = (2 * signal - level) * rho * 10 ** (np.clip(growth_db, -200, 200) / 10)
        count = int(np.argmax(np.concatenate([[0], np.cumsum(gain[rho < limit + self._width / 2])])))
        judged, outer = (decay[count - 1], rho[count - 1] + self._width / 2) if count else (0.0, rho[0])
        # A ring is judged at its middle, and is followed further only while that adds little growth.
        nepers = (2 if count else 1) * NOISE_GROWTH * math.log(10) / 20
        further = nepers / (self._k * (self._distance - z)) if z < self._distance else math.inf
        edge = min(judged + further, math.sqrt(outer**2 - 1))
        # Wiener's filter would fall from 0.9 to 0.1 over 2 / stand_off.
        half = min(1 / max(stand_off, 1e-9), edge / 4)
        return Band(min(math.hypot(1, edge - half), limit), min(math.hypot(1, edge + half), limit))


def _least_level(level: Array, counts: Array) -> float:
    """The lowest mean over neighbouring rings: no more than this can be white noise."""
    waves, power = np.cumsum([0, *counts]), np.cumsum([0, *(level * counts)[::-1]])[::-1]
    ends = np.searchsorted(waves, waves + min(_POOLED, waves[-1]))
    starts = np.flatnonzero(ends < waves.size)
    ends = ends[starts]
    return float(np.min((power[starts] - power[ends]) / (waves[ends] - waves[starts])))
