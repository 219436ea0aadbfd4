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
from models.brood_errors import select_measured_broods
from models.error_processes import pad
from models.nuts.densities import idle, shared_normal
from models.nuts.kernel import Problem, bucket
from models.nuts.priors import free
from models.nuts.recruitment import recruitment, recruitment_data, recruitment_draws, recruitment_start
from models.nuts.runner import Draws, Runner
from models.posterior import Posterior
from models.spec import ModelSpec


def measurement_error_model(data: dict[str, Any], curve: str, errors: str) -> None:
    # The sampler moves the errors in SDs, so a CV of 0 is simply an exact count.
    z = free("errors", data["log_sd"].shape)
    numpyro.factor("counts", idle(z, 0))
    ln_spawners, ln_recruits = numpyro.deterministic("ln_truth", data["ln_observed"] + data["log_sd"] * z)
    numpyro.factor("spawners", shared_normal(ln_spawners, data["recruitment"]["layout"]["mask"]))
    recruitment(jnp.exp(ln_spawners), ln_recruits - ln_spawners, data["recruitment"], curve, errors)


def fit_measurement_error(table: StockTable, spec: ModelSpec, runner: Runner) -> Posterior:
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
    known = replace(broods, spawners=spawners, recruits=recruits).known(scale)
    known |= {"observed_spawners": broods.spawners, "observed_recruits": broods.recruits}
    return Posterior(draws, known, diagnostics, dict.fromkeys(("spawners", "recruits"), ("brood_year",)), broods.notes)
