"""The four kinds of previous analysis, against curves, tables and fits that are worked out here."""

import json
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar

import escgoal
from data.examples import examples
from data.prepare.brood import brood_table, paired
from escgoal import Goal, InputError
from escgoal.comparisons.previous import table_as_of
from escgoal.reports.documents.figures import curve_figure, profile_figure
from escgoal.reports.documents.report import outline_of
from escgoal.reports.documents.tables import reference_table
from escgoal.reports.topics import comparison as charts
from escgoal.reports.topics import comparison as tables
from escgoal.reports.topics.decision import change_sentence, change_table
from escgoal.stocks.files.merging import save_work
from tests.reports.studies import HISTORY, SCRIPT, subject, with_draws
from tests.studies.commands import run, run_json

GOAL = Goal(lower=18_000, upper=30_000)
VALUES = ("--previous-values", 1.6, 0.25, 0.8)


def best_escapement(ln_alpha, beta):
    return minimize_scalar(lambda s: s - s * np.exp(ln_alpha - beta * s), bounds=(0, 1 / beta), method="bounded").x


def traces(chart):
    return {trace["name"]: trace for trace in chart.figure()["data"]}


def headline(study):
    return {row[0]: row[1:] for row in reference_table(subject(study)).rows}


def reopened(study, folder):
    escgoal.save_study(study, folder / "saved.escgoal")
    return escgoal.open_study(folder / "saved.escgoal")


def reviewed_with(record, study):
    """The study's active fit, after an adopted recommendation that rested on `record`."""
    earlier = escgoal.recommend(escgoal.Study.of_fit(record), "SEG", "establish", GOAL, rationale="The first review.")
    return escgoal.adopt(earlier, 2030).with_fit(study.fit().record)


@pytest.fixture(scope="module")
def study(two_fits):
    return two_fits.choosing(goal_history=HISTORY)


@pytest.fixture(scope="module")
def published(study):
    return escgoal.previous_from_values(study, 1.6, 0.25, 0.8, beta_per=1e4, phi=0.4, source=SCRIPT, last_brood=2003)


@pytest.fixture(scope="module")
def refitted(study):
    return escgoal.previous_as_of(study, 2003)


def test_published_values_give_the_reference_points_of_their_curve(published, tmp_path):
    opened = reopened(published, tmp_path)
    for basis, ln_alpha in (("median", 1.6), ("mean", 1.6 + 0.8**2 / (2 * (1 - 0.4**2)))):
        rows, s_msy = headline(opened.choosing(basis=basis)), best_escapement(ln_alpha, 2.5e-5)
        expected = {"S_msy": s_msy, "S_max": 40_000, "S_eq": ln_alpha / 2.5e-5}
        assert {name: rows[name][4:] for name in expected} == {n: [pytest.approx(v)] for n, v in expected.items()}
    drawn = traces(curve_figure(subject(opened), as_yield=True).chart)
    spawners = np.array(drawn["Previous analysis"]["x"])
    expected = spawners * np.exp(1.6 - 2.5e-5 * spawners) - spawners
    assert drawn["Previous analysis"]["y"] == pytest.approx(expected, abs=0.01)
    assert len(drawn["Broods to 2003"]["x"]) == 21


def test_published_values_show_no_uncertainty_anywhere(published):
    comparison, s_msy = escgoal.compare(published), pytest.approx(best_escapement(1.6, 2.5e-5))
    assert tables.reference_table(comparison).rows[-1][1:4] == [s_msy, None, None]
    assert set(tables.ranges_table(comparison).rows[-1][1:]) == {None}
    assert tables.parameters_table(comparison).rows[-1][1:] == ["1.60", "2.50e-05", "0.800", "0.400"]
    for chart in (charts.profiles_overlay(comparison), charts.s_msy_overlay(comparison)):
        assert "Previous analysis" not in traces(chart)
    marks = [t for t in charts.s_msy_intervals(comparison).figure()["data"] if t["name"] == "Previous analysis"]
    assert [len(mark["x"]) for mark in marks] == [1]
    assert not any(name.startswith("Previous") for name in traces(profile_figure(subject(published), 90).chart))
    described = comparison.to_dict()["previous"]
    assert (described["goal_ranges"], described["goal"]) == (None, None)
    assert {name: v for name, v in described["summary"]["S_msy"].items() if v is not None} == {"median": s_msy}
    changes = escgoal.what_changed(published)
    assert change_table(changes).rows[0][1:] == [s_msy, None, "", None, None]
    assert (len(changes.steps), "MSY was" in change_sentence(changes)) == (2, False)
    with pytest.raises(InputError, match="no measure of uncertainty"):
        charts.profiles_overlay(replace(comparison, hidden=frozenset(fit.name for fit in published.fits)))
    page = escgoal.report(published, "html").decode()
    assert ("cannot be divided by cause" in page, SCRIPT in page) == (True, False)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ln_alpha": 7.2}, "take its natural logarithm"),
        ({"ln_alpha": float("nan")}, "finite"),
        ({"beta": -0.25}, "β must be above 0"),
        ({"beta_per": 1}, "Check β's scale"),
        ({"beta_per": 0}, "above 0; got 0"),
        ({"sigma": 0}, "σ.*above 0"),
        ({"phi": 1}, "between −1 and 1"),
        ({"last_brood": 3}, "four digits"),
    ],
)
def test_faulty_published_values_are_refused(study, change, message):
    with pytest.raises(InputError, match=message):
        escgoal.previous_from_values(study, **{"ln_alpha": 1.6, "beta": 0.25, "sigma": 0.8, "beta_per": 1e4} | change)


