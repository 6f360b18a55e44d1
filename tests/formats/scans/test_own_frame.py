"""An HFSS .nfd whose points are in the plane's own frame, and whose components are in the global one."""

import logging

import numpy as np
import pytest

import swepwe
from swepwe import SwepweWarning, load_scan
from swepwe.base.geometry import rotation_about
from swepwe.base.units import C0
from swepwe.findings.summary import summarise
from swepwe.formats.scans.frames import frame_facing
from swepwe.formats.text.decoding import text_of
from swepwe.simulation.fields import near_field
from tests.reference import error_db, five_dipoles, one_dipole

pytestmark = pytest.mark.filterwarnings("ignore:at .*:swepwe.SwepweWarning")

TITLES = "#Index, X, Y, Z, " + ", ".join(f"{field}{axis}(real, imag)" for field in "EH" for axis in "xyz")
FACES = [frame_facing(axis, sign) for axis in range(3) for sign in (1, -1)]
ALIGNED = [rotation_about("z", quarter * np.pi / 2).round() @ face for face in FACES for quarter in range(4)]
TILTED = rotation_about("z", 0.4) @ rotation_about("x", 0.7) @ rotation_about("y", -2.0)


def sampled(antenna=None, step=0.45, shape=(13, 15), height=1.0):
    """The points, and E and H, in the plane's own frame."""
    y, x = (np.indices(shape) - np.array(shape)[:, None, None] // 2) * step
    return (np.stack([x, y, 0 * x]), *near_field(antenna or five_dipoles(), np.stack([x, y, 0 * x + height])))


def nfd(points, e, h, frame):
    fields = np.vstack([frame.T @ field.reshape(3, -1).conj() for field in (e, h)]).T.copy().view(float)
    rows = (", ".join(f"{value:.6g}" for value in row) for row in np.column_stack([points.reshape(3, -1).T, fields]))
    lines = [TITLES, "Frequencies 1", f"Frequency {C0}", *(f"{k}, {row}" for k, row in enumerate(rows, start=1)), ""]
    return text_of("a.nfd", "\n".join(lines).encode())


@pytest.mark.parametrize("antenna", [five_dipoles(), one_dipole((0.3, -0.2, 0))], ids=["five", "one"])
def test_every_frame_along_the_axes_is_found(antenna):
    points, e, h = sampled(antenna)
    for frame in ALIGNED:
        (scan,) = load_scan(nfd(points, e, h, frame))
        assert error_db(scan.E, e[:2]) < -100


def test_a_tilted_frame_is_found():
    points, e, h = sampled(step=0.35, shape=(21, 23))
    with pytest.warns(SwepweWarning, match="is tilted.*estimated from E and H"):
        (scan,) = load_scan(nfd(points, e, h, TILTED))
    assert error_db(scan.E, e[:2]) < -45


def test_the_frame_is_reported(caplog):
    with caplog.at_level(logging.INFO, "swepwe"):
        load_scan(nfd(*sampled(), frame_facing(1, -1)))
    assert "are the global z, -x and -y" in caplog.text


def test_a_plane_that_faces_the_antenna_is_turned_over():
    points, e, h = sampled()
    over = frame_facing(2, -1)
    with pytest.warns(SwepweWarning, match="flows towards the plane's -z"):
        (scan,) = load_scan(nfd(np.tensordot(over, points, 1), e, h, FACES[2]))
    assert error_db(scan.E, e[:2]) < -100


def test_a_plane_wave_tells_only_the_normal():
    points, e, _ = sampled()
    e, h = (np.ones_like(e) * np.array(vector)[:, None, None] for vector in ([1, 2j, 0], [-2j, 1, 0]))
    with pytest.warns(SwepweWarning, match="do not tell.*taken as the global z, -x and -y"):
        (scan,) = load_scan(nfd(points, e, h / 376.73, frame_facing(1, -1)))
    assert error_db(scan.E, e[:2]) < -100


def test_with_no_h_only_a_plane_at_zero_is_doubted():
    points, e, h = sampled()
    with pytest.warns(SwepweWarning, match="With no H this cannot be checked"):
        load_scan(nfd(points, e, 0 * h, np.eye(3)))
    points[2] = 1
    for magnetic in h, 0 * h:
        (scan,) = load_scan(nfd(points, e, magnetic, np.eye(3)))
        assert scan.distance == 1
        assert error_db(scan.E, e[:2]) < -100


def test_the_power_through_a_plane_normal_to_y(real):
    (scan,) = swepwe.load(real("reported/global_components.nfd"))
    summary = summarise(swepwe.spectrum(scan))
    assert summary["forward_power_w"] == pytest.approx(13.47, rel=0.005)
    assert summary["forward_directivity_dbi"] == pytest.approx(16.93, abs=0.05)
