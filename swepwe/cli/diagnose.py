import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from swepwe.base.messages import SwepweError, doubts, report, warn
from swepwe.cli import load
from swepwe.cli.command import Options, Sink
from swepwe.cli.console import Console
from swepwe.cli.guard import files_in
from swepwe.cli.load_scan import read_plan
from swepwe.cli.options import FILE, LENGTH, SIZE, elements_option, json_option, set_option
from swepwe.cli.probes import open_probe, probe_option
from swepwe.cli.recipe import recipe
from swepwe.cli.references import open_reference, reference_options
from swepwe.cli.streams import picked
from swepwe.cli.tables import print_json
from swepwe.findings.diagnosis.records import FILE_KINDS, Check, Diagnosis
from swepwe.formats.references import LOAD_OPTIONS, Loading
from swepwe.formats.text.decoding import Text
from swepwe.model.base import Document

FOUND_STATUS = 3

_MOST_LINES = 5  # of findings


class Diagnosing(Sink):
    """Reads its input as `load` does, unless a campaign's earlier step gives it."""

    most_files = 2

    def shared_params(self) -> list[click.Parameter]:
        return [click.Argument(["files"], nargs=-1, metavar="FILE [FILE]"), set_option]

    def run(self, options: Options, console: Console) -> None:
        files = options.pop("files")
        if (len(files) > self.most_files and not options["join"]) or (not files and sys.stdin.isatty()):
            raise click.UsageError("Name one file, the two polarisations of a scan, or several with --join.")
        output = options["output"] or (None if options["as_json"] else _default_page(files))
        if output and Path(output).suffix.lower() not in (".html", ".htm"):
            raise click.UsageError(f"The page is HTML, so -o takes a name that ends in .html, not {output}.")
        document = self.first_step(files or ["-"], options, console)
        diagnosis = self._diagnose(document, options | {"output": output}, console)
        for check in diagnosis.passed:
            if check.kind in FILE_KINDS:  # a reader's warning that is no flaw of the measurement
                warn(check.text)
        if options["as_json"]:
            print_json(diagnosis.as_json())
        else:
            _print_verdict(diagnosis, output)
        if options["fail_on_finding"] and diagnosis.findings:
            sys.exit(FOUND_STATUS)

    def first_step(self, inputs: Sequence[Path | str], options: Options, console: Console) -> Document:
        loader: Any = load.command
        loader.name, given = "load", {str(param.name): options[str(param.name)] for param in loader.own_options}
        with doubts() as said:
            opened = [loader.open(str(path), given) for path in inputs]
            document: Document = loader.load(opened, given, console)
        options["text"] = opened[0] if isinstance(opened[0], Text) else None
        options["heard"], options["inputs"] = said, [Path(path) for path in inputs]
        return document

    def apply(self, document: Document, options: Options, console: Console) -> Document:
        diagnosis = self._diagnose(document, options, console)
        for finding in diagnosis.findings[:_MOST_LINES]:
            warn(finding.text)
        for check in diagnosis.quality:
            warn(check.text)
        if options["fail_on_finding"] and diagnosis.findings:
            raise SwepweError(f"the worst of {len(diagnosis.findings)} findings: {diagnosis.findings[0].text}.")
        entry = self.history_entry(options | {"output": None}, [diagnosis.as_json()])
        return Document(document.sets, (*document.history, entry), document.compared)

    def _diagnose(self, document: Document, options: Options, console: Console) -> Diagnosis:
        from swepwe.report.diagnosis import diagnose
        from swepwe.report.diagnosis_page import write_diagnosis

        indices = picked(document, options["sets"])
        sets = document.only(indices).sets
        inputs = options.get("inputs", [])
        given = {key: options[key] for key in LOAD_OPTIONS} | {"plan": read_plan(options["plan"])}
        with doubts() as said:
            reference = open_reference(options["reference"], Loading.of(document, given, options.get("text")), options)
            probes = [open_probe(options["probe"], data.frequency) for data in sets]
        diagnosis = diagnose(
            document.only(indices),
            reference=reference,
            **{key: options[key] for key in ("elements", "focal_length", "time_convention")},
            vertex=options["vertex"] or (0, 0, 0),
            probe=probes,
            heard=[*options.get("heard", ()), *said],
            progress=console.progress,
        )
        diagnosis = _without_folders(
            diagnosis, [*inputs, *files_in([options[str(each.name)] for each in self.own_options])]
        )
        if options["output"]:
            names = [path.name for path in inputs] or [f"{Path(options['output']).stem}.h5"]
            history = (*document.history, self.history_entry(options | {"output": None, "as_json": False}, []))
            commands = recipe(self, names, options | {"kind": document.kind}, diagnosis, indices, len(document.sets))
            title = "standard input" if names == ["-"] else " and ".join(names)
            write_diagnosis(options["output"], title, diagnosis, commands, history)
        return diagnosis


def _without_folders(diagnosis: Diagnosis, paths: Sequence[Path]) -> Diagnosis:
    """The page will be mailed."""

    def short(check: Check) -> Check:
        for path in sorted(paths, key=lambda path: -len(str(path))):
            check = replace(check, text=check.text.replace(str(path), path.name))
        return check

    return replace(diagnosis, quality=tuple(map(short, diagnosis.quality)), passed=tuple(map(short, diagnosis.passed)))


def _default_page(files: Sequence[str]) -> str:
    from swepwe.report.page import MARK

    name = Path(files[0]).name.removesuffix(".gz") if files and files[0] != "-" else "diagnosis"
    page = Path(name).with_suffix(".html")
    if page.is_file() and MARK.encode() not in page.read_bytes()[:200]:
        raise SwepweError(f"{page} exists, and swepwe did not write it. Name the page with -o.")
    return str(page)


def _print_verdict(diagnosis: Diagnosis, page: str | None) -> None:
    click.echo(f"{diagnosis.verdict}: {diagnosis.summary}")
    for number, finding in enumerate(diagnosis.findings[:_MOST_LINES], start=1):
        click.echo(f"  {number}. {finding.text}")
    if len(diagnosis.findings) > _MOST_LINES:
        click.echo(f"  and {len(diagnosis.findings) - _MOST_LINES} more")
    click.echo("The measurement has flaws:" if diagnosis.quality else "The measurement looks sound.")
    for check in diagnosis.quality:
        click.echo(f"  {check.kind}: {check.text}")
    report(f"the page is {page} (-o overrides)")


@click.command(cls=Diagnosing, example="swepwe diagnose unit.ffe --reference good.ffe -o unit.html")
@click.option("-o", "--output", metavar="PAGE.html", help="[default: FILE's name, here; none with --json]")
@click.option("--reference", type=FILE, metavar="FILE", help="A good unit or a solver's model, in any format.")
@elements_option(required=False)
@click.option("--focal-length", type=SIZE, help="Of a reflector, to list its dents.")
@click.option("--vertex", type=LENGTH, nargs=3, metavar="X Y Z", help="Of its paraboloid.  [default: the origin]")
@click.option("--fail-on-finding", is_flag=True, help=f"Exit with status {FOUND_STATUS} if anything is found.")
@json_option
@probe_option
@load.load_options
@reference_options
def command() -> None:
    """Any measurement in, one page and a verdict out.

    It finds the antenna, shows its field, and says whether the measurement is sound. With a reference,
    an array's elements or a reflector's focal length, it also says what is wrong with the antenna, and
    where. The page is one file that works offline.
    """
