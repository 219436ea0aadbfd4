"""Stocks that do follow a Ricker curve, one for each real stock, as a control for the hindcast."""

import zlib

import numpy as np

from benchmarks.hindcast_fits import Stock, fitted
from data.prepare.brood import as_column
from escgoal import StockTable

GENERATIONS = {"Pink": 1, "Coho": 3}
"""In broods. It is 4 for the other species."""
HARVEST_SPREAD = (0.3, 1.25)
"""Each year's harvest rate is uniform between these multiples of U_msy."""


def twin(stock: Stock) -> Stock | None:
    """With the real stock's length, first spawners and fitted parameters. None if its whole record gives no S_msy.

    Its recruits are its later spawners, so its fits have the time-series bias that real ones have.
    """
    if not (whole := fitted(stock)).is_quoted:
        return None
    ln_alpha, beta, sigma, phi = (np.median(whole.draws[name]) for name in ("ln_alpha", "beta", "sigma", "phi"))
    rng, broods = np.random.default_rng(zlib.crc32(stock.name.encode())), len(stock.years)
    rates = np.minimum(rng.uniform(*HARVEST_SPREAD, broods) * np.median(whole.production.points["U_msy"]), 0.9)
    spawners, recruits = list(stock.spawners[: GENERATIONS.get(stock.species, 4)]), np.zeros(broods)
    residual = rng.normal(0, sigma / np.sqrt(1 - phi**2))
    for brood in range(broods):
        recruits[brood] = spawners[brood] * np.exp(ln_alpha - beta * spawners[brood] + residual)
        spawners.append(recruits[brood] * (1 - rates[brood]))
        residual = phi * residual + rng.normal(0, sigma)
    years, escaped = np.arange(2020 - broods, 2020), np.array(spawners[:broods])
    columns = {"spawners": as_column(escaped), "recruits": as_column(recruits)}
    table = StockTable(name="Simulated stock", kind="brood", years=tuple(years.tolist()), columns=columns)
    return Stock(stock.name, "", table, years, escaped, recruits)
