"""The densities that the sampler sees, against the plain models.

The sampler's coordinates carry hand-derived Jacobians, and leave out whatever integrates exactly. Here the Jacobian
comes from automatic differentiation, and the plain models are integrated or conditioned by other means.
"""

from dataclasses import replace
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.flatten_util import ravel_pytree
from numpyro import handlers
from numpyro.infer.util import log_density, potential_energy
from pytest import approx
from scipy import integrate, stats

from escgoal import Covariate, ModelSpec, Prior, YearSelection
from models.bayes.equations.brood import brood
from models.bayes.equations.measurement_error import measurement_error
from models.bayes.equations.priors import distributions
from models.bayes.equations.reconstruction import reconstruction
from models.bayes.equations.state_space import state_space
from models.bayes.fast.brood import brood_problem
from models.bayes.fast.densities import Observed, shared_normal
from models.bayes.fast.measurement_error import measurement_error_problem
from models.bayes.fast.reconstruction import reconstruction_problem
from models.bayes.fast.state_space_by_brood import by_brood_problem
from models.bayes.fast.state_space_fit import state_space_problem
from models.spec.curves import USUAL_CURVES
from models.spec.errors import ERROR_PROCESSES
from models.structures.brood import select_broods
from models.structures.measurement_error import select_measured_broods
from models.structures.runs import select_runs

SPEC = ModelSpec(structure="state-space", errors="independent")
YEARS, PADDED, NAN = 12, 14, np.nan
SST, GAPS = (Covariate(column="cov_sst"),), YearSelection(excluded=(2003, 2007, 2008))


def priors(**texts):
    return {term: Prior.parse(text) for term, text in texts.items()}


STATED = priors(
    alpha="lognormal(3, 0.4)", S_max="normal(1500, 600)", sigma="gamma_precision(2, 0.5)", gamma="uniform(-1, 2)"
)
BOUNDED = priors(
    alpha="uniform(1, 4)",
    beta="lognormal(0.001, 0.4, 0.0002, 0.003)",
    sigma="gamma_precision(0.001, 0.001, 0.2, 2)",
    phi="normal(-0.5, 0.3, -0.9, 0)",
    sigma_w="uniform(0.1, 1)",
    gamma_sst="normal(0.2, 0.1)",
)

# Each program runs only a few times, so optimizing it would cost more than it saves.
quick_jit = partial(
    jax.jit, compiler_options={"xla_backend_optimization_level": 0, "xla_cpu_use_fusion_emitters": False}
)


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
        "cov_sst": np.cos(np.arange(YEARS)) * 3 + 10,
        **{f"{kind}age{age}": rng.integers(5, 50, YEARS) for kind in ("", "harvest_", "inriver_") for age in (2, 3, 4)},
    }


def select(make_table, columns, unused, spec=SPEC, return_age=None):
    used = {role: values for role, values in columns.items() if not role.startswith(unused)}
    return select_runs(make_table(range(2000, 2000 + YEARS), return_age=return_age, **used), spec)


def fast_density(problem, position):
    return -potential_energy(partial(problem.model, **problem.options), problem.data, {}, position)


def assert_same_density(problem, plain, to_plain, complete=lambda values, rng: (values, 0.0), first=(0.0, 0.0, 0.0)):
    """The two log densities, with the Jacobian between them, differ by one constant.

    `to_plain` maps the sampler's sites to the plain model's. `complete` adds values of what the sampler integrates
    out, and gives their log density conditional on the rest. `first` is added to the first coordinate of each point.
    """

    def values_at(x):
        unravel = ravel_pytree(problem.start)[1]
        model = handlers.substitute(partial(problem.model, **problem.options), unravel(x))
        values = to_plain(
            {name: site["value"] for name, site in handlers.trace(model).get_trace(*problem.data).items()}
        )
        return ravel_pytree(values)[0], (values, fast_density(problem, unravel(x)))

    evaluate, rng, gaps = quick_jit(jax.jacfwd(values_at, has_aux=True)), np.random.default_rng(2), []
    plain_density = quick_jit(partial(around_states, plain))
    points = rng.normal(0, 0.7, (3, problem.flat_start.size))
    points[:, 0] += first
    for x in points:
        slopes, (values, fast) = jax.tree.map(np.array, evaluate(x))
        # Coordinates that move nothing, such as padding, must be standard normal.
        moving = slopes.any(axis=0)
        log_jacobian = np.linalg.slogdet(slopes[slopes.any(axis=1)][:, moving])[1] - 0.5 * np.sum(x[~moving] ** 2)
        values, conditional = complete(values, rng)
        gaps.append(fast - (log_integral(np.array(plain_density(values))) - conditional + log_jacobian))
    assert np.ptp(gaps) < 1e-7


