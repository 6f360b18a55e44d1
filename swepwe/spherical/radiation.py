"""The power and the directivity that a pattern gives, or the reason why it gives none."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from swepwe.base.geometry import angles_of
from swepwe.base.lattice import distinct
from swepwe.base.messages import SwepweError, quietly, warn
from swepwe.base.units import Z0, Array, decibels, power_of
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.spherical.beam_map import BeamMap, beam_map
from swepwe.spherical.cuts import orders_of_cuts, rectangular_over_round
from swepwe.spherical.fitting import Fit, even_directions, fit_far_field
from swepwe.spherical.ground import with_image
from swepwe.spherical.harmonics import far_field_at
from swepwe.spherical.peak import find_peak
from swepwe.spherical.probe_correction import without_probe
from swepwe.spherical.sampling import TOLERANCE
from swepwe.spherical.unmeasured import Levels, sampled_levels, unmeasured_share

MOST_DOUBT = 0.5  # dB: a figure that may be further off is not given

# Shares of the power at which the directivity of horns and arrays from openEMS, HFSS and NEC is about that far off.
BETWEEN_CUTS = 0.03  # in what a body of revolution does not radiate
_ALIASED = 0.06  # in the last tenth of the degrees, or in the last two orders

_ENDED = 1e-7  # of the power, in the last two degrees
_WIDEST_MAP = 70  # degrees: further out, a cell of u and v spans too much of θ for a plain sum


class Radiation(NamedTuple):
    """`note` says why there are no figures, or what they take for granted."""

    power: float | None  # W
    directivity: float | None  # dBi
    note: str | None = None


class Expanded(NamedTuple):
    """A pattern, its fit, and the far field's modes that follow from that."""

    pattern: Pattern
    fit: Fit
    modes: Modes
    has_image: bool = False  # whether all three are of the antenna together with its image in a ground plane


class Remark(NamedTuple):
    """A sentence for the note, or if it is fatal the reason why there are no figures."""

    text: str = ""
    is_fatal: bool = False


def withheld(reason: str) -> Radiation:
    return Radiation(None, None, f"no power or directivity: {reason}")


TOO_FEW = withheld("these few directions say nothing of the rest of the sphere.")


def radiation(source: Modes | Pattern, probe: Modes | None = None, fit: Fit | None = None) -> Radiation:
    """Modes are taken to be the whole antenna's. `fit` is a pattern's own, if that is known already."""
    if not (source.q if isinstance(source, Modes) else source.E).any():
        return withheld("the field is zero everywhere.")
    if isinstance(source, Modes):
        return Radiation(source.power, float(decibels(find_peak(source).directivity)))
    try:
        return radiation_of(expanded(source, fit, probe))
    except SwepweError:
        return TOO_FEW


def radiated_power(pattern: Pattern) -> float:
    """In W, for a file that must state one. Where the pattern does not tell, one watt, with a warning.

    A whole sphere has the integral over its own grid, however coarse, as in a solver's files.
    """
    found = TOO_FEW
    with suppress(SwepweError):
        data = expanded(pattern)
        if data.fit.method == "grid" and _is_whole(data.pattern, data.fit):
            return data.modes.power / (1 + data.has_image) or 1.0
        found = radiation_of(data)
    if found.power is None:
        warn(f"the file's power or directivity is written for 1 W, and is not the antenna's. There is {found.note}")
    return found.power or 1.0


def expanded(pattern: Pattern, fit: Fit | None = None, probe: Modes | None = None) -> Expanded:
    """`fit` is the pattern's own, with no limits and no taper. Over a ground plane, that with the image replaces it."""
    whole = with_image(pattern)
    if whole and (of_whole := fit_far_field(whole)).coverage == 1:
        pattern, fit = whole, of_whole
    fit = fit or fit_far_field(pattern)
    with quietly():
        modes = without_probe(Modes(fit.q, **pattern.identity), pattern.distance, probe)
    return Expanded(pattern, fit, modes, pattern is whole)


def is_plain(pattern: Pattern, fit: Fit) -> bool:
    """Whether it is a whole sphere in fine enough steps, so that its modes say all. This is quick."""
    return fit.method == "grid" and _is_whole(pattern, fit) and not _of_steps(pattern, fit, None).is_fatal


def radiation_of(data: Expanded, of_modes: float | None = None) -> Radiation:
    """`of_modes` is the modes' own directivity in dBi, if that is known already."""
    pattern, fit, modes, has_image = data
    if not modes.power:
        return TOO_FEW
    is_whole = _is_whole(pattern, fit)
    beam = None if is_whole or fit.grid else beam_map(pattern, _WIDEST_MAP)
    remarks = [] if is_whole and (fit.grid or _has_ended(fit)) else [of_the_rest(pattern, fit)]
    remarks += [] if fit.method == "cuts" else [_of_steps(pattern, fit, beam)]
    if reason := next((remark.text for remark in remarks if remark.is_fatal), None):
        return withheld(reason)

    power = modes.power
    directivity = find_peak(modes).directivity if of_modes is None else 10 ** (of_modes / 10)
    if not is_whole and math.isinf(pattern.distance):
        if beam and fit.method == "least squares":  # whose modes may stop short of what such a map holds
            power = float(power_of(beam.field, axis=0) @ (beam.area / np.sqrt(1 - beam.u**2 - beam.v**2))) / (2 * Z0)
        directivity = 2 * np.pi * _peak_level(pattern, modes, directivity) / (Z0 * power)
    if has_image:
        power, directivity = power / 2, directivity * 2
        remarks.append(Remark("Eφ is zero at θ = 90°, as on a ground plane, so no power is counted beyond that."))
    dbi = float(decibels(directivity))
    if fit.method == "cuts":
        remarks.append(_of_cuts(pattern, dbi))
    if remarks[-1].is_fatal:
        return withheld(remarks[-1].text)
    return Radiation(power, dbi, " ".join(remark.text for remark in remarks if remark.text) or None)


