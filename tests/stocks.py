"""Made-up stocks whose truth is known."""

from functools import cache

import numpy as np

from data.files.source import Source
from data.goals import GoalPeriod
from data.reader import read_stock
from escgoal import Goal, StockTable, Study, fit, recommend
from models.posterior.draws import Posterior


def brood(spawners, recruits, years=None, name="Made-up River", **columns):
    years = range(1980, 1980 + len(spawners)) if years is None else years
    columns = {"spawners": spawners, "recruits": recruits, **columns}
    return StockTable(name=name, kind="brood", years=tuple(years), columns={k: tuple(v) for k, v in columns.items()})


def ricker_stock(ln_alpha=1.6, beta=4e-5, sigma=0.3, years=30, seed=0):
    rng = np.random.default_rng(seed)
    spawners = rng.uniform(3_000, 60_000, years)
    return brood(spawners, spawners * np.exp(ln_alpha - beta * spawners + sigma * rng.standard_normal(years)))


def as_csv(table):
    rows = zip(table.years, table.spawners, table.values("recruits"), strict=True)
    return "brood_year,spawners,recruits\n" + "".join(f"{y},{s:.0f},{r:.0f}\n" for y, s, r in rows)


def sister_stocks():
    """Five stocks that share good and poor years, the last with ten broods, and their true values."""
    rng, names = np.random.default_rng(0), ("Alder", "Birch", "Cedar", "Dogwood", "Short")
    truth = {"ln_alpha": rng.normal(1.5, 0.25, 5), "beta": 1 / rng.uniform(15_000, 30_000, 5)}
    spawners = rng.uniform(5_000, 50_000, (30, 5))
    errors = rng.normal(0, 0.4, (30, 1)) + rng.normal(0, 0.3, (30, 5))
    recruits = spawners * np.exp(truth["ln_alpha"] - truth["beta"] * spawners + errors)
    firsts = enumerate(zip(names, (0, 0, 3, 6, 20), strict=True))
    stocks = {name: brood(spawners[at:, j], recruits[at:, j], range(1980 + at, 2010), name) for j, (name, at) in firsts}
    return stocks, truth | {"sigma_own": 0.3, "sigma_shared": 0.4}


def region_csv(stocks):
    rows = (f"{name},{row}\n" for name, table in stocks.items() for row in as_csv(table).splitlines()[1:])
    return "stock,brood_year,spawners,recruits\n" + "".join(rows)


@cache
def ten_million():
    """A study whose S_msy is about ten million, with a goal and a recommendation."""
    small = ricker_stock(beta=6e-5, sigma=0.6, years=45)
    source = Source.from_text("big.csv", as_csv(brood(1000 * small.spawners, 1000 * small.values("recruits"))))
    history = (GoalPeriod(year=1990, lower=2e6, upper=10e6, type="SEG"),)
    study = Study.of_fit(fit(read_stock([source])), (source,), title="Big River sockeye", goal_history=history)
    return recommend(study, "BEG", "revise", Goal(lower=10e6, upper=14.5e6), rationale="It brackets S_msy.")


def with_known(posterior, changes):
    """The posterior with some of its saved arrays changed."""
    known = posterior.known | {name: np.asarray(values) for name, values in changes.items()}
    return Posterior.from_arrays(posterior.draws, known, posterior.diagnostics, dims=posterior.dims)
