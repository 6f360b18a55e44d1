"""Any measurement as a far field that can be read in any direction."""

import math

import numpy as np

from swepwe.base.messages import quietly
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.samples import Samples
from swepwe.model.scan import Scan
from swepwe.spherical.interpolation import Interpolant, interpolant
from swepwe.steps.far_field import far_field
from swepwe.steps.locate import Measurement, find_antenna, has_higher_orders
from swepwe.steps.spectrum import spectrum

_WIDEST = 65.0  # degrees: for a scan of an antenna whose size is not known


def free_of_poses(source: Measurement, probe: Modes | None) -> tuple[Modes | Pattern | Scan, Modes | None]:
    """Samples, and a sphere through a probe of higher order, become their fit's far field where that is known."""
    if not isinstance(source, Samples) and not has_higher_orders(source, probe):
        return source, probe
    from swepwe.steps.fitted_far_field import FittedFarField

    return FittedFarField(find_antenna(source, probe, None, None), source).where_known(), None


def smooth_far_field(source: Measurement, probe: Modes | None = None) -> Interpolant:
    source, probe = free_of_poses(source, probe)
    if not isinstance(source, Scan):
        return interpolant(source, probe)
    with quietly():
        waves = spectrum(source, probe=probe)
        steps = math.ceil(source.k * np.hypot(source.x, source.y).max()) + 12
        widest = max(min(waves.valid_angle or _WIDEST, 80), 20)
        theta = np.arange(0, steps * widest / 180) * 180 / steps
        pattern = far_field(waves, theta, np.arange(2 * steps) * 180 / steps)
    return interpolant(Pattern(pattern.theta, pattern.phi, pattern.E, **source.identity))
