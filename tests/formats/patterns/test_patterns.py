import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from swepwe import SwepweError, SwepweWarning, compare, expand, export, far_field, load_pattern, load_q, read
from swepwe.findings.summary import summarise
from swepwe.model.modes import resized
from swepwe.spherical.dipoles import dipole_modes
from tests.reference import error_db, five_dipoles

ELEVEN = list(np.linspace(1e9, 1.5e9, 11))
MODES = [dipole_modes(five_dipoles(frequency)) for frequency in (1e9, 1.23456789e9)]


@pytest.fixture
def load(real):
    return lambda name, frequency=None: load_pattern(real(f"patterns/{name}"), frequency)


def at_directions_of(pattern, other):
    """The samples of a `[theta, phi]` grid in the directions of another."""
    theta, phi, field = other.folded()
    rows, columns = (
        abs(axis - angle[..., None]).argmin(axis=-1) for axis, angle in zip(pattern.axes, (theta, phi), strict=True)
    )
    return pattern.E[:, rows, columns], field


@pytest.mark.parametrize(
    ("q_file", "name", "listed"),
    [
        ("center_element_rhcp_excited_q", "center_element_rhcp_excited_q.cut", -170),
        ("center_element_rhcp_excited_q", "center_element_rhcp_excited.cut", -79.2 + 1),
        ("asymmetric_swe", "asymmetric_grid_thetaphi.grd", -130.3 + 1),
    ],
)
def test_far_fields_match_grasps_own(real, load, q_file, name, listed):
    (modes,) = load_q(real(f"q/{q_file}.sph"))
    (pattern,) = load(name, modes.frequency)
    assert compare(far_field(modes, like=pattern), pattern).error_db < listed


def test_a_cut_file_expands_to_grasps_coefficients(real, load):
    (truth,), modes = (
        load_q(real("q/center_element_rhcp_excited_q.sph")),
        expand(load("center_element_rhcp_excited_q.cut", 1e9)[0]),
    )
    assert error_db(resized(modes.q, 100, 35), resized(truth.q, 100, 35)) < -90
    assert compare(modes, truth).error_db < -55
    assert summarise(modes)["polarisation"] == "right-hand circular"


@pytest.mark.parametrize("basis", ["spherical_lin", "L3_lin", "spherical_circ"])
def test_cst_ascii_equals_the_ffs(load, basis):
    assert error_db(*at_directions_of(load("CircWG_origin.ffs")[0], load(f"FF_{basis}_pos180.txt", 1e9)[0])) < -72


def test_grasps_cuts_and_grids_agree(load):
    cuts = load("FFcut_spherical.cut", ELEVEN)
    with pytest.warns(SwepweWarning, match="16 of the 37 samples at the pole"):
        grids = load("FF_phth_spherical_pos180.grd")
    for cut, circular, grid, uv in zip(
        cuts, load("FFcut_circular.cut", ELEVEN), grids, load("FF_uv_spherical.grd"), strict=True
    ):
        assert compare(circular, cut).error_db < -170
        assert grid.frequency == uv.frequency == pytest.approx(cut.frequency)
        assert error_db(*(field[:, 1:] for field in at_directions_of(cut, grid))) < -170
        modes = expand(grid)
        assert compare(modes, expand(cut)).error_db < -150  # the faulty pole is mended
        assert compare(far_field(modes, like=uv), uv).error_db < -100


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("dipole_fdep_1freq.ffd", "power_w", 0.01045),
        ("CircWG_origin.ffs", "power_w", 0.486),
        ("Dip45.ffe", "directivity_dbi", 2.17),
        ("NFSscan_th180ph360.txt", "directivity_dbi", 18.574),
    ],
)
def test_power_and_directivity_to_one_percent(load, name, key, value):
    assert summarise(load(name)[0])[key] == pytest.approx(
        value, **({"rel": 0.01} if key == "power_w" else {"abs": 0.043})
    )


@pytest.mark.parametrize(("name", "dbi"), [("center_element_rhcp_excited_q", 11.2), ("Lofar-LBA-X_90", 5.2)])
def test_directivity_on_the_axis(real, name, dbi):
    (modes,) = load_q(real(f"q/{name}.sph"))
    directivity = 2 * np.pi * np.linalg.norm(far_field(modes, [0], [0]).E) ** 2 / (376.73 * modes.power)
    assert 10 * np.log10(directivity) == pytest.approx(dbi, abs=0.05)


