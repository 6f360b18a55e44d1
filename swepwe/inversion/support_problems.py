"""For a measurement and a known support: the data to fit, and the quickest operator that gives them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from swepwe.base.messages import Progress, SwepweError
from swepwe.base.units import Array, power_of
from swepwe.inversion.operators.compression import Compression
from swepwe.inversion.operators.direct import Receivers
from swepwe.inversion.operators.directions import Directions
from swepwe.inversion.operators.matrix import Matrix
from swepwe.inversion.sampled.readings import Readings
from swepwe.inversion.sphere.directions import far_field_of, samples_of, sector_samples
from swepwe.inversion.support_fit import Problem
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.scan import Scan

_MOST_INVERTED = 2600  # values whose covariance is inverted
_MOST_PRODUCTS = 3e10  # in the covariance of a stored matrix: about two seconds
_MOST_ENTRIES = 150_000_000  # of a stored matrix: 1.2 GB
_ITERATIONS = 25, 90  # set on boxes of 10 and 20 λ
_MATRIX_ITERATIONS = 60, 200
_TOLERANCE = 1e-8  # of a reading's power, that the compression may lose
_MOST_TRIALS = 600


class TooLargeError(SwepweError):
    """A scan or a sphere can still be fitted through its far field."""


def of_far_field(
    source: Modes | Pattern | Scan, places: Array, probe: Modes | None, progress: Progress | None
) -> Problem:
    """For dipoles at `places`, in metres."""
    low, high = places.min(axis=0), places.max(axis=0)
    centre = (low + high) / 2
    far = far_field_of(source, probe, high[2], float((high - low)[:2].max()), progress)
    if not far.even and isinstance(source, Pattern) and np.isinf(source.distance):
        samples = sector_samples(source, centre)
    else:
        samples = samples_of(far, centre, float(np.linalg.norm(places - centre, axis=1).max()))
    operator, count = Directions(samples.frame, samples.root, source.k * (places - centre)), samples.values.size
    is_small = operator.is_stored and count <= _MOST_INVERTED
    return Problem(operator, samples.values, count, None if is_small else _ITERATIONS, samples.dropped)


def of_readings(readings: Readings, places: Array, moments: Sequence[int] = range(6)) -> Problem:
    """For these of the six moments of dipoles at `places`, in radians."""
    gain = abs(readings.receivers.gains).max()
    receivers, values = replace(readings.receivers, gains=readings.receivers.gains / gain), readings.values / gain
    compression = _SupportCompression(receivers, readings.orders(places.mean(axis=0)), places)
    count, columns = compression.size, len(moments) * len(places)
    if count * columns > _MOST_ENTRIES:
        raise TooLargeError(
            f"{count:,} independent readings of {len(places):,} dipoles are past the limit of {_MOST_ENTRIES:,} for "
            "readings × moments. Give a smaller support or a larger --step. A large antenna needs a planar or a "
            "spherical grid."
        )
    entries = np.empty((1, count, len(moments), len(places)), np.complex64)
    for start in range(0, len(places), 2000):  # so that the moments that are not wanted take little memory
        entries[0, ..., start : start + 2000] = compression.matrix(places[start : start + 2000])[:, list(moments)]
    data = compression.reduce(values[:, None])
    is_small = count <= _MOST_INVERTED and count**2 * columns <= _MOST_PRODUCTS
    dropped = max(1 - float(power_of(data) / power_of(values)), 0)
    return Problem(Matrix(entries), data, count, None if is_small else _MATRIX_ITERATIONS, dropped)


class _SupportCompression(Compression):
    """Its trial sources are the support's own, since a probe may come into the box round an antenna and its cable."""

    def __init__(self, receivers: Receivers, orders: Sequence[Array], places: Array) -> None:
        self._places = _spread(places)
        super().__init__(receivers, orders, np.array([places.min(axis=0), places.max(axis=0)]), _TOLERANCE)

    def _group(self, rows: Array, parts: Any) -> Any:
        """They lie closer together near these readings, which show the finest detail there."""
        some = self._receivers[rows[:: rows.size // 16 + 1]]
        squares = np.square(some.places[~some.far, None] - self._places).sum(axis=2)
        ranks = np.arange(len(self._places)) * (squares.min(axis=0) if len(squares) else 1)
        self._trials = self._places[np.argsort(ranks)]
        return super()._group(rows, parts)


def _spread(places: Array) -> Array:
    """Some of them, each the furthest from those before it."""
    rows, squares = [], np.square(places - places.mean(axis=0)).sum(axis=1)
    for _ in range(min(len(places), _MOST_TRIALS)):
        rows.append(squares.argmax())
        squares = np.minimum(squares, np.square(places - places[rows[-1]]).sum(axis=1))
    return places[rows]
