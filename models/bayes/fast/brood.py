"""The brood-table model: spawners and recruits are taken as known, and `recruitment` is the whole of it."""

from typing import Any

import numpy as np

from data.table import StockTable
from models.bayes.fast.recruitment import recruitment, recruitment_data, recruitment_draws, recruitment_start
from models.bayes.nuts.kernel import Problem, bucket
from models.bayes.nuts.runner import Runner
from models.posterior.draws import Posterior
from models.posterior.fitted_data import Broods
from models.spec.errors.base import pad
from models.spec.model_spec import ModelSpec
from models.structures.brood import select_broods


def brood_model(data: dict[str, Any], curve: str, errors: str) -> None:
    recruitment(data["spawners"], data["ln_rs"], data["recruitment"], curve, errors)


def brood_problem(broods: Broods, spec: ModelSpec, size: int) -> Problem:
    scale = float(broods.spawners.max())
    data = {
        "spawners": pad(broods.spawners / scale, size),
        "ln_rs": pad(np.log(broods.recruits / broods.spawners), size),
        "recruitment": recruitment_data(spec, broods.steps, broods.covariates.standardised, scale, size),
    }
    return Problem(brood_model, data, recruitment_start(spec), {"curve": spec.curve, "errors": spec.errors})


def fit(table: StockTable, spec: ModelSpec, runner: Runner) -> Posterior:
    broods = select_broods(table, spec)
    scale = float(broods.spawners.max())
    draws, diagnostics = runner.run(
        brood_problem(broods, spec, bucket(len(broods.years), (64, 128, 320))),
        lambda sites: recruitment_draws(sites, spec, scale, broods.covariates.sd),
        draws=2500,
    )
    return Posterior(draws, broods, scale, diagnostics, notes=broods.notes)
