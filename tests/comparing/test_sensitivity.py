from concurrent.futures import CancelledError
from dataclasses import replace

import numpy as np
import pytest

import escgoal
from escgoal import Goal, InputError, Prior, Results
from escgoal.checks import sensitivity as refitting
from escgoal.checks.refits import on_years
from escgoal.checks.sensitivity import Refit, Sensitivity, sensitivity, summary_job
from escgoal.checks.variations import Variation, variations
from escgoal.reports.topics.sensitivity import check_chart, findings, movers_chart, sensitivity_table
from models.spec.terms import prior_for
from tests.stocks import with_known

GOAL = Goal(lower=18_000, upper=30_000)


@pytest.fixture(scope="module")
def checked(two_fits):
    return sensitivity(two_fits.results(), GOAL, checks=["retrospective", "priors"], peels=2)


def test_the_refits_follow_the_years_that_were_fitted(two_fits):
    planned = variations(two_fits.fit().record)
    years = {check: [v.year for v in planned if v.check == check] for check in ("drop-one", "retrospective")}
    assert years == {"drop-one": list(range(1983, 2015)), "retrospective": list(range(2004, 2014))}
    assert planned[0].spec.years.excluded == (1983,)
    assert "with the default priors" not in [v.label for v in planned]


@pytest.mark.parametrize(("checks", "peels"), [([], 10), (["jackknife"], 10), (["retrospective"], 0)])
def test_bad_checks_are_refused(two_fits, checks, peels):
    with pytest.raises(InputError, match="got"):
        variations(two_fits.fit().record, checks, peels)


def test_dropping_the_largest_escapement_leaves_the_prior_on_beta_alone(tahltan):
    """A prior so tight that it is the posterior: β·max(S) = 2, with max(S) that of all the years."""
    record = escgoal.fit(tahltan, escgoal.ModelSpec(priors={"beta_scaled": Prior.parse("normal(2, 0.002)")}))
    known = record.posterior.known
    largest_three = known["brood_year"][np.argsort(known["spawners"])[-3:]].tolist()
    refit = escgoal.fit(tahltan, on_years(record, record.spec.years.but(excluded=largest_three)))
    assert refit.posterior.largest_spawners < 0.95 * known["spawners"].max()
    assert np.median(refit.posterior.flat("beta")) == pytest.approx(2 / known["spawners"].max(), rel=1e-3)


def test_a_covariate_keeps_its_reference_and_its_prior_per_unit(two_fits):
    record = two_fits.fit().record
    x = (record.posterior.brood_years - 1980.0) ** 2
    table = record.table.but(columns={**record.table.columns, "cov_x": [(y - 1980.0) ** 2 for y in record.table.years]})
    known = {"covariate_reference": [x.mean()], "covariate_sd": [x.std(ddof=1)]}
    spec = record.spec.but(covariates=[{"column": "cov_x"}])
    fitted = replace(record, table=table, spec=spec, posterior=with_known(record.posterior, known))
    shorter = on_years(fitted, spec.years.but(last=2004))
    assert shorter.covariates[0].reference == x.mean()
    assert prior_for("gamma_x", shorter.priors)[1].b / x[:-10].std(ddof=1) == pytest.approx(2 / x.std(ddof=1))


@pytest.mark.parametrize("basis", ["median", "mean"])
def test_a_refit_summary_agrees_with_the_whole_fit(checked, basis):
    read = replace(checked, results=Results(checked.results.record, basis))
    change = read.changes[0]
    whole = Results(escgoal.fit(checked.results.record.table, change.variation.spec), basis)
    values = {name: figure.value for name, figure in change.figures.items()}
    assert whole.record.posterior.brood_years[-1] == 2012
    assert values["S_msy"] == whole.summary["S_msy"]["median"]
    assert (values["lower"], values["upper"]) == pytest.approx(whole.goal_range(90, read.probability), rel=0.01)
    assert values["yield_chance"] == pytest.approx(whole.chances(GOAL)["yield_mean"], abs=0.002)
    assert values["overfishing_chance"] == pytest.approx(whole.chances(GOAL)["overfishing_at_lower"], abs=0.002)


