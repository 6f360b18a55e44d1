"""What must hold for any data."""

import io
import re
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import swepwe
from swepwe.cli.main import swepwe as command_line
from swepwe.formats.hdf5 import to_bytes
from swepwe.model.modes import mode_mask
from swepwe.simulation.errors import white_noise
from tests.reference import error_db
from tests.samples import MODES, PATTERN, SAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::swepwe.SwepweWarning")

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=15)
seeds, angles = st.integers(0, 2**32), st.floats(-360, 360)


def random_modes(seed, n_max, m_max, scale=1.0, frequency=1e9):
    mask = mode_mask(n_max, min(m_max, n_max))
    return swepwe.Modes(scale * mask * white_noise((2, *mask.shape), np.random.default_rng(seed)), frequency=frequency)


any_modes = st.builds(
    random_modes, seeds, st.integers(1, 9), st.integers(0, 9), st.sampled_from([1e-30, 1, 1e12]), st.floats(1e6, 1e12)
)


def through_file(extension, data, load):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"a.{extension}"
        (swepwe.write if extension == "h5" else swepwe.export)(path, [data])
        (again,) = swepwe.read(path).sets if extension == "h5" else load(path)
    assert again.frequency == pytest.approx(data.frequency, rel=1e-11)
    return again


@seeded
@given(any_modes, st.sampled_from(["sph", "csv", "h5"]))
def test_modes_are_read_back(modes, extension):
    assert error_db(through_file(extension, modes, swepwe.load_q).q, modes.q) < -290


@pytest.mark.parametrize("extension", ["cut", "grd", "ffe", "ffs", "ffd", "csv", "h5"])
@seeded
@given(any_modes, st.integers(2, 13), st.integers(3, 13))
def test_patterns_are_read_back(extension, modes, rings, azimuths):
    pattern = swepwe.far_field(modes, np.linspace(0, 180, rings + 1), np.linspace(0, 360, azimuths + 1))
    assert swepwe.compare(through_file(extension, pattern, swepwe.load_pattern), pattern).error_db < -200


@seeded
@given(seeds, st.integers(1, 7), st.integers(2, 7), st.floats(1e-4, 1), st.sampled_from(["csv", "h5"]))
def test_scans_are_read_back(seed, rows, columns, step, extension):
    x, y = np.meshgrid(step * np.arange(columns), 1.3 * step * np.arange(rows))
    signal = white_noise((2, rows, columns), np.random.default_rng(seed))
    scan = swepwe.Scan(x, y, signal, 0.1, "line" if rows == 1 else "grid", frequency=1e8)
    assert np.array_equal(through_file(extension, scan, swepwe.load_scan).E, scan.E)


@seeded
@given(any_modes, angles, angles, angles)
def test_rotation_keeps_the_power_and_can_be_undone(modes, phi, theta, chi):
    turned = swepwe.rotate(modes, euler=(phi, theta, chi))
    assert turned.power == pytest.approx(modes.power, rel=1e-12, abs=0)
    assert swepwe.compare(swepwe.rotate(turned, euler=(-chi, -theta, -phi)), modes).error_db < -250


def _as_scan(modes):
    x, y = np.meshgrid(0.1 * np.arange(4), 0.1 * np.arange(7))
    return swepwe.Scan(x, y, modes.q, 0.2, frequency=1e9)


def _aperture(**options):
    return lambda modes: swepwe.aperture(swepwe.spectrum(modes, 1.1, points=21), 0.1, size=1, step=0.25, **options).H


LINEAR = {
    "rotate": lambda modes: swepwe.rotate(modes, euler=(10, 20, 30)).q,
    "translate": lambda modes: swepwe.translate(modes, (0.1, -0.2, 0.05)).q,
    "truncate": lambda modes: swepwe.truncate(modes, 2, 1).q,
    "far field": lambda modes: swepwe.far_field(modes, like=PATTERN).E,
    "expand": lambda modes: swepwe.expand(replace(swepwe.far_field(modes, like=PATTERN), distance=2.0)).q,
    "exact": _aperture(window="hanning"),
    "weyl": _aperture(method="weyl"),
    "ifft": _aperture(method="ifft"),
    "scan": lambda modes: swepwe.spectrum(_as_scan(modes), probe=swepwe.built_in_probe("huygens", 1e9), points=21).T1,
    "direct currents": lambda modes: swepwe.currents(modes, "disc:2wl", method="direct").M,
}


@pytest.mark.parametrize("step", LINEAR)
@settings(seeded, max_examples=4)
@given(seeds, st.complex_numbers(min_magnitude=0.1, max_magnitude=10))
def test_steps_are_linear(step, seed, factor):
    a, b = random_modes(seed, 3, 3), random_modes(seed + 1, 3, 3)
    assert error_db(LINEAR[step](replace(a, q=a.q + factor * b.q)), LINEAR[step](a) + factor * LINEAR[step](b)) < -190


WORDS = [
    b"nan",
    b"-inf",
    b"1e308",
    b"1e99",
    b"1e-320",
    b"0",
    b"-1",
    b"2.5",
    b"99999999999",
    b"",
    b"\n",
    b'"',
    b"x",
    b"\xff",
]


@st.composite
def damaged(draw, content):
    how = draw(st.sampled_from(["number", "number", "number", "cut", "byte", "lose", "double"]))
    if how == "number":
        numbers = list(re.finditer(rb"-?\d[\d.]*(?:[eE][-+]\d+)?", content))
        number = draw(st.sampled_from(numbers[: draw(st.sampled_from([12, 40, None]))]))
        return content[: number.start()] + draw(st.sampled_from(WORDS)) + content[number.end() :]
    if how in ("cut", "byte"):
        place = draw(st.integers(0, len(content) - 1))
        return content[:place] + (
            b"" if how == "cut" else draw(st.binary(min_size=1, max_size=1)) + content[place + 1 :]
        )
    lines = content.splitlines(keepends=True)
    place = draw(st.integers(0, len(lines) - 1))
    return b"".join(lines[:place] + lines[place : place + 1] * (2 if how == "double" else 0) + lines[place + 1 :])


def result_or_refusal(words, content):
    """An exception that the command lets through fails the test. Reading the result back checks it for NaN."""
    result = CliRunner().invoke(command_line, words.split(), input=content, catch_exceptions=False)
    if result.exit_code:
        assert result.exit_code == 1
        assert result.stderr.count("error: ") == 1
        return None
    assert swepwe.read(io.BytesIO(result.stdout_bytes)).sets
    return result.stdout_bytes


@pytest.mark.parametrize("name", SAMPLES)
@settings(seeded, max_examples=60)
@given(st.data())
def test_damaged_text_gives_a_result_or_a_clean_refusal(name, data):
    command, text = SAMPLES[name]
    if loaded := result_or_refusal(command.format("-"), data.draw(damaged(text.encode()))):
        result_or_refusal("expand" if "pattern" in command else "spectrum --points 5", loaded)


@settings(seeded, max_examples=150)
@given(st.data())
def test_damaged_hdf5_gives_a_result_or_a_clean_refusal(data):
    content = bytearray(to_bytes(swepwe.Document((MODES,))))
    used = [place for place, byte in enumerate(content) if byte]
    content[data.draw(st.sampled_from(used))] = data.draw(st.integers(0, 255))
    result_or_refusal("truncate", bytes(content[: data.draw(st.sampled_from([None, None, None, 3000]))]))
