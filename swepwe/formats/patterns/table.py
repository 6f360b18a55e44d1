"""Patterns in tables: a grid or scattered directions, in any order."""

import math
import re

import numpy as np

from swepwe.base.geometry import unit_vectors
from swepwe.base.messages import report, warn
from swepwe.base.polarisation import from_ludwig3
from swepwe.base.units import Array, power_of
from swepwe.formats.patterns.directions import from_azimuth_elevation, from_ludwig2, from_uv
from swepwe.formats.patterns.samples import Samples
from swepwe.formats.text.components import check_field, component, has, pair
from swepwe.formats.text.decoding import Text
from swepwe.formats.text.header import find_header
from swepwe.formats.text.sets import sets_of
from swepwe.formats.text.table import Table, read_table
from swepwe.formats.text.titles import UNNAMED

_POLAR, _UV, _LM, _AZ_EL = ("theta", "phi"), ("u", "v"), ("l", "m"), ("azimuth", "elevation")
# Astronomers scale direction cosines to angles, as FITS does in its SIN projection.
_LM_UNITS = {"": 1.0, "rad": 1.0, "deg": math.pi / 180, "arcmin": math.pi / 10_800, "arcsec": math.pi / 648_000}
_RADIAL = 1e-3  # of the power: more than rounding leaves along r in a far field
_RIM = 1 + 1e-4  # of u² + v², for values printed to five digits


def _coordinates(text: Text) -> tuple[str, str] | None:
    return next((names for names in (_POLAR, _UV, _AZ_EL, _LM) if find_header(text, names)), None)


def recognises(text: Text) -> bool:
    names = _coordinates(text)
    if names == _LM and find_header(text, (*_LM, "n", "s")):  # a table of Q coefficients
        return False
    # A scan may list the angles of its positioner beside x and y.
    return names is not None and (names == _POLAR or not find_header(text, (*names, "x", "y")))


def read(text: Text) -> list[Samples]:
    coordinates = _coordinates(text) or _POLAR
    table = read_table(text, coordinates)
    theta, phi, real = _directions(table, coordinates)
    field = _field(table, coordinates, theta, phi)
    check_field(table, field)
    groups = sets_of(table, coordinates)
    distances = table.lengths("distance") if "distance" in table else np.full(theta.size, math.inf)
    if "distance" not in table and any(re.search("near_?e", table.titles[name].written, re.I) for name in table.used):
        warn(f"{text.name} holds a near field, but not its sphere's radius. Without --distance it counts as far field.")
    given = table.numbers(coordinates[0]) + 1j * table.numbers(coordinates[1])
    sets = []
    for rows, frequency, label in groups:
        if not real[rows].any():
            raise text.error(
                f"{' and '.join(coordinates)} all lie outside the unit circle, so they are no directions. "
                "Are they lengths?"
            )
        rows = rows[real[rows]]
        if (distances[rows] != distances[rows[0]]).any():
            raise text.error("the column distance must be constant: the samples must lie on one sphere.", table.header)
        _check_repeats(text, given[rows])
        distance = float(distances[rows[0]])
        sets.append(Samples(theta[rows], phi[rows], field[:, rows], frequency, distance, label=label).gridded())
    table.name_unused()
    return sets


def _directions(table: Table, coordinates: tuple[str, str]) -> tuple[Array, Array, Array]:
    """θ and φ in degrees, and which rows are directions at all."""
    if coordinates in (_UV, _LM):
        u, v = _lm(table) if coordinates == _LM else (table.numbers(name, {"": 1.0}) for name in _UV)
        names = " and ".join(coordinates)
        real = u**2 + v**2 <= _RIM
        if max(abs(u).max(), abs(v).max()) > 1.5:
            warn(f"{table.text.name}: {names} reach far past 1, where no direction is. Are they lengths or angles?")
        if not real.all():
            report(f"{np.count_nonzero(~real)} rows lie outside the unit circle of {names}, and are left out")
        theta, phi = np.degrees(from_uv(u, v))
        return theta, phi, real
    first, second = (table.angles(name) for name in coordinates)
    _check_degrees(table, coordinates, first, second)
    if coordinates == _AZ_EL:
        report("azimuth and elevation count from the z axis, with u = sin(az) cos(el) and v = sin(el)")
        first, second = np.degrees(from_azimuth_elevation(np.radians(first), np.radians(second)))
    return first, second, np.ones(first.size, bool)


