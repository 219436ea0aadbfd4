"""Time and peak memory of a regional review on warm workers.

python -m benchmarks.region                            52 and 520 simulated stocks
python -m benchmarks.region FILE [--map ROLE=COLUMN]   the stocks of a file
"""

import argparse
import os
import time

import numpy as np
import psutil

from data.files.source import Source
from escgoal.cli.options import pairs
from escgoal.region import Region, read_region, review
from escgoal.settings import Settings
from escgoal.workers.pool import WAITING_EACH, WorkerPool


def simulated_region(stocks: int, seed: int = 1) -> Region:
    """Ricker stocks with AR1 errors and 20 to 38 broods."""
    rng, lines = np.random.default_rng(seed), ["stock,brood_year,spawners,recruits"]
    for stock in range(stocks):
        ln_alpha, s_max, residual = rng.uniform(0.8, 2), 10 ** rng.uniform(3, 6), 0.0
        for year in range(2018 - rng.integers(20, 39), 2018):
            spawners, residual = 0.7 * s_max * rng.lognormal(0, 0.7), 0.4 * residual + rng.normal(0, 0.6)
            recruits = spawners * np.exp(ln_alpha - spawners / s_max + residual)
            lines.append(f"Stock {stock},{year},{spawners:.0f},{recruits:.0f}")
    return Region.read((Source.from_text("simulated.csv", "\n".join(lines)),))


def measure(label: str, region: Region, pool: WorkerPool) -> None:
    processes, memory = [psutil.Process(pid) for pid in (os.getpid(), *pool.pids())], []

    def sample(done: int, total: int) -> None:
        memory.append(sum(process.memory_info().rss for process in processes))

    def cpu() -> float:
        return sum(sum(process.cpu_times()[:2]) for process in processes)

    began, cpu_before = time.perf_counter(), cpu()
    rows = review(region, executor=pool.executor("benchmark"), window=WAITING_EACH, progress=sample).rows
    print(
        f"{label}: {len(rows)} stocks in {time.perf_counter() - began:.1f} s ({cpu() - cpu_before:.1f} s of CPU), "
        f"{sum(bool(row.converged) for row in rows)} converged, peak {max(memory) / 1e6:,.0f} MB in all processes",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file", nargs="?")
    parser.add_argument("--map", action="append", metavar="ROLE=COLUMN")
    given = parser.parse_args()
    if given.file:
        regions = [read_region(given.file, roles=pairs(given.map, "--map", "ROLE=COLUMN"))]
    else:
        regions = [simulated_region(52), simulated_region(520)]
    pool = WorkerPool(Settings.load())
    try:
        pool.start()
        while pool.status()["warm"] < pool.settings.workers:
            time.sleep(0.1)
        measure("First pass, which may compile", regions[0], pool)
        for region in regions:
            measure("Warm", region, pool)
    finally:
        pool.close()


if __name__ == "__main__":
    main()
