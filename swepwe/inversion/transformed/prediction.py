"""What a probe would read of an antenna that is known as plane waves."""

import numpy as np

from swepwe.base.messages import SwepweError
from swepwe.base.units import Z0, Array, show_length
from swepwe.inversion.antenna import Antenna
from swepwe.inversion.operators.direct import Receivers
from swepwe.planewave.exact import field_components
from swepwe.planewave.quadrature import plane_waves
from swepwe.spherical.dipoles import phased_sum

_ACCURACY = 1e-6
_LAYER, _DECAYED = 0.02, 12.0  # radians: of the heights that share their evanescent waves, and where those are gone


def predicted(antenna: Antenna, receivers: Receivers, k: float) -> Array:
    """For probes in the near field."""
    points = (receivers.places[:, None] + receivers.points @ receivers.frames).reshape(-1, 3)
    lowest, front, wavelength = float(points[:, 2].min()) / k, antenna.location.front, 2 * np.pi / k
    if lowest < front - wavelength / 4:
        raise SwepweError(
            f"this antenna's field is known only before its front at z = {show_length(front, wavelength)}, and a place "
            f"lies at z = {show_length(lowest, wavelength)}. `swepwe currents` gives currents that radiate all round."
        )
    spectrum, origin, _ = antenna.estimate(lowest)
    points = points - k * np.array(origin)
    waves, values = plane_waves(spectrum, float(np.hypot(*points.T[:2]).max()) / k, float(abs(points[:, 2]).max()) / k)
    amplitudes, across = field_components(waves, values), np.column_stack(waves.transverse(1))
    visible = waves.cos.imag == 0
    rays = np.column_stack([across, waves.cos.real])[visible]
    fields = phased_sum(amplitudes[:, visible], rays, points, _ACCURACY)
    layers = np.rint(points[:, 2] / _LAYER)
    for layer in (
        np.unique(layers[points[:, 2] < max(_DECAYED, points[:, 2].min() + _LAYER)]) if not visible.all() else ()
    ):
        own = layers == layer
        decayed = amplitudes[:, ~visible] * np.exp(1j * waves.cos[~visible] * points[own, 2].mean())
        fields[:, own] += phased_sum(decayed, across[~visible], points[own, :2], _ACCURACY)
    moments = receivers.moments.reshape(-1, 3) @ receivers.frames
    fields = fields.T.reshape(len(receivers), -1, 2, 3) * [[1], [-Z0]]
    return receivers.gains / k * (fields.reshape(moments.shape) * moments).sum(axis=(1, 2))
