import numpy as np
import pytest

from swepwe import SwepweWarning, built_in_probe, far_field
from swepwe.base.units import C0
from swepwe.scanning.probes import parse_probe_name
from swepwe.spherical.transmission import higher_order_share

# Simulated by openEMS 0.0.35: a plain guide 22.86 mm wide, in cells of 0.64 or 0.8 mm. A row has its frequency in GHz,
# and dB at 30°, 45° and 60° in the E-plane and then in the H-plane. Other guides are scaled to that width.
SIMULATED = {
    "WR90": [  # walls of 1.27 mm
        (8.2, -0.81, -1.80, -2.84, -2.35, -5.04, -9.16),
        (10.0, -1.06, -2.32, -3.54, -2.80, -6.17, -10.72),
        (12.4, -1.28, -2.77, -4.69, -3.23, -6.99, -11.72),
    ],
    "WR650": [  # b = a/2, as in most guides; walls of 0.64 mm
        (8.2, -0.80, -1.88, -3.01, -2.27, -4.83, -8.69),
        (10.0, -1.14, -2.49, -3.77, -2.74, -5.97, -10.42),
        (12.4, -1.45, -3.14, -5.18, -3.23, -7.17, -11.55),
    ],
    "WR42": [  # the flattest; walls of 2.18 mm, thicker than any on which Γ was set
        (8.2, -0.84, -1.86, -2.97, -2.46, -5.29, -9.55),
        (10.0, -1.10, -2.40, -3.69, -2.87, -6.24, -10.71),
        (12.4, -1.55, -3.12, -4.80, -3.44, -7.32, -11.55),
    ],
    "WR284": [  # walls of 0.64 mm; Γ was not set on this either
        (8.2, -0.75, -1.77, -2.85, -2.29, -4.87, -8.74),
        (10.0, -1.07, -2.34, -3.54, -2.76, -6.03, -10.56),
        (12.4, -1.65, -3.00, -4.71, -3.61, -7.38, -11.73),
    ],
}


def planes(name, frequency):
    field = far_field(built_in_probe(name, frequency), [0, 30, 45, 60], [0, 90]).E
    return np.append(field[0, 1:, 0], -field[1, 1:, 1]) / field[0, 0, 0]


@pytest.mark.parametrize("name", SIMULATED)
def test_both_planes_follow_openems_across_the_band(name):
    width = parse_probe_name(name)[1][0].value
    for gigahertz, *levels in SIMULATED[name]:
        assert 20 * np.log10(abs(planes(name, gigahertz * 1e9 * 22.86e-3 / width))) == pytest.approx(levels, abs=0.9)


def test_the_phase_follows_openems():
    assert -np.angle(planes("WR90", 10e9)[-1], deg=True) == pytest.approx(7, abs=3)  # H-plane, 60°, in exp(+jωt)


def test_it_is_of_first_order_with_the_plain_modes_field_on_its_axis():
    probe, a, b, k = built_in_probe("WR90", 10e9), 22.86e-3, 10.16e-3, 2 * np.pi * 10e9 / C0
    on_axis = -1j * k / (4 * np.pi) * (1 + np.sqrt(1 - (np.pi / (k * a)) ** 2)) * 2 * a * b / np.pi
    assert far_field(probe, [0], [0]).E.ravel() == pytest.approx([on_axis, 0], abs=1e-12)
    assert higher_order_share(probe) < 1e-12
    assert probe.n_power[-1] < 1e-25 * probe.power


def test_far_outside_the_band():
    with pytest.warns(SwepweWarning, match="outside the band of WR90"):
        built_in_probe("wr90", 20e9)
