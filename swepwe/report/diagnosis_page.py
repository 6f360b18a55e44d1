"""One HTML file about one antenna. Its script draws the field, the pattern and the modes from numbers in the page."""

import json
from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import Any

import numpy as np

from swepwe.base.units import Array, decibels, power_of
from swepwe.findings.diagnosis.records import FILE_KINDS, Check, Diagnosis, Examined
from swepwe.formats.text.decoding import FilePath
from swepwe.model.base import Document
from swepwe.model.field import Field
from swepwe.plots.options import PlotOptions
from swepwe.plots.tiles import AMPLITUDE, PHASE
from swepwe.report.page import MADE_BY, history_table, image_uri, write_page

_HEADINGS = {"pass": "Pass", "findings": "Findings", "not judged": "Not judged"}
_MOST_LISTED = 40
_MOST_DRAWN = 400  # sets
_LEVEL_STEP = 0.25  # dB

_VIEWER = """<h2>Field</h2>
<div class="controls">
<label>Set <select id="set"></select></label>
<label>Plane <select id="plane"></select></label>
<label>Component <select id="component"><option value="3">all<option value="0">Ex<option value="1">Ey\
<option value="2">Ez</select></label>
<label>Show <select id="show"><option value="amplitude">amplitude<option value="phase">phase\
<option value="error">error</select></label>
</div>
<div class="viewer"><canvas id="field" role="img" aria-label="The field before the antenna"></canvas>
<div><output id="readout">Point at the field to read it.</output><table id="facts"></table>
<p class="note">Grey hides what is under twice its error. Rings mark findings. Phases are in exp(+jωt).</p></div></div>
"""
_CHARTS = """<div class="charts"><div><h2>Pattern</h2><svg id="pattern" viewBox="0 0 480 280" role="img"></svg></div>
<div><h2>Mode spectrum</h2><svg id="modes" viewBox="0 0 480 280" role="img"></svg></div></div>
"""


def write_diagnosis(
    path: FilePath, title: str, diagnosis: Diagnosis, commands: Sequence[str], history: Sequence[dict[str, Any]]
) -> None:
    write_page(path, title, "diagnosis.js", _body(diagnosis, commands, history))


def _body(diagnosis: Diagnosis, commands: Sequence[str], history: Sequence[dict[str, Any]]) -> Iterator[str]:
    count = len(diagnosis.quality)
    kinds = ", ".join(dict.fromkeys(check.kind for check in diagnosis.quality))
    sound = (
        f'<a href="#quality">Mind the measurement: {escape(kinds)}.</a>' if count else "The measurement looks sound."
    )
    yield (
        f'<div class="verdict {diagnosis.verdict.replace(" ", "-")}">'
        f'<p><b id="verdict">{_HEADINGS[diagnosis.verdict]}.</b> '
        f"{escape(diagnosis.summary)}</p><ol>"
        + "".join(f"<li>{escape(_sentence(finding.text))}" for finding in diagnosis.findings[:_MOST_LISTED])
        + f"</ol><p>{sound}</p></div>{_VIEWER}"
    )
    # The set of the worst finding comes up first.
    sets = sorted(diagnosis.sets, key=lambda each: -max((finding.severity for finding in each.findings), default=0))
    first = sets[0]
    levels = decibels(power_of(first.fields[0].E, axis=0) / power_of(first.fields[0].E, axis=0).max())
    still = image_uri(AMPLITUDE.tile(levels))
    yield f'<noscript><img width="360" alt="The field, over 40 dB" src="{still}"></noscript>'
    yield from _maps(first)
    yield _CHARTS + '<h2 id="quality">Quality of the measurement</h2><table class="checks">'
    yield from _checks([*diagnosis.quality, *diagnosis.passed])
    yield f"</table><h2>History</h2><pre>{escape(chr(10).join(commands))}</pre>"
    yield from history_table(history)
    yield f"<p>{MADE_BY}</p>"
    drawn = sorted(sets[:_MOST_DRAWN], key=lambda each: each.number)
    numbers = sorted((finding.severity for finding in diagnosis.findings), reverse=True)
    data = {
        "sets": [_set(each, numbers) for each in drawn],
        "first": [each.number for each in drawn].index(first.number),
        "levelStep": _LEVEL_STEP,
        "palettes": {"amplitude": list(AMPLITUDE.palette), "phase": list(PHASE.palette)},
    }
    yield (
        '<script type="application/json" id="data">'
        + json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
        + "</script>"
    )


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + "." * (not text.endswith("."))


