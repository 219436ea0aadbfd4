"""`equations.measurement_error`, with the mean and precision of the true spawners integrated out."""

from dataclasses import replace

import jax.numpy as jnp
import numpy as np

from data.table import StockTable
from data.values import Floats
from models.bayes.fast.densities import idle, shared_normal
from models.bayes.fast.recruitment import RecruitmentData, recruitment, recruitment_draws, recruitment_start
from models.bayes.fast.sites import deterministic, factor, free
from models.bayes.nuts.runner import Draws, Runner
from models.bayes.nuts.state import Problem, bucket
from models.posterior.draws import Posterior
from models.posterior.fitted_data import BroodCounts, Broods
from models.spec.errors.base import pad
from models.spec.model_spec import ModelSpec
from models.structures.measurement_error import select_measured_broods


def measurement_error_model(ln_counts: Floats, log_sd: Floats, data: RecruitmentData, curve: str, errors: str) -> None:
    # The sampler moves the errors in SDs, so a CV of 0 is simply an exact count.
    z = free("errors", log_sd.shape)
    factor("counts", idle(z, 0))
    ln_spawners, ln_recruits = deterministic("ln_truth", ln_counts + log_sd * z)
    factor("spawners", shared_normal(ln_spawners, data.timing["mask"]))
    recruitment(jnp.exp(ln_spawners), ln_recruits - ln_spawners, data, curve, errors)


def measurement_error_problem(
    broods: Broods, cvs: Floats, spec: ModelSpec, size: int | None = None
) -> tuple[Problem, float]:
    size = size or bucket(len(broods.years), (40, 64, 128, 320))
    scale = float(broods.spawners.max())
    ln_counts = pad(np.log(np.column_stack([broods.spawners, broods.recruits]) / scale), size).T
    log_sd = pad(np.sqrt(np.log1p(cvs**2)), size).T
    data = ln_counts, log_sd, RecruitmentData.of(spec, broods.steps, broods.covariates.standardised, scale, size)
    start = recruitment_start(spec) | {"errors": np.zeros((2, size))}
    return Problem(measurement_error_model, data, start, {"curve": spec.curve, "errors": spec.errors}), scale


def problems(table: StockTable, spec: ModelSpec) -> list[Problem]:
    return [measurement_error_problem(*select_measured_broods(table, spec), spec)[0]]


def fit(table: StockTable, spec: ModelSpec, runner: Runner) -> Posterior:
    broods, cvs = select_measured_broods(table, spec)
    problem, scale = measurement_error_problem(broods, cvs, spec)

    def extract(sites: Draws) -> Draws:
        truth: np.ndarray = (np.exp(sites["ln_truth"][..., : len(broods.years)]) * scale).astype(np.float32)
        latent = {"spawners": truth[:, :, 0], "recruits": truth[:, :, 1]}
        return recruitment_draws(sites, spec, scale, broods.covariates.sd) | latent

    draws, diagnostics, stats = runner.run(problem, extract, draws=1500)
    spawners, recruits = (np.median(draws[name], axis=(0, 1)).astype(float) for name in ("spawners", "recruits"))
    estimated = replace(broods, spawners=spawners, recruits=recruits)
    dims: dict[str, tuple[str, ...]] = dict.fromkeys(("spawners", "recruits"), ("brood_year",))
    counts = BroodCounts(broods.spawners, broods.recruits)
    return Posterior(draws, estimated, scale, diagnostics, dims, broods.notes, counts=counts, sample_stats=stats)
