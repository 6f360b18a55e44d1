"""Tables of poses and of cylinders: in, out and back."""

import gzip
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import swepwe
from swepwe import SwepweError, SwepweWarning, load
from swepwe.base.messages import doubts
from swepwe.base.units import C0
from swepwe.formats.references import Loading, Reference
from swepwe.simulation.fields import near_field
from tests.reference import error_db, five_dipoles

TITLES = "x,y,z,px,py,pz,ax,ay,az,re,im\n"
ROWS = "3,0,4,0,2,0,0,0,-5,1,2\n0,0,2,1,0,0,0,3,-4,3,-4\n"
PINNED = Path(__file__).parents[2] / "format1" / "samples.h5"


@pytest.fixture
def table(cli):
    def write(content, **options):
        Path("a.csv").write_text(content)
        return load("a.csv", **{"frequency": C0} | options)

    return write


def assert_same(ours, theirs):
    for name in "positions", "polarisations", "boresights", "values", "is_far", "part_numbers", "frequency":
        np.testing.assert_allclose(getattr(ours, name), getattr(theirs, name), atol=1e-12, err_msg=name)


def test_rows_keep_their_order_and_directions_become_unit_vectors(table):
    (samples,) = table(TITLES + ROWS)
    np.testing.assert_array_equal(samples.positions, [[3, 0, 4], [0, 0, 2]])
    np.testing.assert_array_equal(samples.polarisations, [[0, 1, 0], [1, 0, 0]])
    np.testing.assert_allclose(samples.boresights, [[0, 0, -1], [0, 0.6, -0.8]])
    assert samples.values.tolist() == [1 - 2j, 3 + 4j] and samples.far is None and samples.parts is None
    assert table(TITLES + ROWS, time_convention="-iwt")[0].values.tolist() == [1 + 2j, 3 - 4j]


def test_the_default_boresight_points_at_the_origin_and_p_may_lie_along_it(table):
    (samples,) = table("x,y,z,px,py,pz,db,deg\n3,0,4,3,0,4,20,90\n0,0,0,1,0,0,0,0\n")
    np.testing.assert_allclose(samples.boresights, [[-0.6, 0, -0.8], [0, 0, -1]])
    np.testing.assert_allclose(samples.values, [-10j, 1], atol=1e-12)
    swepwe.export("b.csv", [samples])
    assert_same(load("b.csv")[0], samples)
    mixed = load([samples, table(TITLES + ROWS)], join=True)
    with pytest.warns(SwepweWarning, match="1 readings have p along their boresight"):
        swepwe.export("b.csv", mixed)
    np.testing.assert_array_equal(load("b.csv")[0].values, mixed[0].values)


@pytest.mark.parametrize(
    ("titles", "options", "scale"),
    [
        ("X (mm),Y (mm),Z (mm),Px,Py,Pz,Ax,Ay,Az,Real,Imag\n", {}, 1e-3),
        (TITLES, {"unit": "cm"}, 1e-2),
        (TITLES.replace("x,y,z", "x[wl],y[wl],z[wl]"), {"frequency": 2 * C0}, 0.5),
        ("", {"columns": TITLES.strip()}, 1),
        (TITLES.replace("re,im", "I,Q1"), {"columns": "I=re,Q1=im"}, 1),
    ],
)
def test_units_and_names(table, titles, options, scale):
    (samples,) = table(titles + ROWS, **options)
    np.testing.assert_allclose(samples.positions[0], scale * np.array([3, 0, 4]))
    assert samples.values[0] == 1 - 2j and samples.boresights[1, 2] == pytest.approx(-0.8)


def test_millimetres_betray_themselves(table):
    with pytest.warns(SwepweWarning, match="read as mm"):
        assert table(TITLES + ROWS, frequency=1e11)[0].positions.max() == 4e-3