def around_states(model, values):
    """The log density [i, j] with the sites that have no value at the sum of steps i and j: none, or 1 on one axis."""

    def zeros(site):
        return np.zeros(site["fn"].shape()) if site["type"] == "sample" and not site["is_observed"] else None

    sites = handlers.trace(handlers.substitute(model, substitute_fn=lambda site: values.get(site["name"], zeros(site))))
    latent = {name: site["value"] for name, site in sites.get_trace().items() if zeros(site) is not None}
    assert values.keys() <= latent.keys()
    states, unravel = ravel_pytree({name: value for name, value in latent.items() if name not in values})
    steps = np.vstack([np.zeros(states.size), np.eye(states.size)])
    points = np.concatenate(steps[:, None] + steps)
    return jax.vmap(lambda z: log_density(model, (), {}, values | unravel(z))[0])(points).reshape(len(steps), -1)


def log_integral(f):
    """Over an error process's states. They are jointly normal, so differences give the exact slope and curvature."""
    precision = f[1:, :1] + f[:1, 1:] - f[1:, 1:] - f[0, 0]
    slope = f[0, 1:] - f[0, 0] + np.diag(precision) / 2
    return f[0, 0] + (slope @ np.linalg.solve(precision, slope) - np.linalg.slogdet(precision)[1]) / 2


def with_shared_lognormal(values, fish, rng, shape=1.0, rate=0.1):
    """Any m and τ, and their normal-gamma posterior density given these fish."""
    x, m, tau = np.log(fish), rng.normal(7, 0.3), rng.uniform(1, 5)
    of_tau = stats.gamma.logpdf(tau, shape + (len(x) - 1) / 2, scale=1 / (rate + len(x) * x.var() / 2))
    return values | {"m": m, "tau": tau}, of_tau + stats.norm.logpdf(m, x.mean(), (len(x) * tau) ** -0.5)


def parameters(sites, spec, scale):
    gammas = {covariate.parameter: sites[f"gamma{k}"] for k, covariate in enumerate(spec.covariates)}
    return (
        {name: sites[name] for name in ("ln_alpha", *spec.process.parameters)}
        | gammas
        | {name: sites[name] / scale for name in ("beta", *spec.lag_parameters)}
    )


def brood_table(make_table, **cvs):
    spawners, recruits, sst, flow = np.random.default_rng(4).lognormal(np.log([900, 1500, 10, 50]), 0.4, (YEARS, 4)).T
    years = range(2000, 2000 + YEARS)
    return make_table(years, "brood", spawners=spawners, recruits=recruits, cov_sst=sst, cov_flow=flow, **cvs)


@pytest.mark.parametrize(
    "choices",
    [
        *({"curve": curve, "errors": errors} for curve in USUAL_CURVES for errors in ERROR_PROCESSES),
        {"ar1_start": "free", "priors": STATED, "covariates": (*SST, Covariate(column="cov_flow", reference=0))},
        {"priors": BOUNDED},
        {"curve": "hockey-stick"},
        {
            "lags": 3,
            "years": YearSelection(excluded=(2007,)),
            "priors": priors(beta_lag1="lognormal(0.0002, 0.5)", beta_lag3_scaled="uniform(0.1, 2)"),
        },
    ],
    ids=lambda choices: " ".join(value if isinstance(value, str) else name for name, value in choices.items()),
)
def test_brood_density(make_table, choices):
    spec = ModelSpec(**{"years": GAPS, "covariates": SST} | choices)
    broods = select_broods(brood_table(make_table), spec)
    problem, scale = brood_problem(broods, spec, PADDED)
    plain = partial(brood, broods, spec, distributions(spec, broods.spawners.max()))
    assert_same_density(problem, plain, partial(parameters, spec=spec, scale=scale))


