"""Which fits predict best: PSIS-LOO and one-step-ahead cross-validation, among fits of the same observations."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import asdict, dataclass, replace
from functools import partial
from itertools import chain
from typing import Any, Self, cast

import numpy as np

from data.errors import InputError
from data.table import StockTable, format_years
from escgoal.checks.refits import on_years, run_all
from escgoal.fits.fitting import Progress
from escgoal.fits.record import FitRecord
from escgoal.stocks.saved_checks import Method, Predictions, SavedPredictions, add_predictions, predictions_by_fit
from escgoal.stocks.study import NamedFit, Study
from escgoal.workers.worker import fit_job
from models.posterior.fitted_data import Broods
from models.posterior.predictive import Prediction, leave_one_out, one_step_ahead
from models.spec.model_spec import ModelSpec

FEWEST_TO_TRAIN, FEWEST_SCORED, MOST_SCORED = 10, 5, 15
SMALL_DIFFERENCE = 4.0
"""Under this, a difference in summed log density is small and its standard error is itself unreliable."""
UNFINISHED = "Its refits were interrupted. Cross-validate again to finish them."


def comparable(fits: Sequence[NamedFit], active: str | None = None) -> tuple[list[NamedFit], dict[str, str]]:
    """The fits whose scores can be compared, and by name why each other cannot.

    Of several such sets, it is that of the active fit if it has company, else the largest.
    """
    groups: dict[tuple[bytes, ...], list[NamedFit]] = {}
    for fit in fits:
        if fit.record.structure.takes_counts_as_exact and not fit.record.spec.pool:
            broods = fit.record.posterior.broods
            key = tuple(values.astype(float).tobytes() for values in (broods.years, broods.spawners, broods.recruits))
            groups.setdefault(key, []).append(fit)
    chosen = max(groups.values(), key=lambda g: (len(g) > 1, any(f.name == active for f in g), len(g)), default=[])
    return chosen, {fit.name: _why_not(fit.record, chosen) for fit in fits if fit not in chosen}


def _why_not(record: FitRecord, chosen: list[NamedFit]) -> str:
    if record.spec.pool:
        return (
            "A pooled fit has seen the other stocks in each year that it would predict, so its score is not a fair one."
        )
    if not record.structure.takes_counts_as_exact:
        return (
            "Its spawners and recruits are estimated along with the curve, so there is no observed pair to leave out "
            "and predict."
        )
    if apart := set(record.posterior.brood_years.tolist()) ^ set(chosen[0].record.posterior.brood_years.tolist()):
        why = f"It does not use the same brood years as {chosen[0].name}: they differ in {format_years(list(apart))}."
        if record.spec.lags != chosen[0].record.spec.lags:
            why += " Lags leave out the broods whose earlier spawners are unknown, so leave those out of both fits."
        return why
    return f"Its spawners or recruits differ from those of {chosen[0].name}."


def by_reason(left_out: Mapping[str, str]) -> dict[str, list[str]]:
    return {why: [name for name in left_out if left_out[name] == why] for why in left_out.values()}


def forecast_years(record: FitRecord) -> list[int]:
    """The brood years that one-step-ahead cross-validation scores: the later half, within limits."""
    years: list[int] = record.posterior.brood_years.tolist()
    if len(years) < FEWEST_TO_TRAIN + FEWEST_SCORED:
        raise InputError(
            f"One-step-ahead cross-validation needs at least {FEWEST_TO_TRAIN + FEWEST_SCORED} brood years; "
            f"these fits have {len(years)}."
        )
    return years[max(FEWEST_TO_TRAIN, len(years) // 2, len(years) - MOST_SCORED) :]


def forecast_job(table: StockTable, spec: ModelSpec, broods: Broods) -> Prediction:
    return one_step_ahead(fit_job(table, spec).posterior, spec, broods)


def _leave_one_out(
    fits: Sequence[NamedFit], executor: Executor | None, progress: Progress | None
) -> Iterator[tuple[NamedFit, Predictions]]:
    jobs = [(fit.record.posterior, fit.record.spec) for fit in fits]
    for index, outcome in run_all(leave_one_out, jobs, "scores", executor, progress):
        if isinstance(outcome, InputError):
            yield fits[index], Predictions((), (str(outcome),))
        else:
            yield fits[index], Predictions(tuple(outcome))


def _forecast(
    fits: Sequence[NamedFit], executor: Executor | None, progress: Progress | None, earlier: Mapping[str, Predictions]
) -> Iterator[tuple[NamedFit, Predictions]]:
    """After each refit, its fit and that fit's predictions so far. Years in the `earlier` ones are not refitted."""
    made = {fit: list(earlier[fit.key].made) if fit.key in earlier else [] for fit in fits}
    jobs, faults = {}, {}
    for fit in fits:
        jobs[fit], faults[fit] = _forecast_jobs(fit.record, {prediction.year for prediction in made[fit]})
    owners = [fit for fit in fits for _ in jobs[fit]]
    left = Counter(owners)

    def so_far(fit: NamedFit) -> tuple[NamedFit, Predictions]:
        unfinished = [UNFINISHED] if left[fit] else []
        by_year = sorted(made[fit], key=lambda prediction: prediction.year)
        return fit, Predictions(tuple(by_year), (*dict.fromkeys(faults[fit]), *unfinished))

    for index, outcome in run_all(forecast_job, list(chain(*jobs.values())), "refits", executor, progress):
        fit = owners[index]
        left[fit] -= 1
        if isinstance(outcome, InputError):
            faults[fit].append(str(outcome))
        else:
            made[fit].append(outcome)
        yield so_far(fit)
    yield from (so_far(fit) for fit in fits if not jobs[fit])


