import logging
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

from swepwe import Scan, SwepweError, aperture, load_scan, spectrum
from swepwe.base.geometry import centred_axis, plane_axes
from swepwe.base.units import C0, power_of
from swepwe.inversion.transformed.scanned import ScannedAntenna
from swepwe.planewave.exact import field_components, sum_on_grid
from swepwe.planewave.quadrature import plane_waves
from swepwe.scanning.bipolar import Plan
from swepwe.simulation.antennas import cell_centres, horn, huygens_sources, patch
from swepwe.simulation.arrays import array_of
from swepwe.simulation.errors import noisy_samples
from swepwe.simulation.fields import field_on_plane, near_field
from swepwe.spherical.dipoles import dipole_modes
from tests.reference import endfire_probe, error_db, one_dipole, probe_signal

ARRAY = array_of(one_dipole(magnetic=(0, 377, 0)), (5, 4), np.array([0.6, 0.6]), steering=(15, 40))
PLACES = {"horn": (0.3, -0.2, 0.0), "patch": (0.6, 0.2, 1.3), "array": (-0.4, 0.3, -0.8)}
SHAPES = {"horn": horn(C0, width=3, height=2, step=1 / 3), "patch": patch(C0), "array": ARRAY}
ANTENNAS = {name: shape.moved(np.array(PLACES[name])) for name, shape in SHAPES.items()}
AXIS = centred_axis(6, 0.25)


@cache
def scan_of(name, gap=3.0, size=16, step=0.5, noise=-55):
    x, y = np.meshgrid(*[centred_axis(size, step)] * 2)
    z = PLACES[name][2] + gap
    values = near_field(ANTENNAS[name], np.stack([x, y, 0 * x + z]))[0][:2]
    return Scan(x, y, noisy_samples(values, noise, np.random.default_rng(0)), z, frequency=C0)


def imaged(antenna, z, x=AXIS, y=AXIS):
    """E, and its error map."""
    disc, origin, error = antenna.estimate(z)
    dx, dy, dz = x - origin[0], y - origin[1], z - origin[2]
    waves, values = plane_waves(disc, np.hypot(abs(dx).max(), abs(dy).max()), abs(dz))
    amplitudes = field_components(waves, values * np.exp(1j * disc.k * dz * waves.cos))[:3]
    field = sum_on_grid(amplitudes, *waves.transverse(disc.k), dx, dy, accuracy=1e-6)
    return field, error(x, y, field)


def judged(antenna, name, gap):
    """The true error in dB, and by how many dB the error map exceeds it."""
    z = PLACES[name][2] + gap
    (field, error), truth = imaged(antenna, z), field_on_plane(ANTENNAS[name], AXIS, AXIS, z).E
    return error_db(field, truth), 10 * np.log10(power_of(error) / power_of(field - truth))


@pytest.mark.parametrize("name", ANTENNAS)
def test_the_antenna_is_found(name):
    place, half_width = ScannedAntenna(scan_of(name)).location, abs(SHAPES[name].positions).max()
    assert place.centre[:2] == pytest.approx(PLACES[name][:2], abs=0.15)
    assert place.front == pytest.approx(PLACES[name][2], abs=0.25)
    assert place.back < place.centre[2] < place.front
    assert 0.8 * half_width < place.radius < 1.42 * half_width + 0.5


def test_an_unknown_stand_off_is_found():
    assert ScannedAntenna(replace(scan_of("array"), distance=0.0)).location.front == pytest.approx(-3, abs=0.25)


def test_a_beam_with_no_edge_keeps_the_stated_front(caplog):
    u, v, area = cell_centres(12, 12, 0.6)
    beam = huygens_sources(u, v, np.exp(-(u**2 + v**2) / 7) + 0j, 0 * u, area, C0).moved(np.array([0, 0, -2.0]))
    x, y = np.meshgrid(*[centred_axis(16, 0.5)] * 2)
    scan = Scan(x, y, near_field(beam, np.stack([x, y, 0 * x + 4]))[0][:2], 4.0, frequency=C0)
    with caplog.at_level(logging.INFO, "swepwe"):
        assert ScannedAntenna(scan).location.front == 0
    assert "does not show where the antenna's front is" in caplog.text


