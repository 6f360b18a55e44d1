"""Any measurement as a list of readings."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from swepwe.base.geometry import unit_vectors
from swepwe.base.units import Array
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan
from swepwe.scanning.grid import points_of

Sampled = Pattern | Scan | Samples


def as_samples(source: Sampled) -> Samples:
    """The readings are in the order of `source.E.ravel()`. Zeros that stand for a missing channel are among them."""
    if isinstance(source, Samples):
        return source
    if isinstance(source, Scan):
        places = points_of(source).T
        axes, inwards = np.repeat(np.eye(3)[:2], len(places), axis=0), np.broadcast_to([0, 0, -1.0], places.shape)
        return Samples(np.tile(places, (2, 1)), axes, np.tile(inwards, (2, 1)), source.E.ravel(), **source.identity)
    theta, phi = np.radians(source.theta.ravel()), np.radians(source.phi.ravel())
    radial, polar, azimuthal = (each.T for each in unit_vectors(np.sin(theta), np.cos(theta), phi))
    radial, is_far = np.tile(radial, (2, 1)), math.isinf(source.distance)
    return Samples(
        radial * (1 if is_far else source.distance),
        np.concatenate([polar, azimuthal]),
        -radial,
        source.E.ravel() * _spreading(source),
        np.ones(len(radial), int) if is_far else None,
        **source.identity,
    )


def with_values(source: Sampled, values: Array) -> Any:
    """The same places with other readings, which are in the order of `as_samples`."""
    if isinstance(source, Samples):
        return replace(source, values=values)
    return replace(source, E=values.reshape(source.E.shape) / (1 if isinstance(source, Scan) else _spreading(source)))


def _spreading(pattern: Pattern) -> complex:
    """From r·E·exp(-ikr) to the reading."""
    return 1 if math.isinf(pattern.distance) else complex(np.exp(1j * pattern.k * pattern.distance) / pattern.distance)
