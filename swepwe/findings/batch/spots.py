"""Local faults in a batch. Such a fault holds little power, but it is a peak in the image of a unit's residual."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from swepwe.base.messages import SwepweError, quietly
from swepwe.base.units import Array, power_of
from swepwe.inversion.view import View
from swepwe.model.field import Field
from swepwe.model.modes import Modes
from swepwe.spherical.fitting import fit_far_field
from swepwe.spherical.interpolation import interpolant
from swepwe.spherical.probe_correction import without_probe

RESOLUTION = 2e-4  # of the field: so that identical units are not told apart by rounding
INTERPOLATED_RESOLUTION = 3e-3

# Set on NEC's batches.
_LOWEST = 3.0  # times the typical size: no image of scatter has a lower peak


class Spot(NamedTuple):
    height: float  # over what is typical of the group there
    place: Array  # in the consensus's frame
    is_local: bool  # far smaller than the antenna


class Spots:
    """Scatter is not alike in amplitude and phase, so each part is held against its own typical size."""

    def __init__(self, consensus: Any, residuals: Iterable[Array]) -> None:
        self.consensus = consensus
        self.view = None if isinstance(consensus, Field) else View(interpolant(consensus))
        image = self.view.image(self.view.values) if self.view else consensus.E
        self.level = power_of(image, axis=0)
        self.along = image.conj() / np.sqrt(self.level + 1e-30 * self.level.max())
        sizes = [self._parts(self._image(residual)).astype(np.float32) for residual in residuals]
        if not sizes:
            raise SwepweError("no unit is like the consensus.")
        typical = np.median(sizes, axis=0)
        for axis in (1, 2) if self.view else ():  # an image's neighbouring points scatter alike
            typical = np.maximum(typical, (typical + np.roll(typical, 1, axis) + np.roll(typical, -1, axis)) / 3)
        # A median of few units is often too low by chance, so none is taken under that of the antenna as a whole.
        bright = self.level > self.level.max() / 10
        overall = np.median(typical[:, bright], axis=1)
        # Where the consensus is dark it has no phase or polarisation to tell the parts by.
        self.typical = np.where(bright, np.maximum(typical.T, overall).T, np.maximum(typical, np.linalg.norm(overall)))

    def _image(self, residual: Array) -> Array:
        if self.view is None:
            return residual
        if isinstance(self.consensus, Modes):
            return self.view.image(self.view.of(Modes(residual, **self.consensus.identity)))
        apparent = Modes(fit_far_field(replace(self.consensus, E=residual)).q, **self.consensus.identity)
        with quietly():
            return self.view.image(self.view.of(without_probe(apparent, self.consensus.distance, None)))

    def _parts(self, image: Array) -> Array:
        """In phase with the consensus's own field, in quadrature, and across its polarisation."""
        along = (self.along * image).sum(axis=0)
        across = np.sqrt(np.maximum(power_of(image, axis=0) - abs(along) ** 2, 0))
        return np.stack([abs(along.real), abs(along.imag), across])

    def strongest(self, residual: Array, interpolated: bool) -> Spot:
        image = self._image(residual)
        least = (INTERPOLATED_RESOLUTION if interpolated else RESOLUTION) * np.sqrt(self.level.max())
        height = float((self._parts(image) / np.maximum(self.typical, least)).max())
        level = power_of(image, axis=0)
        if self.view:
            place = self.view.peak_of(level)
        else:
            row, column = np.unravel_index(level.argmax(), level.shape)
            place = np.array([self.consensus.x[column], self.consensus.y[row], self.consensus.z])
        is_local = 6 * np.sum(level > level.max() / 2) < np.sum(self.level > self.level.max() / 4)
        return Spot(max(height, _LOWEST), place, bool(is_local))
