"""The `swepwe` command. Each subcommand's module is imported only when it is called."""

import gc
import os
import signal
import sys
from importlib import import_module

import click

from swepwe.base.endings import end_on
from swepwe.base.environment import forget_plot_backend
from swepwe.base.version import VERSION

GROUPS = {
    "Start here": ("diagnose",),
    "Read, look and write": ("load", "load-q", "load-pattern", "load-scan", "simulate", "info", "plot", "export"),
    "From a measurement to the field": (
        "locate",
        "aperture",
        "currents",
        "expand",
        "truncate",
        "spectrum",
        "far-field",
        "near-field",
    ),
    "Find faults": ("compare", "excitations", "surface", "rank"),
    "Frames and sums": ("align", "rotate", "translate", "combine"),
    "Scans": ("plan", "regrid", "calibrate-probe"),
    "Many files": ("run", "report"),
}
COMMANDS = tuple(name for names in GROUPS.values() for name in names)


def find_command(name: str) -> click.Command:
    command: click.Command = import_module(f"swepwe.cli.{name.replace('-', '_')}").command
    command.name = name
    return command


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for heading, names in GROUPS.items():
            with formatter.section(heading):
                limit = formatter.width - 6 - width
                formatter.write_dl(
                    [(name.ljust(width), find_command(name).get_short_help_str(limit)) for name in names]
                )

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in COMMANDS:
            return find_command(cmd_name)
        from difflib import get_close_matches

        if not ctx.resilient_parsing and (nearest := get_close_matches(cmd_name, COMMANDS, n=1)):
            ctx.fail(f"No such command {cmd_name!r}. Did you mean {nearest[0]!r}?")
        return None


@click.group(
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="\b\nExample:\n  swepwe diagnose horn.ffe\n"
    "  swepwe load horn.ffe | swepwe aperture | swepwe plot -o horn.png",
)
@click.version_option(VERSION, prog_name="swepwe", message="%(prog)s %(version)s")
def swepwe() -> None:
    """Antenna diagnostics: from a measurement to the field on the antenna, and to a finding.

    Steps pass HDF5 through pipes or files. Quantities take units (12GHz, 5mm, 0.2wl); bare numbers
    are SI, and angles are degrees.
    """


def main() -> None:
    # OpenBLAS's idle threads spin, and would take the cores from ducc0 and from the rest of a pipe.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
    forget_plot_backend()
    end_on(signal.SIGINT, signal.SIGTERM)
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # λ and θ on a console with a legacy code page
    # Most objects come from imports and live to the end. Searching them for cycles is a tenth of a short command.
    gc.set_threshold(100_000)
    try:
        swepwe(prog_name="swepwe")
    finally:
        gc.freeze()
