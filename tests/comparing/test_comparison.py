import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

import escgoal
from data.files.source import Source
from escgoal import InputError, Prior
from escgoal.comparisons import usual_set
from escgoal.comparisons.comparison import compare
from escgoal.comparisons.scores import saved_scores
from escgoal.fits.differences import differences
from escgoal.reports.topics.comparison import (
    curves_overlay,
    profiles_overlay,
    ranges_table,
    reference_table,
    s_msy_intervals,
    s_msy_overlay,
)
from escgoal.stocks.draws import read_previous
from escgoal.stocks.study import MAX_FITS, PreviousAnalysis

OVERLAYS = (curves_overlay, profiles_overlay, s_msy_intervals, s_msy_overlay)


def read(text, beta_per=10_000, largest=60_000):
    return read_previous(Source("old.csv", text.encode()), beta_per, largest)


def test_a_posterior_from_r_is_read_in_fish(r_posterior):
    text, draws = r_posterior
    for written in (text, text.replace(",", ";").replace(".", ","), text.replace('"",', "", 1)):
        previous = read(written)
        assert previous.draws["beta"] == pytest.approx(draws[:, 1] / 10_000)
    # S_msy solves (1 − βS)·exp(ln α − βS) = 1.
    ln_alpha = draws[0, 0] + 0.8**2 / (2 * (1 - 0.4**2))
    x = brentq(lambda x: (1 - x) * np.exp(ln_alpha - x) - 1, 0, 1)
    assert previous.production("mean").points["S_msy"][0] == pytest.approx(10_000 * x / draws[0, 1])


@pytest.mark.parametrize(("old", "new"), [('"phi"', '"other"'), (",0.4,", ",NA,")])
def test_without_phi_the_errors_are_independent(r_posterior, old, new):
    assert read(r_posterior[0].replace(old, new)).production("mean").variance == pytest.approx(0.64)


@pytest.mark.parametrize(
    ("old", "new", "beta_per", "message"),
    [
        ('"sigma"', '"tau"', 1e4, "no column sigma"),
        ('"deviance"', '"beta"', 1e4, "two columns for beta"),
        ('"deviance"', '"ln_alpha"', 1e4, "two columns for ln_alpha"),
        (",0.4,", ",1.4,", 1e4, "row 2.*between -1 and 1"),
        (",0.4,", ",NA,", 1e4, "row 2.*between -1 and 1"),
        (",0.8,", ",high,", 1e4, "row 2.*not a number"),
        ("", "", 1, "Check β's scale"),
        ("", "", 0, "above 0; got 0"),
    ],
)
def test_a_faulty_posterior_is_refused(r_posterior, old, new, beta_per, message):
    with pytest.raises(InputError, match=message):
        read(r_posterior[0].replace(old, new, 1), beta_per)


def test_tables_and_overlays_hold_each_fit_and_the_previous_analysis(two_fits, r_posterior):
    comparison = compare(replace(two_fits, previous=read(r_posterior[0])))
    rows = reference_table(comparison).rows
    assert [row[0] for row in rows] == ["Ricker, independent", "Ricker, AR1", "Previous analysis"]
    assert [row[1] for row in rows[:2]] == [two_fits.results(row[0]).summary["S_msy"]["median"] for row in rows[:2]]
    lower, upper = two_fits.results(rows[0][0]).goal_range(90, 70)
    assert ranges_table(comparison).rows[0][2] == f"{float(f'{lower:.3g}'):,.0f}–{float(f'{upper:.3g}'):,.0f}"
    for overlay in OVERLAYS:
        traces = overlay(comparison).figure()["data"]
        assert {t["name"] for t in traces if t.get("line", {}).get("dash") == "dash"} == {"Previous analysis"}


