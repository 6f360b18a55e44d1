import click

from swepwe.cli.command import Options
from swepwe.cli.console import Console
from swepwe.cli.options import FILE
from swepwe.cli.references import AgainstReference, reference_options
from swepwe.cli.streams import write_output
from swepwe.cli.tables import print_json
from swepwe.findings.alignment import align
from swepwe.formats.references import Reference
from swepwe.model.modes import Modes
from swepwe.model.pattern import Pattern


class Aligning(AgainstReference):
    """May print the poses."""

    key = "to"

    def shared_params(self) -> list[click.Parameter]:
        as_json = click.Option(["--json", "as_json"], is_flag=True, help="Print the poses. The unit then needs -o.")
        return [*super().shared_params(), as_json]

    def run(self, options: Options, console: Console) -> None:
        if not options.pop("as_json"):
            super().run(options, console)
            return
        if (output := options.pop("output")) == "-":
            raise click.UsageError("--json and the unit cannot both go to standard output. Give -o FILE.")
        document = self.apply(self.read(options.pop("source")), options, console)
        if output:
            write_output(output, document)
        poses = document.history[-1]["chosen"]
        print_json([data.identity | pose for data, pose in zip(document.sets, poses, strict=True)])


@click.command(cls=Aligning, takes=[Modes, Pattern], example="swepwe align unit.h5 --to reference.h5 -o aligned.h5")
@click.option("--to", type=FILE, required=True, metavar="REFERENCE", help="Modes or a pattern, in any format.")
@reference_options
def command(unit: Modes | Pattern, to: Reference) -> Modes | Pattern:
    """Bring a unit into the frame of a reference: remove its rotation, shift and gain.

    The pose that is reported is how the unit was mounted, against the reference. A local fault does
    not pull it, and only measured directions count.
    """
    return align(unit, to.partner(unit, [Modes, Pattern])).unit
