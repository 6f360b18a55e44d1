"""Several measurements of one antenna as one list of readings."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from swepwe.base.limits import check_samples
from swepwe.base.messages import SwepweError, report
from swepwe.base.polarisation import to_ludwig3
from swepwe.base.units import Array
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern, fold
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan
from swepwe.scanning.readings import as_samples
from swepwe.spherical.far_field import far_field_of_modes

Measurement = Modes | Pattern | Scan | Samples

_ROUNDING = 1e-12  # of the peak: what a change of basis leaves of a component that was zero
_SPARE_DEGREES = 8  # beyond the series, so that the readings also say that the next degrees are empty


def measured(source: Measurement, name: str = "") -> Samples:
    """The readings that are data, with the two channels of a place next to each other, as they were taken."""
    if isinstance(source, Samples):
        return source
    if isinstance(source, Modes):
        samples = as_samples(_far_field(source))
        return samples.only(np.arange(samples.values.size).reshape(2, -1).T.ravel())
    samples, start = as_samples(source), f"{name}: " * bool(name)
    names = ("Ex", "Ey") if isinstance(source, Scan) else ("Eθ", "Eφ")
    if isinstance(source, Pattern) and source.E[0].any() and source.E[1].any() and _is_one_ludwig3(source):
        samples, names = _in_ludwig3(samples, source.phi.ravel()), ("the co-polar channel", "the cross-polar channel")
    size = abs(samples.values).reshape(2, -1)
    channels, places = size.max(axis=1) > _ROUNDING * size.max(), size.any(axis=0)
    if isinstance(source, Pattern) and source.valid_angle is not None:
        places &= fold(source.theta, source.phi)[0].ravel() <= source.valid_angle
    if not places.any():
        raise SwepweError(f"{start}it is zero everywhere, so it holds no measurement.")
    if not channels.all():
        report(f"{start}{names[channels.argmin()]} is all zeros, so it counts as not measured and is left out")
    if not places.all():
        report(f"{start}{np.count_nonzero(~places)} places are zero or beyond the valid angle, and are left out")
    return samples.only(np.arange(size.size).reshape(2, -1)[channels][:, places].T.ravel())


def _is_one_ludwig3(pattern: Pattern) -> bool:
    """A file that held only one of co and cross gives both Eθ and Eφ."""
    weaker, stronger = sorted(abs(part).max() for part in to_ludwig3(pattern.E, pattern.phi))
    return bool(weaker <= _ROUNDING * stronger)


def _in_ludwig3(samples: Samples, phi: Array) -> Samples:
    axes = to_ludwig3(samples.polarisations.reshape(2, -1, 3), phi[:, None]).reshape(-1, 3)
    return replace(samples, polarisations=axes, values=to_ludwig3(samples.values.reshape(2, -1), phi).ravel())


def _far_field(modes: Modes) -> Pattern:
    """On rings that thin out towards the poles, so that all directions weigh alike in a fit."""
    degree = modes.n_max + _SPARE_DEGREES
    rings = (np.arange(degree + 1) + 0.5) * 180 / (degree + 1)
    counts = 2 * np.ceil(degree * np.sin(np.radians(rings))).astype(int) + 3
    check_samples(2 * counts.sum(), f"Its modes run to N = {modes.n_max}: cut them with `swepwe truncate`.")
    theta, phi = rings.repeat(counts), np.concatenate([np.arange(count) * 360 / count for count in counts])
    return Pattern(theta, phi, far_field_of_modes(modes, theta, phi), **modes.identity)


def joined(sets: Sequence[Samples], label: str = "", *, apart: bool = True) -> Samples:
    """One after the other, at the frequency of the first. If they are `apart`, each is a part, or keeps its own."""
    check_samples(sum(data.values.size for data in sets))
    parts, first = [], 0
    for data in sets:
        parts.append(first + np.unique(data.part_numbers, return_inverse=True)[1])
        first = (parts[-1].max() + 1) * apart
    arrays = [
        np.concatenate([getattr(data, name) for data in sets])
        for name in ("positions", "polarisations", "boresights", "values", "is_far")
    ]
    positions, axes, boresights, values, far = arrays
    return Samples(
        positions,
        axes,
        boresights,
        values,
        far if far.any() else None,
        np.concatenate(parts) if any(map(np.any, parts)) else None,
        frequency=sets[0].frequency,
        label=label,
    )
