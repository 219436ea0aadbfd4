"""`equations.state_space`, in coordinates that mix well.

The sampler moves S, H and the age compositions by calendar year, on log scales, because the data are nearly
independent there; R and p follow from them. In those coordinates a Dirichlet gains the Jacobian Π p, a uniform U
gains U(1 − U), and S gains S/IR. The ages at which a brood returns outside the years are summed into one Dirichlet
cell, which is exact.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax.scipy.special import gammaln

from data.values import Floats
from models.bayes.fast.densities import Observed, idle, shared_normal, uniform_on_logit
from models.bayes.fast.recruitment import RecruitmentData, recruitment
from models.bayes.fast.run_coordinates import unseen_ages
from models.bayes.fast.sites import deterministic, factor, free
from models.structures.state_space import LN_Q_SD

Axes = tuple[Floats, Floats]
"""The centre and the unit of the sampler's coordinates."""


class MaturityData(NamedTuple):
    axes: Axes
    broods: Floats
    incomplete: Floats
    unseen_axes: Axes
    cell_counts: Floats


class RunData(NamedTuple):
    years: Floats
    fished: Floats
    by_total: Floats
    escapement_axes: Axes
    harvest_axes: Axes
    inriver_harvest: Floats
    observed: dict[str, Observed]
    indices: list[Observed]
    ln_q_axes: Axes
    shear: Floats
    samples: dict[str, list[Floats]]
    maturity: MaturityData | None
    recruitment: RecruitmentData


def state_space_model(data: RunData, curve: str, errors: str, lag: int, ages: int) -> None:
    """Abundance is in units of the largest escapement. Arrays are [year] or [age, year]."""
    ln_spawners, ln_harvest, ln_q = _spawners_and_harvest(data)
    years, fished = data.years, data.fished
    spawners, harvest = jnp.exp(ln_spawners), fished * jnp.exp(ln_harvest)
    inriver = spawners + data.inriver_harvest
    ln_inriver, ln_run = jnp.log(inriver), jnp.log(inriver + harvest)
    observe(data, {"escapement": ln_spawners, "inriver": ln_inriver, "harvest": ln_harvest, "run": ln_run}, ln_q)
    factor("inriver_jacobian", jnp.sum(years * (ln_spawners - ln_inriver)))
    deterministic("escapement", spawners)
    deterministic("harvest", harvest + data.inriver_harvest)

    if "harvest" in data.samples:
        inriver_shares, ln_inriver_shares = _sampled_ages("inriver", data, years)
        harvest_shares, ln_harvest_shares = _sampled_ages("harvest", data, fished)
        at_age = inriver * inriver_shares + deterministic("harvest_at_age", harvest * harvest_shares)
        ln_at_age = jnp.log(at_age)
        ln_rates = ln_inriver + ln_inriver_shares + ln_harvest + ln_harvest_shares - 2 * ln_at_age
    else:
        shares, ln_shares = _sampled_ages("run", data, years) if ages > 1 else (jnp.ones((1, 1)), jnp.zeros((1, 1)))
        at_age, ln_at_age = (inriver + harvest) * shares, ln_run + ln_shares
        ln_rates = ln_inriver + ln_harvest - 2 * ln_run
    factor("harvest_rates", jnp.sum(fished * ln_rates))
    deterministic("run_at_age", at_age)

    ln_recruits = _broods(at_age, ln_at_age, years, data.maturity) if data.maturity else ln_run
    produce(data, ln_recruits, spawners, ln_spawners, curve, errors, lag)


def observe(data: RunData, truth: dict[str, jax.Array], ln_q: jax.Array | None) -> None:
    """The density of the counts and the indices, given the logarithm of what each counts."""
    factor("counts", sum(data.observed[name].log_density(truth[name]) for name in truth))
    if ln_q is not None:
        fits = [index.log_density(ln_q[k] + truth["escapement"]) for k, index in enumerate(data.indices)]
        factor("indices", sum(fits) - 0.5 * jnp.sum((deterministic("ln_q", ln_q) / LN_Q_SD) ** 2))