@pytest.mark.parametrize(
    ("curve", "errors", "chosen"),
    [("ricker", "independent", {}), ("ricker", "ar1", STATED), ("beverton-holt", "random-walk", BOUNDED)],
)
def test_measurement_error_density(make_table, curve, errors, chosen):
    spec = ModelSpec(curve=curve, errors=errors, priors=chosen, years=GAPS, covariates=SST)
    table = brood_table(make_table, spawners_cv=[0.3, 0, NAN] * 4, recruits_cv=[0.2, 0.1, 0.4, NAN] * 3)
    broods, cvs = select_measured_broods(table, spec)
    problem, scale = measurement_error_problem(broods, cvs, spec, PADDED)

    def to_plain(sites):
        truth = scale * jnp.exp(sites["ln_truth"])
        return parameters(sites, spec, scale) | {f"{'SR'[k]}_{b}": truth[k, b] for b, k in np.argwhere(cvs > 0)}

    def complete(values, rng):
        return with_shared_lognormal(values, [values.get(f"S_{b}", S) for b, S in enumerate(broods.spawners)], rng)

    plain = partial(measurement_error, broods, cvs, spec, distributions(spec, broods.spawners.max()))
    assert_same_density(problem, plain, to_plain, complete)


@pytest.mark.parametrize(
    ("unused", "return_age", "choices"),
    [
        (("harvest_age", "inriver_age"), None, {}),
        (("age",), None, {"errors": "ar1", "priors": STATED, "covariates": SST}),
        (("age", "harvest_age", "inriver_age"), 3, {"errors": "random-walk", "curve": "beverton-holt"}),
    ],
    ids=["one sample", "two samples", "one age"],
)
def test_state_space_density(make_table, columns, unused, return_age, choices):
    spec = SPEC.but(**choices)
    columns = columns | {"harvest": np.where(np.arange(YEARS) == 7, 0, columns["harvest"])}
    runs = select(make_table, columns, unused, spec, return_age)
    problem, scale = state_space_problem(runs, spec, PADDED)
    ages, early = len(runs.ages), len(runs.early_brood_years)
    # Counting broods, ages and years from 0, the year in which brood b returns at age a.
    year = np.arange(YEARS + ages - 1)[:, None] - (ages - 1) + np.arange(ages)
    seen = (year >= 0) & (year < YEARS)
    # A brood's proportions sum to 1, so the last of a complete brood is no coordinate.
    b, a = np.nonzero(seen & (seen.cumsum(axis=1) < ages))

    def to_plain(sites):
        at_age, recruits = sites["run_at_age"][:, :YEARS], jnp.exp(sites["ln_recruits"])
        taken = jnp.where(runs.harvest.value == 0, 0, sites["harvest"][:YEARS] - runs.inriver_harvest / scale)
        rates = sites["harvest_at_age"][:, :YEARS] / at_age if "harvest" in runs.samples else taken / at_age.sum(axis=0)
        values = parameters(sites, spec, scale) | {
            "early_R": scale * recruits[:early],
            **{f"R_{k}": scale * recruits[early + k] for k in range(len(runs.brood_years))},
            "U": jnp.atleast_2d(rates).T,
            "ln_q_index_weir": sites["ln_q"][0],
        }
        if ages > 1:
            values["p"] = at_age[a, year[b, a]] / recruits[b]
            values |= {"pi": sites["mean_maturity"][:-1], "inverse_root_D": sites["D"] ** -0.5}
        return values

    def complete(values, rng):
        values, conditional = with_shared_lognormal(values, values["early_R"], rng)
        if ages == 1:
            return values, conditional
        pi, p = np.append(values["pi"], 1 - values["pi"].sum()), np.zeros(seen.shape)
        p[b, a] = values["p"]
        for shares in p:
            # Given their sum, the other cells of a Dirichlet are a Dirichlet too.
            rest, total = shares == 0, 1 - shares.sum()
            split = rng.dirichlet(np.full(rest.sum(), 5))
            shares[rest] = total * split
            if len(split) > 1:
                shapes = pi[rest] / values["inverse_root_D"] ** 2
                conditional += stats.dirichlet.logpdf(split, shapes) - (len(split) - 1) * np.log(total)
        return values | {"pi": pi, "p": p}, conditional

    assert_same_density(problem, partial(state_space, runs, spec, distributions(spec, scale)), to_plain, complete)