def test_a_refit_is_the_fit_of_the_earlier_broods_and_is_saved(refitted, tahltan, tmp_path):
    alone = escgoal.fit(tahltan, escgoal.ModelSpec(years=escgoal.YearSelection(last=2003)))
    opened = reopened(refitted, tmp_path).choosing(basis="mean")
    median, low, high = np.quantile(escgoal.Results(alone, "mean").draws["S_msy"], [0.5, 0.05, 0.95])
    cv = np.sqrt(np.exp((np.log(high / low) / 3.29) ** 2) - 1)
    rows = headline(opened)
    assert rows["S_msy"][4:] == pytest.approx([median, low, high, cv])
    assert [name for name, row in rows.items() if row[3]] == ["S_msy", "S_max", "S_eq"]
    for chart in (charts.curves_overlay(escgoal.compare(opened)), curve_figure(subject(opened), False).chart):
        drawn = traces(chart)
        assert (drawn["Broods to 2003"]["marker"]["symbol"], len(drawn["Broods to 2003"]["x"])) == ("circle-open", 21)
        dashed = [name for name, trace in drawn.items() if trace.get("line", {}).get("dash") == "dash"]
        assert [name.removesuffix("\u00a0⚠") for name in dashed] == ["Previous analysis"]
    steps = escgoal.what_changed(opened).steps
    assert steps[0].s_msy[0] == pytest.approx(median)
    assert [step.refitted for step in steps[1:]] == [True, False, False]
    assert len(opened.fits) == 2


@pytest.mark.parametrize(("year", "message"), [(2014, "from 1959 to 2013"), (1985, "to 1985 cannot be fitted.*have 3")])
def test_a_year_that_gives_no_earlier_fit_is_refused(study, year, message):
    with pytest.raises(InputError, match=message):
        escgoal.previous_as_of(study, year)


@pytest.mark.parametrize("with_totals", [False, True])
def test_returns_by_age_stop_at_the_calendar_year(study, with_totals):
    table, sheet = escgoal.example("tahltan-by-age")[0], pd.read_csv(examples()["tahltan-by-age"].path, index_col=0)
    if with_totals:
        table = table.but(columns=table.columns | {"recruits": (50_000.0,) * len(table.years)})
    then = table_as_of(replace(study.fit().record, table=table), 2010)
    for age in range(2, 8):
        expected = sheet[f"age{age}"].where(sheet.index + age <= 2010).loc[:2010]
        np.testing.assert_array_equal(then.values(f"age{age}"), expected)
    assert then.year_array[paired(brood_table(then))][-1] == 2010 - 7


def test_a_run_table_loses_its_later_years_and_the_returns_in_them(study):
    table = escgoal.example("chilkat")[0]
    then = table_as_of(replace(study.fit().record, table=table), 2012)
    assert then.columns == {role: values[:37] for role, values in table.columns.items()}  # 1976 to 2012
    assert np.isnan(brood_table(then).values("recruits")[then.year_array > 2012 - 6]).all()