def test_a_sweep_zipped_and_in_a_container(table):
    rows = [f"{hertz},{row}" for row in ROWS.splitlines() for hertz in (0.4, 0.3)]
    sets = table("freq [GHz]," + TITLES + "\n".join(rows) + "\n", frequency=None)
    assert [(data.frequency, data.values.tolist()) for data in sets] == [(f, [1 - 2j, 3 + 4j]) for f in (3e8, 4e8)]
    Path("a.gz").write_bytes(gzip.compress((TITLES + ROWS).encode()))
    columns = np.loadtxt(ROWS.splitlines(), delimiter=",").T
    np.savez("a.npz", **dict(zip(TITLES.strip().split(","), columns, strict=True)))
    for name in "a.gz", "a.npz":
        assert_same(load(name, frequency=3e8)[0], sets[0])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TITLES + ROWS + "1,1,1,0,0,0,0,0,1,1,1\n", "line 4: the probe's x axis, px, py, pz, is zero"),
        (TITLES + "1,1,1,1,0,0,0,0,0,1,1\n" * 2, "line 2: the probe's boresight.* is zero.* 2 rows"),
        (TITLES + ROWS + "0,0,1,0,0,2,0,0,-1,1,1\n", "line 4: .* is parallel to its boresight"),
        ("x,y,z,px,py,pz,db\n1,1,1,1,0,0,-3\n", "'db' has no phase .* not supported yet"),
        ("x,y,z,px,py,pz,mag\n1,1,1,1,0,0,3\n", "'mag' has no phase .* not supported yet"),
        ("x,y,z,px,py,pz\n1,1,1,1,0,0\n", "no readings"),
        ("x,y,z,px,py,pz,ax,ay,re,im\n1,1,1,1,0,0,0,1,1,1\n", "all of the columns ax, ay and az"),
        ("x,y,z,px,py,pz,re,im,far\n0,0,0,1,0,0,1,1,1\n", "line 2: .* needs a direction"),
        ("x,y,z,px,py,pz,re,im,part\n0,0,1,1,0,0,1,1,0.5\n", "line 2: .* whole numbers"),
        ("phi,z,ez_re,ez_im\n0,0,1,1\n", "states no radius. Give it with --distance"),
        ("phi,z,radius,ez_re,ez_im\n0,0,1,1,1\n10,0,0,1,1\n", "line 3: the radius must be above zero"),
        ("phi,z,radius,re,im\n0,0,1,1,1\n", "ez or ephi"),
        ("phi,z,radius,ez_db\n0,0,1,1\n", "not supported yet"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*one polarisation")
def test_refusals(table, content, message):
    with pytest.raises(SwepweError, match=message):
        table(content)


def test_the_limit_is_for_each_set_and_comes_before_parsing(table, monkeypatch):
    for module in "base.limits", "formats.samples.rows":
        monkeypatch.setattr(f"swepwe.{module}.MAX_SAMPLES", 3)
    with pytest.raises(SwepweError, match="csv: 4 readings are past the limit of 3"):
        table(TITLES + ROWS + ROWS.replace("-4", "oops"))
    with pytest.raises(SwepweError, match="4 readings are past"):
        table("phi,z,ez,ephi\n0,0,1j,1j\n9,0,1j,1j\n", distance=1)
    sets = table("f," + TITLES + "".join(f"{f},{row}\n" for f in (3e8, 4e8) for row in ROWS.split()), frequency=None)
    with pytest.raises(SwepweError, match="4 readings are past"):
        load([sets, sets], join=True)


def test_a_scan_that_lists_its_probe_is_still_a_scan(table):
    rows = "".join(f"{x},{y},1,1,0,0,1,1,0,1\n" for x in (0, 0.5) for y in (0, 0.5))
    with pytest.warns(SwepweWarning):
        assert table("x,y,z,px,py,pz,ex_re,ex_im,ey_re,ey_im\n" + rows)[0].kind == "scan"


def test_load_scan_points_to_load(table):
    table(TITLES + ROWS * 2)
    with pytest.raises(SwepweError, match=r"a table of samples\. Use load"), doubts():
        swepwe.load_scan("a.csv", frequency=C0)


def test_a_cylinder_holds_the_field_along_z_and_phi(table):
    phi, z = np.array([200.0, 10, -70]), np.array([0.3, -1, 2])
    cos, sin = np.cos(np.radians(phi)), np.sin(np.radians(phi))
    e, _ = near_field(five_dipoles(), np.stack([4 * cos, 4 * sin, z]))
    rows = zip(phi, z, (cos * e[1] - sin * e[0]).conj(), e[2].conj(), strict=True)
    lines = [f"{a},{b},{c:.15g},{d:.15g}" for a, b, c, d in rows]
    (samples,) = table("\n".join(["phi,z,ephi,ez", *lines, ""]), distance=4)
    truth = (near_field(five_dipoles(), samples.positions.T)[0].T * samples.polarisations).sum(axis=1)
    assert error_db(samples.values, truth) < -200
    assert samples.polarisations[:, 2].tolist() == [1, 0] * 3 and samples.positions[::2, 2].tolist() == z.tolist()
    np.testing.assert_allclose(samples.boresights, -samples.positions * [0.25, 0.25, 0])
    stated = "\n".join(["radius[cm],phi,z[m],ephi,ez", *(f"400,{line}" for line in lines), ""])
    assert_same(table(stated)[0], samples)
    assert table(stated, distance=5)[0].positions[2, 0] == pytest.approx(5 * cos[1])
    reference = Reference("a.csv", Loading({}, "samples"))
    assert_same(reference.partner(samples, [swepwe.Samples]), samples)


@pytest.mark.parametrize("content", ["phi,z,ephi\n0,0,1j\n90,0,2j\n", "phi,z,ez,ephi\n0,0,0j,1j\n90,0,0j,2j\n"])
def test_a_channel_that_is_absent_or_zero_was_not_measured(table, content):
    with pytest.warns(SwepweWarning, match="one polarisation, ephi"):
        (samples,) = table(content, distance=1)
    np.testing.assert_allclose(samples.polarisations, [[0, 1, 0], [-1, 0, 0]], atol=1e-15)


@pytest.mark.parametrize("name", ["a.csv", "a.mat"])
def test_export_loads_back_the_same(cli, name):
    (joined,) = swepwe.read(PINNED).sets
    plain = replace(joined.only(~joined.is_far), far=None, parts=None, frequency=2e10)
    swepwe.export(name, [joined, plain])
    first, second = load(name)
    assert_same(first, joined)
    assert_same(second, plain)
    assert second.far is None and second.parts is None


def test_info_and_compare(cli):
    (joined,) = swepwe.read(PINNED).sets
    facts = cli.json("info", PINNED)["sets"][0]
    assert (facts["readings"], facts["far_readings"], facts["layout"]) == (36, 24, "joined")
    assert [part["readings"] for part in facts["parts"]] == [12, 24] and 0.059 < facts["nearest"] < 0.09
    assert "part 1" in cli("info", PINNED).stdout
    swepwe.write("twice.h5", replace(joined, values=2j * joined.values))
    found = cli.json("compare", "twice.h5", PINNED)["sets"][0]
    assert (found["gain_db"], found["gain_phase_deg"]) == pytest.approx((6.0206, -90), abs=1e-3)
    swepwe.write("fewer.h5", joined.only(np.arange(5)))
    assert "differ in their positions" in cli.fails("compare", "fewer.h5", PINNED)


@pytest.mark.parametrize(
    "words", ["expand", "spectrum", "truncate", "regrid", "surface --focal-length 1", "translate --to 0 0 1"]
)
def test_other_commands_refuse_them(cli, words):
    assert "it holds samples, but" in cli.fails(*words.split(), PINNED, "-o", "out.h5")


@pytest.mark.parametrize(
    ("name", "options", "layout", "count"),
    [
        ("nec/samples/patch.robot.csv.gz", f"--frequency {C0}", "scattered", 1400),
        ("nec/samples/patch.cylinder.csv.gz", f"--frequency {C0}", "cylinder", 1700),
        ("reported/cylinder.csv", "--frequency 10GHz --distance 3wl", "cylinder", 1800),
    ],
)
def test_real_files(cli, real, name, options, layout, count):
    cli("load", real(name), *options.split(), "-o", "a.h5")
    facts = cli.json("info", "a.h5")["sets"][0]
    assert (facts["layout"], facts["readings"], facts["places"]) == (layout, count, count // 2)
