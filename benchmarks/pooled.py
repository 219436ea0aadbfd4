"""Whether a pooled fit's intervals are honest, and how its time grows with the number of stocks.

`python -m benchmarks.pooled [STUDY ...]` fits simulated regions as `benchmarks.calibration` fits stocks, and stores its
results in pooled.json. One stock of each region is scored, so that the trials are independent.
`python -m benchmarks.pooled --time` times warm fits of 18 to 180 stocks.
"""

import sys
import time
import zlib
from pathlib import Path

import numpy as np

import escgoal
from benchmarks.calibration import ranked
from benchmarks.calibration_tables import coverage_table, rank_table
from benchmarks.markdown import table
from benchmarks.trials import Trials
from escgoal import ModelSpec, Prior, StockTable
from models.spec.curves import CURVES

Region = dict[str, tuple[StockTable, ModelSpec]]
TITLES = {"pooled": "Pooled, 8 stocks, true priors", "default-pooled": "Pooled, 8 stocks, default priors"}
YEARS, CAPACITY = 35, Prior.parse("lognormal(20000, 0.5)")


def region(rng: np.random.Generator, count: int, true_priors: bool) -> tuple[Region, dict[str, float]]:
    """Stocks with 12 to 35 broods each, and the truth about the first.

    With `true_priors` every value is drawn from the prior that the fit is given, and escapements are set beforehand.
    Otherwise the values are usual ones for salmon, and each escapement is what a fishery left of an earlier return.
    """
    if true_priors:
        ln_alpha = rng.normal(rng.normal(1.5, 2), abs(rng.normal()), count)
        shared, own = abs(rng.normal()), abs(rng.normal(0, 2, count))
    else:
        ln_alpha = rng.normal(rng.uniform(1.2, 1.9), rng.uniform(0.1, 0.4), count)
        shared, own = rng.uniform(0.1, 0.5), rng.uniform(0.3, 0.7, count)
    beta = 1 / rng.lognormal(np.log(CAPACITY.a), CAPACITY.b, count)
    errors = rng.normal(0, shared, (YEARS, 1)) + rng.normal(0, own, (YEARS, count))
    spawners, recruits = rng.uniform(3_000, 45_000, (YEARS, count)), np.zeros((YEARS, count))
    for year in range(YEARS):
        if year >= 4 and not true_priors:
            spawners[year] = recruits[year - 4] * (1 - rng.uniform(0.2, 0.7, count))
        recruits[year] = spawners[year] * np.exp(ln_alpha - beta * spawners[year] + errors[year])
    spec, stocks = ModelSpec(priors={"S_max": CAPACITY} if true_priors else {}), {}
    for j, first in enumerate(rng.integers(0, YEARS - 11, count)):
        columns = {"spawners": tuple(spawners[first:, j]), "recruits": tuple(recruits[first:, j])}
        years = tuple(range(1980 + first, 1980 + YEARS))
        stocks[f"Stock {j}"] = StockTable(name=f"Stock {j}", kind="brood", years=years, columns=columns), spec
    s_msy = CURVES["ricker"].s_msy(ln_alpha, beta)
    return stocks, {"S_msy": s_msy[0], "ln_alpha": ln_alpha[0], "beta": beta[0], "sigma": np.hypot(shared, own[0])}


def trial(key: str, number: int) -> dict[str, int]:
    rng = np.random.default_rng([zlib.crc32(key.encode()), number])
    stocks, truth = region(rng, 8, key == "pooled")
    return ranked(escgoal.Results(escgoal.pool(stocks, seed=number)["Stock 0"]), truth, rng)


TRIALS = Trials(Path(__file__).with_suffix(".json"), trial, dict.fromkeys(TITLES, 120))


def tables() -> dict[str, str]:
    stored = {TITLES[key]: columns for key, columns in TRIALS.load().items()}
    exact = {title: columns for title, columns in stored.items() if title == TITLES["pooled"]}
    return {"pooled-coverage": coverage_table(stored), "pooled-ranks": rank_table(exact)}


def times() -> str:
    rows = []
    for count in (18, 45, 90, 180):
        stocks = region(np.random.default_rng(count), count, true_priors=False)[0]
        escgoal.pool(stocks)
        wall, cpu = time.perf_counter(), time.process_time()
        diagnostics = escgoal.pool(stocks, seed=2)["Stock 0"].diagnostics
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        rows.append(
            [count, f"{wall:.1f}", f"{cpu:.1f}", f"{cpu / count:.2f}", "yes" if diagnostics.converged else "no"]
        )
    return table(["Stocks", "Seconds", "CPU seconds", "CPU seconds a stock", "Converged"], rows)


if __name__ == "__main__":
    if sys.argv[1:] == ["--time"]:
        print(times())
    else:
        TRIALS.main(__doc__, tables)
