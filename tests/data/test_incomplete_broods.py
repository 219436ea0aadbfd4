"""Broods whose ages are not all back. Expected values are worked by hand."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

import escgoal
from data.checks.table import check, overview
from data.prepare.brood import brood_table, usable, year_status
from data.table import ALL_YEARS, AgeOptions
from escgoal import ModelSpec, methods
from escgoal.cli import app
from escgoal.reports.topics.data import year_table
from models.posterior.fitted_data import BroodCounts
from models.structures.brood import select_broods
from models.structures.outdated import outdated_caution

PARTIAL = Path(__file__).parent / "tables" / "partial_total.csv"


def by_age(*last_rows, header="age3,age4,age5,age6"):
    """Twelve whole broods, 2001–2012, that return 2%, 30%, 58% and 10% at their four ages; then these rows."""
    rows = [f"{2000 + i},{400 + 70 * i},{20 * i},{300 * i},{580 * i},{100 * i},{1000 * i}" for i in range(1, 13)]
    rows += [f"{year},900,{row}" for year, row in enumerate(last_rows, 2013)]
    return "\n".join([f"brood_year,spawners,{header},recruits", *rows])


def codes(table, ages=None):
    return {finding.code: finding.years for finding in check(table, ALL_YEARS, ages or AgeOptions())}


def test_partial_sums_are_left_out_and_all_named():
    table = escgoal.read(PARTIAL)
    broods = select_broods(table, ModelSpec())
    assert broods.years[-1] == 2016
    assert "5% or more of a brood: 2017–2018" in broods.notes[0]
    assert codes(table)["incomplete"] == (2017, 2018)
    assert [status.reason for status in year_status(table)[-2:]] == ["returns are not all known"] * 2


def test_a_brood_that_cannot_be_prorated_is_not_fitted_as_whole():
    broods = select_broods(escgoal.read(PARTIAL), ModelSpec(ages=AgeOptions(incomplete="prorate")))
    assert (broods.years[-1], broods.recruits[-1]) == (2017, approx(20006 / 0.88, rel=1e-3))
    assert "too little of them is in to prorate: 2018" in broods.notes[-1]


@pytest.mark.parametrize(
    ("ages", "flags", "last"),
    [
        ({}, [], 2016),
        ({"incomplete": "prorate"}, ["--incomplete", "prorate"], 2017),
        ({"oldest": 5}, ["--oldest-age", "5"], 2016),
        ({"oldest": 5, "outer": "drop"}, ["--oldest-age", "5", "--outer-ages", "drop"], 2017),
    ],
)
def test_usable_years_agree_everywhere(capsys, ages, flags, last):
    table, options, years = escgoal.read(PARTIAL), AgeOptions(**ages), list(range(2001, last + 1))
    broods = select_broods(table, ModelSpec(ages=options))
    assert broods.years.tolist() == table.year_array[usable(table, ALL_YEARS, options)].tolist() == years
    assert [status.year for status in year_status(table, ALL_YEARS, options) if status.used] == years
    assert sum(row[1] for row in year_table(table, ALL_YEARS, options).rows if row[2] == "yes") == len(years)
    (everything,) = methods.markov(table, width=1e6, step=1e6, ages=options).intervals
    assert everything.n == len(years)
    app(["check", str(PARTIAL), "--json", *flags], standalone_mode=False)
    printed = json.loads(capsys.readouterr().out)
    assert (printed["data"]["n_years"], printed["data"]["sum_recruits"]) == (len(years), approx(broods.recruits.sum()))
    assert list(printed["unused_years"]) == [str(year) for year in range(last + 1, 2019)]


@pytest.mark.parametrize(
    ("row", "recruits", "code"),
    [
        ("20,300,580,,900", None, "incomplete"),
        ("20,300,580,0,900", None, "incomplete"),
        ("20,300,580,,905", None, "incomplete"),
        ("20,300,580,,", None, "left_out"),
        ("20,300,580,,1010", 1010, "estimated_total"),
        (",,,,150", 150, "incomplete"),
    ],
    ids=[
        "blank",
        "zero for not back",
        "rounded",
        "no total",
        "the file's own estimate",
        "no ages: used, with a warning",
    ],
)
def test_the_last_brood(read, row, recruits, code):
    table = read(by_age(row))
    assert brood_table(table).columns["recruits"][-1] == recruits
    assert codes(table)[code] == (2013,)
    assert overview(table)["sum_recruits"] == 78000 + (recruits or 0)


def test_a_total_that_lacks_under_five_percent_is_used(read):
    table = read(by_age().replace("2001,470,20,300,580,100,1000", "2001,470,,300,580,100,980"))
    assert brood_table(table) is table
    assert codes(table)["nearly_complete"] == (2001,)


def test_a_total_of_minor_classes_is_no_whole_brood(read):
    rows = [f"{2000 + i},{400 + 70 * i},20,300,100,580,1000" for i in range(1, 13)]
    table = read("\n".join(["brood_year,spawners,1.1,1.2,2.1,1.3,recruits", *rows, "2013,900,0,,90,,90"]))
    assert overview(table)["last_year"] == 2012
    assert any("recruits of 2013 are read as unknown" in note for note in table.notes)


def test_pooling_cannot_excuse_rare_ages_that_together_reach_five_percent(read):
    rows = [f"{2000 + i},500,30,470,470,30" for i in range(1, 4)]
    table = read("\n".join(["brood_year,spawners,age3,age4,age5,age6", "1990,500,,470,470,", *rows]))
    assert brood_table(table, AgeOptions(youngest=4, oldest=5)).columns["recruits"] == (None, 1000, 1000, 1000)


def test_blanks_that_may_be_zeros_are_queried(read):
    text = by_age()
    for i in (3, 5, 7):
        text = text.replace(f",{100 * i},{1000 * i}\n", f",,{900 * i}\n")
    years = {finding.code: finding.years for finding in check(read(text)) if finding.changes_answer}
    assert years.keys() - {"few_years", "contrast"} == {"blank_returns"}
    assert years["blank_returns"] == (2003, 2005, 2007)


def test_a_saved_fit_on_partial_sums_is_recognised():
    table = escgoal.read(PARTIAL)
    counts = BroodCounts(table.spawners, table.values("recruits"))
    saved = SimpleNamespace(brood_years=table.year_array, counted_broods=counts, runs=None)
    assert "incomplete broods of 2017–2018" in outdated_caution(table, ModelSpec(), saved)
    prorating = outdated_caution(table, ModelSpec(ages=AgeOptions(incomplete="prorate")), saved)
    assert "incomplete broods of 2018 as whole, and its recruits of 2017 differ" in prorating
    assert [row[:3] for row in year_table(table, ALL_YEARS, fitted=table.years).rows][-1] == ["2017–2018", 2, "yes"]
    whole = SimpleNamespace(
        brood_years=np.arange(2001, 2017), counted_broods=BroodCounts(*(x[:16] for x in counts)), runs=None
    )
    assert outdated_caution(table, ModelSpec(), whole) is None
