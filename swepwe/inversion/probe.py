"""A probe of any order as a few dipoles."""

from functools import lru_cache

import numpy as np

from swepwe.base.geometry import azimuths_of, unit_vectors
from swepwe.base.messages import warn
from swepwe.base.units import Z0, Array, decibels, power_of
from swepwe.inversion.operators.direct import Receivers
from swepwe.inversion.sources.points import fit_points
from swepwe.model.dipoles import Dipoles
from swepwe.model.modes import Modes
from swepwe.spherical.harmonics import far_field_on_rings, gauss_rings
from swepwe.spherical.transmission import unit_probe

_ACCURACY = 1e-6  # of the probe's power: better than any calibration
_POOR = 1e-4
_MOST_POINTS = 40
_RIDGE = 1e-8


def probe_dipoles(probe: Modes) -> Dipoles:
    """Dipoles that radiate as the probe does, scaled so that a reading is Σ (E·p - H·m)."""
    q = np.ascontiguousarray(unit_probe(probe) / probe.k)
    places, moments, left = _fitted(q.tobytes(), q.shape)
    if left > _POOR:
        warn(f"{len(places)} points model the probe only to {decibels(left):.0f} dB. Is it truncated, and centred?")
    electric, magnetic = moments.T.reshape(-1, 2, 3).transpose(1, 0, 2) * (4 * np.pi / 1j)
    return Dipoles(places / probe.k, electric / Z0, magnetic, frequency=probe.frequency)


@lru_cache(maxsize=8)
def _fitted(coefficients: bytes, shape: tuple[int, ...]) -> tuple[Array, Array, float]:
    """One point after another, each where it explains most. They stay within the probe's minimum sphere."""
    q = np.frombuffer(coefficients, complex).reshape(shape)
    beyond = np.cumsum(power_of(q, axis=(0, 1))[::-1])[::-1] / power_of(q)
    degree = int(np.count_nonzero(beyond > _ACCURACY / 10)) - 1
    (theta, weights), azimuths = gauss_rings(max(shape[2], degree + 4)), 2 * max(shape[2], degree + 4)
    frame = unit_vectors(np.sin(theta)[:, None], np.cos(theta)[:, None], azimuths_of(azimuths))
    radial, polar, azimuthal = (each.reshape(3, -1).T for each in frame)
    root = np.tile(np.repeat(np.sqrt(weights), azimuths), 2)
    receivers = Receivers.of_field(np.tile(radial, (2, 1)), np.concatenate([polar, azimuthal]), root, far=True)
    data = root * far_field_on_rings(q, theta, azimuths).ravel()

    ball = np.random.default_rng(0).uniform(-1, 1, (500, 3))
    candidates = ball[np.linalg.norm(ball, axis=1) < 1] * max(np.count_nonzero(beyond > 1e-3) - 1.5, 0.5)
    trials = receivers.matrix(candidates).reshape(len(data), -1)
    found = fit_points(receivers.matrix, data, np.zeros((1, 3)), _RIDGE)
    while power_of(found.left) > _ACCURACY * power_of(data) and len(found.places) < _MOST_POINTS:
        known = np.linalg.qr(receivers.matrix(found.places).reshape(len(data), -1))[0]
        fresh = power_of(trials, axis=0) - power_of(known.conj().T @ trials, axis=0)
        gains = abs(found.left.conj().astype(np.complex64) @ trials) ** 2 / np.maximum(fresh, 1e-3 * fresh.max())
        places = np.vstack([found.places, candidates[gains.reshape(6, -1).sum(axis=0).argmax()]])
        found = fit_points(receivers.matrix, data, places, _RIDGE, 6 if len(places) < 12 else 2)
    return found.places, found.moments, float(power_of(found.left) / power_of(data))
