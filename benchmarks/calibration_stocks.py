"""Simulated Ricker stocks with known parameters. Nothing here comes from `models`, so a fault there cannot cancel."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, stats

from data.table import StockTable
from data.values import Floats

# Mean, SD and bounds of a normal; capacity is lognormal, with this median and log SD.
NORMALS = {
    "ln_alpha": (1.6, 0.4, 0.7, 3.0),
    "sigma": (0.55, 0.15, 0.2, 1.2),
    "phi": (0.35, 0.25, -0.5, 0.9),
    "sigma_w": (0.1, 0.07, 0.0, 0.4),
}
CAPACITY = (100_000, 0.5)
NOISE = {"independent": ("sigma",), "ar1": ("sigma", "phi"), "random-walk": ("sigma", "sigma_w")}
AGES = np.array([4, 5, 6])
MATURITY = np.array([0.2, 0.5, 0.3])
CVS = {"escapement": 0.15, "harvest": 0.1, "index_aerial": 0.25}
BURN_IN = 30

Truth = dict[str, float]
HarvestRate = Callable[[int, float], float]
"""By year and run."""
Fishery = Callable[[np.random.Generator, Truth, int], HarvestRate]


@dataclass(frozen=True)
class Stock:
    table: StockTable
    truth: Truth
    """By the names of `Results.draws`. Under a random walk, ln α is its mean over the years."""


def true_priors(errors: str) -> dict[str, str]:
    """The distributions that the parameters are drawn from, as a user would write them."""
    return {"S_max": f"lognormal{CAPACITY}"} | {name: f"normal{NORMALS[name]}" for name in ("ln_alpha", *NOISE[errors])}


def designed_broods(rng: np.random.Generator, errors: str) -> Stock:
    """Spawners that owe nothing to past recruits, with a tenth of the inner years missing."""
    truth, length = draw_parameters(rng, errors), rng.integers(20, 46)
    spawners = rng.lognormal(np.log(70_000), 0.6, length)
    ln_alpha, residuals = draw_productivity(rng, truth, length)
    recruits = spawners * np.exp(ln_alpha - truth["beta"] * spawners + residuals)
    recruits[1:-1][rng.random(length - 2) < 0.1] = np.nan
    return as_stock("brood", {"spawners": spawners, "recruits": recruits}, truth, ln_alpha)


def fished_broods(rng: np.random.Generator, errors: str, counting_cv: float = 0.0) -> Stock:
    """The brood table of a fished stock, whose spawners are what the fishery left of earlier recruits."""
    truth, length = draw_parameters(rng, errors), rng.integers(20, 46)
    ln_alpha, at_age, rates = _fished(rng, truth, length + AGES[-1])
    run = at_age.sum(axis=1)
    spawners = _counted(rng, run * (1 - rates), counting_cv)
    # A miscounted escapement also enters the run, and so the recruits of the broods before it.
    at_age = at_age * (spawners / run + rates)[:, None]
    recruits = sum(at_age[age : age + length, k] for k, age in enumerate(AGES))
    cvs = {"spawners_cv": np.full(length, counting_cv)} if counting_cv else {}
    return as_stock("brood", {"spawners": spawners[:length], "recruits": recruits, **cvs}, truth, ln_alpha[:length])


def managed_broods(
    rng: np.random.Generator, errors: str, fishery: Fishery, ln_alpha: float = 1.5, length: int = 30
) -> Stock:
    """The brood table of a stock of known productivity, after thirty years and more under one kind of fishery."""
    noise = {"sigma": 0.55, "phi": 0.35, "sigma_w": 0.15}
    truth = {"ln_alpha": ln_alpha, "beta": 1 / CAPACITY[0]} | {name: noise[name] for name in NOISE[errors]}
    total = BURN_IN + length + AGES[-1]
    by_year, residuals = draw_productivity(rng, truth, total, still=BURN_IN)
    maturity = rng.dirichlet(30 * MATURITY, total + AGES[-1])
    early = np.full(AGES[-1], ln_alpha / truth["beta"])
    harvest_rate = fishery(rng, truth, total)
    run = _project(early, maturity, harvest_rate, by_year + residuals, truth["beta"]).sum(axis=1)
    spawners = run * (1 - np.array([harvest_rate(year, fish) for year, fish in enumerate(run)]))
    recruits = spawners * np.exp(by_year + residuals - truth["beta"] * spawners)
    broods = slice(BURN_IN, BURN_IN + length)
    return as_stock("brood", {"spawners": spawners[broods], "recruits": recruits[broods]}, truth, by_year[broods])


def at_rate(times_u_msy: float) -> Fishery:
    """A fishery that takes this multiple of U_msy on average, whatever the run."""

    def fishery(rng: np.random.Generator, truth: Truth, length: int) -> HarvestRate:
        usual = times_u_msy * _u_msy(truth["ln_alpha"])
        return _scheduled(rng.beta(15 * usual, 15 * (1 - usual), length))

    return fishery


def at_escapement(times_s_msy: float) -> Fishery:
    """A fishery that lets this multiple of S_msy through, with a log SD of 0.25, and always takes 5% of the run."""

    def fishery(rng: np.random.Generator, truth: Truth, length: int) -> HarvestRate:
        aims = rng.lognormal(np.log(times_s_msy * _u_msy(truth["ln_alpha"]) / truth["beta"]), 0.25, length)
        return lambda year, run: max(1 - aims[year] / run, 0.05)

    return fishery


def _scheduled(rates: Floats) -> HarvestRate:
    return lambda year, run: rates[year]


def fished_runs(rng: np.random.Generator, errors: str) -> Stock:
    """The run table of such a stock."""
    truth = draw_parameters(rng, errors) | {"q_aerial": 0.4}
    ln_alpha, at_age, rates = _fished(rng, truth, rng.integers(25, 37))
    return as_stock("run", _survey(rng, at_age, rates, truth["q_aerial"]), truth, ln_alpha)


def prior_runs(rng: np.random.Generator, errors: str) -> Stock:
    """A run table with every nuisance parameter drawn from the state-space model's own prior.

    Those priors mostly give tables like no real stock's, so tables are drawn until one is plausible. A rule that sees
    only the observations leaves each posterior as it was. The flat prior on the early broods' mean is drawn over a
    range far wider than that rule lets through.
    """
    while True:
        truth, length = draw_parameters(rng, errors), rng.integers(25, 37)
        truth |= {"D": rng.random() ** -2, "q_aerial": rng.lognormal(0, 10)}
        early = rng.lognormal(rng.uniform(np.log(1e3), np.log(1e8)), rng.gamma(1, 1 / 0.1) ** -0.5, AGES[-1])
        maturity = rng.dirichlet(truth["D"] * rng.dirichlet(np.ones(len(AGES))), length + AGES[-1])
        rates = rng.random(length)
        ln_alpha, residuals = draw_productivity(rng, truth, length)
        at_age = _project(early, maturity, _scheduled(rates), ln_alpha + residuals, truth["beta"])
        if (at_age.sum(axis=1) > 0).all() and _plausible(columns := _survey(rng, at_age, rates, truth["q_aerial"])):
            return as_stock("run", columns, truth, ln_alpha)


def _plausible(columns: dict[str, Floats]) -> bool:
    """Runs of 2,000 to 2 million, and each age at least 5% of the samples and present in 90% of them."""
    runs = columns["escapement"] + columns["harvest"]
    counts = np.array([columns[f"age{age}"] for age in AGES])
    counts = counts[:, ~np.isnan(counts[0])]
    common = (counts.sum(axis=1) >= 0.05 * counts.sum()) & ((counts > 0).mean(axis=1) >= 0.9)
    return bool(np.nanmin(runs) > 2e3 and np.nanmax(runs) < 2e6 and common.all())


def draw_parameters(rng: np.random.Generator, errors: str) -> Truth:
    truth = {"beta": 1 / rng.lognormal(np.log(CAPACITY[0]), CAPACITY[1])}
    for name in ("ln_alpha", *NOISE[errors]):
        mean, sd, low, high = NORMALS[name]
        truth[name] = stats.truncnorm.ppf(rng.random(), (low - mean) / sd, (high - mean) / sd, mean, sd)
    return truth


def draw_productivity(rng: np.random.Generator, truth: Truth, length: int, still: int = 0) -> tuple[Floats, Floats]:
    """ln α and the residual of each year. A walk stays at its start through the first `still` steps."""
    steps = rng.normal(0, truth.get("sigma_w", 0), length) * (np.arange(length) > still)
    phi, residuals = truth.get("phi", 0), rng.normal(0, truth["sigma"], length)
    residuals[0] /= np.sqrt(1 - phi**2)
    for year in range(1, length):
        residuals[year] += phi * residuals[year - 1]
    return truth["ln_alpha"] + np.cumsum(steps), residuals


def _project(
    early: Floats, maturity: Floats, harvest_rate: HarvestRate, ln_productivity: Floats, beta: float
) -> Floats:
    """The run [year, age], from the recruits of the broods before the first year and each brood's maturity."""
    recruits, at_age = list(early), []
    for year in range(len(ln_productivity)):
        broods = len(early) + year - AGES
        at_age.append([recruits[brood] * maturity[brood, k] for k, brood in enumerate(broods)])
        run = sum(at_age[-1])
        spawners = run * (1 - harvest_rate(year, run))
        recruits.append(spawners * np.exp(ln_productivity[year] - beta * spawners))
    return np.array(at_age)


