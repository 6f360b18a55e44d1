"""Limits, foreign HDF5 and interruptions: each ends cleanly, and leaves the old output whole."""

import gzip
import json
import signal
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

from swepwe import read
from tests.samples import SAMPLES

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these use Linux's resource limits and devices")


@pytest.fixture(autouse=True)
def old_output_stays_whole(cli):
    cli.pipe("load-q data/horn.sph", "truncate -o modes.h5")
    Path("out.h5").write_text("old")
    yield
    assert Path("out.h5").read_text() == "old"
    assert not list(Path().glob(".*.part"))


def refused(shell, line):
    result = shell(f"ulimit -v 4000000; {line}")
    assert result.returncode == 1, result.stderr
    assert "Traceback" not in result.stderr
    return result.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("spectrum modes.h5 --points 4097", "limit of 4096"),
        ("spectrum modes.h5 | swepwe aperture --size 4.096 --step 1mm", "limit of 4096"),
        ("spectrum modes.h5 | swepwe aperture --size 4 --step 1mm --z 0:1:0.1", "limit"),
        ("spectrum modes.h5 | swepwe aperture --z 1e6", "limit"),
        ("translate modes.h5 --to 0 0 400wl", "limit of 2000"),
        ("far-field modes.h5 --theta 0:180:0.01 --phi 0:360:0.01", "limit of 4096"),
        ("currents modes.h5 --support disc:1000", "limit"),
    ],
)
def test_options_past_a_limit(shell, line, message):
    assert message in refused(shell, f"swepwe {line} -o out.h5")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("sph", "     3     3\n", "  2001  2001\n", "limit of 2000"),
        ("sph", "     3     3\n", "  2000  2000\n", "cut short"),
        ("grd", "           8           7", "      999999      999999", "limit of 4096"),
        ("ffd", "0 180 7", "0 180 2000000000", "cut short"),
        ("toml", "n = 6", "n = 2001", "limit of 2000"),
    ],
)
def test_headers_that_promise_too_much(shell, name, old, new, message):
    command, text = SAMPLES[name]
    Path("a").write_text(text.replace(old, new))
    assert message in refused(shell, f"swepwe {command.format('a')} -o out.h5")


def test_a_file_past_two_gigabytes(shell):
    assert "limit of 2 GB" in refused(shell, "truncate -s 2100M big.sph; swepwe load-q big.sph -o out.h5")


@pytest.mark.parametrize(("filling", "members"), [(b"0 ", 300), (b"0 ", 180), (b"\n\n", 150), (b"\0\0", 150)])
def test_gzip_bombs(shell, filling, members):
    Path("bomb.gz").write_bytes(gzip.compress(filling * 5_000_000) * members)
    assert "bomb.gz: " in refused(shell, "swepwe load-q bomb.gz -o out.h5")


def _link(file):
    del file["sets/0/q"]
    file["sets/0/q"] = h5py.ExternalLink("other.h5", "/sets/0/q")


def _external_storage(file):
    del file["sets/0/q"]
    file["sets/0"].create_dataset("q", (2, 3, 2), complex, external=[("out.h5", 0, 192)])


def _promise(file):
    del file["sets/0/q"]
    file["sets/0"].create_dataset("q", (2, 4001, 10**9), complex, chunks=(1, 10, 10))


def _nan(file):
    file["sets/0/q"][0, 19, 3] = np.nan


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (_link, "external or symbolic link"),
        (_external_storage, "external file"),
        (_promise, "past the limits"),
        (_nan, "NaN"),
        (lambda file: file.attrs.clear(), "not written by swepwe"),
        (lambda file: file["sets/0"].attrs.clear(), "no attribute frequency"),
        (lambda file: file["sets"].clear(), "one or more sets"),
        (lambda file: file.attrs.create("history", json.dumps([{"inputs": 3, "options": []}])), "history is damaged"),
    ],
)
def test_foreign_and_damaged_hdf5(cli, damage, message):
    Path("other.h5").write_bytes(Path("modes.h5").read_bytes())
    with h5py.File("modes.h5", "r+") as file:
        damage(file)
    assert message in cli.fails("truncate", "modes.h5", "-o", "out.h5")


def test_a_full_disk(shell):
    assert "out.h5: File too large" in refused(shell, "ulimit -f 8; swepwe spectrum modes.h5 -o out.h5")
    for line in "spectrum -q modes.h5", "info modes.h5":
        assert refused(shell, f"swepwe {line} > /dev/full").endswith("standard output: No space left on device.\n")


def test_a_closed_pipe(shell):
    result = shell("swepwe spectrum -q modes.h5 | head -c 4 > /dev/null")
    assert (result.returncode, result.stderr) == (141, "")


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption(cli, ending):
    cli("spectrum", "modes.h5", "-o", "s.h5")
    words = [sys.executable, "-m", "swepwe", "aperture", "s.h5", "--z", "0:20:0.1", "--size", "9", "-o", "out.h5"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        process.stderr.readline()
        process.send_signal(ending)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == -ending


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_inside_a_finaliser_while_writing(ending):
    """Python would swallow an exception there."""
    program = f"""
import pathlib, signal
from swepwe.cli.main import main

class Doomed:
    def __del__(self):
        signal.raise_signal({int(ending)})

pathlib.Path.chmod = lambda *_: bool(Doomed())  # the last step before the draft takes the output's place
main()
"""
    words = [sys.executable, "-c", program, "truncate", "-q", "modes.h5", "-o", "out.h5"]
    result = subprocess.run(words, capture_output=True, text=True, timeout=60, check=False)
    assert (result.returncode, result.stderr) == (-ending, "swepwe truncate: interrupted\n")


def test_one_wrong_bit_is_noticed_but_an_edit_is_not_damage(cli):
    content = bytearray(Path("modes.h5").read_bytes())
    content[len(content) // 2] ^= 1
    assert "checksum" in cli.fails("truncate", "-o", "out.h5", stdin=bytes(content))
    with h5py.File("modes.h5", "r+") as file:
        file["sets/0/q"][0, 19, 3] = 7
    assert read("modes.h5").sets[0].q[0, 19, 3] == 7
