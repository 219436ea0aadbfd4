"""The age-structured state-space model."""

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist

from models.bayes.equations.observation import observe
from models.bayes.equations.priors import Priors
from models.bayes.equations.recruitment import recruitment
from models.spec.model_spec import ModelSpec
from models.structures.runs import Runs


def state_space(runs: Runs, spec: ModelSpec, priors: Priors) -> None:
    """Miller and Heinl (2018), with their equations' numbers, for years y and ages a. R and p are by brood year."""
    years, ages, early = runs.years, runs.ages, runs.early_brood_years
    broods = [*early, *runs.brood_years]

    p = dict.fromkeys(broods, jnp.ones(1))  # maturity, if there is only one age
    if len(ages) > 1:
        pi = numpyro.sample("pi", dist.Dirichlet(jnp.ones(len(ages))))  # (6)
        D = numpyro.sample("inverse_root_D", dist.Uniform(0, 1)) ** -2
        by_brood = numpyro.sample("p", dist.Dirichlet(D * pi).expand([len(broods)]))  # (4) and (5)
        p = dict(zip(broods, by_brood, strict=True))

    # The broods spawned before the first year share a lognormal.
    m = numpyro.sample("m", dist.ImproperUniform(dist.constraints.real, (), ()))
    tau = numpyro.sample("tau", dist.Gamma(1, 0.1))  # 1/s²
    R = dict(zip(early, numpyro.sample("early_R", dist.LogNormal(m, tau**-0.5).expand([len(early)])), strict=True))
    recruits = recruitment(spec, priors, np.arange(len(runs.brood_years)), runs.covariates.standardised)

    # Each age has its own harvest rate if the harvest has its own age samples. An observed harvest of 0 is exact.
    U = numpyro.sample("U", dist.Uniform(0, 1).expand([len(years), len(ages) if "harvest" in runs.samples else 1]))
    U = jnp.where(runs.harvest.value[:, None] == 0, 0, U)
    C = runs.inriver_harvest

    run, spawners = [], []
    for t, y in enumerate(years):
        run.append(jnp.array([R[y - a] * p[y - a][i] for i, a in enumerate(ages)]))  # (7) N_(y,a) = R_(y−a)·p_(y−a,a)
        spawners.append(jnp.sum((1 - U[t]) * run[t]) - C[t])  # (8), (9) S_y = N_y − H_y − C_y, which must be above 0
        if y in runs.brood_years:
            R[y] = recruits(t, spawners[t])  # (1)–(3)
    N = numpyro.deterministic("N", jnp.array(run))
    S = numpyro.deterministic("S", jnp.array(spawners))
    H = numpyro.deterministic("H", U * N)  # (10)
    IR = N - H

    observe("S", S, runs.escapement)  # (11) and (12)
    observe("H", H.sum(axis=1), runs.harvest)  # (13)
    observe("IR", IR.sum(axis=1), runs.inriver)
    observe("N", N.sum(axis=1), runs.run)
    for name, index in runs.indices.items():
        ln_q = numpyro.sample(f"ln_q_{name}", dist.Normal(0, 10))
        observe(name, jnp.exp(ln_q) * S, index)  # (14) I_y = q·S_y
    for part, counts in runs.samples.items():
        sampled = counts.any(axis=1) & ((part != "harvest") | (runs.harvest.value != 0))
        x, fish = counts[sampled], {"run": N, "harvest": H, "inriver": IR}[part][sampled]
        # (15), (16) The multinomial's kernel, Σ x·ln(share at age), since an effective sample need not be whole fish.
        numpyro.factor(f"{part}_ages", jnp.sum(x * jnp.log(fish / fish.sum(axis=1, keepdims=True))))
