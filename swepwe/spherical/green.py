"""The field of a Hertzian dipole: the one kernel behind every direct sum. Lengths are in radians: k = 1.

At the offset d from electric and magnetic moments u = ik Z0 p/4π and v = ik pₘ/4π,

    E / k = G u - swirl d × v,      Z0 H / k = G v + swirl d × u,      G u = plain u + radial d (d·u),

and the far field r·E·exp(-ikr) is the transverse part of u - r̂ × v.
"""

import numpy as np

from swepwe.base.units import Array


def green(distance: Array, phase: Array | None = None) -> tuple[Array, Array, Array]:
    """`plain`, `radial` and `swirl`, in the precision of `distance`.

    `phase` stands for the distance in exp(i distance), where a caller knows it better or has taken a part out.
    """
    phase = distance if phase is None else phase
    inverse = 1 / distance
    squared = inverse * inverse
    cos, sin = np.cos(phase) * inverse, np.sin(phase) * inverse
    near_cos, near_sin = sin * inverse + cos * squared, cos * inverse - sin * squared
    plain, radial, swirl = np.empty((3, *distance.shape), np.result_type(distance, np.complex64))
    plain.real, plain.imag = cos - near_cos, sin + near_sin
    radial.real, radial.imag = (3 * near_cos - cos) * squared, (-3 * near_sin - sin) * squared
    swirl.real, swirl.imag = (cos - sin * inverse) * inverse, (sin + cos * inverse) * inverse
    return plain, radial, swirl
