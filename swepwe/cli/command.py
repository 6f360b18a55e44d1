"""What happens around every step: options, files, the loop over sets, and the history.

A command's module declares its options and one function, and says which of three shapes it has:
a `Source` makes sets from foreign files, a `Step` turns each set into others, and a `Sink` ends a pipe.
"""

import inspect
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from swepwe.base.messages import SwepweError, about, counted
from swepwe.base.version import VERSION
from swepwe.cli.console import Console
from swepwe.cli.guard import files_in, guarding
from swepwe.cli.options import set_option
from swepwe.cli.streams import check_output, name_of, picked, read_input, write_output
from swepwe.formats.text.decoding import Text, file_hash, read_text
from swepwe.model.base import DataSet, Document

Options = dict[str, Any]

_MADE_BY = {
    "modes": "load-q` or `swepwe expand",
    "pattern": "load-pattern",
    "scan": "load-scan",
    "samples": "load",
    "spectrum": "spectrum",
    "field": "aperture",
}


class Command(click.Command):
    """Adds -q, -v, an example and clean failures. A function with a `progress` argument is given one.

    `check` sees all options before any input is read, and raises click.UsageError for a wrong call.
    No file that an argument names, or that an option gives as a `Path`, can be overwritten.
    """

    in_place = False  # whether the result may replace the HDF5 file that it is made from

    def __init__(self, *args: Any, example: str, check: Callable[[Options], None] | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.epilog = f"\b\nExample:\n  {example}"
        self.check = check
        self.own_options = [param for param in self.params if isinstance(param, click.Option)]
        self.params += [
            *self.shared_params(),
            click.Option(["-q", "--quiet"], is_flag=True, help="Print only warnings and errors."),
            click.Option(["-v", "--verbose"], is_flag=True, help="Print more."),
        ]

    def shared_params(self) -> list[click.Parameter]:
        return []

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        rest = super().parse_args(ctx, args)
        if self.check and not ctx.resilient_parsing:
            self.check(ctx.params)
        return rest

    def invoke(self, ctx: click.Context) -> None:
        options = dict(ctx.params)
        console = Console(str(self.name), options.pop("verbose") - options.pop("quiet"))
        with console.ending_cleanly(), console.listening(), guarding(self.params, options, in_place=self.in_place):
            self.run(options, console)

    def run(self, options: Options, console: Console) -> None:
        self.call(console, **options)

    def call(self, console: Console, *arguments: Any, **options: Any) -> Any:
        assert self.callback
        if "progress" in inspect.signature(self.callback).parameters:
            options["progress"] = console.progress
        return self.callback(*arguments, **options)

    def history_entry(self, options: Options, chosen: list[Options], files: Sequence[Text] = ()) -> Options:
        """What was asked, what was chosen for each set, and the name and hash of each foreign input."""
        inputs = [{"file": Path(text.name).name, "sha256": text.sha256} for text in files]
        given = {}
        for param in self.params:
            value = options.get(str(param.name))
            if isinstance(param, click.Option) and value is not None and value is not False and value != ():
                given[max(param.opts, key=len).lstrip("-")] = _plain(value)
                inputs += [{"file": path.name, "sha256": file_hash(path)} for path in files_in(value)]
        entry = {"command": self.name, "version": VERSION, "options": given, "chosen": _plain(chosen)}
        return entry | ({"inputs": inputs} if inputs else {})


def _plain(value: Any) -> Any:
    """As JSON, and with no folder in it."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, Path):
        return value.name
    return value if value is None or isinstance(value, bool | int | float | str) else str(value)


def _output_option() -> click.Option:
    return click.Option(["-o", "--output"], metavar="FILE", help="The HDF5 file to write.  [default: standard output]")


class Source(Command):
    """The function takes the text of each file, and returns sets."""

    in_place = True

    def __init__(self, *args: Any, most_files: int = 1, **kwargs: Any) -> None:
        self.most_files = most_files
        super().__init__(*args, **kwargs)

    def shared_params(self) -> list[click.Parameter]:
        return [
            click.Argument(["files"], nargs=-1, metavar="FILE" + " [FILE]" * (self.most_files - 1)),
            _output_option(),
        ]

    def run(self, options: Options, console: Console) -> None:
        files, output = options.pop("files"), options.pop("output")
        if (len(files) > self.most_files and not options.get("join")) or (not files and sys.stdin.isatty()):
            more = ", or more with --join" * ("join" in options)
            raise click.UsageError(f"Name {'one file' if self.most_files == 1 else 'one or two files'}{more}.")
        check_output(output)
        self.deliver([self.open(path, options) for path in files or ["-"]], output, options, console)

    def deliver(self, texts: Sequence[Text], output: str | None, options: Options, console: Console) -> None:
        write_output(output, self.load(texts, options, console))

    def open(self, path: str, options: Options) -> Text:
        return read_text(path, options.get("columns"))

    def load(self, texts: Sequence[Text], options: Options, console: Console) -> Document:
        with about(texts[0].name if len(texts) == 1 else ""):
            sets = tuple(self.call(console, *texts, **options))
        for index, data in enumerate(sets):
            console.say(f"set {index}: {data.kind} at {data.title}", 1)
        return Document(sets, (self.history_entry(options, [console.chosen], texts),))


class Sink(Command):
    """The function takes a document with the chosen sets, and prints or writes something of its own."""

    def __init__(self, *args: Any, takes: Sequence[type[DataSet]] = (), **kwargs: Any) -> None:
        self.takes = [kind.kind for kind in takes]
        super().__init__(*args, **kwargs)

    def shared_params(self) -> list[click.Parameter]:
        return [click.Argument(["source"], required=False, metavar="[INPUT]"), set_option]

    def run(self, options: Options, console: Console) -> None:
        self.apply(self.read(options.pop("source")), options, console)

    def read(self, source: str | None) -> Document:
        document = read_input(source)
        with about(name_of(source)):
            self.check_kind(document.kind)
        return document

    def first_step(self, inputs: Sequence[Path], options: Options, console: Console) -> Document:
        """What a campaign that starts with this command gives it."""
        return read_input(str(inputs[0]))

    def check_kind(self, kind: str) -> None:
        if self.takes and kind == "samples" and kind not in self.takes:
            raise SwepweError(
                f"it holds samples, but {self.name} takes {' or '.join(self.takes)} data. "
                "`swepwe far-field` makes a pattern of samples."
            )
        if self.takes and kind not in self.takes:
            raise SwepweError(
                f"it holds {kind} data, but {self.name} takes {' or '.join(self.takes)} data, "
                f"which comes from `swepwe {_MADE_BY[self.takes[0]]}`."
            )

    def apply(self, document: Document, options: Options, console: Console) -> Document:
        """Returns what the next step of a campaign gets."""
        own = {key: value for key, value in options.items() if key != "sets"}
        self.call(console, document.only(picked(document, options["sets"])), **own)
        return document


class Step(Sink):
    """The function takes one set, and returns one or a list of them."""

    in_place = True

    def shared_params(self) -> list[click.Parameter]:
        return [*super().shared_params(), _output_option()]

    def run(self, options: Options, console: Console) -> None:
        output = options.pop("output")
        check_output(output)
        write_output(output, self.apply(self.read(options.pop("source")), options, console))

    def apply(self, document: Document, options: Options, console: Console) -> Document:
        own = {key: value for key, value in options.items() if key != "sets"}
        indices = picked(document, options["sets"])
        results: list[DataSet] = []
        chosen = []
        for index in counted(indices, console.progress if len(indices) > 1 else None):
            console.subject, console.chosen = f"set {index}" * (len(document.sets) > 1), {}
            with about(console.subject):
                result = self.call(console, document.sets[index], **own)
            results += result if isinstance(result, list) else [result]
            chosen.append(console.chosen)
        return Document(tuple(results), (*document.history, self.history_entry(options, chosen)))
