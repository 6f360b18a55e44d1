"""Physical constants, and quantities as people type and read them."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike, NDArray

from swepwe.base.messages import SwepweError

Array = NDArray

C0 = 299_792_458.0  # m/s
Z0 = 376.730313412  # ohm, CODATA 2022

FREQUENCY_UNITS = {"": 1.0, "hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
LENGTH_UNITS = {"": 1.0, "m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "in": 0.0254, "ft": 0.3048}
ANGLE_UNITS = {"": 1.0, "deg": 1.0, "°": 1.0, "rad": 180 / math.pi}
WAVELENGTH_UNITS = ("wl", "λ")

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(\S*)\s*")
_LONGEST_RANGE = 100_000


@dataclass(frozen=True)
class Length:
    """A length in metres, or in wavelengths until a frequency is known."""

    value: float
    in_wavelengths: bool = False

    def metres(self, wavelength: float) -> float:
        return self.value * wavelength if self.in_wavelengths else self.value

    def __str__(self) -> str:
        return f"{self.value:.12g}{'wl' if self.in_wavelengths else 'm'}"


def _split(text: object, what: str, units: Mapping[str, float], example: str) -> tuple[float, str]:
    match = _QUANTITY.fullmatch(str(text).lower().replace("−", "-"))
    if not match or match[2] not in units or not abs(float(match[1])) < 1e100:
        raise SwepweError(f"{text!r} is not {what}. Write it like {example}.")
    return float(match[1]) * units[match[2]], match[2]


def parse_number(text: object) -> float:
    return _split(text, "a number", {"": 1.0}, "1.5")[0]


def parse_decibels(text: object) -> float:
    return _split(text, "a level", {"": 1.0, "db": 1.0}, "-40 or -40dB")[0]


def parse_angle(text: object) -> float:
    """In degrees."""
    return _split(text, "an angle", ANGLE_UNITS, "26.5, 26.5deg or 0.46rad")[0]


def parse_frequency(text: object) -> float:
    value, _ = _split(text, "a frequency", FREQUENCY_UNITS, "12GHz, 1413MHz or 12e9")
    if value <= 0:
        raise SwepweError(f"a frequency must be above zero, not {text}.")
    return value


def parse_length(text: object) -> Length:
    units = LENGTH_UNITS | dict.fromkeys(WAVELENGTH_UNITS, 1.0)
    value, unit = _split(text, "a length", units, "5mm, 2cm, 0.3m, 1in or 0.25wl (wavelengths)")
    return Length(value, unit in WAVELENGTH_UNITS)


def inclusive_range(start: float, stop: float, step: float) -> Array:
    """From start to stop, with stop included if the steps land on it up to rounding."""
    if start == stop:
        return np.array([start])
    steps = (stop - start) / step if step else -1
    if steps < 0:
        raise SwepweError(f"steps of {step:g} never get from {start:g} to {stop:g}.")
    if steps > _LONGEST_RANGE:
        raise SwepweError(f"a range of {steps:.3g} steps is past the limit of {_LONGEST_RANGE}.")
    if abs(steps - round(steps)) < 1e-6:
        return np.linspace(start, stop, round(steps) + 1)
    return start + step * np.arange(math.floor(steps) + 1)


def show_frequency(hertz: float) -> str:
    for unit in ("THz", "GHz", "MHz", "kHz"):
        if hertz >= FREQUENCY_UNITS[unit.lower()]:
            return f"{hertz / FREQUENCY_UNITS[unit.lower()]:.7g} {unit}"
    return f"{hertz:.7g} Hz"


def show_length(metres: float, wavelength: float | None = None) -> str:
    metres = round(metres, 12) + 0.0  # no "-0" and no rounding residue from a range
    text = f"{metres:.4g} m" if abs(metres) >= 1 else f"{metres * 1e3:.4g} mm"
    return f"{text} ({metres / wavelength:.3g} λ)" if wavelength else text


def show_place(place: Iterable[float], wavelength: float) -> str:
    """To a few hundredths of a wavelength."""
    digits = -math.floor(math.log10(wavelength / 30))
    lengths = (show_length(round(float(value), digits)) for value in place)
    return ", ".join(f"{axis} = {length}" for axis, length in zip("xyz", lengths, strict=True))


def decibels(power_ratio: ArrayLike) -> Array:
    """10 log10, with zero at -400 dB so that no infinity reaches a file or a picture."""
    return 10 * np.log10(np.maximum(power_ratio, 1e-40))


def power_of(values: Array, axis: int | tuple[int, ...] | None = None) -> Array:
    """The sum of the squared magnitudes, with no temporary as large as the values."""
    every = list(range(values.ndim))
    summed = every if axis is None else [every[place] for place in (axis if isinstance(axis, tuple) else (axis,))]
    kept = [place for place in every if place not in summed]
    parts = (values.real, values.imag) if np.iscomplexobj(values) else (values,)
    return reduce(np.add, (np.einsum(part, every, part, every, kept) for part in parts))


def in_metres(length: float | Length, wavelength: float) -> float:
    return length.metres(wavelength) if isinstance(length, Length) else float(length)