def _forecast_jobs(record: FitRecord, done: set[int]) -> tuple[list[tuple[StockTable, ModelSpec, Broods]], list[str]]:
    broods, jobs, faults = record.posterior.broods, [], []
    for year in sorted(set(forecast_years(record)) - done):
        try:
            spec = on_years(record, record.spec.years.but(last=year - 1))
        except InputError as error:
            faults.append(str(error))
            continue
        seen = broods.years <= year
        covariates = replace(broods.covariates, centred=broods.covariates.centred[seen])
        so_far = Broods(
            broods.years[seen], broods.steps[seen], broods.spawners[seen], broods.recruits[seen], covariates
        )
        jobs.append((record.table, spec, replace(so_far, lagged=broods.earlier_spawners[seen])))
    return jobs, faults


@dataclass(frozen=True)
class Score:
    name: str
    elpd: float
    """The sum over years of the log predictive density. Higher is better."""
    se: float
    difference: float
    """From the best fit."""
    difference_se: float
    inside_90: int
    """Years whose recruits fell within their 90% predictive interval."""
    unreliable_years: list[int]
    converged: bool
    pointwise: list[Prediction]

    @property
    def clearly_worse(self) -> bool:
        return -self.difference > max(SMALL_DIFFERENCE, 2 * self.difference_se)


@dataclass(frozen=True)
class Scores:
    """Fits ranked, best first, on the years that all of them could predict."""

    method: Method
    years: list[int]
    ranked: list[Score]
    left_out: Mapping[str, str]
    faults: list[str]

    @classmethod
    def of(cls, method: Method, predictions: Mapping[NamedFit, Predictions], left_out: Mapping[str, str]) -> Self:
        partly = " in some years, which are left out for every fit"
        faults = [
            f"{fit.name} could not be scored{partly if own.made else ''}. {' '.join(own.faults)}"
            for fit, own in predictions.items()
            if own.faults
        ]
        scored = [{p.year for p in own.made} for own in predictions.values() if own.made]
        years = sorted(set.intersection(*scored)) if len(scored) > 1 else []
        if len(years) < FEWEST_SCORED:
            raise InputError(f"Too few years could be scored for all the fits. {' '.join(faults)}")
        shared = {fit: [p for p in own.made if p.year in years] for fit, own in predictions.items() if own.made}
        densities = {fit: np.array([p.log_density for p in made]) for fit, made in shared.items()}
        order = sorted(densities, key=lambda fit: -densities[fit].sum())
        ranked = [
            Score(
                fit.name,
                *_sum_and_se(densities[fit]),
                *_sum_and_se(densities[fit] - densities[order[0]]),
                inside_90=sum(0.05 <= p.quantile <= 0.95 for p in shared[fit]),
                unreliable_years=[p.year for p in shared[fit] if not p.reliable],
                converged=fit.record.diagnostics.converged,
                pointwise=shared[fit],
            )
            for fit in order
        ]
        return cls(method, years, ranked, left_out, faults)

    @property
    def warnings(self) -> list[str]:
        trouble = "Pareto k is too high" if self.method == "loo" else "the refit did not converge"
        doubts = [f"{s.name} has not converged" for s in self.ranked if not s.converged]
        doubts += [f"For {s.name}, {trouble} in {format_years(y)}" for s in self.ranked if (y := s.unreliable_years)]
        return [*(f"{doubt}, so its score is not reliable." for doubt in doubts), *self.faults]

    def to_dict(self) -> dict[str, Any]:
        return {
            "years": self.years,
            "scores": [{**asdict(score), "clearly_worse": score.clearly_worse} for score in self.ranked],
            "left_out": dict(self.left_out),
            "warnings": self.warnings,
        }


