from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import click

from swepwe import simulation
from swepwe.base.messages import Progress, SwepweError, about, check_choice, counted
from swepwe.base.settings import Settings
from swepwe.cli.command import Options, Source
from swepwe.cli.console import Console
from swepwe.cli.probes import parse_probe
from swepwe.cli.streams import write_output
from swepwe.formats.probe_files import read_probe
from swepwe.formats.protection import protect
from swepwe.formats.text.decoding import Text, read_text
from swepwe.formats.text.toml import read_settings
from swepwe.model.base import DataSet, Document
from swepwe.model.modes import Modes
from swepwe.model.samples import Samples
from swepwe.simulation.batch import Batch
from swepwe.simulation.measurement import simulate
from swepwe.simulation.setup import Files

_EXAMPLES = {path.stem: path for path in sorted(Path(simulation.__file__).with_name("examples").glob("*.toml"))}


class _Beside(Files):
    """Also opens files, from the configuration's folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def probe(self, name: str, frequency: float) -> Modes:
        found = parse_probe(name)
        return read_probe(self._input(found), frequency) if isinstance(found, Path) else super().probe(name, frequency)

    def settings(self, value: Any) -> Settings:
        return read_settings(read_text(self._input(value))) if isinstance(value, str) else super().settings(value)

    def poses(self, value: Any, frequency: float) -> Samples:
        from swepwe.formats.samples.files import load_poses

        if not isinstance(value, str):
            raise SwepweError(f"expected the name of a table with the columns x, y, z, px, py and pz, not {value!r}.")
        return load_poses(self._input(value), frequency)

    def _input(self, name: str | Path) -> Path:
        protect(self.folder / name)
        return self.folder / name


class _Configuration(Text):
    @cached_property
    def settings(self) -> Settings:
        return read_settings(self)


class _Simulate(Source):
    """Writes a folder of files, in place of one, when the configuration has a [batch]."""

    def open(self, path: str, options: Options) -> Text:
        if path == "-" or Path(path).is_file() or Path(path).name != path or Path(path).suffix:
            text = read_text(path)
            return _Configuration(text.name, text.lines, text.sha256)
        check_choice("file or example", path, _EXAMPLES)
        text = read_text(_EXAMPLES[path])
        return _Configuration(path, text.lines, text.sha256)

    def deliver(self, texts: Sequence[Any], output: str | None, options: Options, console: Console) -> None:
        with about(texts[0].name):
            settings = texts[0].settings
            if "batch" in settings:
                self._write_batch(Batch(settings, options["seed"]), texts[0], output, options, console)
                return
        super().deliver(texts, output, options, console)

    def _write_batch(self, batch: Batch, text: Text, folder: str | None, options: Options, console: Console) -> None:
        if folder is None or folder == "-" or folder.endswith(".h5"):
            raise click.UsageError("A [batch] is many files. Give -o FOLDER.")
        for name in counted(list(batch.members), console.progress):
            sets = tuple(batch.simulate(name, _Beside(Path(text.name).parent)))
            entry = self.history_entry(options, [console.chosen | {"member": name}], [text])
            Path(folder).mkdir(parents=True, exist_ok=True)
            write_output(str(Path(folder) / f"{name}.h5"), Document(sets, (entry,)))
        console.say(f"{len(batch.members)} files in {folder}")


@click.command(cls=_Simulate, example="swepwe simulate horn -o modes.h5")
@click.option("--seed", type=click.IntRange(0), help="Of the noise and the scatter.  [default: seed under [errors]]")
def command(text: _Configuration, seed: int | None, progress: Progress) -> list[DataSet]:
    """Simulate a measurement of an antenna made of dipoles.

    FILE is a TOML configuration with a frequency, an [antenna], an [output] and optional [errors];
    or one of the built-in examples horn, horn-overmoded, horn-scan, robot, faulty-array and
    dented-reflector.
    With a [batch] of units, -o names a folder, which gets a file for each unit and port.
    """
    return simulate(text.settings, seed=seed, files=_Beside(Path(text.name).parent), progress=progress)
