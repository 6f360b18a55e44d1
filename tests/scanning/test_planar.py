import logging
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from swepwe import (
    Scan,
    SwepweError,
    SwepweWarning,
    aperture,
    built_in_probe,
    calibrate_probe,
    far_field,
    simulate,
    spectrum,
)
from swepwe.base.geometry import centred_axis
from swepwe.base.units import C0
from swepwe.findings.summary import summarise
from swepwe.model.dipoles import Dipoles
from swepwe.simulation.antennas import horn, huygens_sources
from swepwe.simulation.fields import field_on_plane, near_field
from swepwe.spherical.dipoles import dipole_far_field, dipole_modes
from tests.reference import endfire_probe, error_db, probe_signal

HORN = horn(C0, step=0.5).moved(np.array([0.3, -0.2, 0]))
X, Y = np.array([[-0.1, 0.1] * 3, [-0.3, -0.3, 0, 0, 0.3, 0.3]])
PROBE = huygens_sources(X, Y, 1 - abs(Y), 0 * X, 1, C0)  # unlike in its two planes, and not first-order
PROBE = PROBE.joined(PROBE.moved(np.array([0, 0, -0.3])).scaled(0.7 * np.exp(-0.6j * np.pi)))
FRAMES = np.diag([1.0, -1, -1]), np.array([[0, 1, 0], [1, 0, 0], [0, 0, -1.0]])
CONE = np.arange(0, 46, 3), np.arange(0, 360, 15)


@cache
def scan_of(antenna, probe, size=40, distance=4):
    x, y = np.meshgrid(*[centred_axis(size, 0.5)] * 2)
    places = np.stack([x, y, 0 * x + distance]).reshape(3, -1)
    signal = [probe_signal(antenna, probe, places, np.tile(frame, (x.size, 1, 1))) for frame in FRAMES]
    return Scan(x, y, np.reshape(signal, (2, *x.shape)), distance, frequency=C0)


def far_error(source, antenna=HORN):
    pattern = far_field(source, *CONE)
    return error_db(pattern.E, dipole_far_field(antenna, np.radians(pattern.theta), np.radians(pattern.phi)))


def test_probe_correction():
    scan = scan_of(HORN, PROBE)
    corrected = far_error(spectrum(scan, probe=dipole_modes(PROBE)))
    assert corrected < -45
    assert corrected < far_error(spectrum(scan)) - 20


def test_a_probe_with_no_symmetry():
    skew = endfire_probe().joined(Dipoles([[0.2, 0.1, -0.1]], [[0.3j, 0.2, 0.1]], [[20, 0, 50j]], frequency=C0))
    assert far_error(spectrum(scan_of(HORN, skew), probe=dipole_modes(skew))) < -45


def test_a_probe_calibrated_against_its_twin():
    twin = scan_of(PROBE, PROBE, 20)
    noise = np.random.default_rng(0).normal(size=(*twin.E.shape, 2)) @ [1, 1j] * 1e-3 * abs(twin.E).max()
    probe = calibrate_probe(replace(twin, E=twin.E + noise))
    assert far_error(spectrum(scan_of(HORN, PROBE), probe=probe)) < -35


def test_simulate_sees_through_a_probe_as_the_closed_form_does():
    config = {"frequency": C0, "antenna": {"model": "horn", "step": 0.5, "position": [0.3, -0.2, 0]}}
    (scan,) = simulate(config | {"output": {"kind": "scan", "distance": 2, "size": 8, "probe": "huygens"}})
    assert error_db(scan.E, scan_of(HORN, endfire_probe(1), 8, 2).E) < -130


def test_waves_past_the_probes_bound_are_dropped_and_reported(caplog):
    scan = scan_of(HORN, PROBE)
    with caplog.at_level(logging.INFO):
        result = spectrum(scan, probe=built_in_probe("magnetic-dipole", C0), probe_growth=3.0103)
    assert result.radius == pytest.approx(np.sin(np.pi / 4), abs=0.005)  # Ex is Hy / cos θ in the H-plane
    assert "are dropped" in caplog.text
    with caplog.at_level(logging.INFO):
        assert spectrum(scan, probe=built_in_probe("magnetic-dipole", C0)).radius == pytest.approx(0.995, abs=0.001)
    assert "beyond θ = 45.0° the probe's correction more than doubles" in caplog.text
    assert error_db(spectrum(scan, probe=built_in_probe("dipole", C0)).T1, spectrum(scan).T1) < -100


def test_only_the_probes_own_bound_is_refused_beside_the_axis():
    scan, probe = scan_of(HORN, PROBE), built_in_probe("huygens", C0)
    assert spectrum(scan, 0.015, probe=probe).radius == 0.015
    with pytest.raises(SwepweError, match="right beside the axis"):
        spectrum(scan, probe=dipole_modes(PROBE), probe_growth=0)


