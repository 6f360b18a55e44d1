"""The origin about which a far field needs the fewest modes. Lengths are in radians: k = 1."""

import ducc0
import numpy as np

from swepwe.base.geometry import azimuths_of, unit_vectors
from swepwe.base.units import Array, power_of
from swepwe.inversion.sphere.far_field import FarField
from swepwe.inversion.sphere.harmonics import BandLimit, Blocks
from swepwe.model.modes import Modes
from swepwe.spherical.harmonics import analyse_grid, far_field_on_rings, gauss_rings
from swepwe.spherical.truncation import significant

_MOST_RINGS = 256  # in the blocks. A larger antenna is judged by the rings about its beam


def centred_blocks(far: FarField) -> tuple[Array, Blocks, Array]:
    """The centre, the far field about it up to the degree that the antenna needs there, and each degree's power."""
    low, high = far.span
    # A sharp edge would pass for a large antenna.
    to_edge = np.minimum(far.theta - (low or -np.inf), (high if high < np.pi else np.inf) - far.theta)
    taper = np.sin(np.pi / 2 * np.clip(to_edge / min((high - low) / 3, 0.5), 0, 1))[:, None] ** 2
    centre = least_spread(significant(analysed(far, far.field * taper)).q)
    radial = unit_vectors(np.sin(far.theta)[:, None], np.cos(far.theta)[:, None], far.phi)[0]
    field = far.field * np.exp(1j * np.tensordot(centre, radial, 1))
    about_centre = analysed(far, field * taper)
    power = np.cumsum(significant(about_centre).n_power)
    n_max = min(int(1.3 * np.searchsorted(power, 0.99 * power[-1])) + 10, about_centre.n_max)

    if (widest := _MOST_RINGS * np.pi / n_max) < high - low:
        beam = far.theta[(far.ring_power * far.inside).argmax()]
        low = float(np.clip(beam - widest / 2, low, high - widest))
        far = far._replace(span=(low, low + widest))
    limit = BandLimit(far.theta[far.inside], far.first_phi, n_max, min(n_max, about_centre.m_max), far.span)
    return centre, limit.blocks(field[:, far.inside]), about_centre.n_power


def analysed(far: FarField, field: Array) -> Modes:
    on_poles = far.theta[0] == 0
    n_max = far.theta.size - (2 if on_poles else 1)
    m_max = min((field.shape[2] - 1) // 2, n_max)
    return Modes(analyse_grid(field, "CC" if on_poles else "F1", far.first_phi, n_max, m_max), **far.modes.identity)


def least_spread(q: Array) -> Array:
    """The shift that minimises Σ n(n+1)|Q|², the mean square of the field's gradient, which is quadratic in it."""
    n = np.arange(q.shape[2])
    (theta, weights), azimuths = gauss_rings(n.size + 1), ducc0.fft.good_size(q.shape[1] + 3)
    field, curved = (far_field_on_rings(values, theta, azimuths) for values in (q, q * n * (n + 1)))
    radial = unit_vectors(np.sin(theta)[:, None], np.cos(theta)[:, None], azimuths_of(azimuths))[0].reshape(3, -1)
    power = (power_of(field, axis=0) * weights[:, None]).ravel()
    slope = radial @ ((field.conj() * curved).sum(axis=0).imag * weights[:, None]).ravel()
    return -np.linalg.solve(np.eye(3) * power.sum() - (radial * power) @ radial.T, slope)
