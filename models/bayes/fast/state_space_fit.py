"""From a run table to the state-space model's arguments, and from its draws to a posterior."""

from dataclasses import replace

import numpy as np

from data.table import StockTable
from data.values import Floats
from models.bayes.fast.densities import Observed
from models.bayes.fast.reconstruction import reconstruct, reconstruction_problem
from models.bayes.fast.recruitment import RecruitmentData, recruitment_draws, recruitment_start
from models.bayes.fast.run_coordinates import composition_axes, guess_harvest, guess_spawners, unseen_ages, usual_shares
from models.bayes.fast.state_space import MaturityData, RunData, state_space_model
from models.bayes.fast.state_space_by_brood import by_brood_problem
from models.bayes.nuts.runner import Draws, Runner
from models.bayes.nuts.state import Problem, bucket
from models.posterior.draws import Posterior
from models.posterior.fitted_data import Broods
from models.spec.errors.base import pad
from models.spec.model_spec import ModelSpec
from models.structures.runs import Runs, select_runs

BUCKETS = (24, 36, 48, 64, 88, 120, 160, 224, 304)
_STEADY_MATURITY = 150.0
"""A fit that falls short, and whose D reaches this, has met the funnel that the coordinates by brood avoid."""
_DIMS = {
    "escapement": ("year",),
    "harvest": ("year",),
    "run_at_age": ("year", "age"),
    "harvest_at_age": ("year", "age"),
    "mean_maturity": ("age",),
    "spawners": ("brood_year",),
    "recruits": ("brood_year",),
    "early_recruits": ("early_brood_year",),
}


def fit(table: StockTable, spec: ModelSpec, runner: Runner) -> Posterior:
    runs = select_runs(table, spec)
    if not runs.variant:
        return fit_runs(runs, spec, runner)
    rebuilt, first_stage, diagnostics = reconstruct(table, runs, spec, runner)
    posterior = fit_runs(rebuilt, spec, runner)
    return replace(posterior, reconstruction=first_stage, diagnostics=posterior.diagnostics.joined(diagnostics))


def problems(table: StockTable, spec: ModelSpec) -> list[Problem]:
    """Stage 1 changes the numbers that stage 2 is given, and not their shapes."""
    runs = select_runs(table, spec)
    first = [reconstruction_problem(runs.river.using(runs.variant))[0]] if runs.variant else []
    return [*first, state_space_problem(runs, spec)[0]]


def fit_runs(runs: Runs, spec: ModelSpec, runner: Runner) -> Posterior:
    problem, scale = state_space_problem(runs, spec)

    def by_brood(sites: Draws) -> tuple[Problem, str] | None:
        if "D" not in sites or np.quantile(sites["D"], 0.95) < _STEADY_MATURITY:
            return None
        return by_brood_problem(problem, sites), "Started again in coordinates that suit a nearly constant maturity."

    # A refit that falls short of the convergence rules goes on drawing, like any other fit.
    length = 750 if runner.summary_only else 1500
    draws, diagnostics, stats = runner.run(problem, lambda sites: _in_fish(sites, runs, spec, scale), length, by_brood)
    draws["spawners"] = draws["escapement"][..., : -runs.lag]
    draws.setdefault("mean_maturity", np.ones((*draws["beta"].shape, 1)))
    spawners, recruits = (np.median(draws[name], axis=(0, 1)).astype(float) for name in ("spawners", "recruits"))
    broods = Broods(runs.brood_years, np.arange(len(spawners)), spawners, recruits, runs.covariates)
    dims = {name: dims for name, dims in _DIMS.items() if name in draws}
    return Posterior(draws, broods, scale, diagnostics, dims, runs.notes, runs=runs.observed, sample_stats=stats)


