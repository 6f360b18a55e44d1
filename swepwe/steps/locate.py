"""Where the antenna is."""

from swepwe.base.messages import Progress, SwepweError
from swepwe.inversion.antenna import Antenna, Location
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.scan import Scan
from swepwe.spherical.beam_map import whole_beam_map

Measurement = Modes | Pattern | Scan


def find_antenna(source: Measurement, probe: Modes | None, noise: float | None, progress: Progress | None) -> Antenna:
    if noise is not None and not -150 <= noise < 0:
        raise SwepweError(f"the noise is a level under the power, from -150 up to 0 dB, not {noise:g} dB.")
    # Each way is imported when it is needed: the thesis's route pays for neither.
    if isinstance(source, Scan):
        from swepwe.inversion.transformed.scanned import ScannedAntenna

        return ScannedAntenna(source, probe, noise, progress)
    if not isinstance(source, Modes | Pattern):
        raise SwepweError(f"an antenna is found in modes, a pattern or a scan, not in {source.kind} data.")
    if isinstance(source, Pattern) and probe is None and (beam := whole_beam_map(source)):
        from swepwe.inversion.transformed.beam import BeamAntenna

        return BeamAntenna(source, beam, noise)
    from swepwe.inversion.sphere.antenna import AntennaOnSphere

    return AntennaOnSphere(source, probe, noise, progress)


def locate(
    source: Measurement, *, probe: Modes | None = None, noise: float | None = None, progress: Progress | None = None
) -> Location:
    """The cylinder about the z direction that holds the antenna, and the radiators apart from it.

    `noise` is the errors' level in dB of the power.
    """
    antenna = find_antenna(source, probe, noise, progress)
    return getattr(antenna, "surroundings", antenna.location)  # only a sphere sees all round
