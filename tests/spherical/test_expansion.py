from dataclasses import replace

import numpy as np
import pytest

from swepwe import Pattern, SwepweError, SwepweWarning, built_in_probe, compare, expand, far_field, rotate, simulate
from swepwe.base.geometry import unit_vectors
from swepwe.base.units import C0
from swepwe.findings.summary import summarise
from swepwe.planewave.from_modes import spectrum_of_modes
from swepwe.simulation.antennas import horn
from swepwe.spherical.dipoles import dipole_far_field, dipole_modes
from tests.reference import endfire_probe, error_db, five_dipoles, one_dipole, probe_signal

HORN = horn(C0).moved(np.array([0.2, -0.1, 0.1]))


def grid(theta, phi):
    return np.meshgrid(np.asarray(theta, float), np.asarray(phi, float), indexing="ij")


def pattern_of(antenna, theta, phi):
    return Pattern(theta, phi, dipole_far_field(antenna, np.radians(theta), np.radians(phi)), frequency=C0)


def error_of(modes, antenna):
    return compare(modes, dipole_modes(antenna)).error_db


@pytest.mark.parametrize(
    ("theta", "phi"),
    [
        (np.arange(0, 181, 4), np.arange(0, 361, 4)),
        (np.arange(-180, 181, 4), np.arange(0, 180, 4)),
        (np.arange(-180, 181, 4), np.arange(-179, 180, 4)),
        (np.arange(0, 360, 4), np.arange(0, 181, 4)),
        (np.arange(2, 180, 4), np.arange(1.5, 360, 4)),
    ],
    ids=["repeated φ", "negative θ", "double cover", "θ to 360", "off the poles"],
)
def test_every_layout_of_a_whole_sphere(theta, phi):
    pattern = pattern_of(five_dipoles(), *grid(theta, phi))
    modes = expand(pattern)
    assert error_of(modes, five_dipoles()) < -230
    assert error_db(far_field(modes, like=pattern).E, pattern.E) < -230


@pytest.mark.parametrize(
    ("probe", "limit"), [(one_dipole(), -150), (endfire_probe(), -100)], ids=["dipole", "directive"]
)
def test_a_near_field_sphere_through_a_probe(probe, limit):
    theta, phi = grid(np.arange(0, 181, 4.5), np.arange(0, 360, 4.5))
    radial, polar, azimuthal = (
        v.reshape(3, -1) for v in unit_vectors(np.sin(np.radians(theta)), np.cos(np.radians(theta)), np.radians(phi))
    )
    frames = [np.stack([polar, -azimuthal, -radial]), np.stack([azimuthal, polar, -radial])]
    signal = np.reshape([probe_signal(HORN, probe, 10.1 * radial, frame.T) for frame in frames], (2, *theta.shape))
    pattern = Pattern(theta, phi, signal * 10.1 * np.exp(-20.2j * np.pi), 10.1, frequency=C0)
    assert error_of(expand(pattern, probe=dipole_modes(probe)), HORN) < limit
    assert (error_of(expand(pattern), HORN) > -50) == (len(probe.positions) > 1)


def test_a_simulated_probe_is_corrected_and_hankel_functions_do_not_overflow():
    antenna = {"model": "dipoles", "dipole": [{"position": [0.02, 0.03, 0], "electric": [1, 0, "1@40"]}]}
    config = {"frequency": C0, "antenna": antenna}
    (pattern,) = simulate(config | {"output": {"kind": "pattern", "distance": 0.5, "step": 0.5, "probe": "huygens"}})
    modes = expand(pattern, probe=built_in_probe("huygens", C0))
    assert modes.n_max == 359
    assert compare(modes, simulate(config)[0]).error_db < -200


def test_scattered_and_gappy_samples():
    rng = np.random.default_rng(0)
    scattered = pattern_of(five_dipoles(), np.degrees(np.arccos(rng.uniform(-1, 1, 6000))), rng.uniform(0, 360, 6000))
    theta, phi = grid(np.arange(0, 181, 3), np.arange(0, 360, 3))
    kept = rng.random(theta.shape) > 0.1
    for pattern in scattered, pattern_of(five_dipoles(), theta[kept], phi[kept]):
        assert error_of(expand(pattern), five_dipoles()) < -120


