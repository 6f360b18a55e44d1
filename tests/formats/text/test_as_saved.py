"""Every text input, saved as people and their programs save it, gives what the clean file gives."""

import gzip
import io
import re
from pathlib import Path

import pytest

from swepwe import read
from swepwe.formats.elements import open_elements
from swepwe.formats.hdf5 import to_bytes
from swepwe.formats.text.header import is_number
from swepwe.model.base import Document
from tests.samples import SAMPLES

FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.replace("swepwe", "Mesuré").encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: (text.replace(",", "\t") if text.count(",") > 20 else re.sub(" +", "\t", text)).encode(),
    "trailing blank lines": lambda text: (text + "\n \n\t\n").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "upper case": lambda text: text.upper().encode(),
    "lower case": lambda text: text.lower().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}
TABLE_FORMS = {
    "title": lambda text: f"Unit 7, measured on Monday\n\n{text}",
    "empty rows": lambda text: text.replace("\n", "\n,,,,\n\n", 3),
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda text: re.sub(r"[^,\n]+", lambda cell: f'"{cell[0].replace(".", ",")}"', text),
    "trailing delimiter": lambda text: text.replace("\n", ",\n"),
}
ELEMENTS = "X (mm),Y (mm),amplitude_db,phase_deg\n" + "".join(f"{x * 15.5},2.5,-0.5,{x}.5\n" for x in range(-3, 4))


def loaded(cli, name, content):
    path = Path("la mesure n° 1") / "données é"
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content)
    output = cli(*(path if word == "{}" else word for word in SAMPLES[name][0].split())).stdout_bytes
    return bytes(to_bytes(Document(read(io.BytesIO(output)).sets)))


@pytest.mark.parametrize("name", SAMPLES)
def test_every_format(cli, name):
    text = SAMPLES[name][1]
    clean = loaded(cli, name, text.encode())
    assert [form for form, save in FORMS.items() if loaded(cli, name, save(text)) != clean] == []


@pytest.mark.parametrize("name", ["q.csv", "csv", "scan.csv"])
def test_tables(cli, name):
    text = SAMPLES[name][1]
    clean = loaded(cli, name, text.encode())
    assert [form for form, save in TABLE_FORMS.items() if loaded(cli, name, save(text).encode()) != clean] == []


def test_element_lists(tmp_path):
    def opened(content):
        (tmp_path / "e.csv").write_bytes(content)
        return [part.tolist() for part in open_elements(tmp_path / "e.csv", 0.03, "+jwt")]

    clean = opened(ELEMENTS.encode())
    assert clean[0][0] == pytest.approx([-0.0465, 0.0025, 0])
    for content in [
        *(save(ELEMENTS) for save in FORMS.values()),
        *(save(ELEMENTS).encode() for save in TABLE_FORMS.values()),
    ]:
        assert opened(content) == clean


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("theta,phi,etheta_re,etheta_im\n0,0,1,5,0", "With decimal commas, separate the columns by semicolons"),
        ("theta;phi;etheta_re;etheta_im\n0;0;1.5;0\n1;0;1,234;0", "line 3: column etheta_re has commas and points"),
        ("theta,phi,etheta_re,etheta_im\n0,0,1,0\n#DIV/0!,0,1,0", "line 3: column theta holds '#DIV/0!'"),
    ],
)
def test_what_is_ambiguous_is_named(cli, rows, message):
    Path("a.csv").write_text(rows)
    assert message in cli.fails("load-pattern", "a.csv", "--frequency", "1GHz")


def test_long_digits_in_a_cell_that_is_no_number():
    """With backtracking, this would not end."""
    assert not is_number("0." + "123" * 30 + " x")
    assert is_number("0." + "123" * 30 + "e-5")
