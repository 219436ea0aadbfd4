"""escgoal against JAGS on the same data, model and default priors: do the posteriors agree, and which is faster?

Run `python -m benchmarks.against_jags [CASE ...]`; it needs `jags` on the path. It exits 1 if the posteriors disagree.
The comparison of posteriors is kept in jags/agreement.json for docs/validation.md.
"""

import argparse
import json
import shutil
import sys
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import lambertw

import escgoal
from benchmarks.against_jags_driver import CHAINS, MODELS, Timed, Values, run_jags
from benchmarks.calibration_tables import LABELS
from benchmarks.markdown import number, table
from data.values import Floats
from escgoal import ModelSpec, StockTable
from models.posterior.diagnostics import arviz

STORE = MODELS / "agreement.json"
QUANTILES = (0.05, 0.5, 0.95)
MOST_ERRORS = 4.0
"""Monte Carlo standard errors by which a quantile may differ. Of 93 quantiles, one does by chance in 1 run of 170."""
SEEDS = (1, 2, 3, 4, 5)
SPEED_HEADER = (
    "Case",
    "escgoal: s, CPU s, ESS",
    "JAGS: s, CPU s, ESS",
    "escgoal ESS/s",
    "JAGS ESS/s",
    "Ratio",
    "escgoal ESS/CPU s",
    "JAGS ESS/CPU s",
    "CPU ratio",
)


def brood_data(stock: StockTable, unit: float) -> Values:
    """Tahltan's broods with returns run unbroken, so its models need no gaps."""
    kept = stock.values("recruits") > 0
    spawners, recruits = stock.spawners[kept], stock.values("recruits")[kept]
    return {"Y": kept.sum(), "S": spawners / unit, "ln_rs": np.log(recruits / spawners)}


def lagged_data(stock: StockTable, unit: float) -> Values:
    """Tahltan's spawners were counted for years before its first brood with returns, so three lags lose no brood."""
    rows = np.flatnonzero(stock.values("recruits") > 0)
    return {**brood_data(stock, unit), "S": stock.spawners[rows[0] - 3 : rows[-1] + 1] / unit, "positive": 1}


def run_data(stock: StockTable, unit: float) -> Values:
    years, ages = len(stock.years), stock.ages()
    counts = _age_counts(stock)
    aged = np.flatnonzero(counts.sum(axis=1) > 0)
    data: dict[str, Any] = {"Y": years, "A": len(ages), "B": years + len(ages) - 1, "oldest": ages[-1]}
    data |= {"aged": counts[aged], "aged_year": aged + 1, "sample_size": counts[aged].sum(axis=1)}
    for role in ("harvest", "escapement", *stock.indices):
        seen = np.flatnonzero(stock.values(role) > 0)
        precision = 1 / np.log1p(stock.values(f"{role}_cv")[seen] ** 2)
        data |= {role: stock.values(role)[seen] / unit, f"{role}_year": seen + 1, f"{role}_tau": precision}
    return data


def _age_counts(stock: StockTable) -> Floats:
    return np.column_stack([stock.values(f"age{age}") for age in stock.ages()])


def with_whole_samples(stock: StockTable) -> StockTable:
    """Rounded percents add up to 99–101, and JAGS needs whole fish, so both take each year's sum as its sample size."""
    if not stock.ages():
        return stock
    sizes = tuple(float(size) if size > 0 else None for size in _age_counts(stock).sum(axis=1))
    return stock.but(columns=stock.columns | {"age_sample_size": sizes})


@dataclass(frozen=True)
class Case:
    title: str
    example: str
    spec: ModelSpec
    data: Callable[[StockTable, float], Values]
    others: tuple[str, ...] = ()
    """Compared as well as the spawner-recruit parameters, but left out of the ESS."""


CASES = {
    "ar1": Case("Tahltan, AR1", "tahltan", ModelSpec(errors="ar1"), brood_data),
    "random_walk": Case("Tahltan, random walk", "tahltan", ModelSpec(errors="random-walk"), brood_data),
    "state_space": Case(
        "Chilkat, state-space",
        "chilkat",
        ModelSpec(structure="state-space"),
        run_data,
        ("D", "q_weir", "q_mark_recapture"),
    ),
    "larkin": Case("Tahltan, Larkin (3 lags), AR1", "tahltan", ModelSpec(lags=3), lagged_data),
    "hockey_stick": Case("Tahltan, hockey stick, AR1", "tahltan", ModelSpec(curve="hockey-stick"), brood_data),
}


def fit_ours(stock: StockTable, spec: ModelSpec) -> Timed:
    wall, cpu = time.perf_counter(), time.process_time()
    record = escgoal.fit(stock, spec)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    draws = escgoal.Results(record).draws
    return Timed({name: values.reshape(spec.sampler.chains, -1) for name, values in draws.items()}, wall, cpu)


def fit_jags(model: str, case: Case, stock: StockTable, unit: float) -> Timed:
    data = case.data(stock, unit)
    found = run_jags(model, data, [_start(case, data, x) for x in np.linspace(0, 1, CHAINS)], _names(case))
    return replace(found, draws=in_fish(case, found.draws, unit))


