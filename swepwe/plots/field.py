"""A field: E, H or the Poynting vector."""

from swepwe.model.field import Field
from swepwe.plots.levels import Quantity
from swepwe.plots.options import PlotOptions
from swepwe.plots.vectors import VectorMap

_QUANTITIES = {
    "E": ("Electric field", Quantity("E", "V/m")),
    "H": ("Magnetic field", Quantity("H", "A/m")),
    "poynting": ("Poynting vector", Quantity("S", "W/m²", is_power=True)),
}


def as_vectors(field: Field, options: PlotOptions) -> VectorMap:
    name, quantity = _QUANTITIES[options.quantity]
    values = getattr(field, options.quantity)
    return VectorMap(f"{name}, {field.title}", quantity, field.x, field.y, values, field.wavelength, field.phase_valid)
