"""The brood-table model with measurement error.

    ln R_b                 follows `recruitment`, given the true S_b
    ln S_b               ~ N(m, s),  m flat,  1/s² ~ Gamma(1, 0.1)
    ln(observed S_b)     ~ N(ln S_b, √ln(1 + CV²)), and likewise R_b where it has a CV

The true spawners share a lognormal because errors spread the counts wider than the truth. Without it the model
would widen its intervals but keep the bias that this spread puts into α and β.
"""

from dataclasses import replace
from typing import Any

import jax.numpy as jnp
import numpy as np
import numpyro

from data.table import StockTable
from models.bayes.fast.densities import idle, shared_normal
from models.bayes.fast.priors import free
from models.bayes.fast.recruitment import recruitment, recruitment_data, recruitment_draws, recruitment_start
from models.bayes.nuts.kernel import Problem, bucket
from models.bayes.nuts.runner import Draws, Runner
from models.posterior.draws import Posterior
from models.posterior.fitted_data import BroodCounts
from models.spec.errors.base import pad
from models.spec.model_spec import ModelSpec
from models.structures.measurement_error import select_measured_broods


def measurement_error_model(data: dict[str, Any], curve: str, errors: str) -> None:
    # The sampler moves the errors in SDs, so a CV of 0 is simply an exact count.
    z = free("errors", data["log_sd"].shape)
    numpyro.factor("counts", idle(z, 0))
    ln_spawners, ln_recruits = numpyro.deterministic("ln_truth", data["ln_observed"] + data["log_sd"] * z)
    numpyro.factor("spawners", shared_normal(ln_spawners, data["recruitment"]["timing"]["mask"]))
    recruitment(jnp.exp(ln_spawners), ln_recruits - ln_spawners, data["recruitment"], curve, errors)


def fit(table: StockTable, spec: ModelSpec, runner: Runner) -> Posterior:
    broods, cvs = select_measured_broods(table, spec)
    scale, size = float(broods.spawners.max()), bucket(len(broods.years), (40, 64, 128, 320))
    observed = np.column_stack([broods.spawners, broods.recruits])
    data = {
        "ln_observed": pad(np.log(observed / scale), size).T,
        "log_sd": pad(np.sqrt(np.log1p(cvs**2)), size).T,
        "recruitment": recruitment_data(spec, broods.steps, broods.covariates.standardised, scale, size),
    }
    start = recruitment_start(spec) | {"errors": np.zeros((2, size))}

    def extract(sites: Draws) -> Draws:
        truth: Any = (np.exp(sites["ln_truth"][..., : len(broods.years)]) * scale).astype(np.float32)
        latent = {"spawners": truth[:, :, 0], "recruits": truth[:, :, 1]}
        return recruitment_draws(sites, spec, scale, broods.covariates.sd) | latent

    problem = Problem(measurement_error_model, data, start, {"curve": spec.curve, "errors": spec.errors})
    draws, diagnostics = runner.run(problem, extract, draws=1500)
    spawners, recruits = (np.median(draws[name], axis=(0, 1)).astype(float) for name in ("spawners", "recruits"))
    estimated = replace(broods, spawners=spawners, recruits=recruits)
    dims: dict[str, tuple[str, ...]] = dict.fromkeys(("spawners", "recruits"), ("brood_year",))
    counts = BroodCounts(broods.spawners, broods.recruits)
    return Posterior(draws, estimated, scale, diagnostics, dims, broods.notes, counts=counts)
