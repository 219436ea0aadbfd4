"""Each stock of a review as its study now stands. Nothing here is fitted, and nothing is saved."""

import hashlib
import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from cachetools import LRUCache, cached

from data.checks.table import check
from data.errors import InputError
from data.files.source import Source
from data.goals import GoalPeriod, latest_period
from data.options import ReadOptions
from data.reader import read_stock
from data.table import StockTable, YearSelection, format_years
from escgoal.fits.alerts import data_alerts
from escgoal.fits.labels import basis_of
from escgoal.methods.performance import PART, PerformanceSettings
from escgoal.methods.registry import METHODS, MethodSettings, method_range
from escgoal.methods.series import best_known, is_fitted_to
from escgoal.methods.status import StockStatus, stock_status
from escgoal.reviews.rows import fitted_goal, supported_method
from escgoal.reviews.settings import DEFAULTS, ReviewSettings
from escgoal.reviews.stock_list import name_of
from escgoal.stocks.recommendation import Recommendation
from escgoal.stocks.recommending import GROUNDS, departures
from escgoal.stocks.study import Study
from escgoal.unreadable import read_section
from models.posterior.goals import Estimate, Goal
from models.structures import validate


@dataclass(frozen=True)
class Outcome:
    """What a stock's own method gives."""

    method: str
    basis: str
    """What its `goal` rests on, or why it has none."""
    years: str = ""
    goal: Goal | None = None
    """A place to start, which nobody has chosen."""
    s_msy: Estimate | None = None
    percent: float | None = None
    recruitment: str = ""
    """What `s_msy` is based on, such as median recruitment."""
    chances: Mapping[str, float | None] = field(default_factory=dict)
    """For the current goal, of `percent` of MSY."""
    warnings: tuple[str, ...] = ()
    needs_fit: bool = False
    converged: bool = True


@dataclass(frozen=True)
class StockSummary:
    """A stock's `name`, `species`, `current_goal` and its `period`, its `recommendation`, and its method's `outcome`.

    `escapements` are by year, and are a fit's if they are `estimated`. `older_data` says that the data have changed
    since the recommendation. `status` holds its stock-of-concern screen and its rapid status.
    """

    name: str
    outcome: Outcome
    species: str = ""
    period: GoalPeriod | None = None
    current_goal: Goal | None = None
    recommendation: Recommendation | None = None
    recommended_by: str = ""
    """The model or method that the recommendation rests on."""
    is_adopted: bool = False
    older_data: bool = False
    escapements: Mapping[int, float] = field(default_factory=dict)
    estimated: bool = False

    is_open: bool = True
    """False if its study is deleted, or cannot be read."""
    status: StockStatus | None = None
    departures: tuple[str, ...] = ()
    """What its `outcome` uses that its open recommendation did not."""

    @classmethod
    def unopened(cls, name: str, why: str) -> "StockSummary":
        return cls(name, Outcome("None", why, warnings=(why,)), is_open=False)


@dataclass(frozen=True)
class ReviewSummary:
    """A review's `title` and its `stocks`, in order, whose `recent` escapements are set beside their goals."""

    title: str
    stocks: tuple[StockSummary, ...]
    recent: int = DEFAULTS.recent


def summarize(title: str, studies: Iterable[Study], settings: ReviewSettings = DEFAULTS) -> ReviewSummary:
    """The review of these `studies` under a `title`, each with its own years, method and recommendation.

    Of the `settings`, it uses the chance that a fitted range is to have, the number of recent years, and the method
    for a stock with no recommendation.
    """
    return ReviewSummary(title, tuple(summarize_stock(study, settings) for study in studies), settings.recent)


def summarize_stock(study: Study, settings: ReviewSettings) -> StockSummary:
    choices, made = study.choices, study.recommendation
    summary = StockSummary(
        name_of(study),
        Outcome("None", ""),
        choices.species,
        latest_period(choices.goal_history) if study.current_goal else None,
        study.current_goal,
        made,
        _grounds_title(study),
        is_adopted=made is not None and made.is_adopted(choices.goal_history),
    )
    try:
        table = table_in(study)
        older_data = bool(made and made.rests_on_older_data(table))
        summary = replace(summary, older_data=older_data, departures=tuple(departures(study, table)))
        summary = replace(_with_escapements(summary, study, table), status=_status(study, table))
        method = method_of(study, table, settings)
        outcome = _of_fit(study, table, settings) if method == "fit" else _of_method(study, table, method)
    except InputError as error:
        outcome = Outcome("None", str(error), warnings=(str(error),))
    return replace(summary, outcome=replace(outcome, warnings=(*study.unreadable, *outcome.warnings)))


