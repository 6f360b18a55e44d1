import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from swepwe import SwepweError, SwepweWarning, built_in_probe, excitations, find_faults, simulate
from swepwe.base.pose import Pose
from swepwe.findings.arrays.excitations import Excitations
from swepwe.findings.arrays.observation import of_view
from swepwe.findings.arrays.response import ArrayModel, Response
from swepwe.formats.elements import grid_elements
from swepwe.inversion.view import View
from swepwe.model.dipoles import Dipoles
from swepwe.spherical.dipoles import dipole_modes
from swepwe.spherical.interpolation import interpolant
from tests.reference import error_db
from validation.cases.coupled_arrays import judge, mounted_family, reference_family, tile_family

ELEMENT = built_in_probe("dipole", 299_792_458)
PLACES = np.array([[0.1, 0.2, 0], [0.8, -0.3, 0.1], [-0.7, 0.5, -0.2], [-0.4, -0.6, 0]])
WEIGHTS = np.array([1, 0.5j, -0.8, 2 * np.exp(-0.25j * np.pi)])
SCAN = {"kind": "scan", "distance": 2, "size": 5}


def measured(output, **errors):
    moments = ["1", "0.5@-90", "-0.8", "2@45"]
    dipoles = [{"position": p, "electric": [m, 0, 0]} for p, m in zip(PLACES.tolist(), moments, strict=True)]
    antenna = {"model": "dipoles", "dipole": dipoles}
    return simulate({"frequency": 299_792_458, "antenna": antenna, "output": output, "errors": errors})[0]


@pytest.mark.parametrize("output", [{"n": 5, "m": 3}, SCAN, SCAN | {"probe": "huygens"}])
def test_weights_are_exact_from_cut_modes_and_small_scans(output):
    probe = built_in_probe(output["probe"], ELEMENT.frequency) if "probe" in output else None
    weights = excitations(measured(output), PLACES, ELEMENT, probe=probe).weights
    assert weights / weights[0] == pytest.approx(WEIGHTS, abs=1e-5)


def test_a_missing_polarisation_is_left_out():
    scan = measured(SCAN)
    assert excitations(replace(scan, E=scan.E * [[[1]], [[0]]]), PLACES, ELEMENT).residual_db < -90


def test_uncertainties_match_the_scatter():
    exact = excitations(measured({"n": 9}), PLACES, ELEMENT).weights
    fits = [excitations(measured({"n": 9}, noise=-40, seed=seed), PLACES, ELEMENT) for seed in range(25)]
    assert np.mean([abs((fit.weights - exact) / fit.uncertainties) ** 2 for fit in fits]) == pytest.approx(1, abs=0.3)


def test_doubtful_fits_warn_and_bad_calls_fail():
    modes = measured({"n": 12})
    with pytest.warns(SwepweWarning, match="2 of 5 elements cannot be told apart"):
        excitations(modes, np.vstack([PLACES, PLACES[0] + 0.002]), ELEMENT)
    with pytest.warns(SwepweWarning, match="explain the data only"):
        excitations(modes, -PLACES, ELEMENT)
    with pytest.raises(SwepweError, match="modes hold no probe"):
        excitations(modes, PLACES, ELEMENT, probe=ELEMENT)


def test_faults_pass_both_threshold_and_noise_whatever_the_gain():
    weights = -3 * np.array([1, 1, 1, 1, 1, 0, 0.7, 1.5j, 0.7, 1])
    found = Excitations(np.zeros((10, 3)), weights, np.array([0.01] * 8 + [0.5, 3]), -40)
    assert find_faults(found).status[4:] == ("ok", "dead", "weak", "strong+mis-phased", "ok", "unchecked")
    assert find_faults(found, reference=found).faulty == []


def test_the_command_takes_nominal_weights_and_a_reference(cli):
    cli("simulate", "configs/array.toml", "-o", "unit.h5")
    lines = Path("configs/array-elements.csv").read_text().splitlines()
    nominal = {0: ",Amplitude (dB),phase_deg", 10: ",0,30", 31: ",-3,0"}
    Path("nominal.csv").write_text("\n".join(line + nominal.get(i, ",0,0") for i, line in enumerate(lines)))
    result = cli("excitations", "unit.h5", "--elements", "nominal.csv", "--plot", "map.png")
    rows = list(csv.DictReader(result.stdout.splitlines()))
    assert [i for i, row in enumerate(rows) if row["status"] != "ok"] == [42]
    assert float(rows[9]["phase_deg"]) == pytest.approx(30, abs=0.1)
    assert "element 43 at" in result.stderr
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")
    result = cli("excitations", "unit.h5", "--elements", "configs/array-elements.csv", "--reference", "unit.h5")
    assert "0 of 64 elements are faulty, and 1 could not" in result.stderr
    Path("twice.csv").write_text("x,y\n0,0\n0,0\n")
    assert "stands twice" in cli.fails("excitations", "unit.h5", "--elements", "twice.csv")


