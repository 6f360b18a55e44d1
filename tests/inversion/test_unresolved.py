from functools import cache

import numpy as np
import pytest

from swepwe import aperture, spectrum
from swepwe.base.units import C0, power_of
from swepwe.inversion.transformed.unresolved import unresolved_variance
from swepwe.simulation.antennas import horn
from swepwe.simulation.fields import field_on_plane
from swepwe.spherical.dipoles import dipole_modes
from tests.reference import five_dipoles

ANTENNAS = {"dipoles": five_dipoles(), "horn": horn(C0, step=0.25).moved(np.array([0.3, -0.2, 0]))}


@cache
def disc_of(name, radius):
    return spectrum(dipole_modes(ANTENNAS[name]), radius)


def variances(name, radius, gap, size):
    disc = disc_of(name, radius)
    field = aperture(disc, gap, size=size, step=0.125)
    truth = field_on_plane(ANTENNAS[name], field.x, field.y, gap)
    return unresolved_variance(disc, gap, field.x, field.y, field.E), power_of(field.E - truth.E, axis=0)


@pytest.mark.parametrize("name", ANTENNAS)
@pytest.mark.parametrize(("radius", "gap"), [(1, 0.25), (1, 1), (0.8, 0.25), (0.8, 2), (1.1, 0.5)])
def test_the_expected_error_is_near_the_true_one(name, radius, gap):
    expected, true = variances(name, radius, gap, 8)
    # A rim inside the visible region may lie on a side lobe, which hides how the beam falls.
    assert -6 < 10 * np.log10(expected.sum() / true.sum()) < (6 if radius >= 1 else 9)


def test_the_map_is_high_where_the_error_is():
    expected, true = variances("dipoles", 1, 0.25, 8)
    assert np.corrcoef(expected.ravel(), true.ravel())[0, 1] > 0.6


def test_a_grid_that_shows_a_part_does_not_get_the_whole_error():
    whole, part = (variances("horn", 1, 0.25, size)[0] for size in (8, 1))
    assert abs(10 * np.log10(part.mean() / whole[28:37, 28:37].mean())) < 4
