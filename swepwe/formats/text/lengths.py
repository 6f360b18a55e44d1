"""The unit of a table's lengths, where its titles leave it open."""

from collections.abc import Callable, Sequence

from swepwe.base.messages import warn
from swepwe.base.units import C0
from swepwe.formats.text.table import Table

_ABSURD_STEP = 50  # wavelengths, if the numbers are metres; as millimetres that is λ/20


def likely_unit(
    table: Table, coordinates: Sequence[str], step: Callable[[], float], hertz: float, lengths: Sequence[str] = "xyz"
) -> str:
    """Metres, unless no measurement could have such a `step`, which is in the file's own numbers."""
    if any(table.titles[axis].unit for axis in coordinates):
        bare = [axis for axis in lengths if axis in table and not table.titles[axis].unit and table.numbers(axis).any()]
        if bare and table.titles[coordinates[0]].unit != "m":
            warn(f"{table.text.name}: {table.listing(bare)} has no unit, and is read as metres (--unit overrides).")
        return "m"
    if (waves := step() * hertz / C0) < _ABSURD_STEP:
        return "m"
    warn(
        f"{table.text.name} gives no unit of length. In metres its steps would be {waves:.0f} wavelengths, "
        "so it is read as mm (--unit overrides)."
    )
    return "mm"
