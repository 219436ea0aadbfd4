"""Densities are checked against SciPy's multivariate normal, with each covariance matrix written out."""

from dataclasses import replace

import arviz as az
import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

import escgoal
from data.examples import examples
from models.posterior.fitted_data import BroodCounts


def covariance(spec, p, years):
    t = years - years[0]
    if spec.errors == "random-walk":
        return p["sigma"] ** 2 * np.eye(len(t)) + p["sigma_w"] ** 2 * np.minimum.outer(t, t)
    first = (
        p["sigma"] ** 2 + (10 * p["phi"]) ** 2 if spec.ar1_start == "free" else p["sigma"] ** 2 / (1 - p["phi"] ** 2)
    )
    kept = p["phi"] ** (2 * np.minimum.outer(t, t))
    variance = first * kept + p["sigma"] ** 2 * (1 - kept) / (1 - p["phi"] ** 2)
    return variance * p["phi"] ** np.abs(np.subtract.outer(t, t))


@pytest.mark.parametrize("kind", ["ar1", "walk", "larkin"])
def test_each_density_is_that_of_a_brood_given_the_others(saved, kind):
    record, data = saved[kind].record, saved[kind].to_arviz()
    p = {name: record.posterior.draws[name][1, 17] for name in record.posterior.scalars}
    spawners, observed = data.constant_data["spawners"].values, data.observed_data["ln_recruits"].values
    mean = np.log(spawners) + p["ln_alpha"] - p["beta"] * spawners
    for lag in range(1, record.spec.lags + 1):
        mean -= p[f"beta_lag{lag}"] * data.constant_data[f"spawners_lag{lag}"].values
    matrix = covariance(record.spec, p, data.observed_data["brood_year"].values)
    whole = multivariate_normal(mean, matrix).logpdf(observed)
    expected = [
        whole - multivariate_normal(mean[rest], matrix[np.ix_(rest, rest)]).logpdf(observed[rest])
        for rest in ~np.eye(len(mean), dtype=bool)
    ]
    assert data.log_likelihood["ln_recruits"].sel(chain=1, draw=17).values == pytest.approx(expected, abs=1e-8)


def test_loo_agrees_with_escgoal_s_own_scores(saved):
    study = escgoal.Study.of_fit(saved["ar1"].record).with_fit(saved["walk"].record)
    for score in escgoal.cross_validate(study).ranked:
        loo = az.loo(escgoal.Results(study.fit(score.name).record).to_arviz())
        # The two take the efficiency of the draws, and so the length of the smoothed tail, from different quantities.
        assert (loo.elpd_loo if az.__version__.startswith("0.") else loo.elpd) == pytest.approx(score.elpd, abs=0.05)


def test_a_new_fit_has_its_draws_statistics_and_data(example_results):
    results = example_results("tahltan")
    data = results.to_arviz()
    summary = az.summary(data, var_names=["S_msy"], kind="stats", round_to="none")
    assert summary.loc["S_msy", "mean"] == pytest.approx(results.draws["S_msy"].mean())
    assert set(data.sample_stats.data_vars) == {"diverging", "energy", "lp", "n_steps", "acceptance_rate", "step_size"}
    assert data.sample_stats["diverging"].shape == data.posterior["S_msy"].shape
    assert data.sample_stats["diverging"].sum() == results.record.diagnostics.divergences
    published = pd.read_csv(examples()["tahltan"].path, index_col="brood_year").loc[1983:2014]
    assert data.observed_data["ln_recruits"].to_series().to_dict() == pytest.approx(
        np.log(published.recruits).to_dict()
    )
    data.posterior["S_msy"].values[:] = 0
    assert results.draws["S_msy"].any()


@pytest.mark.parametrize(
    ("kind", "why"), [("unconverged state-space", "no observed pair"), ("pooled", "has seen the other stocks")]
)
def test_a_fit_that_cannot_be_scored_says_why_and_gives_no_score(saved, kind, why, recwarn):
    saved[kind].to_arviz(log_likelihood=False)
    assert not [warning for warning in recwarn if why in str(warning.message)]
    with pytest.warns(UserWarning, match=why):
        data = saved[kind].to_arviz()
    with pytest.raises(TypeError, match="log likelihood not found"):
        az.loo(data)


def test_counts_with_error_are_observed_and_not_scored(saved):
    record = saved["ar1"].record
    counts = BroodCounts(2 * record.posterior.broods.spawners, 3 * record.posterior.broods.recruits)
    spec, posterior = record.spec.but(structure="measurement-error"), replace(record.posterior, counts=counts)
    with pytest.warns(UserWarning, match="no observed pair"):
        data = escgoal.Results(replace(record, spec=spec, posterior=posterior)).to_arviz()
    assert np.exp(data.observed_data["ln_spawners"].values) == pytest.approx(counts.spawners)
    assert np.exp(data.observed_data["ln_recruits"].values) == pytest.approx(counts.recruits)


def test_latent_states_and_counts_are_by_year_and_age(saved):
    results = saved["unconverged state-space"]
    data, table = results.to_arviz(log_likelihood=False), results.record.table
    assert data.posterior["run_at_age"].dims == ("chain", "draw", "year", "age")
    assert tuple(data.posterior["age"].values) == table.ages()
    year = int(data.observed_data["year"][-1])
    assert data.observed_data["harvest"].sel(year=year) == table.columns["harvest"][table.years.index(year)]
    assert "has not converged" in data.posterior.attrs["alerts"]
    assert not hasattr(data, "sample_stats")  # A study does not keep them.
