"""From a pattern to its modes."""

import numpy as np

from swepwe.base.messages import Progress, SwepweError, report, warn
from swepwe.base.units import Z0, decibels, power_of
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.spherical.far_field import far_field_of_modes
from swepwe.spherical.fitting import Fit, fit_far_field
from swepwe.spherical.peak import find_peak
from swepwe.spherical.probe_correction import without_probe
from swepwe.spherical.radiation import expanded, is_plain, radiation_of
from swepwe.spherical.residual import doubt_about_fit
from swepwe.spherical.sampling import TOLERANCE

_AGREED = 0.1  # dB: the modes' own power and directivity stand, if they are this near to the pattern's


def expand(
    pattern: Pattern,
    n_max: int | None = None,
    m_max: int | None = None,
    *,
    probe: Modes | None = None,
    taper: float = 0.0,
    progress: Progress | None = None,
) -> Modes:
    """The modes of a far field or a near-field sphere, by default as many as the sampling supports.

    Without `probe` the samples are the field itself. `taper` fades a partial sphere out over so many degrees.
    """
    return expand_with_fit(pattern, n_max, m_max, probe, taper, progress)[0]


def expand_with_fit(
    pattern: Pattern, n_max: int | None, m_max: int | None, probe: Modes | None, taper: float, progress: Progress | None
) -> tuple[Modes, Fit]:
    if not pattern.E.any():
        raise SwepweError("the pattern is zero everywhere.")
    fit = fit_far_field(pattern, n_max, m_max, taper, progress)
    apparent = Modes(fit.q, **pattern.identity)
    left = far_field_of_modes(apparent, pattern.theta, pattern.phi) - pattern.E
    _report(apparent, fit, float(decibels(power_of(left) / power_of(pattern.E))), taper)
    if fit.method != "beam map" and (doubt := doubt_about_fit(pattern, fit, left, n_max, m_max, tapered=bool(taper))):
        warn(doubt)
    modes = without_probe(apparent, pattern.distance, probe)
    is_default = n_max is None and m_max is None and not taper
    if (is_default or fit.coverage < 1 or fit.method == "cuts") and not is_plain(pattern, fit):
        _record_radiation(pattern, fit, modes, probe, is_default)
    return modes, fit


def _record_radiation(pattern: Pattern, fit: Fit, modes: Modes, probe: Modes | None, is_default: bool) -> None:
    """The modes cannot show what the pattern lacked, so the history does, for `findings.directivity`."""
    data = expanded(pattern, fit if is_default or fit.grid is None else None, probe)
    own = _directivity(pattern, modes)
    found = radiation_of(data, own if is_default and not data.has_image else None)
    if found.note is None:
        return
    agree, figures = False, ""
    if found.power is not None and found.directivity is not None:
        agree = max(abs(own - found.directivity), abs(float(decibels(modes.power / found.power)))) < _AGREED
        figures = f"directivity {found.directivity:.2f} dBi and power {found.power:.4g} W. "
    front = fit.grid and fit.method == "grid" and fit.grid.measured[fit.grid.theta < 90 + TOLERANCE].all()
    report(
        figures + found.note,
        pattern_frequency=pattern.frequency,
        pattern_label=pattern.label,
        power_w=found.power,
        directivity_dbi=found.directivity,
        directivity_note=found.note,
        modes_agree=bool(agree),
        front_covered=bool(front),
    )


def _directivity(pattern: Pattern, modes: Modes) -> float:
    """Of the modes, in dBi. A pencil beam in fine steps has its peak at a sample, which saves a slow search."""
    if not modes.power:
        return 0.0
    sampled = 2 * np.pi * float(power_of(pattern.E, axis=0).max()) / (Z0 * modes.power)
    is_resolved = np.isinf(pattern.distance) and 50 < sampled < modes.n_max**2 / 100
    return float(decibels(sampled if is_resolved else find_peak(modes).directivity))


def _report(apparent: Modes, fit: Fit, residual: float, taper: float) -> None:
    how = {"grid": "a regular grid", "cuts": "cuts of a body of revolution", "beam map": "a beam map"}.get(
        fit.method, fit.method
    )
    report(
        f"N = {apparent.n_max}, M = {apparent.m_max} from {how} (--n and --m override); residual {residual:.1f} dB",
        n=apparent.n_max,
        m=apparent.m_max,
        method=fit.method,
        residual_db=residual,
    )
    if fit.method == "beam map":
        warn("a beam map needs no modes, and loses by them. Give it straight to spectrum, aperture or surface.")
    elif fit.coverage < 1:
        edge = f"tapered over {taper:g}°" if taper else "sharp, which makes ripple; --taper DEGREES softens it"
        warn(
            f"the pattern covers {100 * fit.coverage:.3g} % of the sphere, and the rest is taken as zero. "
            f"The edge is {edge}.",
            topic="coverage",
        )