def in_fish(case: Case, draws: dict[str, Floats], unit: float) -> dict[str, Floats]:
    """Another program's draws with β per fish, and S_msy."""
    betas = {name: values / unit for name, values in draws.items() if name.startswith("beta")}
    ln_alpha, beta = draws["ln_alpha"], sum(betas.values())
    if case.spec.curve == "hockey-stick":
        s_msy = (ln_alpha > 0) / beta
    else:
        s_msy = (1 - lambertw(np.exp(1 - np.maximum(ln_alpha, 0))).real) / beta
    return draws | betas | {"S_msy": s_msy}


def _start(case: Case, data: Any, x: float) -> Values:
    """Plausible values that differ from chain to chain as x goes from 0 to 1."""
    start = {"beta": 1 + x, "sigma": 0.4 + 0.4 * x} | dict.fromkeys(case.spec.lag_parameters, 0.1 + x / 2)
    if case.spec.errors == "random-walk":
        return start | {"sigma_w": 0.5 - 0.3 * x, "walk": np.full(data["Y"], 1 + x)}
    start |= {"ln_alpha": 1 + x, "phi": 0.6 * x}
    if case.spec.structure == "state-space":
        start |= {"ln_R": np.full(data["B"], x - 1), "early_mean": x - 1, "spread": 0.15 + 0.1 * x}
    return start


def _names(case: Case) -> tuple[str, ...]:
    return (*case.spec.parameters, *case.others)


def agreement(case: Case, ours: Timed, theirs: Timed) -> dict[str, dict[str, Any]]:
    """Each quantity's quantiles from both, and their largest difference in Monte Carlo standard errors."""
    found = {}
    for name in ("S_msy", *_names(case)):
        both = ours.draws[name], theirs.draws[name]
        first, second = (np.quantile(draws, QUANTILES) for draws in both)
        errors = [[float(arviz().mcse(draws, method="quantile", prob=p)) for p in QUANTILES] for draws in both]
        found[name] = {
            "escgoal": [float(f"{x:.4g}") for x in first],
            "jags": [float(f"{x:.4g}") for x in second],
            "errors": round(float(np.max(np.abs(first - second) / np.hypot(*errors))), 2),
        }
    return found


def agreement_table(found: dict[str, Any]) -> str:
    def interval(low: float, median: float, high: float) -> str:
        return f"{number(median)} ({number(low)} to {number(high)})"

    rows = [
        [title * (k == 0), LABELS[name], interval(*row["escgoal"]), interval(*row["jags"]), f"{row['errors']:.1f}"]
        for title, quantities in found.items()
        for k, (name, row) in enumerate(quantities.items())
    ]
    return table(["Case", "Quantity", "escgoal", "JAGS", "Largest difference, in standard errors"], rows)


def speed_row(case: Case, ours: list[Timed], theirs: Timed) -> list[str]:
    """The smallest bulk ESS of the spawner-recruit parameters, by one estimator. Ours are medians over the seeds."""

    def measures(fit: Timed) -> tuple[float, float, float]:
        return (
            fit.wall,
            fit.cpu,
            min(float(arviz().ess(fit.draws[name], method="bulk")) for name in case.spec.parameters),
        )

    both = np.median([measures(fit) for fit in ours], axis=0), np.array(measures(theirs))
    row = [case.title, *(f"{wall:.2f}, {cpu:.2f}, {ess:,.0f}" for wall, cpu, ess in both)]
    for clock in (0, 1):
        first, second = (measured[2] / measured[clock] for measured in both)
        row += [f"{first:,.0f}", f"{second:,.0f}", f"{first / second:.1f}×"]
    return row


def chosen_cases(description: str | None, cases: Collection[str], program: str, needs: str) -> list[str]:
    """The cases named on the command line. It exits if the peer's `program` is missing, and says what it `needs`."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(cases)}; all by default")
    chosen = parser.parse_args().cases or list(cases)
    if unknown := set(chosen) - set(cases):
        parser.error(f"the cases are {', '.join(cases)}; got {', '.join(sorted(unknown))}")
    if not shutil.which(program):
        parser.exit(2, f"This benchmark needs {needs}\n")
    return chosen


def main() -> None:
    chosen = chosen_cases(
        __doc__, CASES, "jags", "JAGS, and there is no `jags` on the path. On Debian: apt install jags"
    )
    found, speeds = {}, []
    for model in chosen:
        case = CASES[model]
        print(f"{case.title}...", file=sys.stderr, flush=True)
        stock = with_whole_samples(escgoal.example(case.example)[0])
        # This fit compiles the model, and gives the unit of fish that the prior on β is stated in.
        unit = escgoal.fit(stock, case.spec).posterior.largest_spawners
        ours = [fit_ours(stock, case.spec.but(seed=seed)) for seed in SEEDS]
        theirs = fit_jags(model, case, stock, unit)
        found[case.title] = agreement(case, ours[0], theirs)
        speeds.append(speed_row(case, ours, theirs))

    stored = json.loads(STORE.read_text()) if STORE.exists() else {}
    STORE.write_text(json.dumps(stored | found, indent=1) + "\n")
    print(f"Medians and 90% intervals\n\n{agreement_table(found)}\n\n{table(SPEED_HEADER, speeds)}")
    apart = [
        f"{title}: {name}" for title in found for name, row in found[title].items() if not row["errors"] < MOST_ERRORS
    ]
    if apart:
        sys.exit(f"The posteriors differ by {MOST_ERRORS:g} standard errors or more in {'; '.join(apart)}.")


if __name__ == "__main__":
    main()
