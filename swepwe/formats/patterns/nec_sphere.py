"""NEC's near electric fields on spheres about the origin."""

import numpy as np

from swepwe.base.geometry import unit_vectors
from swepwe.base.messages import warn
from swepwe.base.units import show_length
from swepwe.formats.patterns.samples import Samples
from swepwe.formats.text import nec
from swepwe.formats.text.decoding import Text


def recognises(text: Text) -> bool:
    return nec.holds(text, nec.ELECTRIC) and any(nec.is_spherical(text))


def read(text: Text) -> list[Samples]:
    """One set for each radius of each table."""
    sets = []
    for table in nec.near_fields(text):
        if table.spherical is None:
            continue
        radii, phi, theta = table.spherical
        if radii.min() <= 0 or np.unique(theta + 1j * phi).size == 1:
            raise text.error(
                "this near field is in one direction or at the origin, and not on a sphere. Ask for one round the "
                "antenna, with a card such as NE 1 1 72 37 3 0 0 0 5 5.",
                table.rows[0],
            )
        polar = np.radians(theta)
        basis = np.stack(unit_vectors(np.sin(polar), np.cos(polar), np.radians(phi))[1:])
        field = (basis * table.field).sum(axis=1)
        for radius in np.unique(radii).tolist():
            on = radii == radius
            sets.append(Samples(theta[on], phi[on], field[:, on], table.frequency, radius).gridded())
    smallest = min(samples.distance for samples in sets)
    if smallest <= (reach := float(np.linalg.norm(nec.structure(text), axis=0).max())):
        warn(
            f"{text.name}: the sphere of radius {show_length(smallest)} does not enclose the antenna, which reaches "
            f"{show_length(reach)} from the origin. What is found from it will be wrong."
        )
    if len({samples.distance for samples in sets}) == 1:
        return sets
    return [samples._replace(label=f"r = {show_length(samples.distance)}") for samples in sets]
