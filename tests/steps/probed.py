"""An antenna near the origin, read on each geometry through a probe of higher orders."""

from dataclasses import replace

import numpy as np

from swepwe import Pattern, Samples, Scan
from swepwe.base.units import C0, Z0
from swepwe.model.dipoles import Dipoles
from swepwe.scanning.readings import as_samples, with_values
from swepwe.simulation.errors import white_noise
from swepwe.simulation.samples import readings
from swepwe.spherical.dipoles import dipole_modes
from tests.reference import five_dipoles

PROBE = dipole_modes(
    Dipoles([[0, 0, 0], [0.15, -0.1, 0]], [[1, 0, 0], [0.3j, 0, 0.2]], [[0, Z0, 0], [0, 0.1 * Z0, 0]], frequency=C0)
)


def small_antenna():
    """`five_dipoles`, drawn together to 1.3 λ across."""
    antenna = five_dipoles()
    return replace(antenna, positions=0.4 * antenna.positions)


def read_by_probe(antenna, layout, probe=PROBE):
    """At about 3 λ, with noise 70 dB under the peak."""
    rng = np.random.default_rng(0)
    if layout == "samples":
        rays, axes = rng.normal(size=(2, 600, 3))
        rays, axes = (each / np.linalg.norm(each, axis=1, keepdims=True) for each in (rays, np.cross(rays, axes)))
        like = Samples(rays * rng.uniform(2.7, 3.3, (600, 1)), axes, -rays, np.ones(600), frequency=C0)
    elif layout == "sphere":
        theta, phi = np.mgrid[:181:10, :360:12]
        like = Pattern(theta, phi, np.ones((2, *theta.shape)), 3.0, frequency=C0)
    else:
        x, y = np.meshgrid(*[np.arange(-5, 5.1, 0.5)] * 2)
        like = Scan(x, y, np.ones((2, *x.shape)), 3.0, frequency=C0)
    values = readings(antenna, as_samples(like), probe)
    return with_values(like, values + 10**-3.5 * abs(values).max() * white_noise(values.shape, rng))