@pytest.mark.parametrize(
    ("name", "options", "sets"),
    [
        ("Dip45sector.ffe", "", 1),
        ("ticra_hpol_horn.cut", "--frequency 10GHz", 1),
        ("example_GRASP_10-0-1_spherical_conical_thetaphi_farfield.cut", "--frequency 10GHz:14GHz:2GHz", 3),
        ("example_GRASP_10-0-1_spherical_polar_linear_farfield.cut", "--frequency 10GHz,12GHz,14GHz", 3),
        ("FF_uv_spherical.grd", "", 11),
    ],
)
def test_partial_patterns_load_plot_and_expand(cli, real, name, options, sets):
    cli("load-pattern", real(f"patterns/{name}"), *options.split(), "-o", "p.h5")
    assert len(read("p.h5").sets) == sets
    facts = cli.json("info", "p.h5", "--set", 0)["sets"][0]
    assert (facts["power_w"] is not None) == ("horn" in name or "polar" in name) and facts["directivity_note"]
    cli("plot", "p.h5", "--set", 0, "-o", "p.png", "--dpi", 40)
    assert "residual" in cli("expand", "p.h5", "--set", 0).stderr


def test_refusals_name_the_cause(load, real):
    with pytest.raises(SwepweError, match="ICOMP = 9 holds the total power"):
        load("example_GRASP_10-0-1_spherical_polar_power_farfield.cut", 1e9)
    for name, message in ("scans/square_aperture.grd", "load-scan"), ("q/multi_frequency.sph", "load-q"):
        with pytest.raises(SwepweError, match=message):
            load_pattern(real(name))


def test_the_measured_horn_shows_its_mouth(cli, real):
    load = ["load-pattern", real("patterns/NFSscan_th180ph360.txt")]
    cli.pipe(load, "expand", "truncate", "spectrum", "aperture --z 0.142 --size 0.3 -o f.h5")
    cli("plot", "f.h5", "--outline", "rect:42mm,58mm", "-o", "f.png", "--dpi", 40)
    (field,) = read("f.h5").sets
    flow = field.poynting[2]
    assert flow[np.hypot(field.x, field.y[:, None]) < np.hypot(0.021, 0.029)].sum() > 0.95 * flow.sum()


@pytest.mark.parametrize("extension", ["cut", "grd", "ffe", "ffs", "ffd", "csv"])
def test_every_export_loads_back(tmp_path, extension):
    patterns = [far_field(modes, np.arange(0, 181, 10), np.arange(0, 361, 10)) for modes in MODES]
    export(tmp_path / f"a.{extension}", patterns)
    Path(tmp_path / f"a.{extension}").rename(tmp_path / "nameless")
    for old, new in zip(patterns, load_pattern(tmp_path / "nameless"), strict=True):
        assert new.frequency == pytest.approx(old.frequency, rel=1e-13)
        assert compare(new, old).error_db < -205


@pytest.mark.parametrize("extension", ["cut", "grd", "csv"])
def test_a_near_field_sphere_loads_back(tmp_path, extension):
    pattern = replace(far_field(MODES[0], np.arange(-90, 91, 10), [0, 45, 90]), distance=2.0)
    export(tmp_path / f"a.{extension}", [pattern])
    assert compare(load_pattern(tmp_path / f"a.{extension}", distance=2.0)[0], pattern).error_db < -205


def test_a_uv_grid_loads_back(tmp_path):
    pattern = far_field(MODES[0], uv=np.linspace(-1, 1, 21))
    export(tmp_path / "a.grd", [pattern])
    (loaded,) = load_pattern(tmp_path / "a.grd")
    assert loaded.theta.size == pattern.theta.size
    assert error_db(loaded.E, far_field(MODES[0], like=loaded).E) < -130
    with pytest.raises(SwepweError, match="only a θ-φ grid"):
        export(tmp_path / "a.ffd", [pattern])


def test_a_grid_with_offsets_and_ragged_rows(tmp_path):
    rows = [
        "FREQUENCIES [MHz]:",
        "900",
        "++++",
        "1",
        "1 1 2 7",
        "1 2",
        "0 0 20 5",
        "3 2 1",
        "2 1",
        "1 0 0 0",
        "1 2",
        "2 0 0 0",
        "3 0 0 0",
    ]
    (tmp_path / "a").write_text("\n".join(rows))
    (pattern,) = load_pattern(tmp_path / "a")
    assert (pattern.frequency, pattern.theta.tolist(), pattern.phi.tolist()) == (9e8, [10, 15, 15], [20, 10, 20])


def test_tables(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("Theta (deg);PHI [deg];Etheta (dB);Etheta (deg)\n10;20;-20,0;90\n30;5;-6;0\n")
    with warnings.catch_warnings(record=True, action="always") as caught:
        (pattern,) = load_pattern(path, 1e9)
    assert "no ephi" in str(caught[0].message)
    assert pattern.E[0, 0] == pytest.approx(-0.1j)
    path.write_text("theta,phi,etheta_db,ephi_db\n10,20,-20,-30\n")
    with pytest.raises(SwepweError, match="etheta_db alone gives no amplitude and phase"):
        load_pattern(path, 1e9)