def test_built_in_probes_have_their_textbook_patterns():
    theta = np.radians(np.arange(0, 90, 10))
    sin, cos = np.sin(theta), np.cos(theta)

    def planes(name, frequency=C0):
        field = far_field(built_in_probe(name, frequency), np.degrees(theta), [0, 90]).E
        return field[0, :, 0] / field[0, 0, 0], -field[1, :, 1] / field[0, 0, 0]

    assert error_db(planes("half-wave-dipole")[0], np.cos(np.pi / 2 * sin) / cos) < -150
    assert error_db(planes("short-dipole")[0], cos) < -45
    assert error_db(planes("loop")[1], cos) < -50
    a, b = np.array([45.72e-3, 20.32e-3]) * 10e9 / C0
    beta = np.sqrt(1 - 1 / (2 * a) ** 2)
    e_plane, h_plane = planes("waveguide:45.72mm,20.32mm", 10e9)  # too large to reflect
    assert error_db(e_plane, (1 + beta * cos) / (1 + beta) * np.sinc(b * sin)) < -150
    assert error_db(h_plane, (beta + cos) / (1 + beta) * np.cos(np.pi * a * sin) / (1 - (2 * a * sin) ** 2)) < -150
    from scipy.special import j1

    x, beta = 0.7 * np.pi * sin[1:], np.sqrt(1 - (1.8411838 / (0.7 * np.pi)) ** 2)
    assert error_db(planes("circular-waveguide:0.7wl")[0][1:], (1 + beta * cos[1:]) / (1 + beta) * 2 * j1(x) / x) < -130
    with pytest.raises(SwepweError, match=r"cut off below 6\.557"):
        built_in_probe("wr90", 5e9)


def test_a_close_scan_keeps_evanescent_waves_up_to_the_bound():
    small = horn(C0, width=2, height=1.5, step=0.25)
    x, y = np.meshgrid(*[centred_axis(14, 0.1)] * 2)
    scan = Scan(x, y, near_field(small, np.stack([x, y, 0 * x + 0.25]))[0][:2], 0.25, antenna_size=2, frequency=C0)
    assert spectrum(scan).radius == pytest.approx(np.hypot(0.25, np.log(2) / (4 * np.pi)) / 0.25)
    field = aperture(spectrum(scan, noise_growth=30), 0.5, size=4, step=0.2)
    assert error_db(field.E, field_on_plane(small, field.x, field.y, 0.5).E) < -45
    assert (
        summarise(scan)["valid_angle_deg"] == far_field(spectrum(scan)).valid_angle == pytest.approx(87.614, abs=1e-3)
    )
    with pytest.warns(SwepweWarning, match="noise grows by 24 dB"):
        spectrum(scan, 2)


def test_positions_off_the_grid_are_used_where_they_are():
    x, y = np.meshgrid(*[centred_axis(30, 0.4)] * 2)
    places = np.stack([x, y, 0 * x + 3]) + np.random.default_rng(0).uniform(-0.05, 0.05, (3, *x.shape))
    signal = near_field(HORN, places)[0][:2]
    assert far_error(spectrum(Scan(*places[:2], signal, 3, z=places[2], frequency=C0))) < -45
    assert far_error(spectrum(Scan(x, y, signal, 3, frequency=C0))) > -30


@pytest.mark.parametrize("along", ["x", "y"])
def test_a_line_scan_of_line_sources(along):
    from scipy.special import hankel1

    places, weights = np.linspace(-1, 2, 13), np.hanning(15)[1:-1] * np.exp(1j * np.arange(13) / 3)

    def field(s, z):  # along the sources, which have a reflecting twin λ/4 behind to darken the horizon
        return sum(
            sign * hankel1(0, 2 * np.pi * np.hypot(s[:, None] - places, z + depth)) @ weights
            for depth, sign in ((0, 1), (0.25, -1))
        )

    s = centred_axis(60, 0.25)
    grid, signal = np.stack([s, 0 * s + 0.3])[:, None], np.stack([0 * s, field(s, 1)])[:, None]
    if along == "y":
        grid, signal = grid[::-1].transpose(0, 2, 1), signal[::-1].transpose(0, 2, 1)
    result = spectrum(Scan(*grid, signal, 1, "line", frequency=C0), noise_growth=20)
    other = "yx".index(along)
    near = aperture(result, 2, size=10, step=0.5)
    assert error_db(near.E[other].ravel(), field(getattr(near, along), 2)) < -55
    pattern = far_field(result, np.arange(-60, 61, 5))
    theta, r = np.radians(pattern.theta[:, 0]), 1e6
    truth = np.array(
        [field(r * np.sin(theta[i : i + 1]), r * np.cos(theta[i]))[0] for i in range(theta.size)]
    ) * np.sqrt(r)
    assert error_db(pattern.E[1, :, 0] * (1 if along == "x" else -1), truth) < -50
