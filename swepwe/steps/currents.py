"""Equivalent currents: what a measurement says once we know where the antenna is."""

import math
from collections.abc import Sequence
from typing import Any, Literal, get_args

import numpy as np

from swepwe.base.geometry import step_of
from swepwe.base.messages import Progress, SwepweError, check_choice, report
from swepwe.base.shapes import Shape, parse_shape
from swepwe.base.solids import Solid, names_a_solid, parse_solid
from swepwe.base.units import Z0, Array, decibels, show_length
from swepwe.inversion.current_fit import fit_currents
from swepwe.inversion.sources.plane import Support, check_place, make_support, without_shapes
from swepwe.model.currents import Currents
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.scan import Scan
from swepwe.model.solids import Solids
from swepwe.planewave.exact import field_components, sum_on_grid
from swepwe.planewave.quadrature import plane_waves
from swepwe.scanning.grid import even_axes
from swepwe.spherical.expansion import expand
from swepwe.steps.solids import fit_solids, located_solids, without_solids
from swepwe.steps.spectrum import spectrum

Kind = Literal["both", "magnetic", "electric"]
Way = Literal["fit", "direct"]
Supports = Shape | Solid | str | Sequence[Shape | Solid | str]
"""One or several. A string is written as on the command line: "rect:4wl,3wl"."""

_COMPONENTS = {"both": slice(0, 4), "electric": slice(0, 2), "magnetic": slice(2, 4)}
_CELLS = 6  # to a wavelength; chosen on simulated horns


def currents(
    source: Modes | Pattern | Scan,
    support: Supports | None = None,
    z: float = 0.0,
    *,
    kind: Kind | None = None,
    method: Way = "fit",
    probe: Modes | None = None,
    step: float | None = None,
    noise: float | None = None,
    progress: Progress | None = None,
) -> Any:
    """`Currents` on flat shapes at height z, in metres; or `Solids`, by default on what `locate` finds.

    On a plane, a fit takes both kinds of current by default, and the direct way magnetic ones.
    `noise`, in dB against the data's power, overrides the level that sets a fit's regularisation.
    """
    check_choice("method", method, get_args(Way))
    flat, solids = _sorted(support)
    if not flat:
        if z or method != "fit" or kind not in (None, "both"):
            raise SwepweError("--z, --method and --kind are for flat supports. A solid has its z after the @.")
        if isinstance(source, Scan) and source.layout == "line":
            raise SwepweError("a line scan cannot fix currents in space. `spectrum` and `aperture` give its field.")
        return fit_solids(source, solids or located_solids(source, probe, progress), probe, step, noise, progress)
    if isinstance(source, Pattern):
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
    if step is None:
        report(
            f"{cells.inside.sum()} cells of {show_length(step_of(cells.x), source.wavelength)} (--step overrides)",
            step=step_of(cells.x),
        )
    # One kind alone radiates the same to both sides, and a scan sees only one.
    front_only = method == "direct" or kind != "both" or isinstance(source, Scan)
    sheets = np.zeros((4, *cells.inside.shape), complex)
    if method == "direct":
        sheets[_COMPONENTS[kind]] = _direct(source, cells, probe)[_COMPONENTS[kind]] * (1 if kind == "both" else 2)
    else:
        sheets[_COMPONENTS[kind]] = fit_currents(source, cells, _COMPONENTS[kind], front_only, probe, noise, progress)
    return Currents(cells.x, cells.y, sheets[:2] / Z0, sheets[2:], cells.inside, z, front_only, **source.identity)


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
