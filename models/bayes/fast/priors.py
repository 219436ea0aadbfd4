"""Priors as numbers that a compiled model takes as arguments, so that changing one compiles nothing."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from data.values import Bools, Floats
from models.bayes.fast.sites import deterministic, factor, free
from models.spec.priors import Prior, log_kernel
from models.spec.terms import PER_FISH, SCALED, from_term

_FAR = 1e12
"""Stands in for an infinite bound, whose gradient would be NaN."""


class PriorNumbers(NamedTuple):
    coefficients: Floats
    is_exp: Bools
    """The prior is stated on exp(parameter): α."""
    is_inverse: Bools
    """The prior is stated on factor/parameter: S_max."""
    factor: Floats
    lower: Floats
    upper: Floats
    bend: Floats
    """How far inside its bounds the parameter starts to bend away from them."""
    origin: Floats
    """Where the sampler's 0 lies, before bending."""
    unit: Floats
    middle: Floats
    spread: Floats


def prior_numbers(name: str, prior: Prior, largest_spawners: float, typical: float, bend: float) -> PriorNumbers:
    """The numbers for a prior on the term `name`. Inside the models, β is per largest escapement."""
    scale = largest_spawners if name in (*PER_FISH, *SCALED, "S_max") else 1.0
    stated = np.array([prior.bounds[0], *prior.quantile([0.02, 0.16, 0.5, 0.84, 0.98]), prior.bounds[1]])
    ordered = np.sort(from_term(name, stated, largest_spawners) * scale)
    lower, low, under, middle, over, high, upper = np.clip(ordered, -_FAR, _FAR)
    # A gamma prior on precision can be so vague that its quantiles say nothing of where to start.
    vague = prior.family == "gamma_precision" and prior.a < 0.5 and lower < typical < upper
    start = typical if vague else float(np.clip(typical, low, high))
    spread = _FAR if vague else (over - under) / 2
    above, below = -np.expm1((lower - start) / bend), -np.expm1((start - upper) / bend)
    slope = above * below / -np.expm1((lower - upper) / bend)
    return PriorNumbers(
        coefficients=np.array(prior.coefficients),
        is_exp=np.array(name == "alpha"),
        is_inverse=np.array(name == "S_max"),
        factor=np.array(1 / largest_spawners if name in PER_FISH else largest_spawners if name == "S_max" else 1.0),
        lower=lower,
        upper=upper,
        bend=np.array(bend),
        origin=start + bend * np.log(above / below),
        unit=np.minimum(bend, spread / slope),
        middle=middle,
        spread=np.array(spread),
    )


def draw(name: str, prior: PriorNumbers, axis: tuple[jax.Array, jax.Array] | None = None) -> jax.Array:
    """A parameter with this prior, which the sampler sees as (parameter − origin)/unit, bent to stay in bounds."""
    origin, unit = axis or (prior.origin, prior.unit)
    x = origin + unit * free(f"{name}_free", jnp.shape(origin))
    above, below = (x - prior.lower) / prior.bend, (prior.upper - x) / prior.bend
    lift, drop = jnp.log1p(jnp.exp(-jnp.abs(above))), jnp.log1p(jnp.exp(-jnp.abs(below)))
    value = jnp.clip(x, prior.lower, prior.upper) + prior.bend * (lift - drop)
    log_slope = jnp.minimum(above, 0) - lift + jnp.minimum(below, 0) - drop + jnp.log(unit)

    exponent, divisor = jnp.where(prior.is_exp, value, 0.0), jnp.where(prior.is_inverse, value, 1.0)
    stated = jnp.where(prior.is_exp, jnp.exp(exponent), prior.factor * jnp.where(prior.is_inverse, 1 / divisor, value))
    log_slope += exponent - 2 * jnp.log(divisor)
    factor(f"{name}_prior", log_kernel(prior.coefficients, stated, jnp) + log_slope)
    return deterministic(name, value)
