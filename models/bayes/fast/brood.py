"""`equations.brood`: spawners and recruits are taken as known, so `recruitment` is the whole of it."""

import numpy as np

from data.table import StockTable
from models.bayes.fast.recruitment import RecruitmentData, recruitment, recruitment_draws, recruitment_start
from models.bayes.nuts.runner import Runner
from models.bayes.nuts.state import Problem, bucket
from models.posterior.draws import Posterior
from models.posterior.fitted_data import Broods
from models.spec.errors.base import pad
from models.spec.model_spec import ModelSpec
from models.structures.brood import select_broods


def brood_problem(broods: Broods, spec: ModelSpec, size: int | None = None) -> tuple[Problem, float]:
    size = size or bucket(len(broods.years), (64, 128, 320))
    scale = float(broods.spawners.max())
    spawners, ln_rs = pad(broods.spawners / scale, size), pad(np.log(broods.recruits / broods.spawners), size)
    covariates, earlier = broods.covariates.standardised, broods.earlier_spawners
    data = spawners, ln_rs, RecruitmentData.of(spec, broods.steps, covariates, scale, size, earlier)
    return Problem(recruitment, data, recruitment_start(spec), {"curve": spec.curve, "errors": spec.errors}), scale


def problems(table: StockTable, spec: ModelSpec) -> list[Problem]:
    return [brood_problem(select_broods(table, spec), spec)[0]]


def fit(table: StockTable, spec: ModelSpec, runner: Runner) -> Posterior:
    broods = select_broods(table, spec)
    problem, scale = brood_problem(broods, spec)
    draws, diagnostics, stats = runner.run(
        problem, lambda sites: recruitment_draws(sites, spec, scale, broods.covariates.sd), draws=2500
    )
    return Posterior(draws, broods, scale, diagnostics, notes=broods.notes, sample_stats=stats)
