"""The far field of anything that radiates, in the directions that the user asks for."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from swepwe.base.geometry import round_down
from swepwe.base.limits import check_points
from swepwe.base.messages import Progress, SwepweError, report, warn
from swepwe.base.units import Array, inclusive_range
from swepwe.model.currents import Currents
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan
from swepwe.model.solids import Solids
from swepwe.model.spectrum import Spectrum
from swepwe.planewave.far_field import far_field_of_spectrum, widest_angle
from swepwe.spherical.dipoles import degree_for, dipole_far_field
from swepwe.spherical.far_field import far_field_of_modes

if TYPE_CHECKING:
    from swepwe.steps.fitted_far_field import FittedFarField

Radiator = Modes | Spectrum | Currents | Solids | Pattern | Scan | Samples

_NARROWEST_CONE = 15  # degrees: a smaller one says little of where a pattern is valid


def far_field(
    source: Radiator,
    theta: ArrayLike | None = None,
    phi: ArrayLike | None = None,
    *,
    uv: ArrayLike | None = None,
    like: Pattern | None = None,
    probe: Modes | None = None,
    noise: float | None = None,
    progress: Progress | None = None,
) -> Pattern:
    """The pattern on the grid of two axes in degrees, on the square grid `uv` × `uv`, or in the directions of `like`.

    An axis that is not given covers all that the source knows, finely enough to lose nothing.
    A pattern, a scan or samples are fitted first, for which `probe` and `noise` are as in `aperture`.
    """
    if (theta is not None or phi is not None) + (uv is not None) + (like is not None) > 1:
        raise SwepweError("give the directions in one way: θ and φ, u-v, or like another pattern.")
    fitted = None
    if isinstance(source, Pattern | Scan | Samples):
        from swepwe.steps.fitted_far_field import FittedFarField
        from swepwe.steps.locate import find_antenna

        fitted = FittedFarField(find_antenna(source, probe, noise, progress), source)
    elif probe is not None or noise is not None:
        raise SwepweError(f"--probe and --noise are for a pattern, a scan or samples, not for {source.kind} data.")
    if like is not None:
        angles = like.theta, like.phi
    elif uv is not None:
        angles = _uv_directions(np.ravel(uv))
    else:
        angles = _grid_directions(fitted or source, theta, phi)
    if fitted:
        return _of_fit(fitted, source, *angles)
    if isinstance(source, Currents):
        return Pattern(*angles, _far_field_of_currents(source, *angles), **source.identity)
    if isinstance(source, Solids):
        return Pattern(*angles, dipole_far_field(source.dipoles, *np.radians(angles)), **source.identity)
    if isinstance(source, Modes):
        return Pattern(*angles, far_field_of_modes(source, *angles), **source.identity)
    assert isinstance(source, Spectrum)
    return Pattern(*angles, far_field_of_spectrum(source, *angles), valid_angle=source.valid_angle, **source.identity)


def _of_fit(fitted: "FittedFarField", source: Radiator, theta: Array, phi: Array) -> Pattern:
    """The pattern has a `valid_angle` if a cone about the z axis holds most of what is known."""
    cone, known = fitted.valid_angle, fitted.is_known(theta, phi)
    is_cone = (
        _NARROWEST_CONE <= cone < 180
        and not fitted.is_known(np.full(36, min(cone + 45, 180)), np.arange(36) * 10.0).any()
    )
    if is_cone:
        report(f"the measurement fixes the pattern out to θ = {cone:.3g}°", valid_angle=cone)
    elif not known.all():
        warn(
            f"the measurement does not fix the pattern in {100 * np.mean(~known):.2g} % of these directions, the first "
            f"at θ = {theta[~known][0]:.4g}°, φ = {phi[~known][0]:.4g}°. There it is only a guess."
        )
    return Pattern(theta, phi, fitted(theta, phi), valid_angle=cone if is_cone else None, **source.identity)


def _far_field_of_currents(currents: Currents, theta: Array, phi: Array) -> Array:
    field = dipole_far_field(currents.dipoles, np.radians(theta), np.radians(phi))
    behind = currents.front_only & (np.cos(np.radians(theta)) < -1e-9)
    if behind.any():
        warn(
            "these currents stand for the antenna only in front of their plane, so the pattern is zero beyond θ = 90°."
        )
    return field * ~behind


def _uv_directions(axis: Array) -> tuple[Array, Array]:
    check_points(axis.size**2, "the u-v grid")
    u, v = np.meshgrid(axis, axis)
    real = np.hypot(u, v) <= 1 + 1e-12
    if not real.any():
        raise SwepweError("no point of the u-v grid lies inside the unit circle.")
    if not real.all():
        u, v = u[real], v[real]
    return np.degrees(np.arcsin(np.minimum(np.hypot(u, v), 1))), np.degrees(np.arctan2(v, u)) % 360


def _grid_directions(source: Any, theta: ArrayLike | None, phi: ArrayLike | None) -> tuple[Array, Array]:
    if isinstance(source, Modes):
        degree, order, widest = source.n_max, source.m_max, 180.0
    elif isinstance(source, Currents | Solids):
        degree = order = degree_for(source.k * source.dipoles.reach, 6)
        widest = 90 if isinstance(source, Currents) and source.front_only else 180
    elif not isinstance(source, Spectrum):
        degree, order, widest = source.degree, source.degree, source.widest
    else:
        degree, widest = math.ceil(source.k * source.source_radius), widest_angle(source)
        order = min(degree, source.visible.shape[2] // 2)
    line = getattr(source, "line", "")
    if line and phi is None:
        phi = [90.0 * (line == "y")]
    if theta is None:
        step = round_down(min(1, 180 / (degree + 1)))
        theta = inclusive_range(0, widest, step)
        theta = np.concatenate([-theta[:0:-1], theta]) if line else theta
        report(f"θ from {theta[0]:g} to {theta[-1]:g}° in steps of {step:g}° (--theta overrides)", theta_step=step)
    if phi is None:
        step = round_down(min(1, 180 / (order + 1)))
        phi = inclusive_range(0, 360 - step, step)
        report(f"φ round the circle in steps of {step:g}° (--phi overrides)", phi_step=step)
    check_points(np.size(theta) * np.size(phi), "the pattern")
    grid = np.meshgrid(np.ravel(theta).astype(float), np.ravel(phi).astype(float), indexing="ij")
    return grid[0], grid[1]
