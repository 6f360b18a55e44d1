import pytest
from click.testing import CliRunner

from validation import __main__ as runner
from validation import case_names, run_case
from validation.table import END, SKIPPED, START, Row, Target, spliced

# Slow, and so left to `make reproduce`.
WIDE_SWEEPS = {
    "any_positions",
    "printed_antennas",
    "measured_planes",
    "cables",
    "range_errors",
    "coupled_arrays",
    "diagnoses",
    "array_faults",
    "real_reflectors",
    "thesis_reflector",
    "reflector_sweep",
    "solid_currents",
}


@pytest.mark.parametrize("name", [name for name in case_names() if name not in WIDE_SWEEPS])
def test_the_case_meets_its_targets(name, tmp_path):
    _, rows = run_case(name, tmp_path, pictures=False)
    if rows and all(row.remark.startswith(SKIPPED) for row in rows):
        pytest.skip(rows[0].remark.removeprefix(SKIPPED))
    assert any(row.target for row in rows)
    assert [row for row in rows if row.met is False] == []


@pytest.mark.parametrize(("ours", "status"), [(-41, 0), (-39, 1), (float("nan"), 1)])
def test_a_missed_target_fails_the_run(ours, status, tmp_path, monkeypatch):
    rows = [Row("Error, dB", ours, target=Target(high=-40)), Row("N", 3)]
    monkeypatch.setattr(runner, "run_case", lambda *_: ("A case", rows))
    result = CliRunner().invoke(runner.main, ["windows", "-o", str(tmp_path)], catch_exceptions=False)
    assert result.exit_code == status
    assert ("**NO**" in (tmp_path / "table.md").read_text(encoding="utf-8")) == bool(status)


def test_only_the_table_of_the_page_is_rewritten():
    assert spliced(f"above\n{START}\nold\n{END}\nbelow", "new\n") == f"above\n{START}\n\nnew\n\n{END}\nbelow"
    with pytest.raises(ValueError, match="needs the markers"):
        spliced("no markers", "new\n")