@pytest.mark.parametrize("unused", [("harvest_age", "inriver_age"), ("age",)], ids=["one sample", "two samples"])
def test_state_space_density_by_brood(make_table, columns, unused):
    spec = SPEC.but(errors="ar1")
    runs = select(
        make_table, columns | {"harvest": np.where(np.arange(YEARS) == 7, 0, columns["harvest"])}, unused, spec
    )
    usual, scale = state_space_problem(runs, spec, PADDED)
    rng, ages, early = np.random.default_rng(5), len(runs.ages), len(runs.early_brood_years)
    rows = ages if "harvest" in runs.samples else 1
    at_age = rng.lognormal(-1, 0.2, (2, 9, ages, PADDED))
    earlier = {
        "run_at_age": at_age,
        "harvest": usual.data[0].inriver_harvest + at_age.sum(axis=2) * rng.uniform(0.3, 0.5, (2, 9, PADDED)),
        "ln_recruits": rng.normal(0, 0.2, (2, 9, PADDED + ages - 1)),
        "ln_q": rng.normal(-0.5, 0.1, (2, 9, 1)),
    } | ({"harvest_at_age": at_age * rng.uniform(0.3, 0.5, at_age.shape)} if rows > 1 else {})
    problem = by_brood_problem(usual, earlier)

    def to_plain(sites):
        at_age, recruits = sites["run_at_age"][:, :YEARS], scale * jnp.exp(sites["ln_recruits"])
        taken = jnp.where(runs.harvest.value == 0, 0, sites["harvest"][:YEARS] - runs.inriver_harvest / scale)
        rates = sites["harvest_at_age"][:, :YEARS] / at_age if rows > 1 else taken / at_age.sum(axis=0)
        gammas = sites["maturity_gammas"][:, : YEARS + ages - 1]
        return parameters(sites, spec, scale) | {
            "early_R": recruits[:early],
            **{f"R_{k}": recruits[early + k] for k in range(len(runs.brood_years))},
            "U": jnp.atleast_2d(rates).T,
            "ln_q_index_weir": sites["ln_q"][0],
            "p": (gammas / gammas.sum(axis=0))[:-1].T,
            "total": gammas.sum(axis=0),
            "pi": sites["mean_maturity"][:-1],
            "inverse_root_D": sites["D"] ** -0.5,
        }

    def complete(values, rng):
        # A brood's gammas sum to a gamma(D), whatever their shares.
        of_totals = stats.gamma.logpdf(values.pop("total"), values["inverse_root_D"] ** -2).sum()
        values, conditional = with_shared_lognormal(values, values["early_R"], rng)
        whole = {
            name: np.concatenate([x, 1 - x.sum(axis=-1, keepdims=True)], axis=-1)
            for name in ("pi", "p")
            for x in [values[name]]
        }
        return values | whole, conditional - of_totals

    plain = partial(state_space, runs, spec, distributions(spec, scale))
    # D is near 60, 400 and 25,000, on both sides of the switch to Stirling's formula.
    assert_same_density(problem, plain, to_plain, complete, first=(2.0, 0.0, -4.0))


