"""A state-space fit's estimates in place of counts. Expected values are worked out here from the fit's draws."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import escgoal
from data.errors import InputError
from data.table import AgeOptions, Calibration, Filled
from escgoal import YearSelection, methods
from escgoal.methods import MethodSettings
from escgoal.methods.method import range_warnings
from models.posterior.fitted_data import Counts

FOUR = ("percentile", "risk", "markov", "mle")


@pytest.fixture
def chilkat(example_results):
    return example_results("chilkat").record


def medians(fit):
    """Spawners and harvest by year, and the recruits of whole broods, summed anew from the runs at ages 4 to 6."""
    spawners, harvest, at_age = (fit.posterior.flat(n).astype(float) for n in ("escapement", "harvest", "run_at_age"))
    recruits = at_age[:, 4:-2, 0] + at_age[:, 5:-1, 1] + at_age[:, 6:, 2]
    return [np.median(draws, axis=0) for draws in (spawners, harvest, recruits)]


def unobserved(fit, year, roles):
    """The fit as if it had been given none of these observations of one year."""
    runs = fit.posterior.runs
    blank = {role: Counts(*np.where(runs.years == year, np.nan, runs.counts[role])) for role in roles}
    return replace(fit, posterior=replace(fit.posterior, runs=replace(runs, counts=runs.counts | blank)))


def blank_years(table, role):
    return table.year_array[np.isnan(table.values(role))].tolist()


def test_each_method_works_on_the_medians(chilkat):
    table, (spawners, harvest, recruits) = chilkat.table, medians(chilkat)
    goal = methods.percentile(table, percentiles=(20, 60), fit=chilkat)
    assert (goal.lower, goal.upper) == pytest.approx(np.percentile(spawners, (20, 60)))
    assert f"taken as {np.mean(harvest / (harvest + spawners)):.2f}" in " ".join(goal.notes)
    assert methods.risk(table, errors="independent", fit=chilkat).escapement == pytest.approx(spawners)
    parents = spawners[:-6]
    interval = methods.markov(table, width=100_000, step=100_000, fit=chilkat).intervals[1]
    within = (parents >= 100_000) & (parents < 200_000)
    assert (interval.n, interval.mean_yield) == pytest.approx((within.sum(), (recruits - parents)[within].mean()), 1e-4)
    slope, intercept = np.polyfit(parents, np.log(recruits / parents), 1)
    ricker = methods.mle(table, fit=chilkat).models["ricker"]
    assert (ricker.ln_alpha, ricker.beta) == pytest.approx((intercept, -slope), rel=1e-4)


@pytest.mark.parametrize("name", FOUR)
def test_a_result_says_what_it_rests_on_however_the_estimates_came(chilkat, name):
    method = getattr(methods, name)
    for result in (method(chilkat.table, fit=chilkat), method(methods.estimated_table(chilkat))):
        assert "not on counts (32 of 41 years had no count)" in result.warnings[0]
        assert "no independent check" in result.warnings[0]
        assert "no count of escapement in 1976–2007" in result.notes[0]
        assert ("Left out 2011–2016" in " ".join(result.notes)) == (name in ("markov", "mle"))
        assert ("too narrow" in " ".join(result.warnings)) == (name == "mle")


def test_what_only_the_model_projects_is_left_out(chilkat):
    recent = list(range(2011, 2017))
    unseen = methods.estimated_table(unobserved(chilkat, 1990, ["index_weir"]))
    assert blank_years(unseen, "spawners") == [1990]
    assert blank_years(unseen, "recruits") == [1984, 1985, 1986, 1990, *recent]
    assert "Left out 1990" in unseen.notes[1]
    assert "Left out 1984–1986, 2011–2016" in unseen.notes[2]
    no_catch = methods.estimated_table(unobserved(chilkat, 1990, ["harvest"]))
    assert (blank_years(no_catch, "spawners"), blank_years(no_catch, "harvest")) == ([], [1990])
    assert blank_years(no_catch, "recruits") == [1984, 1985, 1986, *recent]


def test_covariates_keep_their_formulas_and_a_filled_year_is_no_count(chilkat):
    filled = Filled(calibration=Calibration(index="weir"), index=(1.0,) * 41, years=(2008, 2009))
    derived = chilkat.table.but(filled=filled, formulas={"cov_fry": "[Fry] / 2", "harvest": "[Net] + [Troll]"})
    table = methods.estimated_table(replace(chilkat, table=derived))
    assert table.columns["cov_fry"] == derived.columns["cov_fry"]
    assert (table.filled, table.formulas) == (None, {"cov_fry": "[Fry] / 2"})
    assert "34 of 41 years" in table.notes[0]


def test_a_fit_of_other_data_years_or_ages_or_of_brood_pairs_is_refused(chilkat, example_results):
    with pytest.raises(InputError, match="other data"):
        methods.risk(escgoal.example("alsek")[0], fit=chilkat)
    with pytest.raises(InputError, match="1976–2016, not 1990–2016"):
        methods.percentile(chilkat.table, YearSelection(first=1990), fit=chilkat)
    assert len(methods.percentile(chilkat.table, YearSelection(first=1976), fit=chilkat).years) == 41
    with pytest.raises(InputError, match="choice of ages"):
        methods.markov(chilkat.table, ages=AgeOptions(oldest=5), fit=chilkat)
    with pytest.raises(InputError, match="Only a state-space fit"):
        methods.estimated_table(example_results("tahltan").record)


def test_a_fit_that_has_not_converged_feeds_nothing():
    fit = escgoal.open_study(Path(__file__).parents[1] / "studies" / "version-1.escgoal").fit("Chilkat").record
    with pytest.raises(InputError, match="has not converged"):
        methods.markov(fit.table, fit=fit)
    assert "has not converged" in methods.supported_methods(fit.table, fit=fit).refusals["mle"]
    settings = MethodSettings.of_sections({"series": {"by_method": {"percentile": "estimates"}}})
    by_percentile, _ = methods.goal_ranges(fit.table, settings=settings, fit=fit)
    assert by_percentile.lower == methods.percentile(fit.table).lower
    assert "the counts are used" in by_percentile.warnings[0]
    assert "has not converged" in by_percentile.warnings[0]


def test_the_counts_are_used_unless_they_fall_short_or_the_estimates_are_chosen(chilkat):
    table = chilkat.table
    assert methods.supported_methods(table, fit=chilkat).estimated == ("markov", "mle")
    ranges = methods.goal_ranges(table, fit=chilkat)
    assert ranges[2:] == methods.goal_ranges(table)
    assert [row.rests_on.endswith("the fit's estimates") for row in ranges] == [True, True, False, False]
    assert range_warnings(ranges)[0].startswith("Maximum likelihood, Markov yield table: This rests on the fit's")
    settings = MethodSettings.of_sections({"series": {"by_method": {"percentile": "estimates", "markov": "counts"}}})
    _, by_markov, by_percentile, _ = methods.goal_ranges(table, settings=settings, fit=chilkat)
    assert (by_markov.lower, by_markov.rests_on[-6:]) == (None, "got 3.")
    assert by_percentile.lower == methods.percentile(table, fit=chilkat).lower != ranges[2].lower


@pytest.mark.parametrize(("key", "helps"), [("alsek", True), ("chilkat", True), ("pws-chum", False)])
def test_a_refusal_points_to_a_fit_only_where_one_would_help(key, helps):
    refusal = methods.supported_methods(escgoal.example(key)[0]).refusals["markov"]
    assert ("Fit that model first" in refusal) == helps
    assert "--" not in refusal
