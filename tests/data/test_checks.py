"""Each check is tripped by one change to a table that passes them all."""

import pytest

from data.checks.table import check, overview
from data.table import StockTable, YearSelection

YEARS = range(2001, 2013)


def table(kind="brood", return_age=None, **changes):
    spawners = {year: 1000.0 + 500 * (year - 2001) for year in YEARS}
    other = dict.fromkeys(YEARS, 6000.0)
    columns = (
        {"spawners": spawners, "recruits": other} if kind == "brood" else {"escapement": spawners, "harvest": other}
    )
    for role, values in changes.items():
        columns[role] = columns.get(role, {}) | values
    columns = {role: tuple(values.get(year) for year in YEARS) for role, values in columns.items()}
    return StockTable(name="Elk", kind=kind, years=tuple(YEARS), columns=columns, return_age=return_age)


def warnings(stock, **selection):
    return {f.code: f.years for f in check(stock, YearSelection(**selection)) if f.level == "warning"}


def every(value):
    return dict.fromkeys(YEARS, value)


def test_a_sound_table_has_no_warnings():
    assert warnings(table()) == {}
    assert "6.5" in check(table())[0].message
    assert overview(table(), YearSelection(last=2003, excluded=(2001,))) == {
        "kind": "brood",
        "n_years": 2,
        "first_year": 2002,
        "last_year": 2003,
        "sum_spawners": 3500,
        "n_broods": 2,
        "sum_recruits": 12000,
    }


@pytest.mark.parametrize(
    ("stock", "code", "years"),
    [
        (table(spawners={2001: 3000, 2002: 3000}), "contrast", (2003, 2012)),
        (table(recruits={2005: 800}), "low_ratio", (2005,)),
        (table(recruits={2001: 16000}), "high_ratio", (2001,)),
        (table(spawners={2006: 350000}), "outlier", (2006,)),
        (table(recruits={2011: 1900, 2012: 1000}), "incomplete", (2011, 2012)),
        (table(age4=every(2000), age5=every(4000) | {2012: None}, recruits={2012: 2000}), "incomplete", (2012,)),
        (table(age4=every(6000), age3={2004: -5}), "negative_return", (2004,)),
        (table(age4=every(2000), age5=every(4000) | {2003: 400}), "ages_differ", (2003,)),
        (table(age3=every(2000), age5=every(4000)), "absent_age", ()),
        (table(recruits={2012: 0}), "zeros", (2012,)),
        (table(spawners={2004: None, 2005: None}), "gaps", (2004, 2005)),
        (table(spawners=every(1.5)), "units", ()),
        (table(cov_sst={2003: -999}), "missing_code", (2003,)),
        (table("escapement", escapement={2002: 0}), "zeros", (2002,)),
        (table("run", run={2002: 100}), "run_too_small", (2002,)),
        (table("run", run={2002: 9000}), "totals_differ", (2002,)),
        (table("run", return_age=2), "two_lines", ()),
        (table("run", return_age=4), "few_pairs", tuple(range(2001, 2009))),
        (table("run", age4=every(40), age5=every(60) | {2007: 6}), "ages_differ", (2007,)),
    ],
)
def test_each_check(stock, code, years):
    assert warnings(stock)[code] == years
    message = next(finding.message for finding in check(stock) if finding.code == code)
    assert not years or str(years[0]) in message


def test_checks_follow_the_selection():
    assert warnings(table(recruits={2005: 800}), excluded=(2005,)) == {}
    assert warnings(table(), last=2009) == {"few_years": tuple(range(2001, 2010))}
    assert warnings(table(), first=2050) == {"few_years": ()}


def test_the_step_of_a_pink_line_is_not_a_gap():
    assert "gaps" not in warnings(table("run", return_age=2), line="odd")
    assert warnings(table("run", return_age=2, escapement={2005: None}), line="odd")["gaps"] == (2005,)


@pytest.mark.parametrize(
    ("stock", "codes"),
    [
        (table(spawners={2001: 3000, 2002: 3000}, recruits={2005: 800}), {"contrast"}),
        (table(spawners={2004: None, 2006: 350000}), set()),
        (table(recruits={2012: 0}), set()),
        (table("run", run={2002: 9000}), set()),
        (table(recruits={2006: 0}), {"zeros"}),
        (table(recruits={2011: 1900, 2012: 1000}), {"incomplete"}),
        (table(spawners=every(1.5)), {"units", "contrast"}),
        (table(cov_sst={2003: -999}), {"missing_code"}),
        (table("run", run={2002: 100}), {"run_too_small"}),
        (table("run", return_age=2), {"two_lines"}),
        (table("run", return_age=4), {"few_pairs"}),
    ],
)
def test_findings_that_change_the_answer_are_set_apart_from_routine_prompts(stock, codes):
    assert warnings(stock)
    assert {finding.code for finding in check(stock) if finding.changes_answer} == codes
