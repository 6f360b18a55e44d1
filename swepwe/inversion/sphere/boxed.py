"""From the cylinder that a sphere shows to the box. Lengths are in radians from the antenna's centre."""

from functools import cached_property

import numpy as np

from swepwe.base.units import Array
from swepwe.inversion.box_fit import BoxCurrents, Reduced, body_in
from swepwe.inversion.box_search import THINNEST
from swepwe.inversion.operators.rings import RingBasis, to_dipoles
from swepwe.inversion.sources.cylinder import Cylinder
from swepwe.inversion.sphere.harmonics import Blocks
from swepwe.inversion.sphere.ring_fit import even_fit

_OUTWARDS = np.array([[-1], [1]])
_ROOM = 0.2 * 2 * np.pi  # round the cylinder
# Rings are far quicker than a box, and on a round antenna lose 1 to 4 dB. So the more values of one helicity
# there are, the longer it has to be for a box to pay.
_SMALL, _LARGE, _LARGEST, _LONG = 120, 330, 1000, 0.6
_CALIBRATION = 0.75  # of the error's variance: a whole sphere leaves less unseen than random currents suggest
_FAINT = 0.07  # of the least noise, while the faces are sought: an antenna's edges carry little current


class Boxed:
    """`least` is the share of the power that is taken to be noise in any case."""

    def __init__(self, blocks: Blocks, cylinder: Cylinder, least: float) -> None:
        self._blocks, self._cylinder, self._least = blocks, cylinder, least
        self._noise = cylinder.misfit / blocks.size
        radius, front, back, _ = cylinder
        self._round = np.array([[-radius, -radius, back], [radius, radius, front]])
        # Of the cylinder's two discs and its side, with a margin for the waves that barely radiate.
        self.values = (radius + 4.5) ** 2 / 2 + (radius + 4.5) * (front - back + 4) / 2

    @cached_property
    def _spread(self) -> tuple[float, complex]:
        rings, fit = even_fit(self._blocks, self._cylinder, self._least, 2 * np.pi / 3)
        return rings.spread(fit.moments)

    @property
    def pays(self) -> bool:
        if not _SMALL < self.values < _LARGEST:
            return self.values <= _SMALL
        both, skew = self._spread
        return bool(abs(skew) > np.interp(self.values, [_SMALL, _LARGE], [0, _LONG]) * both)

    def _reduced(self, room: float) -> Reduced:
        radius, front, back, _ = self._cylinder
        basis = RingBasis(self._blocks, radius + _ROOM, front + _ROOM, back - room, self._least / 5)
        return Reduced(basis.data, basis.entries, to_dipoles, noise=self._noise, calibration=_CALIBRATION)

    @cached_property
    def _tight(self) -> Reduced:
        return self._reduced(_ROOM)

    @cached_property
    def _box(self) -> Array:
        (both, skew), box = self._spread, self._round.copy()
        box[:, :2] = _OUTWARDS * np.minimum(2.1 * np.sqrt((both + np.array([1, -1]) * skew.real) / 2), box[1, :2])
        box[0, 2] -= THINNEST
        within = self._round + 3 * _OUTWARDS * _ROOM
        return self._tight.likeliest_box(box, within, self._least, np.pi / 3, 2 * np.pi / 8)

    def currents(self, front: float) -> BoxCurrents:
        box = self._box.copy()
        box[:, 2] = min(box[0, 2], front), front
        return BoxCurrents.fitted(self._tight, box, self._least)

    @cached_property
    def faces(self) -> Array:
        """Those of the antenna's body."""
        if self.values > _LARGEST:
            return self._measured_faces()
        within, deep = self._round + 5 * _OUTWARDS * _ROOM, np.ptp(self._round[:, 2]) > 2 * np.pi
        reduced = self._reduced(4 * _ROOM) if deep else self._tight
        box = reduced.likeliest_box(self._box, within, _FAINT * self._least, np.pi / 4, 2 * np.pi / 40)
        return body_in(box)

    def _measured_faces(self) -> Array:
        """For a large antenna: where the currents of its cylinder's rings fall to nearly nothing."""
        rings, fit = even_fit(self._blocks, self._cylinder, self._least, 2 * np.pi / 3)
        places, moments = rings.dipoles(fit.moments)
        box, power = self._round.copy(), (abs(moments) ** 2).sum(axis=(0, 2))
        for axis in 0, 1:
            order = places[:, axis].argsort()
            box[:, axis] = np.interp([1e-3, 1 - 1e-3], np.cumsum(power[order]) / power.sum(), places[order, axis])
        return box
