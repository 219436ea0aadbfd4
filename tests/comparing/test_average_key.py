"""The averaged S_msy in `escgoal compare --json`."""

from dataclasses import replace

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


@pytest.mark.parametrize("term", ["S_max", "beta", "beta_scaled"])
def test_no_prior_on_capacity_is_averaged_over_curves(term):
    results = escgoal.open_study(VERSION_2).results()
    spec = results.record.spec.but(curve="ricker", errors="ar1", priors={term: escgoal.Prior.parse("lognormal(1, 1)")})
    with pytest.raises(escgoal.InputError, match="prior on capacity"):
        escgoal.methods.averaged_s_msy(escgoal.Results(replace(results.record, spec=spec)), [])
