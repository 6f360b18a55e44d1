"""Files that releases wrote. They are never made again: every later release must open them, whole."""

import json
from pathlib import Path

import h5py
import numpy as np
import pytest

from swepwe import read

HERE = Path(__file__).parent
NAMES = ["modes", "pattern", "scan", "bipolar", "spectrum", "currents", "field", "surface", "difference"]
NAMES += ["field-error", "spectrum-map", "spectrum-accuracy", "surface-shadow", "solids"]  # from 0.2.0
NAMES += ["samples"]


@pytest.mark.parametrize("name", NAMES)
def test_it_opens_with_the_numbers_that_it_holds(name):
    document = read(HERE / f"{name}.h5")
    groups = {"sets": document.sets} | dict(
        zip(("compared_a", "compared_b"), zip(*document.compared, strict=True), strict=False)
    )
    with h5py.File(HERE / f"{name}.h5") as file:
        assert (file.attrs["swepwe_format"], file.attrs["kind"]) == (1, document.kind)
        assert list(document.history) == json.loads(file.attrs["history"])
        assert set(file) == set(groups)
        for parent, sets in groups.items():
            assert len(sets) == len(file[parent])
            for index, data in enumerate(sets):
                stored = file[f"{parent}/{index}"]
                for key, value in [*stored.attrs.items(), *((key, dataset[()]) for key, dataset in stored.items())]:
                    np.testing.assert_array_equal(getattr(data, key), value, err_msg=key)


@pytest.mark.parametrize("name", NAMES)
def test_commands_take_it(cli, name):
    assert cli.json("info", HERE / f"{name}.h5")["sets"][0]["frequency"] in (3e9, 10e9)
    cli("export", HERE / f"{name}.h5", "-o", "a.csv")
    assert len(Path("a.csv").read_text().splitlines()) > 9


def test_the_stored_rings_still_mean_the_same(cli):
    cli("aperture", HERE / "spectrum.h5", "--z", "5mm", "--size", "1wl", "--step", "0.5wl", "-o", "again.h5")
    assert cli.json("compare", "again.h5", HERE / "field.h5", "--set", 0)["sets"][0]["error_db"] < -180
