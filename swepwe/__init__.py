"""Antenna diagnostics: from a measurement to the field on the antenna, and to a finding.

The names in `__all__` are the public interface. Each is imported when it is first used, so that a
command in a pipe pays only for what it needs.
"""

from importlib import import_module
from typing import Any

from swepwe.base.version import VERSION

__version__ = VERSION

_HOMES = {
    "Currents": "model.currents",
    "Document": "model.base",
    "Field": "model.field",
    "Location": "inversion.antenna",
    "Modes": "model.modes",
    "Pattern": "model.pattern",
    "Plan": "scanning.bipolar",
    "Pose": "base.pose",
    "Samples": "model.samples",
    "Scan": "model.scan",
    "Solids": "model.solids",
    "Spectrum": "model.spectrum",
    "Surface": "model.surface",
    "SwepweError": "base.messages",
    "SwepweWarning": "base.messages",
    "align": "findings.alignment",
    "aperture": "steps.aperture",
    "built_in_probe": "scanning.probes",
    "calibrate_probe": "scanning.calibration",
    "combine": "steps.combine",
    "compare": "findings.comparison",
    "excitations": "findings.arrays.excitations",
    "currents": "steps.currents",
    "diagnose": "report.diagnosis",
    "expand": "spherical.expansion",
    "export": "formats.export",
    "far_field": "steps.far_field",
    "find_faults": "findings.arrays.faults",
    "load": "formats.loading",
    "load_pattern": "formats.patterns.files",
    "load_q": "formats.modes.files",
    "load_scan": "formats.scans.files",
    "locate": "steps.locate",
    "near_field": "steps.near_field",
    "rank": "campaign.units",
    "read": "formats.hdf5",
    "read_mesh": "formats.mesh",
    "regrid": "scanning.osi",
    "rotate": "spherical.rotation",
    "simulate": "simulation.measurement",
    "spectrum": "steps.spectrum",
    "surface": "findings.reflector.surface",
    "surface_figures": "findings.reflector.dents",
    "switch_off": "steps.currents",
    "translate": "spherical.translation",
    "truncate": "spherical.truncation",
    "write": "formats.hdf5",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'swepwe' has no attribute {name!r}")
    return getattr(import_module(f"swepwe.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
