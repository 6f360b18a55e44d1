"""A stray source well away from the antenna: a mast, a fixture, or a wall's image of the antenna.

Lengths are in radians.
"""

from collections.abc import Sequence

import numpy as np

from swepwe.base.units import Array, power_of
from swepwe.inversion.range_errors.selection import needed_gain
from swepwe.inversion.sources.box import distances
from swepwe.inversion.sources.points import Columns, Points, fit_points

APART = 1.3 * 2 * np.pi  # from the antenna's box. What is nearer may be a weak part of it, such as a horn's feed
FAINTEST = 10 ** (-55 / 10)  # of the antenna's power
STRONGEST = 10 ** (-12 / 10)  # more is another antenna, or a part of this one
MOST = 3
_SIGNIFICANT, _SHARE = 120.0, 0.3  # as for a mark, but a search over places gives noise more chances
_RIDGE = 1e-4


def likeliest_stray(
    trials: Sequence[tuple[Columns, Array]], data: Array, others: Array, box: Array, *, has_noise: bool
) -> tuple[int, Points] | None:
    """Of kinds of source, each with a place to start from, the one that explains most of the whitened `data`.

    `others[value, column]` are errors that are fitted along with it.
    """
    basis = np.linalg.qr(others)[0]

    def beside(values: Array) -> Array:
        return values - np.tensordot(basis, np.tensordot(basis.conj(), values, (0, 0)), 1)

    data, best = beside(data), None
    before = float(power_of(data))
    least = needed_gain(data, _SIGNIFICANT, _SHARE, has_noise=has_noise)
    for kind, (columns, start) in enumerate(trials):
        for steps in 0, 4:
            found = fit_points(lambda places, of=columns: beside(of(places)), data, start[None], _RIDGE, steps)  # type: ignore[misc]
            if (gain := before - float(power_of(found.left))) < least / 5:
                break
        if gain > least and distances(box, found.places[0]) > APART:
            least, best = gain, (kind, found)
    return best