def test_the_reports_take_the_last_recommendations_fit_with_its_own_curve_and_errors(study, tmp_path):
    independent = study.fits[0].record
    record = replace(independent, spec=independent.spec.but(curve="beverton-holt"))
    record = with_draws(record, beta=lambda beta: 3 * beta)
    reviewed = reviewed_with(record, study).choosing(basis="mean")
    ln_alpha, beta, sigma = (record.posterior.flat(name) for name in ("ln_alpha", "beta", "sigma"))
    s_msy = np.median((np.sqrt(np.exp(ln_alpha + sigma**2 / 2)) - 1) / beta)  # Of R = αS/(1 + βS).
    chosen = reopened(escgoal.previous_from_recommendation(reviewed), tmp_path)
    recommended_again = escgoal.recommend(reviewed, "SEG", "revise", GOAL, rationale="The second review.")
    for each in (reviewed, chosen, recommended_again):
        assert (headline(each)["S_msy"][4], headline(each)["S_max"][4]) == (pytest.approx(s_msy), "no peak")
    assert (chosen.previous.last_brood, chosen.previous.record) == (2014, chosen.fits[0].record)
    assert not any(name.startswith("previous-") for name in zipfile.ZipFile(tmp_path / "saved.escgoal").namelist())
    assert subject(chosen, chosen.fits[0].name).previous is None
    for unfit, message in ((study, "no recommendation yet"), (reviewed.choosing(active=chosen.fits[0].name), "active")):
        with pytest.raises(InputError, match=message):
            escgoal.previous_from_recommendation(unfit)


def test_a_previous_fit_that_did_not_converge_is_not_quoted(study):
    record = study.fits[0].record
    stuck = record.diagnostics.but(divergences=900)
    reviewed = reviewed_with(replace(record, posterior=replace(record.posterior, diagnostics=stuck)), study)
    stock = subject(reviewed)
    assert {tuple(row[4:]) for row in headline(reviewed).values()} == {("not converged", None, None, None)}
    assert tables.reference_table(stock.comparison).rows[-1][1] == "not converged"
    assert set(tables.ranges_table(stock.comparison).rows[-1][1:]) == {None}
    assert "Previous S_msy" not in traces(curve_figure(stock, False).chart)
    said = " ".join(getattr(block, "text", "") for block in outline_of(stock).sections[0].blocks)
    assert "The previous analysis did not converge, so its S_msy is not quoted." in said
    assert escgoal.what_changed(reviewed).steps[0].s_msy is None


def test_imported_draws_give_before_and_after(study, r_posterior, tmp_path):
    (path := tmp_path / "old.csv").write_text(r_posterior[0])
    opened = reopened(escgoal.previous_from_draws(study, path, beta_per=1e4, last_brood=2001), tmp_path)
    before, after = escgoal.what_changed(opened).steps
    by_draw = [best_escapement(ln_alpha, beta / 1e4) for ln_alpha, beta, *_ in r_posterior[1]]
    assert before.s_msy == pytest.approx(np.quantile(by_draw, [0.5, 0.05, 0.95]))
    assert (after.chances, opened.previous.last_brood) == (study.results().chances(GOAL), 2001)


def test_a_save_that_would_lose_another_previous_analysis_keeps_the_file(study, published, refitted, tmp_path):
    escgoal.save_study(refitted, path := tmp_path / "s.escgoal")
    assert save_work(refitted, path, study).earlier_file is None
    assert escgoal.open_study(save_work(published, path, study).earlier_file).previous.kind == "refit"


def test_the_command_chooses_saves_and_removes_it(study, refitted, tmp_path):
    escgoal.save_study(reviewed_with(study.fits[0].record, study), path := tmp_path / "s.escgoal")
    for flags, kind, last_brood, s_msy in (
        (["--previous-recommendation"], "recommendation", 2014, study.results(study.fits[0].name).production.s_msy),
        (["--previous-as-of", 2003], "refit", 2003, escgoal.Results(refitted.previous.record).production.s_msy),
        ([*VALUES, "--beta-per", 1e4, "--previous-through", 1999], "published", 1999, best_escapement(1.6, 2.5e-5)),
    ):
        printed = run_json("compare", path, *flags, "--save", path)
        assert printed["previous"]["summary"]["S_msy"]["median"] == pytest.approx(s_msy)
        assert printed["changes"]["S_msy"]["before"] == pytest.approx(s_msy)
        assert (escgoal.open_study(path).previous.kind, printed["previous"]["last_brood"]) == (kind, last_brood)
    assert "β = 0.25 per 10,000 fish" in " ".join(run("compare", path).stdout.split())
    for flags, message in (
        (VALUES, "needs --beta-per"),
        (["--previous-as-of", 2003, "--previous-recommendation"], "only one of"),
        (["--previous-phi", 0], "only for --previous-values"),
        (["--previous-as-of", 2003, "--previous-through", 2000], "not --previous-as-of"),
    ):
        with pytest.raises(InputError, match=message):
            run("compare", path, *flags)
    assert run_json("compare", path, "--no-previous", "--save", path)["previous"] is None
    assert json.loads(zipfile.ZipFile(path).read("study.json"))["previous"] is None
