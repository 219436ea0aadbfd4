"""Warm timings of the closed-loop simulation, from a fit to its fans."""

import statistics
import timeit
from functools import partial

import escgoal
from escgoal.checks.simulation import Scenario, simulate


def main() -> None:
    for key in ("tahltan-by-age", "chilkat"):
        table, spec, basis = escgoal.example(key)
        results = escgoal.Results(escgoal.fit(table, spec), basis)
        s_msy = results.production.s_msy
        for count in (1, 5, 10):
            goals = [escgoal.Goal(lower=(0.5 + 0.1 * i) * s_msy, upper=1.6 * s_msy) for i in range(count)]
            times = timeit.repeat(partial(simulate, results, goals, Scenario()), number=1, repeat=7)
            print(
                f"{table.name}, {count} goals × 1,000 replicates × 50 years: {1000 * statistics.median(times):.0f} ms"
            )


if __name__ == "__main__":
    main()