@pytest.mark.parametrize(("theta", "phi"), [(range(0, 181, 3), (0, 45, 90)), (range(-180, 181, 3), (0, 90))])
def test_cuts_of_a_body_of_revolution(theta, phi):
    antenna = endfire_probe().joined(one_dipole((0, 0, 0.7), (0.3j, 1, 0)))
    assert error_of(expand(pattern_of(antenna, *grid(theta, phi))), antenna) < -230


@pytest.mark.parametrize("layout", ["grid", "uv"])
def test_a_partial_sphere_is_filled_with_zeros(layout):
    modes = dipole_modes(HORN)
    pattern = (
        far_field(modes, np.arange(0, 81, 2), np.arange(0, 360, 2))
        if layout == "grid"
        else far_field(modes, uv=np.linspace(-1, 1, 61))
    )
    errors = []
    for taper in 0, 20:
        with pytest.warns(SwepweWarning, match=r"covers [45]\d.* % of the sphere"):
            fitted = expand(pattern, taper=taper)
        beam = np.arange(40), [0, 30, 90]
        errors.append(error_db(far_field(fitted, *beam).E, far_field(modes, *beam).E))
        assert abs(far_field(fitted, [120, 150], [0, 90]).E).max() < 0.01 * abs(pattern.E).max()
    assert errors[1] < errors[0] - 10 < -45


def test_coarse_sampling_warns():
    with pytest.warns(SwepweWarning, match="θ .* aliased"):
        expand(pattern_of(five_dipoles(), *grid(range(0, 181, 15), range(0, 360, 5))))
    with pytest.warns(SwepweWarning, match="φ .* aliased"):
        expand(pattern_of(five_dipoles(), *grid(range(0, 181, 5), range(0, 360, 20))))


def test_refusals():
    pattern = pattern_of(one_dipole(), *grid(range(0, 181, 10), range(0, 360, 10)))
    with pytest.raises(SwepweError, match="supports N up to 17"):
        expand(pattern, 30)
    with pytest.raises(SwepweError, match="one cut is too little"):
        expand(pattern_of(one_dipole(), *grid(range(-90, 91), [0])))
    with pytest.raises(SwepweError, match="polarised along x"):
        expand(replace(pattern, distance=3), probe=rotate(built_in_probe("dipole", C0), about="z", angle=90))


def test_the_far_field_of_a_spectrum():
    pattern = far_field(spectrum_of_modes(dipole_modes(five_dipoles())), np.arange(-90, 91, 7.5), [0, 33, 200])
    assert error_db(pattern.E, pattern_of(five_dipoles(), pattern.theta, pattern.phi).E) < -200


def test_beam_figures_of_a_uniform_aperture():
    (modes,) = simulate({"frequency": C0, "antenna": {"model": "aperture", "width": 10, "height": 5, "step": 0.25}})
    for data in modes, far_field(modes, np.arange(0, 61), np.arange(0, 360, 2)):
        figures = summarise(data)
        assert figures["beamwidth_xz_deg"] == pytest.approx(np.degrees(0.886 / 10), rel=0.01)
        assert figures["beamwidth_yz_deg"] == pytest.approx(np.degrees(0.886 / 5), rel=0.01)
        assert figures["side_lobe_db"] == pytest.approx(-13.3, abs=0.1)
        assert figures["directivity_dbi"] == pytest.approx(10 * np.log10(4 * np.pi * 50), abs=0.3)


def test_cross_polar_level_and_hand():
    def figures(ey):
        return summarise(dipole_modes(one_dipole(electric=(1, ey, 0), magnetic=376.730313412 * np.array([-ey, 1, 0]))))

    assert figures(0.01)["cross_polar_db"] == pytest.approx(-40, abs=0.01)
    assert figures(1j)["polarisation"] == "right-hand circular"  # x cos ωt + y sin ωt
