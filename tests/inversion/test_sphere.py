"""Source reconstruction from modes and patterns, against closed forms and NEC's near field."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import jv

import swepwe
from swepwe.base.units import C0
from swepwe.inversion.sphere.harmonics import bessel_table, from_blocks, to_blocks
from swepwe.simulation.antennas import horn
from swepwe.simulation.errors import noisy_modes, noisy_samples
from swepwe.simulation.fields import field_on_plane
from swepwe.spherical.dipoles import dipole_modes
from swepwe.spherical.transmission import apparent_modes
from tests.reference import endfire_probe, error_db, five_dipoles
from validation.cases.range_errors import outcome
from validation.full_wave import reference_antenna

SHIFT = np.array([0.8, -0.5, 1.5])
ANTENNA = five_dipoles().moved(SHIFT)
MODES = dipole_modes(ANTENNA, 44)
AXIS = np.linspace(-3, 3, 49)


def pattern_of(modes=MODES, last=180):
    pattern = swepwe.far_field(modes, np.arange(0, last + 1, 3), np.arange(0, 360, 3))
    return replace(pattern, E=noisy_samples(pattern.E, -65, np.random.default_rng(1)))


def errors_at(source, gap, **options):
    """The true error in dB, and how much more the error map claims."""
    field = swepwe.aperture(source, SHIFT[2] + gap, size=6, step=0.125, centre=tuple(SHIFT[:2]), **options)
    truth = field_on_plane(ANTENNA, SHIFT[0] + AXIS, SHIFT[1] + AXIS, SHIFT[2] + gap)
    assert error_db(field.H, truth.H) < error_db(field.E, truth.E) + 4
    return error_db(field.E, truth.E), 20 * np.log10(np.linalg.norm(field.error) / np.linalg.norm(field.E - truth.E))


def test_bessel_functions():
    x = np.array([0, 0.3, 17.2, 140])
    np.testing.assert_allclose(bessel_table(60, x), jv(np.arange(61)[:, None], x), atol=1e-12)


def test_blocks_give_the_field_back():
    field = swepwe.far_field(MODES, [20, 100], np.arange(0, 360, 4)).E
    assert error_db(from_blocks(to_blocks(field, 44), 90), field) < -200


@pytest.mark.parametrize("last", [180, 120])
def test_a_pattern_gives_the_invisible_region(last):
    """The visible region alone gives -5 dB."""
    error, excess = errors_at(pattern_of(last=last), 0.25)
    assert error < -16
    assert abs(excess) < 6


@pytest.mark.parametrize("last", [180, 126])
def test_a_near_field_with_a_probe(last):
    probe = dipole_modes(endfire_probe())
    signal = pattern_of(replace(MODES, q=apparent_modes(MODES.q, probe, 12)), last)
    near = replace(signal, distance=12.0)
    corrected, uncorrected = errors_at(near, 0.5, probe=probe)[0], errors_at(near, 0.5)[0]
    assert corrected < min(-24, uncorrected - 2 * (last == 180))  # on a cap, the missing part rules the error


def test_zeros_behind_a_cap_are_not_taken_for_data(caplog):
    with pytest.warns(swepwe.SwepweWarning, match="taken as zero|aliased"):
        modes = swepwe.expand(pattern_of(last=120))
    caplog.set_level("INFO")
    assert errors_at(modes, 0.25)[0] < -15
    assert "the field stops at θ = 12" in caplog.text


def test_a_narrow_beam_is_not_taken_for_a_cap(caplog):
    caplog.set_level("INFO")
    assert swepwe.locate(dipole_modes(horn(C0))).front == pytest.approx(0, abs=0.25)
    assert "stops" not in caplog.text


def test_a_narrow_cap_is_not_extrapolated():
    error, excess = errors_at(pattern_of(last=24), 0.25)
    assert error < 0.5
    assert excess > -8


def test_a_sector_draws_a_warning():
    with pytest.warns(swepwe.SwepweWarning, match="only a sector"):
        swepwe.locate(swepwe.far_field(MODES, np.arange(0, 181, 4), np.arange(0, 120, 4)))


def test_the_antenna_is_found():
    place = swepwe.locate(pattern_of())
    assert (place.front, place.back) == pytest.approx((1.5, 1.0), abs=0.25)
    assert np.linalg.norm(ANTENNA.positions[:, :2] - place.centre[:2], axis=1).max() == pytest.approx(
        place.radius, abs=0.3
    )


def test_a_plane_behind_the_sources_gets_the_visible_region(caplog):
    caplog.set_level("INFO")
    grid = {"size": 6, "step": 0.25, "centre": (1, 0)}
    field = swepwe.aperture(MODES, 0.8, **grid)
    assert "only the visible region" in caplog.text
    assert error_db(field.E, swepwe.aperture(swepwe.spectrum(MODES, "visible"), 0.8, **grid).E) < -40


def test_a_large_antenna_takes_the_series_about_its_centre():
    antenna = horn(C0, width=17, height=14, step=0.45).moved(np.array([3.0, -2.0, 4.0]))
    modes = noisy_modes(dipole_modes(antenna, 125), -60, np.random.default_rng(0))
    field = swepwe.aperture(modes, 5.0, size=20, step=1.0, centre=(3, -2))
    truth = field_on_plane(antenna, field.x, field.y, 5.0).E
    visible = swepwe.aperture(swepwe.spectrum(modes, "visible"), 5.0, size=20, step=1.0, centre=(3, -2))
    assert error_db(field.E, truth) < min(-25, error_db(visible.E, truth) + 0.5)
    assert np.linalg.norm(field.error) > 0.4 * np.linalg.norm(field.E - truth)
    assert swepwe.locate(modes).front == pytest.approx(4, abs=0.4)


@pytest.mark.parametrize(
    ("name", "kind"), [("patch", "cut+5"), ("handset", "cap+cut"), ("six", "mast"), ("horn", "all"), ("horn", "noise")]
)
def test_full_wave_cases(real, name, kind):
    case = outcome(name, reference_antenna(real(""), name).lifted(2.5), kind)
    assert (case.thesis < case.visible + 1).all()
    assert case.direct[0] < case.visible[0] - 8
    assert (case.direct[1:] < case.thesis[1:] + 3).all()
    assert -6 < (case.claimed - case.direct)[0] < 6
    assert (case.front_miss or 0) < 0.25
