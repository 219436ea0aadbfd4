"""A run table simulated from the state-space model with known parameters, for benchmarks and tests."""

from dataclasses import dataclass

import numpy as np

from data.prepare.brood import as_column
from data.table import StockTable
from data.values import Floats

TRUTH = {"ln_alpha": 1.6, "beta": 1e-5, "sigma": 0.45, "phi": 0.4, "D": 40.0, "q_aerial": 0.4}
MATURITY = {3: 0.03, 4: 0.25, 5: 0.45, 6: 0.23, 7: 0.04}
CVS = {"escapement": 0.1, "harvest": 0.1, "index_aerial": 0.2}


@dataclass(frozen=True)
class Simulated:
    table: StockTable
    escapement: Floats
    run: Floats


def simulate(
    years: int, seed: int, missing: float = 0.0, maturity: dict[int, float] = MATURITY, **changes: float
) -> Simulated:
    """A Ricker stock with AR1 errors. Each count and each year's age sample is missing with probability `missing`."""
    rng, truth = np.random.default_rng(seed), TRUTH | changes
    ages, burn_in = np.array(list(maturity)), 40
    at_age = np.zeros((burn_in + years + ages[-1], len(ages)))
    at_age[: ages[-1]] = 150_000 * np.array(list(maturity.values()))
    rates = rng.uniform(0.15, 0.8, burn_in + years)
    residual = 0.0
    for year, rate in enumerate(rates):
        spawners = at_age[year].sum() * (1 - rate)
        residual = truth["phi"] * residual + rng.normal(0, truth["sigma"])
        recruits = spawners * np.exp(truth["ln_alpha"] - truth["beta"] * spawners + residual)
        shares = rng.dirichlet(truth["D"] * np.array(list(maturity.values())))
        at_age[year + ages, np.arange(len(ages))] = recruits * shares

    at_age, rates = at_age[burn_in : burn_in + years], rates[burn_in:]
    run = at_age.sum(axis=1)
    escapement = run * (1 - rates)
    counted = {"escapement": escapement, "harvest": run * rates, "index_aerial": truth["q_aerial"] * escapement}

    def seen() -> Floats:
        """1 or NaN for each year. The first year is always seen, so that the model spans every year."""
        return np.where((rng.random(years) < missing) & (np.arange(years) > 0), np.nan, 1.0)

    columns = {}
    for role, values in counted.items():
        columns[role] = values * rng.lognormal(0, np.sqrt(np.log1p(CVS[role] ** 2)), years) * seen()
        columns[f"{role}_cv"] = np.full(years, CVS[role])
    samples = rng.multinomial(150, at_age / run[:, None]) * seen()[:, None]
    columns |= {f"age{age}": counts for age, counts in zip(ages, samples.T, strict=True)}
    table = StockTable(
        name="Simulated stock",
        kind="run",
        years=tuple(range(2020 - years, 2020)),
        columns={role: as_column(values) for role, values in columns.items()},
    )
    return Simulated(table, escapement, run)