def test_no_s_msy_is_quoted_where_there_is_none(two_fits):
    rng = np.random.default_rng(0)
    for ln_alpha, word in ((1.0, "not bounded"), (-1.0, "no yield")):
        draws = {"ln_alpha": ln_alpha, "beta": rng.uniform(1e-8, 1e-5, 200), "sigma": 0.5, "phi": 0.0}
        previous = PreviousAnalysis("old", {name: values * np.ones(200) for name, values in draws.items()})
        comparison = compare(replace(two_fits, previous=previous))
        assert reference_table(comparison).rows[-1][1] == word
        assert "Previous" not in s_msy_overlay(comparison).sentence
        alone = replace(comparison, hidden=frozenset(fit.name for fit in two_fits.fits))
        assert all(overlay(alone).alerts for overlay in OVERLAYS)


def test_only_settings_that_differ_are_listed(two_fits):
    first, second = (fit.record for fit in two_fits.fits)
    assert differences([first, second]) == [{"Errors": "independent"}, {"Errors": "AR1"}]
    capacity = second.spec.but(priors={"S_max": Prior.parse("uniform(1, 90000)")})
    edited = replace(second, spec=capacity, table=second.table.but(return_age=5))
    assert differences([second, edited])[1] == {"Data": "version 2", "Prior on β": "S_max ~ uniform(1, 90000)"}


def test_the_usual_set_skips_what_is_there_and_survives_a_failure(two_fits, monkeypatch):
    def fit_or_fail(table, spec):
        if spec.title == "Ricker, random-walk":
            raise InputError("Out of time.")
        return replace(two_fits.fit().record, spec=spec)

    monkeypatch.setattr(usual_set, "fit_job", fit_or_fail)
    study, failures = usual_set.fit_usual_set(two_fits)
    added = [f"Beverton-Holt, {errors}" for errors in ("independent", "AR1", "random-walk")]
    assert [fit.name for fit in study.fits[2:]] == added
    assert failures == ["Ricker, random-walk could not be fitted. Out of time."]
    assert study.fit() is two_fits.fit()
    with pytest.raises(InputError, match=f"at most {MAX_FITS} fits"):
        usual_set.fit_usual_set(replace(two_fits, fits=two_fits.fits * 11))


def test_the_commands_give_the_numbers_of_the_study(two_fits, r_posterior, run_escgoal, tmp_path):
    escgoal.save_study(two_fits, tmp_path / "s.escgoal")
    (tmp_path / "old.csv").write_text(r_posterior[0])
    flags = ("--previous", "old.csv", "--beta-per", 10_000, "--basis", "mean", "--goal", 18_000, 30_000, "--json")
    compared = json.loads(run_escgoal("compare", "s.escgoal", *flags, "--save", "scored.escgoal").stdout)
    mean = escgoal.Results(two_fits.fit().record, "mean")
    assert compared["fits"]["Ricker, AR1"]["summary"] == mean.summary
    assert compared["fits"]["Ricker, AR1"]["goal"] == mean.chances(escgoal.Goal(lower=18_000, upper=30_000))
    assert compared["previous"]["summary"]["sigma"]["median"] == 0.8
    assert [score["name"] for score in compared["loo"]["scores"]] == ["Ricker, AR1", "Ricker, independent"]
    scored = saved_scores(escgoal.open_study(tmp_path / "scored.escgoal"), "loo")
    assert scored.to_dict() == compared["loo"]

    flags = ("--check", "retrospective", "--peels", 2, "--json", "--save", "s.escgoal")
    tested = json.loads(run_escgoal("sensitivity", "s.escgoal", *flags).stdout)
    assert escgoal.open_study(tmp_path / "s.escgoal").sensitivity().to_dict()["refits"] == tested["refits"]
    assert tested["base"]["S_msy"] == two_fits.results().summary["S_msy"]["median"]
    assert [refit["year"] for refit in tested["refits"]] == [2012, 2013]

    refused = run_escgoal("compare", "s.escgoal", "--previous", "old.csv")
    assert (refused.returncode, "--beta-per" in refused.stderr) == (2, True)
