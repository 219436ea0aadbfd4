"""The report of escapements alone. Coghill's risks are those of Moffitt et al. (2014); the rest is worked out here."""

import io
import json
import zipfile

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

import escgoal
from data.examples import examples
from data.files.source import Source
from data.options import ReadOptions
from escgoal import Goal, InputError, Study
from escgoal.cli import app
from escgoal.reports.record import asking_for
from escgoal.stocks.study import Choices

CHUM = examples()["pws-chum"]
SPEC = escgoal.example("pws-chum")[1]
COUNTS = pd.read_csv(CHUM.path).query("year not in @SPEC.years.excluded").Coghill.dropna()
COGHILL = Study(
    (Source.from_path(CHUM.path),),
    Choices(
        read_options=ReadOptions(stock="Coghill"),
        spec=SPEC,
        goal_history=CHUM.goals_for("Coghill", None),
        candidate=Goal(lower=10_000, upper=20_000),
        sections={"risk": {"drop": 0.95}, "percentile": {"measurement_error": "low"}},
    ),
)


def text_of(study):
    return " ".join(paragraph.text for paragraph in docx.Document(io.BytesIO(escgoal.report(study, "docx"))).paragraphs)


def of_counts(*counts):
    rows = "".join(f"{year},{count}\n" for year, count in enumerate(counts, 2000))
    return Study((Source.from_text("elk.csv", f"year,escapement\n{rows}"),))


def test_it_uses_the_study_s_years_and_settings():
    lower, upper = np.percentile(COUNTS, [15, 65])
    text = text_of(COGHILL)
    assert f"The percentile approach gives {lower:,.0f}–{upper:,.0f} spawners." in text
    assert "No recommendation has been recorded. This is a draft. The current goal for Coghill is 8,000 or more" in text
    assert "A goal of 10,000–20,000 spawners is examined as a what-if." in text
    assert "partial autocorrelation (PACF)" in text
    assert "excluded the data of 1964–1971, 1974, 1976" in text


def test_each_goal_is_set_against_the_record():
    book = openpyxl.load_workbook(io.BytesIO(escgoal.report(COGHILL, "xlsx")))
    years, risks = (
        {row[0]: row for row in book[name].values} for name in ("Past years against each goal", "Risks of each goal")
    )
    assert years["What-if goal"][3:] == (
        sum(COUNTS < 10_000),
        sum(COUNTS.between(10_000, 20_000)),
        sum(COUNTS > 20_000),
    )
    assert [round(100 * risk) for risk in risks["Current goal"][2:]] == [1, 2]


def test_too_few_years_for_a_method_are_said_so():
    few = asking_for(of_counts(900, 1500, 700, 2100, 1200, 1800), ["risk"], None)
    assert "needs at least 8 years" in text_of(few)
    assert "at least 5 years" in text_of(of_counts(900, 1500))


def test_a_table_that_can_be_fitted_still_needs_its_fit():
    with pytest.raises(InputError, match="no fit yet"):
        escgoal.report(Study((Source.from_path(examples()["tahltan"].path),)), "xlsx")


def test_the_command_writes_its_figures(tmp_path):
    escgoal.save_study(COGHILL, tmp_path / "coghill.escgoal")
    arguments = ["report", str(tmp_path / "coghill.escgoal"), "--out", str(tmp_path / "figures.zip"), "--json"]
    assert json.loads(CliRunner().invoke(app, arguments, catch_exceptions=False).stdout)["fit"] is None
    drawn = [name for name in zipfile.ZipFile(tmp_path / "figures.zip").namelist() if name.endswith(".png")]
    names = ("escapement", "percentiles", "risks", "autocorrelation")
    assert drawn == [f"figure-{number:02}-{name}.png" for number, name in enumerate(names, 1)]
