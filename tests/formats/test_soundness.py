"""Files that lost rows or the signs of their phases on the way, and ordinary ones that look a little like them."""

from pathlib import Path

import numpy as np
import pytest

import swepwe
from swepwe.base.messages import doubts
from swepwe.base.units import C0
from swepwe.simulation.fields import field_on_plane
from swepwe.spherical.dipoles import dipole_modes
from swepwe.spherical.far_field import far_field_of_modes
from tests.reference import five_dipoles, one_dipole

MODES = dipole_modes(five_dipoles(), 24)
FOLDS = {
    "minus under -100°": (lambda phase: np.where(phase < -100, -phase, phase), "from -180° to -100°"),
    "every minus": (abs, "from -180° to 0°"),
    "atan": (lambda phase: (phase + 90) % 180 - 90, "from 90° to -90°"),
}


def table(coordinates, values, names="theta,phi,etheta_mag,etheta_deg,ephi_mag,ephi_deg", fold=lambda phase: phase):
    columns = [part for value in values for part in (abs(value), fold(-np.angle(value, deg=True)))]
    rows = np.column_stack([np.ravel(column) for column in (*coordinates, *columns)])
    return [names, *(",".join(f"{number:.7g}" for number in row) for row in rows)]


def sphere(theta, phi, modes=MODES, **options):
    return table((theta, phi), far_field_of_modes(modes, theta, phi), **options)


def uv_map(keep):
    u, v = np.meshgrid(*[np.arange(-20, 21) * 0.01] * 2)
    u, v = u[keep(u, v)], v[keep(u, v)]
    return table(
        (u, v), [np.sinc(12 * u) * np.sinc(9 * v) * np.exp(5j * u)] * 2, "u,v,co_mag,co_deg,cross_mag,cross_deg"
    )


def said_on_loading(tmp_path, lines):
    (path := tmp_path / "data.csv").write_text("\n".join(lines) + "\n")
    with doubts() as said:
        swepwe.load(path, frequency=C0)
    return " ".join(said)


GRID = np.meshgrid(np.arange(0, 181, 5.0), np.arange(0, 360, 5.0))


@pytest.mark.parametrize(
    ("order", "rows", "words"),
    [
        ("C", 98, "24 of the 37 samples at φ = 10°"),
        ("C", 2660, "33 of the 37"),
        ("F", 1000, "64 of the 72 samples at θ = 65°"),
    ],
)
def test_a_file_that_ends_in_the_middle_of_its_grid(tmp_path, order, rows, words):
    lines = sphere(*(angle.ravel(order) for angle in GRID))
    assert f"end in the middle of their grid, after {words}" in said_on_loading(tmp_path, lines[: 1 + rows])


def test_a_last_frequency_that_ends_with_a_whole_cut(tmp_path):
    titles, *rows = sphere(*GRID)
    lines = [f"{titles},frequency", *(f"{row},3e8" for row in rows), *(f"{row},4e8" for row in rows[: 37 * 40])]
    (path := tmp_path / "data.csv").write_text("\n".join(lines) + "\n")
    with pytest.warns(swepwe.SwepweWarning, match="in set 1, the data end .* after 1480 of its 2664 directions"):
        swepwe.load(path)


@pytest.mark.parametrize("rows", [98, 2500])
def test_a_cut_file_does_not_look_sound_after_a_pipe(cli, rows):
    Path("cut.csv").write_text("\n".join(sphere(*GRID)[: 1 + rows]) + "\n")
    cli("load", "cut.csv", "--frequency", C0, "-o", "cut.h5")
    assert "end in the middle" in cli("diagnose", "cut.h5").stdout
    assert cli.json("info", "cut.h5")["sets"][0]["coverage"] == pytest.approx(rows / GRID[0].size, abs=0.06)


@pytest.mark.parametrize(
    ("keep", "words"),
    [
        (lambda u, v: ~np.isclose(v, 0.03), "the rows at v = 0.03 are missing"),
        (lambda u, v: abs(u + 0.105) > 0.01, "the rows at u = -0.11, -0.1 are missing"),
        (
            lambda u, v: (abs(u - 0.05) > 0.015) | ~np.isclose(v, -0.02),
            "u = 0.04, v = -0.02 is missing from the grid, and so are 2",
        ),
        (lambda u, v: (np.hypot(u, v) < 0.2) & ~np.isclose(v, 0), "the rows at v = 0 are missing"),
    ],
)
def test_rows_that_a_map_lacks_are_named(tmp_path, keep, words):
    assert words in said_on_loading(tmp_path, uv_map(keep))


def test_a_lost_cut_is_named(tmp_path):
    assert "rows at φ = 35° are missing" in said_on_loading(tmp_path, sphere(*(a[GRID[1] != 35] for a in GRID)))


@pytest.mark.parametrize(
    "keep",
    [
        lambda theta, phi: (theta % 180 > 0) | (phi == 0),  # each pole once
        lambda theta, phi: (abs(theta - 90) < 70) | (phi % 20 == 0),  # thinned near the poles
        lambda theta, phi: (theta < 120) | (theta % 10 == 0),  # coarser behind
        lambda theta, phi: abs(phi - 180) > 120,  # a sector across φ = 0
        lambda theta, phi: np.isin(phi, [0, 45, 90, 180, 225, 270]),
    ],
)
def test_ordinary_samplings_lack_nothing(tmp_path, keep):
    assert said_on_loading(tmp_path, sphere(*(angle[keep(*GRID)] for angle in GRID))) == ""


def test_a_round_map_lacks_nothing(tmp_path):
    assert said_on_loading(tmp_path, uv_map(lambda u, v: np.hypot(u, v) < 0.2)) == ""


@pytest.mark.parametrize("name", FOLDS)
@pytest.mark.parametrize("kind", ["pattern", "scan"])
def test_folded_phases_are_named(tmp_path, name, kind):
    fold, arc = FOLDS[name]
    axis = np.arange(-6, 6.1, 0.25)
    if kind == "pattern":
        lines = sphere(*GRID, fold=fold)
    else:
        field = field_on_plane(five_dipoles(), axis, axis, 2).E[:2]
        lines = table(np.meshgrid(axis, axis), field, "x[m],y[m],ex_mag,ex_deg,ey_mag,ey_deg", fold)
    assert f"do not fill the circle: in exp(+jωt) none lies {arc}" in said_on_loading(tmp_path, lines)


@pytest.mark.parametrize("offset", [0, 0.02, 0.1, 0.2, 0.45])
def test_a_small_antennas_phases_may_keep_to_an_arc(tmp_path, offset):
    modes = dipole_modes(one_dipole(offset * np.array([0.6, -0.3, 0.74]), (1, 0.2j, 0.4)), 12)
    assert said_on_loading(tmp_path, sphere(*GRID, modes)) == ""


@pytest.mark.parametrize(
    ("name", "words"), [("cut.txt", "end in the middle"), ("phases_lost_minus.csv", "from -180° to -100°")]
)
def test_the_reported_files(real, name, words):
    with pytest.warns(swepwe.SwepweWarning, match=words):
        swepwe.load(real(f"reported/{name}"), frequency=1e10)