def _checks(checks: Iterable[Check]) -> Iterator[str]:
    for check in checks:
        text = check.text if check.kind in FILE_KINDS else _sentence(check.text)
        style, mark = ("", "✓") if check.sound else ("doubt", "!")
        yield f'<tr class="{style}"><th>{mark}&nbsp;{escape(check.kind)}<td>{escape(text)}'


def _maps(examined: Examined) -> Iterator[str]:
    """The figures that `excitations` and `surface` draw."""
    if faults := examined.faults:
        from swepwe.plots.excitations import render_excitations

        png = render_excitations([(examined.title, faults.positions, faults.drive_ratios.conj(), faults.status)], "png")
        yield f'<h2>Elements</h2><img class="map" alt="The drive of each element" src="{image_uri(png)}">'
    if examined.surface:
        from swepwe.plots.picture import render

        png = render(
            Document((examined.surface,)),
            PlotOptions(dpi=110, units="m" if np.ptp(examined.surface.x) > 3 else "mm"),
            "png",
        )
        yield f'<h2>Surface</h2><img class="map" alt="The height error" src="{image_uri(png)}">'


def _packed(values: Array) -> str:
    return b64encode(np.rint(values).astype(np.uint8).tobytes()).decode()


def _levels(powers: Array) -> Array:
    """Steps under 0 dB, as far as a byte reaches."""
    return np.clip(-decibels(powers) / _LEVEL_STEP, 0, 255)


def _plane(field: Field, name: str, top: float) -> dict[str, Any]:
    top = max(top, float(power_of(field.E, axis=0).max()))
    return {
        "name": name,
        "peak": float(f"{np.sqrt(top):.4g}"),
        "levels": _packed(_levels(abs(field.E) ** 2 / top)),
        "phases": _packed(np.rint(-np.angle(field.E) * 128 / np.pi) % 256),
        "error": None if field.error is None else _packed(_levels(field.error**2 / top)),
    }


def _set(examined: Examined, severities: list[float]) -> dict[str, Any]:
    field, front = examined.fields[0], examined.location.front
    planes = [_plane(each, f"{(each.z - front) / each.wavelength:.2g} λ in front", 1e-300) for each in examined.fields]
    if examined.difference:
        planes.append(_plane(examined.difference, "less the reference, at the front", planes[0]["peak"] ** 2))
    marks = [
        [
            *examined.frame.inverse.place(np.array([found.x, found.y, found.z]))[:2],
            found.size,
            severities.index(found.severity) + 1,
        ]
        for found in examined.findings[:_MOST_LISTED]
    ]
    modes = None
    if examined.n_power is not None:
        starts = np.arange(1, examined.n_power.size, -(-examined.n_power.size // 200))
        power = decibels(np.maximum.reduceat(examined.n_power, starts) / examined.n_power.sum())
        modes = {"n": starts.tolist(), "levels": np.maximum(power, -200).round(1).tolist()}
    return {
        "title": examined.title,
        "x": [field.x[0], field.x[-1], field.x.size],
        "y": [field.y[0], field.y[-1], field.y.size],
        "planes": planes,
        "marks": marks,
        "facts": examined.facts,
        "cuts": [
            {"phi": cut.phi, "widest": float(cut.theta[-1]), "levels": _packed(_levels(10 ** (cut.levels / 10)))}
            for cut in examined.cuts
        ],
        "modes": modes,
    }
