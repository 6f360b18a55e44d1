"""From the `[[antenna]]` tables of a configuration to dipoles."""

from collections.abc import Callable

import numpy as np

from swepwe.model.dipoles import Dipoles
from swepwe.model.geometry import rotation_about
from swepwe.model.messages import SwepweError
from swepwe.model.settings import Settings
from swepwe.model.units import parse_angle
from swepwe.simulation.antennas import horn, patch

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
    lengths, overmodes = ("width", "height", "flare", "step"), ("te01",)
    table.allow(*COMMON_KEYS, *lengths, *overmodes)
    options: dict = {key: table.length(key) for key in lengths if key in table}
    options |= {key: table.phasor(key) for key in overmodes if key in table}
    return horn(frequency, **options)


def _patch(table: Settings, frequency: float) -> Dipoles:
    table.allow(*COMMON_KEYS, "length", "width")
    return patch(frequency, length=table.length("length", None), width=table.length("width", None))


MODELS: dict[str, Callable[[Settings, float], Dipoles]] = {
    "dipoles": _dipoles,
    "horn": _horn,
    "patch": _patch,
}


def build_antenna(config: Settings, frequency: float) -> Dipoles:
    """All parts together, each weighted, then turned about z, the new y and the new z, then moved."""
    parts = []
    for table in config.tables("antenna"):
        phi, theta, chi = np.radians(table.several("euler", parse_angle, 3, (0, 0, 0)))
        turn = rotation_about("z", phi) @ rotation_about("y", theta) @ rotation_about("z", chi)
        part = MODELS[table.choice("model", MODELS)](table, frequency).scaled(table.phasor("weight", 1))
        parts.append(part.turned(turn).moved(table.lengths("position", 3, (0, 0, 0))))
    if not parts:
        raise SwepweError("the configuration has no [antenna] table.")
    return parts[0].joined(*parts[1:])
