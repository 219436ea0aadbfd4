"""Warm timings of the other methods, and how often STARS finds a shift in pure noise."""

import statistics
import timeit
from functools import partial

import numpy as np
import pandas as pd

import escgoal
from data.examples import examples
from models.likelihood_profile import likelihood_profile
from models.mle import fit_hierarchy
from models.regimes import stars
from models.risk import risk_analysis


def main() -> None:
    rng = np.random.default_rng(1)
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

    shifts = [stars(range(30), noise).regimes[1:] for noise in rng.normal(size=(2000, 30))]
    confirmed = np.mean([any(not regime.provisional for regime in found) for found in shifts])
    print(f"STARS on 2,000 series of 30 years of noise: a confirmed shift in {confirmed:.0%},", end=" ")
    print(f"a confirmed or provisional one in {np.mean([bool(found) for found in shifts]):.0%}")


if __name__ == "__main__":
    main()
