"""From a far field to the place of its antenna, on the part of the sphere that is data. Lengths are in radians."""

import math
from typing import NamedTuple

import numpy as np

from swepwe.base.messages import report
from swepwe.base.units import Array, power_of
from swepwe.inversion.sources.cylinder import Cylinder, find_cylinder
from swepwe.inversion.sphere.centre import centred_blocks
from swepwe.inversion.sphere.far_field import End, FarField, last_degree, sudden_end
from swepwe.inversion.sphere.harmonics import Blocks
from swepwe.inversion.sphere.ring_fit import even_fit

_LARGEST = 80  # degrees about the centre. The work grows like N⁴, and the gain on the series shrinks
# A narrower cap cannot tell a long antenna from a wide one. Currents fitted to 44° of NEC's horn did worse than zeros.
_NARROWEST = math.radians(55)


class Fit(NamedTuple):
    far: FarField
    centre: Array
    blocks: Blocks
    cylinder: Cylinder  # about the centre
    degree_power: Array  # likewise
    ripple: float = 0.0  # the share of the power that a cut has spread from the edge of a cap

    @property
    def takes_currents(self) -> bool:
        return self.far.even and np.ptp(self.far.span) >= _NARROWEST and self.blocks.n_max <= _LARGEST


def fit_antenna(far: FarField, least_noise: float) -> Fit:
    """Zeros that an earlier step put in place of the rest of the sphere are recognised, and left out."""
    end = sudden_end(far) if far.even else None
    if end and (end.abrupt or end.theta >= _NARROWEST):
        fit = _fitted(far._replace(span=(0.0, end.theta)), least_noise)
        if _would_go_on(fit, end, least_noise) if fit.takes_currents else end.abrupt:
            report(
                f"the field stops at θ = {math.degrees(end.edge):.0f}°, as at the end of a scan or at a ground "
                "plane; what follows is not taken for data",
                theta_end=math.degrees(end.edge),
            )
            return fit if end.abrupt else _without_ripple(fit, end, least_noise)
    return _fitted(far, least_noise)


def _fitted(far: FarField, least_noise: float, highest: float = math.inf) -> Fit:
    centre, blocks, power = centred_blocks(far)
    # A source at kr needs degrees up to about kr + 1.8 ∛(kr). What seems to lie further out is the mark of a cut.
    last = last_degree(far.modes)
    reach = max(last - 1.8 * last ** (1 / 3), float(np.linalg.norm(centre)))
    heights = -reach - centre[2], min(reach - centre[2], highest)
    deepest = 1.6 * blocks.n_max if np.ptp(far.span) >= _NARROWEST else 0.0
    return Fit(far, centre, blocks, find_cylinder(blocks, least_noise, heights, deepest), power)


def _without_ripple(fit: Fit, end: End, least_noise: float) -> Fit:
    """A filter spreads a cut's edge as ripple, which looks like a source well ahead of the antenna.

    So halve the room ahead of the centre while no more is left over than the ripple, which is as strong beyond
    the edge as before it. A front stands if the likelihood does not press it against that bound.
    """
    power = fit.far.ring_power * np.sin(fit.far.theta)
    ripple = power[fit.far.theta > end.edge + (end.edge - end.theta) / 3].sum() / power.sum()
    highest = fit.cylinder.front
    while (highest := highest / 2) > np.pi / 4:
        nearer = _fitted(fit.far, max(least_noise, ripple), highest)
        if nearer.cylinder.misfit > ripple:
            break
        if nearer.cylinder.front < highest - np.pi / 8:
            fit = nearer
            break
    return fit._replace(ripple=float(ripple))


def _would_go_on(fit: Fit, end: End, least_noise: float) -> bool:
    """Whether the currents that explain the cap radiate far more just past its edge than the data hold there."""
    theta, blur = fit.far.theta, end.edge - end.theta
    beyond = (theta > end.edge + blur / 3) & (theta < end.edge + 2 * blur)
    rings, posterior = even_fit(fit.blocks, fit.cylinder, least_noise)
    carried = rings.radiate(posterior.moments, np.sin(theta[beyond]), np.cos(theta[beyond]))
    return bool(fit.far.ring_power[beyond].sum() < power_of(carried) * fit.blocks.scale**2 / 4)
