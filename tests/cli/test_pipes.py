import json
import shlex
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

import swepwe
from swepwe.cli.console import Console
from swepwe.cli.main import COMMANDS, find_command

Q_FILES = [
    "Lofar-LBA-X_90",
    "asymmetric_swe",
    "center_element_rhcp_excited_q",
    "dipole_FarField1_299MHz",
    "hertzian_dipole_FarField1_299MHz",
    "hertzian_e_dipole_x",
    "hertzian_x_dipole_FarField1_299MHz",
    "multi_frequency",
    "tc4p506_champ3",
]


@pytest.mark.parametrize("name", Q_FILES)
def test_every_real_file_runs_to_a_picture(cli, real, name):
    load = ["load-q", real(f"q/{name}.sph"), *["--frequency", "10GHz"] * ("champ" in name)]
    assert "warning" not in cli.pipe(load, "truncate", "spectrum", "aperture", "plot -o a.png --dpi 40").stderr
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def test_pipes_and_files_give_the_same_bytes(cli, shell):
    steps = ["load-q data/horn.sph", "rotate --about y --angle 26.5", "truncate", "spectrum", "aperture --z 5mm"]
    assert shell(" | ".join(f"swepwe {step}" for step in steps) + " > piped.h5").returncode == 0
    for number, step in enumerate(steps):
        cli(*step.split(), *[f"{number - 1}.h5"] * (number > 0), "-o", f"{number}.h5")
    assert Path("piped.h5").read_bytes() == Path("4.h5").read_bytes()


def test_the_file_keeps_the_contract(cli):
    source = Path("data/horn.sph").absolute()
    cli.pipe(
        ["load-q", source], "truncate", "spectrum", "aperture --z -0.1wl:0.3wl:0.2wl --size 6wl --step 0.5wl -o f.h5"
    )
    with h5py.File("f.h5") as file:
        assert (file.attrs["swepwe_format"], file.attrs["kind"]) == (1, "field")
        assert [file[f"sets/{n}"].attrs["z"] for n in range(3)] == pytest.approx([-0.01, 0.01, 0.03], rel=1e-3)
        assert file["sets/2/E"].shape == (3, 13, 13)
        assert file["sets/2/H"].attrs["units"] == "A/m"
        history = file.attrs["history"]
    assert str(source.parent) not in history
    load, cut, *_ = json.loads(history)
    assert len(load["inputs"][0]["sha256"]) == 64
    assert cut["chosen"][0]["n"] == swepwe.truncate(swepwe.load_q(source)[0]).n_max


@pytest.mark.parametrize(
    ("choice", "frequencies"), [("1", [17e9]), ("15GHz", [15e9]), ("1,0", [17e9, 15e9]), ("0:1", [15e9, 17e9])]
)
def test_set_picks(cli, real, choice, frequencies):
    cli.pipe(["load-q", real("q/multi_frequency.sph")], f"truncate --set {choice} -o a.h5")
    assert [modes.frequency for modes in swepwe.read("a.h5").sets] == frequencies


def test_info_agrees_across_kinds(cli):
    cli.pipe("load-q data/horn.sph", "truncate -o modes.h5")
    cli("spectrum", "modes.h5", "-o", "spectrum.h5")
    cli("aperture", "spectrum.h5", "--z", "1wl", "--size", "30wl", "-o", "field.h5")
    modes, spectrum, field = (cli.json("info", f"{kind}.h5")["sets"][0] for kind in ("modes", "spectrum", "field"))
    assert spectrum["forward_power_w"] == pytest.approx(modes["power_w"], rel=0.01)
    assert field["power_w"] == pytest.approx(modes["power_w"], rel=0.01)
    assert spectrum["forward_directivity_dbi"] == pytest.approx(modes["directivity_dbi"], abs=0.05)
    assert field["resolution"] == spectrum["resolution"] == pytest.approx(0.09993 / 2 / spectrum["radius_k"], rel=1e-4)
    assert "load-q horn.sph" in cli("info", "field.h5").stdout


