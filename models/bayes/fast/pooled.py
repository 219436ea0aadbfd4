"""`equations.pooled`, with the year effects integrated out and each stock's S in units of its largest escapement."""

from collections.abc import Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from data.values import Bools, Floats
from models.bayes.fast.densities import idle
from models.bayes.fast.priors import PriorNumbers, draw, prior_numbers
from models.bayes.fast.sites import deterministic, factor, free
from models.bayes.nuts.runner import Draws, Runner
from models.bayes.nuts.state import Problem, bucket
from models.posterior.draws import Posterior
from models.posterior.fitted_data import Broods
from models.spec.curves import CURVES
from models.spec.pool import POOL_PRIORS, PoolSettings
from models.spec.priors import Prior

_STOCKS, _YEARS = (10, 20, 30, 45, 64, 90, 128, 180, 240, 300), (64, 96, 128, 320)
_BEND = 0.15
"""On the log scale ln α must be positive, and the sampler bends away from 0 from about here."""
_FILLER = Prior(family="lognormal", a=1, b=0.3)


class PooledData(NamedTuple):
    spawners: Floats
    ln_rs: Floats
    mask: Floats
    """This and the two above are [stock, year]."""
    priors: dict[str, PriorNumbers]
    on_log_scale: Bools
    shared: Floats
    """1 if the stocks share a year effect, else 0. Like the scale, it is data, so that one program serves all."""


def pooled_model(data: PooledData) -> None:
    priors, mask = data.priors, data.mask
    s = draw("pool_sd", priors["sd"])
    shared_variance = data.shared * draw("sigma_shared", priors["sigma_shared"]) ** 2
    beta, sigma = draw("beta", priors["beta"]), draw("sigma_own", priors["sigma_own"])
    level = mask * (data.ln_rs + beta[:, None] * data.spawners)
    total, broods = level.sum(axis=1), mask.sum(axis=1)
    # A stock whose own noise is small still has the shared noise, so its ln α is never pinned.
    variance = sigma**2 + shared_variance
    common_variance = shared_variance / mask.max(axis=0).sum()
    m, common = _mean(priors["mean"], s, total, broods, variance, common_variance, data.on_log_scale)
    ln_alpha = _productivities(m, s, total - broods * common, broods, variance, data.on_log_scale)

    # A year's residuals have covariance diag(σ²) + σ_u²·11ᵀ, whose inverse and determinant are in closed form.
    residuals, weight = level - mask * ln_alpha[:, None], mask / sigma[:, None] ** 2
    pull, spread = (weight * residuals).sum(axis=0), 1 + shared_variance * weight.sum(axis=0)
    squares = (weight * residuals**2).sum() - shared_variance * (pull**2 / spread).sum()
    factor("recruitment", -0.5 * (squares + jnp.log(spread).sum()) - (broods * jnp.log(sigma)).sum())


def _mean(
    prior: PriorNumbers,
    s: jax.Array,
    total: jax.Array,
    broods: jax.Array,
    variance: jax.Array,
    common_variance: jax.Array,
    on_log_scale: Bools,
) -> tuple[jax.Array, jax.Array]:
    """m, in units of its rough conditional normal, and the mean year effect that it implies.

    With few stocks its SD follows s, which would make a funnel. With many it is that of the mean year effect, and
    every ln α must move along with it.
    """
    typical = _BEND * (1 + jax.nn.softplus(total.sum() / broods.sum() / _BEND))
    slope = jnp.where(on_log_scale, typical, 1.0)
    weight = 1 / (broods * (slope * s) ** 2 + variance)
    precision = (weight * broods).sum()
    centre = jnp.where(on_log_scale, jnp.log(typical), (weight * total).sum() / precision)
    spread = 1 / precision + common_variance
    m = draw("pool_mean", prior, (centre, jnp.sqrt(spread) / slope))
    return m, common_variance / spread * slope * (centre - m)


