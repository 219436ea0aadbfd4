"""`equations.state_space` in a second set of coordinates, for stocks whose maturity hardly varies among broods.

A large D ties together the runs at age that the usual coordinates move one by one, and the sampler stalls in the
funnel. Here it moves each brood's ln R, and its departures from mean maturity in units of their own SD, which mean
the same at any D. A brood's Dirichlet is a set of gammas over their sum. These coordinates mix poorly when D is small.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import gammaln

from data.values import Floats
from models.bayes.fast.densities import idle, uniform_on_logit
from models.bayes.fast.sites import deterministic, factor, free
from models.bayes.fast.state_space import Axes, MaturityData, RunData, mean_maturity, observe, produce
from models.bayes.nuts.state import Problem

_YEARLY = ("escapement_free", "run_harvest_free", "unseen", "run_ages", "inriver_ages", "harvest_ages")


class BroodAxes(NamedTuple):
    ln_recruits: Axes
    logit_rates: Axes
    """[age, year] where the harvest has age samples of its own, and otherwise one row."""
    ln_q: Axes


def by_brood_model(data: RunData, axes: BroodAxes, curve: str, errors: str, lag: int, ages: int) -> None:
    assert data.maturity
    size, fished = len(data.years), data.fished
    x, u = free("recruits_free", axes.ln_recruits[0].shape), free("rates_free", axes.logit_rates[0].shape)
    ln_recruits = jnp.add(axes.ln_recruits[0], axes.ln_recruits[1] * x)
    logits = jnp.add(axes.logit_rates[0], axes.logit_rates[1] * u)
    factor("idle", idle(x, data.maturity.broods) + idle(u, fished))
    factor("harvest_rates", jnp.sum(fished * uniform_on_logit(logits)))

    returns = jnp.exp(ln_recruits) * _maturity(data.maturity, ages)
    at_age = deterministic("run_at_age", jnp.stack([returns[age, ages - 1 - age :][:size] for age in range(ages)]))
    # A year without a fishery keeps a harvest above 0 here, which nothing observes, so that its logarithm is finite.
    harvest, inriver = at_age * jax.nn.sigmoid(logits), at_age * jnp.where(fished > 0, jax.nn.sigmoid(-logits), 1)
    fish = {"run": at_age, "harvest": harvest, "inriver": inriver}
    totals = {name: sum(rows[1:], rows[0]) for name, rows in fish.items()}
    left = jnp.where(data.years > 0, totals["inriver"] - data.inriver_harvest, 1.0)
    factor("spawners_exist", jnp.where((left > 0).all(), 0.0, -jnp.inf))
    spawners = deterministic("escapement", jnp.where(left > 0, left, 1.0))
    deterministic("harvest", fished * totals["harvest"] + data.inriver_harvest)
    if "harvest" in data.samples:
        deterministic("harvest_at_age", fished * harvest)

    ln_totals = {name: jnp.log(total) for name, total in (totals | {"escapement": spawners}).items()}
    ln_q = jnp.add(axes.ln_q[0], axes.ln_q[1] * free("ln_q_free", (len(data.indices),))) if data.indices else None
    observe(data, ln_totals, ln_q)
    for name, (counts, *_) in data.samples.items():
        factor(f"{name}_sample", jnp.sum(counts * (jnp.log(fish[name]) - ln_totals[name])))
    produce(data, ln_recruits, spawners, ln_totals["escapement"], curve, errors, lag)


def _maturity(data: MaturityData, ages: int) -> jax.Array:
    """p [age, brood]. Each gamma is its shape times e^w, and the sampler moves w·√shape."""
    pi, concentration = mean_maturity(data, -3.0, 0.5)
    shapes, z = concentration * pi, free("maturity_by_brood", (ages, len(data.broods)))
    w = z * shapes[:, None] ** -0.5
    growth = jnp.expm1(w)
    # What Stirling's formula leaves of ln Γ. The difference loses its digits as the shape grows.
    small = jnp.minimum(shapes, 1e3)
    exact = gammaln(small) - (small - 0.5) * jnp.log(small) + small - 0.5 * np.log(2 * np.pi)
    remainder = jnp.where(shapes < 1e3, exact, 1 / (12 * shapes))
    density = jnp.sum(data.broods * (shapes[:, None] * (w - growth) - remainder[:, None]))
    factor("maturity", density + idle(z, data.broods))
    gammas = deterministic("maturity_gammas", shapes[:, None] * (1 + growth))
    return gammas / sum(gammas[1:], gammas[0])


def by_brood_problem(usual: Problem, sites: dict[str, Floats]) -> Problem:
    """The posterior of the `usual` problem, whose draws [chain, draw, ...] say where these coordinates lie."""
    (data,) = usual.data
    assert isinstance(data, RunData) and data.maturity
    if "harvest_at_age" in sites:
        rates = sites["harvest_at_age"] / sites["run_at_age"]
    else:
        rates = (sites["harvest"] - data.inriver_harvest)[:, :, None] / sites["run_at_age"].sum(axis=2, keepdims=True)
    rates = np.clip(rates, 1e-9, 1 - 1e-9)
    axes = BroodAxes(
        _axes(sites["ln_recruits"], data.maturity.broods),
        _axes(np.log(rates / (1 - rates)), data.fished),
        _axes(sites.get("ln_q", np.zeros((1, 1, 0))), 1.0),
    )
    start = {name: value for name, value in usual.start.items() if name not in _YEARLY} | {
        "recruits_free": np.zeros_like(axes.ln_recruits[0]),
        "rates_free": np.zeros_like(axes.logit_rates[0]),
        "maturity_by_brood": np.zeros((len(data.maturity.axes[0]), len(data.maturity.broods))),
    }
    return Problem(by_brood_model, (data, axes), start, usual.options)


def _axes(draws: Floats, used: Floats | float) -> Axes:
    return used * draws.mean(axis=(0, 1)), used * np.maximum(draws.std(axis=(0, 1)), 1e-4)
