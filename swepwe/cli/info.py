from collections.abc import Callable
from dataclasses import replace
from typing import Any

import click

from swepwe.base.messages import SwepweError
from swepwe.base.units import Length
from swepwe.cli.command import Sink
from swepwe.cli.options import antenna_size_option, json_option
from swepwe.cli.tables import print_facts, print_json
from swepwe.findings.reflector.dents import blockage_in_words, dent_in_words, surface_figures
from swepwe.findings.summary import summarise
from swepwe.model.base import Document

_LISTS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "blockage": ("blockage", blockage_in_words),
    "dents": ("dent", dent_in_words),
    "solids": ("solid", lambda part: f"{100 * part['share']:.3g} % of the power: {part['name']}"),
    "parts": ("part", lambda part: f"{part['layout']}: {part['readings']} readings at {part['places']} places"),
}

# What expand notes for the figures above, which say it in words.
_UNSAID = {"pattern_frequency", "pattern_label", "directivity_note", "modes_agree", "front_covered"}


@click.command(cls=Sink, example="swepwe info modes.h5")
@antenna_size_option
@json_option
def command(document: Document, antenna_size: Length | None, as_json: bool) -> None:
    """Describe a file: its sets, their main figures, and its history."""
    sets = document.sets
    if antenna_size and document.kind != "scan":
        raise SwepweError("--antenna-size is for scans. Give it to load-scan, and later steps carry the angle on.")
    if antenna_size:
        sets = tuple(replace(scan, antenna_size=antenna_size.metres(scan.wavelength)) for scan in sets)
    summaries = [summarise(data, document.history) for data in sets]
    if document.kind == "surface":
        summaries = [summary | surface_figures(data, sets) for summary, data in zip(summaries, sets, strict=True)]
    if as_json:
        print_json({"kind": document.kind, "sets": summaries, "history": document.history})
        return
    for index, summary in enumerate(summaries):
        click.echo(f"{document.kind}, set {index}" if len(summaries) > 1 else document.kind)
        for key, (name, in_words) in _LISTS.items():
            items = enumerate(summary.pop(key, ()), start=int(key != "parts"))  # a file counts its parts from 0
            summary |= {f"{name}_{n}": in_words(item) for n, item in items}
        print_facts(summary)
    click.echo("history")
    for entry in document.history:
        click.echo(f"  {_in_words(entry)}")


def _in_words(entry: dict[str, Any]) -> str:
    words = [str(entry.get("command"))]
    words += [f"{item['file']} (SHA-256 {item['sha256'][:12]}…)" for item in entry.get("inputs", [])]
    words += [f"--{name} {_value(value)}".removesuffix(" True") for name, value in entry.get("options", {}).items()]
    first = (entry.get("chosen") or [{}])[0]
    if chosen := [
        f"{name} = {_value(value)}" for name, value in first.items() if value is not None and name not in _UNSAID
    ]:
        words.append(f"→ {', '.join(chosen)}" + " in the first set" * (len(entry["chosen"]) > 1))
    return " ".join(words)


def _value(value: object) -> str:
    if isinstance(value, list):
        return ",".join(map(_value, value[:6])) + ",…" * (len(value) > 6)
    return f"{value:.6g}" if isinstance(value, float) else str(value)
