"""`equations.recruitment`, with S in units of the largest escapement and any latent errors integrated out."""

from typing import NamedTuple, Self

import jax
import jax.numpy as jnp
import numpy as np

from data.errors import InputError
from data.values import Floats, Ints
from models.bayes.fast.priors import PriorNumbers, draw, prior_numbers
from models.bayes.fast.sites import factor
from models.spec.curves import CURVES
from models.spec.errors import ERROR_PROCESSES
from models.spec.errors.base import gaussian_log_density, pad
from models.spec.model_spec import ModelSpec
from models.spec.terms import prior_for

# Where ln α starts, and how near a bound the sampler begins to move on a log or logit scale.
_LN_ALPHA = (1.5, 0.15)
_BETA_LAG = (0.3, 0.4)


class RecruitmentData(NamedTuple):
    priors: dict[str, PriorNumbers]
    covariates: list[tuple[PriorNumbers, Floats]]
    timing: dict[str, Floats]
    earlier_spawners: dict[str, Floats]
    """By the name of each lag's β."""

    @classmethod
    def of(
        cls, spec: ModelSpec, steps: Ints, covariates: Floats, scale: float, size: int, earlier: Floats | None = None
    ) -> Self:
        """For broods at these time steps, with standardised covariates [brood, k] and earlier spawners [brood, lag]."""
        settings = {"ln_alpha": _LN_ALPHA, "beta": (1.5, CURVES[spec.curve].beta_bend)}
        settings |= {term.parameter: (term.typical, term.bend) for term in spec.process.terms}
        settings |= dict.fromkeys(spec.lag_parameters, _BETA_LAG)
        numbers = {
            name: prior_numbers(*prior_for(name, spec.priors), scale, *settings.get(name, (0.01, 0.2)))
            for name in spec.parameters
        }
        if sum(numbers[name].upper for name in ("beta", *spec.lag_parameters)) <= 0:
            raise InputError("These priors make the sum of β and its lags negative, and it must be above 0.")
        gammas = [numbers.pop(covariate.parameter) for covariate in spec.covariates]
        timing = spec.process.timing(steps, size, spec.ar1_start == "free")
        lagged = dict(zip(spec.lag_parameters, () if earlier is None else pad(earlier / scale, size).T, strict=True))
        return cls(numbers, list(zip(gammas, pad(covariates, size).T, strict=True)), timing, lagged)


def recruitment(spawners: jax.Array, ln_rs: jax.Array, data: RecruitmentData, curve: str, errors: str) -> None:
    """Add the parameters' priors and the density of ln(R/S)."""
    priors, timing, process = data.priors, data.timing, ERROR_PROCESSES[errors]
    beta = draw("beta", priors["beta"])
    noise = {name: draw(name, priors[name]) for name in process.parameters}
    level = ln_rs + CURVES[curve].density_dependence(beta * spawners, jnp)
    for lag, effect in _lags(beta, {lag: priors[lag] for lag in data.earlier_spawners}).items():
        level += effect * data.earlier_spawners[lag]
    for k, (prior, x) in enumerate(data.covariates):
        level -= draw(f"gamma{k}", prior) * x

    # Given the rest, ln α is close to a known normal. Sampling it in those units changes no density, and removes
    # both its ridge with β and its funnel as φ nears 1.
    innovations, variance = process.whiten(level, noise, timing, jnp)
    per_ln_alpha, _ = process.whiten(timing["mask"], noise, timing, jnp)
    weight, prior = timing["mask"] * per_ln_alpha / variance, priors["ln_alpha"]
    precision = jnp.sum(weight * per_ln_alpha) + prior.spread**-2
    expected = (jnp.sum(weight * innovations) + prior.middle * prior.spread**-2) / precision
    ln_alpha = draw("ln_alpha", prior, (expected, precision**-0.5))

    residuals = innovations - ln_alpha * per_ln_alpha
    factor("recruitment", gaussian_log_density(residuals, variance, timing["mask"], jnp))


def _lags(beta: jax.Array, priors: dict[str, PriorNumbers]) -> dict[str, jax.Array]:
    """Each lag's β, with the last bent away from where β + Σβ_k is 0. A wall there would make the sampler diverge."""
    if not priors:
        return {}
    *first, last = priors
    lags = {lag: draw(lag, priors[lag]) for lag in first}
    prior, floor = priors[last], -sum(lags.values(), beta)
    factor("room_for_last_lag", jnp.where(floor < prior.upper, 0.0, -jnp.inf))
    return lags | {last: draw(last, prior._replace(lower=jnp.maximum(prior.lower, floor)))}  # type: ignore[arg-type]


def recruitment_start(spec: ModelSpec) -> dict[str, Floats]:
    names = ["ln_alpha", "beta", *spec.lag_parameters, *spec.process.parameters]
    return {f"{name}_free": np.zeros(()) for name in [*names, *(f"gamma{k}" for k in range(len(spec.covariates)))]}


def recruitment_draws(sites: dict[str, Floats], spec: ModelSpec, scale: float, sds: Floats) -> dict[str, Floats]:
    """The parameters in the user's units: β per fish, and γ per unit of its covariate."""
    draws = {name: sites[name] for name in spec.parameters if not name.startswith("gamma_")}
    gammas = {covariate.parameter: sites[f"gamma{k}"] / sds[k] for k, covariate in enumerate(spec.covariates)}
    return {**draws, **{name: draws[name] / scale for name in ("beta", *spec.lag_parameters)}, **gammas}
