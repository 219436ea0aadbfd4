"""Warm timings of the simulation and the other methods, and how often STARS finds a shift in pure noise."""

import statistics
import timeit

import numpy as np
import pandas as pd

from data.examples import examples
from models.harvest_rule import Candidate, HarvestRule
from models.likelihood_profile import likelihood_profile
from models.mle import fit_hierarchy
from models.population import Population
from models.regimes import stars
from models.risk import risk_analysis
from models.simulation import simulate


def main() -> None:
    rng = np.random.default_rng(1)
    population = Population(
        curve="ricker",
        ln_alpha=rng.normal(1.1, 0.3, 4000),
        beta=rng.lognormal(np.log(5.4e-6), 0.3, 4000),
        sigma=0.56,
        phi=0.42,
        last_year=2016,
        escapements=[90_000] * 6,
        ages=(4, 5, 6),
        maturity=(0.05, 0.6, 0.35),
        concentration=30,
    )
    candidates = [Candidate(name=str(lower), lower=lower, upper=150_000) for lower in range(50_000, 100_000, 10_000)]
    chum, broods = (pd.read_csv(examples()[key].path) for key in ("pws-chum", "chilkat-2010"))
    columns = broods.brood_year, broods.spawners, broods.recruits, broods.cov_fry
    risk, hierarchy = risk_analysis(chum.year, chum.Eastern, errors="ar1"), fit_hierarchy(*columns)
    for name, job in {
        "Simulation, 5 candidates × 1,000 replicates × 50 years": lambda: simulate(
            population, candidates, HarvestRule()
        ),
        "Risk analysis, AR1, with curves": lambda: risk_analysis(chum.year, chum.Eastern, errors="ar1").curves(),
        "Both risks at a new threshold": lambda: (risk.unwarranted_concern(5e4), risk.missed_drop(5e4, 0.9)),
        "Maximum likelihood, 5 models": lambda: fit_hierarchy(*columns),
        "Likelihood profile, AR1": lambda: likelihood_profile(hierarchy, "ar1_covariate", "S_msy"),
    }.items():
        print(f"{name}: {1000 * statistics.median(timeit.repeat(job, number=1, repeat=7)):.2f} ms")

    shifts = [stars(range(30), noise).regimes[1:] for noise in rng.normal(size=(2000, 30))]
    confirmed = np.mean([any(not regime.provisional for regime in found) for found in shifts])
    print(f"STARS on 2,000 series of 30 years of noise: a confirmed shift in {confirmed:.0%},", end=" ")
    print(f"a confirmed or provisional one in {np.mean([bool(found) for found in shifts]):.0%}")


if __name__ == "__main__":
    main()