def test_the_element_is_learned_for_any_polarisation_and_pose():
    places = grid_elements(4, 3, 0.7, 0.6).positions
    turns = 90.0 * (np.arange(12) % 4)
    weights = np.exp(1j * np.radians(turns)) * np.where(np.arange(12) == 5, 0.6, 1)
    c, s = np.cos(np.radians(turns)), np.sin(np.radians(turns))
    moments = np.column_stack([c - 0.4j * s, s + 0.4j * c, 0.2 + 0 * c]) * weights[:, None]
    pose = Pose.of(np.radians([2, -1, 1.5]), np.array([0.2, -0.1, 0.3]))
    modes = dipole_modes(
        Dipoles(pose.place(places), moments @ pose.rotation.T, 0 * moments, frequency=ELEMENT.frequency)
    )
    found = excitations(modes, places, nominal=np.exp(1j * np.radians(turns)), turns=turns)
    assert found.weights / found.weights[0] == pytest.approx(weights, abs=5e-3)
    assert found.pose.turn == pytest.approx(pose.turn, abs=2e-3)
    assert found.pose.shift == pytest.approx(pose.shift, abs=0.02)
    assert find_faults(found, np.exp(1j * np.radians(turns))).status == ("ok",) * 5 + ("weak",) + ("ok",) * 6


def test_a_large_arrays_gram_matrix_equals_the_plain_one(monkeypatch):
    places = grid_elements(3, 2, 0.7, 0.6).positions
    model = ArrayModel(places, np.arange(6) % 2 * 0.7, [ELEMENT], Pose.of(np.array([0.1, 0.2, 0]), np.ones(3)))
    seen = of_view(View(interpolant(measured({"n": 12}))))
    plain = Response(seen, model)
    monkeypatch.setattr("swepwe.findings.arrays.response._MOST_PHASES", 0)
    fast, weights = Response(seen, model), np.arange(6) * (1 + 2j)
    assert error_db(fast.gram, plain.gram) < -150
    assert error_db(fast.adjoint(fast.forward(weights)[None])[0], plain.gram @ weights) < -150


def test_a_wrong_layout_accuses_nobody(cli):
    cli("simulate", "configs/array.toml", "-o", "unit.h5")
    result = cli("excitations", "unit.h5", "--elements", "grid:4,4,0.5wl")
    assert {row["status"] for row in csv.DictReader(result.stdout.splitlines())} == {"unchecked"}
    assert "none is judged" in result.stderr
    assert "grid:NX" in cli("excitations", "unit.h5", "--elements", "grid:4,0.5wl", status=2).stderr


@pytest.mark.parametrize("with_reference", [False, True])
def test_full_wave_arrays(real, with_reference):
    families = [
        reference_family(real(""), "grid6", "steer", ["dead", "open", "turned"]),
        mounted_family(real(""), ["all"]),
        tile_family(real(""), 149, [5]),
    ]
    for outcome in (outcome for family in families for outcome in judge(family, with_reference)):
        assert (outcome.found, outcome.unchecked) == (outcome.truth, 0)
        assert not outcome.covered.size or outcome.covered.mean() > 0.85


def test_an_unannounced_steering_is_no_fault(real):
    family = reference_family(real(""), "grid6", "steer", ["weak"])
    good, unit = (
        excitations(pattern, family.elements.positions) for pattern in (family.reference, family.units[1].pattern)
    )
    with pytest.warns(SwepweWarning, match=r"steered to θ = 3[45]\.\d°, φ = 90°"):
        assert find_faults(unit).faulty == [10]
    assert find_faults(unit, reference=good).faulty == [10]


def test_embedded_patterns_are_combined_and_give_the_drives_back(cli, real):
    embedded, elements = real("arrays/mwa_X_149MHz_16_dipoles_q.csv.gz"), real("arrays/mwa_elements.csv")
    Path("w.csv").write_text("amplitude_db,phase_deg\n" + "0,0\n" * 6 + "-2,25\n" + "0,0\n" * 9)
    cli.pipe(["load", embedded], "combine --weights w.csv -o tile.h5")
    result = cli("excitations", "tile.h5", "--elements", elements, "--element", embedded)
    rows = list(csv.DictReader(result.stdout.splitlines()))
    assert [row["status"] for row in rows] == ["ok"] * 6 + ["weak+mis-phased"] + ["ok"] * 9
    assert (float(rows[6]["drive_db"]), float(rows[6]["drive_deg"])) == pytest.approx((-2, 25), abs=0.05)
