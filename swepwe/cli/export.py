import click

from swepwe.cli.command import Sink
from swepwe.cli.options import time_convention_option
from swepwe.formats.convention import TimeConvention
from swepwe.formats.export import export
from swepwe.model.base import Document
from swepwe.model.messages import report


@click.command(cls=Sink, example="swepwe export modes.h5 -o modes.sph")
@click.option(
    "-o", "--output", metavar="FILE", required=True, help="The file to write. Its extension names the format."
)
@time_convention_option
def command(document: Document, output: str, time_convention: TimeConvention) -> None:
    """Write data for other programs.

    Every kind goes to .csv; modes also to .sph, and patterns to .cut, .grd, .ffe, .ffs and .ffd.
    Q coefficients are always Hansen's, in exp(-iωt).
    """
    export(output, document.sets, time_convention)
    if document.kind != "modes":
        report(f"phases are in exp({time_convention}) (--time-convention overrides)")
