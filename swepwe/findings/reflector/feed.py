"""The feed's own radiation: its spill-over, its back lobe and what its housing scatters.

Referred to the focus, these waves vary slowly with direction, and they fill all directions. The dish's waves are bright
in a few directions and alternate in the rest. So a robust fit of a polynomial in u and v holds the feed's alone.
"""

from copy import copy

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from swepwe.base.units import power_of
from swepwe.findings.reflector.dish import Beam, Paraboloid

_DEGREE = 8  # follows sources up to about 1.3 λ from the focus
_SAMPLES = 1500
# Of the measured directions. The fit follows a wider main beam: a measured map of seven cells has 0.034, and a
# simulated dish of 8 λ on a sphere 0.01.
_MAIN_BEAM = 0.02
_EXPLAINED = 0.3  # of the median power. Simulated dishes whose feed radiates nothing reach 0.17


def without_feed(beam: Beam, dish: Paraboloid, *, always: bool = False) -> Beam:
    """The beam itself, if it is too narrow to tell the focus from the dish or, unless `always`, has no such waves."""
    if beam.k * dish.focal_length * (1 - np.sqrt(1 - beam.resolved**2)) < 2 * np.pi:
        return beam
    sin = np.hypot(*beam.slopes.T[:2])
    measured = np.flatnonzero((sin < beam.measured) & (beam.weights != 0))
    from_focus = beam.weights[measured] * np.exp(-1j * beam.k * beam.slopes[measured] @ dish.focus)
    level = abs(beam.amplitudes[measured] / from_focus)
    if np.average(level > level.max() / 2, weights=abs(from_focus)) > _MAIN_BEAM:
        return beam
    projected = beam.slopes[measured].T[:2] / (2 + beam.slopes[measured, 2])  # stereographic, so smooth to grazing
    across, up = (chebvander(along / abs(projected).max(), _DEGREE) for along in projected)
    kept = np.add.outer(np.arange(_DEGREE + 1), np.arange(_DEGREE + 1)) <= _DEGREE

    share = np.cumsum(abs(from_focus))  # the sample is as dense as the waves count in the map
    some = np.searchsorted(share, share[-1] * (np.arange(_SAMPLES) * (np.sqrt(5) - 1) / 2 % 1))
    terms = (across[some, :, None] * up[some, None])[:, kept]
    values = left = beam.amplitudes[measured[some]] / from_focus[some]
    factors = np.zeros(kept.shape, complex)
    for _ in range(8):
        weight = 1 / (abs(left) ** 2 + np.median(abs(left)) ** 2 + 1e-12 * power_of(values))
        weighted = terms.T * weight
        factors[kept] = np.linalg.lstsq(weighted @ terms, weighted @ values, rcond=1e-10)[0]
        left = values - terms @ factors[kept]
    if not always and np.median(abs(left) ** 2) > (1 - _EXPLAINED) * np.median(abs(values) ** 2):
        return beam
    result = copy(beam)
    result.amplitudes = beam.amplitudes.copy()
    result.amplitudes[measured] -= (across @ factors * up).sum(axis=1) * from_focus
    return result