def produce(
    data: RunData,
    ln_recruits: jax.Array,
    spawners: jax.Array,
    ln_spawners: jax.Array,
    curve: str,
    errors: str,
    lag: int,
) -> None:
    """The density of ln R, from the oldest brood on."""
    early = lag + len(deterministic("ln_recruits", ln_recruits)) - len(spawners)
    factor("early_broods", shared_normal(ln_recruits[:early], jnp.ones(early)))
    recruitment(spawners[:-lag], ln_recruits[early:] - ln_spawners[:-lag], data.recruitment, curve, errors)


def mean_maturity(data: MaturityData, centre: float, unit: float) -> tuple[jax.Array, jax.Array]:
    """π and D, with their priors. The sampler moves logit(1/√D) from this `centre`, in this `unit`."""
    pi, ln_pi = _shares(*data.axes, free("maturity_free", (len(data.axes[0]) - 1,)))
    logit_spread = centre + unit * free("D_free")
    factor("maturity_prior", jnp.sum(ln_pi) + uniform_on_logit(logit_spread))
    return deterministic("mean_maturity", pi), deterministic("D", (1 + jnp.exp(-logit_spread)) ** 2)


def _spawners_and_harvest(data: RunData) -> tuple[jax.Array, jax.Array, jax.Array | None]:
    """ln S, ln H and ln q. A year with neither S nor H observed goes `by_total`: ln(S + H) and ln(H/S)."""
    escapement, harvest = free("escapement_free", data.years.shape), free("run_harvest_free", data.years.shape)
    factor("idle_years", idle(escapement, data.years) + idle(harvest, data.fished))
    ln_escapement = jnp.add(data.escapement_axes[0], data.escapement_axes[1] * escapement)
    ln_harvest = jnp.add(data.harvest_axes[0], data.harvest_axes[1] * harvest)
    ln_q = None
    if data.indices:
        z = free("ln_q_free", (len(data.indices),))
        ln_q = jnp.add(data.ln_q_axes[0], jnp.sum(data.ln_q_axes[1] * z, axis=1))
        # Row by row, since XLA sums down columns slowly.
        ln_escapement += sum(row * z[k] for k, row in enumerate(data.shear))
    ln_spawners = ln_escapement - data.by_total * jax.nn.softplus(ln_harvest)
    return ln_spawners, ln_harvest + data.by_total * ln_spawners, ln_q


def _shares(centre: Floats, axes: Floats, x: jax.Array) -> tuple[jax.Array, jax.Array]:
    """Shares along the first axis, and their logarithms."""
    logits = jnp.add(centre, jnp.sum(axes * x, axis=1))
    weights = jnp.exp(logits)
    total = jnp.sum(weights, axis=0)
    return weights / total, logits - jnp.log(total)


def _sampled_ages(name: str, data: RunData, used: Floats) -> tuple[jax.Array, jax.Array]:
    counts, centre, axes = data.samples[name]
    x = free(f"{name}_ages", axes.shape[1:])
    shares, ln_shares = _shares(centre, axes, x)
    factor(f"{name}_sample", jnp.sum(counts * ln_shares) + idle(x, used))
    return shares, ln_shares


def _broods(at_age: jax.Array, ln_at_age: jax.Array, years: Floats, data: MaturityData) -> jax.Array:
    """ln R from the oldest brood on, with the density of maturity."""
    ages, broods = len(at_age), data.broods
    pi, concentration = mean_maturity(data, -1.6, 0.2)

    ln_unseen = data.unseen_axes[0] + data.unseen_axes[1] * free("unseen", (2 * ages - 2,))
    returns = sum(jnp.pad((years * at_age)[age], (ages - 1 - age, age)) for age in range(ages))
    ln_recruits = jnp.log(returns + sum(map(jnp.multiply, data.incomplete, jnp.exp(ln_unseen))) + (1 - broods))

    # Every brood's Dirichlet at once: each age's cell occurs once a year, and each unseen cell once.
    shapes = concentration * jnp.concatenate([pi, jnp.sum(unseen_ages(ages) * pi, axis=1), jnp.ones(1)])
    ln_cells = jnp.concatenate([jnp.sum(years * ln_at_age, axis=1), ln_unseen, -jnp.sum(broods * ln_recruits)[None]])
    factor("maturity", jnp.sum(shapes * ln_cells - data.cell_counts * gammaln(shapes)))
    return ln_recruits
