"""Frequencies in foreign files: found in a header, given by the user, or missing."""

import re
from collections.abc import Iterator, Sequence

from swepwe.base.messages import SwepweError, report, warn
from swepwe.base.units import FREQUENCY_UNITS, show_frequency
from swepwe.formats.text.decoding import Text

Frequencies = float | Sequence[float] | None

_UNIT = r"[kmgt]?hz"
_NUMBER = r"(?:\d{1,3}(?:[ ',.’\u202f]\d{3}(?!\d))+(?:[.,]\d+)?|\d+(?:[.,]\d+|\.)?)(?:[ed][-+]?\d+)?"
_VALUE = rf"({_NUMBER})(?:[\s,;\"]*[\[(]?\s*({_UNIT}))?(?![\w]|[.,]\d)"
_STATED = re.compile(
    rf"(?<![a-z])(freq(?:uency|\.)?|f(?=\s*=))[\s_]*(?:(?:[\[({{/]|in\b)?\s*({_UNIT})\s*[\])}}]?)?[\s:=,;\"']*\+?{_VALUE}",
    re.I,
)
# The word before "frequency" tells whether it is the field's, or another that an instrument or a design has.
_OURS = re.compile(r"|rf|cw|test|measure(?:ment|d)|operating|working|solution|carrier|signal")
_OTHERS = re.compile(
    r"if|intermediate|lo|oscillator|sampl(?:e|ing)|cut-?off|off|start|stop|end|step|span|min(?:imum)?|max(?:imum)?|"
    r"lower|upper|ref(?:erence)?|clock|modulation|offset|bandwidth|resolution|repetition|chop(?:per|ping)?|mains"
)
_USUAL = (3e7, 1e12)  # Hz; where antennas are measured, for telling 2,450 GHz from 2,450 MHz
_LOWEST_BARE = 1e6  # a number with no unit that is below this may as well be in MHz or GHz
_LOWEST = 1e3  # Hz; no antenna is measured below this, whatever unit the file or its format claims
_MOST_SHOWN = 3


class Bare(float):
    """A frequency that its file gives with no unit. It counts as Hz only where that is plausible."""


def read_frequency(written: str, unit: str = "", decimal_mark: str | None = None) -> float | None:
    """In Hz, from a number that may have thousands separators, a decimal comma and a unit of its own."""
    match = re.fullmatch(_VALUE, written.strip().lstrip("+"), re.I)
    if not match:
        return None
    scale = FREQUENCY_UNITS[(match[2] or unit).lower()]
    number = re.sub(r"[ '’\u202f]", "", match[1].lower().replace("d", "e"))
    marks = re.findall("[.,]", number)
    if len(marks) > 1:  # all are separators, but for a last one that differs
        number = number.replace(marks[0], "")
    if number.count(",") + number.count(".") > 1:
        return None
    hertz = float(number.replace(",", ".")) * scale
    if len(marks) == 1 and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", number) and "," in (marks[0], decimal_mark):
        return _grouped_or_not(written.strip(), hertz, decimal_mark not in (None, marks[0]), decimal_mark == marks[0])
    return hertz if hertz < 1e100 else None


def _grouped_or_not(written: str, decimal: float, seems_grouped: bool, seems_decimal: bool) -> float:
    """`3,000` is 3 or 3000. The file's other numbers hint at one, and the usual frequencies may rule one out."""
    usual = [hertz for hertz in (decimal, 1000 * decimal) if _USUAL[0] <= hertz <= _USUAL[1]]
    if seems_decimal and decimal in usual:
        return decimal
    if len(usual) == 1 and not seems_decimal:
        return usual[0]
    chosen = 1000 * decimal if seems_grouped else decimal
    warn(
        f"the frequency {written} may have a thousands separator or a decimal mark; it is read as "
        f"{show_frequency(chosen)} (--frequency overrides)."
    )
    return chosen


def speaks_of_frequency(line: str) -> bool:
    return bool(_STATED.search(line[:1000]) or _alone(line))


def _alone(line: str) -> re.Match[str] | None:
    return re.fullmatch(rf"\W*({_NUMBER}\s*{_UNIT})\W*", line[:100], re.I)


def _statements(line: str, decimal_mark: str | None) -> Iterator[tuple[int, float | None]]:
    """Each frequency on a line, after a rank: 1 if it is plainly the field's, and 0 if it may be."""
    if alone := _alone(line):
        yield 0, read_frequency(alone[1], "", decimal_mark)
    for match in _STATED.finditer(line[:1000]):
        word, unit_before, number, unit_after = match.groups("")
        before = re.split(r"[^a-z-]+", re.sub(r"[ _)]+$", "", line[: match.start()].lower()))[-1].strip("-")
        # A bare number counts only on a line of its own, not inside a file name or a title.
        if (unit_before or unit_after or re.match(r"\W*freq", line, re.I)) and not _OTHERS.fullmatch(before):
            rank = int(len(word) > 1 and bool(_OURS.fullmatch(before)))
            hertz = read_frequency(number, unit_before or unit_after, decimal_mark)
            yield rank, Bare(hertz) if hertz and not (unit_before or unit_after) else hertz


