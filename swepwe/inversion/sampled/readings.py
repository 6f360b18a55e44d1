"""A measurement's readings, checked, with the probe that took each. Lengths are in radians from a chosen origin."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from swepwe.base.limits import check_samples
from swepwe.base.messages import SwepweError
from swepwe.base.units import Z0, Array, power_of
from swepwe.inversion.operators.compression import neighbourly
from swepwe.inversion.operators.direct import Receivers
from swepwe.inversion.probe import probe_dipoles
from swepwe.model.modes import Modes
from swepwe.model.samples import Samples
from swepwe.scanning.readings import Sampled, as_samples

FEWEST = 24  # readings: twice the moments of two points
_PARALLEL = 1e-3  # the sine of the angle between p and a


class Readings(NamedTuple):
    """`values` are scaled to a mean power of one in each part, and the receivers' gains are scaled with them."""

    receivers: Receivers
    values: Array
    parts: Array
    rows: Array  # their places in `as_samples` of the measurement

    def only(self, rows: Array) -> "Readings":
        return Readings(self.receivers[rows], self.values[rows], self.parts[rows], self.rows[rows])

    def orders(self, centre: Array) -> list[Array]:
        """For each part, its rows in an order that keeps together those that see a source from one direction."""
        places, far = self.receivers.places, self.receivers.far[:, None]
        rays = np.where(far, places, places - centre)
        rays = rays / np.maximum(np.linalg.norm(rays, axis=1, keepdims=True), 1e-9)
        parts = (np.flatnonzero(self.parts == part) for part in np.unique(self.parts))
        return [rows[neighbourly(rays[rows], 96)] for rows in parts]


def receivers_of(samples: Samples, probe: Modes | None) -> Receivers:
    """With gains that give the readings in their own unit. Without a probe they are E·p."""
    k, p, a = samples.k, samples.polarisations, samples.boresights
    far = samples.is_far
    plain = Receivers.of_field(samples.positions * np.where(far, 1, k)[:, None], p, np.where(far, 1, k))
    if probe is None:
        return replace(plain, far=far, frames=np.stack([p, np.cross(a, p), a], axis=1))
    if far.all():
        raise SwepweError("a far field is free of the probe. If this is a near-field sphere, load it with --distance.")
    across = np.cross(a, p)
    sines = np.linalg.norm(across, axis=1, keepdims=True)
    if sines.min() < _PARALLEL:
        raise SwepweError(
            f"in reading {sines.argmin() + 1} the probe's x axis p is parallel to its boresight a, which by default "
            "points at the origin. Give ax, ay and az."
        )
    dipoles = probe_dipoles(replace(probe, frequency=samples.frequency))
    return replace(
        plain,
        far=far,
        frames=np.stack([np.cross(across, a) / sines, across / sines, a], axis=1),
        points=k * dipoles.positions,
        moments=np.stack([dipoles.electric, dipoles.magnetic / Z0], axis=1),
    )


def readings_of(source: Sampled, probe: Modes | None) -> Readings:
    """Exact zeros are left out: they stand for a channel or a region that was not measured."""
    samples = as_samples(source)
    rows = np.flatnonzero(samples.values)
    check_samples(rows.size, "Thin them out.")
    if not rows.size:
        raise SwepweError("the readings are all zero, so they show no antenna.")
    if rows.size < FEWEST:
        raise SwepweError(f"{rows.size} readings are too few to show an antenna. It takes at least {FEWEST}.")
    receivers, values = receivers_of(samples, probe)[rows], samples.values[rows]
    spreads = np.linalg.svd(receivers.places - receivers.places.mean(axis=0), compute_uv=False)
    if spreads[1] <= 1e-3 * spreads[0]:
        raise SwepweError("the readings all lie in one line, which cannot place currents in space. Scan a surface.")
    parts = np.unique(samples.part_numbers[rows], return_inverse=True)[1]
    scales = np.array([np.sqrt(power_of(values[parts == part]) / np.sum(parts == part)) for part in np.unique(parts)])
    return Readings(replace(receivers, gains=receivers.gains / scales[parts]), values / scales[parts], parts, rows)
