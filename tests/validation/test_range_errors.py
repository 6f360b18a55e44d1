import numpy as np
import pytest

import swepwe
from validation import nec, run_case
from validation.cases.range_errors import Outcome, rows
from validation.measures import error_db
from validation.own_antennas import own_solution


def test_the_sweep_says_what_it_skips(tmp_path, monkeypatch):
    monkeypatch.delenv("SWEPWE_REFERENCE_DATA", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    reference, own = run_case("range_errors", tmp_path)[1]
    assert "Skipped: SWEPWE_REFERENCE_DATA" in reference.remark and "Skipped: nec2c" in own.remark


def test_one_bad_case_misses_the_targets_and_is_named():
    good = Outcome("good, noise", *np.array([[-8, -15, -25], [-9, -20, -30], [-28, -35, -40], [-25, -33, -41]]), 0.1)
    goods = [good._replace(name=f"good, {kind}") for kind in ("noise", "drift", "channels", "mast")]
    bad = Outcome("bad, mast", *np.array([[-8, -15, -25], [-8, -13, -30], [-10, -20, -26], [-19, -20, -26]]), 0.3)
    assert all(row.met for row in rows("A", goods) if row.target)
    cases = [*goods, *goods, good._replace(name="bad, noise"), bad]
    missed = [(row.ours, row.remark.removeprefix("bad, mast")) for row in rows("A", cases) if row.met is False]
    quarter = ", at λ/4."
    assert missed == [(2, ", at λ/2."), (18, "."), (2, quarter), (4, ", at λ."), (9, quarter), (9, quarter), (0.3, ".")]


@pytest.mark.skipif(not nec.available(), reason="needs nec2c")
def test_necs_far_field_carries_the_input_power_and_gives_its_near_field():
    antenna, power = own_solution("yagi")
    modes, truth = swepwe.expand(antenna.pattern), antenna.planes[-1]
    assert modes.power == pytest.approx(power, rel=0.01)
    assert antenna.front == pytest.approx(antenna.wires[:, 2].max(), abs=1e-3)
    field = swepwe.aperture(swepwe.spectrum(swepwe.truncate(modes)), truth.z, **antenna.grid)
    assert error_db(field.E, truth.E) < -60 and error_db(field.H, truth.H) < -60
