"""From the `[[antenna]]` tables of a configuration to dipoles."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from swepwe.base.geometry import rotation_about
from swepwe.base.messages import SwepweError
from swepwe.base.settings import Settings
from swepwe.base.units import C0, parse_angle
from swepwe.model.dipoles import Dipoles
from swepwe.simulation.antennas import horn, patch, rectangular_aperture
from swepwe.simulation.arrays import ELEMENTS, array_of
from swepwe.simulation.reflector import FRAMES, Bump, Disc, Obstacles, Paraboloid, reflector

COMMON_KEYS = ("model", "position", "euler", "weight")


def _dipoles(table: Settings, frequency: float) -> Dipoles:
    table.allow(*COMMON_KEYS, "dipole")
    rows = table.tables("dipole")
    if not rows:
        raise SwepweError(f"{table.name} needs one or more [[antenna.dipole]] tables.")
    for row in rows:
        row.allow("position", "electric", "magnetic")
    return Dipoles(
        np.array([row.lengths("position", 3, (0, 0, 0)) for row in rows]),
        np.array([row.phasors("electric", 3, (0, 0, 0)) for row in rows]),
        np.array([row.phasors("magnetic", 3, (0, 0, 0)) for row in rows]),
        frequency=frequency,
    )


def _horn(table: Settings, frequency: float) -> Dipoles:
    lengths, overmodes = ("width", "height", "flare", "step"), ("te01", "te20")
    table.allow(*COMMON_KEYS, *lengths, *overmodes)
    options: dict = {key: table.length(key) for key in lengths if key in table}
    options |= {key: table.phasor(key) for key in overmodes if key in table}
    return horn(frequency, **options)


def _patch(table: Settings, frequency: float) -> Dipoles:
    table.allow(*COMMON_KEYS, "length", "width")
    return patch(frequency, length=table.length("length", None), width=table.length("width", None))


def _aperture(table: Settings, frequency: float) -> Dipoles:
    choices = {"taper": ("uniform", "cosine"), "polarisation": ("x", "y")}
    table.allow(*COMMON_KEYS, "width", "height", "step", *choices)
    options: dict = {key: table.choice(key, allowed) for key, allowed in choices.items() if key in table}
    width, height = table.length("width"), table.length("height")
    return rectangular_aperture(frequency, width, height, step=table.length("step", None), **options)


def _array(table: Settings, frequency: float) -> Dipoles:
    table.allow(*COMMON_KEYS, "count", "spacing", "element", "steering", "fault")
    faults = table.tables("fault")
    for fault in faults:
        fault.allow("element", "weight")
    steering = table.several("steering", parse_angle, default=[0.0])
    if len(steering) > 2:
        raise SwepweError(f"{table.name} steering is θ or [θ, φ], not {len(steering)} angles.")
    return array_of(
        ELEMENTS[table.choice("element", ELEMENTS, "huygens")](frequency),
        table.wholes("count", 2),
        table.lengths("spacing", 2, [C0 / frequency / 2] * 2),
        steering=[*steering, 0.0][:2],
        faults=[(fault.wholes("element", 2), fault.phasor("weight")) for fault in faults],
    )


def _flaw(table: Settings, size: str) -> tuple[float, float, float, float]:
    table.allow("position", "height", size)
    x, y = table.lengths("position", 2)
    return x, y, table.length("height"), table.length(size)


def _reflector(table: Settings, frequency: float) -> Dipoles:
    sizes = "diameter", "focal_length", "clearance"
    obstacles = "back_lobe", "blockage", "struts", "strut_width", "arm"
    table.allow(*COMMON_KEYS, *sizes, "taper", "feed_tilt", "frame", "step", "bump", "disc", *obstacles)
    centred = str(table.get("clearance", str, "")).lower() in ("centred", "centered")
    dish = Paraboloid(**{key: table.length(key) for key in (sizes[:2] if centred else sizes) if key in table})
    readers: dict = {"taper": table.level, "feed_tilt": table.angle, "step": table.length}
    readers["frame"] = lambda key: table.choice(key, FRAMES)
    return reflector(
        frequency,
        replace(dish, clearance=-dish.diameter / 2) if centred else dish,
        bumps=[Bump(*_flaw(row, "sigma")) for row in table.tables("bump")],
        discs=[Disc(*_flaw(row, "diameter")) for row in table.tables("disc")],
        obstacles=Obstacles(
            table.level("back_lobe") if "back_lobe" in table else None,
            table.length("blockage", 0.0),
            table.whole("struts", 0),
            table.length("strut_width", 0.0),
            table.length("arm", 0.0),
        ),
        **{key: read(key) for key, read in readers.items() if key in table},
    )


MODELS: dict[str, Callable[[Settings, float], Dipoles]] = {
    "dipoles": _dipoles,
    "horn": _horn,
    "patch": _patch,
    "aperture": _aperture,
    "array": _array,
    "reflector": _reflector,
}


def build_parts(config: Settings, frequency: float) -> list[Dipoles]:
    """One for each table: weighted, then turned about z, the new y and the new z, then moved."""
    parts = []
    for table in config.tables("antenna"):
        phi, theta, chi = np.radians(table.several("euler", parse_angle, 3, (0, 0, 0)))
        turn = rotation_about("z", phi) @ rotation_about("y", theta) @ rotation_about("z", chi)
        part = MODELS[table.choice("model", MODELS)](table, frequency).scaled(table.phasor("weight", 1))
        parts.append(part.turned(turn).moved(table.lengths("position", 3, (0, 0, 0))))
    if not parts:
        raise SwepweError("the configuration has no [antenna] table.")
    return parts


def build_antenna(config: Settings, frequency: float) -> Dipoles:
    """All parts together."""
    first, *rest = build_parts(config, frequency)
    return first.joined(*rest)
