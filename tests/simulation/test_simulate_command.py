"""`escgoal simulate` gives the API's numbers, from a study or from data."""

import json

import numpy as np
import pytest
from typer.testing import CliRunner

import escgoal
from data.errors import InputError
from data.examples import examples
from escgoal.checks.simulation import SECTION, Scenario, goals_to_project, simulate
from escgoal.cli import app
from escgoal.reports.topics.simulation import fan_chart, outcome_sentence, simulation_table
from models.simulation.harvest_rule import HarvestRule

TABLE = examples()["tahltan"].path
GOALS = [escgoal.Goal(lower=18_000, upper=30_000), escgoal.Goal(lower=11_000)]
FLAGS = ("--goal", 18000, 30000, "--goal", 11000, "inf")
SAVED = Scenario(maturity={4: 0.2, 5: 0.8}, rule=HarvestRule(harvest_rate=0.5, harvest_cap=9e4), seed=7)


def run(*arguments):
    return CliRunner().invoke(app, ["simulate", *map(str, arguments)], catch_exceptions=False).stdout


@pytest.fixture(scope="module")
def results():
    return escgoal.Results(escgoal.fit(escgoal.read(TABLE)))


@pytest.fixture
def study(results, tmp_path):
    choices = {"candidate": GOALS[0], "pinned": [GOALS[1].but(name="Option A")]}
    made = escgoal.Study.of_fit(results.record, sections={SECTION: SAVED.model_dump(mode="json")}, **choices)
    escgoal.save_study(made, tmp_path / "elk.escgoal")
    return tmp_path / "elk.escgoal"


def test_from_data(results):
    printed = json.loads(run(TABLE, *FLAGS, "--maturity", "4=20,5=80", "--harvest-floor", 500, "--json"))
    scenario = Scenario(maturity=SAVED.maturity, rule=HarvestRule(harvest_floor=500))
    assert printed == simulate(results, GOALS, scenario).to_dict()
    assert printed["years"] == list(range(2021, 2071))
    assert [goal["target"] for goal in printed["goals"]] == [24_000, 11_000]


def test_a_study_gives_its_goals_and_settings_and_flags_override_them(results, study):
    printed = json.loads(run(study, "--json"))
    assert [goal["name"] for goal in printed["goals"]] == ["Candidate", "Option A"]
    assert printed["goals"][0]["mean_harvest"] == simulate(results, GOALS, SAVED).simulation.outcomes[0].mean_harvest
    changed = json.loads(run(study, "--target", "upper", "--seed", 1, "--forecast-cv", 0, "--json"))["scenario"]
    assert Scenario(**changed) == SAVED.but(seed=1, rule=HarvestRule(target="upper", harvest_cap=9e4, forecast_cv=0))
    assert "The fishery aims at 50% of every run; it takes at most 90,000 fish." in run(study)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--curve", "beverton-holt", "--years", "1990-2000"), "--years, --curve cannot apply"),
        (("--goal", 5000), "takes two numbers"),
        (("--goal", 5000, 4000), "upper bound must be above"),
        (("--target", "lower", "--harvest-rate", 0.3), "not both"),
        (("--harvest-rate", 40), "less than 1; got 40"),
        (("--replicates", 10), "500; got 10"),
        (("--productivity-years", "2000-2010"), "random-walk"),
        (("--maturity", "40=100"), "from 1 to 12; got 40"),
    ],
)
def test_refusals(study, flags, message):
    with pytest.raises(InputError, match=message):
        run(study, *flags)


def test_data_need_a_goal_and_ages():
    with pytest.raises(InputError, match="no goal"):
        run(TABLE)
    with pytest.raises(InputError, match="--maturity"):
        run(TABLE, *FLAGS)


def test_a_fit_s_alerts_travel_with_the_table_and_the_fans():
    short = escgoal.ModelSpec(sampler=escgoal.Sampler(chains=2, warmup=100, draws=100))
    fit = escgoal.fit(escgoal.read(TABLE), short.but(priors={"ln_alpha": escgoal.Prior.parse("uniform(0,1)")}))
    results = escgoal.Results(fit)
    made = simulate(results, GOALS, SAVED)
    assert results.alerts
    for output in (simulation_table(made), fan_chart(made, 1)):
        assert set(results.alerts) <= set(output.alerts)


def test_the_sentence_quotes_the_median_replicate_against_the_current_goal(results):
    goals = goals_to_project(GOALS[1], GOALS[0].but(name="Current goal"), ())
    made = simulate(results, goals, Scenario(maturity=SAVED.maturity))
    candidate, current = made.simulation.harvest.mean(axis=2)
    change = np.median([a / b if b else np.inf if a else 1 for a, b in zip(candidate, current, strict=True)]) - 1
    sentence = outcome_sentence(made, 0)
    assert f"averages about {float(f'{np.median(candidate):.3g}'):,.0f} fish" in sentence
    assert f"{-change:.0%} less than with the current goal of 18,000–30,000" in sentence
    assert "than with" not in outcome_sentence(made, 1)
    printed = made.to_dict()
    assert (printed["baseline"], printed["goals"][0]["harvest_change"]) == (1, pytest.approx(change))
