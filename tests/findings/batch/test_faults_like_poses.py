"""Alignment must hide no fault, and must accuse no unit that was only mounted differently."""

import csv
from pathlib import Path

import numpy as np
import pytest

import swepwe
from swepwe.base.pose import Pose
from swepwe.base.settings import Settings
from swepwe.findings.alignment import moved_back
from swepwe.findings.batch.ranking import rank
from swepwe.simulation.batch import Batch

PATCH = {"model": "patch"}
HUYGENS = {"model": "array", "count": [1, 1], "spacing": "0.5wl"}


def made(antenna, weight, units=20):
    """The third unit has a cross-polar fault."""
    batch = {"units": units, "scatter": -40, "fault": [{"unit": 3, "kind": "cross-polar", "weight": weight}]}
    members = Batch(Settings({"frequency": "10GHz", "antenna": antenna, "errors": {"noise": -60}, "batch": batch}))
    return {name[4:6]: members.simulate(name) for name in members.members}


@pytest.mark.parametrize("weight", ["-33dB", "-30dB@180"])
def test_a_cross_polar_fault_is_flagged_and_a_turn_of_its_size_is_not(weight):
    units = made(PATCH, weight)
    units["07"] = [moved_back(units["07"][0], Pose.of(np.radians([0, 0, 2]), np.zeros(3)))]
    faulty, turned, *rest = rank(list(units), units.__getitem__).units
    assert (faulty.file, faulty.flagged, faulty.undecided) == ("03", True, False)
    assert faulty.reason.startswith("cross-polar asymmetry")
    assert (turned.file, turned.flagged) == ("07", False)
    assert turned.reason.startswith("mounted differently")
    assert not any(unit.flagged or unit.undecided for unit in rest)


def test_a_fault_that_equals_a_turn_does_not_pass_in_silence(cli):
    for name, sets in made(HUYGENS, "-20dB", 10).items():
        swepwe.write(f"{name}.h5", sets)
    files = sorted(Path().glob("*.h5"))
    result = cli("rank", *files, "-o", "ranking.csv")
    assert "sets them apart: 03.h5. A mounting error cannot be told from a fault" in result.stderr
    assert " ? " in result.stdout.splitlines()[1]
    assert "or a fault that looks the same (cross-polar asymmetry" in result.stdout.splitlines()[1]
    assert [row["file"] for row in cli.json("rank", *files) if row["undecided"]] == ["03.h5"]
    assert next(csv.DictReader(Path("ranking.csv").read_text().splitlines()))["undecided"] == "True"
