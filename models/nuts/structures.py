"""From a table and a spec to a posterior, whatever the structure."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from data.table import StockTable
from models.error_processes import draw_walk
from models.nuts.brood import fit_brood
from models.nuts.measurement_error import fit_measurement_error
from models.nuts.runner import Runner
from models.nuts.state_space_fit import fit_state_space
from models.posterior import Posterior
from models.residuals import observed_level
from models.spec import ModelSpec

STRUCTURES: dict[str, Callable[[StockTable, ModelSpec, Runner], Posterior]] = {
    "brood": fit_brood,
    "measurement-error": fit_measurement_error,
    "state-space": fit_state_space,
}


def sample_posterior(table: StockTable, spec: ModelSpec, runner: Runner) -> Posterior:
    posterior = STRUCTURES[spec.structure](table, spec, runner)
    if spec.errors == "random-walk":
        return _with_walk(posterior, spec, np.random.default_rng(runner.next_seed()))
    return posterior


def _with_walk(posterior: Posterior, spec: ModelSpec, rng: np.random.Generator) -> Posterior:
    """Add ln α by year, which the sampler had integrated out."""
    draws, steps = posterior.draws, posterior.known["step"]
    years_a_step = np.ptp(posterior.brood_years) // np.ptp(steps)
    first = draws["ln_alpha"][..., None]
    departures = (observed_level(draws, posterior.known, spec) - first).reshape(-1, len(steps))
    walk = draw_walk(departures, steps, posterior.flat("sigma"), posterior.flat("sigma_w"), rng)
    return replace(
        posterior,
        draws={**draws, "ln_alpha_by_year": first + walk.reshape(*first.shape[:2], -1)},
        known={**posterior.known, "walk_year": posterior.brood_years[0] + years_a_step * np.arange(walk.shape[1])},
        dims={**posterior.dims, "ln_alpha_by_year": ("walk_year",)},
    )
