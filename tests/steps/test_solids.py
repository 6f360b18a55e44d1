import xml.etree.ElementTree as ElementTree
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import swepwe
from swepwe.base.solids import Mesh, parse_solid
from swepwe.base.triangles import split, volume_of
from swepwe.inversion import support_problems
from swepwe.inversion.sources.solids import discretised
from swepwe.simulation.errors import noisy_modes
from swepwe.simulation.fields import near_field
from swepwe.spherical.dipoles import dipole_modes, dipole_power
from tests.reference import error_db, five_dipoles, one_dipole
from tests.steps.probed import PROBE, read_by_probe
from validation.cases import solid_currents as cases
from validation.full_wave import measured, reference_antenna, reference_pattern, with_noise

SMALL = replace(five_dipoles(), positions=five_dipoles().positions * [0.15, 0.2, 0.4] + [0.3, -0.2, 0.5])
BOX = "box:1.1,1.2,0.8@0.35,-0.2,0.4"
MODES = noisy_modes(dipole_modes(SMALL, 16), -60, np.random.default_rng(0))


@cache
def boxed():
    return swepwe.currents(MODES, BOX)


@pytest.mark.parametrize("support", [BOX, "cylinder:1.5,0.8@0.35,-0.2,0.4", "sphere:1.5@0.35,-0.2,0.4", None])
def test_loves_currents_are_the_true_fields(support):
    assert cases.love_error(boxed() if support == BOX else swepwe.currents(MODES, support), SMALL) < -20


def test_the_iterative_fit_agrees(monkeypatch):
    monkeypatch.setattr(support_problems, "_MOST_INVERTED", 0)
    assert cases.love_error(swepwe.currents(MODES, BOX), SMALL) < -15


def test_from_a_scan():
    x, y = np.meshgrid(*[np.arange(-10, 10.1, 0.45)] * 2)
    scan = swepwe.Scan(x, y, near_field(SMALL, np.stack([x, y, 2.5 + 0 * x]))[0][:2], 2.5, frequency=SMALL.frequency)
    true = swepwe.far_field(MODES, np.arange(0, 61, 10), np.arange(0, 360, 30))
    assert error_db(swepwe.far_field(swepwe.currents(scan, BOX), like=true).E, true.E) < -45
    found = swepwe.currents(scan, BOX, probe=swepwe.built_in_probe("dipole", scan.frequency))
    assert error_db(swepwe.far_field(found, like=true).E, true.E) < -45


@pytest.mark.parametrize("layout", ["samples", "sphere", "scan"])
def test_any_geometry_through_a_probe_of_higher_orders(layout):
    found, true = (
        swepwe.currents(read_by_probe(SMALL, layout), BOX, probe=PROBE),
        swepwe.far_field(MODES, [0, 20, 40], [0, 90, 200]),
    )
    assert error_db(swepwe.far_field(found, like=true).E, true.E) < -50
    assert layout == "scan" or cases.love_error(found, SMALL) < -20  # a scan does not see the back


def test_joined_samples_need_no_support(cli):
    samples = read_by_probe(SMALL, "samples", None)
    parts = np.arange(samples.values.size) // 300
    swepwe.write("a.h5", replace(samples, values=samples.values * (2j) ** parts, parts=parts))
    cli("currents", "a.h5", "-o", "b.h5")
    assert cases.love_error(swepwe.read("b.h5").sets[0], SMALL) < -20


def test_readings_that_cannot_be_fitted_are_refused(monkeypatch):
    samples, sphere = read_by_probe(SMALL, "samples", None), read_by_probe(SMALL, "sphere", None)
    mesh = Mesh("a", parse_solid("box:1.5,1.5,1.5@0,0,3").triangles(1.0))
    for source, support, words in (
        (samples, "box:1.5,1.5,1.5@0,0,3", "inside the support"),
        (samples, mesh, "inside the support"),
        (sphere, "box:1,1,1@0,0,3", "inside the support"),
        (sphere, "rect:7,1", "or touches it"),
        (samples.only(np.arange(10)), BOX, "10 readings are too few"),
        (samples, "box:1,1,1@0,0,500", "was mm meant"),
    ):
        with pytest.raises(swepwe.SwepweError, match=words):
            swepwe.currents(source, support)
    monkeypatch.setattr(support_problems, "_MOST_ENTRIES", 1000)
    with pytest.raises(swepwe.SwepweError, match="past the limit of 1,000"):
        swepwe.currents(samples, BOX)


def test_a_full_wave_patch_from_part_of_a_sphere(real):
    antenna = reference_antenna(real(""), "patch")
    found = swepwe.currents(cases.cap(with_noise(antenna.pattern), 120), cases.box_round(antenna.wires))
    assert cases.pattern_error(found, antenna.pattern) < -25
    assert cases.plane_error(found, antenna) < -25
    assert cases.love_error(found, cases.wire_dipoles(real(""), "near/patch")) < -18


