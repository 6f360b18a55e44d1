"""Each kind of data as a CSV table."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import singledispatch
from typing import Any

import numpy as np

from swepwe.base.triangles import normals_and_areas
from swepwe.base.units import Array
from swepwe.formats.convention import TimeConvention, across_border
from swepwe.formats.patterns.samples import foreign_field
from swepwe.formats.samples import table as samples_table
from swepwe.formats.text.table_writer import write_table
from swepwe.model.base import DataSet
from swepwe.model.currents import Currents
from swepwe.model.field import Field
from swepwe.model.modes import Modes, mode_mask
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan
from swepwe.model.solids import Solids
from swepwe.model.spectrum import Spectrum
from swepwe.model.surface import Surface
from swepwe.scanning.grid import heights

Columns = dict[str, Any]
Border = Callable[[Array], Array]


def write_csv(sets: Sequence[DataSet], convention: TimeConvention = "+jwt") -> Iterator[str]:
    """One row a sample. A column `set` is added where the frequency does not tell the sets apart.

    Fields get a column `error` if any has one. It is empty in the rows of those that have none.
    """
    blank = (
        {"error": np.array([""])} if any(isinstance(data, Field) and data.error is not None for data in sets) else {}
    )
    numbered = len({data.frequency for data in sets}) < len(sets)
    return write_table(
        ({"set": index} if numbered else {})
        | {"frequency": data.frequency}
        | columns
        | ({"error": data.error} if isinstance(data, Field) and data.error is not None else blank)
        for index, (data, columns) in enumerate(zip(sets, columns_of(sets, convention), strict=True))
    )


def columns_of(sets: Sequence[Any], convention: TimeConvention) -> Iterable[Columns]:
    """For each set. Those of samples depend on what the other sets hold."""
    if isinstance(sets[0], Samples):
        return samples_table.columns_of(sets, convention)
    return (_columns(data, lambda values: across_border(values, convention)) for data in sets)


def _vector(letter: str, values: Array) -> Columns:
    return {letter + axis: component for axis, component in zip("xyz", values, strict=False)}


@singledispatch
def _columns(data: DataSet, border: Border) -> Columns:
    raise NotImplementedError(data.kind)


@_columns.register
def _(modes: Modes, border: Border) -> Columns:
    # Hansen's coefficients are defined in exp(-iωt), so they cross no border.
    n, m, s = np.nonzero(np.stack([mode_mask(modes.n_max, modes.m_max)] * 2).T)
    q = modes.q[s, m, n]
    return {"s": s + 1, "m": m - modes.m_max, "n": n, "re": q.real, "im": q.imag}


@_columns.register
def _(spectrum: Spectrum, border: Border) -> Columns:
    return {"kx": spectrum.kx, "ky": spectrum.ky[:, None]} | _vector("t1", border(spectrum.T1))


@_columns.register
def _(field: Field, border: Border) -> Columns:
    place = {"x": field.x, "y": field.y[:, None], "z": field.z}
    return place | _vector("e", border(field.E)) | _vector("h", border(field.H))


@_columns.register
def _(pattern: Pattern, border: Border) -> Columns:
    e_theta, e_phi = border(foreign_field(pattern, "-iwt"))
    sphere = {} if np.isinf(pattern.distance) else {"distance": pattern.distance}
    return sphere | {"theta": pattern.theta, "phi": pattern.phi, "etheta": e_theta, "ephi": e_phi}


@_columns.register
def _(scan: Scan, border: Border) -> Columns:
    return {"x": scan.x, "y": scan.y, "z": heights(scan)} | _vector("e", border(scan.E))


@_columns.register
def _(surface: Surface, border: Border) -> Columns:
    columns = {"x": surface.x, "y": surface.y[:, None], "height": surface.height, "weight": surface.weight}
    return columns | {name: values for name in ("error", "shadow") if (values := getattr(surface, name)) is not None}


@_columns.register
def _(currents: Currents, border: Border) -> Columns:
    place = {"x": currents.x, "y": currents.y[:, None], "z": currents.z, "support": currents.support}
    return place | _vector("j", border(currents.J)) | _vector("m", border(currents.M))


@_columns.register
def _(solids: Solids, border: Border) -> Columns:
    normals, areas = normals_and_areas(solids.faces)
    place = (
        _vector("", solids.faces.mean(axis=1).T) | _vector("n", normals.T) | {"area": areas, "solid": solids.face_solid}
    )
    return place | _vector("j", border(solids.J.T)) | _vector("m", border(solids.M.T))
