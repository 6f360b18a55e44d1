"""Built-in probes and array elements: transmitting, with the beam along +z and polarised along x."""

from swepwe.model.messages import check_choice
from swepwe.model.modes import Modes
from swepwe.spherical.dipoles import ideal_dipole

_POINTS = {"dipole": (1, 0), "magnetic-dipole": (0, 1), "huygens": (1, 1)}

NAMES = tuple(_POINTS)


def check_probe_name(name: str) -> None:
    check_choice("probe", name.lower(), NAMES)


def built_in_probe(name: str, frequency: float) -> Modes:
    check_probe_name(name)
    return ideal_dipole(frequency, *_POINTS[name.lower()])
