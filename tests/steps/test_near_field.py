from dataclasses import replace

import numpy as np
import pytest

import swepwe
from swepwe import Scan, SwepweError
from swepwe.base.units import C0
from swepwe.simulation.fields import field_on_plane
from swepwe.spherical.dipoles import dipole_modes
from tests.reference import error_db
from tests.steps.probed import PROBE, read_by_probe, small_antenna
from validation.cases.measured_planes import error_of, lens_horn

ANTENNA = small_antenna()
MODES = dipole_modes(ANTENNA)


def test_a_scan_is_predicted_from_scattered_readings_through_the_same_probe():
    scan = read_by_probe(ANTENNA, "scan")
    predicted = swepwe.near_field(read_by_probe(ANTENNA, "samples"), replace(scan, E=0 * scan.E + 1), probe=PROBE)
    assert isinstance(predicted, Scan) and error_db(predicted.E, scan.E) < -45


def test_a_field_gets_e_and_h():
    truth = field_on_plane(ANTENNA, np.linspace(-2, 1, 7), np.linspace(-1, 2, 5), 1.2)
    field = swepwe.near_field(MODES, replace(truth, E=0 * truth.E, H=0 * truth.H))
    assert error_db(field.E, truth.E) < -40 and error_db(field.H, truth.H) < -40


def test_a_place_inside_the_antenna_is_refused():
    x, y = np.meshgrid(*[np.linspace(-1, 1, 9)] * 2)
    with pytest.raises(SwepweError, match="inside the antenna"):
        swepwe.near_field(MODES, Scan(x, y, np.ones((2, 9, 9)), -0.1, frequency=C0))


def test_the_command_takes_the_places_of_a_foreign_table(cli):
    truth = read_by_probe(ANTENNA, "samples", None)
    swepwe.write("modes.h5", MODES)
    swepwe.export("places.csv", [replace(truth, values=np.ones(600))])
    cli("near-field", "modes.h5", "--at", "places.csv", "-o", "predicted.h5")
    assert error_db(swepwe.read("predicted.h5").sets[0].values, truth.values) < -45
    assert "not of modes" in cli.fails("near-field", "modes.h5", "--at", "modes.h5", "-o", "other.h5")


def test_one_measured_plane_gives_another(real):
    near, far = (lens_horn(real(""), "x_band", plane)[15] for plane in (0, 7))
    assert error_of(near, far) < -25
