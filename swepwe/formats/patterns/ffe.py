"""FEKO's .ffe files."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from swepwe.base.geometry import euler_angles
from swepwe.base.messages import warn
from swepwe.base.units import Z0, decibels
from swepwe.formats.convention import TimeConvention
from swepwe.formats.patterns.samples import Samples, check_far, even_axes, foreign_field, rows_of
from swepwe.formats.text.decoding import Text, split_numbers
from swepwe.model.pattern import Pattern
from swepwe.spherical.radiation import radiated_power

_COLUMNS = ("Theta", "Phi", "Re(Etheta)", "Im(Etheta)", "Re(Ephi)", "Im(Ephi)")


def recognises(text: Text) -> bool:
    return any(re.match(r"\s*##\s*file\s+type", text.lines[line], re.I) for line in text.filled[:5])


def read(text: Text) -> list[Samples]:
    """One set for each block."""
    sets: list[Samples] = []
    headers: list[dict[str, str]] = []
    start = 0
    while True:
        keys = {}
        titles: list[str] = []
        for line in map(int, text.after(start)):
            content = text.lines[line].strip()
            if content.startswith("#") and '"' in content and ":" not in content:
                titles = titles or [title.lower() for title in re.findall(r'"([^"]*)"', content)]
            elif content.startswith("#"):
                key, _, value = content.lstrip("#").partition(":")
                keys[" ".join(key.lower().split())] = value.strip()
            elif not content.startswith("**") and (keys or sets):
                break
        else:
            if keys or not sets:
                raise text.error("the file is cut short: a block's header has no rows after it.")
            return [samples._replace(label=label) for samples, label in zip(sets, _labels(headers), strict=True)]
        samples, start = _read_block(text, line, keys, titles)
        if not headers or any(keys.get(key) != headers[-1].get(key) for key in ("origin", "u-vector", "v-vector")):
            _name_frame(text, keys, line)
        sets.append(samples)
        headers.append(keys)


def _labels(headers: Sequence[dict[str, str]]) -> list[str]:
    """The names of the configuration and the request, where someone chose them or they tell blocks apart."""
    configurations, requests = (
        [keys.get(f"{what} name", "") for keys in headers] for what in ("configuration", "request")
    )
    chosen = len(set(configurations)) > 1 or not re.fullmatch(r"standardconfiguration\d*", configurations[0], re.I)
    return [
        ", ".join(filter(None, [configuration * chosen, request * (len(set(requests)) > 1)]))
        for configuration, request in zip(configurations, requests, strict=True)
    ]


def _name_frame(text: Text, keys: dict[str, str], line: int) -> None:
    """The pattern stays in the frame of its request, which is usually the antenna's own."""
    origin, u, v = (
        np.array(split_numbers(keys.get(key, "").strip("() ")) or default, float)
        for key, default in (("origin", (0, 0, 0)), ("u-vector", (1, 0, 0)), ("v-vector", (0, 1, 0)))
    )
    if origin.any():
        warn(f"{text.name}: the pattern's origin is FEKO's point {keys['origin']}, and positions count from there.")
    if u.size != 3 or v.size != 3 or not max(abs(u).max(), abs(v).max()) < 1e30 or abs(np.cross(u, v)).max() < 1e-30:
        raise text.error("the block's U-Vector and V-Vector make no frame.", line)
    x, z = (axis / np.linalg.norm(axis) for axis in (u, np.cross(u, v)))
    model = np.stack([x, np.cross(z, x), z])  # its columns are the model's axes, seen from the request's frame
    if not np.allclose(model, np.eye(3), atol=1e-6):
        angles = " ".join(f"{round(angle, 4) + 0:g}" for angle in np.degrees(euler_angles(model)))
        warn(
            f"{text.name}: the pattern is in a turned frame, whose x axis is the U-Vector {keys.get('u-vector', '')} "
            f"and whose y axis lies towards its V-Vector {keys.get('v-vector', '')}. It stays there; "
            f"`expand | rotate --euler {angles}` gives the model's frame."
        )


def _read_block(text: Text, line: int, keys: dict[str, str], titles: list[str]) -> tuple[Samples, int]:
    if "far" not in keys.get("file type", "far").lower():
        raise text.error(f"a FEKO file of the type {keys['file type']!r} is not read; only far fields.")
    if not titles:
        raise text.error(f"expected a block's header, but found {text.quote(line)}. A row is doubled or damaged.", line)
    if missing := [name for name in _COLUMNS if name.lower() not in titles]:
        raise text.error(f"no column {missing[0]}. Export the complex field, in spherical coordinates.", line)
    counts = [split_numbers(keys.get(f"no. of {name} samples", "")) for name in ("theta", "phi")]
    if not (counts[0] and counts[1] and 1 <= counts[0][0] * counts[1][0] < 1e12):
        raise text.error("the block's header lacks its numbers of θ and φ samples.", line)
    rows = text.take(line, int(counts[0][0] * counts[1][0]), "this block")
    table = text.table(rows, len(titles), "a row of the far field")[
        :, [titles.index(name.lower()) for name in _COLUMNS]
    ]
    frequency = next(iter(split_numbers(keys.get("frequency", "")) or ()), None)
    samples = Samples(table[:, 0], table[:, 1], (table[:, 2::2] + 1j * table[:, 3::2]).T, frequency)
    return samples.gridded(), rows[-1] + 1


def write_ffe(patterns: Sequence[Pattern], convention: TimeConvention) -> Iterator[str]:
    check_far(patterns, "an .ffe file")
    yield "##File Type: Far field\n##File Format: 6\n##Source: swepwe\n"
    for pattern in patterns:
        theta, phi = even_axes(pattern, "an .ffe file")
        field = foreign_field(pattern, convention).transpose(0, 2, 1)
        parts = 2 * np.pi * abs(field) ** 2 / (Z0 * radiated_power(pattern))
        titles = (*_COLUMNS, "Directivity(Theta)", "Directivity(Phi)", "Directivity(Total)")
        yield f"\n#Request Name: FarField\n#Frequency: {pattern.frequency:.14E}\n#Coordinate System: Spherical\n"
        yield f"#No. of Theta Samples: {theta.size}\n#No. of Phi Samples: {phi.size}\n#Result Type: Directivity\n"
        yield "#No. of Header Lines: 1\n#" + " ".join(f'"{title}"'.rjust(17) for title in titles) + "\n"
        yield rows_of(pattern.theta.T, pattern.phi.T, *field, *decibels(parts), decibels(parts.sum(axis=0)))
