"""Time of Tahltan's sensitivity refits through the worker pool. The 32 drop-one refits should take under 15 s.

Run `python -m benchmarks.sensitivity`. The workers are warm, as they are in a server that has just made the fit.
"""

import pickle
import statistics
import time

import escgoal
from escgoal.checks.sensitivity import sensitivity
from escgoal.checks.variations import CHECKS
from escgoal.settings import Settings
from escgoal.workers.batching import local_workers
from escgoal.workers.worker import fit_job

RUNS = 3


def main() -> None:
    table, spec, basis = escgoal.example("tahltan")
    print(f"{Settings.load().workers} workers, {RUNS} runs\n")
    print("| Checks | Refits | Converged | Median, s | Slowest, s | kB a refit |\n" + "| --- " * 6 + "|")
    with local_workers() as workers:
        results = escgoal.Results(workers.submit(fit_job, table, spec).result(), basis)
        sensitivity(results, checks=["retrospective"], executor=workers)  # Lets every worker finish starting.
        for checks in (("drop-one",), CHECKS):
            seconds = []
            for _ in range(RUNS):
                began = time.perf_counter()
                refits = sensitivity(results, checks=checks, executor=workers).refits
                seconds.append(time.perf_counter() - began)
            converged, size = sum(refit.converged for refit in refits), len(pickle.dumps(refits)) / len(refits) / 1e3
            times = f"{statistics.median(seconds):.1f} | {max(seconds):.1f}"
            print(f"| {', '.join(checks)} | {len(refits)} | {converged} | {times} | {size:.0f} |", flush=True)


if __name__ == "__main__":
    main()
