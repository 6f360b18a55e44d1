"""Where the antenna is, and the way in which each kind of measurement is fitted."""

import math
from contextlib import suppress

import numpy as np

from swepwe.base.messages import Progress, SwepweError, doubts, quietly, warn
from swepwe.base.units import power_of
from swepwe.inversion.antenna import Antenna, Location
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan
from swepwe.spherical.beam_map import whole_beam_map
from swepwe.spherical.transmission import higher_order_share

Measurement = Modes | Pattern | Scan | Samples

_FIRST_ORDER = 1e-4  # the share of a probe's power outside |m| = 1 that is harmless on a sphere
# A grid has a transformation of its own, which is as good for a large antenna, and far quicker.
_MOST_VALUES, _MOST_READINGS = 1000, 120_000
_MOST_ON_SPHERE = 4000
_DARK_EDGE = 3e-5  # of the peak's power


def find_antenna(source: Measurement, probe: Modes | None, noise: float | None, progress: Progress | None) -> Antenna:
    """Each way is imported when it is needed: the SWE-to-PWE transformation pays for none."""
    if noise is not None and not -150 <= noise < 0:
        raise SwepweError(f"the noise is a level under the power, from -150 up to 0 dB, not {noise:g} dB.")
    if isinstance(source, Samples):
        from swepwe.inversion.sampled.antenna import SampledAntenna

        return SampledAntenna(source, probe, noise, progress)
    if isinstance(source, Scan):
        return _in_scan(source, probe, noise, progress)
    if not isinstance(source, Modes | Pattern):
        raise SwepweError(f"an antenna is found in modes, a pattern, a scan or samples, not in {source.kind} data.")
    if isinstance(source, Pattern) and probe is None and (beam := whole_beam_map(source)):
        from swepwe.inversion.transformed.beam import BeamAntenna

        return BeamAntenna(source, beam, noise)
    if isinstance(source, Pattern) and (has_higher_orders(source, probe) or _ends_at_a_lit_edge(source)):
        return _like_samples(source, probe, noise, progress)
    from swepwe.inversion.sphere.antenna import AntennaOnSphere

    return AntennaOnSphere(source, probe, noise, progress)


def is_read_by_probe(data: object) -> bool:
    if isinstance(data, Pattern):
        return math.isfinite(data.distance)
    return isinstance(data, Scan) or (isinstance(data, Samples) and not data.is_far.all())


def has_higher_orders(source: Measurement, probe: Modes | None) -> bool:
    """Whether it is a near-field sphere whose probe the transmission formula of first order cannot serve."""
    is_near = isinstance(source, Pattern) and math.isfinite(source.distance)
    return is_near and probe is not None and higher_order_share(probe) > _FIRST_ORDER


def _ends_at_a_lit_edge(sphere: Pattern) -> bool:
    """Whether it is a near-field cap, which then has no exact far field."""
    if not is_read_by_probe(sphere):
        return False
    theta, _, field = sphere.folded()
    power = power_of(field, axis=0)
    rings = np.unique(theta[power > 0])
    is_cap = rings.size > 1 and 180 - rings[-1] > 0.99 * np.diff(rings).max()
    return bool(is_cap and power[(power > 0) & (theta > 0.97 * rings[-1])].mean() > _DARK_EDGE * power.max())


def _in_scan(scan: Scan, probe: Modes | None, noise: float | None, progress: Progress | None) -> Antenna:
    from swepwe.inversion.transformed.scanned import ScannedAntenna

    plain = ScannedAntenna(scan, probe, noise, progress)
    with doubts(reports=True) as said:
        box = np.array(plain.location.box)
    for doubt in said:
        warn(doubt, topic=doubt.topic, grave=doubt.grave)
    readings = int(np.count_nonzero(scan.E))
    if said or not plain.suits_a_fit or readings > _MOST_READINGS or min(readings, plain.values) > _MOST_VALUES:
        return plain
    from swepwe.inversion.sampled.antenna import SampledAntenna
    from swepwe.inversion.sampled.search import Unexplained

    try:
        return SampledAntenna(scan, probe, noise, progress, box, plain.noise_share)
    except Unexplained:
        return plain


def _like_samples(sphere: Pattern, probe: Modes | None, noise: float | None, progress: Progress | None) -> Antenna:
    """Not so a large antenna, nor a few cuts or a sector unless their probe leaves no other way."""
    from swepwe.inversion.sampled.antenna import SampledAntenna
    from swepwe.inversion.sphere.antenna import AntennaOnSphere
    from swepwe.spherical.sampling import sphere_grid

    with quietly():
        rough, grid = AntennaOnSphere(sphere, probe, -25, progress), sphere_grid(sphere)
    if rough.values <= _MOST_ON_SPHERE:
        # A cap's far field makes the antenna too shallow, which the search does not mend.
        guess = np.array(rough.location.box) if rough.fit.far.span == (0, np.pi) else None
        if has_higher_orders(sphere, probe):
            return SampledAntenna(sphere, probe, noise, progress, guess)
        if rough.fit.far.even and not (grid and grid.from_cuts):
            with suppress(SwepweError):
                return SampledAntenna(sphere, probe, noise, progress, guess)
    return AntennaOnSphere(sphere, probe, noise, progress)  # which warns of the orders that it ignores


def locate(
    source: Measurement, *, probe: Modes | None = None, noise: float | None = None, progress: Progress | None = None
) -> Location:
    """The cylinder about the z direction and the box that hold the antenna, and the radiators apart from it.

    `noise` is the errors' level in dB of the power.
    """
    antenna = find_antenna(source, probe, noise, progress)
    return getattr(antenna, "located", None) or antenna.location