def test_the_field_beats_the_plain_transform_and_knows_its_error():
    gains, excesses = [], []
    for name, layout in product(ANTENNAS, [(3.0, 16, 0.5), (1.0, 10, 1 / 3)]):
        scan, z = scan_of(name, *layout), PLACES[name][2] + 0.25
        plain = aperture(spectrum(scan), z, size=6, step=0.25).E
        error, excess = judged(ScannedAntenna(scan), name, 0.25)
        gains.append(error_db(plain, field_on_plane(ANTENNAS[name], AXIS, AXIS, z).E) - error)
        excesses.append(excess)
    assert min(gains) > 0
    assert max(gains) > 3
    assert min(excesses) > -8
    assert np.mean(np.abs(excesses) < 6) >= 0.8


def test_the_error_allows_for_a_dense_arrays_invisible_lobes():
    dense = array_of(one_dipole(electric=(1, 1j, 0)), (7, 4), np.array([0.5, 0.55])).moved(np.array([-0.3, 0.1, 0]))
    x, y = np.meshgrid(*[centred_axis(16, 0.5)] * 2)
    scan = Scan(x, y, near_field(dense, np.stack([x, y, 0 * x + 2.5]))[0][:2], 2.5, frequency=C0)
    field, error = imaged(ScannedAntenna(scan), 0.25)
    assert 10 * np.log10(power_of(error) / power_of(field - field_on_plane(dense, AXIS, AXIS, 0.25).E)) > -8


def test_a_scan_far_from_the_origin_gives_the_same_field_from_as_many_waves():
    scan = scan_of("horn")
    near, far = ScannedAntenna(scan), ScannedAntenna(replace(scan, x=scan.x + 900, y=scan.y - 400))
    assert error_db(imaged(far, 0.25, AXIS + 900, AXIS - 400)[0], imaged(near, 0.25)[0]) < -60
    assert far.estimate(0.25).spectrum.visible.size < 1.1 * near.estimate(0.25).spectrum.visible.size


def test_a_plane_behind_the_sources_gets_the_visible_region(caplog):
    antenna = ScannedAntenna(scan_of("patch", 1.0, 10, 1 / 3))
    with caplog.at_level(logging.INFO, "swepwe"):
        assert antenna.estimate(0.5).spectrum.radius == 1 < antenna.estimate(1.6).spectrum.radius
    assert caplog.text.count("lies behind") == 1


def test_more_noise_keeps_fewer_waves_and_raises_the_error():
    scan = scan_of("patch", 1.0, 10, 1 / 3, -80)
    quiet, loud = (ScannedAntenna(scan, noise=noise) for noise in (-70, -15))
    assert quiet.estimate(1.55).spectrum.radius > loud.estimate(1.55).spectrum.radius
    assert power_of(imaged(quiet, 2.2)[1]) < power_of(imaged(loud, 2.2)[1]) / 10


def test_a_probe_is_corrected():
    probe, scan = endfire_probe(), scan_of("horn")
    places = np.stack([scan.x, scan.y, 0 * scan.x + 3]).reshape(3, -1)
    frames = np.diag([1.0, -1, -1]), np.array([[0, 1, 0], [1, 0, 0], [0, 0, -1.0]])
    signal = [probe_signal(ANTENNAS["horn"], probe, places, np.tile(frame, (scan.x.size, 1, 1))) for frame in frames]
    scan = replace(scan, E=np.reshape(signal, scan.E.shape))
    corrected = ScannedAntenna(scan, dipole_modes(probe))
    error, excess = judged(corrected, "horn", 1)
    assert corrected.location.front == pytest.approx(0, abs=0.25)
    assert error < judged(ScannedAntenna(scan), "horn", 1)[0] - 3
    assert -6 < excess < 8


