"""A spec's priors as NumPyro distributions."""

import math

import numpy as np
import numpyro.distributions as dist
from numpyro.distributions import constraints
from numpyro.distributions.transforms import AffineTransform, ExpTransform, PowerTransform

from models.spec.model_spec import ModelSpec
from models.spec.pool import POOL_PRIORS, PoolSettings
from models.spec.priors import Prior
from models.spec.terms import SCALED, from_term, prior_for

Priors = dict[str, dist.Distribution]


def distributions(spec: ModelSpec, largest_spawners: float) -> Priors:
    """The prior of each of the spec's parameters, with β per fish and each γ per SD of its covariate."""
    return {name: _on_parameter(*prior_for(name, spec.priors), largest_spawners) for name in spec.parameters}


def pool_distributions(pool: PoolSettings) -> Priors:
    """The priors that the stocks of a pooled fit share."""
    stated = POOL_PRIORS[pool.preset]
    return {name: _as_stated(getattr(stated, name)) for name in ("mean", "sd", "sigma_shared", "sigma_own")}


def _on_parameter(term: str, prior: Prior, largest_spawners: float) -> dist.Distribution:
    to_parameter = {
        "alpha": ExpTransform().inv,
        "S_max": PowerTransform(-1.0),
        **dict.fromkeys(SCALED, AffineTransform(0.0, 1 / largest_spawners)),
    }.get(term, AffineTransform(0.0, 1.0))
    # A transformed distribution takes its support from its last transform, so an identity restates the bounds.
    low, high = np.sort(from_term(term, np.array(prior.bounds), largest_spawners))
    bounded = AffineTransform(0.0, 1.0, domain=_between(low, high))
    return dist.TransformedDistribution(_as_stated(prior), [to_parameter, bounded])


def _as_stated(prior: Prior) -> dist.Distribution:
    bounds = np.array(prior.bounds)
    with np.errstate(divide="ignore"):
        if prior.family == "lognormal":
            logarithm = dist.TruncatedNormal(math.log(prior.a), prior.b, **_finite(*np.log(bounds)))
            return dist.TransformedDistribution(logarithm, ExpTransform())
        if prior.family == "gamma_precision":
            precision = dist.TruncatedGamma(prior.a, prior.b, **_finite(*bounds[::-1] ** -2.0))
            return dist.TransformedDistribution(precision, PowerTransform(-0.5))
    if prior.family == "normal":
        return dist.TruncatedNormal(prior.a, prior.b, **_finite(*bounds))
    return dist.Uniform(*bounds)


def _finite(low: float, high: float) -> dict[str, float]:
    return {side: bound for side, bound in (("low", low), ("high", high)) if math.isfinite(bound)}


def _between(low: float, high: float) -> constraints.Constraint:
    if math.isfinite(low):
        return constraints.interval(low, high) if math.isfinite(high) else constraints.greater_than(low)
    return constraints.less_than(high) if math.isfinite(high) else constraints.real
