"""The field on a plane, from any kind of data.

A spectrum or currents are imaged as they stand. A measurement takes source reconstruction: find the antenna,
and give the best field that the data allow, with its error.
"""

from collections.abc import Sequence
from functools import partial
from typing import get_args

from swepwe.base.limits import check_planes
from swepwe.base.messages import Progress, SwepweError, check_choice, counted, report
from swepwe.base.units import Array, show_length
from swepwe.inversion.antenna import Antenna, Estimate
from swepwe.model.currents import Currents
from swepwe.model.field import Field
from swepwe.model.modes import Modes
from swepwe.model.solids import Solids
from swepwe.model.spectrum import Spectrum
from swepwe.planewave import aperture as of_spectrum
from swepwe.planewave.aperture import Method, Plane
from swepwe.planewave.exact import RingImager
from swepwe.planewave.grid import axes_about, choose_axis
from swepwe.planewave.power import warn_if_missed
from swepwe.planewave.windows import SvaMode, Window, keeps_phase, windowed
from swepwe.steps.locate import Measurement, find_antenna

Source = Spectrum | Currents | Solids | Measurement


def apertures(
    source: Source,
    planes: Sequence[Plane | None] = (None,),
    windows: Sequence[Window] = ("none",),
    *,
    size: float | None = None,
    step: float | None = None,
    centre: tuple[float, float] | None = None,
    method: Method = "exact",
    sva: SvaMode = "joint",
    z1: float | None = None,
    probe: Modes | None = None,
    noise: float | None = None,
    progress: Progress | None = None,
) -> list[Field]:
    """A field for each plane and each window, on one grid."""
    if isinstance(source, Solids):
        from swepwe.steps.solids import fields_of_solids

        if "focus" in planes or list(windows) != ["none"] or (method, z1, probe, noise) != ("exact", None, None, None):
            raise SwepweError(
                "the field of solids is summed as it stands. It takes only --z, --size, --step and --centre."
            )
        return fields_of_solids(source, [z for z in planes if not isinstance(z, str)], size, step, centre, progress)
    if isinstance(source, Spectrum | Currents):
        if probe is not None or noise is not None:
            raise SwepweError(f"--probe and --noise are for a measurement, not for {source.kind} data.")
        heights: list[Plane] = [0.0 if z is None else z for z in planes]
        return of_spectrum.apertures(
            source,
            heights,
            windows,
            size=size,
            step=step,
            centre=centre,
            method=method,
            sva=sva,
            z1=z1,
            progress=progress,
        )
    if method != "exact" or z1 is not None:
        raise SwepweError("--method and --z1 are for a spectrum. Run `swepwe spectrum` first.")
    check_choice("kind of SVA", sva, get_args(SvaMode))
    for window in windows:
        check_choice("window", window, get_args(Window))
    antenna = find_antenna(source, probe, noise, progress)
    return fields_of(antenna, source.wavelength, planes, windows, sva, size, step, centre, progress)


def aperture(
    source: Source,
    z: Plane | None = None,
    *,
    size: float | None = None,
    step: float | None = None,
    centre: tuple[float, float] | None = None,
    method: Method = "exact",
    window: Window = "none",
    sva: SvaMode = "joint",
    z1: float | None = None,
    probe: Modes | None = None,
    noise: float | None = None,
    progress: Progress | None = None,
) -> Field:
    """E and H at height z, on a square of the width `size` about `centre`. Lengths are in metres.

    For a spectrum or currents both default to the origin. For a measurement z defaults to λ/4 in front of the
    antenna, the grid is centred on it, and the field has an `error`; `noise` is the errors' level in dB of the power.
    """
    grid = {"size": size, "step": step, "centre": centre}
    route = {"method": method, "z1": z1, "probe": probe, "noise": noise}
    return apertures(source, [z], [window], sva=sva, progress=progress, **grid, **route)[0]  # type: ignore[arg-type]


def fields_of(
    antenna: Antenna,
    wavelength: float,
    planes: Sequence[Plane | None],
    windows: Sequence[Window] = ("none",),
    sva: SvaMode = "joint",
    size: float | None = None,
    step: float | None = None,
    centre: tuple[float, float] | None = None,
    progress: Progress | None = None,
) -> list[Field]:
    place = antenna.location
    (x, y, _), show = place.centre, partial(show_length, wavelength=wavelength)
    report(
        f"the antenna is at x = {show_length(x)}, y = {show_length(y)}, with a radius of {show(place.radius)} "
        f"and its front at z = {show(place.front)}",
        antenna_centre=place.centre,
        antenna_radius=place.radius,
        front=place.front,
    )
    if None in planes:
        default = place.front + wavelength / 4
        report(f"z = {show(default)}, λ/4 in front of it (--z overrides)", z=default)
    heights = [place.front + wavelength / 4 if z is None else place.front if z == "focus" else z for z in planes]
    centre = centre or (x, y)
    reach = place.radius + max(abs(centre[0] - x), abs(centre[1] - y))
    furthest = max(abs(z - place.front) for z in heights)

    fields: list[Field] = []
    axis = None
    for z in counted(heights, progress):
        estimate = antenna.estimate(z)
        if axis is None:
            axis = choose_axis(
                reach, max(estimate.spectrum.resolution, wavelength / 4), wavelength, furthest, size, step
            )
            check_planes(len(heights) * len(windows), axis.size)
        fields += _imaged(estimate, z, axis, centre, windows, sva)
    return fields


def _imaged(
    estimate: Estimate, z: float, axis: Array, centre: tuple[float, float], windows: Sequence[Window], sva: SvaMode
) -> list[Field]:
    spectrum, (x0, y0, z0), error_of = estimate
    x, y = axes_about(centre, axis, spectrum.line)
    imager = RingImager(spectrum, axis, abs(z - z0), None, (centre[0] - x0, centre[1] - y0))
    image = partial(imager, z - z0, spectrum.radius)
    plain = windowed(image, spectrum.radius, "none", sva)
    error = error_of(x, y, plain[:3])
    fields = []
    for window in windows:
        values = plain if window == "none" else windowed(image, spectrum.radius, window, sva)
        valid = keeps_phase(window, sva)
        fields.append(
            Field(x, y, values[:3], values[3:], z, valid, spectrum.radius, window, error, **spectrum.identity)
        )
    warn_if_missed(fields[0], spectrum)
    return fields
