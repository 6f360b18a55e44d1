"""Power and directivity from less than a whole sphere: the right figure, or none and the reason."""

from dataclasses import replace

import numpy as np
import pytest

from swepwe import Pattern, SwepweWarning, compare, expand, export, far_field, load_pattern, simulate, write
from swepwe.base.units import C0, Z0
from swepwe.findings.directivity import directivity
from swepwe.findings.summary import summarise
from swepwe.simulation.antennas import horn
from swepwe.simulation.ranges import displaced
from swepwe.spherical.dipoles import dipole_far_field, dipole_modes
from swepwe.spherical.far_field import far_field_of_modes
from tests.reference import five_dipoles, one_dipole

DIPOLE_DBI, DIPOLE_WATTS = 10 * np.log10(1.5), np.pi * Z0 / 3  # of 1 A·m, at λ = 1 m
UPRIGHT = one_dipole((0, 0, 0.3), (0, 0, 1j))
MONOPOLE = one_dipole((0.1, -0.05, 0), (0, 0, 1j))
HORN = dipole_modes(horn(C0).moved(np.array([0.2, -0.1, 0.1])), 24)
ROUND = np.arange(0, 360, 6)


def sampled(antenna, theta, phi):
    theta, phi = np.meshgrid(np.asarray(theta, float), np.asarray(phi, float), indexing="ij")
    return Pattern(theta, phi, dipole_far_field(antenna, np.radians(theta), np.radians(phi)), frequency=C0)


def scattered(modes, low, high, count):
    rng = np.random.default_rng(1)
    theta, phi = np.degrees(np.arccos(rng.uniform(*np.cos(np.radians([high, low])), count))), rng.uniform(0, 360, count)
    return Pattern(theta, phi, far_field_of_modes(modes, theta, phi), frequency=C0)


def near_sphere(theta):
    output = {"kind": "pattern", "distance": 8, "step": 6}
    (whole,) = simulate({"frequency": C0, "antenna": {"model": "horn"}, "output": output})
    kept = whole.theta[:, 0] <= theta
    return whole, replace(whole, theta=whole.theta[kept], phi=whole.phi[kept], E=whole.E[:, kept])


def has_none(pattern, reason):
    facts = summarise(pattern)
    assert (facts["power_w"], facts["directivity_dbi"]) == (None, None)
    assert reason in facts["directivity_note"]


@pytest.mark.parametrize(
    "make",
    [
        lambda: sampled(one_dipole((0.1, 0.2, 0), (0, 1, 0)), range(0, 46, 5), range(0, 46, 5)),
        lambda: sampled(one_dipole((0.1, 0.2, 0), (0, 1, 0)), range(0, 91, 10), range(0, 360, 20)),
        lambda: sampled(UPRIGHT, range(60, 121, 5), ROUND),
        lambda: sampled(MONOPOLE, range(0, 91, 10), range(0, 91, 10)),
        lambda: far_field(HORN, range(0, 181, 6), range(0, 181, 6)),
        lambda: far_field(HORN, range(16), ROUND),
        lambda: far_field(HORN, range(36, 181, 6), ROUND),
        lambda: far_field(HORN, uv=np.linspace(-0.2, 0.2, 11)),
        lambda: scattered(dipole_modes(five_dipoles()), 0, 70, 300),
        lambda: near_sphere(18)[1],
    ],
    ids=["sector", "front", "band", "quadrant", "half a beam", "cap", "no beam", "u-v", "scattered", "near field"],
)
def test_none_where_the_edge_is_strong(make):
    has_none(make(), "still strong at its edge")


@pytest.mark.parametrize(
    "make",
    [
        lambda: far_field(HORN, range(0, 61, 3), ROUND),
        lambda: far_field(HORN, range(-90, 91, 5), range(0, 180, 6)),
        lambda: far_field(HORN, uv=np.linspace(-0.64, 0.64, 21)),
        lambda: scattered(HORN, 0, 80, 700),
    ],
    ids=["cap", "front", "u-v", "scattered"],
)
def test_a_beam_that_is_nearly_all_there_keeps_its_figures(make):
    found, right = directivity(make()), directivity(HORN)
    assert found.directivity == pytest.approx(right.directivity, abs=0.2)
    assert found.power == pytest.approx(right.power, rel=0.05)
    assert "only that is counted" in found.note


def test_part_of_a_near_field_sphere():
    whole, part = map(directivity, near_sphere(90))
    assert whole.note is None
    assert part.directivity == pytest.approx(whole.directivity, abs=0.1)


def test_a_sectors_edge_is_no_beam():
    facts = summarise(sampled(one_dipole((0.1, 0.2, 0), (0, 1, 0)), range(0, 46, 5), range(0, 46, 5)))
    assert facts["beamwidth_xz_deg"] is facts["beamwidth_yz_deg"] is facts["side_lobe_db"] is None


def test_a_hole_over_the_beam_and_coarse_steps():
    has_none(scattered(HORN, 25, 180, 1000), "hole")
    has_none(far_field(HORN, range(0, 181, 30), ROUND), "steps in θ")
    has_none(far_field(HORN, range(-90, 91), [0]), "few directions")


@pytest.mark.parametrize(("theta", "phi"), [(range(0, 91, 10), range(0, 360, 30)), (range(90, 181, 10), ROUND)])
def test_a_monopole_on_a_ground_plane(theta, phi):
    found = directivity(sampled(MONOPOLE, theta, phi))
    assert found[:2] == pytest.approx((DIPOLE_WATTS / 2, 10 * np.log10(3)), rel=1e-5)
    assert "ground plane" in found.note