def test_stray_sources_are_located_and_removed(real):
    clean, rod, cable = (
        swepwe.locate(reference_pattern(real(""), f"cable/{name}")).others for name in ("clean", "rod", "side")
    )
    assert clean == ()
    assert [(other.x, other.y, other.z) for other in rod] == [pytest.approx((0.5, 1.2, -0.6), abs=0.1)]
    assert cable
    assert all(np.hypot(other.x, other.z) < 0.2 and -1.8 < other.y < 0 for other in cable)
    assert cases.cleaned(real(""), "rod", None)[1] < -35
    before, after = cases.cleaned(real(""), "side")
    assert after < before - 5


@pytest.mark.parametrize(("kind", "count"), [("noise", 0), ("drift", 0), ("wall", 1), ("mast", 1)])
def test_echoes_are_other_radiators_and_a_handsets_chassis_is_none(real, kind, count):
    assert len(swepwe.locate(measured(reference_antenna(real(""), "handset"), kind)).others) == count


def test_a_fine_mesh_makes_no_larger_fit(tmp_path):
    faces = parse_solid(BOX).triangles(1.0)
    sizes = []
    for longest in 5, 0.03:
        cases.write_stl(tmp_path / "a.stl", split(faces, longest))
        mesh = Mesh("a", split(faces, longest)) if longest < 1 else swepwe.read_mesh(tmp_path / "a.stl")
        dipoles, (surface,) = discretised([mesh], 1.0, None)
        sizes.append((len(dipoles.solid), len(surface)))
    assert np.max(np.divide(*sizes[::-1])) < 3


def obj(faces):
    corners = "".join(f"v {x} {y} {z}\r\n" for x, y, z in faces.reshape(-1, 3) * 1e3)
    return "# Größe\r\n" + corners + "".join(f"f {i + 1} {i + 2} {i + 3}\r\n" for i in range(0, 3 * len(faces), 3))


def test_faulty_meshes_are_mended_or_refused(tmp_path):
    faces, path = parse_solid(BOX).triangles(1.0), tmp_path / "a.obj"
    for spoilt, words in (faces[:, ::-1], "inside-out"), (faces[1:], "holes have been closed"):
        path.write_text(obj(spoilt), "utf-16")
        with pytest.warns(swepwe.SwepweWarning, match=words):
            assert volume_of(swepwe.read_mesh(path, "mm").faces) == pytest.approx(1.1 * 1.2 * 0.8)
    sphere = parse_solid("sphere:1").triangles(1.0)
    for content, words in (
        (obj(sphere[sphere[:, :, 2].max(axis=1) < 0.1]), "mesh is open"),
        ("x,y\n1,2\n", "no surface|not a readable"),
    ):
        path.write_text(content, "utf-8")
        with pytest.raises(swepwe.SwepweError, match=words):
            swepwe.read_mesh(path)


def test_the_commands(cli):
    stray = one_dipole((1.5, 0.9, -0.5), (0, 0.6, 0))
    swepwe.write("modes.h5", dipole_modes(SMALL.joined(stray), 22))
    cases.write_stl(Path("case.stl"), 1e3 * parse_solid(BOX).triangles(1.0))
    wire = "wire:1.5,0.7,-0.5:1.5,1.1,-0.5"
    cli("currents", "modes.h5", "--support", "mesh:case.stl", "--unit", "mm", "--support", wire, "-o", "both.h5")
    parts = cli.json("info", "both.h5")["sets"][0]["solids"]
    assert [part["power_w"] for part in parts] == pytest.approx([MODES.power, dipole_power(stray)], rel=0.05)
    cli.pipe(f"currents both.h5 --off {wire}", "far-field --theta 0:180:10 --phi 0:330:30 -o clean.h5")
    (clean,) = swepwe.read("clean.h5").sets
    assert error_db(clean.E, swepwe.far_field(MODES, like=clean).E) < -35
    cli.pipe(f"currents modes.h5 --support {BOX} --off {wire}", "aperture --size 2 --step 0.2 -o field.h5")
    (field,) = swepwe.read("field.h5").sets
    assert (
        error_db(field.H, near_field(SMALL, np.stack(np.broadcast_arrays(field.x, field.y[:, None], field.z)))[1]) < -28
    )
    for line in (
        "plot both.h5 -o a.png --dpi 40",
        "export both.h5 -o a.vtu",
        "export both.h5 -o a.csv",
        "export both.h5 -o a.mat",
    ):
        cli(*line.split())
    piece = ElementTree.parse("a.vtu").find(".//Piece")
    arrays = {item.get("Name"): np.array(item.text.split(), float) for item in piece.iter("DataArray")}
    (both,) = swepwe.read("both.h5").sets
    assert arrays["points"].reshape(-1, 3)[arrays["connectivity"].astype(int)] == pytest.approx(
        both.faces.reshape(-1, 3)
    )
    assert arrays["J_im"] == pytest.approx(-both.J.imag.ravel())
    assert "cuts mesh:case.stl" in cli.fails("aperture", "both.h5", "--z", 0.4)
    assert "--unit" in cli.fails("currents", "modes.h5", "--support", "mesh:case.stl")
    assert "cannot be mixed" in cli.fails("currents", "modes.h5", "--support", BOX, "--support", "disc:1")
    assert "every solid" in cli.fails("currents", "both.h5", "--off", "box:9,9,9")
