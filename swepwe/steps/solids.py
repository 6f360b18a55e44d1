"""Currents on solids: fitting them, switching some off, and their field on a plane."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import cast

import numpy as np

from swepwe.base.limits import check_planes
from swepwe.base.messages import Progress, SwepweError, report, warn
from swepwe.base.shapes import Rectangle
from swepwe.base.solids import WIRE_RADIUS, Body, Solid
from swepwe.base.triangles import normals_and_areas
from swepwe.base.units import Z0, Array, Length, decibels, show_length
from swepwe.inversion.antenna import Location
from swepwe.inversion.fit import Operator
from swepwe.inversion.operators.axial import WithAxial
from swepwe.inversion.operators.near_field import fields_at
from swepwe.inversion.sources.plane import check_place
from swepwe.inversion.sources.solids import discretised
from swepwe.inversion.support_fit import Pooling, Problem, fit_support
from swepwe.inversion.support_problems import TooLargeError, of_far_field, of_readings
from swepwe.model.dipoles import Dipoles
from swepwe.model.field import Field
from swepwe.model.modes import Modes
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan
from swepwe.model.solids import Solids
from swepwe.planewave.grid import axes_about, choose_axis
from swepwe.spherical.dipoles import dipole_power
from swepwe.steps.locate import Measurement, has_higher_orders
from swepwe.steps.supports import check_sphere, clear_readings, thinned

# Set on NEC's patch, handset, horn and cable.
_LEAST_NOISE_DB = -50.0  # of the power, since a range's smooth errors leave no mark
_UNEXPLAINED_DB = -25
_CLEAR = 0.35  # wavelengths round what `locate` finds, which is drawn through the antenna's weak edge
_OTHER = 0.9  # wavelengths: the diameter of the sphere for another radiator
_SOLID_ROUNDS = 2  # in which each solid's electric and magnetic dipoles find their own level
_LOCAL_ROUNDS = 2  # in which the dipoles of one solid may come to differ. More make the picture mottled
_MOST_DIPOLES = 2500  # for a scan's own readings. With more, its far field is fitted far more quickly


def located_solids(place: Location, wavelength: float, known: Sequence[Solid] = ()) -> list[Solid]:
    """The antenna's cylinder or box, whichever is smaller, and a sphere round each radiator that is not `known`."""

    def body(kind: str, sizes: Sequence[float], centre: Sequence[float]) -> Body:
        digits = 3 - int(np.floor(np.log10(wavelength)))
        rounded = (tuple(Length(round(float(value), digits) + 0.0) for value in values) for values in (sizes, centre))
        return Body(kind, *rounded)

    width, depth = 2 * (place.radius + _CLEAR * wavelength), place.front - place.back + 2 * _CLEAR * wavelength
    sides = np.ptp(place.box, axis=0) + 2 * _CLEAR * wavelength
    solids: list[Solid] = [
        body("box", sides.tolist(), np.mean(place.box, axis=0).tolist())
        if sides.prod() < np.pi / 4 * width**2 * depth
        else body("cylinder", [width, width, depth], place.centre)
    ]
    for other in place.others:
        if not any(solid.contains(np.array([[other.x, other.y, other.z]]), wavelength)[0] for solid in known):
            solids.append(body("sphere", [_OTHER * wavelength] * 3, [other.x, other.y, other.z]))
    report(f"the support is {' and '.join(map(str, solids))} (--support overrides)", support=[*map(str, solids)])
    return solids


def fit_solids(
    source: Measurement,
    solids: Sequence[Solid],
    probe: Modes | None,
    step: float | None,
    noise: float | None,
    progress: Progress | None,
) -> Solids:
    k, wavelength = source.k, source.wavelength
    sources, surfaces = discretised(solids, wavelength, step)
    problem = _problem(source, solids, sources.positions, probe, progress)
    wired = WithAxial(cast(Operator, problem.operator), sources.axes) if sources.axes.any() else None
    # Where each round takes many iterations, only those are made that matter most.
    is_small = problem.iterations is None
    rounds: list[Pooling] = [sources.by_solid] * (_SOLID_ROUNDS * (len(solids) > 1) + is_small)
    rounds += [sources.by_neighbours(wavelength)] * (_LOCAL_ROUNDS if is_small else 1)
    least = 10 ** ((_LEAST_NOISE_DB if noise is None else min(noise, 0)) / 10)
    fitted = fit_support(
        problem._replace(operator=wired or problem.operator), sources.variances, rounds, (least, 1), progress
    )
    residual, level = (float(decibels(share)) for share in (fitted.misfit + problem.dropped, fitted.noise))
    report(
        f"{len(sources.solid)} dipoles; residual {residual:.1f} dB; "
        f"regularised for noise of {level:.1f} dB (--noise overrides)",
        residual_db=residual,
        noise_db=level,
    )
    if residual > _UNEXPLAINED_DB:
        warn(
            f"the currents leave {residual:.1f} dB of the data unexplained. Unless that is noise, a solid is "
            "too small or misplaced, or something outside them radiates: see `swepwe locate`."
        )
    moments = wired.plain(fitted.moments) if wired else fitted.moments
    electric, magnetic = moments.reshape(2, 3, -1).mT * 4 * np.pi / (1j * k)
    dipoles = Dipoles(sources.positions, electric / Z0, magnetic, **source.identity)
    return _with_currents(dipoles, sources.solid, surfaces, [*map(str, solids)], progress)