def _is_whole(pattern: Pattern, fit: Fit) -> bool:
    return fit.coverage == 1 and lit_span(pattern) == (0, 180)


def lit_span(pattern: Pattern) -> tuple[float, float]:
    """The range of θ that holds data. Sudden zeros out to a pole are none, nor is what lies past a valid angle."""
    level, span = power_of(pattern.E, axis=0), [0.0, 180.0]
    if level.min() < 1e-18 * level.max():
        theta = pattern.folded()[0]
        lit = theta[level > 1e-18 * level.max()]
        for side, (end, beyond) in enumerate([(lit.min(), theta < lit.min()), (lit.max(), theta > lit.max())]):
            # One ring of zeros may be a null, and a formula's beam may fade to nothing.
            is_sudden = level[abs(theta - end) <= TOLERANCE].max() > 1e-9 * level.max()
            if is_sudden and beyond.any() and distinct(theta[beyond], TOLERANCE)[0].size > 1:
                span[side] = float(end)
    return span[0], min(span[1], pattern.valid_angle or 180)


def highest_sample(pattern: Pattern) -> tuple[float, Array]:
    """Its |E|², and its θ and φ in degrees."""
    theta, phi, field = pattern.folded()
    level = power_of(field, axis=0)
    return float(level.max()), np.array([theta.flat[level.argmax()], phi.flat[level.argmax()]])


def _peak_level(pattern: Pattern, modes: Modes, directivity: float) -> float:
    """An edge rings, so the modes say only how far the peak rises above the highest sample.

    That is no further than a beam of their directivity can rise within half a cell.
    """
    top, where = highest_sample(pattern)
    there = float(power_of(far_field_at(modes.q, *np.radians(where)[:, None]))) or top
    rise = directivity * modes.power * Z0 / (2 * np.pi * there)
    return top * min(rise, math.exp(min(directivity * (np.pi / modes.n_max) ** 2 / 4, 1)))


def _has_ended(fit: Fit) -> bool:
    """A hole that least squares could not bridge leaves its edge in all degrees, up to the last."""
    return bool(power_of(fit.q[:, :, -2:]) < _ENDED * power_of(fit.q))


def _in_holes(fit: Fit, levels: Levels) -> float:
    """By how many dB the fit's power or its peak is raised where no sample holds it. Noise grows fast there."""
    rays = even_directions(max(3 * fit.q.shape[2] ** 2, 500)).T
    level, known = power_of(far_field_at(fit.q, *angles_of(rays)), axis=0), ~np.isnan(levels(rays))
    return float(decibels(max(level.sum() / level[known].sum(), level.max() / level[known].max())))


def of_the_rest(pattern: Pattern, fit: Fit) -> Remark:
    """What the directions that were not measured may do to the figures."""
    (top, where), span = highest_sample(pattern), lit_span(pattern)
    directivity = 4 * np.pi * top / (Z0 * float(power_of(fit.q)))
    levels, is_whole = sampled_levels(pattern, fit.grid, span), _is_whole(pattern, fit)
    doubt = float(decibels(1 + unmeasured_share(levels, where, directivity, falls=not is_whole)))
    if is_whole and max(doubt, _in_holes(fit, levels)) >= MOST_DOUBT:
        return Remark("the pattern has a hole that its modes cannot bridge.", True)
    if is_whole:
        return Remark("The samples leave a hole, and a lobe within that would not be counted." * (doubt > 0.01))
    share = min(fit.coverage, float(np.ptp(np.cos(np.radians(span)))) / 2)
    covers = f"pattern covers {100 * share:.3g} % of the sphere"
    if doubt >= MOST_DOUBT:
        return Remark(f"the {covers} and is still strong at its edge, so the rest may hold much of the power.", True)
    effect = f"about {doubt:.1f}" if doubt > 0.1 else "under 0.1"
    return Remark(
        f"The {covers}, and only that is counted. By the level at its edge, the rest would lower the directivity by "
        f"{effect} dB, unless it has a lobe of its own, such as a back lobe or spill-over."
    )


def _of_cuts(pattern: Pattern, directivity: float) -> Remark:
    fit = orders_of_cuts(pattern)
    if fit.left > BETWEEN_CUTS:
        return Remark("these cuts are those of no body of revolution about the z axis. Measure more cuts.", True)
    text = f"Between the cuts the field is taken to have only {fit.in_words}, like that of a body of revolution."
    more = 0.0 if fit.orders == (0,) else -float(decibels(rectangular_over_round(pattern)))
    if abs(more) < MOST_DOUBT:
        return Remark(text + f" A rectangular antenna would have {directivity + more:.1f} dBi." * (abs(more) > 0.1))
    other = f"a rectangular one, with about {directivity + more:.1f} dBi" if abs(more) < 10 else "any other"
    return Remark(
        f"two cuts cannot tell a round antenna, with {directivity:.1f} dBi, from {other}. Measure more.", True
    )


def _of_steps(pattern: Pattern, fit: Fit, beam: BeamMap | None) -> Remark:
    if beam:
        coarse = ["of the map"] * (beam.half_period < 0.95 * beam.outline[1])
    else:
        modes = Modes(fit.q, **pattern.identity)
        ends = {"in θ": modes.n_power[2:][-max(modes.n_max // 10, 2) :], "in φ": modes.m_power[2:][-2:]}
        coarse = [name for name, power in ends.items() if power.sum() > _ALIASED * modes.power]
    return (
        Remark(f"the steps {coarse[0]} are too coarse for this antenna. Sample more finely.", True)
        if coarse
        else Remark()
    )
