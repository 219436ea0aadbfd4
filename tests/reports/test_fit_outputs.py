"""Figures and tables: valid for Plotly, strict JSON, true to the fit, and safe for users' text."""

import csv
import io
import json

import plotly.graph_objects as go
import pytest

import escgoal
from data.files.source import Source
from data.prepare.brood import brood_table
from data.reader import read_stock
from escgoal import Goal, ModelSpec, Results, YearSelection
from escgoal.reports.chart import Axis, Chart
from escgoal.reports.table import Column, Table
from escgoal.reports.topics import curve, data, parameters
from escgoal.reports.topics import goals as goal_charts
from escgoal.reports.topics.data import stock_table
from escgoal.reports.topics.goals import (
    candidate_table,
    goal_range_table,
    goal_sentence,
    range_grid,
    thumb_table,
    trade_off,
)
from escgoal.reports.topics.parameters import parameter_table
from models.numbers import number, percent
from models.spec.presets import PRESETS
from models.structures.brood import select_broods
from tests.stocks import ricker_stock

FIT_CHARTS = (
    curve.spawner_recruit_chart,
    curve.yield_chart,
    curve.residual_chart,
    curve.observed_fitted_chart,
    parameters.posterior_chart,
    parameters.trace_chart,
    parameters.prior_posterior_chart,
    goal_charts.profiles_chart,
    lambda results: goal_charts.board_profile_chart(results, 90, []),
    lambda results: goal_charts.target_chart(results, 10_000, 40_000),
    lambda results: parameters.prior_curves_chart(
        select_broods(results.record.table, results.record.spec), results.record.spec
    ),
)


def assert_drawable(chart):
    figure = chart.figure()
    assert len(go.Figure(json.loads(json.dumps(figure, allow_nan=False))).data) > 0
    assert chart.title
    assert chart.sentence.endswith(".")
    assert "nan" not in chart.sentence.split()


@pytest.mark.parametrize(
    ("stock", "spec"),
    [
        ({}, {}),
        ({}, {"curve": "beverton-holt", "errors": "independent"}),
        ({"years": 5}, {"errors": "random-walk"}),
        ({"ln_alpha": -1.5, "beta": 0}, {}),
        ({"beta": 0}, {"priors": PRESETS["stikine-2024"].priors}),
    ],
    ids=["usual", "beverton-holt", "five years", "no yield", "unbounded"],
)
def test_every_output_of_an_easy_or_awkward_fit(stock, spec):
    results = Results(escgoal.fit(ricker_stock(**stock), ModelSpec(**spec)), "mean")
    for make in FIT_CHARTS:
        assert_drawable(make(results))
    goals = [Goal(lower=9_000, upper=20_000), Goal(lower=9_000)]
    for table in (
        parameter_table(results),
        goal_range_table(results, "recruitment"),
        thumb_table(results),
        candidate_table(results, goals, 85, 1e4, 0),
    ):
        assert "mean recruitment" in table.note
        assert "nan" not in [cell for row in table.text_rows() for cell in row]
    assert json.loads(json.dumps(results.to_dict(goals[1]), allow_nan=False))["goal"]["90"]["yield_mean"] is None


def test_the_data_figures_and_each_presets_priors():
    run, broods = escgoal.example("chilkat")[0], escgoal.example("tahltan-by-age")[0]
    for chart in (
        *(make(run) for make in (data.abundance_chart, data.harvest_rate_chart, data.age_chart)),
        data.age_chart(broods),
        data.age_chart(escgoal.example("alsek")[0]),
        data.productivity_chart(brood_table(broods), YearSelection(first=1990)),
        *(parameters.prior_chart(*pair) for preset in PRESETS.values() for pair in preset.priors.items()),
    ):
        assert_drawable(chart)
    # 85,551 of 238,584 in 2009, and so on; the highest is 81,502 of 151,972.
    assert "at most 54%, in 2014" in data.harvest_rate_chart(run).sentence


def test_a_downloaded_brood_table_reads_back_as_it_was():
    broods = brood_table(escgoal.example("tahltan-by-age")[0], escgoal.AgeOptions(incomplete="prorate"))
    again = read_stock([Source("broods.csv", stock_table(broods, "Some broods are prorated.").to_csv())])
    assert (again.years, again.columns["spawners"]) == (broods.years, broods.columns["spawners"])
    assert again.values("recruits") == pytest.approx(broods.values("recruits"), nan_ok=True)


def test_sentences_carry_the_profiles_numbers(example_results):
    results, current, proposed = (
        example_results("tahltan"),
        Goal(lower=18_000, upper=30_000),
        Goal(lower=13_000, upper=30_000),
    )
    before, after = (f"{results.profiles(90)['overfishing'].at(at):.0%}" for at in (18_000, 13_000))
    expected = f"Lowering the lower bound to 13,000 raises the chance of overfishing there from {before} to {after}."
    assert expected in trade_off(results, current, proposed)
    assert goal_sentence(results, Goal(lower=13_000)).endswith(f"is {after}.")


def test_an_unattainable_range_gives_the_peak(example_results):
    rows = goal_range_table(example_results("tahltan")).text_rows()
    assert rows[5][:3] == ["90%", "95%", "not attainable"]
    assert rows[5][3].startswith("peak 8")


def test_users_text_stays_text():
    table = Table("t", [Column("=SUM(A1)", "text"), Column("n")], [["@cmd", -5], [" +1", float("nan")]])
    assert list(csv.reader(io.StringIO(table.to_csv().decode("utf-8-sig")))) == [
        ["'=SUM(A1)", "n"],
        ["'@cmd", "-5"],
        ["' +1", ""],
    ]
    chart, hostile = Chart("t", "s."), '<a href="x">%{x}</a>'
    chart.panel(Axis(hostile), Axis(hostile), hostile).points([1], [1], hostile, labels=[hostile])
    figure = chart.figure()
    assert "<a" not in json.dumps([figure["layout"], {**figure["data"][0], "legendgroup": ""}])


def test_numbers_are_shown_to_three_figures_and_chances_never_round_to_certainty():
    assert [number(x) for x in (98_370.0, 0.99961, 5.38e-6, -1234.5, 0.0)] == [
        "98,400",
        "1.00",
        "5.38e-06",
        "-1,230",
        "0",
    ]
    assert [percent(x) for x in (0, 0.001, 0.384, 0.999, 1)] == ["0%", "<1%", "38%", ">99%", "100%"]


def test_the_grid_has_each_range_in_its_cell_and_no_peak_rounds_up_to_a_chance_that_it_misses(example_results):
    results = example_results("tahltan")
    grid = range_grid(results)
    *rows, peaks = grid.text_rows()
    assert grid.header == ["Chance", "90% of MSY", "80% of MSY", "70% of MSY"]
    for share, chance, lower, upper in goal_range_table(results).text_rows():
        cell = next(row for row in rows if row[0] == chance)[grid.header.index(f"{share} of MSY")]
        assert cell == ("–" if lower == "not attainable" else f"{lower}–{upper}")
    for column, peak in enumerate(peaks[1:], 1):
        assert all(float(peak.partition("%")[0]) < float(row[0][:-1]) for row in rows if row[column] == "–")