def stated_frequency(lines: Sequence[str], decimal_mark: str | None = None) -> float | None:
    """The field's frequency in these lines, written like `Freq [GHz]: 12` or `Frequency = 3E+8 Hz`."""
    found = [(rank, hertz) for line in lines for rank, hertz in _statements(line, decimal_mark) if hertz]
    if not found:
        return None
    *others, last = (hertz for rank, hertz in found if rank == max(found)[0])
    if rivals := [hertz for hertz in others if abs(hertz / last - 1) > 1e-3]:
        warn(
            f"the header states both {show_frequency(rivals[-1])} and {show_frequency(last)}; the last is taken "
            "(--frequency overrides)."
        )
    return last


def for_each_set(listed: Sequence[float | None], count: int) -> list[float | None]:
    """A header's list of frequencies counts if it has one for each set, or one for all."""
    return list(listed) if len(listed) == count else [listed[0] if len(listed) == 1 else None] * count


def _lacks_unit(stated: float | None) -> bool:
    return stated is not None and 0 < stated < (_LOWEST_BARE if isinstance(stated, Bare) else _LOWEST)


def in_unit_of(stated: Sequence[float | None], given: float | None) -> list[float] | None:
    """The file's frequencies, if they lack their unit and `given` is one of them in some unit."""
    numbers = [number for number in stated if number]
    if not given or len(numbers) < len(stated) or not any(map(_lacks_unit, numbers)):
        return None
    for scale in FREQUENCY_UNITS.values():
        if any(_agree(number * scale, given) for number in numbers):
            return [number * scale for number in numbers]
    return None


def _agree(one: float, other: float) -> bool:
    return abs(other / one - 1) <= 1e-4


def _ask_for_unit(text: Text, stated: Sequence[float]) -> SwepweError:
    numbers = list(dict.fromkeys(stated))
    shown = ", ".join(f"{number:.10g}" for number in numbers[:_MOST_SHOWN]) + ", ..." * (len(numbers) > _MOST_SHOWN)
    example = f"--frequency {numbers[0]:.10g}{'GHz' if max(numbers) < 200 else 'MHz'}"
    if len(numbers) == 1:
        return text.error(f"its frequency, {shown}, is too low to be in Hz. Give it with its unit, as in {example}.")
    return text.error(
        f"its frequencies, {shown}, are too low to be in Hz. Give one of them with its unit, as in {example}, "
        "and the others get that unit."
    )


def settle_frequencies(text: Text, stated: Sequence[float | None], given: Frequencies) -> list[float]:
    """One frequency for each set: the user's if there are any, or else the file's."""
    if given is None:
        if None in stated:
            many = f" It holds {len(stated)} sets: give one for each, or one for all." * (len(stated) > 1)
            raise text.error(
                f"the file states no frequency. Give it with --frequency, for example --frequency 12GHz.{many}"
            )
        numbers = [value for value in stated if value is not None]
        if any(map(_lacks_unit, numbers)):
            raise _ask_for_unit(text, numbers)
        return list(map(float, numbers))
    values = list(given) if isinstance(given, Sequence) else [float(given)]
    if len(values) == 1 < len(set(stated)) and (scaled := in_unit_of(stated, values[0])):
        report(f"with the unit of --frequency, the sets run from {show_frequency(min(scaled))} upwards")
        return scaled
    if len(values) == 1 < len(stated) and len(set(stated)) == 1:
        report(f"all {len(stated)} sets get {show_frequency(values[0])}; --frequency F1,F2,... gives each its own")
        values *= len(stated)
    if len(values) != len(stated):
        raise text.error(f"it holds {len(stated)} sets, but --frequency gives {len(values)}. Give one for each.")
    for old, new in zip(stated, values, strict=True):
        if old and not _agree(old, new) and not in_unit_of([old], new):
            shown = f"the frequency {old:.10g}" if _lacks_unit(old) else show_frequency(old)
            warn(f"{text.name} states {shown}; --frequency replaces it by {show_frequency(new)}.")
    return values


def distinct_labels(frequencies: Sequence[float], word: str, names: Sequence[str] = ()) -> list[str]:
    """The file's names for its sets, or numbers where neither they nor the frequencies tell the sets apart."""
    names = names or [""] * len(frequencies)
    if len(set(zip(frequencies, names, strict=True))) == len(frequencies):
        return list(names)
    return [f"{name or word} {number}" for number, name in enumerate(names, start=1)]
