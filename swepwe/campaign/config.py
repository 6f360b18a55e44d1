"""A campaign file: its inputs, where each one's result goes, and the steps for each."""

import glob
import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from swepwe.base.messages import SwepweError, about
from swepwe.base.settings import Settings
from swepwe.campaign.overrides import read_override
from swepwe.formats.text.decoding import FilePath, read_text
from swepwe.formats.text.toml import read_settings

RECORD = "campaign.json"

StepTable = dict[str, Any]
"""`command`, and that command's options."""


class Item(NamedTuple):
    name: str  # of its first file, as seen from the campaign file
    inputs: tuple[Path, ...]  # two for a scan that has a file for each polarisation; any number for a join
    output: Path
    steps: list[StepTable]


@dataclass(frozen=True)
class Campaign:
    path: Path
    folder: Path
    output: Path
    settings: Settings

    def items(self) -> list[Item]:
        steps = [_step(table) for table in self.settings.tables("step")]
        if not steps:
            raise SwepweError("the campaign has no [[step]].")
        inputs = self.settings.get("inputs", self._find)
        names = [self.name_of(files[0]) for files in inputs]
        outputs = [self.output / f"{stem}.h5" for stem in _distinct_stems([files[0] for files in inputs])]
        own = [[dict(step) for step in steps] for _ in inputs]
        for override in self.settings.tables("override"):
            place, options = read_override(override, [step["command"] for step in steps])
            chosen = {files[0] for files in override.get("inputs", self._find)}
            matched = [tables for files, tables in zip(inputs, own, strict=True) if files[0] in chosen]
            if not matched:
                raise SwepweError(f"{override.name} names none of the campaign's inputs.")
            for tables in matched:
                tables[place] |= options
        return [Item(*row) for row in zip(names, inputs, outputs, own, strict=True)]

    def name_of(self, path: Path) -> str:
        """As seen from the campaign file."""
        try:
            return Path(os.path.relpath(path, self.folder)).as_posix()
        except ValueError:  # no relative path leads to another Windows drive
            return path.as_posix()

    def _find(self, value: object) -> list[tuple[Path, ...]]:
        found: list[tuple[Path, ...]] = []
        for entry in value if isinstance(value, list) else [value]:
            if isinstance(entry, list) and len(entry) >= 2 and all(isinstance(name, str) for name in entry):
                found.append(tuple(self._path(name) for name in entry))
            elif not isinstance(entry, str) or "\0" in entry:
                raise SwepweError(f"expected a glob, a file, or a pair of files (more for a join), not {entry!r}.")
            elif self._path(entry).is_file() or glob.escape(entry) == entry:
                found.append((self._path(entry),))  # if it is missing, only its own item fails
            else:
                paths = map(self._path, sorted(glob.glob(entry, root_dir=self.folder, recursive=True)))  # noqa: PTH207
                matches = [(path,) for path in paths if path.is_file() and not self._fed_back(path, entry)]
                if not matches:
                    raise SwepweError(f"no file matches {entry!r}, counting from the campaign file's folder.")
                found += matches
        if not found:
            raise SwepweError("the list is empty.")
        return list(dict.fromkeys(found))

    def _fed_back(self, path: Path, pattern: str) -> bool:
        """A recursive glob must not find the results. Where it starts in their folder, other files are inputs."""
        if "**" not in pattern or path.parent != self.output:
            return False
        return self._path(pattern.partition("**")[0]) != self.output or path.suffix == ".h5" or path.name == RECORD

    def _path(self, name: str) -> Path:
        return Path(os.path.normpath(self.folder / name))


def read_campaign(path: FilePath) -> Campaign:
    settings, folder = read_settings(read_text(path)), Path(path).absolute().parent.resolve()
    with about(path):
        settings.allow("inputs", "output", "step", "override")
        output = Path(os.path.normpath(folder / settings.get("output", _folder_name)))
    return Campaign(Path(path).absolute(), folder, output, settings)


def _folder_name(value: object) -> str:
    if not isinstance(value, str) or "\0" in value:
        raise SwepweError(f"expected the name of a folder, not {value!r}.")
    return value


def _step(table: Settings) -> StepTable:
    if "command" not in table and (nearest := get_close_matches("command", table.values, n=1)):
        raise SwepweError(f"{table.name}: unknown key {nearest[0]!r}. Did you mean 'command'?")
    return table.values | {"command": table.get("command", str).lower()}


def _folders(paths: Sequence[PurePath]) -> list[tuple[str, ...]]:
    """Each file's folders below those that all share. Across Windows drives, the drive's name comes first."""
    shared = len(set.intersection(*(set(path.parents) for path in paths)))
    if shared:
        return [path.parent.parts[shared:] for path in paths]
    return [(*re.findall(r"\w+", path.drive), *path.parent.parts[1:]) for path in paths]


def _distinct_stems(paths: Sequence[PurePath]) -> list[str]:
    """Each file's stem. Where two clash, even only in letter case, the folder, the extension or a number is added."""
    stems = [Path(path.name.removesuffix(".gz")).stem for path in paths]
    with_folder = ["-".join([*folders, stem]) for folders, stem in zip(_folders(paths), stems, strict=True)]
    with_extension = [
        longer + path.name[len(stem) :].replace(".", "-")
        for path, stem, longer in zip(paths, stems, with_folder, strict=True)
    ]
    for longer in with_folder, with_extension:
        times = Counter(stem.lower() for stem in stems)
        stems = [new if times[stem.lower()] > 1 else stem for stem, new in zip(stems, longer, strict=True)]
    while max((times := Counter(stem.lower() for stem in stems)).values()) > 1:
        stems = [f"{stem}-{number}" if times[stem.lower()] > 1 else stem for number, stem in enumerate(stems, start=1)]
    return stems
