"""The options with which a reference is loaded."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click

from swepwe.cli import load
from swepwe.cli.command import Options, Step
from swepwe.cli.console import Console
from swepwe.cli.load_scan import read_plan
from swepwe.formats.references import LOAD_OPTIONS, Loading, Reference
from swepwe.model.base import Document

OWN_OPTIONS = tuple(f"reference_{name}" for name in LOAD_OPTIONS)


def reference_params() -> list[click.Option]:
    """Each option of `load`, under the reference's name."""
    return [
        click.Option(
            [param.opts[0].replace("--", "--reference-")],
            type=param.type,
            metavar=param.metavar,
            help=f"load's {param.opts[0]}, for the reference.",
        )
        for param in load.command.params
        if param.name in LOAD_OPTIONS
    ]


def reference_options(function: Callable[..., Any]) -> Callable[..., Any]:
    function.__dict__.setdefault("__click_params__", []).extend(reversed(reference_params()))
    return function


def open_reference(path: Path | None, unit: Loading, options: Mapping[str, Any]) -> Reference | None:
    """`options` are all of a command's."""
    own = {name: options[f"reference_{name}"] for name in LOAD_OPTIONS}
    if path is None:
        if given := [name for name, value in own.items() if value is not None]:
            raise click.UsageError(f"--reference-{given[0].replace('_', '-')} goes with --reference.")
        return None
    return Reference(path, unit, own | {"plan": read_plan(own["plan"])})


class AgainstReference(Step):
    """Opens the reference once for all sets. The function gets that in place of the file's name and its options."""

    key = "reference"

    def apply(self, document: Document, options: Options, console: Console) -> Document:
        self._reference = open_reference(options[self.key], Loading.of(document), options)
        return super().apply(document, options, console)

    def call(self, console: Console, *arguments: Any, **options: Any) -> Any:
        rest = {key: value for key, value in options.items() if key not in OWN_OPTIONS}
        return super().call(console, *arguments, **rest | {self.key: self._reference})
