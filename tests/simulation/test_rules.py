"""Lines from run to harvest rate, the screen in the simulation, and rules side by side."""

import json
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from typer.testing import CliRunner

import escgoal
from data.files.source import Source
from data.goals import GoalPeriod
from data.harvest_lines import parse_harvest_line
from escgoal import Goal, HarvestRule, InputError, Scenario
from escgoal.checks.harvest_rules import compare_rules, population_at, read_rules
from escgoal.cli import app
from escgoal.reports.documents.report import outline_of
from escgoal.reports.topics.harvest_rules import level_table
from models.classical.concern import concern_screen
from models.series.concern_rule import ConcernRule
from models.simulation.concern_chance import concern_chance
from models.simulation.productivity import productivity_levels
from tests.reports.studies import subject, ticking

GOALS = [Goal(lower=18_000, upper=30_000), Goal(lower=11_000, upper=25_000)]
LINE = HarvestRule(line=((20_000, 0), (60_000, 0.5)), name="Ramp")
SCENARIO = Scenario(maturity={4: 0.2, 5: 0.8}, years=20, replicates=500)
FILE = "HCR,run_size,ER,esc_goal\nA,0,0,0\nA,0.06,0.5,0.03\nB,0.02,0,0.02\nB,0.1,0.7,0.03\n"


@pytest.fixture
def results(example_results):
    return example_results("tahltan")


def test_a_line_is_straight_between_its_points_and_level_beyond_them():
    runs, zeros = np.array([5e3, 2e4, 3e4, 6e4, 2e5]), np.zeros(5)
    harvest, closed = LINE.but(forecast_cv=0, implementation_cv=0).fish(runs, zeros, zeros, zeros)
    assert harvest == pytest.approx([0, 0, 3_750, 30_000, 100_000])
    assert closed.tolist() == [True, True, False, False, False]


def test_the_rate_follows_the_forecast_and_not_the_run():
    z = (np.log(2) + np.log(1.25) / 2) / np.sqrt(np.log(1.25))  # A CV of 0.5 then doubles the forecast.
    harvest, _ = LINE.but(forecast_cv=0.5, implementation_cv=0).fish(np.array([2e4]), 0, np.array([z]), np.zeros(1))
    assert harvest == pytest.approx([5_000])


@pytest.mark.parametrize("line", [((1, 0.1),), ((1, 0), (1, 0.5)), ((1, 0), (2, 1)), ((-1, 0), (2, 0.5))])
def test_what_is_no_line_is_refused(line):
    with pytest.raises(InputError, match="line"):
        HarvestRule.of(line=line)


def test_lines_are_read_from_files_and_text():
    first, second = read_rules(Source.from_text("rules.csv", FILE), "millions")
    assert (first.name, first.line, second.line) == ("A", ((0, 0), (60_000, 0.5)), ((20_000, 0), (100_000, 0.7)))
    for text in ("Run;Harvest rate (%)\n60000;50\n20000;0\n", 'run,rate\n"20,000",0%\n"60,000",50%\n'):
        assert read_rules(Source.from_text("Ramp.csv", text)) == (LINE,)
    assert parse_harvest_line("20=0, 60=50", 1e3) == parse_harvest_line("20000=0,6e4=0.5") == LINE.line
    with pytest.raises(InputError, match="no separators"):
        parse_harvest_line("20,000=0,60,000=50")
    with pytest.raises(InputError, match="no column for the harvest rate"):
        read_rules(Source.from_text("rules.csv", "run,catch\n1,2\n3,4\n"))


def test_a_level_line_is_a_fixed_rate_and_one_in_other_units_is_refused(results):
    level, fixed = (
        escgoal.simulate(results, GOALS, SCENARIO.but(rule=rule))
        for rule in (HarvestRule(line=((0, 0.4), (1e5, 0.4))), HarvestRule(harvest_rate=0.4))
    )
    assert level.outcomes == fixed.outcomes
    with pytest.raises(InputError, match="other units"):
        escgoal.simulate(results, GOALS, SCENARIO.but(rule=read_rules(Source.from_text("rules.csv", FILE))[0]))


@pytest.mark.parametrize("past_bound", [None, 1_000, 1_000_000])
def test_the_chance_of_concern_is_that_of_screening_the_record_and_then_each_replicate(results, past_bound):
    rule, table = ConcernRule(misses=3), results.record.table
    history = [GoalPeriod(year=1, lower=past_bound)] if past_bound else []
    made = escgoal.simulate(results, GOALS, SCENARIO.but(concern=rule), history=history)
    simulation = made.simulation
    goals = [GoalPeriod(year=1, lower=past_bound or 18_000), GoalPeriod(year=simulation.years[0], lower=18_000)]
    years = np.r_[table.year_array, simulation.years]
    screens = (concern_screen(years, np.r_[table.spawners, own], goals, None, rule) for own in simulation.escapement[0])
    listed = np.array([[row.state == "listed" for row in own.escapement[len(table.years) :]] for own in screens])
    chance = made.concerns[0]
    assert (chance.chance_of_concern, chance.years_of_concern) == pytest.approx(
        (listed.any(axis=1).mean(), listed.mean())
    )
    assert (chance.chance_of_concern == 1) == (past_bound != 1_000)  # The latest years were under 18,000 too.
    assert 0 < chance.chance_of_run_concern < chance.chance_of_concern