def test_irregular_positions_are_used_where_they_are():
    scan = scan_of("array", 3.0, 16, 0.4)
    points = np.stack([scan.x, scan.y, 0 * scan.x + scan.distance])
    points += np.random.default_rng(1).uniform(-0.08, 0.08, points.shape)
    rough = Scan(*points[:2], near_field(ANTENNAS["array"], points)[0][:2], scan.distance, z=points[2], frequency=C0)
    assert judged(ScannedAntenna(rough), "array", 1)[0] < judged(ScannedAntenna(scan), "array", 1)[0] + 1


def test_coarse_steps_limit_the_radius_and_show_in_the_error():
    antenna = ScannedAntenna(scan_of("array", step=2 / 3))
    assert antenna.estimate(0).spectrum.radius == pytest.approx(0.75)
    assert abs(judged(antenna, "array", 0.5)[1]) < 6


def test_a_bipolar_scan_is_regridded():
    plan = Plan(C0, a=2.5, c=0.8, c_prime=0.8, distance=3, arm=15, max_angle=50, chi=1.3, chi_prime=1.3)
    *_, x, y = plan.positions()
    scan = plan.scan(near_field(ANTENNAS["horn"], np.stack([x, y, 0 * x + plan.distance]))[0][:2], C0, "")
    antenna = ScannedAntenna(scan)
    assert antenna.location.front == pytest.approx(0, abs=0.25)
    assert judged(antenna, "horn", 1)[0] < -17


@pytest.mark.parametrize("line", ["x", "y"])
def test_a_line_scan_of_line_currents(line):
    from scipy.special import hankel1

    def along_currents(across, z):
        sources = [(4.2, 1), (5.0, 0.7j), (5.9, -0.5)]
        return sum(current * hankel1(0, 2 * np.pi * np.hypot(across - at, z - 0.7)) for at, current in sources)

    def axes(places):
        return [axis + 7 * (axis.size == 1) for axis in plane_axes(places, line)]

    x, y = np.meshgrid(*axes(centred_axis(30, 0.4) + 5))
    component, values = int(line == "x"), np.zeros((2, *x.shape), complex)
    values[component] = along_currents(x if line == "x" else y, 2.7)
    scan = Scan(x, y, values, 2.7, "line", frequency=C0)
    antenna = ScannedAntenna(scan)
    assert antenna.location.front == pytest.approx(0.7, abs=0.25)
    assert antenna.location.centre[line == "y"] == pytest.approx(5, abs=0.25)
    field, error = imaged(antenna, 1.2, *axes(AXIS + 5))
    truth = along_currents(AXIS + 5, 1.2)
    plain = aperture(spectrum(scan), 1.2, size=16, step=0.25).E[component].ravel()[-AXIS.size :]
    assert error_db(field[component].ravel(), truth) < error_db(plain, truth) < -6
    assert -6 < 10 * np.log10(power_of(error) / power_of(field[component].ravel() - truth)) < 8


def test_a_scan_of_zeros_is_refused():
    with pytest.raises(SwepweError, match="zero everywhere"):
        ScannedAntenna(replace(scan_of("patch"), E=0 * scan_of("patch").E))


@pytest.mark.filterwarnings("ignore::swepwe.SwepweWarning")
@pytest.mark.parametrize(("name", "apart"), [("array_60ghz", 0.05), ("lens_horn_x_band", 0.0748)])
def test_two_measured_planes_show_one_front(real, name, apart):
    near, far = (load_scan(real(f"scans/{name}_{plane}.csv"))[1] for plane in ("near", "far"))
    fronts = [ScannedAntenna(scan).location.front for scan in (near, far)]
    assert fronts[0] - fronts[1] == pytest.approx(apart, abs=near.wavelength / 2)
