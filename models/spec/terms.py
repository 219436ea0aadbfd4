"""The terms in which priors can be stated, and the prior that is in force for each parameter."""

from collections.abc import Mapping

import numpy as np

from data.errors import InputError
from data.values import Floats
from models.spec.errors import ERROR_PARAMETERS
from models.spec.priors import Prior, Term

LAGS = ("beta_lag1", "beta_lag2", "beta_lag3")
"""Brood interaction: the effect of the spawners 1, 2 and 3 broods before."""
_WEAK_BETA = Prior(family="normal", a=0, b=10, lower=0)
_SIGNED_LAG = Prior(family="normal", a=0, b=2)
"""Of either sign, since a bound at 0 lifts every lag that is in doubt. The models keep β + Σβ_k above 0."""
POSITIVE_LAGS = {"beta_lag_scaled": _WEAK_BETA}
"""The convention for Fraser River sockeye."""

TERMS = {
    "ln_alpha": Term("ln_alpha", "ln α, log recruits per spawner", default=Prior(family="normal", a=1.5, b=2)),
    "alpha": Term("ln_alpha", "α, recruits per spawner at low abundance", 0),
    "beta_scaled": Term("beta", "β × the largest escapement", 0, default=_WEAK_BETA),
    "beta": Term("beta", "β, per fish", 0),
    "S_max": Term("beta", "capacity 1/β, in fish", 0),
    "beta_lag_scaled": Term("beta_lag", "each lag's β × the largest escapement", default=_SIGNED_LAG),
    "beta_lag": Term("beta_lag", "each lag's β, per fish"),
    **{f"{lag}_scaled": Term(lag, f"β lag {k} × the largest escapement") for k, lag in enumerate(LAGS, 1)},
    **{lag: Term(lag, f"β lag {k}, per fish") for k, lag in enumerate(LAGS, 1)},
    **ERROR_PARAMETERS,
    "gamma": Term("gamma", "γ, effect per SD of a covariate", default=Prior(family="normal", a=0, b=2)),
}
DEFAULTS = {name: term.default for name, term in TERMS.items() if term.default}
SDS = [name for name, parameter in ERROR_PARAMETERS.items() if parameter.is_sd]
PER_FISH = ("beta", "beta_lag", *LAGS)
SCALED = tuple(f"{name}_scaled" for name in PER_FISH)
"""The same terms, times the largest escapement."""


def term_of(name: str) -> Term:
    """The term for a prior's name; `gamma_fry` is the γ of the covariate `cov_fry`."""
    if name.startswith("gamma_"):
        return Term(name, f"γ, effect per SD of {name.removeprefix('gamma_')}")
    if name not in TERMS:
        raise InputError(f"There is no prior named {name!r}. Choose from {', '.join(TERMS)} or gamma_NAME.")
    return TERMS[name]


def checked(name: str, prior: Prior) -> Prior:
    """The prior, if it suits this term, with a normal or lognormal cut to the values that the term can take."""
    term = term_of(name)
    low, high = prior.bounds
    if prior.family == "gamma_precision" and name not in SDS:
        raise InputError(f"A gamma_precision prior is for {' or '.join(SDS)}; got {name}.")
    outside = low < term.lower or high > term.upper
    if (outside and prior.family == "uniform") or high <= term.lower or low >= term.upper:
        raise InputError(f"The prior for {name} must lie between {term.lower:g} and {term.upper:g}; got {prior}.")
    return prior.but(
        lower=term.lower if low < term.lower else prior.lower, upper=term.upper if high > term.upper else prior.upper
    )


def prior_for(parameter: str, chosen: Mapping[str, Prior]) -> tuple[str, Prior]:
    """The term and prior in force for a model parameter: the user's, else the default."""
    shared = "gamma" if parameter.startswith("gamma_") else "beta_lag" if parameter in LAGS else parameter
    return next(
        (name, prior)
        for priors in (chosen, DEFAULTS)
        for target in (parameter, shared)
        for name, prior in priors.items()
        if term_of(name).parameter == target
    )


def own_term(parameter: str, term: str) -> str:
    """A term that all the lags share, as this one lag's. Any other term stays as it is."""
    return term.replace("beta_lag", parameter) if term_of(term).parameter == "beta_lag" else term


def replacing(priors: Mapping[str, Prior], given: Mapping[str, Prior]) -> dict[str, Prior]:
    """The priors, with those given in place of any others on the same parameters."""
    replaced = {term_of(name).parameter for name in given}
    return {**{name: prior for name, prior in priors.items() if term_of(name).parameter not in replaced}, **given}


def to_term(name: str, values: Floats, largest_spawners: float) -> Floats:
    """A parameter (β per fish) in the units of a term."""
    with np.errstate(divide="ignore", over="ignore"):
        if name == "alpha":
            return np.exp(values)
        if name == "S_max":
            return 1 / values
    return values * largest_spawners if name in SCALED else values


def from_term(name: str, values: Floats, largest_spawners: float) -> Floats:
    """The inverse of `to_term`."""
    with np.errstate(divide="ignore"):
        return np.log(values) if name == "alpha" else to_term(name, values, 1 / largest_spawners)
