import logging
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from swepwe import SwepweError, SwepweWarning, aperture, built_in_probe, currents, far_field, read, simulate, write
from swepwe.base.units import C0
from swepwe.simulation.antennas import horn
from swepwe.simulation.errors import noisy_modes
from swepwe.simulation.fields import field_on_plane
from swepwe.spherical.dipoles import dipole_far_field, dipole_modes
from tests.reference import error_db, one_dipole
from tests.steps.probed import PROBE, read_by_probe

PLACE = np.array([0.6, -0.3, 1.5])
HORN = horn(C0, width=2, height=1.5).moved(PLACE)
SUPPORT = "rect:2.5,2@0.6,-0.3"
MODES = noisy_modes(dipole_modes(HORN, 35), -60, np.random.default_rng(0))


def scan(**output):
    antenna = {"model": "horn", "width": 2, "height": 1.5, "position": list(PLACE)}
    output = {"kind": "scan", "distance": 4, "size": 10} | output
    return simulate({"frequency": C0, "antenna": antenna, "output": output, "errors": {"noise": -60}})[0]


def far_error(found, antenna=HORN, widest=60):
    pattern = far_field(found, np.arange(0, widest + 1, 5), np.arange(0, 360, 20))
    return error_db(pattern.E, dipole_far_field(antenna, np.radians(pattern.theta), np.radians(pattern.phi)))


def test_a_fit_off_the_origin_gives_the_field_on_any_plane():
    found = currents(MODES, SUPPORT, 1.5)
    assert far_error(found, widest=180) < -55
    field = aperture(found, 2.5, size=6, step=0.25)
    truth = field_on_plane(HORN, field.x, field.y, 2.5)
    assert max(error_db(field.E, truth.E), error_db(field.H, truth.H)) < -45
    assert aperture(found, -5, size=6, step=0.5).radius == 1


@pytest.mark.parametrize(("kind", "absent"), [("magnetic", "J"), ("electric", "M")])
@pytest.mark.parametrize(("method", "limit"), [("fit", -35), ("direct", -22)])
def test_one_kind_of_current(kind, absent, method, limit):
    found = currents(MODES, "disc:6@0.6,-0.3", 1.5, kind=kind, method=method, noise=-25)
    assert not getattr(found, absent).any()
    assert far_error(found, widest=45) < limit


def test_a_scan_through_a_probe():
    assert far_error(currents(scan(probe="huygens"), SUPPORT, 1.5, probe=built_in_probe("huygens", C0))) < -45


@pytest.mark.parametrize("layout", ["samples", "sphere"])
def test_any_geometry_through_a_probe_of_higher_orders(layout):
    flat = horn(C0, width=1.2, height=1)
    found = currents(read_by_probe(flat, layout), "rect:1.7,1.5", probe=PROBE)
    assert far_error(found, flat, 180) < -45
    assert not found.front_only


def test_what_a_flat_support_refuses():
    samples = read_by_probe(horn(C0, width=1.2, height=1), "samples", None)
    with pytest.raises(SwepweError, match="Samples are fitted"):
        currents(samples, SUPPORT, method="direct")
    with pytest.raises(SwepweError, match="only in front of its plane"):
        currents(samples, SUPPORT, 5, kind="magnetic")
    small = scan(size=2)
    with pytest.raises(SwepweError, match="zero everywhere"):
        currents(replace(small, E=0 * small.E), SUPPORT)


def test_too_small_a_support_warns():
    for source in MODES, scan():
        with pytest.warns(SwepweWarning, match="support is too small"):
            currents(source, "rect:0.5,0.5", 1.5)


def test_the_direct_way_reports_al_mahdawis_prediction(caplog):
    with caplog.at_level(logging.INFO):
        currents(scan(step=0.25), SUPPORT, 1.5, method="direct")
    assert caplog.records[-1].chosen["random_error_reduction_db"] == pytest.approx(-10 * np.log10(np.pi / 16 * 5 / 100))


def test_switching_off_a_cable(cli):
    cable = one_dipole((-2.5, 1, 1.5), (0, 1e-3, 0))
    write("a.h5", noisy_modes(dipole_modes(HORN.joined(cable), 40), -60, np.random.default_rng(0)))
    Path("cable.csv").write_text("x,y\n-3,0.5\n-2,0.5\n-2.5,1.8\n")
    cli("currents", "a.h5", "--support", SUPPORT, "--support", "polygon:cable.csv", "--z", 1.5, "-o", "all.h5")
    cli("currents", "all.h5", "--off", "disc:2@-2.5,1", "-o", "off.h5")
    assert far_error(read("all.h5").sets[0]) > -20
    assert far_error(read("off.h5").sets[0]) < -40
    cli("plot", "off.h5", "-o", "a.png", "--dpi", 40)
    cli("export", "off.h5", "-o", "a.csv")
    assert "jx_re" in Path("a.csv").read_text()[:80]
    assert cli.json("info", "off.h5")["sets"][0]["forward_power_w"] == pytest.approx(MODES.power, rel=0.03)


@pytest.mark.parametrize("method", ["fit", "direct"])
@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("--support disc:2wl --z 500wl", "--z"),
        ("--support disc:2wl --z -500", "--z"),
        ("--support disc:2wl@500wl,0", "--support"),
        ("--support disc:2wl --support disc:2wl@0,-500wl --step 1wl", "--support"),
    ],
)
def test_a_slip_of_units_is_refused_before_any_cell_is_made(cli, monkeypatch, method, words, named):
    monkeypatch.delattr("swepwe.steps.currents.make_support")
    for source in MODES, scan():
        write("a.h5", source)
        message = cli.fails("currents", "a.h5", *words.split(), "--method", method, "-o", "b.h5")
        assert f"Check the units of {named}: was mm meant?" in message
