"""Each warning of a step reaches the terminal, the JSON and the page; and a spoilt measurement accuses nobody."""

import html
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import swepwe
from swepwe.base.messages import doubts
from swepwe.base.units import C0
from swepwe.simulation.antennas import cell_centres, huygens_sources
from swepwe.simulation.fields import field_on_plane
from swepwe.spherical.dipoles import dipole_modes

AXIS = np.arange(-9, 9.1, 0.5)


def array(dead=None):
    x, y, area = cell_centres(2.4, 2.4, 0.6)
    return huygens_sources(x, y, 1.0 * (np.arange(16).reshape(x.shape) != dead), 0 * x, area, C0)


def scan_of(antenna, distance=2.0):
    field = field_on_plane(antenna, AXIS, AXIS, distance).E[:2]
    return swepwe.Scan(*np.meshgrid(AXIS, AXIS), field, distance, frequency=C0)


def save(name, titles, *columns):
    np.savetxt(name, np.column_stack([np.ravel(each) for each in columns]), "%.8g", ",", header=titles, comments="")


def save_scan(name, scan, titles="x[m],y[m],z[m],ex_re,ex_im,ey_re,ey_im", sign=-1, scale=1):
    places = [scan.x, scan.y, 0 * scan.x + scan.distance][: titles.count(",") - 3]
    save(name, titles, *scale * np.array(places), *(part for E in scan.E for part in (E.real, sign * E.imag)))


def everywhere(cli, *words):
    """What the terminal, the JSON and the page each say."""
    result = cli("diagnose", *words, "-o", "page.html")
    found = cli.json("diagnose", *words)
    page = html.unescape(Path("page.html").read_text("utf-8"))
    return found, [result.stdout + result.stderr, json.dumps(found, ensure_ascii=False), page]


def test_a_map_that_is_too_coarse_in_one_direction(cli):
    x, y = np.meshgrid(*[np.arange(-13.25, 13.3, 0.5)] * 2)
    lit = (np.hypot(x, y) < 13.3) * (1 - 0.7 * (x**2 + y**2) / 13.3**2)
    u, v = np.arange(-20, 21) * 0.02, np.arange(-10, 11) * 0.04
    beam = np.exp(2j * np.pi * np.outer(v, y[:, 0])) @ lit @ np.exp(2j * np.pi * np.outer(x[0], u))
    save("map.csv", "u,v,co_re,co_im", *np.meshgrid(u, v), beam.real, beam.imag)
    found, texts = everywhere(cli, "map.csv", "--frequency", C0, "--focal-length", 16)
    assert all("probably aliased" in text and "more finely in v" in text and "has no cross" in text for text in texts)
    assert (found["verdict"], found["findings"]) == ("not judged", [])
    assert "more finely in v" in cli("diagnose", "map.csv", "--frequency", C0).stdout


def test_a_dent_stands_clear_of_what_is_aliased(cli, real):
    found = cli.json("diagnose", real("reported/aliased_beam_map.csv"), "--frequency", "10GHz", "--focal-length", 0.48)
    ((x, y),) = [(each["x"], each["y"]) for each in found["findings"]]
    assert (x, y) == pytest.approx((0.2, -0.15), abs=0.015) and "more finely in v" in str(found["quality"])


def test_the_warnings_of_the_other_files(cli):
    Path("folder").mkdir()
    save_scan("unit.csv", scan := scan_of(array()))
    save(
        "folder/good.csv",
        "x[m],y[m],z[m],ex_re,ex_im,note",
        scan.x,
        scan.y,
        0 * scan.x + 2,
        scan.E[0].real,
        -scan.E[0].imag,
        scan.x,
    )
    swepwe.write("folder/probe.h5", [swepwe.built_in_probe("dipole", 1.1 * C0)])
    _, texts = everywhere(
        cli, "unit.csv", "--frequency", C0, "--reference", "folder/good.csv", "--probe", "folder/probe.h5"
    )
    for text in texts:
        assert "good.csv holds one polarisation" in text and "probe.h5 has no set at" in text and "folder/" not in text


