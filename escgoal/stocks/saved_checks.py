"""What a study saves of the checks of its fits, which can take minutes to run again."""

import secrets
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Self

from escgoal.checks.sensitivity import Refit
from escgoal.checks.variations import CHECKS
from escgoal.fits.results import Results
from models.posterior.predictive import Prediction

Method = Literal["loo", "one-step"]


def new_key() -> str:
    """Names a thing's parts in a study file, so that they are written only once."""
    return secrets.token_hex(8)


class RefitConditions(NamedTuple):
    """All that a sensitivity check's refits depend on. The basis and the goal are applied afterwards."""

    fit: str
    """The fit's key."""
    percent: float
    productivity_years: tuple[int, int] | None

    @classmethod
    def of(cls, fit: str, results: Results, percent: float) -> Self:
        return cls(fit, percent, results.productivity_years)


@dataclass(frozen=True, eq=False)
class SavedRefits:
    conditions: RefitConditions
    refits: tuple[Refit, ...]
    key: str = field(default_factory=new_key)


@dataclass(frozen=True)
class Predictions:
    """One fit's predicted years, and why any could not be predicted."""

    made: tuple[Prediction, ...]
    faults: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class SavedPredictions:
    fit: str
    """The fit's key."""
    method: Method
    predictions: Predictions
    key: str = field(default_factory=new_key)


def refits_on(saved: tuple[SavedRefits, ...], conditions: RefitConditions) -> tuple[Refit, ...]:
    return next((own.refits for own in saved if own.conditions == conditions), ())


def add_refits(
    saved: tuple[SavedRefits, ...], conditions: RefitConditions, refits: Iterable[Refit]
) -> tuple[SavedRefits, ...]:
    """Refits add up: a short check never displaces a long one, nor a failed or unconverged refit a better one."""
    by_label = {refit.variation.label: refit for refit in refits_on(saved, conditions)}
    for refit in refits:
        earlier = by_label.get(refit.variation.label, refit)
        by_label[refit.variation.label] = max(refit, earlier, key=lambda own: (not own.fault, own.converged))
    ordered = sorted(by_label.values(), key=lambda r: (CHECKS.index(r.variation.check), r.variation.year or 0))
    return (*(own for own in saved if own.conditions != conditions), SavedRefits(conditions, tuple(ordered)))


def predictions_by_fit(saved: tuple[SavedPredictions, ...], method: Method) -> dict[str, Predictions]:
    return {own.fit: own.predictions for own in saved if own.method == method}


def add_predictions(
    saved: tuple[SavedPredictions, ...], new: Iterable[SavedPredictions]
) -> tuple[SavedPredictions, ...]:
    """A fit's new predictions replace its earlier ones, but a failure never costs a year that was predicted."""
    by_fit = {(own.fit, own.method): own for own in saved}
    for own in new:
        earlier = by_fit.get((own.fit, own.method))
        if earlier and own.predictions.faults:
            if not earlier.predictions.faults:
                continue
            by_year = {prediction.year: prediction for prediction in (*earlier.predictions.made, *own.predictions.made)}
            made = tuple(by_year[year] for year in sorted(by_year))
            own = SavedPredictions(own.fit, own.method, Predictions(made, own.predictions.faults))
        by_fit[own.fit, own.method] = own
    return tuple(by_fit.values())
