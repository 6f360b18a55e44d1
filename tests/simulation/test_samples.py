"""Simulated readings at any places."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import swepwe
from swepwe import SwepweError, simulate
from swepwe.base.units import C0, Z0
from swepwe.model.dipoles import Dipoles
from swepwe.simulation.samples import readings
from swepwe.spherical.dipoles import dipole_modes
from tests.reference import endfire_probe, error_db, five_dipoles, probe_signal

SHELL = {"kind": "samples", "distance": [3, 5], "count": 60, "max_theta": 60, "tilt": 15}
CYLINDER = {"kind": "samples", "layout": "cylinder", "distance": 3, "size": 2, "phi_step": 45}


def simulated(output, **errors):
    return simulate({"frequency": C0, "antenna": {"model": "patch"}, "output": output, "errors": errors})[0]


def test_a_shell_keeps_to_its_limits():
    samples = simulated(SHELL)
    radii = np.linalg.norm(samples.positions, axis=1)
    tilts = np.degrees(np.arccos(-(samples.positions * samples.boresights).sum(axis=1) / radii))
    assert 3 <= radii.min() < radii.max() <= 5 and 0.5 <= (samples.positions[:, 2] / radii).min() < 0.6
    assert 12 < tilts.max() <= 15
    frames = np.stack([samples.polarisations[::2], samples.polarisations[1::2], samples.boresights[::2]], axis=1)
    np.testing.assert_allclose(frames @ frames.transpose(0, 2, 1), [np.eye(3)] * 60, atol=1e-12)
    assert np.array_equal(simulated(SHELL, seed=3).positions, samples.positions)


def test_a_probe_of_higher_orders_reads_as_the_closed_form():
    aside = Dipoles([[0.15, -0.1, 0]], [[0.3j, 0, 0.2]], [[0, 0.1 * Z0, 0]], frequency=C0)
    probe, poses = endfire_probe(2).joined(aside), simulated(SHELL)
    p, a = poses.polarisations, poses.boresights
    truth = probe_signal(five_dipoles(), probe, poses.positions.T, np.stack([p, np.cross(a, p), a], axis=2))
    assert error_db(readings(five_dipoles(), poses, dipole_modes(probe)), truth) < -55


@pytest.mark.parametrize("name", ["robot", "cylinder"])
def test_necs_currents_give_the_reference_samples_to_their_noise(real, name):
    table = np.loadtxt(real("nec/samples/patch.moments.csv.gz"), delimiter=",", skiprows=1)
    moments = table[:, 3::2] - 1j * table[:, 4::2]
    (samples,) = swepwe.load(real(f"nec/samples/patch.{name}.csv.gz"), frequency=C0)
    (probe,) = swepwe.load_q(real("nec/samples/probe.sph"))
    some = samples.only(np.arange(0, samples.values.size, 7))
    values = readings(Dipoles(table[:, :3], moments, 0 * moments, frequency=C0), some, replace(probe, frequency=C0))
    assert 20 * np.log10(np.std(values - some.values) / abs(samples.values).max()) < -58


def test_errors_follow_the_rows():
    clean = simulated(CYLINDER)
    ratio = simulated(CYLINDER, phase_drift=10, imbalance=2).values / (clean.values + 1e-300)
    strong = abs(clean.values) > 1e-9 * abs(clean.values).max()
    expected = np.outer(np.exp(-1j * np.radians(np.linspace(0, 10, 40))), [1, 2]).ravel()
    np.testing.assert_allclose(ratio[strong], expected[strong])
    noise = simulated(CYLINDER, noise=-40).values - clean.values
    assert np.std(noise) / abs(clean.values).max() == pytest.approx(0.01, rel=0.3)


def test_positions_from_a_table_or_from_samples(cli):
    Path("poses.csv").write_text("x,y,z,px,py,pz\n1,2,3,1,0,0\n0,0,4,1,1,0\n0,1,4,0,1,-1\n")
    Path("a.toml").write_text(
        f'frequency = {C0}\nantenna.model = "patch"\noutput = {{ kind = "samples", positions = "poses.csv" }}\n'
    )
    cli("simulate", "a.toml", "-o", "a.h5")
    (samples,) = swepwe.read("a.h5").sets
    assert samples.positions[:, 2].tolist() == [3, 4, 4] and samples.values.all()
    assert np.array_equal(simulated({"kind": "samples", "positions": samples}).values, samples.values)


@pytest.mark.parametrize(
    ("output", "message"),
    [
        (SHELL | {"distance": 0.1}, "must enclose the antenna"),
        (CYLINDER | {"distance": 0.1}, "must enclose the antenna"),
        (SHELL | {"count": 10**9}, "past the limit of 2,000,000"),
        (CYLINDER | {"phi_step": 1e-9}, "past the limit of 2,000,000"),
        (SHELL | {"tilt": 90}, "tilt under 90"),
    ],
)
def test_refusals(output, message):
    with pytest.raises(SwepweError, match=message):
        simulated(output)