def _sum_and_se(values: Any) -> tuple[float, float]:
    return float(values.sum()), float(np.sqrt(len(values)) * values.std(ddof=1))


def still_to_predict(fits: Sequence[NamedFit], made: Mapping[str, Predictions]) -> list[NamedFit]:
    """A failure may have been a passing one, so those fits are tried again."""
    return [fit for fit in fits if fit.key not in made or made[fit.key].faults]


def predict_fits(
    method: Method,
    fits: Sequence[NamedFit],
    made: Mapping[str, Predictions],
    executor: Executor | None,
    progress: Progress | None,
    save: Callable[[SavedPredictions], None],
) -> None:
    """Predict what the fits still lack. `save` is given a fit's predictions each time that they grow."""
    if wanted := still_to_predict(fits, made):
        predict = _leave_one_out if method == "loo" else partial(_forecast, earlier=made)
        for fit, predictions in predict(wanted, executor, progress):
            save(SavedPredictions(fit.key, method, predictions))


def score_fits(
    study: Study,
    method: Method = "loo",
    executor: Executor | None = None,
    progress: Progress | None = None,
    keep: Callable[[Study], None] | None = None,
) -> Study:
    """The `study` with the predictions that `cross_validate` and a report need. Those that it holds are not remade.

    `method`, `executor` and `progress` are as in `cross_validate`. `keep` is given the study so far after each refit,
    so that an interruption need lose none.
    """
    if method not in ("loo", "one-step"):
        raise InputError(f"The method must be loo or one-step; got {method!r}.")
    chosen, left_out = comparable(study.fits, study.fit().name)
    if len(chosen) < 2:
        reasons = "".join(f" {'; '.join(names)}: {why}" for why, names in by_reason(left_out).items())
        raise InputError(f"Predictive scores need two or more brood-table fits of the same observations.{reasons}")

    def add(predictions: SavedPredictions) -> None:
        nonlocal study
        study = replace(study, predictions=add_predictions(study.predictions, [predictions]))
        if keep:
            keep(study)

    predict_fits(method, chosen, predictions_by_fit(study.predictions, method), executor, progress, add)
    return study


def saved_scores(study: Study, method: Method) -> Scores | None:
    """The scores of the comparable fits whose predictions the study holds, if it holds two or more."""
    chosen, left_out = comparable(study.fits, study.fit().name)
    made = predictions_by_fit(study.predictions, method)
    scored = {fit: made[fit.key] for fit in chosen if fit.key in made}
    left_out |= {fit.name: "It has not been scored yet." for fit in chosen if fit not in scored}
    return Scores.of(method, scored, left_out) if len(scored) > 1 else None


def cross_validate(
    study: Study, method: Method = "loo", executor: Executor | None = None, progress: Progress | None = None
) -> Scores:
    """Score the comparable fits of `study` by the `method` loo (PSIS) or one-step (a refit for each year and fit).

    The work runs on `executor` (default: in this process). `progress` is told each stage and the share that is done.
    """
    return cast(Scores, saved_scores(score_fits(study, method, executor, progress), method))
