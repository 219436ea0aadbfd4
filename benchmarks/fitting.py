"""Warm brood fits, what compiles, and a worker's memory over 200 varied fits: python -m benchmarks.fitting"""

import time
from itertools import cycle, islice, product
from statistics import median

import psutil

import escgoal
from escgoal import ModelSpec, Prior
from escgoal.settings import Settings
from escgoal.workers.pool import WorkerPool
from escgoal.workers.worker import fit_job
from models.spec.curves import USUAL_CURVES
from models.spec.errors import ERROR_PROCESSES

BROOD_EXAMPLES = ("tahltan", "stikine-mainstem", "copper", "eshamy", "chilkat-2010")


def warm_fits() -> None:
    table = escgoal.example("tahltan")[0]
    escgoal.fit(table)
    times, sizes = [], []
    for seed in range(20):
        began = time.perf_counter()
        sizes.append(escgoal.fit(table, ModelSpec(seed=seed)).diagnostics.ess_min)
        times.append(time.perf_counter() - began)
    print(
        f"Warm Tahltan AR1 fit: median {median(times):.2f} s, slowest {max(times):.2f} s; least ESS {min(sizes):,.0f}"
    )

    import jax.monitoring

    events: list[str] = []
    jax.monitoring.register_event_duration_secs_listener(lambda event, duration, **_: events.append(event))
    priors = ({}, {"alpha": Prior.parse("uniform(1, 30)")}, {"S_max": Prior.parse("lognormal(100000, 2)")})
    for key, chosen in product(BROOD_EXAMPLES, priors):
        escgoal.fit(escgoal.example(key)[0], ModelSpec(priors=chosen))
    print(f"JAX tracing or compiling events over 5 stocks × 3 priors: {sum('/compile/' in event for event in events)}")


def worker_memory() -> None:
    """Six brood models on five stocks, and every tenth fit one of three state-space stocks."""
    tables = [escgoal.example(key)[0] for key in BROOD_EXAMPLES]
    broods = cycle(
        (table, ModelSpec(curve=c, errors=e)) for table, c, e in product(tables, USUAL_CURVES, ERROR_PROCESSES)
    )
    runs = cycle([escgoal.example(key)[:2] for key in ("chilkat", "alsek", "klukshu")])
    pool = WorkerPool(Settings.load(workers=1))
    try:
        for count, jobs in enumerate(islice(cycle([broods] * 9 + [runs]), 200), 1):
            table, spec = next(jobs)
            pool.submit("benchmark", fit_job, table, spec.but(seed=count)).result()
            if count % 50 == 0:
                print(f"Worker after {count} fits: {psutil.Process(pool.pids()[0]).memory_info().rss / 1e6:,.0f} MB")
    finally:
        pool.close()


if __name__ == "__main__":
    warm_fits()
    worker_memory()
