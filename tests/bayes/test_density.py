"""The densities that the sampler sees, against the reports' equations written out in SciPy.

The sampler's coordinates carry hand-derived Jacobians. Here the Jacobian comes from finite differences instead.
"""

from dataclasses import replace
from functools import partial

import jax
import numpy as np
import pytest
from jax.flatten_util import ravel_pytree
from numpyro import handlers
from numpyro.infer.util import potential_energy
from pytest import approx
from scipy import integrate, stats

from escgoal import ModelSpec
from models.bayes.fast.densities import Observed, shared_normal
from models.bayes.fast.reconstruction import MEAN_EFFORT, reconstruction_problem
from models.bayes.fast.state_space_fit import state_space_problem
from models.structures.runs import select_runs

SPEC = ModelSpec(structure="state-space", errors="independent")
YEARS, NAN = 12, np.nan


@pytest.fixture(scope="module")
def columns():
    rng = np.random.default_rng(1)

    def series(median, *missing):
        return np.where(np.isin(np.arange(YEARS), missing), NAN, rng.lognormal(np.log(median), 0.3, YEARS))

    return {
        "escapement": series(900, 3, 4, 8, 9),
        "inriver_run": series(1200, *range(8), 10, 11),
        "inriver_harvest": series(100),
        "harvest": series(600, 4, 6),
        "run": np.where(np.arange(YEARS) == 4, 1700, NAN),
        "index_weir": series(500, 0, 4),
        **{f"{kind}age{age}": rng.integers(5, 50, YEARS) for kind in ("", "harvest_", "inriver_") for age in (2, 3, 4)},
    }


def run_problem(make_table, columns, unused, size=YEARS):
    kept = {role: values for role, values in columns.items() if not role.startswith(unused)}
    runs = select_runs(make_table(range(2000, 2000 + YEARS), **kept), SPEC)
    return runs, *state_space_problem(runs, SPEC, size)


def log_density(problem, position):
    return -potential_energy(partial(problem.model, **problem.options), (problem.data,), {}, position)


def assert_same_density(problem, natural, natural_log_density):
    """The two log densities, with the Jacobian between them, differ by one constant."""
    flat, unravel = ravel_pytree(problem.start)

    def sites_and_density(x):
        model = handlers.substitute(partial(problem.model, **problem.options), unravel(x))
        sites = {name: site["value"] for name, site in handlers.trace(model).get_trace(problem.data).items()}
        return {name: value for name, value in sites.items() if value.size}, log_density(problem, unravel(x))

    evaluate = jax.jit(sites_and_density)

    def parameters(x):
        return natural(jax.tree.map(np.asarray, evaluate(x)[0]))

    gaps = []
    for x in np.random.default_rng(2).normal(0, 0.7, (3, flat.size)):
        slopes = [ravel(parameters(x + step)) - ravel(parameters(x - step)) for step in 1e-5 * np.eye(flat.size)]
        log_jacobian = np.linalg.slogdet(np.array(slopes) / 2e-5)[1]
        gaps.append(float(evaluate(x)[1]) - natural_log_density(**parameters(x)) - log_jacobian)
    assert np.ptp(gaps) < 1e-5


def ravel(parameters):
    return np.concatenate([np.ravel(value) for value in parameters.values()])


def lognormal(measured, truth):
    return np.nansum(stats.norm.logpdf(np.log(measured.value), np.log(truth), np.sqrt(np.log1p(measured.cv**2))))


@pytest.mark.parametrize("unused", [("harvest_age", "inriver_age"), ("age",)], ids=["one sample", "two samples"])
def test_state_space_density(make_table, columns, unused):
    runs, problem, scale = run_problem(make_table, columns, unused)
    # Brood b returns at age a in year b − 2 + a, counting broods, ages and years from 0.
    seen = [[a for a in range(3) if 0 <= b - 2 + a < YEARS] for b in range(YEARS + 2)]

    def natural(sites):
        at_age, recruits = sites["run_at_age"], np.exp(sites["ln_recruits"])
        taken = sites["harvest"] - runs.inriver_harvest / scale
        return {
            **{name: sites[name] for name in ("ln_alpha", "beta", "sigma", "ln_q")},
            "ln_recruits": sites["ln_recruits"],
            "maturity": [at_age[a, b - 2 + a] / recruits[b] for b in range(YEARS + 2) for a in seen[b][:2]],
            "rates": sites["harvest_at_age"] / at_age if "harvest_at_age" in sites else taken / at_age.sum(axis=0),
            "pi": sites["mean_maturity"][:2],
            "spread": sites["D"] ** -0.5,
        }

    def density(ln_alpha, beta, sigma, ln_q, ln_recruits, maturity, rates, pi, spread):
        total = stats.norm.logpdf([ln_alpha, beta, sigma, *ln_q], [1.5, 0, 0, 0], [2, 10, 2, 10]).sum()
        shapes, at_age, given = np.append(pi, 1 - pi.sum()) / spread**2, np.zeros((3, YEARS)), iter(maturity)
        for b, ages in enumerate(seen):
            p, shape = [next(given) for _ in ages[:2]], shapes[ages[:2]]
            p.append(1 - sum(p))
            total += stats.dirichlet.logpdf(p, [*shape, shapes.sum() - shape.sum()])
            for a, share in zip(ages, p, strict=False):
                at_age[a, b - 2 + a] = scale * np.exp(ln_recruits[b]) * share
        fish = {"run": at_age, "harvest": at_age * rates, "inriver": at_age * (1 - rates)}
        spawners = fish["inriver"].sum(axis=0) - runs.inriver_harvest
        total += sum(lognormal(getattr(runs, name), x.sum(axis=0)) for name, x in fish.items())
        total += lognormal(runs.escapement, spawners) + lognormal(runs.indices["index_weir"], np.exp(ln_q) * spawners)
        for name, counts in runs.samples.items():
            total += stats.multinomial.logpmf(counts, counts.sum(axis=1), (fish[name] / fish[name].sum(axis=0)).T).sum()
        parents = spawners[:-2] / scale
        total += stats.norm.logpdf(ln_recruits[4:], np.log(parents) + ln_alpha - beta * parents, sigma).sum()
        return total + integrated_normal(ln_recruits[:4], 1, 0.1)

    assert_same_density(problem, natural, density)


