"""Each error of a range is found with its size and taken out, and none is found in clean data."""

from dataclasses import replace

import numpy as np
import pytest

import swepwe
from swepwe import Pattern, Scan
from swepwe.base.geometry import unit_vectors
from swepwe.base.units import C0
from swepwe.findings.diagnosis.range_checks import range_checks
from swepwe.simulation.errors import noisy_samples
from swepwe.simulation.fields import field_on_plane, near_field
from swepwe.spherical.dipoles import dipole_far_field
from swepwe.steps.locate import find_antenna
from tests.reference import error_db, one_dipole
from tests.steps.probed import read_by_probe, small_antenna
from validation.full_wave import measured, reference_antenna
from validation.measures import map_excess_db

ANTENNA = small_antenna()
SIZE = 0.06 - 0.15j  # of a log gain: 0.52 dB and 8.6°
X, Y = np.meshgrid(*[np.arange(-5, 5.1, 0.5)] * 2)
THETA, PHI = np.mgrid[:181:5, :360:5]
SECOND = np.array([0, 1])[:, None, None]


def noisy(values):
    return noisy_samples(values, -65, np.random.default_rng(0))


def scan(gain=0, shift=0):
    field = near_field(ANTENNA, np.array([X + shift, Y, 0 * X + 3]))[0][:2]
    return Scan(X, Y, noisy(field * np.exp(gain)), 3.0, frequency=C0)


def sphere(gain=0, stray=0):
    field = dipole_far_field(ANTENNA, np.radians(THETA), np.radians(PHI))
    return Pattern(THETA, PHI, noisy((field + stray) * np.exp(gain)), frequency=C0)


def samples(gain=0):
    clean = read_by_probe(ANTENNA, "samples", None)
    return replace(clean, values=clean.values * np.exp(gain))


def fitted(source):
    return find_antenna(source, None, None, None)


@pytest.mark.parametrize("measure", [scan, sphere, samples])
def test_clean_data_have_none(measure):
    antenna = fitted(measure())
    assert not antenna.range_errors.found and not antenna.range_errors.strays
    assert all(check.sound for check in range_checks(antenna))


@pytest.mark.parametrize(
    ("measure", "when", "kind"),
    [
        (scan, Y > 1.2, "level step"),
        (sphere, SECOND, "channel imbalance"),
        (sphere, PHI / 360, "drift"),
        (samples, np.linspace(0, 1, 600), "drift"),
        (samples, np.arange(600) >= 250, "level step"),
    ],
)
def test_a_receivers_error_is_measured(measure, when, kind):
    antenna = fitted(measure(SIZE * when))
    ((mark, size),) = antenna.range_errors.notable
    tolerance = 0.15 if kind == "channel imbalance" else 0.1  # a large imbalance reads a tenth low
    assert mark.kind == kind and size == pytest.approx(SIZE, rel=tolerance)
    assert [check.kind for check in range_checks(antenna) if not check.sound] == [kind]


def test_the_edge_of_a_cap_is_no_step(real):
    """A series that is cut after zeros have filled the cap ripples along θ."""
    pattern = measured(reference_antenna(real(""), "patch").lifted(2.5), "cap+cut")
    assert not fitted(pattern).range_errors.notable


@pytest.mark.parametrize(("step", "end"), [(10, 90), (5, 60)])
def test_a_coarse_cap_with_a_bright_edge_has_none(step, end):
    antenna, (theta, phi) = one_dipole((0.3, -0.2, 0.25), (0.3, 0.2j, 1)), np.mgrid[: end + 1 : step, :360:step]
    pattern = Pattern(theta, phi, noisy(dipole_far_field(antenna, np.radians(theta), np.radians(phi))), frequency=C0)
    assert not fitted(pattern).range_errors.found
    field = swepwe.aperture(pattern, 0.85, size=4, step=0.25, centre=(0, 0))
    assert error_db(field.E, field_on_plane(antenna, field.x, field.y, field.z).E) < -35


def test_a_near_field_hemisphere_is_fitted_where_it_was_read():
    theta, phi = np.mgrid[:91:10, :360:10]
    radial, *across = unit_vectors(np.sin(np.radians(theta)), np.cos(np.radians(theta)), np.radians(phi))
    field = 4 * (np.array(across) * near_field(ANTENNA, 4 * radial)[0]).sum(axis=1)
    cap = Pattern(theta, phi, noisy(field), distance=4.0, frequency=C0)
    assert all(check.sound for check in swepwe.diagnose(cap).quality)
    found = swepwe.aperture(cap, 0.6, size=3, step=0.25, centre=(0, 0))
    truth = field_on_plane(ANTENNA, found.x, found.y, found.z).E
    assert error_db(found.E, truth) < -28 and map_excess_db(found, truth) > -6


def test_an_imbalance_is_not_ruled_out_on_a_plane():
    """There any Ex goes with any Ey, so it looks like another antenna."""
    (check,) = [check for check in range_checks(fitted(scan(SIZE * SECOND))) if check.kind == "receiver"]
    assert "an imbalance of the channels would not show" in check.text


def test_backlash_is_measured_and_taken_out():
    antenna = fitted(scan(shift=0.06 * (-1) ** np.arange(len(Y))[:, None]))
    ((mark, size),) = antenna.range_errors.notable
    assert mark.name == "backlash x" and size.real == pytest.approx(0.06 * 2 * np.pi, rel=0.05)
    assert error_db(antenna.corrected.E, scan().E) < -40


def test_a_mast_is_placed_and_costs_the_field_little():
    place, plane = (2.5, -1, -3.5), {"z": 0.35, "size": 3, "step": 0.125, "centre": (0, 0)}
    mast = dipole_far_field(one_dipole(place, (0.1, 0.2j, 0)), np.radians(THETA), np.radians(PHI))
    (other,) = swepwe.locate(sphere(stray=mast)).others
    assert np.linalg.norm(other.place - place) < 0.1
    with_mast, without = (swepwe.aperture(sphere(stray=stray), **plane) for stray in (mast, 0))
    truth = field_on_plane(ANTENNA, without.x, without.y, without.z).E
    assert error_db(with_mast.E, truth) < max(error_db(without.E, truth), -40) + 4


def test_no_drift_is_said_only_where_one_would_show():
    (on_sphere,), (in_list,) = (
        [check.text for check in range_checks(fitted(source)) if check.kind == "receiver"]
        for source in (sphere(SIZE * THETA / 180), samples())
    )
    assert "θ would not show" in on_sphere and "θ" not in on_sphere.partition("would have shown")[0]
    assert "would have shown, and there is none" in in_list and "would not show" not in in_list


@pytest.mark.parametrize(("name", "cause"), [("backlash_good_array", "backlash"), ("level_jump", "level step")])
def test_diagnose_names_the_cause(real, name, cause):
    result = swepwe.diagnose(real(f"reported/scan_{name}.csv"), frequency=10e9)
    assert cause in [check.kind for check in result.quality if not check.sound]
