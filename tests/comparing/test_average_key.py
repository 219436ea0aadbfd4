"""The averaged S_msy in `escgoal compare --json`."""

import pytest

import escgoal
from models.posterior.goals import Estimate
from tests.studies.commands import run_json
from tests.studies.test_saved_checks import VERSION_2


@pytest.mark.parametrize(("multiple", "bounded"), [(1.9, True), (2.1, False)])
def test_it_says_whether_the_data_bound_it(monkeypatch, multiple, bounded):
    high = multiple * escgoal.open_study(VERSION_2).results().largest_spawners
    monkeypatch.setattr("escgoal.cli.comparing.averaged_s_msy", lambda *_: Estimate(2.0, 1.0, high))
    expected = {"median": 2.0, "low": 1.0, "high": high, "is_bounded": bounded}
    assert run_json("compare", VERSION_2)["averaged_S_msy"] == expected
