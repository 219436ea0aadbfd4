"""Time of warm fits with latent states, diagnostics included: the examples, then longer and longer series.

Run `python -m benchmarks.state_space`. Each row is the median of three seeds, after one fit that compiles the model.
"""

import pickle
import time

import numpy as np

import escgoal
from benchmarks.simulated_stock import simulate
from escgoal import ModelSpec, StockTable

SEEDS = (1, 2, 3)
KEY_PARAMETERS = ("ln_alpha", "beta", "sigma", "phi")
HEADER = (
    "Table",
    "Years",
    "First fit, s",
    "Warm, s",
    "Warm, CPU s",
    "ms a year",
    "Least ESS of all",
    "Bulk ESS of ln α, β, σ, φ",
    "Its ESS/s",
    "Progress reports",
    "Record, MB",
    "Converged",
)


def timed(table: StockTable, spec: ModelSpec) -> tuple[float, ...]:
    reports = []
    wall, cpu = time.perf_counter(), time.process_time()
    record = escgoal.fit(table, spec, progress=lambda stage, share: reports.append(stage))
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    found = record.diagnostics
    ess = min(p.ess_bulk for p in found.parameters if p.name in KEY_PARAMETERS)
    return wall, cpu, found.ess_min, ess, ess / wall, len(reports), len(pickle.dumps(record)) / 1e6, found.converged


def row(title: str, table: StockTable, spec: ModelSpec) -> None:
    first = timed(table, spec)[0]
    fits = np.array([timed(table, spec.but(seed=seed)) for seed in SEEDS])
    wall, cpu, *counts, _ = np.median(fits, axis=0)
    years = len(table.years)
    cells = [title, years, f"{first:.1f}", f"{wall:.2f}", f"{cpu:.2f}", f"{1000 * wall / years:.0f}"]
    cells += [*(f"{count:,.0f}" for count in counts), f"{fits[:, -1].sum():.0f} of {len(SEEDS)}"]
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def main() -> None:
    print("|", " | ".join(HEADER), "|\n" + "| --- " * len(HEADER) + "|")
    for key in ("chilkat", "alsek", "klukshu"):
        row(key.capitalize(), *escgoal.example(key)[:2])
    for years in (40, 80, 150, 300):
        table = simulate(years, seed=1, missing=0.1, maturity={4: 0.1, 5: 0.55, 6: 0.35}).table
        row("Simulated, ages 4–6", table, ModelSpec(structure="state-space"))


if __name__ == "__main__":
    main()
