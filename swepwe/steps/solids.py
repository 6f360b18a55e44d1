"""Currents on solids: fitting them, switching some off, and their field on a plane."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from swepwe.base.limits import check_planes
from swepwe.base.messages import Progress, SwepweError, report, warn
from swepwe.base.shapes import Rectangle
from swepwe.base.solids import WIRE_RADIUS, Body, Solid
from swepwe.base.triangles import normals_and_areas
from swepwe.base.units import Z0, Array, Length, decibels, show_length
from swepwe.inversion.solids.fit import fit_cloud
from swepwe.inversion.solids.near_field import fields_at
from swepwe.inversion.solids.radiation import Radiation, ScanRadiation
from swepwe.inversion.sources.plane import check_place
from swepwe.inversion.sources.solids import discretised
from swepwe.inversion.sphere.directions import far_field_of, samples_of, sector_samples
from swepwe.model.dipoles import Dipoles
from swepwe.model.field import Field
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.scan import Scan
from swepwe.model.solids import Solids
from swepwe.planewave.grid import axes_about, choose_axis
from swepwe.spherical.dipoles import dipole_power
from swepwe.steps.locate import Measurement, locate

# Set on NEC's patch, handset, horn and cable.
_LEAST_NOISE_DB = -50.0  # of the power, since a range's smooth errors leave no mark
_UNEXPLAINED_DB = -25
_CLEAR = 0.35  # wavelengths round what `locate` finds, which is drawn through the antenna's weak edge
_OTHER = 0.9  # wavelengths: the diameter of the sphere for another radiator


def located_solids(
    source: Measurement, probe: Modes | None, progress: Progress | None, known: Sequence[Solid] = ()
) -> list[Solid]:
    """A cylinder round the antenna, and a sphere round each other radiator that no known solid holds."""
    place, wavelength = locate(source, probe=probe, progress=progress), source.wavelength

    def body(kind: str, sizes: Sequence[float], centre: Sequence[float]) -> Body:
        digits = 3 - int(np.floor(np.log10(wavelength)))
        rounded = (tuple(Length(round(float(value), digits) + 0.0) for value in values) for values in (sizes, centre))
        return Body(kind, *rounded)

    width, depth = 2 * (place.radius + _CLEAR * wavelength), place.front - place.back + 2 * _CLEAR * wavelength
    solids: list[Solid] = [body("cylinder", [width, width, depth], place.centre)]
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
    cloud, surfaces = discretised(solids, wavelength, step)
    radiation, dropped = _radiation(source, cloud.positions, probe, progress)
    fitted = fit_cloud(
        radiation, cloud, k, 10 ** ((_LEAST_NOISE_DB if noise is None else min(noise, 0)) / 10), progress
    )
    residual, level = (float(decibels(share)) for share in (fitted.misfit + dropped, fitted.noise))
    report(
        f"{len(cloud.solid)} dipoles; residual {residual:.1f} dB; "
        f"regularised for noise of {level:.1f} dB (--noise overrides)",
        residual_db=residual,
        noise_db=level,
    )
    if residual > _UNEXPLAINED_DB:
        warn(
            f"the currents leave {residual:.1f} dB of the data unexplained. Unless that is noise, a solid is "
            "too small or misplaced, or something outside them radiates: see `swepwe locate`."
        )
    electric, magnetic = fitted.moments.transpose(0, 2, 1) * 4 * np.pi / (1j * k)
    dipoles = Dipoles(cloud.positions, electric / Z0, magnetic, **source.identity)
    return _with_currents(dipoles, cloud.solid, surfaces, [*map(str, solids)], progress)


def _radiation(
    source: Measurement, positions: Array, probe: Modes | None, progress: Progress | None
) -> tuple[Radiation | ScanRadiation, float]:
    """With the share of the power that varies too fast to come from these places."""
    low, high = positions.min(axis=0), positions.max(axis=0)
    centre = (low + high) / 2
    radius = float(np.linalg.norm(positions - centre, axis=1).max())
    outline = Rectangle(Length(2 * radius + 1e-9), Length(2 * radius + 1e-9), (Length(centre[0]), Length(centre[1])))
    check_place([outline], float(np.clip(0, low[2], high[2])), source, "--support")
    if isinstance(source, Scan):
        if high[2] >= source.distance:
            raise SwepweError("the solids must lie behind the scan. Check their z, and the scan's --distance.")
        if probe is None and len(positions) <= ScanRadiation.MOST_DIPOLES and source.E.any():
            return ScanRadiation(source, positions), 0.0
    far = far_field_of(source, probe, high[2], float((high - low)[:2].max()), progress)
    if not far.even and isinstance(source, Pattern) and np.isinf(source.distance):
        return Radiation(sector_samples(source, centre), positions, source.k), 0.0
    samples = samples_of(far, centre, radius)
    return Radiation(samples, positions, source.k), samples.dropped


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
