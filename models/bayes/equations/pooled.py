"""The pooled Ricker model of several stocks."""

from collections.abc import Sequence

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist

from models.bayes.equations.priors import Priors
from models.posterior.fitted_data import Broods
from models.spec.pool import POOL_PRIORS, PoolSettings


def pooled(stocks: Sequence[Broods], pool: PoolSettings, priors: Priors, betas: Sequence[dist.Distribution]) -> None:
    """ln(R/S) of stock j in brood year y ~ N(ln α_j − β_j·S + u_y, σ_j), with the ln α_j from one distribution."""
    m = numpyro.sample("pool_mean", priors["mean"])
    s = numpyro.sample("pool_sd", priors["sd"])
    among_stocks = dist.LogNormal(m, s) if POOL_PRIORS[pool.preset].on_log_scale else dist.Normal(m, s)

    years = np.unique(np.concatenate([broods.years for broods in stocks]))
    u = jnp.zeros(len(years))
    if pool.shared_years:
        sigma_u = numpyro.sample("sigma_shared", priors["sigma_shared"])
        u = numpyro.sample("u", dist.Normal(0, sigma_u).expand([len(years)]))

    for j, broods in enumerate(stocks):
        ln_alpha = numpyro.sample(f"ln_alpha_{j}", among_stocks)
        beta = numpyro.sample(f"beta_{j}", betas[j])
        sigma = numpyro.sample(f"sigma_own_{j}", priors["sigma_own"])
        S, y = broods.spawners, np.searchsorted(years, broods.years)
        numpyro.sample(f"R_{j}", dist.LogNormal(jnp.log(S) + ln_alpha - beta * S + u[y], sigma), obs=broods.recruits)