@pytest.mark.parametrize("variant", ["both", "effort", "tributary"])
def test_reconstruction_density(make_table, columns, variant):
    y = np.arange(YEARS)
    series = {
        "inriver_run": columns["escapement"],
        "harvest": np.where(y == 7, 0, columns["harvest"]),
        "effort": np.where(y == 2, NAN, np.linspace(3, 9, YEARS)),
        "tributary_run": np.where(y == 5, NAN, np.linspace(500, 1400, YEARS)),
    }
    river = select(make_table, series, (), return_age=3).river.using(variant)
    problem, scale = reconstruction_problem(river, PADDED)
    with_effort, counted = ~np.isnan(river.effort) & (y != 7), river.tributary.known

    def to_plain(sites):
        inriver, harvest, tributary = (sites[name][:YEARS] for name in ("inriver", "harvest", "tributary"))
        rate = harvest / (harvest + inriver)
        values = {"IR": inriver * scale, "U": jnp.where(with_effort, 0.5, rate)}
        if with_effort.any():
            effort = river.effort[with_effort]
            values["q"] = -jnp.log1p(-rate[with_effort]) / (1000 * effort / effort.mean())
            values["Q"], values["inverse_root_c"] = sites["q_mean_and_spread"]
        if counted.any():
            values["p"] = jnp.where(counted, tributary / (harvest + inriver), 0.5)
            values["P"], values["inverse_root_d"] = sites["p_mean_and_spread"]
        return values

    def complete(values, rng):
        values, conditional = with_shared_lognormal(values, values["IR"], rng, 0.001, 0.001)
        if counted.any():  # A year without a count leaves its share to the prior.
            shapes = np.array([values["P"], 1 - values["P"]]) / values["inverse_root_d"] ** 2
            conditional += stats.beta.logpdf(values["p"][~counted], *shapes).sum()
        return values, conditional

    assert_same_density(problem, partial(reconstruction, river), to_plain, complete)


def integrated_normal(values, shape, rate):
    """By quadrature over the precision. Over a flat mean, a normal's likelihood integrates to its peak·√(2π/nτ)."""

    def integrand(tau):
        peak = stats.norm.pdf(values, values.mean(), tau**-0.5).prod()
        return peak * np.sqrt(2 * np.pi / (len(values) * tau)) * stats.gamma.pdf(tau, shape, scale=1 / rate)

    return np.log(integrate.quad(integrand, 0, np.inf, epsabs=0, epsrel=1e-9)[0])


def test_shared_normal_ignores_masked_values():
    first, second = np.array([0.1, 0.9, 0.4]), np.array([1.0, -0.5, 2.0])
    ours = [float(shared_normal(np.append(x, 77.0), np.array([1, 1, 1, 0]))) for x in (first, second)]
    assert ours[0] - ours[1] == approx(integrated_normal(first, 1, 0.1) - integrated_normal(second, 1, 0.1))


def test_padding_and_fillers_change_nothing(make_table, columns):
    """At any position, the slope of the density is the same with and without padding, whatever lies under masks."""
    columns = columns | {"harvest": np.where(np.arange(YEARS) == 7, 0, columns["harvest"])}
    unpadded, padded = (
        state_space_problem(select(make_table, columns, ("age",)), SPEC, size)[0] for size in (YEARS, 24)
    )
    rng = np.random.default_rng(3)

    def refill(part):
        if not isinstance(part, Observed):
            return part
        return part._replace(ln_value=np.where(part.precision > 0, part.ln_value, rng.normal(0, 50, 24)))

    (data,) = jax.tree.map(refill, padded.data, is_leaf=lambda part: isinstance(part, Observed))
    data = data._replace(inriver_harvest=np.where(data.years > 0, data.inriver_harvest, 123.0))
    position = {name: rng.normal(size=value.shape) for name, value in padded.start.items()}
    within = {name: tuple(map(slice, value.shape)) for name, value in unpadded.start.items()}
    expected = quick_jit(jax.grad(partial(fast_density, unpadded)))(
        {name: position[name][at] for name, at in within.items()}
    )
    slopes = quick_jit(jax.grad(partial(fast_density, replace(padded, data=(data,)))))(position)
    for name, at in within.items():
        np.testing.assert_allclose(slopes[name][at], expected[name], rtol=1e-8, atol=1e-8)
