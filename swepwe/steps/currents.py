"""Equivalent currents: what a measurement says once we know where the antenna is."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, cast, get_args

import numpy as np

from swepwe.base.geometry import step_of
from swepwe.base.messages import Progress, SwepweError, check_choice, report
from swepwe.base.shapes import Shape, parse_shape
from swepwe.base.solids import Solid, names_a_solid, parse_solid
from swepwe.base.units import Z0, Array, decibels, show_length
from swepwe.inversion.sources.plane import Support, check_place, make_support, without_shapes
from swepwe.model.currents import Currents
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan
from swepwe.model.solids import Solids
from swepwe.planewave.exact import field_components, sum_on_grid
from swepwe.planewave.quadrature import plane_waves
from swepwe.scanning.grid import even_axes
from swepwe.spherical.expansion import expand
from swepwe.steps.locate import Measurement, find_antenna, has_higher_orders
from swepwe.steps.sheets import fit_sheets
from swepwe.steps.solids import covered_by, fit_solids, located_solids, without_solids
from swepwe.steps.spectrum import spectrum
from swepwe.steps.supports import check_sphere

Kind = Literal["both", "magnetic", "electric"]
Way = Literal["fit", "direct"]
Supports = Shape | Solid | str | Sequence[Shape | Solid | str]
"""One or several. A string is written as on the command line: "rect:4wl,3wl"."""

_COMPONENTS = {"both": slice(0, 4), "electric": slice(0, 2), "magnetic": slice(2, 4)}
_CELLS = 6  # to a wavelength; chosen on simulated horns


def currents(
    source: Measurement,
    support: Supports | None = None,
    z: float = 0.0,
    *,
    kind: Kind | None = None,
    method: Way = "fit",
    probe: Modes | None = None,
    step: float | None = None,
    noise: float | None = None,
    off: Supports | None = None,
    progress: Progress | None = None,
) -> Any:
    """`Currents` on flat shapes at height z, in metres; or `Solids`, by default on what `locate` finds.

    On a plane, a fit takes both kinds of current by default, and the direct way magnetic ones.
    `noise`, in dB against the data's power, overrides the level that sets a fit's regularisation.
    `off` is then switched off; a solid among it is fitted first, if it is no part of the support.
    """
    check_choice("method", method, get_args(Way))
    (flat, solids), (flat_off, unwanted) = _sorted(support), _sorted(off)
    if flat_off and not (flat or solids):
        raise SwepweError("a flat --off alone is for currents. Give --support too.")
    _sorted([*flat, *solids, *flat_off, *unwanted])
    if not flat:
        if z or method != "fit" or kind not in (None, "both"):
            raise SwepweError("--z, --method and --kind are for flat supports. A solid has its z after the @.")
        if isinstance(source, Scan) and source.layout == "line":
            raise SwepweError("a line scan cannot fix currents in space. `spectrum` and `aperture` give its field.")
        found = _on_solids(source, solids, unwanted, probe, step, noise, progress)
        return switch_off(found, off) if off else found
    if isinstance(source, Samples) and method == "direct":
        raise SwepweError("--method direct needs the spectrum of modes, a pattern or a scan. Samples are fitted.")
    measured = source
    if isinstance(source, Pattern) and (method == "direct" or not has_higher_orders(source, probe)):
        source, probe = expand(source, probe=probe, progress=progress), None
    if kind is None:
        kind = "both" if method == "fit" else "magnetic"
    check_choice("kind of current", kind, get_args(Kind))
    if isinstance(source, Scan) and source.layout == "line":
        raise SwepweError("a line scan has no support on a plane. `spectrum` and `aperture` give its field.")
    if isinstance(source, Modes) and probe is not None:
        raise SwepweError("--probe is for scans. For a sphere, give it to `swepwe expand`.")
    check_place(flat, z, source)
    cells = make_support(flat, z, step or source.wavelength / _CELLS, source.wavelength)
    check_sphere(measured, cells.points.T)
    if step is None:
        report(
            f"{cells.inside.sum()} cells of {show_length(step_of(cells.x), source.wavelength)} (--step overrides)",
            step=step_of(cells.x),
        )
    # One kind alone radiates the same to both sides, and a scan sees only one.
    front_only = method == "direct" or kind != "both" or _sees_only_the_front(source, z)
    sheets = np.zeros((4, *cells.inside.shape), complex)
    if method == "direct" and isinstance(source, Modes | Scan):
        sheets[_COMPONENTS[kind]] = _direct(source, cells, probe)[_COMPONENTS[kind]] * (1 if kind == "both" else 2)
    else:
        joined = _as_one(source, probe, progress)
        sheets[_COMPONENTS[kind]] = fit_sheets(joined, cells, _COMPONENTS[kind], front_only, probe, noise, progress)
    sheet = Currents(cells.x, cells.y, sheets[:2] / Z0, sheets[2:], cells.inside, z, front_only, **source.identity)
    return switch_off(sheet, off) if off else sheet


def _on_solids(
    source: Measurement,
    solids: Sequence[Solid],
    unwanted: Sequence[Solid],
    probe: Modes | None,
    step: float | None,
    noise: float | None,
    progress: Progress | None,
) -> Solids:
    """With no `solids`, on what `locate` finds. The `unwanted` are to be switched off, so they are fitted too."""
    wavelength = source.wavelength
    if solids:
        source = _as_one(source, probe, progress)
    else:
        antenna: Any = find_antenna(source, probe, None, progress)
        place = getattr(antenna, "located", None) or antenna.location
        if isinstance(source, Samples):  # which then hold the range's stray sources no more
            others = tuple(other for other in place.others if other not in antenna.range_errors.strays)
            source, place = antenna.corrected, replace(place, others=others)
        solids = located_solids(place, wavelength, unwanted)
    fitted = [(str(solid), solid.triangles(wavelength).mean(axis=1)) for solid in solids] if unwanted else []
    more = [solid for solid in unwanted if not any(covered_by(solid, *each, wavelength) for each in fitted)]
    return fit_solids(source, [*solids, *more], probe, step, noise, progress)


def _as_one(source: Measurement, probe: Modes | None, progress: Progress | None) -> Measurement:
    """Joined measurements without the gain and the shift that each has of its own."""
    if isinstance(source, Samples) and np.ptp(source.part_numbers):
        return cast(Samples, cast(Any, find_antenna(source, probe, None, progress)).corrected)
    return source


def _sees_only_the_front(source: Measurement, z: float) -> bool:
    if isinstance(source, Samples):
        return bool((source.positions[:, 2] > np.where(source.is_far, 0, z)).all())
    return isinstance(source, Scan)


def switch_off(currents: Currents | Solids, region: Supports) -> Any:
    """The currents without a region, such as a cable's or a strut's: flat shapes on a plane, or else solids."""
    flat, solids = _sorted(region)
    if isinstance(currents, Solids) != bool(solids):
        raise SwepweError("flat currents are switched off by flat shapes, and solids by solids.")
    return without_solids(currents, solids) if isinstance(currents, Solids) else without_shapes(currents, flat)


def _sorted(support: Supports | None) -> tuple[list[Shape], list[Solid]]:
    items = [support] if isinstance(support, str | Shape | Solid) else list(support or ())
    parsed = [
        (parse_solid if names_a_solid(item) else parse_shape)(item) if isinstance(item, str) else item for item in items
    ]
    flat, solids = (
        [item for item in parsed if isinstance(item, Shape)],
        [item for item in parsed if isinstance(item, Solid)],
    )
    if flat and solids:
        raise SwepweError("flat shapes and solids cannot be mixed. A thin box can stand for a flat shape.")
    return flat, solids


def _direct(source: Modes | Scan, cells: Support, probe: Modes | None) -> Array:
    """Z0 ẑ × H and E × ẑ of the visible region, cut to the support (Al-Mahdawi, 2.5 and 2.27)."""
    visible = spectrum(source, "visible", probe=probe, extent=1, points=3)
    waves, values = plane_waves(visible, float(np.hypot(*cells.points[:2]).max()), abs(cells.z))
    amplitudes = field_components(waves, values * np.exp(1j * source.k * cells.z * waves.cos))
    ex, ey, hx, hy = sum_on_grid(amplitudes[[0, 1, 3, 4]], *waves.transverse(source.k), cells.x, cells.y)
    if isinstance(source, Scan):
        in_space = min(cells.area / (np.ptp(source.x) * np.ptp(source.y)), 1)
        in_spectrum = min(source.k**2 * math.prod(map(step_of, even_axes(source))) / (4 * np.pi), 1)
        random, spectral = -float(decibels(in_space * in_spectrum)), -float(decibels(in_space))
        report(
            f"the cut should lower random errors by {random:.1f} dB, "
            f"and errors within the visible region by {spectral:.1f} dB",
            random_error_reduction_db=random,
            spectral_error_reduction_db=spectral,
        )
    return np.stack([-Z0 * hy, Z0 * hx, ey, -ex]) * cells.inside
