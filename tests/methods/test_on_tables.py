"""The methods as the API gives them: from a table and a choice of years."""

import json

import numpy as np
import pytest

import escgoal
from data.errors import InputError
from data.examples import examples
from data.goals import GoalPeriod
from data.prepare.brood import as_column
from escgoal import Goal, StockTable, YearSelection, methods
from escgoal.methods import MethodSettings
from escgoal.reports.methods import markov, mle, percentile, performance, risk, summary

COUNTS = [120, 340, 90, 800, 410, 150, 620, 275, 990, 60, 505, 230]


def table_of(kind="escapement", return_age=None, **columns):
    years = tuple(range(2000, 2000 + len(next(iter(columns.values())))))
    columns = {role: as_column(np.array(values, float)) for role, values in columns.items()}
    return StockTable(name="Creek", kind=kind, years=years, columns=columns, return_age=return_age)


def test_the_chosen_years_and_line_are_the_ones_used():
    goal = methods.percentile(table_of(escapement=COUNTS), YearSelection(line="odd", excluded=(2003,)))
    # Of 60, 150, 230, 275 and 340, the 5th percentile is 0.2 of the way from the first, the 65th 0.6 past the third.
    assert (goal.lower, goal.upper) == pytest.approx((78, 257))
    with pytest.raises(InputError, match="separate lines"):
        methods.risk(table_of(return_age=2, escapement=COUNTS))


def test_escapement_and_harvest_rate_follow_from_run_and_harvest():
    table = table_of("run", run=2 * np.array(COUNTS), harvest=COUNTS)
    goal = methods.percentile(table)
    assert goal.escapement.tolist() == COUNTS
    assert not goal.recommended
    assert "taken as 0.50" in goal.notes[0]
    assert methods.percentile(table, harvest_rate=0.2).recommended


@pytest.mark.parametrize(
    ("key", "goal_type", "refused"),
    [
        ("tahltan", "biological", set()),
        ("pws-chum", "sustainable", {"fit", "productivity", "markov", "mle"}),
        ("chilkat", "biological", {"markov", "mle"}),
        ("alsek", "biological", {"percentile", "risk", "markov", "mle"}),
    ],
)
def test_what_the_examples_support(key, goal_type, refused):
    table, spec, _ = escgoal.example(key)
    support = methods.supported_methods(table, spec.years)
    assert (support.goal_type, {name for name, why in support.refusals.items() if why}) == (goal_type, refused)


@pytest.mark.parametrize(
    ("counts", "message"), [([5, 9, 7], "got 3"), ([0] * 12, "above 0; got 0"), ([40] * 12, "Every escapement is 40")]
)
def test_too_few_years_zeros_and_a_constant_set_no_goal(counts, message):
    support = methods.supported_methods(table_of(escapement=counts))
    assert support.goal_type is None
    assert message in support.why
    assert methods.goal_ranges(table_of(escapement=counts)) == []


def test_poor_contrast_points_to_a_sustainable_goal():
    support = methods.supported_methods(table_of("brood", spawners=np.arange(100, 220, 10), recruits=COUNTS))
    assert support.goal_type == "sustainable"
    assert "contrast of 2.10" in support.why


def test_ranges_hold_each_method_under_its_settings_and_each_fit(example_results):
    table, spec, _ = escgoal.example("tahltan")
    fits = {"Mine": example_results("tahltan")}
    settings = MethodSettings.of_sections(
        {
            "percentile": {"percentiles": [0, 100]},
            "risk": {"threshold": 10},
            "markov": {"width": 10, "step": 20},
            "x": {},
        }
    )
    fit, _, refused, widest, bound = ranges = methods.goal_ranges(table, spec, settings=settings, fits=fits)
    assert (fit.lower, fit.upper) == pytest.approx(fits["Mine"].goal_range(90, 70), rel=0.005)
    assert (widest.lower, widest.upper) == (1471, 67_326)  # The extremes of the table, apart from its 0 in 1963.
    assert refused.goal is None
    assert "step must be at most" in refused.rests_on
    assert bound.goal == Goal(lower=10)
    assert "below every escapement" in bound.warnings[-1]
    rows = {
        trace["y"][0].split(":")[0] for trace in summary.ranges_chart(ranges, Goal(lower=1, upper=2)).figure()["data"]
    }
    assert len(rows) == 5
    assert {"Mine", "Current goal", "⚠ Risk analysis"} < rows
    later = methods.goal_ranges(table, spec.but(years=YearSelection(first=1990)), fits=fits)
    assert "other years" in later[0].warnings[0]


