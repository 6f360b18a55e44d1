"""A cylinder about z, as a table of φ and z with the components Ez and Eφ."""

import math

import numpy as np

from swepwe.base.messages import report, warn
from swepwe.base.units import C0, Array, in_metres
from swepwe.formats.convention import across_border
from swepwe.formats.samples.rows import TIMES, Given, check_length, groups_of, metres, owners, readings, refuse_rows
from swepwe.formats.text.components import check_field
from swepwe.formats.text.decoding import Text
from swepwe.formats.text.header import find_header
from swepwe.formats.text.table import Table, read_table
from swepwe.formats.text.titles import UNNAMED
from swepwe.model.samples import Samples
from swepwe.scanning.poses import cylinder_poses

_COORDINATES, _CHANNELS = ("phi", "z"), ("ez", "ephi")
_RADII = ("distance", "rho", "r")  # the title radius is read as distance in every table


def recognises(text: Text) -> bool:
    header = find_header(text, _COORDINATES)
    return header is not None and bool(owners(header) & {*_CHANNELS, UNNAMED})


def read(text: Text, given: Given) -> list[Samples]:
    header = find_header(text, _COORDINATES)
    assert header
    radius = next((name for name in _RADII if name in header.names), None)
    if radius is None and given.distance is None:
        raise text.error(
            "this cylinder states no radius. Give it with --distance, for example --distance 0.5m, "
            "or in a column radius."
        )
    check_length(text, header, (*_COORDINATES, *_CHANNELS, *_RADII), len(owners(header) & {*_CHANNELS}))
    table = read_table(text, _COORDINATES)
    channels, phi = _channels(table), _azimuths(table)
    names = ["z", radius] if radius and given.distance is None else ["z"]
    groups = groups_of(table, ["phi", "z", *filter(None, [radius])], given.frequency, len(channels))
    z, *stated = metres(table, names, groups, given.unit, lambda: _spacing(table, names)).T
    if stated:
        refuse_rows(table, stated[0] <= 0, "the radius must be above zero.")
    elif radius:
        report(f"--distance replaces the radius in {table.listing([radius])}")
    values = across_border(np.column_stack(list(channels.values())), given.time_convention)
    sets = []
    for rows, identity in groups:
        rho = stated[0][rows] if stated else in_metres(given.distance or 0, C0 / identity["frequency"])
        if np.min(rho) <= 0:
            raise text.error(f"--distance is the cylinder's radius, and must be above zero, not {given.distance}.")
        poses = cylinder_poses(rho, np.radians(phi[rows]), z[rows], [_CHANNELS.index(name) for name in channels])
        sets.append(Samples(*poses, values[rows].ravel(), **identity))
    table.name_unused(rf"{TIMES}|erho(_\w+)?|h(z|phi|rho)\w*")  # Ez and Eφ on a cylinder decide the rest
    return sets


def _channels(table: Table) -> dict[str, Array]:
    """Those that were measured. Zeros in the place of a channel are no data."""
    found = {name: values for name in _CHANNELS if (values := readings(table, name)) is not None}
    if not found:
        raise table.text.error(
            f"on a cylinder the readings are ez or ephi, and these columns do not say which: {table.listing()}. "
            "Name them with --columns, as in 'Amp=ez_db,Phase=ez_deg'.",
            table.header,
        )
    check_field(table, found.values())
    found = {name: values for name, values in found.items() if values.any()} or found
    if len(found) == 1:
        (held,) = found
        warn(f"{table.text.name} holds one polarisation, {held}; the other counts as not measured.", topic="coverage")
    return found


def _azimuths(table: Table) -> Array:
    phi = table.angles("phi")
    if not table.titles["phi"].unit and abs(phi).max() < 2 * math.pi + 0.01 and np.ptp(phi) > 1:
        warn(
            f"{table.text.name}: {table.listing(['phi'])} reaches only {abs(phi).max():.4g}, as radians do, but is "
            "read as degrees. For radians, give --columns 'phi=phi[rad]'."
        )
    return phi


def _spacing(table: Table, names: list[str]) -> float:
    """Along z; of a single ring with a radius, along its circle."""
    z = np.unique(table.numbers("z"))
    if z.size > 1 or len(names) == 1:
        return float(np.ptp(z)) / max(min(z.size - 1, math.sqrt(table.rows.size)), 1)
    return 2 * math.pi * float(table.numbers(names[1]).max()) / table.rows.size