def test_no_warning_is_lost_among_many_or_between_sets(cli):
    scans = [replace(scan_of(array()), frequency=C0 * ratio) for ratio in (1, 1.005)]  # a step just over λ/2
    scans[0] = replace(scans[0], E=scans[0].E.conj())
    swepwe.write("scans.h5", scans)
    heard = [f"a reader's {word}" for word in "abcdefg"]
    texts = " ".join(check.text for check in swepwe.diagnose(scans, heard=heard).quality)
    assert all(text in texts for text in [*heard, "behind the probe"])
    save_scan("scan.csv", scans[1], "x,y,ex_re,ex_im,ey_re,ey_im")
    _, texts = everywhere(cli, "scan.csv", "--frequency", 1.005 * C0)
    assert all("is over λ/2" in text and "states no distance" in text for text in texts)


@pytest.mark.parametrize("distance", [0.75, 2.0, 5.0])
def test_conjugate_phases_put_the_antenna_behind_the_probe(distance):
    scan = scan_of(array(dead=1), distance)
    swepwe.locate(scan)
    with pytest.warns(swepwe.SwepweWarning, match="behind the probe") as caught:
        swepwe.locate(replace(scan, E=scan.E.conj()))
    assert float(re.search(r"\(([\d.]+) λ", str(caught[0].message))[1]) == pytest.approx(distance, abs=0.3)


def test_the_wrong_time_convention_is_named(cli):
    save_scan("scan.csv", scan_of(array(dead=1)), sign=1)
    words = "scan.csv", "--frequency", C0, "--elements", "grid:4,4,0.6"
    found, texts = everywhere(cli, *words)
    assert all("behind the probe" in text and "--time-convention -iwt" in text for text in texts)
    assert found["verdict"] == "not judged"
    assert "behind the probe" in cli.pipe(f"load scan.csv --frequency {C0}", "aperture").stderr
    found = cli.json("diagnose", *words, "--time-convention", "-iwt")
    assert [each["kind"] for each in found["findings"]] == ["dead"] and "behind the probe" not in str(found)


@pytest.mark.parametrize("name", ["x_band_plane_00", "k_band_plane_04"])
def test_a_measured_lens_that_focuses_beyond_the_probe_is_not_suspected(real, name):
    with doubts() as said:
        for scan in swepwe.load(real(f"lens-horns/{name}.txt.gz"))[::15]:
            swepwe.locate(scan)
    assert "behind the probe" not in str(said)


def test_a_reference_in_the_wrong_time_convention_accuses_nobody():
    scan = scan_of(array())
    found = swepwe.diagnose(scan, reference=replace(scan, E=scan.E.conj()))
    assert found.verdict == "not judged"
    assert any("in the reference, the data put the antenna" in check.text for check in found.quality)


def test_folded_phases_accuse_no_element():
    pattern = swepwe.far_field(dipole_modes(array(dead=1), 22), np.arange(0, 181, 4.0), np.arange(0, 360, 4.0))
    folded = replace(pattern, E=np.where(np.angle(pattern.E, deg=True) > 100, pattern.E.conj(), pattern.E))
    found = swepwe.diagnose(folded, elements="grid:4,4,0.6")
    assert (found.verdict, found.findings) == ("not judged", ())
    assert any(check.kind == "phases" for check in found.quality)


@pytest.mark.parametrize(
    ("titles", "written", "options"),
    [
        ("a,b,c,d,e,f", {}, ["--columns", "x[m],y[m],ex_re,ex_im,ey_re,ey_im", "--distance", "2"]),
        ("x,y,z,A,B,ey_re,ey_im", {"scale": 100}, ["--columns", "A=ex_re,B=ex_im", "--unit", "cm"]),
        (
            "x,y,z,ey_re,ey_im,ex_re,ex_im",
            {"sign": 1},
            ["--columns", "x,y,z,ex_re,ex_im,ey_re,ey_im", "--time-convention", "-iwt"],
        ),
    ],
)
def test_a_reference_like_the_unit_gets_its_options(cli, titles, written, options):
    for name, dead in ("unit.csv", 1), ("good.csv", None):
        save_scan(name, scan_of(array(dead)), titles, **written)
    (finding,) = cli.json("diagnose", "unit.csv", "--frequency", C0, *options, "--reference", "good.csv")["findings"]
    assert (finding["x"], finding["y"], finding["z"]) == pytest.approx((-0.3, -0.9, 0), abs=0.3)


