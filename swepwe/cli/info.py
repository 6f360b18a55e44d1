from typing import Any

import click

from swepwe.cli.command import Sink
from swepwe.cli.options import json_option
from swepwe.cli.tables import print_facts, print_json
from swepwe.diagnosis.summary import summarise
from swepwe.model.base import Document


@click.command(cls=Sink, example="swepwe info modes.h5")
@json_option
def command(document: Document, as_json: bool) -> None:
    """Describe a file: its sets, their main figures, and its history."""
    summaries = [summarise(data) for data in document.sets]
    if as_json:
        print_json({"kind": document.kind, "sets": summaries, "history": document.history})
        return
    for index, summary in enumerate(summaries):
        click.echo(f"{document.kind}, set {index}" if len(summaries) > 1 else document.kind)
        print_facts(summary)
    click.echo("history")
    for entry in document.history:
        click.echo(f"  {_in_words(entry)}")


def _in_words(entry: dict[str, Any]) -> str:
    words = [str(entry.get("command"))]
    words += [f"{item['file']} (SHA-256 {item['sha256'][:12]}…)" for item in entry.get("inputs", [])]
    words += [f"--{name} {_value(value)}".removesuffix(" True") for name, value in entry.get("options", {}).items()]
    first = (entry.get("chosen") or [{}])[0]
    if chosen := [f"{name} = {_value(value)}" for name, value in first.items() if value is not None]:
        words.append(f"→ {', '.join(chosen)}" + " in the first set" * (len(entry["chosen"]) > 1))
    return " ".join(words)


def _value(value: object) -> str:
    if isinstance(value, list):
        return ",".join(map(_value, value[:6])) + ",…" * (len(value) > 6)
    return f"{value:.6g}" if isinstance(value, float) else str(value)
