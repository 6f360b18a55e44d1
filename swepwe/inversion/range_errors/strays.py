"""A stray source well away from the antenna: a mast, a fixture, or a wall's image of the antenna.

Lengths are in radians.
"""

from collections.abc import Sequence

import numpy as np

from swepwe.base.units import Array, power_of
from swepwe.inversion.range_errors.selection import needed_gain
from swepwe.inversion.sources.box import distances
from swepwe.inversion.sources.points import Columns, Points, fit_points

APART = 1.0 * 2 * np.pi  # from the antenna's box. What is nearer may be a weak part of it, such as a horn's feed
FAINTEST = 10 ** (-55 / 10)  # of the antenna's power
STRONGEST = 10 ** (-12 / 10)  # more is another antenna, or a part of this one
MOST = 3
_SIGNIFICANT, _SHARE = 120.0, 0.3  # as for a mark, but a search over places gives noise more chances
_NEARER = 7  # places that are tried, λ/4 apart
_RIDGE = 1e-4


def likeliest_stray(
    trials: Sequence[tuple[Columns, Array]], data: Array, others: Array, box: Array, *, has_noise: bool
) -> tuple[int, Points] | None:
    """Of kinds of source, each with a place to start from, the one that explains most of the whitened `data`.

    `others[value, column]` are errors that are fitted along with it.
    """
    # A mark that is made of the readings holds the stray field too. That matters only if it hardly shows itself.
    basis = np.linalg.qr(others[:, power_of(others, axis=0) > 10 * power_of(data)])[0]

    def beside(values: Array) -> Array:
        return values - np.tensordot(basis, np.tensordot(basis.conj(), values, (0, 0)), 1)

    data, best = beside(data), None
    before = float(power_of(data))
    least = needed_gain(data, _SIGNIFICANT, _SHARE, has_noise=has_noise)

    def gain(found: Points) -> float:
        return before - float(power_of(found.left))

    for kind, (columns, start) in enumerate(trials):

        def fitted(place: Array, steps: int, columns: Columns = columns) -> Points:
            return fit_points(lambda at: beside(columns(at)), data, place[None], _RIDGE, steps)

        if gain(fitted(start, 0)) < least / 5:
            continue
        # The antenna's currents take over part of a near source's field, so its image lies too far out.
        inwards = box.mean(axis=0) - start
        ray = start + np.outer(np.arange(_NEARER) * np.pi / 2, inwards / np.linalg.norm(inwards))
        places = ray[distances(box, ray) > APART]
        found = fitted(max(places, key=lambda place: gain(fitted(place, 0)), default=start), 4)
        if gain(found) > least and distances(box, found.places[0]) > APART:
            least, best = gain(found), (kind, found)
    return best
