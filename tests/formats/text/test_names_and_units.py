"""Frequencies with no unit, labels, beam maps in l and m, and headers that `--columns` replaces."""

import gzip
import io

import numpy as np
import pytest
from scipy.io import savemat

from swepwe import SwepweError, SwepweWarning, load
from swepwe.base.polarisation import from_ludwig3
from swepwe.formats.text.decoding import text_of
from tests.samples import SAMPLES

pytestmark = pytest.mark.filterwarnings(
    "ignore:(at .*|.*taken as zero|.*states no distance):swepwe.SwepweWarning",
)

X, Y = np.meshgrid(np.arange(4) * 0.01 - 0.01, np.arange(3) * 0.012)
FIELD = (2 + 30 * X + 10 * Y) * np.exp(40j * X + 90j * Y)


def loaded(content, columns=None, **options):
    return load(text_of("a", content if isinstance(content, bytes) else content.encode()), columns=columns, **options)


def rows(scale=1, lead="", mark=","):
    columns = (scale * X, scale * Y, abs(FIELD), np.angle(FIELD, deg=True))
    return "".join(lead + mark.join(map(str, row)) + "\n" for row in np.reshape(columns, (4, -1)).T)


def saved(save, **variables):
    stream = io.BytesIO()
    savemat(stream, variables) if save is savemat else save(stream, **variables)
    return stream.getvalue()


def sweep(title, *cells):
    return f"{title},x,y,ex_mag,ex_deg\n" + "".join(rows(lead=f"{cell},") for cell in cells)


TEN = {
    "mat": saved(savemat, x=X, y=Y, Ex=FIELD, freq=10),
    "npz": saved(np.savez, x=X, y=Y, Ex=FIELD, f=10.0),
    "column": sweep("freq", 10),
    "note": "# frequency = 10\nx,y,ex_mag,ex_deg\n" + rows(),
    "Q table": SAMPLES["q.txt"][1].replace(" GHz", ""),
    "nfd": SAMPLES["nfd"][1].replace("1.0e+10", "10"),
    "efe": SAMPLES["efe"][1].replace("1.0E+010", "10"),
}


@pytest.mark.parametrize("name", TEN)
def test_a_frequency_of_ten_is_asked_about(name):
    with pytest.raises(SwepweError, match=r"10, is too low to be in Hz.*--frequency 10GHz"):
        loaded(TEN[name])
    assert loaded(TEN[name], frequency=1e10)[0].frequency == 1e10


def test_one_frequency_gives_a_sweep_its_unit():
    content = sweep("f", 9000, 10000, 140000).replace("x,y", "x[wl],y[wl]")
    with pytest.raises(SwepweError, match=r"9000, 10000, 140000, are too low.*--frequency 9000MHz"):
        loaded(content)
    scans = loaded(content, frequency=1e10)
    assert [scan.frequency for scan in scans] == [9e9, 1e10, 1.4e11]
    for scan in scans:
        np.testing.assert_allclose(scan.x, X * scan.wavelength)


def test_a_frequency_that_is_none_of_the_files_is_named():
    with pytest.warns(SwepweWarning, match="states the frequency 10; --frequency replaces it by 12 GHz"):
        loaded(TEN["mat"], frequency=12e9)


@pytest.mark.parametrize(
    "content",
    [sweep("f [kHz]", 500), sweep("f", "500 kHz"), SAMPLES["nfd"][1].replace("1.0e+10", "5e5")],
    ids=["title", "cell", "format"],
)
def test_a_low_frequency_with_a_unit_loads(content):
    assert loaded(content)[0].frequency == 5e5


@pytest.mark.parametrize("labels", [["+45", "-45"], ["-45", "0"], ["=H", "@V"]], ids=str)
def test_labels_that_look_like_formulas(labels):
    sets = [
        {"x": X, "y": Y, "Ex": k * FIELD, "frequency": 1e10, "label": label} for k, label in enumerate(labels, start=1)
    ]
    first, second = loaded(saved(savemat, sets=np.array(sets)))
    assert [first.label, second.label] == labels
    np.testing.assert_allclose(second.E[0], 2 * FIELD.conj())


def test_signed_labels_in_a_column():
    assert [scan.label for scan in loaded(sweep("set", "-45", "+45"), frequency=1e10)] == ["-45", "+45"]


@pytest.mark.parametrize(
    "header",
    ["X,Y,Mag,Phase", "l,m,amplitude,phase", "H,V,Re,Im", "a,b,level,angle\nmm,mm,lin,deg", "0,1,2,3", "Y,X,Ey,Ez"],
)
def test_names_in_order_replace_any_header(header):
    (scan,) = loaded(f"{header}\n{rows(1000)}", "x[mm],y[mm],ex_mag,ex_deg", frequency=1e10)
    np.testing.assert_allclose([scan.x, scan.y, scan.E[0]], [X, Y, FIELD.conj()], atol=1e-12)


def test_names_in_order_keep_the_units_that_suit_them():
    (scan,) = loaded(f"A,B,Mag,Phase\ncm,cm,mV/m,deg\n{rows(100)}", "x,y,ex_mag,ex_deg", frequency=1e10)
    np.testing.assert_allclose([scan.x, scan.E[0]], [X, FIELD.conj() / 1000], atol=1e-12)
    with pytest.warns(SwepweWarning, match=r"the unit in 'X \(mm\)', 'Y \(mm\)' does not suit"):
        (pattern,) = loaded(f"X (mm),Y (mm),Mag,Phase\n{rows()}", "u,v,co_mag,co_deg", frequency=1e10)
    assert pattern.kind == "pattern"


@pytest.mark.parametrize(
    ("header", "scale", "columns"),
    [
        ("l m amplitude phase", 1, None),
        ("# L M Amp Phase(deg)", 1, None),
        ("l[arcmin] m[arcmin] co_mag co_deg", 10800 / np.pi, None),
        ("u v amplitude phase", 1, None),
        ("l m amplitude phase", 1, "u,v,co_mag,co_deg"),
    ],
)
def test_a_beam_map_in_l_and_m(header, scale, columns):
    (pattern,) = loaded(f"{header}\n{rows(scale, mark=' ')}", columns, frequency=1e10)
    where = np.sin(np.radians(pattern.theta)) * np.exp(1j * np.radians(pattern.phi))
    np.testing.assert_allclose(where, (X + 1j * Y).ravel(), atol=1e-12)
    np.testing.assert_allclose(pattern.E, from_ludwig3(np.outer([1, 0], FIELD.conj()), pattern.phi), atol=1e-12)


def test_the_indices_of_harmonics_are_no_beam_map():
    with pytest.raises(SwepweError, match="l and m are whole numbers"):
        loaded("l m re im\n1 -1 0.5 0.1\n1 0 0.2 0.3\n1 1 0.1 0.4\n", frequency=1e10)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_fits_file_is_named(pack):
    cards = (
        "SIMPLE  =                    T",
        "BITPIX  =                  -32",
        "NAXIS   =                    0",
        "END",
    )
    with pytest.raises(SwepweError, match=r"a FITS file.*astropy"):
        loaded(pack("".join(card.ljust(80) for card in cards).ljust(2880).encode() + bytes(2880)))
