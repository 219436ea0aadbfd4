"""Priors as numbers that a compiled model takes as arguments, so that changing one compiles nothing."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist

from models.spec.priors import Prior, log_kernel
from models.spec.terms import from_term

_FAR = 1e12
"""Stands in for an infinite bound, whose gradient would be NaN."""


class PriorNumbers(NamedTuple):
    coefficients: Any
    is_exp: Any
    """The prior is stated on exp(parameter): α."""
    is_inverse: Any
    """The prior is stated on factor/parameter: S_max."""
    factor: Any
    lower: Any
    upper: Any
    knee: Any
    """How far inside its bounds the parameter starts to bend away from them."""
    origin: Any
    """Where the sampler's 0 lies, before bending."""
    unit: Any
    middle: Any
    spread: Any


def prior_numbers(name: str, prior: Prior, largest_spawners: float, typical: float, knee: float) -> PriorNumbers:
    """The numbers for a prior on the term `name`. Inside the models, β is per largest escapement."""
    scale = largest_spawners if name in ("beta", "beta_scaled", "S_max") else 1.0
    stated = np.array([prior.bounds[0], *prior.quantile([0.02, 0.16, 0.5, 0.84, 0.98]), prior.bounds[1]])
    lower, low, under, middle, over, high, upper = np.clip(
        np.sort(from_term(name, stated, largest_spawners) * scale), -_FAR, _FAR
    )
    # A gamma prior on precision can be so vague that its quantiles say nothing of where to start.
    vague = prior.family == "gamma_precision" and prior.a < 0.5 and lower < typical < upper
    start = typical if vague else float(np.clip(typical, low, high))
    spread = _FAR if vague else (over - under) / 2
    above, below = -np.expm1((lower - start) / knee), -np.expm1((start - upper) / knee)
    slope = above * below / -np.expm1((lower - upper) / knee)
    return PriorNumbers(
        coefficients=np.array(prior.coefficients),
        is_exp=np.array(name == "alpha"),
        is_inverse=np.array(name == "S_max"),
        factor=np.array({"beta": 1 / largest_spawners, "S_max": largest_spawners}.get(name, 1.0)),
        lower=lower,
        upper=upper,
        knee=np.array(knee),
        origin=start + knee * np.log(above / below),
        unit=np.minimum(knee, spread / slope),
        middle=middle,
        spread=np.array(spread),
    )


def free(name: str, shape: tuple[int, ...] = ()) -> jax.Array:
    """Coordinates that the sampler moves; the caller adds their density."""
    return numpyro.sample(name, dist.ImproperUniform(dist.constraints.real, (), shape))


def draw(name: str, prior: PriorNumbers, origin: Any = None, unit: Any = None) -> jax.Array:
    """A parameter with this prior, which the sampler sees as (parameter − origin)/unit, bent to stay in bounds."""
    origin, unit = (prior.origin, prior.unit) if origin is None else (origin, unit)
    x = origin + unit * free(f"{name}_free")
    above, below = (x - prior.lower) / prior.knee, (prior.upper - x) / prior.knee
    bend_above, bend_below = jnp.log1p(jnp.exp(-jnp.abs(above))), jnp.log1p(jnp.exp(-jnp.abs(below)))
    value = jnp.clip(x, prior.lower, prior.upper) + prior.knee * (bend_above - bend_below)
    log_slope = jnp.minimum(above, 0) - bend_above + jnp.minimum(below, 0) - bend_below + jnp.log(unit)

    exponent, divisor = jnp.where(prior.is_exp, value, 0.0), jnp.where(prior.is_inverse, value, 1.0)
    stated = jnp.where(prior.is_exp, jnp.exp(exponent), prior.factor * jnp.where(prior.is_inverse, 1 / divisor, value))
    log_slope += exponent - 2 * jnp.log(divisor)
    numpyro.factor(f"{name}_prior", log_kernel(prior.coefficients, stated, jnp) + log_slope)
    return numpyro.deterministic(name, value)
