"""What the title of a column means: its quantity, its unit, and in a wide table the values that it holds fixed."""

import re
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple
from unicodedata import normalize

from swepwe.base.units import ANGLE_UNITS, FREQUENCY_UNITS, LENGTH_UNITS, WAVELENGTH_UNITS

UNNAMED = "value"  # the component of `Amp (dB)` or `S21 phase`, which name no polarisation
VOLTS = re.compile(r"([kmun]?)v(?:/([cm]?)m)?")

_NAMES = {
    "frequency": "f|freq|frequency|frequencies",
    "theta": "theta",
    "phi": "phi",
    "azimuth": "az|azim|azimuth",
    "elevation": "el|elev|elevation",
    "distance": "distance|radius",
    "turn": "turn|rotation|orientation",
    **{axis: f"{axis}(?:pos|position)?|pos(?:ition)?{axis}" for axis in "xyz"},
    **{name: name for name in ("u", "v", "alpha", "delta")},
}
_COMPONENTS = {
    **{f"e{axis}": f"(?:r|near|far)?e{axis}" for axis in ("x", "y", "z", "rho")},
    "etheta": "(?:r|near|far)?e(?:theta|th)",
    "ephi": "(?:r|near|far)?e(?:phi|ph)",
    "eazimuth": "eaz(?:imuth)?",
    "eelevation": "eel(?:evation)?",
    "co": "e?co(?:pol|polar)?|(?:r|near)el3x",
    "cross": "e?(?:cross|cx)(?:pol|polar)?|xpol|(?:r|near)el3y",
    UNNAMED: "s21|s12|e|q|field|weight|",
}
_PARTS = {
    "re": "re|real",
    "im": "im|imag|imaginary",
    "mag": "mag|magnitude|abs|amp|ampl|amplitude|level|logmag",
    "deg": "phase|pha|phs|ph|arg|c?ang|angle",
}
_PART, _COMPONENT = ("|".join(table.values()) for table in (_PARTS, _COMPONENTS))
_SUFFIX = r"db(?:[12]0|[mwi]|[mu]?v)?|deg(?:rees)?|rad(?:ians)?"
_FIELD = re.compile(rf"({_PART})?(?:({_SUFFIX})(?:val)?)?({_COMPONENT})({_PART})?({_SUFFIX}|[mu]?v)?")
_UNIT_SPELLINGS = {
    "deg": "degs?|degrees?|°|º",
    "rad": "radians?",
    "m": "meters?|metres?",
    "mm": "millimet(?:er|re)s?",
    "cm": "centimet(?:er|re)s?",
    "in": 'inch|inches|"',
    "wl": "lambda|wavelengths?",
    "v": "volts?",
    "db": "db20",
    "": r"-+|1|a\.?u|lin|linear|none|arb",
}
_PLAIN_UNITS = {*LENGTH_UNITS, *ANGLE_UNITS, *FREQUENCY_UNITS, *WAVELENGTH_UNITS}
_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^{}]*)\}|<([^<>]*)>)")
_APPENDED = re.compile(r"(.+?)(?:\s+in\s+|\s*[/,]\s*|[\s_]+|(?=°))([^\s_]+)")
_VARIABLE = re.compile(r"([$\w]+)\s*=\s*'([^']*)'")
_AT_FREQUENCY = re.compile(r"[@(\[]?\s*(?<![\d.a-z])(\d+(?:[.,]\d+)?(?:e\+?\d+)?\s*[kmgt]?hz)\s*[)\]]?", re.I)
_LONGEST = 300  # characters; more is no title


class Title(NamedTuple):
    """A component's name ends in `_re`, `_im`, `_mag`, `_db` or `_deg`, the last for a phase in any unit."""

    name: str
    unit: str
    written: str
    fixed: tuple[tuple[str, str], ...] = ()  # a variable and its value, such as ("Phi", "90deg")


@lru_cache(maxsize=4096)
def read_title(written: str, unit: str = "") -> Title:
    """`unit` counts where the title has none. HFSS ends a title with its variables: `- Freq='10GHz' Phi='0deg'`."""
    title = written = written[:_LONGEST].strip().lstrip("#%!").strip().strip('"')
    if fixed := tuple(_VARIABLE.findall(title)):
        title = _VARIABLE.sub("", title).rstrip(" -")
    elif at := _AT_FREQUENCY.search(title):
        title, fixed = title.replace(at[0], " ").strip(" _"), (("frequency", at[1]),)
    return Title(*column_name(title, unit), written, fixed)


def in_place_of(title: Title, cell: str) -> tuple[Title, str]:
    """The user's title with what it leaves open taken from the file's `cell`, and any unit there that cannot apply."""
    if not title.name or title.unit:
        return title, ""
    unit = unit_name(cell) if is_subtitle(cell) else read_title(cell).unit
    if not unit:
        return title, ""
    if re.fullmatch(_PART, unit):  # under Re and Im, `ex,ex` needs no more
        return read_title(title.written, unit) if title.name in _COMPONENTS else title, ""
    if _suits(title.name, unit):
        return read_title(title.written, unit), ""
    # A lone m or V is as likely the name of a coordinate as a unit.
    return title, unit if len(cell.strip()) > 1 else ""