def test_a_reference_of_another_make_keeps_its_own_layout(cli):
    save_scan("unit.csv", scan_of(array()), "a,b,c,d,e,f", sign=1)
    options = (
        "--frequency",
        C0,
        "--columns",
        "x,y,ex_re,ex_im,ey_re,ey_im",
        "--distance",
        2,
        "--time-convention",
        "-iwt",
    )
    swepwe.write("model.h5", [swepwe.far_field(dipole_modes(array(), 22))])
    cli("export", "model.h5", "-o", "model.ffs")
    assert cli.json("diagnose", "unit.csv", *options, "--reference", "model.ffs")["verdict"] == "pass"


def test_a_reference_has_options_of_its_own(cli):
    save_scan("unit.csv", scan_of(array()))
    save_scan("model.csv", scan_of(array()), "x,y,z,ex_re,ex_im,ey_re,ey_im", sign=1, scale=50)  # half the size
    own = "--reference-unit", "cm", "--reference-time-convention", "-iwt", "--reference-frequency", 2 * C0
    found = cli.json("diagnose", "unit.csv", "--frequency", C0, "--reference", "model.csv", *own)
    assert found["verdict"] == "pass" and "stands for 299.79" in str(found["quality"])
    assert "goes with --reference" in cli("diagnose", "unit.csv", "--frequency", C0, *own, status=2).stderr


def test_advice_on_the_reference_names_its_own_option(cli):
    swepwe.write("unit.h5", [modes := dipole_modes(array(), 22)])
    swepwe.write("model.h5", [replace(modes, frequency=hertz) for hertz in (3.1e8, 4e8)])
    assert "--reference-frequency 310MHz" in cli.fails("diagnose", "unit.h5", "--reference", "model.h5")
    words = "diagnose", "unit.h5", "--reference", "model.h5", "--reference-frequency", "310MHz"
    assert cli.json(*words)["verdict"] == "pass"


def test_after_a_pipe_the_reference_gets_what_it_lacks_from_the_history(cli):
    for name, dead in ("unit.csv", 1), ("good.csv", None):
        save_scan(name, scan_of(array(dead)), "a,b,c,d,e,f")
    cli(
        "load",
        "unit.csv",
        "--frequency",
        C0,
        "--columns",
        "x,y,ex_re,ex_im,ey_re,ey_im",
        "--distance",
        2,
        "-o",
        "unit.h5",
    )
    assert len(cli.json("diagnose", "unit.h5", "--reference", "good.csv")["findings"]) == 1
    result = cli(
        "excitations", "unit.h5", "--elements", "grid:4,4,0.6", "--element", "huygens", "--reference", "good.csv"
    )
    assert [row for row, line in enumerate(result.stdout.splitlines()) if "dead" in line] == [2]


@pytest.mark.parametrize(("stated", "status"), [("# frequency 1 GHz\n", 0), ("", 1)])
def test_the_units_frequency_corrects_a_reference_only_if_both_are_wrong_alike(cli, stated, status):
    save_scan("rows.csv", scan_of(array()))
    Path("unit.csv").write_text(stated + Path("rows.csv").read_text())
    Path("good.csv").write_text("# frequency 1 GHz\n" + Path("rows.csv").read_text())
    result = cli("diagnose", "unit.csv", "--frequency", C0, "--reference", "good.csv", "--json", status=status)
    assert ("has no set at" in result.stderr) if status else json.loads(result.stdout)["verdict"] == "pass"


def test_sets_that_were_not_picked_bring_no_complaint(cli):
    scan = scan_of(array())
    swepwe.export("sweep.csv", [scan, replace(scan, frequency=1.2 * C0)])
    words = "diagnose", "sweep.csv", "--reference", "sweep.csv", "--set"
    assert [str(cli.json(*words, number)["quality"]).count("are aliased") for number in (0, 1)] == [0, 2]
