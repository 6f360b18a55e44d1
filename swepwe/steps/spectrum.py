"""The spectrum of either kind of measurement."""

from swepwe.base.messages import Progress, SwepweError
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.scan import Scan
from swepwe.model.spectrum import Spectrum
from swepwe.planewave.from_beam_map import spectrum_of_beam_map
from swepwe.planewave.from_modes import Radius, spectrum_of_modes
from swepwe.scanning.from_scan import PROBE_GROWTH, spectrum_of_scan
from swepwe.scanning.grid import NOISE_GROWTH
from swepwe.spherical.beam_map import WIDEST_MAP, beam_map
from swepwe.spherical.expansion import expand
from swepwe.spherical.truncation import truncate


def spectrum(
    source: Modes | Pattern | Scan,
    radius: Radius = "auto",
    *,
    extent: float | None = None,
    points: int | None = None,
    probe: Modes | None = None,
    noise_growth: float | None = None,
    probe_growth: float | None = None,
    progress: Progress | None = None,
) -> Spectrum:
    """The plane wave spectrum in a disc of `radius` times k. The growths, in dB, are for scans.

    A beam map is a spectrum already. Any other pattern is expanded and truncated first.
    """
    if isinstance(source, Scan):
        return spectrum_of_scan(
            source,
            radius,
            probe=probe,
            noise_growth=NOISE_GROWTH if noise_growth is None else noise_growth,
            probe_growth=PROBE_GROWTH if probe_growth is None else probe_growth,
            extent=extent,
            points=points,
        )
    if isinstance(source, Pattern) and (noise_growth, probe_growth) == (None, None):
        if probe is None and source.E.any() and (beam := beam_map(source, WIDEST_MAP)):
            return spectrum_of_beam_map(source, beam, None if isinstance(radius, str) else radius, extent, points)
        source, probe = truncate(expand(source, probe=probe, progress=progress)), None
    if isinstance(source, Pattern) or (probe, noise_growth, probe_growth) != (None, None, None):
        raise SwepweError("the growths are for scans, and modes hold no probe. Give --probe to `swepwe expand`.")
    return spectrum_of_modes(source, radius, extent=extent, points=points, progress=progress)