def _fished(rng: np.random.Generator, truth: Truth, length: int) -> tuple[Floats, Floats, Floats]:
    """ln α, the run by age and the harvest rate, after a burn-in at 0.4 to 1.2 times U_msy."""
    total, usual = BURN_IN + length, rng.uniform(0.4, 1.2) * _u_msy(truth["ln_alpha"])
    usual = min(usual, 0.85)
    rates = rng.beta(15 * usual, 15 * (1 - usual), total)
    ln_alpha, residuals = draw_productivity(rng, truth, total, still=BURN_IN)
    maturity = rng.dirichlet(30 * MATURITY, total + AGES[-1])
    early = np.full(AGES[-1], truth["ln_alpha"] / truth["beta"])
    at_age = _project(early, maturity, _scheduled(rates), ln_alpha + residuals, truth["beta"])
    return ln_alpha[BURN_IN:], at_age[BURN_IN:], rates[BURN_IN:]


def _counted(rng: np.random.Generator, fish: Floats, cv: float) -> Floats:
    return fish * rng.lognormal(0, np.sqrt(np.log(1 + cv**2)), len(fish))


def _survey(rng: np.random.Generator, at_age: Floats, rates: Floats, q: float) -> dict[str, Floats]:
    """Counts, an index and ages of 100 fish a year. Each is missing in a tenth of the years after the first."""
    run = at_age.sum(axis=1)

    def seen() -> Floats:
        return np.where((rng.random(len(run)) < 0.1) & (np.arange(len(run)) > 0), np.nan, 1.0)

    columns = {}
    for role, fish in zip(CVS, (run * (1 - rates), run * rates, q * run * (1 - rates)), strict=True):
        columns |= {role: _counted(rng, fish, CVS[role]) * seen(), f"{role}_cv": np.full(len(run), CVS[role])}
    samples = rng.multinomial(100, at_age / run[:, None]).T * seen()
    return columns | {f"age{age}": counts for age, counts in zip(AGES, samples, strict=True)}


def _u_msy(ln_alpha: float) -> float:
    """Where the slope of yield, α(1 − βS)e^(−βS) − 1, is 0; there βS is the harvest rate."""
    return optimize.brentq(lambda u: (1 - u) * np.exp(ln_alpha - u) - 1, 0, 1) if ln_alpha > 0 else 0.0


def as_stock(kind: str, columns: dict[str, Floats], truth: Truth, ln_alpha: Floats) -> Stock:
    table = StockTable.of(
        name="Simulated stock",
        kind=kind,
        years=tuple(range(1970, 1970 + len(ln_alpha))),
        columns={role: tuple(None if np.isnan(x) else float(x) for x in values) for role, values in columns.items()},
    )
    mean = float(ln_alpha.mean())
    return Stock(table, truth | {"ln_alpha": mean, "S_msy": _u_msy(mean) / truth["beta"]})