def test_csv_is_in_the_engineers_convention(cli):
    cli.pipe("load-q data/dipoles.sph", "spectrum", "aperture --z 1wl --size 2wl --step 1wl -o f.h5")
    (field,) = swepwe.read("f.h5").sets
    for convention, truth in ("+jwt", field.E.conj()), ("-iwt", field.E):
        cli("export", "f.h5", "-o", "f.csv", "--time-convention", convention)
        row = np.genfromtxt("f.csv", delimiter=",", names=True)[2]
        assert (row["x"], row["y"], row["ey_re"] + 1j * row["ey_im"]) == (field.x[2], field.y[0], truth[1, 0, 2])


def test_plot_writes_a_file_for_each_set(cli):
    Path("elements.csv").write_text("X (mm),Y (mm)\n-30,15\n30,15\n")
    cli.pipe("load-q data/dipoles.sph", "spectrum", "aperture --z 5mm,9mm", "plot --elements elements.csv -o {set}.svg")
    assert sorted(path.name for path in Path().glob("*.svg")) == ["0.svg", "1.svg"]


def test_wrong_inputs(cli):
    cli("load-q", "data/horn.sph", "-o", "modes.h5")
    cli("aperture", "modes.h5", "-o", "field.h5")
    assert "holds field data, but truncate takes modes" in cli.fails("truncate", "field.h5")
    assert "not a swepwe HDF5 file" in cli.fails("truncate", "data/horn.sph")
    assert "gone.h5: No such file" in cli.fails("truncate", "gone.h5")
    assert "matches no set" in cli.fails("truncate", "modes.h5", "--set", "3")
    assert "no/a.h5: No such file" in cli.fails("truncate", "modes.h5", "-o", "no/a.h5")
    with h5py.File("modes.h5", "r+") as file:
        file.attrs["swepwe_format"] = 2
    assert "swepwe_format is 2" in cli.fails("info", "modes.h5")


@pytest.mark.parametrize(
    "words", ["rotate", "rotate --about y", "aperture --z 5kg", "aperture --step 0", "plot -o a.doc"]
)
def test_a_wrong_call_exits_with_2(cli, words):
    assert "Error" in cli(*words.split(), status=2).stderr


def test_a_failed_step_in_a_pipe(shell):
    Path("out.h5").write_text("old")
    result = shell("swepwe load-q missing.sph | swepwe truncate -o out.h5")
    first, second = result.stderr.splitlines()
    assert result.returncode == 1
    assert "missing.sph" in first
    assert "earlier step" in second
    assert Path("out.h5").read_text() == "old"


@pytest.mark.parametrize("name", COMMANDS)
def test_help_ends_with_an_example_that_parses(cli, name):
    words = shlex.split(cli(name, "--help").stdout.splitlines()[-1])
    assert words[:2] == ["swepwe", name]
    find_command(name).make_context(name, words[2:])


def test_version_and_public_names(cli):
    assert cli("--version").stdout == f"swepwe {swepwe.__version__}\n"
    assert all(callable(getattr(swepwe, name)) for name in swepwe.__all__)


def test_the_main_path_loads_neither_scipy_nor_matplotlib(cli):
    code = """
import sys
from swepwe.cli.main import swepwe
for step in "load-q data/horn.sph", "rotate a.h5 --to-peak", "truncate a.h5", "spectrum a.h5", "aperture a.h5":
    swepwe.main([*step.split(), "-o", "a.h5"], standalone_mode=False)
print({"scipy", "matplotlib"} & set(sys.modules))
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_help_names_every_built_in_example(cli):
    listed = cli.fails("simulate", "nothing").partition("Choose from: ")[2].rstrip(".").split(", ")
    assert len(listed) == 6
    assert all(name in "".join(cli("simulate", "--help").stdout.split()) for name in listed)


def test_long_work_shows_a_bar_on_a_terminal_only(capsys, monkeypatch):
    monkeypatch.setattr("swepwe.cli.console._BAR_AFTER", 0)
    for terminal in False, True:
        monkeypatch.setattr(sys.stderr, "isatty", lambda terminal=terminal: terminal)
        with Console("spectrum").listening() as console:
            swepwe.spectrum(
                swepwe.simulate({"frequency": 1e9, "antenna": {"model": "horn"}})[0], progress=console.progress
            )
        assert ("%|" in capsys.readouterr().err) == terminal
