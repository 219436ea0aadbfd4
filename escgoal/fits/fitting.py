"""Fitting in this process. JAX is imported on the first fit, so the web process never loads it."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache, partial
from typing import TYPE_CHECKING, Any, TypeVar

from data.errors import InputError
from data.table import StockTable
from escgoal.fits.record import FitRecord, Provenance
from escgoal.settings import Settings
from escgoal.version import versions
from models.clock import awake_seconds
from models.posterior.draws import Posterior
from models.spec.model_spec import ModelSpec
from models.structures import default_structure, validate

if TYPE_CHECKING:
    from models.bayes.nuts.runner import Runner

T = TypeVar("T")
Progress = Callable[[str, float], None]


def fit(
    table: StockTable, spec: ModelSpec | None = None, *, device: str | None = None, progress: Progress | None = None
) -> FitRecord:
    """Fit the model `spec` (default: the usual one for its kind) to `table` with NUTS. The same table and spec give
    the same numbers, unless a fit that fails to converge runs out of time for its retries.

    `device` is auto, cpu or gpu (default: `ESCGOAL_DEVICE`, else auto). `progress` is told each stage and the share
    of it that is done.
    """
    if not isinstance(table, StockTable):
        raise InputError(f"A fit needs a table from escgoal.read(...); got {type(table).__name__}.")
    spec = spec or ModelSpec(structure=default_structure(table))
    return fit_record(table, spec, device, progress)


def fit_record(
    table: StockTable, spec: ModelSpec, device: str | None, progress: Progress | None, summary_only: bool = False
) -> FitRecord:
    """With `summary_only`, a state-space fit starts with half the draws, and reconstructs only its own variant."""
    validate(table, spec)
    from models.bayes.sampling import sample_posterior

    def sample(runner: "Runner") -> Posterior:
        return sample_posterior(table, spec, replace(runner, summary_only=summary_only))

    return FitRecord(table, spec, *run_sampling(sample, spec, device, progress))


def compile_model(table: StockTable, spec: ModelSpec, progress: Progress | None = None) -> None:
    """Do the slow part of a model's first fit ahead of it."""
    validate(table, spec)
    from models.bayes.sampling import compile_programs

    run_sampling(partial(compile_programs, table, spec), spec, None, progress)


def run_sampling(
    sample: Callable[["Runner"], T], spec: ModelSpec, device: str | None, progress: Progress | None
) -> tuple[T, Provenance]:
    """Start JAX and time any sampling, which is given a runner with the seed and the sampler of `spec`."""
    settings = Settings.load(device=device)
    chosen = start_jax(settings)
    from models.bayes.nuts.runner import Runner
    from models.bayes.nuts.store import ProgramStore

    began = awake_seconds()
    store = ProgramStore(settings.cache_dir / "programs")
    sampled = sample(Runner(spec, chosen, progress or (lambda stage, share: None), store=store))
    return sampled, Provenance(
        versions=versions(),
        device="CPU" if chosen.platform == "cpu" else f"GPU ({chosen.device_kind})",
        seconds=awake_seconds() - began,
        fitted_at=datetime.now(UTC).isoformat(timespec="seconds"),
    )


@cache
def start_jax(settings: Settings) -> Any:
    """Import JAX, and find the device."""
    from models.bayes.nuts.sampler import find_device

    # In Jupyter, importing NumPyro asks for widgets for a progress bar that is never shown.
    warnings.filterwarnings("ignore", "IProgress not found")

    return find_device(settings.device)
