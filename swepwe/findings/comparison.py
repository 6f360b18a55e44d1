"""Two sets of one kind, side by side: how much they differ, and where."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import singledispatch
from typing import Any

import numpy as np

from swepwe.base.geometry import angles_of
from swepwe.base.messages import SwepweError, warn
from swepwe.base.units import Array, decibels, power_of, show_frequency, show_length
from swepwe.model.base import DataSet
from swepwe.model.field import Field
from swepwe.model.modes import Modes, resized
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.spectrum import Spectrum
from swepwe.planewave.assembly import common_disc

Place = dict[str, float]


@dataclass(frozen=True)
class Comparison:
    """A against the reference B. Errors are norms over all samples and components, relative to B's."""

    error_db: float
    fitted_error_db: float  # once A is divided by `gain`
    gain: complex  # of A over B, such that A / gain is nearest to B; exp(-iωt)
    correlation: float
    largest_difference_db: float  # against B's peak
    place: Place  # of the largest difference
    difference: Any  # A - B, as a set of the same kind


@dataclass(frozen=True)
class _Pair:
    """Both sets on the same samples, `[component, ...]`."""

    first: Array
    second: Array
    place: Callable[..., Place]  # from a sample's indices
    difference: Callable[[complex], DataSet]  # factor × first - second


def compare(first: DataSet, second: DataSet, *, fit: bool = False) -> Comparison:
    """With `fit`, the difference and its place are those after the complex gain is removed."""
    if first.kind != second.kind:
        raise SwepweError(f"{first.kind} data cannot be compared with {second.kind} data. Bring both to one kind.")
    if abs(first.frequency / second.frequency - 1) > 1e-5:
        warn(f"the frequencies differ: {show_frequency(first.frequency)} and {show_frequency(second.frequency)}.")
    pair = _align(first, second)
    a, b = pair.first, pair.second
    if not (power_of(a) and power_of(b)):
        raise SwepweError("one of the two is zero everywhere.")
    factor = complex(np.vdot(a, b) / power_of(a))
    gap = power_of((factor if fit else 1) * a - b, axis=0)
    return Comparison(
        error_db=float(decibels(power_of(a - b) / power_of(b))),
        fitted_error_db=float(decibels(power_of(factor * a - b) / power_of(b))),
        gain=1 / factor if factor else 0j,
        correlation=min(float(abs(factor) * np.sqrt(power_of(a) / power_of(b))), 1.0),
        largest_difference_db=float(decibels(gap.max() / power_of(b, axis=0).max())),
        place=pair.place(*np.unravel_index(gap.argmax(), gap.shape)),
        difference=replace(pair.difference(factor if fit else 1), label="difference"),
    )


def same_samples(a: Array, b: Array) -> bool:
    """Equal but for the digits that a file may have lost."""
    return a.shape == b.shape and bool(np.allclose(a, b, rtol=0, atol=1e-5 * np.ptp(b) + 1e-12))


def same_grid(a: Field, b: Field) -> bool:
    return same_samples(a.x, b.x) and same_samples(a.y, b.y)


def same_directions(a: Pattern, b: Pattern) -> bool:
    return same_samples(a.theta, b.theta) and same_samples(a.phi, b.phi)


@singledispatch
def _align(a: DataSet, b: Any) -> _Pair:
    raise SwepweError(f"modes, spectra, fields, patterns and samples can be compared, but not {a.kind} data.")


@_align.register
def _(a: Modes, b: Modes) -> _Pair:
    n_max, m_max = max(a.n_max, b.n_max), max(a.m_max, b.m_max)
    first, second = resized(a.q, n_max, m_max), resized(b.q, n_max, m_max)
    return _Pair(
        first,
        second,
        lambda m, n: {"m": int(m - m_max), "n": int(n)},
        lambda factor: Modes(factor * first - second, **b.identity),
    )


@_align.register
def _(a: Spectrum, b: Spectrum) -> _Pair:
    if abs(a.radius - b.radius) > 1e-9:
        warn(f"the radii differ ({a.radius:.4g} k and {b.radius:.4g} k), so only the smaller disc is compared.")
    first, second = common_disc(a, b)

    def difference(factor: complex) -> Spectrum:
        arrays = (name for name in ("T1", "visible", "invisible") if getattr(second, name) is not None)
        return replace(second, **{name: factor * getattr(first, name) - getattr(second, name) for name in arrays})

    return _Pair(
        first.T1,
        second.T1,
        lambda row, column: {"kx_k": float(second.kx[column] / b.k), "ky_k": float(second.ky[row] / b.k)},
        difference,
    )


@_align.register
def _(a: Field, b: Field) -> _Pair:
    if not same_grid(a, b):
        raise SwepweError("the two fields lie on different grids. Make both with the same --size and --step.")
    if abs(a.z - b.z) > 1e-4 * b.wavelength:
        warn(f"the planes differ: z = {show_length(a.z)} and {show_length(b.z)}.")
    valid = a.phase_valid and b.phase_valid
    if not valid:
        warn("a window has spoilt the phase, so only amplitudes are compared.")
    e_a, h_a, e_b, h_b = (values if valid else abs(values) for values in (a.E, a.H, b.E, b.H))

    def difference(factor: complex) -> Field:
        # The errors are taken as independent. A part that the two share would cancel, so this errs on the high side.
        error = None if a.error is None or b.error is None else np.hypot(abs(factor) * a.error, b.error)
        return replace(b, E=factor * e_a - e_b, H=factor * h_a - h_b, phase_valid=valid, error=error)

    return _Pair(e_a, e_b, lambda row, column: {"x": float(b.x[column]), "y": float(b.y[row])}, difference)


@_align.register
def _(a: Pattern, b: Pattern) -> _Pair:
    if not same_directions(a, b):
        raise SwepweError("the two patterns have different directions. Make one with far-field --like the other.")
    return _Pair(
        a.E,
        b.E,
        lambda *index: {"theta_deg": float(b.theta[index]), "phi_deg": float(b.phi[index])},
        lambda factor: replace(b, E=factor * a.E - b.E),
    )


@_align.register
def _(a: Samples, b: Samples) -> _Pair:
    same = same_samples(a.positions, b.positions) and np.array_equal(a.is_far, b.is_far)
    if not (same and np.allclose(a.polarisations, b.polarisations, rtol=0, atol=1e-4)):
        raise SwepweError(
            "the two sets of samples differ in their positions, polarisations or order. "
            "Bring one to the other's places with near-field --at, or compare their far fields."
        )

    def place(row: int) -> Place:
        if b.is_far[row]:
            return dict(zip(("theta_deg", "phi_deg"), np.degrees(angles_of(b.positions[row])).tolist(), strict=True))
        return dict(zip("xyz", b.positions[row].tolist(), strict=True))

    return _Pair(a.values[None], b.values[None], place, lambda factor: replace(b, values=factor * a.values - b.values))
