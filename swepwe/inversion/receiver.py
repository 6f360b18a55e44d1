"""Errors of the receiver that scale the field: a drift over the scan, and an imbalance of its two channels.

Most of either looks like an antenna's own field, so a fit's residual understates it by up to 16 dB. But a drift
leaves a seam where the scan closes, and an imbalance spoils the poles, and those marks give their size.
"""

from typing import NamedTuple

import numpy as np

from swepwe.base.units import Array
from swepwe.inversion.sphere.harmonics import Blocks

_SEAMS = np.radians([0, 90, 180, 270])


class ReceiverErrors(NamedTuple):
    """As complex gains less one."""

    imbalance: complex  # of Eφ over Eθ
    drifts: Array  # the steps at φ = 0°, 90°, 180° and 270°
    spreads: Array  # the standard error of the imbalance, and then of each step

    @property
    def power(self) -> float:
        """Of the error, as a share of the field's. A drift is taken to start from the true value."""
        return abs(self.imbalance) ** 2 / 2 + float(np.square(abs(self.drifts)).sum()) / 3


def receiver_errors(blocks: Blocks, inverse: Array) -> ReceiverErrors:
    """By generalised least squares. `inverse` is that of each block's covariance, antenna and noise together."""
    values, apart = blocks.values, blocks.orders[:, None] - blocks.orders
    marks = [(values - values[::-1, :, ::-1]) / 2]
    for seam in _SEAMS:
        # The Fourier series of a sawtooth. In the second column m runs the other way.
        tooth = 1j * np.exp(-1j * apart * seam) / (2 * np.pi * np.where(apart, apart, np.inf))
        marks.append(np.stack([tooth @ values[..., 0], tooth.T @ values[..., 1]], axis=2))
    weighted = np.array([inverse @ mark for mark in marks]).reshape(len(marks), -1).conj()
    normal = weighted @ np.reshape(marks, (len(marks), -1)).T
    # The ridge is a prior of 30 %, for marks that the data cannot show.
    covariance = np.linalg.inv(normal + 10 * np.eye(len(marks)))
    sizes = covariance @ weighted @ values.ravel()
    return ReceiverErrors(complex(sizes[0]), sizes[1:], np.sqrt(abs(covariance.diagonal())))
