"""Broad and deep dents, and the rim beside a bright feed. The dishes are small, to be quick."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import swepwe
from swepwe.base.messages import SwepweError, SwepweWarning
from swepwe.findings.reflector.dents import surface_figures
from swepwe.simulation.errors import noisy_modes
from swepwe.simulation.reflector import Bump, Disc, Obstacles, Paraboloid, reflector
from swepwe.spherical.dipoles import degree_for, dipole_modes

FREQUENCY, WAVELENGTH = 10e9, 0.03
CENTRED, OFFSET = Paraboloid(0.4, 0.25, -0.2), Paraboloid(0.4, 0.25, 0.05)


def modes_of(antenna):
    return noisy_modes(dipole_modes(antenna, degree_for(antenna.k * antenna.reach, 3)), -50, np.random.default_rng(0))


@cache
def measured(dish, frequency=FREQUENCY, **options):
    return swepwe.spectrum(modes_of(reflector(frequency, dish, **options)), "visible", extent=1, points=3)


def mapped(source, dish, **options):
    return swepwe.surface(source, dish.focal_length, vertex=-dish.rim_centre, **options)


def dent(x, y, wavelengths, share):
    return Bump(x, y, wavelengths * WAVELENGTH, share * 0.4 / 2.355)


@pytest.mark.parametrize(
    ("dish", "bump"),
    [
        (CENTRED, dent(0.06, 0.03, 0.08, 0.16)),
        (CENTRED, dent(0.02, -0.03, -0.4, 1 / 3)),
        (CENTRED, dent(-0.07, 0.05, 0.02, 1 / 3)),
        (OFFSET, dent(0.05, -0.07, 0.4, 1 / 3)),
        (OFFSET, dent(-0.08, 0.04, -0.4, 0.17)),
    ],
)
def test_a_broad_or_deep_dent_is_one_dent_and_no_blockage(dish, bump):
    for reference in None, measured(dish):
        figures = surface_figures(mapped(measured(dish, bumps=(bump,)), dish, reference=reference))
        (found,) = figures["dents"]
        assert found["height"] == pytest.approx(bump.height, rel=0.2)
        assert np.hypot(found["x"] - bump.x, found["y"] - bump.y) < WAVELENGTH / 2
        assert figures["blockage"] == []


def test_a_dent_across_a_strut_is_one_dent():
    bump = dent(0.07, 0.04, 0.2, 0.3)
    figures = surface_figures(
        mapped(measured(CENTRED, 12e9, bumps=(bump,), obstacles=Obstacles(-18, 0.04, 4, 0.01)), CENTRED)
    )
    assert [found["height"] for found in figures["dents"]] == pytest.approx([bump.height], rel=0.2)
    assert figures["blockage"]


def test_diagnose_measures_a_deep_dent():
    bump = dent(0.06, 0.03, 0.4, 0.27)
    modes = modes_of(reflector(7e9, CENTRED, bumps=[bump], frame="vertex"))
    told = swepwe.diagnose(modes, focal_length=0.25)
    assert [finding.kind for finding in told.findings] == ["dent"]
    assert surface_figures(told.sets[0].surface)["dents"][0]["height"] == pytest.approx(bump.height, rel=0.2)


@pytest.mark.parametrize("wavelengths", [0.3, -0.4])
def test_a_step_that_cannot_be_unwrapped_is_doubted(wavelengths):
    with pytest.warns(SwepweWarning, match="dent 1 has a wall that is too steep.*15 mm"):
        mapped(measured(CENTRED, discs=(Disc(0.07, -0.05, wavelengths * WAVELENGTH, 0.1),)), CENTRED)


def test_an_error_all_over_the_dish_is_not_taken_for_broad_dents():
    antenna = reflector(FREQUENCY, CENTRED)
    x, y, _ = antenna.positions.T / 0.2
    trefoil = np.exp(0.4j * ((x + 1j * y) ** 3).real)
    spectrum = modes_of(replace(antenna, electric=antenna.electric * trefoil[:, None]))
    ideal, true = (surface_figures(mapped(spectrum, CENTRED, reference=good)) for good in (None, measured(CENTRED)))
    assert ideal["rms_height"] == pytest.approx(true["rms_height"], rel=0.15)


@pytest.mark.parametrize(
    ("frequency", "dish", "taper", "back_lobe"),
    [
        (6e9, Paraboloid(0.4, 0.16, 0.02), -10, -3),
        (8e9, Paraboloid(0.4, 0.3, 0.05), -10, -10),
        (8e9, Paraboloid(0.4, 0.24, 0.05), -20, -25),
    ],
)
def test_the_map_ends_at_the_rim_beside_a_feed_and_its_arm(frequency, dish, taper, back_lobe):
    found = mapped(measured(dish, frequency, taper=taper, obstacles=Obstacles(back_lobe, 0.05, 1, 0.02, 0.03)), dish)
    radius = np.hypot(found.x, found.y[:, None])
    assert (radius[found.weight > 0].max(), radius[found.weight == 0].min()) == pytest.approx((0.2, 0.2), rel=0.1)
    assert surface_figures(found)["dents"] == []


def test_a_centred_dish_has_no_arm():
    with pytest.raises(SwepweError, match="for an offset dish"):
        reflector(FREQUENCY, CENTRED, obstacles=Obstacles(arm=0.02))


def test_the_main_beam_of_a_coarse_map_is_not_taken_for_the_feed():
    dish = Paraboloid(0.4, 4, -0.2)
    beam_map = swepwe.far_field(modes_of(reflector(FREQUENCY, dish)), uv=np.linspace(-0.24, 0.24, 41))
    assert mapped(beam_map, dish).rim_width == pytest.approx(0.4, rel=0.05)
