"""The spawner-recruit relation that every structure shares."""

from collections.abc import Callable

import jax.numpy as jnp
import numpyro
import numpyro.distributions as dist
from jax import Array
from jax.typing import ArrayLike

from data.values import Floats, Ints
from models.bayes.equations import errors
from models.bayes.equations.priors import Priors
from models.spec.model_spec import ModelSpec


def recruitment(spec: ModelSpec, priors: Priors, t: Ints, x: Floats) -> Callable[..., Array]:
    """ln R_b = ln S_b + ln α − βS_b − Σ_j β_j·S_(b−j) + Σ_k γ_k·x_(b,k) + ω_b, for broods b at the time steps t.

    That is the Ricker curve. Numbers in parentheses are those of the equations of Miller and Heinl (2018).
    Each covariate x is in SDs from its reference value. Call the result for each brood in turn, with its
    `earlier` spawners S_(b−j) if there is brood interaction.
    """
    ln_alpha = numpyro.sample("ln_alpha", priors["ln_alpha"])
    beta = numpyro.sample("beta", priors["beta"])
    beta_lag = jnp.array([numpyro.sample(j, priors[j]) for j in spec.lag_parameters])
    if spec.lags:  # Any lag may be negative, but a constant escapement must meet density dependence.
        numpyro.factor("beta_total", jnp.where(beta + beta_lag.sum() > 0, 0.0, -jnp.inf))
    gamma = jnp.array([numpyro.sample(k.parameter, priors[k.parameter]) for k in spec.covariates])
    error_process = getattr(errors, spec.errors.replace("-", "_"))(spec, priors, t)
    omega: list[Array] = []

    def recruits(b: int, S: ArrayLike, observed: ArrayLike | None = None, earlier: Floats | tuple[()] = ()) -> Array:
        match spec.curve:
            case "ricker":
                ln_curve = jnp.log(S) + ln_alpha - beta * S  # (1)
            case "beverton-holt":
                ln_curve = jnp.log(S) + ln_alpha - jnp.log1p(beta * S)
            case "hockey-stick":
                ln_curve = jnp.log(S) + ln_alpha - jnp.log(jnp.maximum(beta * S, 1))
        ln_curve -= jnp.dot(beta_lag, jnp.array(earlier))  # brood interaction
        ln_curve += jnp.dot(gamma, x[b])  # (2), where the covariate is stocked fry and γ has the other sign
        mean, sd = error_process(b, omega)
        R = numpyro.sample(f"R_{b}", dist.LogNormal(ln_curve + mean, sd), obs=observed)
        omega.append(jnp.log(R) - ln_curve)  # (3)
        return R

    return recruits