def _productivities(
    m: jax.Array, s: jax.Array, total: jax.Array, broods: jax.Array, variance: jax.Array, on_log_scale: Bools
) -> jax.Array:
    """Each ln α is sampled in units of its rough conditional normal, which removes its ridge with β and its funnel."""
    centre = jnp.where(on_log_scale, jnp.exp(jnp.minimum(m, 5.0)), m)
    prior_precision = (jnp.where(on_log_scale, centre, 1.0) * s) ** -2
    precision = broods / variance + prior_precision
    z, unit, used = free("ln_alpha_free", broods.shape), precision**-0.5, jnp.minimum(broods, 1)
    x = (total / variance + centre * prior_precision) / precision + unit * z
    positive = _BEND * jax.nn.softplus(x / _BEND) + 1e-300
    stated = jnp.where(on_log_scale, jnp.log(positive), x)
    log_slope = jnp.log(unit) + jnp.where(on_log_scale, jax.nn.log_sigmoid(x / _BEND) - jnp.log(positive), 0.0)
    factor("among_stocks", (used * (log_slope - jnp.log(s) - 0.5 * ((stated - m) / s) ** 2)).sum() + idle(z, used))
    return deterministic("ln_alpha", jnp.where(on_log_scale, positive, x))


def pooled_problem(stocks: Sequence[Broods], capacities: Sequence[tuple[str, Prior]], pool: PoolSettings) -> Problem:
    """`capacities` are each stock's term and prior for β."""
    stated, count = POOL_PRIORS[pool.preset], bucket(len(stocks), _STOCKS)
    years = np.unique(np.concatenate([broods.years for broods in stocks]))
    spawners, ln_rs, mask = np.zeros((3, count, bucket(len(years), _YEARS)))
    betas, sigmas = ([prior_numbers(term, _FILLER, 1, 1, 0.2)] * count for term in ("beta_scaled", "sigma"))
    for j, (broods, (term, prior)) in enumerate(zip(stocks, capacities, strict=True)):
        at, scale = np.searchsorted(years, broods.years), float(broods.spawners.max())
        spawners[j, at], ln_rs[j, at], mask[j, at] = (
            broods.spawners / scale,
            np.log(broods.recruits / broods.spawners),
            1,
        )
        betas[j] = prior_numbers(term, prior, scale, 1.5, CURVES["ricker"].beta_bend)
        sigmas[j] = prior_numbers("sigma", stated.sigma_own, 1, 0.7, 0.3)
    priors = {
        "mean": prior_numbers("ln_alpha", stated.mean, 1, 0.4 if stated.on_log_scale else 1.5, 0.15),
        "sd": prior_numbers("sigma", stated.sd, 1, 0.4, 0.2),
        "sigma_shared": prior_numbers("sigma", stated.sigma_shared, 1, 0.4, 0.2),
        "beta": _stacked(betas),
        "sigma_own": _stacked(sigmas),
    }
    data = PooledData(spawners, ln_rs, mask, priors, np.array(stated.on_log_scale), np.array(float(pool.shared_years)))
    start = {f"{name}_free": np.zeros(()) for name in ("pool_mean", "pool_sd", "sigma_shared")}
    return Problem(pooled_model, (data,), start | {f"{name}_free": np.zeros(count) for name in _OF_EACH})


_OF_EACH = ("ln_alpha", "beta", "sigma_own")


def _stacked(priors: Sequence[PriorNumbers]) -> PriorNumbers:
    return PriorNumbers(*(np.stack(numbers, axis=-1) for numbers in zip(*priors, strict=True)))


def fit_pooled(
    stocks: Sequence[Broods], capacities: Sequence[tuple[str, Prior]], pool: PoolSettings, runner: Runner
) -> list[Posterior]:
    """Each stock's part of the joint posterior. All have the same diagnostics: the worst of any stock."""
    shared = ["pool_mean", "pool_sd", *["sigma_shared"] * pool.shared_years]

    def extract(sites: Draws) -> Draws:
        return {name: sites[name][..., : len(stocks)] for name in _OF_EACH} | {name: sites[name] for name in shared}

    draws, diagnostics, stats = runner.run(pooled_problem(stocks, capacities, pool), extract, draws=1500)
    posteriors = []
    for j, broods in enumerate(stocks):
        scale, (ln_alpha, beta, sigma) = float(broods.spawners.max()), (draws[name][..., j] for name in _OF_EACH)
        # One stock by itself cannot tell its own noise from the shared, so its σ is of both.
        own = {"ln_alpha": ln_alpha, "beta": beta / scale, "sigma": np.hypot(sigma, draws.get("sigma_shared", 0))}
        own |= {"sigma_own": sigma} if pool.shared_years else {}
        own |= {name: draws[name] for name in shared}
        posteriors.append(Posterior(own, broods, scale, diagnostics, notes=broods.notes, sample_stats=stats))
    return posteriors