def integrated_normal(values, shape, rate):
    """By quadrature over the precision. Over a flat mean, a normal's likelihood integrates to its peak·√(2π/nτ)."""

    def integrand(tau):
        peak = stats.norm.pdf(values, values.mean(), tau**-0.5).prod()
        return peak * np.sqrt(2 * np.pi / (len(values) * tau)) * stats.gamma.pdf(tau, shape, scale=1 / rate)

    return np.log(integrate.quad(integrand, 0, np.inf, epsabs=0, epsrel=1e-9)[0])


def test_shared_normal_ignores_masked_values():
    first, second = np.array([0.1, 0.9, 0.4]), np.array([1.0, -0.5, 2.0])
    found = [float(shared_normal(np.append(x, 77.0), np.array([1, 1, 1, 0]))) for x in (first, second)]
    assert found[0] - found[1] == approx(integrated_normal(first, 1, 0.1) - integrated_normal(second, 1, 0.1))


def test_reconstruction_density(make_table, columns):
    effort = np.where(np.arange(YEARS) == 2, NAN, np.linspace(3, 9, YEARS))
    series = {"inriver_run": columns["escapement"], "harvest": columns["harvest"], "effort": effort}
    table = make_table(range(2000, 2012), return_age=3, tributary_run=np.linspace(500, 1400, YEARS), **series)
    river = select_runs(table, SPEC).river
    problem, scale = reconstruction_problem(river, YEARS)
    effort, known = effort * MEAN_EFFORT / np.nanmean(effort), ~np.isnan(effort)

    def natural(sites):
        rate = sites["harvest"] / (sites["harvest"] + sites["inriver"])
        return {
            "ln_inriver": np.log(sites["inriver"] * scale),
            "q_or_rate": np.where(known, -np.log1p(-rate) / effort, rate),
            "p": sites["tributary"] / (sites["harvest"] + sites["inriver"]),
            "about_q": sites["q_mean_and_spread"],
            "about_p": sites["p_mean_and_spread"],
        }

    def density(ln_inriver, q_or_rate, p, about_q, about_p):
        total = integrated_normal(ln_inriver, 0.001, 0.001)
        for x, (mean, spread) in ((q_or_rate[known], about_q), (p, about_p)):
            total += stats.beta.logpdf(x, mean / spread**2, (1 - mean) / spread**2).sum()
            total += stats.beta.logpdf(mean, 0.1, 0.1)
        rate = np.where(known, -np.expm1(-q_or_rate * effort), q_or_rate)
        run = np.exp(ln_inriver) / (1 - rate)
        fits = ((river.inriver, np.exp(ln_inriver)), (river.harvest, rate * run), (river.tributary, p * run))
        return total + sum(lognormal(measured, truth) for measured, truth in fits)

    assert_same_density(problem, natural, density)


def test_padding_and_fillers_change_nothing(make_table, columns):
    """At any position, the slope of the density is the same with and without padding, whatever lies under masks."""
    columns = columns | {"harvest": np.where(np.arange(YEARS) == 7, 0, columns["harvest"])}
    plain, padded = (run_problem(make_table, columns, ("age",), size)[1] for size in (YEARS, 24))
    rng = np.random.default_rng(3)

    def refill(part):
        if not isinstance(part, Observed):
            return part
        return part._replace(ln_value=np.where(part.precision > 0, part.ln_value, rng.normal(0, 50, 24)))

    data = jax.tree.map(refill, padded.data, is_leaf=lambda part: isinstance(part, Observed))
    data["inriver_harvest"] = np.where(data["years"] > 0, data["inriver_harvest"], 123.0)
    position = {name: rng.normal(size=value.shape) for name, value in padded.start.items()}
    within = {name: tuple(map(slice, value.shape)) for name, value in plain.start.items()}
    expected = jax.jit(jax.grad(partial(log_density, plain)))({name: position[name][at] for name, at in within.items()})
    found = jax.jit(jax.grad(partial(log_density, replace(padded, data=data))))(position)
    for name, at in within.items():
        np.testing.assert_allclose(found[name][at], expected[name], rtol=1e-8, atol=1e-8)
