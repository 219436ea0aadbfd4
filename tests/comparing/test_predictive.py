"""Predictive densities against covariance matrices written out in full, a conjugate posterior, and exact refits."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

import escgoal
from escgoal import Covariate, InputError, ModelSpec
from escgoal.comparisons import scores as scoring
from escgoal.comparisons.scores import Scores, comparable, cross_validate
from escgoal.reports.topics.scores import score_sentence, score_table
from escgoal.stocks.saved_checks import Predictions
from escgoal.stocks.study import NamedFit
from models.posterior import predictive
from models.posterior.diagnostics import Diagnostics
from models.posterior.draws import Posterior
from models.posterior.fitted_data import Broods, Covariates
from models.posterior.predictive import Prediction, conditionals, leave_one_out
from tests.stocks import with_known

STEPS = np.array([0, 1, 2, 5, 6, 8, 9])


def covariance(spec, steps, sigma, phi=0.0, sigma_w=0.0):
    if spec.errors != "ar1":
        return sigma**2 * np.eye(len(steps)) + sigma_w**2 * np.minimum.outer(steps, steps) * (
            spec.errors != "independent"
        )
    stationary = sigma**2 / (1 - phi**2)
    first = sigma**2 + 100 * phi**2 if spec.ar1_start == "free" else stationary
    lags, sums = np.abs(np.subtract.outer(steps, steps)), np.add.outer(steps, steps)
    return stationary * phi**lags + (first - stationary) * phi**sums


def joint(values, matrix, years):
    return stats.multivariate_normal(cov=matrix[np.ix_(years, years)]).logpdf(values[years])


@pytest.mark.parametrize(
    "spec",
    [ModelSpec(errors="independent"), ModelSpec(), ModelSpec(ar1_start="free"), ModelSpec(errors="random-walk")],
    ids=["independent", "stationary", "free", "walk"],
)
def test_a_conditional_is_the_joint_density_over_that_of_the_other_years(spec, monkeypatch):
    monkeypatch.setattr(predictive, "_CELLS", 100)  # Two draws a block.
    noise = {"sigma": np.array([0.5, 1.2, 0.8]), "phi": np.array([0.7, -0.6, 0.0]), "sigma_w": np.array([0.3, 0.01, 1])}
    residuals, everything = np.random.default_rng(1).normal(size=(3, len(STEPS))), np.arange(len(STEPS))
    densities, _ = conditionals(residuals, noise, STEPS, spec)
    for draw, values in enumerate(residuals):
        matrix = covariance(spec, STEPS, **{name: noise[name][draw] for name in noise})
        rest = [joint(values, matrix, np.delete(everything, year)) for year in everything]
        assert densities[draw] == pytest.approx(joint(values, matrix, everything) - np.array(rest))


def conjugate_fit(spawners, ln_rs):
    """Exact draws of a Ricker regression under p(ln α, β, σ) ∝ 1/σ (Gelman et al., Bayesian Data Analysis, 14.2)."""
    rng, n, design = np.random.default_rng(2), len(ln_rs), np.column_stack([np.ones(len(ln_rs)), -spawners])
    estimate, (squares,), *_ = np.linalg.lstsq(design, ln_rs)
    sigma = np.sqrt(squares / rng.chisquare(n - 2, (4, 5000)))
    spread = rng.multivariate_normal([0, 0], np.linalg.inv(design.T @ design), (4, 5000))
    ln_alpha, beta = np.moveaxis(estimate + sigma[..., None] * spread, -1, 0)
    none = Covariates(np.zeros((n, 0)), np.zeros(0), np.zeros(0))
    broods = Broods(1990 + np.arange(n), np.arange(n), spawners, spawners * np.exp(ln_rs), none)
    diagnostics = Diagnostics(parameters=(), divergences=0, draws=sigma.size)
    return Posterior({"ln_alpha": ln_alpha, "beta": beta, "sigma": sigma}, broods, spawners.max(), diagnostics), design


def test_psis_matches_the_exact_student_t_of_a_conjugate_regression():
    spawners = np.linspace(1, 5, 25)
    ln_rs = 1.5 - 0.3 * spawners + np.random.default_rng(3).normal(0, 0.5, 25)
    posterior, design = conjugate_fit(spawners, ln_rs)
    for year, prediction in enumerate(leave_one_out(posterior, ModelSpec(errors="independent"))):
        x, y = np.delete(design, year, axis=0), np.delete(ln_rs, year)
        estimate, (squares,), *_ = np.linalg.lstsq(x, y)
        leverage = design[year] @ np.linalg.inv(x.T @ x) @ design[year]
        exact = stats.t(22, design[year] @ estimate, np.sqrt(squares / 22 * (1 + leverage)))
        if prediction.reliable:
            assert prediction.log_density == pytest.approx(exact.logpdf(ln_rs[year]), abs=0.1)
            assert prediction.quantile == pytest.approx(exact.cdf(ln_rs[year]), abs=0.01)
        else:
            assert abs(exact.cdf(ln_rs[year]) - 0.5) > 0.49


def test_an_outlier_is_flagged_by_its_pareto_k():
    spawners = np.linspace(1, 5, 25)
    ln_rs = 1.5 - 0.3 * spawners + 0.3 * np.cos(2.0 * np.arange(25)) + 5 * (np.arange(25) == 24)
    predictions = leave_one_out(conjugate_fit(spawners, ln_rs)[0], ModelSpec(errors="independent"))
    assert [p.year for p in predictions if not p.reliable] == [2014]


def exact_log_density(record, full, year, offset=0.0):
    """ln p(year | the years that `record` was fitted to), averaged over its draws, by regression on those years."""
    known, draws = full.posterior.known, record.posterior
    seen = np.flatnonzero(np.isin(known["brood_year"], draws.brood_years))
    both = np.flatnonzero(np.isin(known["brood_year"], [*draws.brood_years, year]))
    (target,) = np.setdiff1d(both, seen)
    densities = []
    for values in zip(*map(draws.flat, record.spec.parameters), strict=True):
        p = dict(zip(record.spec.parameters, values, strict=True))
        mean = p.pop("ln_alpha") - p.pop("beta") * known["spawners"] + p.pop("gamma_x", 0.0) * offset
        residuals = np.log(known["recruits"] / known["spawners"]) - mean
        matrix = covariance(record.spec, known["step"], **p)
        weights = np.linalg.solve(matrix[np.ix_(seen, seen)], matrix[seen, target])
        variance = matrix[target, target] - weights @ matrix[seen, target]
        miss = residuals[target] - weights @ residuals[seen]
        densities.append(-0.5 * (np.log(2 * np.pi * variance) + miss**2 / variance))
    return logsumexp(densities) - np.log(len(densities))


def test_ar1_loo_matches_a_refit_without_the_year(two_fits):
    full = two_fits.fit().record
    scores = cross_validate(two_fits)
    prediction = next(p for p in scores.ranked[0].pointwise if p.year == 1999)
    refit = escgoal.fit(full.table, full.spec.but(years={"excluded": [1999]}))
    assert prediction.log_density == pytest.approx(exact_log_density(refit, full, 1999), abs=0.05)
    assert [score.name for score in scores.ranked] == ["Ricker, AR1", "Ricker, independent"]
    gaps = [a.log_density - b.log_density for a, b in zip(*(s.pointwise for s in scores.ranked), strict=True)]
    assert scores.ranked[1].difference == pytest.approx(-sum(gaps))
    assert scores.ranked[1].difference_se == pytest.approx(stats.sem(gaps) * len(gaps))


@pytest.mark.parametrize(
    "spec",
    [ModelSpec(errors="random-walk"), ModelSpec(covariates=(Covariate(column="cov_x"),))],
    ids=["walk", "covariate"],
)
def test_a_forecast_across_a_gap_matches_the_full_covariance(tahltan, spec, monkeypatch):
    trend = tuple(float(year - 1980) ** 2 for year in tahltan.years)
    table = tahltan.but(columns={**tahltan.columns, "cov_x": trend})
    full = escgoal.fit(table, spec.but(years={"excluded": [2012, 2013]}))
    assert scoring.forecast_years(full) == [*range(1998, 2012), 2014]
    monkeypatch.setattr(scoring, "forecast_years", lambda record: [2014])
    saved = []
    scoring.predict_fits("one-step", escgoal.Study.of_fit(full).fits, {}, None, None, saved.append)
    ((prediction,),) = (own.predictions.made for own in saved)
    # This refit centres the covariate on its own years, as a user's would.
    refit = escgoal.fit(table, spec.but(years={"last": 2011}))
    offset = (full.posterior.brood_years - 1980.0) ** 2 - refit.posterior.known["covariate_reference"].sum()
    assert prediction.log_density == pytest.approx(exact_log_density(refit, full, 2014, offset), abs=0.08)


def test_only_brood_fits_of_the_same_observations_are_compared(two_fits):
    record = two_fits.fit().record

    def altered(name, **known):
        return NamedFit(name, replace(record, posterior=with_known(record.posterior, known)))

    shorter = altered("shorter", brood_year=record.posterior.brood_years[:-2])
    edited = altered("edited", recruits=record.posterior.known["recruits"] + 1)
    latent = NamedFit("latent", replace(record, spec=record.spec.but(structure="measurement-error")))
    chosen, reasons = comparable([shorter, *two_fits.fits, edited, latent], "shorter")
    assert chosen == list(two_fits.fits)
    assert "differ in 2013–2014" in reasons["shorter"]
    assert "spawners or recruits differ" in reasons["edited"]
    assert "no observed pair" in reasons["latent"]
    with pytest.raises(InputError, match=r"two or more.*latent: Its spawners"):
        cross_validate(replace(two_fits, fits=(two_fits.fit(), latent)))


def test_a_year_that_one_fit_lacks_is_scored_for_none(two_fits):
    first, second = two_fits.fits
    made = {
        first: Predictions(tuple(Prediction(year, -1.0, 0.5) for year in range(2000, 2008))),
        second: Predictions(tuple(Prediction(y, -1.2, 0.99, reliable=y != 2003) for y in range(2001, 2008)), ("No.",)),
    }
    scores = Scores.of("one-step", made, {})
    assert [score.elpd for score in scores.ranked] == pytest.approx([-7, -8.4])
    assert [row[5] for row in score_table(scores).rows] == ["7 of 7", "0 of 7"]
    assert score_sentence(scores).startswith("The data cannot tell these fits apart")
    assert "did not converge in 2003" in scores.warnings[0]
    assert "left out for every fit" in scores.warnings[1]