def _grounds_title(study: Study) -> str:
    if (made := study.recommendation) is None:
        return ""
    models = (fit.record.spec.title for fit in study.fits if fit.key == made.grounds.fit)
    return next(models, GROUNDS.get(made.grounds.method, ""))


def table_in(study: Study) -> StockTable:
    """As `present_table`, but raises the reason why there is none."""
    return _read(study.sources, study.choices.read_options) if study.sources else study.fit().record.table


def _reading_key(sources: tuple[Source, ...], options: ReadOptions) -> tuple[object, ...]:
    return options.model_dump_json(), *((own.name, hashlib.sha256(own.content).digest()) for own in sources)


# A stock is read to see whether it needs a fit, and for its row before and after, each time from a file of many.
_read = cached(LRUCache(1000), _reading_key, threading.Lock())(read_stock)


def method_of(study: Study, table: StockTable, settings: ReviewSettings) -> str:
    """That of its recommendation, or the review's, or else the best that its data support."""
    if (made := study.recommendation) and (made.grounds.fit or made.grounds.method in METHODS):
        return "fit" if made.grounds.fit else made.grounds.method
    if settings.method != "auto":
        return settings.method
    return "fit" if study.fits else supported_method(table, study.choices.spec, study.current_goal)[0]


def lacks_fit(study: Study, table: StockTable) -> bool:
    """Whether its active fit, if it has one, is of other data or settings than the stock now has."""
    if not study.fits:
        return True
    record = study.fit().record
    return bool(record.outdated) or not record.is_current(table, study.choices.spec)


def _with_escapements(summary: StockSummary, study: Study, table: StockTable) -> StockSummary:
    spec, record = study.choices.spec, study.fit().record if study.fits else None
    if not (record and record.diagnostics.converged and is_fitted_to(record, table, spec.years)):
        record = None
    # A year that was left out of the analysis still had an escapement to set beside the goal.
    series = best_known(table, YearSelection(line=spec.years.line), record)
    counts = zip(series.years, series.median_escapement, strict=True)
    known = {int(year): float(count) for year, count in counts if not np.isnan(count)}
    return replace(summary, escapements=known, estimated=series.escapement.ndim > 1)


def _status(study: Study, table: StockTable) -> StockStatus:
    """Settings that cannot be read cost the stock its status, and not the rest of its row."""
    choices = study.choices
    try:
        settings = read_section(PerformanceSettings, choices.sections.get(PART.name, {}))
        results = None if lacks_fit(study, table) else study.results()
    except InputError as error:
        return StockStatus(str(error), str(error))
    return stock_status(table, choices.spec.years, choices.goal_history, settings, results)


def _of_fit(study: Study, table: StockTable, settings: ReviewSettings) -> Outcome:
    choices = study.choices
    if lacks_fit(study, table):
        validate(table, choices.spec)
        why = "Its data or settings have changed since its fit" if study.fits else "It has no fit yet"
        return Outcome(choices.spec.title, why, needs_fit=True)
    results = study.results()
    record = results.record
    outcome = Outcome(record.spec.title, "", format_years(record.posterior.brood_years), warnings=tuple(results.alerts))
    if not record.diagnostics.converged:
        return replace(outcome, basis="The fit did not converge", converged=False)
    goal, standard, doubts = fitted_goal(results, settings.but(percent=choices.percent))
    if goal and standard[0].isdigit():
        standard = f"A {settings.probability:g}% chance of {standard}"
    current = study.current_goal if results.has_s_msy else None
    return replace(
        outcome,
        basis=f"{standard}; {basis_of(results)}",
        goal=goal,
        s_msy=Estimate.of(results.draws["S_msy"]) if results.has_s_msy else None,
        percent=choices.percent,
        recruitment=basis_of(results),
        chances=results.chances(current, choices.percent) if current else {},
        warnings=(*outcome.warnings, *doubts),
    )


def _of_method(study: Study, table: StockTable, name: str) -> Outcome:
    choices, method = study.choices, METHODS[name]
    spec, fit = choices.spec, study.fit().record if study.fits else None
    span = method_range(method, table, spec, choices.basis, MethodSettings.of_sections(choices.sections), fit)
    if span is None:
        if method.check:
            method.check(table, spec)  # It gives the reason.
        raise InputError(f"The method “{method.title}” gives no range for these data.")
    series = best_known(table, spec.years, fit if span.rests_on.endswith("the fit's estimates") else None)
    years = format_years(series.years[~np.isnan(series.median_escapement)])
    alerts = (alert.message for alert in data_alerts(check(table, spec.years, spec.ages)))
    return Outcome(method.title, span.rests_on.removesuffix("."), years, span.goal, warnings=(*span.warnings, *alerts))
