"""Filled years in figures, tables, commands and reports. Chilkat's slope and pairs are from Eggers et al. (2010)."""

import io
import json
from pathlib import Path

import docx
import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

import escgoal
from data.files.source import Source
from data.goals import GoalPeriod
from data.options import ReadOptions
from data.prepare.brood import brood_table
from data.reader import read_stock
from escgoal import Calibration, ModelSpec, Results, Study, YearSelection, methods
from escgoal.cli import app
from escgoal.reports.documents.report import outline_of
from escgoal.reports.filled import FILLED
from escgoal.reports.methods import markov, mle, percentile, performance, risk
from escgoal.reports.topics import data
from escgoal.stocks.study import Choices
from tests.reports.studies import subject

CHILKAT = Path(__file__).parents[1] / "tables" / "chilkat_weir_and_estimates.csv"
SHEET, YEARS = pd.read_csv(CHILKAT), list(range(1976, 1994))
PAIRS = SHEET.dropna()
SLOPE = (PAIRS.index_weir @ PAIRS.escapement) / (PAIRS.index_weir @ PAIRS.index_weir)
JOINED = ReadOptions(calibration=Calibration(index="weir"))
AGED = read_stock([Source.from_text("aged.csv", SHEET.assign(age4=40, age5=60).to_csv(index=False))], JOINED)
SAID = "The escapements of 1976–1993 are filled from the weir index"


def marked(chart):
    return sorted(
        year
        for panel in chart.panels
        for mark in panel.marks
        if getattr(mark, "name", "") == FILLED
        for year in mark.labels
    )


def flagged(table):
    return sorted(row[0] for row in table.rows if row[-1] == "yes")


def command(*arguments):
    result = CliRunner().invoke(app, [*map(str, arguments), "--json"], catch_exceptions=False)
    return json.loads(result.stdout)


def test_the_data_and_the_methods_mark_them():
    filled, broods, goal = AGED.filled, brood_table(AGED), methods.percentile(AGED)
    risks, hierarchy, yields = methods.risk(AGED, errors="independent"), methods.mle(AGED), methods.markov(AGED)
    outcomes = methods.performance(AGED, goals=[GoalPeriod(year=1976, lower=70_000)])
    for chart in (
        data.abundance_chart(AGED),
        data.harvest_rate_chart(AGED),
        data.productivity_chart(broods, YearSelection()),
        percentile.escapement_chart(goal, filled),
        percentile.distribution_chart(goal, filled),
        risk.threshold_chart(risks, 70_000, filled),
        performance.performance_chart(outcomes, filled),
        mle.curves_chart(hierarchy, hierarchy.best, filled),
        mle.residual_chart(hierarchy, hierarchy.best, filled),
        markov.yield_chart(yields, filled),
    ):
        assert marked(chart) == YEARS, chart.title
    assert flagged(data.stock_table(broods)) == flagged(performance.performance_table(outcomes, filled)) == YEARS
    for table in (
        percentile.percentile_table(goal, filled),
        risk.risk_table(risks, 70_000, 0.9, filled),
        mle.points_table(hierarchy, filled),
        markov.yield_table(yields, filled),
    ):
        assert SAID in table.note, table.title
    assert "filled" not in percentile.percentile_table(methods.percentile(AGED, YearSelection(first=1994)), filled).note


def test_the_command_converts_a_goal_and_writes_a_table_that_reads_back(tmp_path):
    result = command("calibrate", CHILKAT, "--index", "weir", "--goal", 52000, "inf", "--out", tmp_path / "joined.csv")
    assert (result["pairs"], result["goal"]["upper"]) == (11, None)
    assert result["goal"]["lower"]["estimate"] == pytest.approx(52_000 * SLOPE)
    written = escgoal.read(tmp_path / "joined.csv")
    assert written.spawners == pytest.approx(SHEET.escapement.fillna(SLOPE * SHEET.index_weir).values)


@pytest.mark.parametrize("name", ["check", "percentile", "risk", "mle", "markov", "performance --goal 70000 inf"])
def test_commands_list_them(name):
    assert command(*name.split(), CHILKAT, "--calibrate", "weir", "--return-age", 5)["filled_years"] == YEARS


def test_the_command_fits_the_chosen_years():
    chosen = ("--years", "1976-2005", "--exclude-years", 1995, "--calibration-exclude", 1999, "--form", "linear")
    result = command("calibrate", CHILKAT, "--index", "weir", *chosen)
    assert (result["form"], result["left_out_years"]) == ("linear", [1995, 1999, 2006, 2007])


def test_a_joined_series_with_no_ages_has_a_report_with_its_regression_and_formulas():
    source = Source.from_text("chilkat.csv", SHEET.rename(columns={"harvest": "<b>Nets"}).to_csv(index=False))
    study = Study((source,), Choices(read_options=JOINED.but(formulas={"harvest": "2 * [<b>Nets]"})))
    word = docx.Document(io.BytesIO(escgoal.report(study, "docx")))
    text = " ".join(paragraph.text for paragraph in word.paragraphs)
    assert "regressed on the weir index by least squares, through the origin" in text
    assert "Escapement against the weir index" in text
    assert text.count("is far outside the range") == 1
    assert "“harvest” was worked out from the file's own columns as 2 * [<b>Nets]." in text
    assert b"[<b>Nets]" not in escgoal.report(study, "html")
    book = openpyxl.load_workbook(io.BytesIO(escgoal.report(study, "xlsx")))
    assert next(row[1] for row in book["Calibration"].values if row[0] == "Proportional (used)") == pytest.approx(SLOPE)
    assert [row[0] for row in book["Data"].values if row[-1] == "yes"] == YEARS


def test_a_state_space_fit_trusts_filled_years_less_and_its_report_marks_them():
    record = escgoal.fit(AGED, ModelSpec(structure="state-space"))
    spread = record.posterior.flat("escapement").std(axis=0) / record.posterior.flat("escapement").mean(axis=0)
    assert spread[:18].mean() > spread[18:].mean()
    assert any("far outside" in alert for alert in Results(record).alerts)
    outline = outline_of(subject(Study.of_fit(record)))
    charts = {figure.name: figure.chart for figure in outline.figures}
    for name in ("calibration", "estimated-escapement", "escapement", "spawner-recruit", "expected-yield", "residuals"):
        assert marked(charts[name]) == YEARS, name
    assert flagged(next(table for table in outline.tables if table.title == "Annual abundance")) == YEARS
    section = next(section for section in outline.sections if section.title == "Methods")
    assert any("entered with their prediction CVs" in getattr(block, "text", "") for block in section.blocks)