def test_a_slanted_dipole_over_ground_with_zeros_under_it():
    both = one_dipole((0.2, 0.1, 0.3), (1, 0.4j, 0.7)).joined(one_dipole((0.2, 0.1, -0.3), (-1, -0.4j, 0.7)))
    pattern, right = sampled(both, range(0, 181, 10), range(0, 360, 15)), directivity(dipole_modes(both))
    found = directivity(replace(pattern, E=pattern.E * (pattern.theta <= 90)))
    assert found[:2] == pytest.approx((right.power / 2, right.directivity + 10 * np.log10(2)), rel=1e-5)
    free = sampled(one_dipole(), range(0, 181, 10), range(0, 360, 15))
    has_none(replace(free, E=free.E * (free.theta < 90)), "still strong at its edge")


@pytest.mark.parametrize(
    ("antenna", "theta", "phi"),
    [
        (UPRIGHT, range(0, 181, 10), (0, 90)),
        (UPRIGHT, range(-180, 181, 10), (0, 45, 90)),
        (one_dipole((0, 0, 0.3), (0.6, 0.48, 0.64)), range(-180, 181, 10), (0, 90)),
    ],
    ids=["m = 0 in half cuts", "m = 0", "m = 0 and 1"],
)
def test_cuts_with_the_order_zero(antenna, theta, phi):
    pattern = sampled(antenna, theta, phi)
    assert directivity(pattern)[:2] == pytest.approx((DIPOLE_WATTS, DIPOLE_DBI), rel=1e-6)
    assert compare(expand(pattern), dipole_modes(antenna)).error_db < -150


def test_cuts_of_a_monopole_with_noise():
    pattern = sampled(one_dipole(electric=(0, 0, 1)), range(0, 91, 5), (0, 90))
    noisy = replace(pattern, E=pattern.E * (1 + 0.02 * np.random.default_rng(0).normal(size=pattern.E.shape)))
    assert directivity(noisy).directivity == pytest.approx(10 * np.log10(3), abs=0.3)


@pytest.mark.filterwarnings("ignore:these cuts are those of no body")
def test_cuts_that_do_not_tell():
    has_none(displaced(sampled(UPRIGHT, range(0, 181, 5), (0, 90)), np.array([0.3, 0.1, 0])), "no body of revolution")
    has_none(far_field(HORN, range(-180, 181, 3), (0, 45, 90)), "no body of revolution")
    (fan,) = simulate({"frequency": C0, "antenna": {"model": "aperture", "width": 4, "height": 1, "step": 0.25}})
    has_none(far_field(fan, range(-180, 181, 3), (0, 90)), f"rectangular one, with about {directivity(fan)[1]:.0f}")


def test_what_is_made_from_a_pattern_inherits_its_figures(cli):
    sector = sampled(one_dipole(electric=(0, 1, 0)), range(0, 46, 5), range(0, 46, 5))
    sets = [sector, sampled(MONOPOLE, range(0, 91, 10), range(0, 360, 30)), sampled(UPRIGHT, range(0, 181, 15), ROUND)]
    write("a.h5", [replace(pattern, label=label) for pattern, label in zip(sets, "abc", strict=True)])
    cli("expand", "a.h5", "-o", "b.h5")
    cli("far-field", "b.h5", "--theta", "0:180:5", "--phi", "0:350:10", "-o", "c.h5")
    for name in "a.h5", "b.h5", "c.h5":
        found = [facts["directivity_dbi"] for facts in cli.json("info", name)["sets"]]
        assert found == [None, pytest.approx(10 * np.log10(3), abs=1e-3), pytest.approx(DIPOLE_DBI, abs=1e-3)]
    assert "no power or directivity: the pattern covers" in cli("info", "b.h5", "--set", 0).stdout
    cli("spectrum", "b.h5", "--set", 0, "--radius", 1, "-o", "d.h5")
    assert cli.json("info", "d.h5")["sets"][0]["forward_directivity_dbi"] is None


def test_a_spectrum_that_ends_inside_the_beam(cli):
    write("a.h5", HORN)
    for radius, wanted in (0.2, None), (0.9, pytest.approx(directivity(HORN).directivity, abs=0.1)):
        cli("spectrum", "a.h5", "--radius", radius, "-o", "b.h5")
        assert cli.json("info", "b.h5")["sets"][0]["forward_directivity_dbi"] == wanted


def test_the_directivity_in_an_exported_file(tmp_path):
    export(tmp_path / "a.ffe", [sampled(MONOPOLE, range(0, 91, 10), range(0, 360, 30))])
    assert np.loadtxt(tmp_path / "a.ffe")[:, -1].max() == pytest.approx(10 * np.log10(3), abs=1e-3)
    with pytest.warns(SwepweWarning, match="no power or directivity"):
        export(tmp_path / "b.ffe", [sampled(UPRIGHT, range(0, 46, 5), range(0, 46, 5))])


@pytest.mark.parametrize(
    ("name", "dbi"),
    [
        ("patterns/Dip45sector.ffe", None),
        ("patterns/asymmetric_grid_thetaphi.grd", 37.71),
        ("holography/dish_1776MHz.csv.gz", 52.8),
    ],
)
@pytest.mark.filterwarnings("ignore:.*has no cross")
def test_real_partial_patterns(real, name, dbi):
    assert directivity(load_pattern(real(name))[0]).directivity == (dbi and pytest.approx(dbi, abs=0.05))
