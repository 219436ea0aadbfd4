"""escgoal against Stan on the same data, model and default priors: python -m benchmarks.against_stan [CASE ...]

It needs RStan. On Debian: apt install r-cran-rstan r-cran-bh r-cran-rcppeigen libboost-dev. Stan's time is its own
count for warm-up and sampling, shared evenly among the cores. It exits 1 if the posteriors disagree.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import escgoal
from benchmarks import against_jags as shared
from benchmarks.against_jags_driver import Timed, r_dump
from benchmarks.markdown import table
from models.machine import usable_cores

MODELS = Path(__file__).with_name("stan")
CHAINS = 4
DRAWS = {"ar1": 2500, "state_space": 1500}
"""A chain, as many as escgoal draws."""


def fit_stan(model: str, stock: escgoal.StockTable, unit: float) -> tuple[Timed, float]:
    """The fit, and the seconds that Stan took to compile its model."""
    case = shared.CASES[model]
    data = dict(case.data(stock, unit))
    data |= {name.replace("_year", "_count"): np.size(years) for name, years in data.items() if name.endswith("_year")}
    names = (*case.spec.parameters, *case.others)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "data.R").write_text(r_dump(data))
        command = ["Rscript", MODELS / "run.R", MODELS / f"{model}.stan", str(CHAINS), str(DRAWS[model]), *names]
        if (done := subprocess.run(command, cwd=folder, capture_output=True, text=True)).returncode:
            raise SystemExit(f"Stan failed on {model}.stan:\n{done.stderr[-3000:]}")
        columns = np.loadtxt(folder / "draws.csv", delimiter=",", skiprows=1).T
        compiling, cpu = np.loadtxt(folder / "seconds.txt")
    draws = {name: column.reshape(CHAINS, -1) for name, column in zip(names, columns, strict=True)}
    return Timed(shared.in_fish(case, draws, unit), cpu / min(CHAINS, usable_cores()), cpu), compiling


def main() -> None:
    chosen = shared.chosen_cases(__doc__, DRAWS, "Rscript", "R and RStan, and there is no `Rscript` on the path.")
    speeds, worst = [], 0.0
    for model in chosen:
        case = shared.CASES[model]
        stock = shared.with_whole_samples(escgoal.example(case.example)[0])
        theirs, compiling = fit_stan(model, stock, escgoal.fit(stock, case.spec).posterior.largest_spawners)
        ours = [shared.fit_ours(stock, case.spec.but(seed=seed)) for seed in shared.SEEDS]
        apart = max(row["errors"] for row in shared.agreement(case, ours[0], theirs).values())
        print(f"{case.title}: Stan compiled in {compiling:.0f} s; quantiles differ by at most {apart} standard errors")
        speeds.append(shared.speed_row(case, ours, theirs))
        worst = max(worst, apart)
    print(table([title.replace("JAGS", "Stan") for title in shared.SPEED_HEADER], speeds))
    if not worst < shared.MOST_ERRORS:
        sys.exit(f"The posteriors differ by {shared.MOST_ERRORS:g} standard errors or more.")


if __name__ == "__main__":
    main()
