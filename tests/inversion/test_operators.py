"""One dot test for every operator, and each fast form against the direct sum. A new operator adds a row to a table."""

from functools import cache
from unittest.mock import patch

import numpy as np
import pytest

from swepwe import Scan, built_in_probe
from swepwe.base.geometry import unit_vectors
from swepwe.base.shapes import parse_shape
from swepwe.base.units import C0, Z0
from swepwe.inversion.evidence import levelled
from swepwe.inversion.fit import normal
from swepwe.inversion.iterated import Iterated
from swepwe.inversion.operators import directions
from swepwe.inversion.operators.axial import WithAxial
from swepwe.inversion.operators.compression import Compression, neighbourly
from swepwe.inversion.operators.convolution import GridField
from swepwe.inversion.operators.direct import Receivers
from swepwe.inversion.operators.matrix import Matrix
from swepwe.inversion.operators.near_field import fields_at, split_sum
from swepwe.inversion.operators.plane import FarField, NearField
from swepwe.inversion.operators.rings import RingBasis, Rings, to_dipoles
from swepwe.inversion.sampled.readings import Readings, receivers_of
from swepwe.inversion.sources.box import Lattice
from swepwe.inversion.sources.plane import make_support
from swepwe.inversion.sphere.harmonics import BandLimit
from swepwe.inversion.support_problems import of_readings
from swepwe.model.dipoles import Dipoles
from swepwe.scanning.readings import as_samples
from swepwe.simulation.fields import near_field
from swepwe.spherical.dipoles import dipole_modes
from swepwe.spherical.harmonics import far_field_adjoint, far_field_at
from tests.reference import error_db, five_dipoles

K = 2 * np.pi
RNG = np.random.default_rng(0)
PLACES = RNG.uniform(-5, 5, (30, 3))
ANGLES = RNG.uniform(0, 3, (2, 40)) * [[1], [2]]
FRAME, GAINS = unit_vectors(np.sin(ANGLES[0]), np.cos(ANGLES[0]), ANGLES[1]), RNG.uniform(1, 2, 40)
AXES = np.where(np.arange(30)[:, None] < 7, [0.6, 0, 0.8], 0)
CELLS = make_support([*map(parse_shape, ["disc:1@1,0", "rect:0.7,0.5@-0.2,0.6"])], 0.4, 0.17, 1)


def random(*shape, seed=1):
    return normal(np.random.default_rng(seed), *shape).astype(complex)


def far_matrix(frame, gains, places):
    radial, polar, azimuthal = (each.T for each in frame)
    receivers = Receivers.of_field(np.tile(radial, (2, 1)), np.vstack([polar, azimuthal]), np.tile(gains, 2), far=True)
    return receivers.matrix(places)


def far_directions(most_phases):
    with patch.object(directions, "_MOST_PHASES", most_phases):
        return directions.Directions(FRAME, GAINS, PLACES), far_matrix(FRAME, GAINS, PLACES)


def wires():
    operator, entries = far_directions(10**7)
    along = np.einsum("vcs,sc->vs", entries[:, :3], AXES)
    return WithAxial(operator, AXES), np.concatenate([entries, along[:, None]], axis=1)


def stored():
    entries = random(20, 6, 30)
    return Matrix(entries[None]), entries


def flat_to_modes():
    operator = FarField(dipole_modes(five_dipoles(), 6), CELLS, slice(0, 4), 2)
    sides = (operator.waves._replace(cos=sign * operator.waves.cos).frame() for sign in (1, -1))
    entries = [far_matrix([each.real for each in frame], 1j * operator.weights, K * CELLS.points.T) for frame in sides]
    return operator, np.concatenate(entries)[:, [0, 1, 3, 4]]


def flat_to_scan(form, probe, channels):
    x, y = np.meshgrid(np.arange(-2, 2, 0.43), np.arange(-1, 2, 0.43))
    scan = Scan(x, y, np.ones((2, *x.shape)) * np.reshape(channels, (2, 1, 1)), 3.0, frequency=C0)
    probe, samples = probe and built_in_probe(probe, C0), as_samples(scan)
    entries = receivers_of(samples, probe)[samples.values != 0].matrix(K * CELLS.points.T)
    return form(scan, CELLS, slice(1, 4), probe), entries[:, [1, 3, 4]]