def state_space_problem(runs: Runs, spec: ModelSpec, size: int | None = None) -> tuple[Problem, float]:
    """The problem padded to `size` years, and its unit of fish: the largest escapement that the counts suggest."""
    size, spawners = size or bucket(len(runs.years), BUCKETS), guess_spawners(runs)
    scale = float(np.exp(spawners.ln_spawners.max()))
    ln_harvest, harvest_sd = guess_harvest(runs, spawners)
    ln_total = np.where(runs.run.known, runs.run.ln(), np.logaddexp(spawners.ln_spawners, ln_harvest)) - np.log(scale)
    by_total = ~spawners.observed & ~runs.harvest.known
    escapement_centre = np.where(by_total, ln_total, spawners.ln_spawners - np.log(scale))
    escapement_sd = np.where(by_total & runs.run.known, runs.run.log_sd, spawners.sd)
    harvest_centre = ln_harvest - np.where(by_total, spawners.ln_spawners, np.log(scale))
    steps, ages = np.arange(len(runs.brood_years)), len(runs.ages)
    samples, maturity = _age_data(runs, ln_total, size) if ages > 1 else ({}, None)
    counted = ("escapement", "inriver", "harvest", "run")
    data = RunData(
        years=pad(np.ones(len(runs.years)), size),
        fished=pad(runs.harvest.value != 0, size),
        by_total=pad(by_total, size),
        escapement_axes=(pad(escapement_centre, size), pad(escapement_sd, size)),
        harvest_axes=(pad(harvest_centre, size), pad(harvest_sd, size)),
        inriver_harvest=pad(runs.inriver_harvest / scale, size),
        observed={name: Observed.of(getattr(runs, name), scale, size) for name in counted},
        indices=[Observed.of(index, scale, size) for index in runs.indices.values()],
        ln_q_axes=(spawners.ln_q, spawners.q_unit),
        shear=pad(spawners.shear.T, size).T,
        samples=samples,
        maturity=maturity,
        recruitment=RecruitmentData.of(spec, steps, runs.covariates.standardised, scale, size - runs.lag),
    )
    shapes: dict[str, tuple[int, ...]] = {"escapement_free": (size,), "run_harvest_free": (size,)}
    if runs.indices:
        shapes["ln_q_free"] = (len(runs.indices),)
    if maturity:
        shapes |= {f"{name}_ages": (ages - 1, size) for name in samples}
        shapes |= {"maturity_free": (ages - 1,), "D_free": (), "unseen": (2 * ages - 2,)}
    start = recruitment_start(spec) | {name: np.zeros(shape) for name, shape in shapes.items()}
    options = {"curve": spec.curve, "errors": spec.errors, "lag": runs.lag, "ages": ages}
    return Problem(state_space_model, (data,), start, options), scale


def _age_data(runs: Runs, ln_total: Floats, size: int) -> tuple[dict[str, list[Floats]], MaturityData]:
    years, ages = len(runs.years), len(runs.ages)
    usual = usual_shares(np.concatenate(list(runs.samples.values())))
    samples = {}
    for name, counts in runs.samples.items():
        if name == "harvest":
            counts = counts * (runs.harvest.value != 0)[:, None]
        samples[name] = [np.moveaxis(pad(array, size), 0, -1) for array in (counts, *composition_axes(counts, usual))]
    unseen = unseen_ages(ages) @ usual
    centre, axes = composition_axes(20 * years * usual[None], usual)
    return samples, MaturityData(
        axes=(centre[0], axes[0]),
        broods=pad(np.ones(years + ages - 1), size + ages - 1),
        incomplete=np.eye(size + ages - 1)[[*range(ages - 1), *range(years, years + ages - 1)]],
        unseen_axes=(np.log(unseen) + np.repeat(ln_total[[0, -1]], ages - 1), np.full(len(unseen), 0.5)),
        cell_counts=np.concatenate([np.full(ages, years), np.ones(len(unseen)), [-(years + ages - 1)]]),
    )


def _in_fish(sites: Draws, runs: Runs, spec: ModelSpec, scale: float) -> Draws:
    """The draws in the user's units, without padding. Single precision halves the size of the latent states."""
    years, early = len(runs.years), len(runs.early_brood_years)
    draws = recruitment_draws(sites, spec, scale, runs.covariates.sd)
    draws |= {name: sites[name] for name in ("D", "mean_maturity") if name in sites}
    for k, role in enumerate(runs.indices):
        draws[f"q_{role.removeprefix('index_')}"] = np.exp(sites["ln_q"][..., k])
    recruits = np.exp(sites["ln_recruits"])
    latent: dict[str, np.ndarray] = {
        **{name: sites[name][..., :years] for name in ("escapement", "harvest")},
        **{name: sites[name][..., :years].swapaxes(2, 3) for name in ("run_at_age", "harvest_at_age") if name in sites},
        "early_recruits": recruits[..., :early],
        "recruits": recruits[..., early : early + len(runs.brood_years)],
    }
    draws.update({name: (values * scale).astype(np.float32) for name, values in latent.items()})
    return draws
