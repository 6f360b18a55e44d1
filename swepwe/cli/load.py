from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from swepwe.base.messages import Progress
from swepwe.base.units import LENGTH_UNITS
from swepwe.cli.command import Options, Source
from swepwe.cli.console import Console
from swepwe.cli.load_scan import read_plan
from swepwe.cli.options import (
    FILE,
    LENGTH,
    antenna_size_option,
    columns_option,
    frequency_option,
    time_convention_option,
)
from swepwe.formats.loading import load, named, open_any
from swepwe.formats.text.decoding import Text
from swepwe.model.base import DataSet, Document


class AnySource(Source):
    """Also takes our own files, and hands them on with their history."""

    def open(self, path: str, options: Options) -> Any:
        return (named if options.get("join") else open_any)(path, options.get("columns"))

    def load(self, texts: Sequence[Any], options: Options, console: Console) -> Document:
        if options.get("join"):
            return self._join(texts, options, console)
        if not any(isinstance(text, Document) for text in texts):
            return super().load(texts, options, console)
        self.call(console, *texts, **options)  # for its warnings and refusals
        return texts[0]

    def _join(self, files: Sequence[Any], options: Options, console: Console) -> Document:
        sets = tuple(self.call(console, files, **options))
        contents = [file.content for file in files]
        entry = self.history_entry(options, [console.chosen], [each for each in contents if isinstance(each, Text)])
        earlier = [list(each.history) for each in contents if isinstance(each, Document)]
        return Document(sets, (entry | ({"joined": earlier} if earlier else {}),))


def load_options(function: Callable[..., Any]) -> Callable[..., Any]:
    for option in (
        click.option(
            "--join", is_flag=True, help="Make one set of samples for each frequency from measurements of one antenna."
        ),
        columns_option,
        time_convention_option,
        click.option(
            "--unit",
            type=click.Choice([unit for unit in LENGTH_UNITS if unit]),
            help="Of lengths that a scan or a table of samples leaves bare.",
        ),
        antenna_size_option,
        click.option("--plan", type=FILE, metavar="PLAN.toml", help="The plan of a bi-polar scan."),
        click.option(
            "--distance",
            type=LENGTH,
            help="From z = 0 to a scan's plane, or the radius of a sphere or a cylinder.  [default: the file's]",
        ),
        frequency_option,
    ):
        function = option(function)
    return function


@click.command(cls=AnySource, most_files=2, example="swepwe load horn.cut --frequency 12GHz -o pattern.h5")
@load_options
def command(*sources: Any, plan: Path | None, progress: Progress, **options: Any) -> list[DataSet]:
    """Read any file: modes, a pattern, a scan or samples.

    The content tells the kind and the format: files of TICRA, FEKO, CST, HFSS, NEC, NSI2000 and
    Satimo; tables as text, .mat, .npz or .xlsx; and swepwe's own HDF5. Any may be gzipped. Two files
    hold the x and then the y polarisation of a scan; of any other kind, they give their sets in turn.

    Samples are a table of x,y,z,px,py,pz,re,im, or of a cylinder's phi,z,ez,ephi. With --join, any
    number of files become samples, and each option goes to the files that lack what it gives.
    """
    return load(*sources, plan=read_plan(plan), progress=progress, **options)
