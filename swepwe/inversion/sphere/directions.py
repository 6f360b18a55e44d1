"""A measurement as a far field in just enough directions for sources within a given sphere."""

import math
from dataclasses import replace
from typing import NamedTuple

import ducc0
import numpy as np

from swepwe.base.geometry import azimuths_of, unit_vectors
from swepwe.base.messages import Progress, quietly
from swepwe.base.units import Array, power_of
from swepwe.inversion.sphere.cap import fit_antenna
from swepwe.inversion.sphere.far_field import FarField, is_zero_filled, measured_far_field
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern
from swepwe.model.scan import Scan
from swepwe.planewave.far_field import far_field_of_spectrum, widest_angle
from swepwe.scanning.continuation import continued
from swepwe.scanning.from_scan import spectrum_of_scan
from swepwe.scanning.grid import on_grid
from swepwe.scanning.osi import regrid
from swepwe.spherical.dipoles import degree_for
from swepwe.spherical.harmonics import far_field_on_rings


class Samples(NamedTuple):
    """`values[(θ, φ), direction]` have their phase about `centre`. With their weights `root`, sums are integrals."""

    theta: Array
    phi: Array
    root: Array
    values: Array
    centre: Array
    dropped: float  # the share of the power that varies too fast to come from the sphere

    @property
    def frame(self) -> tuple[Array, Array, Array]:
        return unit_vectors(np.sin(self.theta), np.cos(self.theta), self.phi)


def far_field_of(
    source: Modes | Pattern | Scan, probe: Modes | None, front: float, width: float, progress: Progress | None
) -> FarField:
    """With the range of θ that is data. That of a scan depends on the antenna's front and width."""
    if isinstance(source, Scan):
        source, probe = _valid_cone(source, probe, front, width), None
    far = measured_far_field(source, probe, progress)
    return fit_antenna(far, 1e-4).far if is_zero_filled(far) else far


def _valid_cone(scan: Scan, probe: Modes | None, front: float, width: float) -> Pattern:
    with quietly():
        grid = continued(on_grid(regrid(scan) if scan.layout == "bipolar" else scan), 4 * scan.wavelength)
        waves = spectrum_of_scan(replace(grid, antenna_size=None), "visible", probe=probe, extent=1, points=3)
    room = (min(np.ptp(scan.x), np.ptp(scan.y)) - width) / 2
    widest = min(max(math.degrees(math.atan2(room, abs(scan.distance - front))), 15), widest_angle(waves), 80)
    steps = math.ceil(scan.k * waves.source_radius) + 12
    theta, phi = np.mgrid[: int(steps * widest / 180) + 1, : 2 * steps] * 180 / steps
    return Pattern(theta, phi, far_field_of_spectrum(waves, theta, phi), **scan.identity)


def samples_of(far: FarField, centre: Array, radius: float) -> Samples:
    k, (low, high) = far.modes.k, far.span
    degree = degree_for(k * radius, 2.5) + 1
    far = _finely(far, degree_for(k * float(np.linalg.norm(centre)), 3) + degree)
    theta, phi, field = far.theta[far.inside], far.phi, far.field[:, far.inside]
    radial = unit_vectors(np.sin(theta)[:, None], np.cos(theta)[:, None], phi)[0]
    field = field * np.exp(1j * k * np.tensordot(centre, radial, 1))
    orders = np.rint(np.fft.fftfreq(phi.size) * phi.size)
    series = np.fft.fft(field, axis=2) / phi.size * np.exp(-1j * orders * far.first_phi)

    count = math.ceil((degree + 1) * (high - low) / np.pi) + 2 + 3 * (high - low < 3)
    nodes = np.cos(ducc0.misc.GL_thetas(count)) if high - low < 3 else 1 - (2 * np.arange(count) + 1) / count
    rings = (theta[0] + theta[-1]) / 2 - np.ptp(theta) / 2 * nodes
    widths = np.gradient(rings) * np.sin(rings)
    # Along θ each order is a short series of sines or cosines, fitted on the measured range alone.
    n, root = np.arange(degree + 1), np.sqrt(np.sin(theta) + 0.02)[:, None]
    on_rings, kept = np.zeros((2, count, phi.size), complex), 0.0
    for odd, wave in enumerate((np.sin, np.cos)):
        columns = (orders % 2 == odd) & (abs(orders) <= degree)
        factors = np.linalg.pinv(root * wave(np.outer(theta, n)), 1e-5) @ (root * series[..., columns])
        on_rings[..., columns] = wave(np.outer(rings, n)) @ factors
        kept += float(power_of(root * wave(np.outer(theta, n)) @ factors))
    parts = []
    for ring, width, values in zip(rings, widths, on_rings.transpose(1, 0, 2), strict=True):
        order = min(degree_for(k * radius * math.sin(ring), 2.5) + 1, degree)
        around, used = azimuths_of(2 * order + 1), abs(orders) <= order
        weight = np.full(around.size, math.sqrt(width * 2 * np.pi / around.size))
        parts.append(
            (
                ring + 0 * around,
                around,
                weight,
                weight * (values[:, used] @ np.exp(1j * np.outer(orders[used], around))),
            )
        )
    dropped = max(1 - kept / float(power_of(root * series)), 0)
    all_theta, all_phi, roots, values = (np.concatenate(column, axis=-1) for column in zip(*parts, strict=True))
    return Samples(all_theta, all_phi, roots, values, centre, dropped)


def _finely(far: FarField, degree: int) -> FarField:
    """Modes may have been sampled just finely enough for themselves, and not for a shift of their origin."""
    if far.theta.size > degree + 1 and far.field.shape[2] > 2 * degree:
        return far
    if far.span == (0, np.pi):
        theta = np.linspace(0, np.pi, max(degree, far.modes.n_max) + 3)
        field = far_field_on_rings(far.modes.q, theta, ducc0.fft.good_size(2 * theta.size))
        return far._replace(field=field, theta=theta, first_phi=0.0)
    return far


def sector_samples(pattern: Pattern, centre: Array) -> Samples:
    """A pattern's own directions, where they are no whole rings."""
    theta, phi, field = pattern.folded()
    theta, phi = np.radians(theta.ravel()), np.radians(phi.ravel())
    root = np.sqrt((np.sin(theta) + 0.02) / theta.size)
    phase = pattern.k * centre @ unit_vectors(np.sin(theta), np.cos(theta), phi)[0]
    return Samples(theta, phi, root, root * field.reshape(2, -1) * np.exp(1j * phase), centre, 0.0)
