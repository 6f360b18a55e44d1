"""NEC's near fields: printed here from closed forms, and by nec2c where that is installed."""

import shutil
import subprocess

import numpy as np
import pytest

import swepwe
from swepwe import SwepweError, SwepweWarning
from swepwe.base.geometry import unit_vectors
from swepwe.base.units import C0
from swepwe.formats.scans.frames import frame_facing
from swepwe.formats.text.decoding import text_of
from swepwe.simulation.fields import near_field
from tests.reference import error_db, five_dipoles
from tests.samples import SAMPLES

pytestmark = pytest.mark.filterwarnings("ignore:at .*:swepwe.SwepweWarning")

ANTENNA = five_dipoles()
HEAD = (
    "NUMERICAL ELECTROMAGNETICS CODE\n- - - SEGMENTATION DATA - - -\nNO. X Y Z LENGTH\n"
    + "".join(f"1 {x} {y} {z} 0.05\n" for x, y, z in ANTENNA.positions)
    + f"- - - FREQUENCY - - -\nFREQUENCY= {C0 / 1e6} MHZ\n"
)
PLANE = (0, 4, 3, 1), (-0.61234, -0.5, 1), (0.41234, 0.45, 0)


def section(counts, start, steps, echo=True, peak=False):
    axes = [first + step * np.arange(count) for count, first, step in zip(counts[1:], start, steps, strict=True)]
    points = np.stack(np.meshgrid(*axes[::-1], indexing="ij")).reshape(3, -1)[::-1]
    if counts[0]:
        phi, theta = np.radians(points[1:])
        points = points[0] * unit_vectors(np.sin(theta), np.cos(theta), phi)[0]
    rows = [
        "".join(f" {value:9.4f}" for value in point)
        + "".join(f" {abs(value):11.4E} {-np.angle(value, deg=True):7.2f}" for value in field)
        + " 1.0000E+00" * peak
        for point, field in zip(points.T, near_field(ANTENNA, points)[0].T, strict=True)
    ]
    card = f" ***** DATA CARD NO. 3 NE {' '.join(map(str, [*counts, *start, *steps]))}\n" * echo
    titles = "- LOCATION - - EX - - EY - - EZ -" + " - PEAK FIELDS -" * peak
    return f"{card}- - - NEAR ELECTRIC FIELDS - - -\n\n{titles}\nMETERS VOLTS/M\n" + "\n".join(rows) + "\n\n"


def output(*sections):
    return text_of("a.out", (HEAD + "".join(sections)).encode())


def check(scan, frame):
    points = np.tensordot(frame.T, [scan.x, scan.y, 0 * scan.x + scan.distance], 1)
    assert error_db(scan.E, np.tensordot(frame, near_field(ANTENNA, points)[0], 1)[:2]) < -65


@pytest.mark.parametrize("options", [{}, {"echo": False}, {"peak": True}], ids=str)
def test_a_plane(options):
    (scan,) = swepwe.load(output(section(*PLANE, **options)))
    assert (scan.frequency, scan.distance, scan.x.shape) == (pytest.approx(C0), 1, (3, 4))
    check(scan, np.eye(3))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("axis", [0, 1, 2])
def test_z_points_away_from_the_antenna(axis, sign):
    counts, start, steps = (np.roll(values, axis + 1) for values in ((4, 3, 2), (-1, 0, 3 * sign), (0.4, 0.3, sign)))
    near, far = sorted(swepwe.load(output(section((0, *counts), start, steps))), key=lambda scan: scan.distance)
    assert (near.distance, far.distance, near.label) == (3, 4, f"{'xyz'[axis]} = {3 * sign} m")
    for scan in near, far:
        check(scan, frame_facing(axis, sign))


def test_spheres():
    inner, outer = swepwe.load(output(section((1, 2, 8, 5), (3, 0, 0), (1, 45, 45))))
    assert (inner.label, outer.distance, outer.theta.shape) == ("r = 3 m", 4, (5, 8))
    theta, phi = np.radians([outer.theta, outer.phi])
    outward, *basis = unit_vectors(np.sin(theta), np.cos(theta), phi)
    assert error_db(outer.E, 4 * (np.array(basis) * near_field(ANTENNA, 4 * outward)[0]).sum(axis=1)) < -70


@pytest.mark.filterwarnings("ignore:.*(pole|jumps):swepwe.SwepweWarning")
def test_a_pattern_goes_before_a_near_field():
    text = output(section(*PLANE), SAMPLES["nec"][1])
    assert [data.kind for data in swepwe.load(text)] == ["pattern"]
    check(swepwe.load_scan(text)[0], np.eye(3))


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ([section((0, 1, 3, 4), (0, 0, 1), (0, 0.4, 0.4))], "x = 0 mm passes through the antenna"),
        ([section((0, 1, 1, 1), (0, 0, 1), (0, 0, 0)), section(*PLANE)], "along lines are left out"),
        ([section((1, 1, 4, 3), (1.5, 0, 30), (0, 90, 45))], "does not enclose the antenna"),
    ],
    ids=["through", "point", "small sphere"],
)
def test_doubts_are_named(sections, message):
    with pytest.warns(SwepweWarning, match=message):
        swepwe.load(output(*sections))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (section(*PLANE).replace("ELECTRIC", "MAGNETIC"), "no near electric field.*NH alone will not do"),
        (section((0, 5, 1, 1), (0, 0, 1), (0.1, 0, 0)), "along lines, and not on a plane"),
        (section((1, 5, 1, 1), (3, 0, 0), (0.1, 0, 0)), "in one direction"),
        ("\n".join(section(*PLANE).splitlines()[:-5]) + "\n", "asks for 12 points, but this near field has 8"),
        (section(*PLANE).replace("-0.6123 ", "-0.7123 ", 1), "not where the NE card puts it"),
        (section((1, 1, 4, 3), (3, 0, 30), (0, 90, 45), echo=False), "not fill a grid"),
        ("", "no radiation pattern and no near electric field"),
    ],
    ids=["NH", "line", "ray", "cut", "moved", "no card", "nothing"],
)
def test_refusals_name_the_cause(content, message):
    with pytest.raises(SwepweError, match=message):
        swepwe.load(output(content))


@pytest.mark.skipif(not shutil.which("nec2c"), reason="needs nec2c")
def test_a_sweep_on_a_sphere_gives_necs_own_far_field(tmp_path):
    deck = "CE\nGW 1 11 -.1 .1 0 .35 .2 .1 .001\nGW 2 11 -.2 .1 -.2 .3 .1 -.2 .001\nGE\nEX 0 1 6 0 1\nFR 0 2 0 0 300 20"
    loaded = []
    for cards in "NE 1 1 24 13 1.3 0 0 0 15 15\nXQ", "RP 0 13 24 1000 0 0 15 15":
        (tmp_path / "a.nec").write_text(f"{deck}\n{cards}\nEN\n")
        subprocess.run(["nec2c", "-i", "a.nec", "-o", "a.out"], cwd=tmp_path, check=True)
        loaded.append(swepwe.load(tmp_path / "a.out"))
    assert [near.frequency for near in loaded[0]] == [3e8, 3.2e8]
    for near, far in zip(*loaded, strict=True):
        assert error_db(swepwe.far_field(swepwe.expand(near), *far.axes).E, far.E) < -50
