"""The kinds of data that a file can hold."""

from swepwe.model.base import DataSet
from swepwe.model.currents import Currents
from swepwe.model.field import Field
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan
from swepwe.model.solids import Solids
from swepwe.model.spectrum import Spectrum
from swepwe.model.surface import Surface

KINDS: dict[str, type[DataSet]] = {
    kind.kind: kind for kind in (Modes, Pattern, Scan, Samples, Spectrum, Currents, Solids, Field, Surface)
}