class Harmonics:
    """The far field of modes in any directions."""

    def forward(self, q):
        return far_field_at(q, *ANGLES)

    def adjoint(self, values):
        return far_field_adjoint(values, *ANGLES, 9, 6)


BOX = np.array([[-3.0, -2, -1], [2, 3, 0.5]])
THETA = np.linspace(0, np.pi, 25)
LIMIT = BandLimit(THETA, 0.0, 16, 16, (0, np.pi))


def blocks_of(places, moments):
    """The far field of `moments[6, source]` by the direct sum."""
    theta, phi = np.meshgrid(THETA, np.arange(40) * np.pi / 20, indexing="ij")
    frame = unit_vectors(np.sin(theta.ravel()), np.cos(theta.ravel()), phi.ravel())
    return LIMIT.blocks(np.tensordot(far_matrix(frame, np.ones(theta.size), places), moments).reshape(2, *theta.shape))


def rings():
    blocks = blocks_of(PLACES / 3, random(6, 30))
    operator = Rings(blocks, np.array([0.7, 2.0, 3.1]), np.array([-1.0, 0.5]))
    return operator, random(blocks.orders.size, 3, 6, 2)


class Compressed:
    """From 3000 readings round `BOX` to their few numbers."""

    def __init__(self):
        rays = np.random.default_rng(3).normal(size=(3000, 3))
        points = 20 * rays / np.linalg.norm(rays, axis=1, keepdims=True)
        self.receivers = Receivers.of_field(points, np.eye(3)[np.arange(3000) % 3])
        self.compression = Compression(self.receivers, [neighbourly(points, 96)], BOX, 1e-7)
        self.forward, self.adjoint = self.compression.reduce, self.compression.expand


# Each gives an operator and its entries `[value, component, source]` by the direct sum. The number is its error in dB.
FAST_FORMS = {
    "matrix": (stored, -250),
    "directions, stored": (lambda: far_directions(10**7), -110),
    "directions, by FFT": (lambda: far_directions(0), -75),
    "wires": (wires, -110),
    "plane to modes": (flat_to_modes, -90),
    "plane to points": (lambda: flat_to_scan(NearField, "huygens", (1, 1)), -90),
    "plane to points, one channel": (lambda: flat_to_scan(NearField, None, (0, 1)), -100),
    "plane to grid": (lambda: flat_to_scan(GridField, "huygens", (1, 1)), -90),
    "plane to grid, one channel": (lambda: flat_to_scan(GridField, None, (1, 0)), -100),
}


@cache
def fast_form(name):
    return FAST_FORMS[name][0]()


def with_moments(name):
    operator, entries = fast_form(name)
    return operator, random(1, *entries.shape[1:], 2)


# Each gives an operator and something to apply it to. The number is the precision in which it works.
OPERATORS = {name: (lambda name=name: with_moments(name), 1e-5) for name in FAST_FORMS} | {
    "harmonics": (lambda: (Harmonics(), dipole_modes(five_dipoles(), 9, 6).q), 1e-9),
    "rings": (rings, 1e-9),
    "compression": (lambda: (Compressed(), random(3000, 2)), 1e-9),
}


@pytest.mark.parametrize("name", OPERATORS)
def test_the_adjoint(name):
    make, precision = OPERATORS[name]
    operator, moments = make()
    image = operator.forward(moments)
    values = random(*image.shape, seed=2) + image / abs(image).max()
    assert np.vdot(operator.adjoint(values), moments) == pytest.approx(np.vdot(values, image), rel=precision)


@pytest.mark.parametrize("name", FAST_FORMS)
def test_a_fast_form_equals_the_direct_sum(name):
    operator, moments = with_moments(name)
    assert error_db(operator.forward(moments), Matrix(fast_form(name)[1][None]).forward(moments)) < FAST_FORMS[name][1]


@pytest.mark.parametrize("name", ["matrix", "directions, stored", "wires"])
def test_the_covariance(name):
    operator, entries = fast_form(name)
    variances = abs(random(3, entries.shape[2]))[[0, 0, 0, 1, 1, 2, 1][: entries.shape[1]]]
    columns = (entries * np.sqrt(variances)).reshape(len(entries), -1)
    assert error_db(operator.covariance(variances[None])[0], columns @ columns.conj().T) < -110


