"""Warm timings of the other methods."""

import statistics
import timeit
from functools import partial

import pandas as pd

import escgoal
from data.examples import examples
from models.classical.likelihood_profile import likelihood_profile
from models.classical.mle import fit_hierarchy
from models.classical.risk import risk_analysis


def main() -> None:
    chum, broods = (pd.read_csv(examples()[key].path) for key in ("pws-chum", "chilkat-2010"))
    columns = broods.brood_year, broods.spawners, broods.recruits, broods.cov_fry
    risk, hierarchy = risk_analysis(chum.year, chum.Eastern, errors="ar1"), fit_hierarchy(*columns)
    for name, job in {
        "Risk analysis, AR1, with curves": lambda: risk_analysis(chum.year, chum.Eastern, errors="ar1").curves(),
        "Both risks at a new threshold": lambda: (risk.unwarranted_concern(5e4), risk.missed_drop(5e4, 0.9)),
        "Maximum likelihood, 5 models": lambda: fit_hierarchy(*columns),
        "Likelihood profile, AR1": lambda: likelihood_profile(hierarchy, "ar1_covariate", "S_msy"),
    }.items():
        print(f"{name}: {1000 * statistics.median(timeit.repeat(job, number=1, repeat=7)):.2f} ms")

    for key in ("tahltan", "stikine-mainstem"):
        fit = partial(escgoal.fit, escgoal.example(key)[0], escgoal.ModelSpec(errors="random-walk"))
        converged, seconds = fit().diagnostics.converged, statistics.median(timeit.repeat(fit, number=1, repeat=5))
        print(f"Random walk, {key}: {seconds:.2f} s (the target is under 2 s), converged: {converged}")


if __name__ == "__main__":
    main()
