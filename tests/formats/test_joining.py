"""Several measurements of one antenna as one set of samples."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import swepwe
from swepwe import SwepweError, SwepweWarning, load
from swepwe.base.polarisation import from_ludwig3
from swepwe.base.settings import Settings
from swepwe.base.units import C0
from swepwe.simulation.measurement import measure
from swepwe.simulation.samples import readings
from tests.reference import error_db, five_dipoles

OUTPUTS = {
    "scan": {"kind": "scan", "distance": 2, "size": 3},
    "sphere": {"kind": "pattern", "distance": 4, "step": 30},
    "far": {"kind": "pattern", "step": 30},
    "modes": {"kind": "modes"},
    "robot": {"kind": "samples", "distance": [3, 4], "count": 20},
}


def made(name, frequency=C0, **changes):
    settings = Settings({"output": OUTPUTS[name] | changes})
    return measure(five_dipoles(frequency), settings, np.random.default_rng(0))


def export(name, data, without=()):
    """As CSV, less some of its columns."""
    swepwe.export(name, [data])
    rows = [line.split(",") for line in Path(name).read_text().splitlines()]
    kept = [place for place, title in enumerate(rows[0]) if title not in without]
    Path(name).write_text("".join(",".join(row[place] for place in kept) + "\n" for row in rows))


def assert_true(samples):
    truth = readings(five_dipoles(samples.frequency), samples)
    for number, _ in samples.pieces():
        rows = samples.part_numbers == number
        assert error_db(samples.values[rows], truth[rows]) < -120, number


def test_every_kind_gives_the_closed_form(cli):
    for name in "scan", "sphere", "far":
        export(f"{name}.csv", made(name))
    swepwe.export("modes.sph", [made("modes")])
    swepwe.write("robot.h5", made("robot"))
    cli("load", "scan.csv", "sphere.csv", "far.csv", "modes.sph", "robot.h5", "--join", "-o", "all.h5")
    document = swepwe.read("all.h5")
    (samples,) = document.sets
    assert_true(samples)
    assert [(number, bool(piece.is_far[0])) for number, piece in samples.pieces()] == list(enumerate([0, 0, 1, 1, 0]))
    assert samples.polarisations[:4, 0].tolist() == [1, 0, 1, 0]  # the order in time
    assert len(document.history[0]["inputs"]) == 4
    assert load([samples, made("far")], join=True)[0].parts.max() == 5


def test_the_far_readings_of_modes_determine_them():
    modes = made("modes")
    (samples,) = load([modes], join=True)
    assert samples.values.size > 2 * modes.n_max * (modes.n_max + 2) and samples.parts is None
    assert np.mean(abs(samples.values) ** 2) * 4 * np.pi / 376.73 == pytest.approx(modes.power, rel=0.03)


def test_zeros_are_not_data():
    scan, far = made("scan"), made("far")
    co_only = replace(far, E=from_ludwig3(far.E * [[[1]], [[0]]], far.phi))
    front = replace(far, E=far.E * (far.theta <= 90))
    (samples,) = load([replace(scan, E=scan.E * [[[0]], [[1]]]), co_only, front], join=True)
    assert np.bincount(samples.parts).tolist() == [49, 84, 2 * 48]
    assert (samples.polarisations[:49] == [0, 1, 0]).all()
    np.testing.assert_allclose(samples.values[49:133], far.E[0].ravel())
    np.testing.assert_allclose(samples.polarisations[49:61], [[1, 0, 0]] * 12, atol=1e-15)


def test_options_go_to_the_files_that_lack_them(cli):
    scan = made("scan")
    export("scan.csv", replace(scan, x=scan.x * 100, y=scan.y * 100), without=("z", "frequency"))
    export("far.csv", made("far"))
    Path("scan.csv").write_text(Path("scan.csv").read_text().replace("x,y,ex_re", "a,b,ex_re", 1))
    for columns in "a=x,b=y", "x,y,ex_re,ex_im,ey_re,ey_im":
        words = "--distance", 2, "--unit", "cm", "--columns", columns
        said = cli("load", "far.csv", "scan.csv", "--join", *words, "-o", "a.h5").stderr
        assert "--distance goes only to scan.csv" in said and "scan.csv states no frequency" in said
        assert_true(swepwe.read("a.h5").sets[0])
    export("other.csv", made("robot"))
    assert "--distance suits none" in cli("load", "far.csv", "other.csv", "--join", "--distance", 2).stderr


def test_a_distance_places_the_first_plane_or_gives_the_spheres_their_radius(cli):
    for name, z in ("a.csv", 0), ("b.csv", 1):
        export(name, replace(made("scan", distance=2 + z), distance=z))
    for name, step in ("c.csv", 30), ("d.csv", 45):
        export(name, made("sphere", step=step), without=["distance"])
    for files, distance in (("a.csv", "b.csv"), 2), (("c.csv", "d.csv"), 4):
        cli("load", *files, "--join", "--distance", distance, "-o", "a.h5")
        assert_true(swepwe.read("a.h5").sets[0])


def test_frequencies_that_only_some_files_have():
    sweep = [made("scan", hertz) for hertz in (C0, 1.1 * C0)]
    with pytest.warns(SwepweWarning, match="input 1 has no set at 329.77"):
        both, alone = load([replace(made("far"), frequency=299.8e6), sweep], join=True)
    assert both.parts.max() == 1 and alone.parts is None and alone.frequency == 1.1 * C0


def test_ports_pair_by_label_or_in_order_and_planes_stay_together():
    scan, far = made("scan"), made("far")

    def ports(data, *labels):
        return [replace(data, E=data.E * (1 + "hv".find(label.lower())), label=label) for label in labels]

    h, v = load([ports(scan, "H", "V"), ports(far, "v", "h")], join=True)
    assert (h.label, v.label) == ("H", "V") and np.array_equal(2 * h.values, v.values)
    others = [replace(far, label=label) for label in "12"]
    with pytest.warns(SwepweWarning, match="paired in their order"):
        assert len(load([ports(scan, "H", "V"), others], join=True)) == 2
    with pytest.raises(SwepweError, match="do not say which belong together"):
        load([ports(scan, "H", "V"), far], join=True)
    (samples,) = load([[scan, made("scan", distance=3)], far], join=True)
    assert np.bincount(samples.parts).tolist() == [4 * 49, 2 * 84]
    with pytest.warns(SwepweWarning, match="count as a repeat"):
        load([scan, scan], join=True)


def test_wrong_calls(cli):
    cli("simulate", "horn", "-o", "modes.h5")
    cli("spectrum", "modes.h5", "-o", "spectrum.h5")
    assert "spectrum.h5: it holds spectrum data" in cli.fails("load", "modes.h5", "spectrum.h5", "--join")
    assert "--join" in cli("load", *["modes.h5"] * 3, status=2).stderr
    with pytest.raises(SwepweError, match="join=True"):
        load(["modes.h5", "modes.h5"])


def test_a_campaign_joins(cli):
    for name in "scan", "far", "robot":
        swepwe.write(f"{name}.h5", made(name))
    Path("c.toml").write_text(
        'inputs = [["scan.h5", "far.h5", "robot.h5"]]\noutput = "out"\n[[step]]\ncommand = "load"\njoin = true\n'
    )
    cli("run", "c.toml", "--jobs", 1)
    assert swepwe.read("out/scan.h5").sets[0].parts.max() == 2
