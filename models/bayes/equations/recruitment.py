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
from models.spec.curves import CURVES
from models.spec.model_spec import ModelSpec


def recruitment(spec: ModelSpec, priors: Priors, t: Ints, x: Floats) -> Callable[..., Array]:
    """ln R_b = ln S_b + ln α − d(βS_b) − Σ_j β_j·S_(b−j) + Σ_k γ_k·x_(b,k) + ω_b, for broods b at the time steps t.

    Each covariate x is in SDs from its reference value. Call the result for each brood in turn, with its
    `earlier` spawners S_(b−j) if there is brood interaction.
    """
    ln_alpha = numpyro.sample("ln_alpha", priors["ln_alpha"])
    beta = numpyro.sample("beta", priors["beta"])
    beta_lag = jnp.array([numpyro.sample(j, priors[j]) for j in spec.lag_parameters])
    gamma = jnp.array([numpyro.sample(k.parameter, priors[k.parameter]) for k in spec.covariates])
    d = CURVES[spec.curve].density_dependence  # βS (Ricker), ln(1 + βS) (Beverton-Holt) or ln max(1, βS)
    error_process = getattr(errors, spec.errors.replace("-", "_"))(spec, priors, t)
    omega: list[Array] = []

    def recruits(b: int, S: ArrayLike, observed: ArrayLike | None = None, earlier: Floats | tuple[()] = ()) -> Array:
        ln_curve = (
            jnp.log(S) + ln_alpha - d(beta * S, jnp) - jnp.dot(beta_lag, jnp.array(earlier)) + jnp.dot(gamma, x[b])
        )
        mean, sd = error_process(b, omega)
        R = numpyro.sample(f"R_{b}", dist.LogNormal(ln_curve + mean, sd), obs=observed)
        omega.append(jnp.log(R) - ln_curve)
        return R

    return recruits
