"""The two rules of status on tables and fits, in their commands, and in documents."""

import json
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

import escgoal
from data.files.source import Source
from data.goals import GoalPeriod
from escgoal import InputError, YearSelection, methods
from escgoal.cli import app
from escgoal.methods.performance import PerformanceSettings
from escgoal.methods.status import stock_status
from escgoal.reports.documents.report import outline_of
from escgoal.reports.topics.review import status_table, workbook_tables
from escgoal.reviews import StockSummary, summarize
from escgoal.reviews.settings import ReviewSettings
from tests.reports.studies import HISTORY, subject, ticking, unconverged, with_draws

TEXT = "year,escapement,harvest\n" + "".join(f"{2001 + k},{12_000 if k < 3 else 8_000},5000\n" for k in range(8))
GOAL = (GoalPeriod(year=2001, lower=10_000),)
ELK = escgoal.Study((Source.from_text("elk.csv", TEXT),)).choosing(goal_history=GOAL)


@pytest.fixture
def elk(tmp_path):
    (tmp_path / "elk.csv").write_text(TEXT)
    return tmp_path / "elk.csv"


def printed(*arguments):
    return CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False).stdout


def test_the_commands(elk):
    screen = json.loads(printed("concern", elk, "--goal", 10_000, "inf", "--json"))
    assert [row["year"] for row in screen["escapement"] if row["change"]] == [2007]
    assert screen["run"][-1]["state"] == "not listed"
    assert "Would be newly listed" in printed("concern", elk, "--goal", 10_000, "inf", "--misses", 2, "--span", 2)
    flags = ("rapid-status", elk, "--generation", 3, "--benchmarks", 9_000, 10_000)
    years = json.loads(printed(*flags, "--json"))["years"]
    assert [years[year]["status"] for year in ("2002", "2003", "2005", "2006")] == [None, "green", "amber", "red"]
    assert "under the lower benchmark" in printed(*flags)
    with pytest.raises(InputError, match="under the upper"):
        printed("rapid-status", elk, "--benchmarks", 9, 3)


def test_years_that_the_analysis_leaves_out_still_count(elk):
    found = stock_status(escgoal.read(elk), YearSelection(last=2004), GOAL, PerformanceSettings(), None)
    assert (found.concern.escapement[-1].year, found.rapid.rows[-1].year) == (2008, 2008)


def test_benchmarks_come_only_from_a_fit_that_converged_and_bounds_them(example_results):
    results = example_results("tahltan")
    record, capacity = results.record, np.median(1 / results.record.posterior.flat("beta"))
    marks = methods.rapid_status(record.table, benchmarks="s_max", results=results).benchmarks
    assert (marks.lower, marks.upper) == pytest.approx((0.2 * capacity, 0.4 * capacity))
    assert methods.status(record.table, results=results, benchmarks="s_max").upper_benchmark == marks.upper
    flat = with_draws(record, beta=lambda beta: beta / 20)
    for other, reason in ((flat, "do not bound S_max"), (unconverged(record), "did not converge")):
        settings = PerformanceSettings(benchmarks="s_max")
        rapid = stock_status(record.table, record.spec.years, (), settings, escgoal.Results(other)).rapid
        assert rapid.benchmarks is None
        assert reason in rapid.notes[0]


def test_the_report_has_the_rule_of_its_policy_and_only_if_that_is_ticked(example_results):
    sections = {"performance": {"misses": 3, "benchmarks": "s_max"}}
    study = escgoal.Study.of_fit(example_results("tahltan").record, goal_history=HISTORY, sections=sections)
    titles = {"Stock-of-concern screen by year", "Status by year", "Rapid status by year"}

    def tables(policy, *checks):
        outline = outline_of(subject(ticking(study.choosing(policy=policy), *checks)))
        return {table.title: table for table in outline.tables if table.title in titles}

    assert tables("alaska") == tables("canada") == tables("neither", "status") == tables(None, "status") == {}
    (screen,), (rapid, zones) = tables("alaska", "status").values(), tables("canada", "status").values()
    assert "3 of 5 years" in screen.note
    assert "20% of S_max" in zones.note
    assert "benchmark" in rapid.rows[0][-1]


def test_a_review_s_table_follows_each_stock_s_own_settings():
    own = {"misses": 5, "benchmarks": "given", "lower_benchmark": 9e3, "upper_benchmark": 1e4}
    studies = [
        ELK,
        ELK.choosing(goal_history=(), sections={"performance": own}),
        ELK.choosing(sections={"performance": {"span": 0}}),
    ]

    def review(**settings):
        made = summarize("Bay", studies, ReviewSettings(**settings))
        return replace(made, stocks=(*made.stocks, StockSummary.unopened("Lost", "It is deleted.")))

    assert [row[1:] for row in status_table(review(policy="alaska")).rows] == [
        [2008, "Would be listed; missed 5 of 5", "Would not be listed; missed 0 of 5"],
        *[[None] * 3] * 3,
    ]
    table = status_table(review(policy="canada"))
    assert [row[1:3] for row in table.rows] == [[2008, "None"], [2008, "Red (high confidence)"], *[[None] * 2] * 2]
    assert table in workbook_tables(review(policy="canada", status=True))
    for unasked in (review(), review(policy="canada"), review(status=True), review(policy="neither", status=True)):
        assert table.title not in [own.title for own in workbook_tables(unasked)]


def cycling(name="Made-up River"):
    counts = tuple(np.tile([400_000.0, 40_000, 4_000, 400], 10))
    return escgoal.StockTable(
        name=name, kind="escapement", years=tuple(range(1980, 2020)), columns={"escapement": counts}
    )


@pytest.mark.parametrize(
    ("name", "given", "smooth", "why"),
    [
        ("Elk sockeye", {}, "both", "as DFO has it for Sockeye salmon"),
        ("Elk sockeye", {"species": "Chinook"}, "none", "as DFO has it for Chinook salmon"),
        ("Elk", {"species": "Coho"}, "change", "as DFO has it for Coho salmon"),
        ("Elk sockeye", {"smooth": "none"}, "none", "as given"),
        ("Elk", {}, "none", "by default"),
    ],
)
def test_smoothing_follows_the_species_and_is_named(name, given, smooth, why):
    found = escgoal.methods.rapid_status(cycling(name), generation=4, relative=True, **given)
    assert found.smooth == smooth
    assert any(note.endswith(f"{why}.") for note in found.notes)
    assert any("Smoothing the escapements would change" in own for own in found.warnings) == (why == "by default")
