"""A campaign's steps, sent through the same option declarations and checks as the command line."""

import glob
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args, get_type_hints

import click

from swepwe.base.messages import SwepweError, about, check_choice
from swepwe.campaign.config import StepTable
from swepwe.cli.command import Options, Sink, Source, Step
from swepwe.cli.console import Console
from swepwe.cli.guard import OUTPUT_KEYS, files_in
from swepwe.cli.main import COMMANDS, find_command
from swepwe.formats import hdf5
from swepwe.formats.export import check_export
from swepwe.formats.protection import check_target, protecting
from swepwe.formats.text.decoding import file_hash
from swepwe.model.base import Document


@dataclass(frozen=True)
class CommandChain:
    """Each step as its command's name and arguments, so that it can travel to a worker."""

    steps: tuple[tuple[str, tuple[str, ...]], ...]
    folder: Path  # from which options name their files
    option_files: tuple[Path, ...]
    hashes: tuple[str, ...]  # of those files
    side_names: tuple[str, ...]

    def description(self) -> object:
        return self.steps, self.hashes

    def side_outputs(self, output: Path) -> list[Path]:
        return [_beside(output, name.replace("{set}", "0")) for name in self.side_names]

    def targets(self, output: Path) -> list[Path]:
        numbered = [path for name in self.side_names if "{set}" in name for path in _numbered(_beside(output, name))]
        return [output, *self.side_outputs(output), *numbered]

    def run(self, inputs: tuple[Path, ...], output: Path) -> list[str]:
        with protecting([*inputs, *self.option_files]):
            for path in output, *self.side_outputs(output):
                check_target(path)
            return self._run(inputs, output)

    def _run(self, inputs: tuple[Path, ...], output: Path) -> list[str]:
        document: Document | None = None
        warnings = []
        for name, words in self.steps:
            command, options = _parse(name, words, self.folder)
            with Console(name, silent=True).listening() as console, about(name):
                if isinstance(command, Source):
                    document = command.load([command.open(str(path), options) for path in inputs], options, console)
                else:
                    document = document or command.first_step(inputs, options, console)
                    command.check_kind(document.kind)
                    for key in OUTPUT_KEYS:
                        if options.get(key):
                            options[key] = str(_beside(output, options[key]))
                            Path(options[key]).parent.mkdir(parents=True, exist_ok=True)
                    document = command.apply(document, options, console)
            warnings += [f"{name}: {text}" for text in dict.fromkeys(console.warnings)]
        assert document
        hdf5.write(output, document)
        return [text.replace(str(inputs[0]), inputs[0].name) for text in warnings]


def _beside(output: Path, name: str) -> Path:
    return output.parent / name.replace("{stem}", output.stem)


def _numbered(template: Path) -> list[Path]:
    """The existing files that a name with {set} could stand for. Only the data tell how many sets there are."""
    parts = os.path.realpath(template).split("{set}")
    pattern = re.compile("(?:0|[1-9][0-9]*)".join(map(re.escape, parts)), re.I)
    found = glob.glob("[0-9]*".join(map(glob.escape, parts)))  # noqa: PTH207
    return [Path(name) for name in found if pattern.fullmatch(name)]


def build_chain(tables: Sequence[StepTable], folder: Path, files: int) -> CommandChain:
    """Check all that can be checked without the data. `files` is how many make up one input."""
    steps, option_files, hashes, side_names, kind = [], [], [], [], None
    for number, table in enumerate(tables, start=1):
        with about(f"[[step]] {number}"):
            check_choice("command", name := table["command"], COMMANDS)
        with about(f"[[step]] {number} ({name})"):
            words = _words(_chainable(name), table)
            command, options = _parse(name, words, folder)
            if number == 1 and files > getattr(command, "most_files", 1) and not options.get("join"):
                raise SwepweError(
                    "only load, load-scan and diagnose take a pair of files, and more files need join = true."
                )
            if isinstance(command, Source) and number > 1:
                raise SwepweError("a command that reads foreign files can only be the first step.")
            if isinstance(command, Sink) and kind:
                command.check_kind(kind)
            if isinstance(command, Source | Step):
                kind = _kind_made(command)
            else:
                side_names += _side_names(options)
            if name == "export" and kind:
                check_export(options["output"], kind)
            named = files_in(list(options.values()))
            option_files += named
            hashes += [file_hash(path) for path in named]
        steps.append((name, words))
    return CommandChain(tuple(steps), folder, tuple(option_files), tuple(hashes), tuple(side_names))


def _chainable(name: str) -> Source | Sink:
    command = find_command(name)
    command = command.in_campaign() if hasattr(command, "in_campaign") else command
    if not isinstance(command, Source | Sink) or not any(param.name == "output" for param in command.params):
        raise SwepweError("this command is no step from one input to one output. Run it on the campaign's results.")
    return command


def _side_names(options: Options) -> list[str]:
    names = [str(options[key]) for key in OUTPUT_KEYS if options.get(key)]
    if not options["output"] or not all("{stem}" in name for name in names):
        raise SwepweError(
            'it needs an output whose name holds {stem}, such as "{stem}.png": each input writes its own.'
        )
    return names


def _kind_made(command: click.Command) -> str | None:
    """None where only the data tell, as for `load`. The next step then checks the kind when it runs."""
    made = get_type_hints(command.callback)["return"] if command.callback else None
    kinds = {getattr(option, "kind", None) for option in get_args(made) or (made,)}
    return kinds.pop() if len(kinds) == 1 else None


def _words(command: Source | Sink, table: StepTable) -> tuple[str, ...]:
    """A step's table as command-line arguments."""
    usable = command.own_options + [param for param in command.params if param.name == "sets"]
    options = {max(param.opts, key=len)[2:]: param for param in usable}
    words: list[str] = []
    for key, value in sorted(table.items()):
        if key == "command":
            continue
        check_choice("key", key := key.replace("_", "-"), options)
        values = [str(item) for item in (value if isinstance(value, list) else [value])]
        if getattr(options[key], "is_flag", False):
            if not isinstance(value, bool):
                raise SwepweError(f"{key} must be true or false, not {value!r}.")
            words += [f"--{key}"] * value
        elif options[key].nargs > 1:
            values = values if isinstance(value, list) else values[0].split()
            if len(values) != options[key].nargs:
                raise SwepweError(f"{key} takes a list of {options[key].nargs} values, not {value!r}.")
            words += [f"--{key}", *values]
        else:
            words += [f"--{key}={item}" for item in (values if options[key].multiple else [",".join(values)])]
    return tuple(words)


def _parse(name: str, words: Sequence[str], folder: Path) -> tuple[Source | Sink, Options]:
    command = _chainable(name)
    try:
        given = command.make_context(name, list(words)).params
    except click.UsageError as error:
        raise SwepweError(error.format_message()) from None
    own = {param.name for param in command.own_options} | {"sets"}
    return command, {key: _from_folder(value, folder) for key, value in given.items() if key in own}


def _from_folder(value: Any, folder: Path) -> Any:
    if isinstance(value, tuple):
        items = [_from_folder(item, folder) for item in value]
        return tuple(items) if type(value) is tuple else type(value)(*items)
    return folder / value if isinstance(value, Path) else value