def test_with_no_record_the_run_is_screened_from_the_first_projected_year(results):
    simulation, rule = escgoal.simulate(results, GOALS, SCENARIO).simulation, ConcernRule(misses=3)
    pairs, goal = zip(simulation.escapement[0], simulation.run[0], strict=True), [GoalPeriod(year=1, lower=18_000)]
    screens = [concern_screen(simulation.years, own, goal, run, rule) for own, run in pairs]
    listed = np.array([[[row.state == "listed" for row in rows] for rows in (s.escapement, s.run)] for s in screens])
    expected = [share for k in (0, 1) for share in (listed[:, k].any(axis=1).mean(), listed[:, k].mean())]
    assert list(vars(concern_chance(simulation, 0, 18_000, rule)).values()) == pytest.approx(expected)
    assert 0 < expected[2] < expected[0] < 1
    short = replace(simulation, years=simulation.years[:3])
    assert concern_chance(short, 0, 18_000, ConcernRule()).chance_of_concern is None


def test_each_level_is_the_mean_of_its_broods(results):
    posterior, broods = results.record.posterior, results.record.posterior.broods
    seen = np.log(broods.recruits / broods.spawners) + posterior.flat("beta")[:, None] * broods.spawners
    for covariate, x in zip(results.record.spec.covariates, broods.covariates.centred.T, strict=True):
        seen -= posterior.flat(covariate.parameter)[:, None] * x
    recent, long_term, depressed = productivity_levels(posterior, results.record.spec, 5)
    poorest = min((seen[:, k : k + 5].mean(axis=1) for k in range(seen.shape[1] - 4)), key=np.mean)
    assert recent.ln_alpha == pytest.approx(seen[:, -5:].mean(axis=1))
    assert depressed.ln_alpha == pytest.approx(poorest)
    assert np.array_equal(long_term.ln_alpha, posterior.flat("ln_alpha"))
    held = population_at(results, SCENARIO, depressed)
    assert held.ln_alpha + held.last_residual == pytest.approx(seen[:, -1])


def test_under_a_random_walk_the_levels_are_means_of_the_walk():
    walk = np.array([[3.0, 1, 0, 2, 4], [3, 1, 2, 2, 2]])
    posterior = SimpleNamespace(walk_years=np.arange(2000, 2005), flat={"ln_alpha_by_year": walk}.get)
    levels = productivity_levels(posterior, None, 2)
    assert [own.ln_alpha.tolist() for own in levels] == [[3, 2], [2, 2], [0.5, 1.5]]
    assert [own.years for own in levels] == [(2003, 2004), (2000, 2004), (2001, 2002)]
    assert productivity_levels(posterior, None, 2, 0.5)[2].ln_alpha == pytest.approx(2 - np.log(2))


def test_a_walk_s_recent_level_is_its_usual_simulation():
    saved = escgoal.open_study(Path(__file__).parents[1] / "studies" / "version-3.escgoal")
    walk = escgoal.Results(saved.fit().record)
    recent = compare_rules(walk, GOALS, SCENARIO).levels[0]
    usual = escgoal.simulate(walk, GOALS, SCENARIO)
    assert recent.outcomes[0].harvest_median == pytest.approx(usual.outcomes[0].harvest_median)


def test_rules_meet_the_same_replicates_and_one_lower_bound(results):
    compared = compare_rules(results, GOALS, SCENARIO.but(rules=(LINE.but(forecast_cv=1), SCENARIO.rule)))
    assert [(own.rule, own.goal) for own in compared.strategies] == [
        *((HarvestRule(), goal) for goal in GOALS),
        (LINE, None),
    ]
    _, long_term, depressed = compared.levels
    by_goal, by_line = (escgoal.simulate(results, GOALS, SCENARIO.but(rule=rule)) for rule in (HarvestRule(), LINE))
    alone = [*by_goal.outcomes, by_line.outcomes[0]]
    assert [own.harvest_median for own in long_term.outcomes] == [own.harvest_median for own in alone]
    assert long_term.outcomes[1].years_below == np.mean(by_goal.simulation.escapement[1] < 18_000)
    for poor, usual in zip(depressed.outcomes, long_term.outcomes, strict=True):
        assert poor.harvest_median < usual.harvest_median


def test_the_command_and_the_report_give_the_same_comparison(results, tmp_path):
    (file := tmp_path / "rules.csv").write_text(FILE)
    first, second = read_rules(file, "millions")
    scenario = SCENARIO.but(rule=second, rules=(first, second, HarvestRule(harvest_rate=0.4)), compares=True)
    study = escgoal.Study.of_fit(results.record, basis=results.basis, candidate=GOALS[0])
    escgoal.save_study(
        study.choosing(sections={"simulation": SCENARIO.model_dump(mode="json")}), tmp_path / "s.escgoal"
    )
    flags = [
        "simulate",
        tmp_path / "s.escgoal",
        "--goal",
        18_000,
        30_000,
        "--harvest-line",
        file,
        "--run-unit",
        "millions",
    ]

    def run(*more):
        return CliRunner().invoke(app, [*map(str, [*flags, *more])], catch_exceptions=False).stdout

    compared = compare_rules(results, GOALS[:1], scenario)
    more = ("--rule-name", "b", "--against", file, "--against", 0.4)
    assert json.loads(run(*more, "--json"))["comparison"] == compared.to_dict()
    assert "Under depressed productivity" in run(*more)
    with pytest.raises(InputError, match="--rule-name"):
        run()
    saved = study.choosing(sections={"simulation": scenario.model_dump(mode="json")})
    tables = {table.title: table for table in outline_of(subject(ticking(saved, "simulation"))).tables}
    assert tables["Under recent productivity"].rows == level_table(compared, compared.levels[0]).rows
