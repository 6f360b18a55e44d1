"""The weights are a measurement: they are right however the array is driven, and whatever its table says."""

import csv
from pathlib import Path

import numpy as np
import pytest

from swepwe import SwepweWarning, built_in_probe, excitations, find_faults, simulate
from swepwe.base.messages import quietly
from swepwe.base.units import C0, Z0
from swepwe.formats.elements import grid_elements
from tests.reference import error_db

PLACES = grid_elements(5, 4, 0.7, 0.6).positions
X, Y, _ = PLACES.T
DEAD = 7
ELEMENT = built_in_probe("huygens", C0)
UNIFORM = np.ones(X.size, complex)
TAPER = np.cos(0.9 * X) * np.cos(1.2 * Y) * UNIFORM
RANDOM = np.random.default_rng(0).uniform(0.2, 1, X.size) * np.exp(2j * np.pi * np.random.default_rng(1).random(X.size))
STEERED = """frequency = "10GHz"
errors = { noise = "-60dB" }
[antenna]
model = "array"
count = [5, 4]
spacing = "0.7wl"
steering = 10
fault = [{ element = [2, 1], weight = 0 }]
"""


def steering(theta, phi):
    theta, phi = np.radians([theta, phi])
    return np.exp(2j * np.pi * np.sin(theta) * (X * np.cos(phi) + Y * np.sin(phi)))


def measured(drives, **output):
    """Huygens sources of which one is dead, and their weights in exp(-iωt)."""
    weights = drives * (np.arange(X.size) != DEAD)
    dipoles = [
        {"position": place, "electric": [f"{size}@{angle}", 0, 0], "magnetic": [0, f"{Z0 * size}@{angle}", 0]}
        for place, size, angle in zip(PLACES.tolist(), abs(weights), -np.angle(weights, deg=True), strict=True)
    ]
    antenna = {"model": "dipoles", "dipole": dipoles}
    return simulate({"frequency": C0, "antenna": antenna, "output": output, "errors": {"noise": -50}})[0], weights


def error_without_gain(found, truth):
    return error_db(found * np.vdot(found, truth) / np.vdot(found, found), truth)


@pytest.mark.parametrize(
    ("drives", "table", "output"),
    [
        (TAPER, UNIFORM, {}),
        (np.sign(Y) * UNIFORM, UNIFORM, {}),
        (RANDOM, UNIFORM, {"kind": "pattern", "step": 4}),
        (UNIFORM, TAPER * steering(20, 0), {}),
        (steering(3, 60), RANDOM, {"kind": "scan", "distance": 2, "size": 8}),
    ],
)
def test_weights_and_drives_do_not_depend_on_the_table(drives, table, output):
    data, truth = measured(drives, **output)
    found = excitations(data, PLACES, ELEMENT, nominal=table)
    with pytest.warns(SwepweWarning, match="steered or tapered"):
        faults = find_faults(found, table)
    assert error_without_gain(faults.weights, truth) < -42
    assert error_without_gain(faults.drives, truth) < -42
    assert error_without_gain(faults.weights, found.weights) < -200
    assert set(faults.faulty) <= {DEAD}
    assert faults.coupling_db is None
    assert np.median(faults.spread) < 0.02


@pytest.mark.parametrize(("theta", "phi"), [(1, 0), (4, 120), (35, -70)])
def test_an_unstated_steering_is_named_and_hides_no_dead_element(theta, phi):
    data, truth = measured(steering(theta, phi))
    with pytest.warns(SwepweWarning, match=f"θ = {theta}.0°, φ = {phi}°"):
        faults = find_faults(excitations(data, PLACES, ELEMENT))
    assert error_without_gain(faults.weights, truth) < -42
    assert faults.status == tuple("dead" if index == DEAD else "ok" for index in range(X.size))


def test_a_reference_does_not_change_the_weights():
    good = excitations(measured(UNIFORM)[0], PLACES, ELEMENT)
    data, truth = measured(steering(5, 0) * TAPER)
    with quietly():
        faults = find_faults(excitations(data, PLACES, ELEMENT, reference=good), reference=good)
    assert error_without_gain(faults.weights, truth) < -42


def test_the_command_needs_no_element_for_a_steered_array(cli):
    Path("steered.toml").write_text(STEERED)
    cli("simulate", "steered.toml", "-o", "unit.h5")
    result = cli("excitations", "unit.h5", "--elements", "grid:5,4,0.7wl")
    rows = list(csv.DictReader(result.stdout.splitlines()))
    found = np.array(
        [10 ** (float(r["amplitude_db"]) / 20) * np.exp(-1j * np.radians(float(r["phase_deg"]))) for r in rows]
    )
    assert error_without_gain(found, steering(10, 0) * (np.arange(X.size) != DEAD)) < -42
    assert [(index, row["status"]) for index, row in enumerate(rows) if row["status"] != "ok"] == [(DEAD, "dead")]
    assert "steered to θ = 10.0°" in result.stderr
