"""The foreign formats, and which of them a file is. A format is one module, and one line here."""

from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

from swepwe.base.messages import SwepweError, doubts
from swepwe.formats.strangers import advice_on_text, is_false_table, is_nec_output
from swepwe.formats.text.decoding import Text


class Reader(NamedTuple):
    """The module has `recognises(text)`, and a `read` that the `files.py` of its folder calls."""

    home: str
    name: str

    @property
    def kind(self) -> str:
        folder = self.home.partition(".")[0]
        return {"patterns": "pattern", "scans": "scan"}.get(folder, folder)

    @property
    def is_table(self) -> bool:
        return self.home.endswith("table")

    @property
    def module(self) -> ModuleType:
        return import_module(f"swepwe.formats.{self.home}")


# Formats with a mark of their own come first, then tables with titles, and last those that are only numbers.
READERS = (
    Reader("modes.sph", "a Q file"),
    Reader("scans.efe", "a FEKO near field"),
    Reader("scans.hfss", "an HFSS near field"),
    Reader("patterns.ffe", "a FEKO far field"),
    Reader("patterns.ffs", "a CST far-field source"),
    Reader("scans.grd", "a planar TICRA grid"),
    Reader("patterns.grd", "a TICRA grid"),
    Reader("scans.nsi", "an NSI2000 planar listing"),
    Reader("patterns.nsi", "an NSI2000 far-field listing"),
    Reader("patterns.satimo", "a Satimo .trx file"),
    Reader("patterns.nec", "NEC's output"),
    Reader("scans.nec", "NEC's near field on a plane"),
    Reader("patterns.nec_sphere", "NEC's near field on a sphere"),
    Reader("patterns.cst_ascii", "a CST far field"),
    Reader("samples.table", "a table of samples"),
    Reader("patterns.table", "a table of a pattern"),
    Reader("scans.table", "a table of a scan"),
    Reader("patterns.cut", "a TICRA cut"),
    Reader("samples.cylinder_table", "a table of a cylinder"),  # after cuts, whose free text may name φ and z
    Reader("patterns.ffd", "an HFSS far field"),
    Reader("modes.table", "a table of Q coefficients"),
)

_WANTED = {
    "modes": "a whole Q file: it has neither TICRA's header (NTHE NPHI NMAX MMAX on line 3, the first block on "
    "line 9) nor rows of `s m n re im` or `j re im`",
    "pattern": "a pattern that swepwe reads, such as a table with the columns theta, phi, etheta and ephi",
    "scan": "a scan that swepwe reads, such as a table with the columns x, y, ex and ey",
    "samples": "a table of samples, with the columns x, y, z, px, py, pz, re and im",
    None: "a format that swepwe reads",
}
_COMMANDS = {"modes": "load, or load-q", "pattern": "load, or load-pattern", "scan": "load, or load-scan"}


def reader_for(text: Text, kind: str | None = None) -> Reader:
    """The first that recognises the file, among those of one kind if that is given."""
    head = [text.lines[line] for line in text.filled[:200]]
    likely = [reader for reader in READERS if ".nec" in reader.home] if is_nec_output(head) else READERS
    for reader in sorted(() if is_false_table(head) else likely, key=lambda reader: kind not in (None, reader.kind)):
        if reader.module.recognises(text):
            if kind not in (None, reader.kind):
                raise text.error(f"this is {reader.name}. Use {_COMMANDS.get(reader.kind, 'load')}.")
            return reader
    raise text.error(f"this is not {_WANTED[kind]}. {advice_on_text(head)}")


def reader_if_any(text: Text) -> Reader | None:
    with suppress(SwepweError), doubts():
        return reader_for(text)
    return None
