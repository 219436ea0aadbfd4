"""From a table and a spec to a posterior, whatever the structure."""

from dataclasses import replace
from importlib import import_module
from types import ModuleType

import numpy as np

from data.table import StockTable
from models.bayes.nuts.runner import Runner
from models.posterior.draws import Posterior
from models.posterior.residuals import observed_level
from models.spec.model_spec import ModelSpec
from models.structures import STRUCTURES


def compile_programs(table: StockTable, spec: ModelSpec, runner: Runner) -> None:
    """Compile or load what a fit will need, and draw nothing."""
    for problem in _structure(spec).problems(table, spec):
        runner.compile(problem)


def sample_posterior(table: StockTable, spec: ModelSpec, runner: Runner) -> Posterior:
    posterior = _structure(spec).fit(table, spec, runner)
    if spec.process.moves_productivity:
        return _with_productivity(posterior, spec, runner.next_rng())
    return posterior


def _structure(spec: ModelSpec) -> ModuleType:
    return import_module(f"models.bayes.fast.{STRUCTURES[spec.structure].sampled_by}")


def _with_productivity(posterior: Posterior, spec: ModelSpec, rng: np.random.Generator) -> Posterior:
    """Add ln α by year, which the sampler had integrated out."""
    draws, broods = posterior.draws, posterior.broods
    first = draws["ln_alpha"][..., None]
    departures = (observed_level(draws, broods, spec) - first).reshape(-1, len(broods.steps))
    noise = {name: posterior.flat(name) for name in spec.process.parameters}
    walk = spec.process.draw_productivity(departures, broods.steps, noise, rng)
    return replace(
        posterior,
        draws={**draws, "ln_alpha_by_year": first + walk.reshape(*first.shape[:2], -1)},
        walk_years=broods.years[0] + broods.years_a_step * np.arange(walk.shape[1]),
        dims={**posterior.dims, "ln_alpha_by_year": ("walk_year",)},
    )
