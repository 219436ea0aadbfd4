"""The reports' results on default priors.

Unmarked values are published: Stikine 2024 (tables 4 and 5) and Copper 2014. The tolerances allow for the reports'
other priors and, in the Stikine report, for its trimmed draws.

Values in `JAGS` are from fits of the same tables by the models of benchmarks/jags, which share no code with this
package. They use every draw. `python -m benchmarks.jags_references` makes them.
"""

import json

import pytest

import escgoal
from benchmarks.jags_references import STORE
from escgoal import ModelSpec, Results

JAGS = json.loads(STORE.read_text(encoding="utf-8"))


def fitted(key, basis="median", **spec):
    results = Results(escgoal.fit(escgoal.example(key)[0], ModelSpec(**spec)), basis)
    assert results.record.diagnostics.converged
    return results, {name: summary["median"] for name, summary in results.summary.items()}


def test_tahltan_with_a_free_start():
    results, median = fitted("tahltan", ar1_start="free")
    assert median["S_msy"] == pytest.approx(18_053, rel=0.07)
    assert median["ln_alpha"] == pytest.approx(1.88, abs=0.12)
    assert median["beta"] == pytest.approx(3.72e-5, rel=0.1)
    assert median["phi"] == pytest.approx(0.43, abs=0.1)
    assert median["sigma"] == pytest.approx(0.87, abs=0.05)
    assert median["S_gen"] == pytest.approx(3_355, rel=0.2)
    assert results.goal_range(90, 70) == pytest.approx(JAGS["tahltan, ar1_free"]["median"]["range"], rel=0.06)
    assert results.goal_range(90, 90) is None
    assert results.to_dict()["data"]["n_years"] == 32


def test_tahltan_with_a_stationary_start():
    (_, median), jags = fitted("tahltan"), JAGS["tahltan, ar1"]  # The report has no such model.
    assert median["S_msy"] == pytest.approx(jags["median"]["S_msy"], rel=0.06)
    assert median["ln_alpha"] == pytest.approx(jags["ln_alpha"], abs=0.12)
    assert median["phi"] == pytest.approx(jags["phi"], abs=0.06)


def test_stikine_mainstem_on_both_bases():
    results, median = fitted("stikine-mainstem", ar1_start="free")
    assert median["S_msy"] == pytest.approx(21_048, rel=0.05)
    assert median["ln_alpha"] == pytest.approx(1.51, abs=0.08)
    assert median["sigma"] == pytest.approx(0.51, abs=0.03)
    jags = JAGS["stikine-mainstem, ar1_free"]
    assert results.goal_range(90, 70) == pytest.approx(jags["median"]["range"], rel=0.06)
    mean = Results(results.record, "mean")
    assert mean.summary["S_msy"]["median"] == pytest.approx(23_015, rel=0.05)
    assert mean.goal_range(90, 70) == pytest.approx(jags["mean"]["range"], rel=0.06)
    assert mean.summary["ln_alpha"] == results.summary["ln_alpha"]


def test_copper():
    _, median = fitted("copper", errors="independent")
    assert median["S_msy"] == pytest.approx(713_200, rel=0.06)
    assert median["ln_alpha"] == pytest.approx(1.54, abs=0.04)
    assert median["sigma"] == pytest.approx(0.377, abs=0.015)


def test_eshamy_steps_over_its_gaps():
    results, _ = fitted("eshamy")
    known = results.record.posterior.known
    assert len(known["brood_year"]) == 34
    assert list(known["step"]) == [year - 1970 for year in known["brood_year"]]


@pytest.mark.parametrize(
    ("key", "s_msy", "within"),
    [("tahltan", 18_053, 0.07), ("stikine-mainstem", 21_048, 0.05), ("copper", 713_200, 0.06)],
)
def test_an_example_reproduces_its_report_with_the_reports_priors(example_results, key, s_msy, within):
    results = example_results(key)
    # Copper's spawners sum to a third of its recruits, and its interval of S_msy reaches past its largest escapement.
    of_copper = ["heavily fished, so the goal may be too low", "S_msy may be above the data"]
    assert list(results.briefs.values()) == (of_copper if key == "copper" else [])
    assert results.summary["S_msy"]["median"] == pytest.approx(s_msy, rel=within)
