"""What a diagnosis holds."""

import re
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from swepwe.base.pose import Pose
from swepwe.base.units import Array
from swepwe.findings.arrays.faults import Faults
from swepwe.inversion.antenna import Location
from swepwe.model.field import Field
from swepwe.model.surface import Surface

Verdict = Literal["pass", "findings", "not judged"]
FILE_KINDS = "file", "reference file"  # of the checks that are a reader's warnings, and may start with a file's name


@dataclass(frozen=True)
class Finding:
    """Something wrong with the antenna. Lengths are metres in the input's frame, and `size` is a width.

    `severity` is how far the field there is off, as a share of what it should be.
    """

    kind: str
    text: str
    x: float
    y: float
    z: float
    size: float
    severity: float
    frequency: float


@dataclass(frozen=True)
class Check:
    """Of the measurement: a figure in words and, unless it is `sound`, a remedy."""

    kind: str
    text: str
    sound: bool = False

    @property
    def gist(self) -> tuple[str, str]:
        """What the same check of another set has too."""
        return self.kind, re.sub(r"[-+]?\d[\d.]*( [kMGT]?Hz| [cmµ]?m)?", "", self.text)


class Cut(NamedTuple):
    phi: float  # degrees
    theta: Array
    levels: Array  # [(co, cross), θ] in dB against the peak


@dataclass
class Examined:
    """One set. The fields, the cuts and the location are in the frame whose pose is `frame`, which may be turned."""

    title: str
    frame: Pose
    location: Location
    fields: list[Field]
    cuts: list[Cut]
    n_power: Array | None
    checks: list[Check]
    facts: dict[str, str]
    findings: list[Finding] = field(default_factory=list)
    judged_by: list[str] = field(default_factory=list)
    difference: Field | None = None
    faults: Faults | None = None
    surface: Surface | None = None
    is_withheld: bool = False  # it was not judged, since a flaw of the data would have passed for a fault
    number: int = 0  # of the set in its file


@dataclass(frozen=True)
class Diagnosis:
    """`findings` are worst first. `quality` holds the complaints about the measurement, and `passed` the rest."""

    verdict: Verdict
    summary: str
    findings: tuple[Finding, ...]
    quality: tuple[Check, ...]
    passed: tuple[Check, ...]
    sets: tuple[Examined, ...]

    def as_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "summary": self.summary,
            "findings": [vars(finding) for finding in self.findings],
            "quality": [{"kind": check.kind, "text": check.text} for check in self.quality],
            "passed": [{"kind": check.kind, "text": check.text} for check in self.passed],
        }
