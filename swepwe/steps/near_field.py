"""What would be measured at other places."""

from dataclasses import replace
from typing import Any

import numpy as np

from swepwe.base.geometry import angles_of, unit_vectors
from swepwe.base.messages import Progress, SwepweError, report, warn
from swepwe.base.units import Z0, Array, decibels, power_of, show_place
from swepwe.inversion.antenna import Antenna
from swepwe.inversion.fitted import FittedAntenna
from swepwe.inversion.operators.direct import Receivers
from swepwe.inversion.sampled.readings import receivers_of
from swepwe.inversion.sources.box import distances
from swepwe.inversion.transformed.prediction import predicted
from swepwe.model.currents import Currents
from swepwe.model.field import Field
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan
from swepwe.model.solids import Solids
from swepwe.scanning.readings import as_samples, with_values
from swepwe.steps.fitted_far_field import FittedFarField
from swepwe.steps.locate import Measurement, find_antenna, is_read_by_probe

Places = Scan | Pattern | Samples | Field

_INSIDE = 2 * np.pi / 40  # radians from the antenna's box
_POOR = 0.1  # of the power: an error that is worth a warning
_CHECKED = 600  # readings at which the error is found


def near_field(
    source: Measurement | Currents | Solids,
    at: Places,
    *,
    probe: Modes | None = None,
    noise: float | None = None,
    progress: Progress | None = None,
) -> Any:
    """The readings at the places of `at`, as the same kind. Only its places count, in metres, and not its values.

    `probe` is that of both, as far as they are near fields. `noise` is the errors' level in dB of the power.
    """
    if not isinstance(at, Scan | Pattern | Samples | Field):
        raise SwepweError(f"the places are those of a scan, a pattern, samples or a field, not of {at.kind} data.")
    at = replace(at, **source.identity)
    if probe is not None and not (is_read_by_probe(source) or is_read_by_probe(at)):
        raise SwepweError("neither the input nor the places of --at are read by a probe, so leave out --probe.")
    probes = (
        _on_plane(at)
        if isinstance(at, Field)
        else [receivers_of(as_samples(at), probe if is_read_by_probe(at) else None)]
    )
    known = np.ones(sum(map(len, probes)), bool)
    if isinstance(source, Scan) and isinstance(at, Scan):  # a channel that was not measured stays zero
        known = source.E.reshape(2, -1).any(axis=1).repeat(at.x.size)
    if isinstance(source, Currents | Solids):
        if noise is not None:
            raise SwepweError(f"--noise is for a measurement, not for {source.kind} data.")
        values = np.concatenate([_of_currents(source, each) for each in probes])
    else:
        antenna = find_antenna(source, probe if is_read_by_probe(source) else None, noise, progress)
        if isinstance(antenna, FittedAntenna) and antenna.has_currents:
            _check_places(antenna, probes[0][np.flatnonzero(known[: len(probes[0])])])
            values = np.concatenate([antenna.read_by(each)[:, 0] for each in probes])
        else:
            values = np.concatenate([_of_plane_waves(antenna, source, each) for each in probes])
    if isinstance(at, Field):
        e, h = values.reshape(2, 3, *at.E.shape[1:])
        return Field(at.x, at.y, e, h / Z0, at.z, **source.identity)
    result = with_values(at, values * known)
    return replace(result, valid_angle=None) if isinstance(result, Pattern) else result


def _on_plane(field: Field) -> list[Receivers]:
    """Of E and of Z0 H, each as `[axis, y, x]`."""
    points = field.k * np.stack(np.broadcast_arrays(field.x, field.y[:, None], field.z), axis=-1).reshape(-1, 3)
    electric = Receivers.of_field(np.tile(points, (3, 1)), np.eye(3).repeat(len(points), axis=0), field.k)
    return [electric, replace(electric, moments=-electric.moments[:, ::-1])]


def _of_currents(currents: Currents | Solids, receivers: Receivers) -> Array:
    dipoles, k = currents.dipoles, currents.k
    heights = np.where(
        receivers.far, receivers.places[:, 2] + 1e-9, receivers.places[:, 2] / k - dipoles.positions[0, 2]
    )
    if isinstance(currents, Currents) and currents.front_only and heights.min() <= 0:
        raise SwepweError(
            "these currents stand for the antenna only in front of their plane, and a place lies behind it."
        )
    if isinstance(currents, Solids):
        for number, name in enumerate(currents.names.splitlines()):
            own = k * currents.dipoles_of(number).positions
            if not name.startswith("wire:"):
                _check_outside(np.array([own.min(axis=0), own.max(axis=0)]), receivers, np.zeros(3), k, name)
    moments = np.concatenate([Z0 * dipoles.electric.T, dipoles.magnetic.T]) * 1j * k / (4 * np.pi)
    scale = abs(moments).max() or 1.0
    return scale * receivers.forward(k * dipoles.positions, moments[..., None] / scale)[:, 0]


def _check_outside(box: Array, receivers: Receivers, origin: Array, k: float, name: str) -> None:
    gaps = np.where(receivers.far, np.inf, distances(box, receivers.places - k * origin))
    if gaps.min() < _INSIDE:
        where = show_place(receivers.places[gaps.argmin()] / k, 2 * np.pi / k)
        raise SwepweError(f"the place {where} is inside {name}, where the field is not known. Take places outside it.")


def _check_places(antenna: FittedAntenna, receivers: Receivers) -> None:
    box = antenna.k * (np.array(antenna.location.box) - antenna.origin)
    _check_outside(
        box.mean(axis=0) + 0.9 * (box - box.mean(axis=0)), receivers, antenna.origin, antenna.k, "the antenna"
    )
    some = antenna.read_by(receivers[np.random.default_rng(0).permutation(len(receivers))[:_CHECKED]], with_errors=True)
    share = float(power_of(some[:, 1:]) / (some.shape[1] - 1) / (power_of(some[:, 0]) or 1)) + antenna.unseen
    report(f"the error of these readings is expected at {decibels(share):.0f} dB", error_db=float(decibels(share)))
    if share > _POOR:
        warn(
            f"the measurement says little of these places: their error is expected at {decibels(share):.0f} dB. "
            "Measure further round towards them."
        )


def _of_plane_waves(antenna: Antenna, source: Measurement, receivers: Receivers) -> Array:
    values, far = np.zeros(len(receivers), complex), receivers.far
    if not far.all():
        values[~far] = predicted(antenna, receivers[~far], source.k)
    if far.any():
        theta, phi = angles_of(receivers.places[far].T)
        field = FittedFarField(antenna, source)(np.degrees(theta), np.degrees(phi))
        frame = np.array(unit_vectors(np.sin(theta), np.cos(theta), phi)[1:])
        values[far] = np.einsum("cr,car,ra->r", field, frame, receivers.frames[far, 0])
    return values