def test_rings_radiate_as_their_dipoles():
    operator, moments = rings()
    moments *= (abs(np.arange(-16, 17)) < 3)[:, None, None, None]  # orders that the smallest ring can radiate
    places, dipoles = operator.dipoles(moments)
    direct = blocks_of(places, dipoles[..., 0])
    assert error_db(operator.forward(moments), direct.values * direct.scale) < -45


def test_the_covariance_of_rings():
    operator, moments = rings()
    variances, values = abs(random(6)), random(*operator.forward(moments).shape)
    through = operator.forward(variances[:, None] * operator.adjoint(values))
    assert error_db(operator.covariance(variances) @ values, through) < -200


def test_a_box_gives_the_combinations_of_rings_that_the_direct_sum_does():
    lattice = Lattice.filling(BOX, 1.5)
    moments = random(2, 3, lattice.size)
    blocks = blocks_of(lattice.places, to_dipoles(moments))
    basis = RingBasis(blocks, 4.5, 0.5, -1, 1e-8)
    values = np.einsum("hvcs,hcs->hv", basis.entries(lattice), moments)
    assert error_db(values, basis.data[..., 0] * blocks.scale) < -70


def test_compressed_readings_keep_all_of_a_source_in_the_box():
    operator, places, moments = Compressed(), RNG.uniform(*BOX, (9, 3)), random(6, 9, 1)
    values = operator.receivers.forward(places, moments)
    numbers = operator.forward(values)
    assert len(numbers) < len(values) / 5 and error_db(operator.adjoint(numbers), values) < -55
    assert error_db(np.tensordot(operator.compression.matrix(places), moments), numbers) < -55


def test_the_iterated_posterior_equals_the_inverted_one():
    operator, _ = fast_form("matrix")
    direct = levelled(operator, random(1, 20, 1), abs(random(1, 6, 30)), 0.1)
    iterated = Iterated(operator, direct.data, direct.variances, direct.noise, 20, 50)
    assert error_db(iterated.moments, direct.moments) < -100
    assert iterated.misfit == pytest.approx(direct.misfit, rel=1e-4)
    assert error_db(iterated.usage()[0], direct.usage()[0]) < -100


def test_the_compression_serves_a_probe_within_the_supports_box():
    rng, along = np.random.default_rng(0), np.linspace(0, 12, 60)[:, None]
    places = np.vstack([along * [1, 0, 0], along * [0, 1, 0]])
    points = rng.uniform([1.5, 1.5, -2], [14, 14, 2], (600, 3))
    receivers, moments = Receivers.of_field(points, np.eye(3)[np.arange(600) % 3]), random(6, len(places), 1)
    problem = of_readings(Readings(receivers, receivers.forward(places, moments)[:, 0], np.zeros(600), None), places)
    assert error_db(problem.operator.forward(moments[None])[0], problem.data) < -50
    assert problem.dropped < 1e-5


def test_the_quick_near_field_equals_the_closed_form():
    points = np.random.default_rng(0).normal(size=(50, 3)) + np.array([20, 3, 3])
    dipoles = five_dipoles().moved(np.array([20, 0, 0]))
    for quick, exact in zip(fields_at(dipoles, points), near_field(dipoles, points.T), strict=True):
        assert error_db(quick, exact.T) < -90


def test_the_split_near_field_equals_the_closed_form():
    rng, moments = np.random.default_rng(0), random(150, 2, 3)
    sources = rng.uniform([-3, -2, -0.3], [3, 2, 0], (150, 3))
    points = rng.uniform([-3, -2, 0.15], [4, 2, 0.3], (100, 3))
    dipoles = Dipoles(sources, moments[:, 0] / Z0, moments[:, 1], frequency=C0)
    e, h = near_field(dipoles, points.T)
    split = split_sum(K * sources, moments, K * points) * 1j * K**2 / (4 * np.pi)
    assert error_db(split, np.stack([e.T, Z0 * h.T], axis=1)) < -60
