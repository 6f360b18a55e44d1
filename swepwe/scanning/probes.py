"""Built-in probes and array elements: transmitting, with the beam along +z and polarised along x.

All become modes, so that one route serves them all. Most are a quadrature of their currents.
"""

import re
from collections.abc import Callable

import numpy as np

from swepwe.base.geometry import azimuths_of
from swepwe.base.messages import SwepweError, check_choice, warn
from swepwe.base.units import C0, Z0, Array, Length, parse_length, show_frequency
from swepwe.model.dipoles import Dipoles
from swepwe.model.modes import Modes
from swepwe.scanning.open_waveguide import is_in_band, open_waveguide
from swepwe.spherical.dipoles import dipole_modes, ideal_dipole

_IDEAL = {"dipole": (1, 0), "magnetic-dipole": (0, 1), "huygens": (1, 1)}
_WIDEST = 3  # wavelengths

# Inner width and height in inches (EIA RS-261).
_WR = {
    "2300": (23, 11.5), "2100": (21, 10.5), "1800": (18, 9), "1500": (15, 7.5), "1150": (11.5, 5.75),
    "975": (9.75, 4.875), "770": (7.7, 3.85), "650": (6.5, 3.25), "510": (5.1, 2.55), "430": (4.3, 2.15),
    "340": (3.4, 1.7), "284": (2.84, 1.34), "229": (2.29, 1.145), "187": (1.872, 0.872), "159": (1.59, 0.795),
    "137": (1.372, 0.622), "112": (1.122, 0.497), "90": (0.9, 0.4), "75": (0.75, 0.375), "62": (0.622, 0.311),
    "51": (0.51, 0.255), "42": (0.42, 0.17), "34": (0.34, 0.17), "28": (0.28, 0.14), "22": (0.224, 0.112),
    "19": (0.188, 0.094), "15": (0.148, 0.074), "12": (0.122, 0.061), "10": (0.1, 0.05), "8": (0.08, 0.04),
    "6": (0.065, 0.0325), "5": (0.051, 0.0255), "4": (0.043, 0.0215), "3": (0.034, 0.017),
}  # fmt: skip


def _nodes(length: float, wavelength: float) -> tuple[Array, Array]:
    """Gauss-Legendre points and weights from 0 to `length`."""
    points, weights = np.polynomial.legendre.leggauss(8 + int(6 * length / wavelength))
    return length * (points + 1) / 2, length * weights / 2


def _wire(frequency: float, length: float) -> Dipoles:
    """A sinusoidal current, which on a short wire is triangular."""
    x, weights = _nodes(length / 2, C0 / frequency)
    moments = np.outer(np.tile(weights * np.sin(2 * np.pi * frequency / C0 * (length / 2 - x)), 2), [1, 0, 0])
    return Dipoles(np.outer(np.concatenate([x, -x]), [1, 0, 0]), moments, 0 * moments, frequency=frequency)


def _loop(frequency: float, diameter: float) -> Dipoles:
    """A uniform current in the xz plane."""
    angle = azimuths_of(32)
    outward = np.column_stack([np.sin(angle), 0 * angle, np.cos(angle)])
    along = np.cross([0, 1, 0], outward)
    return Dipoles(diameter / 2 * outward, along, 0 * along, frequency=frequency)


def _open_end(frequency: float, cutoff: float, x: Array, y: Array, ex: Array, ey: Array) -> Dipoles:
    """The guide's own mode, undisturbed at the mouth: no reflection, and no currents on the outer wall."""
    if frequency < cutoff * (1 - 1e-9):
        raise SwepweError(
            f"this waveguide is cut off below {show_frequency(cutoff)}, and so at {show_frequency(frequency)}."
        )
    admittance, zero = np.sqrt(max(1 - (cutoff / frequency) ** 2, 0)) / Z0, 0 * x
    electric, magnetic = -admittance * np.column_stack([ex, ey, zero]), np.column_stack([ey, -ex, zero])
    return Dipoles(np.column_stack([x, y, zero]), electric, magnetic, frequency=frequency)