def test_a_drop_too_large_to_single_out_a_bound_says_so():
    table = escgoal.example("copper-escapement")[0]
    assert "does not single one out" in " ".join(methods.goal_ranges(table)[-1].warnings)
    assert risk.risk_table(methods.risk(table), 360_000, 0.9).rows[-1][2] == "a wide span"


def test_a_markov_range_from_0_is_no_goal():
    row = methods.goal_ranges(escgoal.example("chilkat-2010")[0])[1]
    assert (row.title, row.lower, row.goal) == ("Markov yield table", 0, None)
    assert "no lower bound" in row.warnings[0]


def test_a_split_joins_its_components_by_year():
    river, delta = table_of(escapement=[30, 60, 90, 120]), table_of(escapement=[5, 10, 15])
    shares = methods.split({"river": river, "delta": delta}, goal=Goal(lower=400), expansions={"delta": 2})
    assert [(c.lower, c.index_lower) for c in shares.components] == [(300, 300), (100, 50)]
    assert "2003" in shares.notes[0]


def test_a_state_space_fit_lends_its_escapements_and_says_so(example_results):
    results = example_results("chilkat")
    table, goals = results.record.table, [GoalPeriod(year=1976, lower=70_000, upper=150_000)]
    counted, estimated = (methods.performance(table, goals=goals, fit=fit) for fit in (None, results.record))
    assert (len(counted.rows), len(estimated.rows)) == (9, 41)
    assert "estimates, not counts" in performance.performance_chart(estimated).sentence
    kobe, status = methods.kobe(table, results=results), methods.status(table, results=results)
    ratios = results.record.posterior.flat("escapement")[:, -1] / results.draws["S_msy"].clip(1e-9)
    assert kobe.escapement_ratio[-1] == pytest.approx(np.median(ratios), rel=0.01)
    assert status.upper_benchmark == pytest.approx(0.8 * results.production.s_msy)
    for made in (performance.kobe_chart(kobe, results), performance.status_chart(status, results)):
        assert "mean recruitment" in made.sentence
        assert "estimates, not counts" in made.sentence


@pytest.mark.parametrize("key", [key for key in examples() if key not in ("alsek", "klukshu")])
def test_every_figure_and_table_of_an_example_can_be_made(key):
    table, spec, basis = escgoal.example(key)
    support, given = methods.supported_methods(table, spec.years), (table, spec.years)
    goal, risks = methods.percentile(*given), methods.risk(*given)
    charts = [percentile.escapement_chart(goal), percentile.distribution_chart(goal), risk.correlation_chart(risks)]
    charts += [risk.risk_chart(risks, goal.upper * 9, 0.5), risk.threshold_chart(risks, goal.lower)]
    tables = [percentile.percentile_table(goal), risk.risk_table(risks, goal.lower, 0.9), risk.assumptions_table(risks)]
    if support.supports("mle"):
        yields, models = methods.markov(*given), methods.mle(*given, basis=basis, stage="smolts")
        charts += [markov.yield_chart(yields), mle.curves_chart(models, "ar1"), mle.residual_chart(models, "ar1")]
        charts += [mle.profiles_chart(models, mle.profiles_of(models, "ricker"))]
        tables += [markov.yield_table(yields), mle.points_table(models), mle.estimates_table(models)]
        assert "S_msy" not in tables[-2].header
    for chart in charts:
        assert json.loads(json.dumps(chart.figure(), allow_nan=False))["data"]
        assert "nan" not in chart.sentence
    assert all(made.text_rows() for made in tables)
