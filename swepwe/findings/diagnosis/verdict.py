"""From the examined sets of a file to one verdict."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from swepwe.base.messages import Doubt
from swepwe.findings.diagnosis.records import Check, Diagnosis, Examined, Finding, Verdict


def conclude(
    sets: Sequence[Examined], left_out: Sequence[str], of_file: Sequence[Doubt], of_reference: Sequence[Doubt]
) -> Diagnosis:
    """A unit passes only if every set could be judged. The doubts are those of loading."""
    several = len(sets) > 1
    findings: list[Finding] = [
        replace(finding, text=f"{each.title}: {finding.text}") if several else finding
        for each in sets
        for finding in each.findings
    ]
    findings.sort(key=lambda finding: -finding.severity)
    checks = _merged(sets) if several else sets[0].checks
    checks = [
        *_of_files(of_file, "file", checks),
        *(Check("left out", text) for text in left_out),
        *checks,
        *_of_files([doubt for doubt in of_reference if not doubt.grave], "reference file", ()),
    ]
    complaints = tuple(check for check in checks if not check.sound)
    unjudged = sum(not each.judged_by for each in sets) + len(left_out)
    verdict: Verdict = "findings" if findings else "not judged" if unjudged else "pass"
    if findings:
        summary = f"There are {len(findings)}, worst first." if len(findings) > 1 else "There is one."
    elif verdict == "pass":
        summary = (
            f"It agrees with {' and '.join(sets[0].judged_by)}"
            + f" at {sets[0].title}, and the other sets do too" * several
            + "."
        )
    elif any(each.is_withheld for each in sets) or any(
        check.kind in ("reference", "elements", "surface", "left out") for check in complaints
    ):
        summary = "The data do not allow a verdict: see what is said of the measurement."
    else:
        summary = "There is nothing to judge it by. Give --reference, --elements or --focal-length."
    return Diagnosis(
        verdict, summary, tuple(findings), complaints, tuple(check for check in checks if check.sound), tuple(sets)
    )


def _merged(sets: Sequence[Examined]) -> list[Check]:
    """Each complaint once, with the sets that share it; and once, each kind of check that none complains of."""
    faulted = {check.kind for each in sets for check in each.checks if not check.sound}
    having: dict[object, list[tuple[Examined, Check]]] = defaultdict(list)
    for each in sets:
        for check in each.checks:
            if not (check.sound and check.kind in faulted):
                having[check.kind if check.sound else check.gist].append((each, check))
    merged = []
    for pairs in having.values():
        (each, check), count = pairs[-1], len({id(pair[0]) for pair in pairs})
        where = each.title + f" (and {count - 1} more of the {len(sets)} sets)" * (count > 1)
        merged.append(replace(check, text=f"{where}: {check.text}"))
    return merged


def _of_files(heard: Sequence[Doubt], kind: str, checks: Sequence[Check]) -> list[Check]:
    """The warnings of loading, but for those whose topic a complaint has. Of one that each set repeats, the first."""
    faulted = {check.kind for check in checks if not check.sound}
    alike: dict[object, list[Check]] = defaultdict(list)
    for doubt in dict.fromkeys(heard):
        if doubt.topic not in faulted:
            check = Check(kind, str(doubt), sound=doubt.topic == "distance")
            alike[check.gist].append(check)
    return [
        replace(first, text=first.text + f" There are {len(rest)} more like this." * bool(rest))
        for first, *rest in alike.values()
    ]