def _rectangular(frequency: float, *sides: float) -> Dipoles:
    """TE10. The field lies along x, so the broad side lies along y."""
    (x, along_x), (y, along_y) = (_nodes(side, C0 / frequency) for side in sorted(sides))
    x, y = (axis.ravel() for axis in np.meshgrid(x - min(sides) / 2, y - max(sides) / 2))
    ex = np.cos(np.pi * y / max(sides)) * np.outer(along_y, along_x).ravel()
    return _open_end(frequency, C0 / (2 * max(sides)), x, y, ex, 0 * x)


def _circular(frequency: float, diameter: float) -> Dipoles:
    """TE11."""
    from scipy.special import jv

    rho, weights = _nodes(diameter / 2, C0 / frequency)
    rho, phi = (axis.ravel() for axis in np.meshgrid(rho, azimuths_of(32)))
    area, kc = np.tile(weights, 32) * rho, 1.8411837813406593 / (diameter / 2)
    ex, ey = jv(0, kc * rho) + jv(2, kc * rho) * np.cos(2 * phi), jv(2, kc * rho) * np.sin(2 * phi)
    return _open_end(frequency, kc * C0 / (2 * np.pi), rho * np.cos(phi), rho * np.sin(phi), area * ex, area * ey)


# Each with its sizes: what they are called, and their defaults if they have any.
_SIZED: dict[str, tuple[Callable[..., Dipoles], str, str]] = {
    "short-dipole": (_wire, "LENGTH", "0.1wl"),
    "half-wave-dipole": (_wire, "LENGTH", "0.5wl"),
    "loop": (_loop, "DIAMETER", "0.05wl"),
    "waveguide": (_rectangular, "WIDTH,HEIGHT", ""),
    "circular-waveguide": (_circular, "DIAMETER", ""),
}

NAMES = (
    *_IDEAL,
    *(f"{name}[:{sizes}]" if default else f"{name}:{sizes}" for name, (_, sizes, default) in _SIZED.items()),
    "WR90 and the like",
)


def parse_probe_name(text: str) -> tuple[str, list[Length]]:
    """The kind of probe, and its sizes."""
    name, _, given = text.lower().partition(":")
    if number := re.fullmatch(r"wr-?0*(\d+)", text.lower()):
        check_choice("WR number", number[1], _WR)
        return "waveguide", [Length(0.0254 * side) for side in _WR[number[1]]]
    check_choice("probe", name, [*_IDEAL, *_SIZED, "wr90"])
    _, wanted, default = _SIZED.get(name, (None, "", ""))
    sizes = [parse_length(size) for size in (given or default).split(",") if size]
    if len(sizes) != len(wanted.replace(",", " ").split()) or any(size.value <= 0 for size in sizes):
        raise SwepweError(f"write this probe as {name}{':' * bool(wanted)}{wanted}, not as {text}.")
    return name, sizes


def built_in_probe(name: str, frequency: float) -> Modes:
    """The modes of a probe such as "huygens", "WR90" or "circular-waveguide:20mm"."""
    kind, sizes = parse_probe_name(name)
    if kind in _IDEAL:
        return ideal_dipole(frequency, *_IDEAL[kind])
    lengths = [size.metres(C0 / frequency) for size in sizes]
    if max(lengths) > _WIDEST * C0 / frequency:
        raise SwepweError(f"the probe {name} is over {_WIDEST} λ wide at {show_frequency(frequency)}. Check its size.")
    if kind == "waveguide" and is_in_band(frequency, max(lengths), min(lengths)):
        return open_waveguide(frequency, max(lengths), min(lengths))
    currents = _SIZED[kind][0](frequency, *lengths)
    if name.lower().startswith("wr"):
        warn(
            f"{show_frequency(frequency)} is far outside the band of {name.upper()}, where its model may be "
            "several dB off at wide angles. Check the probe's name and the frequency."
        )
    return dipole_modes(currents)
