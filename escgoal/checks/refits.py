"""Many refits of one model: running them, and holding the priors still while the years change."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future
from contextlib import closing
from typing import Any, TypeVar

from data.errors import InputError
from data.table import YearSelection
from escgoal.fits.fitting import Progress
from escgoal.fits.record import FitRecord
from escgoal.workers.batching import run_many
from models.clock import awake_seconds
from models.spec.model_spec import ModelSpec
from models.spec.priors import Prior
from models.spec.terms import SCALED, prior_for, replacing

T = TypeVar("T")


def run_all(
    function: Callable[..., T],
    jobs: Sequence[tuple[Any, ...]],
    noun: str,
    executor: Executor | None,
    progress: Progress | None,
) -> Iterator[tuple[int, T | InputError]]:
    """Each job's place with its result, or why it failed, as they finish. Without an executor they run here."""
    report = progress or (lambda stage, share: None)
    began = awake_seconds()
    report(f"0 of {len(jobs)} {noun} done", 0.0)
    with closing(run_many(executor, function, enumerate(jobs))) as finished:
        for done, (index, future) in enumerate(finished, 1):
            yield index, _outcome(future)  # Before the report, which raises if the work was cancelled.
            left = (awake_seconds() - began) * (len(jobs) / done - 1)
            # The first few may have waited for a model to compile.
            wait = f", about {left / 60:.0f} min left" if done >= 6 and left >= 45 else ""
            report(f"{done} of {len(jobs)} {noun} done{wait}", done / len(jobs))


def in_order(finished: Iterator[tuple[int, T]]) -> Iterator[tuple[int, T]]:
    """Results by their place. If the work is interrupted, those that were waiting for an earlier one still come."""
    waiting: dict[int, T] = {}
    given = 0
    try:
        for index, outcome in finished:
            waiting[index] = outcome
            while given in waiting:
                yield given, waiting.pop(given)
                given += 1
    except (KeyboardInterrupt, CancelledError):
        yield from sorted(waiting.items())
        raise


def _outcome(future: Future[Any]) -> Any:
    try:
        return future.result()
    except CancelledError:
        raise
    except InputError as error:
        return error
    except Exception as error:
        return InputError(f"It failed unexpectedly ({type(error).__name__}).")


def on_years(record: FitRecord, years: YearSelection) -> ModelSpec:
    """A fit's spec for other years, with the priors and the covariates' reference values that the fit had.

    The prior on β is stated per largest escapement, that on γ per SD of its covariate, and a reference may be a mean.
    All three would otherwise move with the years.
    """
    spec, broods = record.spec, record.posterior.broods
    references = zip(spec.covariates, broods.covariates.reference.tolist(), strict=True)
    spec = spec.but(years=years, covariates=tuple(c.but(reference=value) for c, value in references))
    priors = {}
    for parameter in ("beta", *spec.lag_parameters):
        term, prior = prior_for(parameter, spec.priors)
        if term in SCALED:
            priors[parameter] = _scaled(prior, 1 / record.posterior.largest_spawners)
    if spec.covariates:
        sds = record.structure.select(record.table, spec).covariates.sd
        for covariate, ratio in zip(spec.covariates, sds / broods.covariates.sd, strict=True):
            priors[covariate.parameter] = _scaled(prior_for(covariate.parameter, spec.priors)[1], float(ratio))
    return spec.but(priors=replacing(spec.priors, priors))


def _scaled(prior: Prior, factor: float) -> Prior:
    """The prior of a quantity times a positive factor."""
    names = ("a", "lower", "upper") if prior.family == "lognormal" else ("a", "b", "lower", "upper")
    return prior.but(**{name: value * factor for name in names if (value := getattr(prior, name)) is not None})
