"""A field: E, H or the Poynting vector."""

from swepwe.model.field import Field
from swepwe.model.messages import check_choice
from swepwe.plots.levels import Quantity
from swepwe.plots.options import PlotOptions
from swepwe.plots.vectors import VectorMap

_QUANTITIES = {
    "E": ("Electric field", Quantity("E", "V/m")),
    "H": ("Magnetic field", Quantity("H", "A/m")),
    "poynting": ("Poynting vector", Quantity("S", "W/m²", is_power=True)),
}


def as_vectors(field: Field, options: PlotOptions) -> VectorMap:
    check_choice("quantity of a field", options.quantity, _QUANTITIES)
    name, quantity = _QUANTITIES[options.quantity]
    values = getattr(field, options.quantity)
    return VectorMap(f"{name}, {field.title}", quantity, field.x, field.y, values, field.wavelength, field.phase_valid)