def _suits(name: str, unit: str) -> bool:
    if name in ("x", "y", "z", "distance"):
        return unit in LENGTH_UNITS or unit in WAVELENGTH_UNITS
    if name == "frequency":
        return unit in FREQUENCY_UNITS
    if name in ("u", "v"):
        return False
    if name.endswith(("_re", "_im")):
        return bool(VOLTS.fullmatch(unit))
    if name in _NAMES or name.endswith("_deg"):
        return unit in ANGLE_UNITS
    return not (name.endswith("_mag") and unit in _PLAIN_UNITS)


def with_owners(titles: list[Title]) -> list[Title]:
    """In `Ex (dB), Phase, Ey (dB), Phase`, each phase belongs to the amplitude before it."""
    owned = list(titles)
    for place, (before, title) in enumerate(pairwise(titles), start=1):
        owner, _, part = before.name.partition("_")
        if title.name == f"{UNNAMED}_deg" and owner in _COMPONENTS and part in ("", "mag", "db"):
            owned[place] = title._replace(name=f"{owner}_deg")
    return owned


def column_name(title: str, default_unit: str = "") -> tuple[str, str]:
    """The name and the unit in a title: `X (mm)` is x in mm; `Ex (dB)`, `ex_db` and `dB(Ex)` are one column."""
    title = (
        normalize("NFKC", title.replace("º", "°"))
        .strip()
        .lower()
        .replace("θ", "theta")
        .replace("ϕ", "phi")
        .replace("φ", "phi")
    )
    title = re.sub(r"\|(.+)\|", r"mag \1 ", re.sub(r"^r\s*[*·]", "", title)).strip()
    stem, unit = split_unit(title)
    unit = unit or unit_name(default_unit)
    if re.fullmatch(_PART, unit):  # `Ex (real)`
        stem, unit = stem + unit, ""
    plain = re.sub(r"[\s_]", "", stem).rstrip(".")
    if name := _spelled(plain, _NAMES):
        # HFSS calls the axes of a near-field rectangle u and v.
        return {"u": "x", "v": "y"}.get(name, name) if unit and unit in LENGTH_UNITS else name, unit
    return _field_name(re.sub(r"[\W_]", "", stem), unit) or (plain, unit)


def split_unit(title: str) -> tuple[str, str]:
    """`X [mm]`, `X/mm`, `X in mm` and `X_mm` all give X and mm. In `Re(Ex)` the brackets hold no unit."""
    if match := _BRACKETED.fullmatch(title):
        inside = next(group for group in match.groups()[1:] if group is not None)
        word = re.sub(r"[\W_]", "", inside.lower())
        if not word or not re.fullmatch(f"{_COMPONENT}|theta|phi|[xyz]", word):
            return match[1], unit_name(inside)
    elif (match := _APPENDED.fullmatch(title)) and unit_name(match[2]) and is_unit(match[2]):
        return match[1], unit_name(match[2])
    return title, ""


def unit_name(written: str) -> str:
    unit = re.sub(r"[\s()\[\]{}<>]", "", written.lower()).rstrip(".")
    unit = re.sub("_per_met(?:er|re)", "/m", re.sub("[µμ]", "u", unit))
    spelled = _spelled(unit, _UNIT_SPELLINGS)
    return unit if spelled is None else spelled


def is_unit(written: str) -> bool:
    unit = unit_name(written)
    return unit in _PLAIN_UNITS or bool(re.fullmatch(_SUFFIX, unit) or VOLTS.fullmatch(unit.removeprefix("db")))


def is_subtitle(written: str) -> bool:
    """What may stand in a row of its own under a title: a unit, or a word such as Re or Phase."""
    return is_unit(written) or bool(re.fullmatch(_PART, unit_name(written)))


def _spelled(word: str, spellings: dict[str, str]) -> str | None:
    return next((name for name, pattern in spellings.items() if re.fullmatch(pattern, word)), None)


def _field_name(word: str, unit: str) -> tuple[str, str] | None:
    if not (match := _FIELD.fullmatch(word)) or not word:
        return None
    component, part = _spelled(match[3], _COMPONENTS), _spelled(match[1] or match[4] or "", _PARTS)
    named = unit_name(match[2] or match[5] or "")
    if named == "db" and VOLTS.fullmatch(unit):  # `dB(rETheta) [mV]`
        unit = named + unit
    unit = unit or named
    if part in (None, "mag") and (unit.startswith("db") or "logmag" in word):
        part = "db"
    elif part is None and unit and unit in ANGLE_UNITS:
        part = "deg"
    if part is None and component == UNNAMED:
        return None
    return f"{component}_{part}" if part else f"{component}", unit
