"""The priors on capacity and productivity as a biologist states them: a low and a high value."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from data.errors import InputError
from data.values import Floats
from models.numbers import number, stated_percent
from models.spec.curves import CURVES
from models.spec.model_spec import ModelSpec
from models.spec.presets import DERIVED
from models.spec.priors import Prior
from models.spec.terms import DEFAULTS, from_term, prior_for, term_of, to_term

PROBABILITY = 0.9
"""Between the low and the high value. The rest is shared equally by the two tails."""
_TAILS = ((1 - PROBABILITY) / 2, (1 + PROBABILITY) / 2)
_Z = NormalDist().inv_cdf(_TAILS[1])

Priors = Mapping[str, Prior]


@dataclass(frozen=True)
class Quantity:
    name: str
    unit: str
    term: str
    """The term on which a low and a high value set the prior."""

    @property
    def parameter(self) -> str:
        return term_of(self.term).parameter


CAPACITY = Quantity("capacity", "fish", "S_max")
PRODUCTIVITY = Quantity("productivity", "recruits per spawner", "alpha")


def meaning(quantity: Quantity, spec: ModelSpec) -> str:
    if quantity is PRODUCTIVITY:
        held = ", with the covariates at their values for the reference points" if spec.covariates else ""
        first = " Under a random walk, this prior is for the first brood." if spec.process.moves_productivity else ""
        return f"Productivity (α) is the median number of recruits per spawner when spawners are few{held}.{first}"
    curve = CURVES[spec.curve]
    if spec.lags:
        return (
            "With brood interaction, capacity (1/β) is the number of spawners that gives one brood the most recruits, "
            "whatever came before it. The fit's S_max is for a constant escapement, so it includes the lags."
        )
    return f"With the {curve.in_prose}, capacity (1/β) is {curve.capacity}."


def prior_between(quantity: Quantity, low: float | None, high: float | None) -> Prior | None:
    """The lognormal with `PROBABILITY` between the two values, or None if both are blank."""
    if low is None and high is None:
        return None
    if low is None or high is None:
        raise InputError(f"Give both a low and a high {quantity.name}, or leave both blank.")
    if low <= 0:
        raise InputError(f"The low {quantity.name} must be above 0; got {low:,.12g}.")
    if high <= low:
        raise InputError(f"The high {quantity.name} must be above the low one; got {low:,.12g} and {high:,.12g}.")
    return Prior.of(family="lognormal", a=math.sqrt(low * high), b=math.log(high / low) / (2 * _Z))


def low_and_high(quantity: Quantity, priors: Priors) -> tuple[float, float] | None:
    """The values that give the prior in force, if it has the shape that `prior_between` makes."""
    term, prior = prior_for(quantity.parameter, priors)
    if (term, prior.family, prior.bounds) != (quantity.term, "lognormal", (0, math.inf)):
        return None
    low, high = prior.quantile(_TAILS)
    return (_as_typed(low), _as_typed(high)) if low >= 0.01 and high < 1e12 else None


def _as_typed(value: float) -> float:
    """A value that was typed comes back exactly. Any other keeps its whole digits, and at least four figures."""
    typed = float(f"{value:.10g}")
    if math.isclose(value, typed, rel_tol=1e-13):
        return typed
    return float(round(value)) if value >= 1000 else float(f"{value:.4g}")


def is_default(parameter: str, priors: Priors) -> bool:
    term, prior = prior_for(parameter, priors)
    return DEFAULTS.get(term) == prior.without_source()


def with_prior(parameter: str, priors: Priors, term: str | None, prior: Prior | None) -> dict[str, Prior]:
    """The priors with this one on the parameter, or with its default if there is none."""
    if term is None or prior is None:
        term, prior = prior_for(parameter, {})
    # The source stays in sight beside the numbers, in whichever order they are typed.
    source = prior_for(parameter, priors)[1].source
    prior = prior.but(source=None if source and source.startswith(DERIVED) else source)
    others = {name: other for name, other in priors.items() if term_of(name).parameter != parameter}
    return others if DEFAULTS.get(term) == prior else {**others, term: prior}


def describe(quantity: Quantity, priors: Priors, largest: float | None) -> str:
    """What the prior in force says. `largest` is the escapement by which the fit scales β, if that is known."""
    chance = stated_percent(PROBABILITY)
    if is_default(quantity.parameter, priors):
        return (
            "With both left blank, the prior is weak and the data decide. If you know more from outside these data, "
            f"give values that have a {chance} probability of holding the true {quantity.name} between them."
        )
    term, prior = prior_for(quantity.parameter, priors)
    unit = "times the largest escapement" if term == "beta_scaled" and largest is None else quantity.unit

    def amounts(values: Floats) -> Floats:
        return np.sort(to_term(quantity.term, from_term(term, values, largest or 1.0), largest or 1.0))

    if pair := low_and_high(quantity, priors):
        return (
            f"The prior gives a {chance} probability that {quantity.name} is between {pair[0]:,.12g} and "
            f"{pair[1]:,.12g} {unit}, and {stated_percent(_TAILS[0])} on either side. It is lognormal, with a median "
            f"of {number(prior.a)}."
        )
    opening = f"The prior is set in the full form: it is {prior.family} on {term_of(term).symbol}, and"
    closing = "A low and a high value would replace it."
    low, high = map(number, amounts(prior.quantile(_TAILS)))
    middle = f"gives a {chance} probability that {quantity.name} is between {low} and {high} {unit}"
    if prior.family == "uniform":
        # Its limits say more than its quantiles, since the data are free to go anywhere between them.
        least, most = amounts(np.array(prior.bounds))
        limits = f"above {number(least)}" if math.isinf(most) else f"from {number(least)} to {number(most)}"
        middle = f"allows any {quantity.name} {limits} {unit}"
    return f"{opening} {middle}. {closing}"