def _problem(
    source: Measurement, solids: Sequence[Solid], places: Array, probe: Modes | None, progress: Progress | None
) -> Problem:
    """A probe's own readings where that is needed or the size allows it, and otherwise the far field."""
    low, high = places.min(axis=0), places.max(axis=0)
    centre = (low + high) / 2
    width = Length(2 * float(np.linalg.norm(places - centre, axis=1).max()) + 1e-9)
    outline = Rectangle(width, width, (Length(centre[0]), Length(centre[1])))
    check_place([outline], float(np.clip(0, low[2], high[2])), source, "--support")
    if isinstance(source, Samples):
        return of_readings(clear_readings(source, probe, places, solids), source.k * places)
    if isinstance(source, Scan) and high[2] >= source.distance:
        raise SwepweError("the solids must lie behind the scan. Check their z, and the scan's --distance.")
    if not isinstance(source, Modes):
        is_small_scan = isinstance(source, Scan) and len(places) <= _MOST_DIPOLES
        if is_small_scan or has_higher_orders(source, probe):
            readings = clear_readings(source, probe, places, solids)
            with suppress(TooLargeError):
                return of_readings(thinned(readings), source.k * places)
    check_sphere(source, places, solids)
    return of_far_field(source, places, probe, progress)


def _with_currents(
    dipoles: Dipoles, owners: Array, surfaces: Sequence[Array], names: Sequence[str], progress: Progress | None
) -> Solids:
    """Love's currents on a closed surface; on a wire, the current of the nearest dipoles."""
    parts = []
    for number, (faces, name) in enumerate(zip(surfaces, names, strict=True)):
        middles, normals = faces.mean(axis=1), normals_and_areas(faces)[0]
        if name.startswith("wire:"):
            own = owners == number
            nearness = np.exp(
                -np.square(
                    np.linalg.norm(middles[:, None] - dipoles.positions[own], axis=2)
                    / (width := dipoles.wavelength / 10)
                )
            )
            per_length = nearness @ dipoles.electric[own] / (np.sqrt(np.pi) * width)
            parts.append((per_length / (2 * np.pi * WIRE_RADIUS * dipoles.wavelength), 0 * per_length))
        else:
            e, h = fields_at(dipoles, middles, progress)
            parts.append((np.cross(normals, h), np.cross(e, normals)))
    j, m = map(np.concatenate, zip(*parts, strict=True))
    face_solid = np.repeat(np.arange(len(names)), [len(faces) for faces in surfaces])
    arrays = dipoles.positions, dipoles.electric, dipoles.magnetic
    return Solids(np.concatenate(surfaces), j, m, face_solid, *arrays, owners, "\n".join(names), **dipoles.identity)


def covered_by(off: Solid, name: str, positions: Array, wavelength: float) -> bool:
    return str(off) == name or off.contains(positions, wavelength).mean() > 0.6


def without_solids(found: Solids, off: Sequence[Solid]) -> Solids:
    """A solid goes if it is one of `off`, or lies mostly within one."""
    names = found.names.splitlines()
    gone = np.zeros(len(names), bool)
    for solid in off:
        hit = [
            covered_by(solid, name, found.dipoles_of(number).positions, found.wavelength)
            for number, name in enumerate(names)
        ]
        if not any(hit):
            raise SwepweError(f"{solid} holds none of the solids, which are {', '.join(names)}. Fit it as a --support.")
        gone |= [str(solid) == name for name in names] if str(solid) in names else hit
    if gone.all():
        raise SwepweError("--off would remove every solid. Give the antenna a --support of its own.")
    kept, whole = ~gone[found.source_solid], found.dipoles

    def part(rows: Array) -> Dipoles:
        return replace(
            whole, positions=whole.positions[rows], electric=whole.electric[rows], magnetic=whole.magnetic[rows]
        )

    level = decibels(dipole_power(part(~kept)) / (dipole_power(part(kept)) or 1))
    report(f"switched off {', '.join(np.array(names)[gone])}, which radiated {level:.1f} dB against the rest")
    staying = np.flatnonzero(~gone)
    surfaces = [found.faces[found.face_solid == number] for number in staying]
    return _with_currents(
        part(kept), np.searchsorted(staying, found.source_solid[kept]), surfaces, [names[n] for n in staying], None
    )


def fields_of_solids(
    found: Solids,
    planes: Sequence[float | None],
    size: float | None,
    step: float | None,
    centre: tuple[float, float] | None,
    progress: Progress | None,
) -> list[Field]:
    wavelength, low, high = found.wavelength, found.faces.min(axis=(0, 1)), found.faces.max(axis=(0, 1))
    if None in planes:
        report(
            f"z = {show_length(high[2] + wavelength / 4, wavelength)}, λ/4 in front of the solids (--z overrides)",
            z=high[2] + wavelength / 4,
        )
    heights = [high[2] + wavelength / 4 if z is None else z for z in planes]
    middle = (low + high)[:2] / 2
    centre = centre or (float(middle[0]), float(middle[1]))
    reach = float((abs(middle - centre) + (high - low)[:2] / 2).max())
    axis = choose_axis(
        reach, wavelength / 4, wavelength, max(max(z - high[2], low[2] - z, 0) for z in heights), size, step
    )
    check_planes(len(heights), axis.size)
    x, y = axes_about(centre, axis, "")
    fields = []
    for z in heights:
        for number, name in enumerate(found.names.splitlines()):
            places = found.dipoles_of(number).positions
            first, last = places.min(axis=0) - wavelength / 25, places.max(axis=0) + wavelength / 25
            if (first < [x[-1], y[-1], z]).all() and (last > [x[0], y[0], z]).all():
                raise SwepweError(
                    f"the plane z = {show_length(z, wavelength)} cuts {name}, inside which the field is unknown. "
                    "Take one outside it."
                )
        points = np.stack(np.broadcast_arrays(x, y[:, None], z), axis=-1).reshape(-1, 3)
        e, h = (values.T.reshape(3, y.size, x.size) for values in fields_at(found.dipoles, points, progress))
        fields.append(Field(x, y, e, h, float(z), **found.identity))
    return fields