def _lm(table: Table) -> tuple[Array, Array]:
    u, v = (table.numbers(name, _LM_UNITS) for name in _LM)
    if not (u % 1).any() and not (v % 1).any():
        raise table.text.error(
            "l and m are whole numbers, so they are no direction cosines. A table of modes needs the columns "
            "s, m, n, re and im; a beam map needs its pixels scaled to direction cosines.",
            table.header,
        )
    report("l and m are taken as the direction cosines u and v, along the antenna's x and y")
    return u, v


def _check_degrees(table: Table, coordinates: tuple[str, str], first: Array, second: Array) -> None:
    reach, titles = float(max(abs(first).max(), abs(second).max())), table.listing(coordinates)
    if reach > 721:
        warn(f"{table.text.name}: {titles} reach {reach:.4g}°. Are they lengths, or angles in another unit?")
    if reach > 2 * math.pi + 0.01 or any(table.titles[name].unit == "rad" for name in coordinates):
        return
    # A narrow map in degrees is as small, but it ends on a round number, and φ goes round even then.
    converted = abs(math.degrees(reach) - round(math.degrees(reach))) < 0.005 and abs(reach - round(reach, 2)) > 1e-6
    bare = not any(table.titles[name].unit for name in coordinates)
    if (converted and bare) or (coordinates == _POLAR and np.ptp(second) > 1):
        first_name, second_name = coordinates
        warn(
            f"{table.text.name}: {titles} reach only {reach:.4g}, as radians do, but are read as degrees. For radians, "
            f"give --columns '{first_name}={first_name}[rad],{second_name}={second_name}[rad]'."
        )


def _field(table: Table, coordinates: tuple[str, str], theta: Array, phi: Array) -> Array:
    """The θ and φ components, from the first basis that the table has in full, or else in part."""
    bases = [("etheta", "ephi"), ("co", "cross"), ("ex", "ey", "ez")]
    bases += [("eazimuth", "eelevation")] * (coordinates == _AZ_EL)
    basis = max(bases, key=lambda names: sum(has(table, name) for name in names) / len(names))
    if coordinates != _POLAR and has(table, UNNAMED) and not has(table, *(name for each in bases for name in each)):
        report("the beam map names no polarisation, so it is taken as co-polar, along x")
        return from_ludwig3(pair(table, UNNAMED, "cross"), phi)
    if len(basis) == 3:
        return _from_cartesian(table, theta, phi)
    field = pair(table, *basis)
    if basis[0] == "eazimuth":
        return from_ludwig2(np.radians(table.angles("azimuth")), np.radians(table.angles("elevation")), field)[2]
    return from_ludwig3(field, phi) if basis[0] == "co" else field


def _from_cartesian(table: Table, theta: Array, phi: Array) -> Array:
    parts = [values for axis in "xyz" if (values := component(table, f"e{axis}")) is not None]
    if len(parts) < 3:
        raise table.text.error(
            "on a sphere, Cartesian components must be all of ex, ey and ez. If these are Ludwig 3, "
            "rename them to co and cross with --columns.",
            table.header,
        )
    theta, phi = np.radians([theta, phi])
    spherical = (np.stack(unit_vectors(np.sin(theta), np.cos(theta), phi)) * np.stack(parts)).sum(axis=1)
    if "distance" not in table and power_of(spherical[0]) > _RADIAL * power_of(spherical):
        warn(
            f"{table.text.name}: {power_of(spherical[0]) / power_of(spherical):.1%} of the power is in the radial "
            "component, which a far field lacks. A near field needs --distance; otherwise check the axes."
        )
    return spherical[1:]


def _check_repeats(text: Text, directions: Array) -> None:
    if 2 * (count := np.unique(directions).size) <= directions.size:
        warn(
            f"{text.name} has {directions.size} rows for {count} directions in one set. If it holds several patterns, "
            "tell them apart by a column frequency or set."
        )
