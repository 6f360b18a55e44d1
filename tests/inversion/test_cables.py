from functools import cache

import numpy as np
import pytest

from swepwe.base.units import C0
from swepwe.inversion.antenna import Location
from swepwe.inversion.cables import nearby_radiators
from swepwe.inversion.operators.direct import Receivers
from swepwe.inversion.range_errors.selection import RangeErrors
from swepwe.inversion.sampled.readings import readings_of
from swepwe.inversion.sources.wire import wire_columns
from swepwe.inversion.sphere.far_field import measured_far_field
from swepwe.inversion.sphere.others import with_others
from swepwe.model.dipoles import Dipoles
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples, towards_origin
from swepwe.simulation.fields import near_field
from validation import nec
from validation.cases import cables as cases

needs_nec = pytest.mark.skipif(not nec.available(), reason="nec2c is not installed")
wire_antennas = cache(cases.wire_antennas)


def directions(count, seed=0):
    rays = np.random.default_rng(seed).normal(size=(count, 3))
    return rays / np.linalg.norm(rays, axis=1, keepdims=True)


def round_all(dipoles):
    return Location.of_box(np.array([dipoles.positions.min(axis=0), dipoles.positions.max(axis=0)]))


def from_robot(dipoles):
    """Random poses 4.5 λ away, with noise 60 dB under the peak."""
    places, axes = 4.5 * directions(600), directions(600, 1)
    values = (near_field(dipoles, places.T)[0].T * axes).sum(axis=1)
    values += 1e-3 * abs(values).max() * (directions(600, 2) @ [1.2, 1.2j, 0])
    readings = readings_of(Samples(places, axes, towards_origin(places), values, frequency=C0), None)
    return nearby_radiators(readings.receivers, readings.values, np.zeros(3), round_all(dipoles), 1.0)


def test_a_wires_wave_radiates_as_its_closed_form():
    rays, axes, start, end = directions(50), directions(50, 1), np.array([1.0, -2, 0.5]), np.array([4.0, 9, -7])
    half = (end - start) / 2
    across = axes @ half - (axes * rays).sum(axis=1) * (rays @ half)
    wanted = 2 * across * np.exp(-1j * rays @ (start + half)) * np.sinc((np.linalg.norm(half) - rays @ half) / np.pi)
    found = wire_columns(Receivers.of_field(rays, axes, far=True), np.r_[start, end][None])[:, 0, 0]
    assert found == pytest.approx(wanted, abs=1e-4)


@needs_nec
@pytest.mark.parametrize(("family", "way"), [("dipole and rod", "-z"), ("board", "oblique")])
def test_a_cable_is_found_on_a_sphere(family, way):
    unit = cases.device(family, way, 1)
    whole = round_all(unit.dipoles)
    far = measured_far_field(unit.pattern(), None, None)
    place = with_others(far, far, whole, np.array(whole.centre), RangeErrors())
    assert unit.miss(place) < 0.1
    assert unit.excess(place) < 0.3


@needs_nec
def test_a_cable_is_found_from_a_robots_readings():
    unit = cases.device("Yagi", "+y", 1)
    place = from_robot(unit.dipoles)
    assert unit.miss(place) < 0.1
    assert unit.excess(place) < 0.3


@needs_nec
@pytest.mark.parametrize("name", ["long dipole", "collinear", "V"])
def test_a_wire_antenna_is_no_cable(name):
    dipoles = wire_antennas()[name].dipoles
    assert from_robot(dipoles) == round_all(dipoles)


def test_two_points_beside_an_antenna_are_told_apart():
    places = np.array([[0.1, 0, 0.2], [1.4, 0.3, -0.5], [-0.6, -1.3, 0.4]])
    moments = np.array([[1, 0.3j, 0], [0, 0.1j, 0.05], [0.06, 0, 0.02j]])
    place = from_robot(Dipoles(places, moments, 0 * moments, frequency=C0))
    assert np.array([(each.x, each.y, each.z) for each in place.others]) == pytest.approx(places[1:], abs=0.05)
    assert [each.level_db for each in place.others] == pytest.approx([-19.4, -24.4], abs=1.5)
    assert place.centre == pytest.approx(places[0], abs=0.1)


def test_a_monopole_has_no_echo_under_its_ground_plane():
    theta, phi = np.mgrid[0:181:10, 0:360:30].astype(float)
    field = np.sin(np.radians(theta)) * np.heaviside(90 - theta, 0.7)
    far = measured_far_field(Pattern(theta, phi, np.stack([field + 0j, 0 * field]), frequency=C0), None, None)
    place = Location((0, 0, 0), 0.1, 0.2, -0.2)
    far = far._replace(span=(0, np.pi / 2))
    assert with_others(far, far, place, np.zeros(3), RangeErrors()) == place


def test_a_large_antenna_is_left_alone():
    place, receivers = Location((0, 0, 0), 5, 0, 0), Receivers.of_field(directions(9), directions(9, 1), far=True)
    assert nearby_radiators(receivers, np.ones(9), np.zeros(3), place, 1.0) is place
