"""Files that engineers hold and swepwe cannot use: what each looks like, and what to export instead."""

import re
from collections.abc import Sequence

_FIELD = "Export the complex far field (both components, with their phase) or a planar near field, as text."

_LIKE_TABLES = (
    (r"^\s*#\s*[kmg]?hz\s+[syzgh]\s|^\[version\]\s*2", "a Touchstone file, which holds no positions", _FIELD),
    (
        r"^\s*(horizontal|vertical)\s+360\s*$|^patcut:",
        "a planning pattern (MSI or NSMA), which has no phase",
        _FIELD,
    ),
)
_TEXTS = (
    *_LIKE_TABLES,
    (
        r"electromagnetics code",
        "NEC's output with no radiation pattern and no near electric field",
        "Add the card RP 0 37 72 1000 0 0 5 5, or an NE card (NH alone will not do), and run NEC again. "
        "In a sweep of frequencies, NE must be the last near-field card, and needs XQ after it.",
    ),
    (r"^(gw|ge|ex|fr|rp)[\s,]+-?\d", "a NEC deck", "Run NEC on it with an RP card or an NE card, and load the output."),
    (r"^\s*##\s*file\s+type|\bfeko\b", "a FEKO file with no field in it", "Export an .ffe, .efe or .sph file."),
    (r"^\s*\[(antenna|batch|errors)\]", "a simulation's configuration", "Give it to `swepwe simulate`."),
    (r"^\s*\[\[?(step|steps|campaign|override)\]|^\s*steps\s*=", "a campaign", "Give it to `swepwe run`."),
    (r"^\s*begin_<parameters>", "a Remcom .uan file", "Export a table of theta, phi, etheta and ephi."),
    (r"^# created by octave", "Octave's own text format", "Save it with `save -v7`."),
    (r"^\$begin '", "an Ansys project", "Export the far field as .ffd, or a report as CSV."),
    (r"^\s*facet normal|^v\s+\S+\s+\S+\s+\S+\s*$", "a mesh, which holds no field", _FIELD),
    (r"\A\s*<[?!\w]", "XML or a web page", "If it is a download, fetch the raw file. " + _FIELD),
    (r"\A\s*(\{|\[\s*[\[{])", "JSON", "Write its numbers as a table with a row for each sample."),
    (r"\Aversion \S+git-lfs", "a Git LFS pointer", "Fetch the file itself with `git lfs pull`."),
)
_BINARIES = (
    (b"\xd0\xcf\x11\xe0", "an old Office file, such as .xls", "Save it as .xlsx or CSV."),
    (b"7z\xbc\xaf", "a 7-Zip archive", "Unpack it, and load one of its files."),
    (b"Rar!", "a RAR archive", "Unpack it, and load one of its files."),
    (b"\xfd7zXZ", "an xz archive", "Unpack it first."),
    (b"BZh", "a bzip2 archive", "Unpack it first."),
    (
        b"SIMPLE  =",
        "a FITS file, which swepwe does not read",
        "Read it with astropy.io.fits, and save the complex beam as `co` beside its direction cosines `l` and `m`, "
        "with numpy.savez or as a table.",
    ),
    (b"%PDF", "a PDF", _FIELD),
    (b"\x89PNG", "a picture", _FIELD),
    (b"\xff\xd8\xff", "a picture", _FIELD),
    (b"\x80\x04\x95", "a Python pickle, which is not safe to open", "Save its arrays with numpy.savez."),
    (b"\x80\x05\x95", "a Python pickle, which is not safe to open", "Save its arrays with numpy.savez."),
)


def is_false_table(lines: Sequence[str]) -> bool:
    """Rows of numbers that a reader of tables would take, though they hold no field."""
    return any(re.search(mark, line[:400], re.I) for mark, _, _ in _LIKE_TABLES for line in lines)


def is_nec_output(lines: Sequence[str]) -> bool:
    """Its tables of wires have the titles X and Y, and are no scan."""
    head = " ".join(line[:400] for line in lines).lower()
    return "electromagnetics code" in head and bool(re.search(r"- (structure specification|segmentation data) -", head))


def advice_on_text(lines: Sequence[str]) -> str:
    """From a file's first lines that are not blank."""
    head = "\n".join(line[:400] for line in lines)
    for mark, what, remedy in _TEXTS:
        if re.search(mark, head, re.I | re.M):
            return f"It looks like {what}. {remedy}"
    first_row = next((index for index, line in enumerate(lines) if re.fullmatch(r"[-+\d\s.,;|eEdD\"]+", line)), None)
    if first_row is None:
        return f"It looks like text with no rows of numbers. {_FIELD}"
    naming = "Name its columns with --columns, as in 'x[mm],y[mm],ex_db,ex_deg' or 'theta,phi,co_re,co_im'."
    if first_row == 0:
        return f"It looks like a table with no header. {naming}"
    titles = " ".join(lines[first_row - 1].split())[:120]
    if re.search(r"gain|dbi\b|directivity", titles, re.I) and not re.search(r"phase|ang|imag|\bim\b", titles, re.I):
        return f"It looks like a table of gain, with no phase: {titles!r}. {_FIELD}"
    return f"It looks like a table under the line {titles!r}. {naming}"


def advice_on_binary(start: bytes) -> str | None:
    """None if these first bytes are not those of a known binary format."""
    return next((f"this is {what}. {remedy}" for mark, what, remedy in _BINARIES if start.startswith(mark)), None)