def test_the_sentence_and_figures_name_the_largest_move(checked):
    largest = max(
        checked.changes, key=lambda change: abs(change.summary.s_msy.median - checked.results.production.s_msy)
    )
    assert all(change.converged for change in checked.changes)
    assert findings(checked)[0].startswith(f"S_msy moves most {largest.variation.label}:")
    assert movers_chart(checked).figure()["data"][-1]["y"][0].lower() == largest.variation.label.lower()
    assert check_chart(checked, "retrospective").figure()["data"][0]["x"] == [2012, 2013]
    assert len(sensitivity_table(checked).rows) == len(checked.refits) + 1


def test_the_year_that_matters_most_is_named_beside_a_larger_assumption(checked):
    second = sorted(checked.changes, key=lambda change: abs(change.moves["S_msy"]))[-2].variation
    year = Variation("drop-one", "without 1999", second.spec, 1999)
    refits = tuple(replace(r, variation=year) if r.variation is second else r for r in checked.refits)
    assert "Of single years, leaving out 1999 moves it most" in findings(replace(checked, refits=refits))[0]
    assert check_chart(replace(checked, refits=refits), "drop-one").figure()["data"][0]["x"] == [1999]


def test_refits_that_differ_only_by_seed_are_no_finding(two_fits):
    record = two_fits.fit().record
    specs = [record.spec.but(seed=seed) for seed in range(2, 8)]
    refits = [Refit(Variation("priors", "again", spec), *summary_job(record.table, spec, 90, None)) for spec in specs]
    noise = Sensitivity(two_fits.results(), tuple(refits), 90, GOAL)
    assert set(noise.to_dict()["largest"].values()) == {None}
    assert findings(noise)[0].startswith("No refit moves S_msy by more than the sampler's own noise")
    assert all(0 < change.noise["S_msy"] < 0.05 for change in noise.changes)


def test_a_refit_that_did_not_converge_is_flagged_and_never_the_finding(checked):
    label = checked.largest("S_msy").variation.label
    spoilt = replace(checked, refits=tuple(replace(r, converged=r.variation.label != label) for r in checked.refits))
    assert label not in " ".join(findings(spoilt))
    assert label in spoilt.warnings[0]
    assert sum(row[-1].startswith("not converged") for row in sensitivity_table(spoilt).rows) == 1


def test_one_failure_does_not_stop_the_rest(two_fits, monkeypatch):
    def fit_or_fail(table, spec, **_):
        if spec.years.last == 2012:
            raise InputError("The worker died.")
        return two_fits.fit().record

    monkeypatch.setattr(refitting, "fit_job", fit_or_fail)
    checked = sensitivity(two_fits.results(), checks=["retrospective"], peels=3)
    assert [change.variation.year for change in checked.changes] == [2011, 2013]
    assert checked.warnings == ["No refit could be made with data to 2012. The worker died."]


def test_cancelling_drops_the_refits_that_have_not_begun(two_fits, monkeypatch):
    begun = []
    monkeypatch.setattr(refitting, "fit_job", lambda table, spec, **_: begun.append(spec) or two_fits.fit().record)

    def cancel(stage, share):
        if share:
            raise CancelledError

    with pytest.raises(CancelledError):
        sensitivity(two_fits.results(), progress=cancel)
    assert 1 <= len(begun) <= 4


def test_a_state_space_fit_is_tested_by_calendar_year(example_results):
    results = example_results("chilkat")
    assert [v.year for v in variations(results.record, ["drop-one"])] == list(range(1976, 2017))
    (change,) = sensitivity(results, checks=["retrospective"], peels=1).changes
    assert (change.variation.label, change.converged) == ("with data to 2015", True)
    # The published 95% interval (Miller and Heinl 2018).
    assert 66_765 < change.summary.s_msy.median < 223_966
