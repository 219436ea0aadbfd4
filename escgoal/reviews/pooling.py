"""A pooled Ricker fit, which gives each stock an ordinary fit record."""

import hashlib
from collections.abc import Mapping
from functools import partial

import numpy as np

from data.errors import InputError
from data.table import StockTable
from escgoal.fits.fitting import Progress, run_sampling
from escgoal.fits.record import FitRecord
from escgoal.workers import worker
from models.posterior.fitted_data import Broods
from models.spec.model_spec import ModelSpec, Sampler
from models.spec.pool import FEWEST_STOCKS, MOST_STOCKS, Pool, PoolPreset, PoolSettings
from models.spec.terms import DEFAULTS, prior_for
from models.structures.brood import select_broods

Stocks = Mapping[str, StockTable | tuple[StockTable, ModelSpec]]
_USUAL = Sampler()


def pool(
    stocks: Stocks,
    preset: PoolPreset = "default",
    *,
    shared_years: bool = True,
    seed: int = 1,
    sampler: Sampler = _USUAL,
    device: str | None = None,
    progress: Progress | None = None,
) -> dict[str, FitRecord]:
    """Fit Ricker curves to these `stocks` together, with their productivities drawn from one distribution.

    Each is given by name, as a table or as a table and a spec. Of a spec, only the years, the ages and the prior on
    capacity are used. The other priors are those of the `preset`. With `shared_years`, the stocks also share an effect
    of each brood year. `seed`, `sampler`, `device` and `progress` are as for `fit`.
    """
    settings = PoolSettings.of(preset=preset, shared_years=shared_years)
    tables, specs, broods = pooled_inputs(stocks, settings, ModelSpec.of(seed=seed, sampler=sampler))
    from models.bayes.fast.pooled import fit_pooled

    capacities = [prior_for("beta", spec.priors) for spec in specs]
    posteriors, made = run_sampling(partial(fit_pooled, broods, capacities, settings), specs[0], device, progress)
    each = zip(stocks, tables, specs, posteriors, strict=True)
    return {name: FitRecord(table, spec, posterior, made) for name, table, spec, posterior in each}


def pool_job(stocks: Stocks, settings: PoolSettings) -> dict[str, FitRecord]:
    return pool(stocks, settings.preset, shared_years=settings.shared_years, progress=worker.report)


def pooled_inputs(
    stocks: Stocks, settings: PoolSettings, sampling: ModelSpec
) -> tuple[list[StockTable], list[ModelSpec], list[Broods]]:
    """Each stock's table, the spec of its pooled fit, and its broods. Raises if any stock cannot take part."""
    if not FEWEST_STOCKS <= len(stocks) <= MOST_STOCKS:
        raise InputError(f"A pooled fit needs from {FEWEST_STOCKS} to {MOST_STOCKS} stocks; got {len(stocks)}.")
    tables, specs, broods, digest = [], [], [], hashlib.sha256()
    for name, given in stocks.items():
        table, own = given if isinstance(given, tuple) else (given, ModelSpec())
        term, prior = settings.capacity_prior(own.priors)
        if own.curve != "ricker" and DEFAULTS.get(term) != prior.without_source():
            raise InputError(
                f"{name} has a prior on capacity for another curve than the Ricker, where it means another thing."
            )
        priors = {} if DEFAULTS.get(term) == prior else {term: prior}
        spec = sampling.but(errors="independent", years=own.years, ages=own.ages, priors=priors)
        try:
            selected = select_broods(table, spec)
        except InputError as error:
            raise InputError(f"{name} cannot be pooled. {error}") from None
        digest.update(np.array([selected.years, selected.spawners, selected.recruits], "<f8").tobytes())
        digest.update(f"{term} {prior}".encode())
        tables.append(table)
        specs.append(spec)
        broods.append(selected)
    together = Pool(**dict(settings), stocks=tuple(stocks), digest=digest.hexdigest()[:16])
    return tables, [spec.but(pool=together) for spec in specs], broods
