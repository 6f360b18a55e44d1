"""Readings at any places, through any probe, against the closed form. One wavelength is 1 m."""

from dataclasses import replace

import numpy as np
import pytest

import swepwe
from swepwe import Samples, SwepweError, SwepweWarning
from swepwe.base.units import C0, Z0
from swepwe.inversion.sampled.readings import receivers_of
from swepwe.simulation.fields import field_on_plane, near_field
from swepwe.spherical.dipoles import dipole_far_field, dipole_modes
from tests.reference import endfire_probe, error_db, five_dipoles, probe_signal
from tests.steps.probed import PROBE, read_by_probe, small_antenna
from validation.cases import any_positions, printed_antennas
from validation.measures import map_excess_db

ANTENNA = small_antenna()


def rows_of(samples, rows):
    columns = samples.positions, samples.polarisations, samples.boresights, samples.values
    return Samples(*(column[rows] for column in columns), frequency=C0)


@pytest.fixture(scope="module")
def samples():
    return read_by_probe(ANTENNA, "samples")


def test_a_probe_of_any_order_reads_what_reciprocity_gives(samples):
    endfire = endfire_probe()
    probe = replace(endfire, positions=endfire.positions + np.array([[0, 0, 0], [0.12, 0, 0], [0, -0.2, 0]]))
    some, antenna = rows_of(samples, slice(30)), five_dipoles().moved(np.array([0, 0, 9.0]))
    frames = np.stack([some.polarisations, np.cross(some.boresights, some.polarisations), some.boresights], axis=2)
    moments = np.concatenate([Z0 * antenna.electric.T, antenna.magnetic.T]) * 1j * antenna.k
    ours = receivers_of(some, dipole_modes(probe)).forward(antenna.k * antenna.positions, moments[..., None])
    assert error_db(ours[:, 0] / (4 * np.pi), probe_signal(antenna, probe, some.positions.T, frames)) < -55


@pytest.mark.parametrize(("layout", "most"), [("samples", -30), ("sphere", -30), ("scan", -20)])
def test_the_field_and_its_error_through_a_probe_of_higher_orders(layout, most):
    field = swepwe.aperture(read_by_probe(ANTENNA, layout), 0.35, size=3, step=0.125, centre=(0, 0), probe=PROBE)
    truth = field_on_plane(ANTENNA, field.x, field.y, field.z)
    assert error_db(field.E, truth.E) < most and error_db(field.H, truth.H) < most
    assert -6 < map_excess_db(field, truth.E) < 10


def test_the_far_field_of_samples(samples):
    pattern = swepwe.far_field(samples, np.arange(0, 181, 15), np.arange(0, 360, 30), probe=PROBE)
    assert error_db(pattern.E, dipole_far_field(ANTENNA, *np.radians([pattern.theta, pattern.phi]))) < -50


def test_a_scan_fixes_the_far_field_in_a_cone():
    pattern = swepwe.far_field(read_by_probe(ANTENNA, "scan"), np.arange(0, 181, 5), [0, 70, 200], probe=PROBE)
    truth, theta = dipole_far_field(ANTENNA, *np.radians([pattern.theta, pattern.phi])), pattern.theta
    ahead, edge, beyond = theta <= 40, theta == pattern.valid_angle, theta == pattern.valid_angle + 30
    assert error_db(pattern.E[:, ahead], truth[:, ahead]) < -45
    assert error_db(pattern.E[:, edge], truth[:, edge]) < -15 < error_db(pattern.E[:, beyond], truth[:, beyond])


def test_the_box_follows_an_antenna_far_from_the_origin_in_any_unit(samples):
    shift = np.array([40, -25, 7.0])
    moved = replace(samples, positions=samples.positions + shift, values=samples.values * 1e-12)
    faces = np.array([ANTENNA.positions.min(axis=0), ANTENNA.positions.max(axis=0)])
    assert abs(np.array(swepwe.locate(moved, probe=PROBE).box) - shift - faces).max() < 0.35


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda each: rows_of(each, slice(10)), "10 readings are too few"),
        (lambda each: replace(each, values=0 * each.values), "all zero"),
        (lambda each: replace(each, positions=np.outer(np.linspace(3, 9, 600), [1, 2, 2])), "in one line"),
        (lambda each: replace(each, polarisations=each.boresights), "parallel to its boresight"),
    ],
)
def test_readings_that_can_show_no_antenna(samples, spoil, cause):
    with pytest.raises(SwepweError, match=cause):
        swepwe.locate(spoil(samples), probe=PROBE)


def test_a_probe_inside_the_antenna(samples):
    positions = samples.positions.copy()
    positions[7] = ANTENNA.positions.mean(axis=0)
    values = np.einsum("ar,ra->r", near_field(ANTENNA, positions.T)[0], samples.polarisations)
    with pytest.raises(SwepweError, match="inside the antenna"):
        swepwe.locate(replace(samples, positions=positions, values=values))


def test_readings_of_no_antenna_get_no_silent_answer(samples):
    shuffled = replace(samples, values=np.random.default_rng(0).permutation(samples.values))
    with pytest.raises((SwepweError, SwepweWarning), match=r"no compact antenna explains|too few"):
        swepwe.locate(shuffled)


@pytest.mark.parametrize("geometry", ["cylinder", "robot"])
def test_readings_that_another_program_made(real, geometry):
    antenna = any_positions.reference_currents(real(""), "patch")
    case = any_positions.outcome(antenna, *any_positions.reference_samples(real(""), geometry))
    assert case.near < -24 and case.far < -45 and abs(case.excess) < 6


def test_a_row_of_slots_from_openems(real):
    case = printed_antennas.outcome(real("openems/slots-covered"))
    assert case.error < -20 and abs(case.excess) < 6 and case.miss < 0.35


def test_a_scan_at_a_fourteenth_of_a_wavelength_gives_its_own_field(real):
    (scan,) = swepwe.load(real("reported/very_near_scan.csv"), frequency=10e9)
    assert error_db(swepwe.near_field(scan, scan).E, scan.E) < -30


def test_an_antenna_that_faces_the_side_of_a_cylinder_is_shown_from_there(real):
    (cylinder,) = swepwe.load(real("reported/cylinder.csv"), frequency=10e9, distance=3 * C0 / 10e9)
    result = swepwe.diagnose(cylinder)
    assert all(check.sound for check in result.quality)
    assert result.sets[0].frame.rotation[:, 2] == pytest.approx([1, 0, 0], abs=1e-6)
