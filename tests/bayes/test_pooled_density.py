"""The pooled density that the sampler sees, against the plain model with its year effects integrated out."""

import numpy as np
import numpyro
import pytest

from escgoal import ModelSpec, Prior
from models.bayes.equations.pooled import pooled
from models.bayes.equations.priors import distributions, pool_distributions
from models.bayes.fast.pooled import pooled_problem
from models.spec.pool import PoolSettings
from models.structures.brood import select_broods
from tests.bayes.test_density import assert_same_density
from tests.stocks import brood


@pytest.mark.parametrize(("preset", "shared_years"), [("default", True), ("default", False), ("skeena-2022", True)])
def test_the_pooled_density(preset, shared_years, monkeypatch):
    # Padding stocks would be coordinates that move nothing, but whose priors are not standard normal.
    monkeypatch.setattr("models.bayes.fast.pooled._STOCKS", (3,))
    rng, pool = np.random.default_rng(1), PoolSettings(preset=preset, shared_years=shared_years)
    years = (range(2000, 2010), range(2004, 2014), (*range(2000, 2006), *range(2009, 2013)))
    stocks = [select_broods(brood(*rng.lognormal([[7], [8]], 0.4, (2, 10)), own), ModelSpec()) for own in years]
    stated = ({}, {"S_max": Prior.parse("lognormal(900, 0.5)")}, {"beta": Prior.parse("uniform(0.0001, 0.01)")})
    capacities, scales = [pool.capacity_prior(own) for own in stated], [own.spawners.max() for own in stocks]
    betas = [
        distributions(ModelSpec(priors=dict([own])), scale)["beta"]
        for own, scale in zip(capacities, scales, strict=True)
    ]

    def to_plain(sites):
        values = {name: sites[name] for name in ("pool_mean", "pool_sd", "sigma_shared")}
        for j, scale in enumerate(scales):
            values |= {f"{name}_{j}": sites[name][j] for name in ("ln_alpha", "sigma_own")}
            values[f"beta_{j}"] = sites["beta"][j] / scale
        return values

    def plain():
        pooled(stocks, pool, pool_distributions(pool), betas)
        if not shared_years:  # The sampler still draws it, from its prior.
            numpyro.sample("sigma_shared", pool_distributions(pool)["sigma_shared"])

    assert_same_density(pooled_problem(stocks, capacities, pool), plain, to_plain)
