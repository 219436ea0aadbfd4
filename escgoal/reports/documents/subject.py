"""What a document is about: a stock and its goals, and usually one fit with the analyses that it is set against."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import Field

from data.checks.table import check, is_escapement_series
from data.errors import InputError
from data.goals import GoalPeriod, latest_period
from data.identity import same_table
from data.prepare.ages import run_totals
from data.reader import read_stock
from data.table import StockTable, YearSelection
from data.values import Floats, Ints, Value
from escgoal.checks.simulation import SECTION as SIMULATION
from escgoal.checks.simulation import ProjectionSummary, Scenario, simulate
from escgoal.comparisons.comparison import compare
from escgoal.fits.alerts import data_alerts
from escgoal.fits.fitting import Progress
from escgoal.fits.record import FitRecord
from escgoal.methods.method import Method, MethodRange
from escgoal.methods.registry import METHODS, MethodSettings, method_range
from escgoal.methods.series_choice import Estimates, choose_series, refusal_of
from escgoal.reports.documents.contents import chosen_methods
from escgoal.reports.topics.decision import OLDER_DATA
from escgoal.stocks.previous import previous_of
from escgoal.stocks.recommendation import BEG_WITHOUT_S_MSY, Recommendation
from escgoal.stocks.recommending import departures
from escgoal.stocks.study import PreviousAnalysis, Study, present_table
from escgoal.unreadable import read_section
from models.posterior.goals import Goal
from models.spec.model_spec import ModelSpec
from models.structures import validate

SECTION = "documents"
WHAT_IF = "What-if goal"
OLDER_FIT = "The stock's data have changed since this fit was made. Its figures and tables are of the earlier data."


class ReportSettings(Value):
    """Saved in a study's `sections`, under `SECTION`."""

    previous_through: int | None = Field(default=None, ge=1000, le=9999)
    """The last brood year that the previous analysis had, where that does not say so itself."""


def goal_beside_current(study: Study) -> Goal | None:
    """The recommended goal, unless it is the current one. Only with no recommendation is the what-if shown instead."""
    made, current, what_if = study.recommendation, study.current_goal, study.choices.candidate
    if made and made.is_adopted(study.choices.goal_history):
        return None
    goal = made.goal if made else what_if and what_if.but(name=what_if.name or WHAT_IF)
    return None if goal and goal.has_bounds_of(current) else goal


def essential_method(study: Study, table: StockTable, spec: ModelSpec, is_of_fit: bool) -> str | None:
    """The method, other than a fit, that the recommendation rests on; with no fit, else the one that suits the goal."""
    if (made := study.recommendation) and made.grounds.method in METHODS:
        return made.grounds.method
    if is_of_fit:
        return None
    is_open = study.current_goal is not None and study.current_goal.upper is None
    return "risk" if is_open and not refusal_of(METHODS["risk"].check, table, spec) else "percentile"


def departure(study: Study, table: StockTable | None) -> str:
    """A sentence if the study's active fit, as it is now read, is not what its open recommendation rests on."""
    if not (used := departures(study, table)):
        return ""
    return (
        f"This report uses {' and '.join(used)}, which the recommendation did not. Its numbers may therefore differ "
        "from those that the recommendation rests on."
    )


class ReportedStock:
    """All that a document needs when there is no fit."""

    def __init__(self, study: Study, table: StockTable, spec: ModelSpec) -> None:
        self.study, self.choices, self.table, self.spec = study, study.choices, table, spec
        self.title = self.choices.title.strip() or table.name
        self.current, self.proposed = study.current_goal, goal_beside_current(study)
        self.recommendation = study.recommendation
        self.is_adopted = bool(study.recommendation and study.recommendation.is_adopted(self.choices.goal_history))
        self.method = essential_method(study, table, spec, isinstance(self, Subject))
        self.alerts: Sequence[str] = ()
        self.estimated = False
        """Whether `escapements` are a fit's estimates."""
        self.progress: Progress = lambda stage, share: None
        """Called between the document's slow steps. It may raise to stop the work."""

    @property
    def proposed_word(self) -> str:
        """What `proposed` is, whatever the user has named it."""
        return "recommended" if self.recommendation else "what-if"

    @property
    def period(self) -> GoalPeriod | None:
        """That of the current goal."""
        return latest_period(self.choices.goal_history) if self.current else None

    @property
    def main_goals(self) -> list[Goal]:
        return [goal for goal in (self.current, self.proposed) if goal]

    @property
    def goals(self) -> list[Goal]:
        """The current goal, the recommended one or the what-if, and the pinned ones that differ from those."""
        named = self.main_goals
        return [*named, *(goal for goal in self.choices.pinned if not any(map(goal.has_bounds_of, named)))]

    @cached_property
    def escapements(self) -> tuple[Ints, Floats]:
        """All of the table's counts."""
        counts = run_totals(self.table)[0]
        selected = ~np.isnan(counts) & YearSelection(line=self.spec.years.line).keeps(self.table.year_array)
        return self.table.year_array[selected], counts[selected]

    @cached_property
    def present_table(self) -> StockTable | None:
        return self.table

    @property
    def data_have_changed(self) -> bool:
        return bool(self.recommendation and self.recommendation.rests_on_older_data(self.present_table))

    @cached_property
    def settings(self) -> MethodSettings:
        return MethodSettings.of_sections(self.choices.sections)

    @cached_property
    def methods(self) -> list[str]:
        """Those that its report holds."""
        return chosen_methods(self.choices.sections, self.method)

    @property
    def lending_fit(self) -> FitRecord | None:
        """The fit whose estimates may stand in for the counts."""
        return self.study.fit().record if self.study.fits else None

    def series_for(self, method: Method[Any]) -> StockTable:
        """The counts or the fit's estimates, as on that method's page."""
        estimates = Estimates.of(self.lending_fit, self.table, self.spec)
        asked = self.settings.series.by_method.get(method.name)
        return choose_series(method, self.table, self.spec, estimates, asked).table

    def range_of(self, name: str) -> MethodRange | None:
        return method_range(METHODS[name], self.table, self.spec, self.choices.basis, self.settings, self.lending_fit)

    @cached_property
    def span(self) -> MethodRange | None:
        """What its essential `method` gives."""
        return self.range_of(self.method) if self.method else None

    def _own_cautions(self) -> dict[str, str]:
        return {a.message: a.brief for a in data_alerts(check(self.table, self.spec.years, self.spec.ages))}

    @cached_property
    def cautions(self) -> dict[str, str]:
        """All that a reader of the answer must know, each with the few words that stand for it."""
        own, made = self._own_cautions(), self.recommendation
        older = {OLDER_DATA: "the recommendation rests on earlier data"} if self.data_have_changed else {}
        others = [*self.study.unreadable, *(self.span.warnings if self.span else ())]
        if made and not (self.is_adopted or older):
            others += [text for text in made.grounds.warnings if text == BEG_WITHOUT_S_MSY]
        return ({} if self.is_adopted else older) | own | {text: "" for text in others if text not in own}


class Subject(ReportedStock):
    def __init__(self, study: Study, fit: str | None = None) -> None:
        self.fit_name = study.fit(fit).name
        if made := study.recommendation:  # Whatever is being dragged has no part in the report.
            study = replace(study, choices=study.choices.but(candidate=made.goal))
        study = study.choosing(active=self.fit_name)
        previous = _reported_previous(study)
        self.comparison = compare(replace(study, previous=previous))
        self.results = self.comparison.on_screen
        self.record = self.results.record
        super().__init__(study, self.record.table, self.record.spec)
        self.alerts, self.estimated = self.results.alerts, self.record.posterior.runs is not None
        self.analysis = next(a for a in self.comparison.analyses if a.results is self.results)
        self.previous, self.previous_name = self.comparison.previous, previous.name if previous else ""

    @property
    def is_firm(self) -> bool:
        """Whether a document may state S_msy, and what a goal achieves, as findings."""
        return self.analysis.converged and self.analysis.has_s_msy

    @cached_property
    def escapements(self) -> tuple[Ints, Floats]:
        """Posterior medians where the model estimates every year."""
        if (posterior := self.record.posterior).runs is None:
            return super().escapements
        return posterior.runs.years, np.median(posterior.flat("escapement"), axis=0).astype(float)

    @cached_property
    def present_table(self) -> StockTable | None:
        return present_table(self.study)

    def _own_cautions(self) -> dict[str, str]:
        is_older = self.present_table and not self.record.outdated and not same_table(self.present_table, self.table)
        cautions = self.results.briefs | ({OLDER_FIT: "the fit is of earlier data"} if is_older else {})
        return cautions | (
            {self.departure: "not the analysis that the recommendation rests on"} if self.departure else {}
        )

    @cached_property
    def departure(self) -> str:
        return departure(self.study, self.present_table)

    @cached_property
    def projection(self) -> ProjectionSummary | InputError | None:
        return self.project(self.goals) if self.is_firm and self.goals else None

    def project(self, goals: Sequence[Goal]) -> ProjectionSummary | InputError:
        """The `goals` under the study's settings for the simulation, or why they cannot be simulated."""
        try:
            scenario = read_section(Scenario, self.choices.sections.get(SIMULATION, {}))
            return simulate(self.results, goals, scenario, progress=self.progress).summary()
        except InputError as error:
            return error


def firm_fit(stock: ReportedStock) -> Subject | None:
    return stock if isinstance(stock, Subject) and stock.is_firm else None


def _reported_previous(study: Study) -> PreviousAnalysis | None:
    previous, settings = previous_of(study), read_section(ReportSettings, study.choices.sections.get(SECTION, {}))
    return previous and replace(previous, last_brood=previous.last_brood or settings.previous_through)


def needs_no_fit(table: StockTable, spec: ModelSpec, made: Recommendation | None) -> bool:
    """Whether a stock with no fit has a report: none can be made, or its recommendation rests on another method."""
    return is_escapement_series(table) or made is not None or refusal_of(validate, table, spec) is not None


def subject_of(study: Study, fit: str | None = None) -> ReportedStock:
    """Of a full report: the named or active fit; or the stock by itself, if it has no fit and needs none."""
    if not study.fits and fit is None and study.sources:
        stock = _without_fit(study)
        if needs_no_fit(stock.table, stock.spec, study.recommendation):
            return stock
    return Subject(study, fit)


def presented(study: Study, fit: str | None = None) -> ReportedStock:
    """Of a deck or a memo, which are about the decision: the analysis that an open recommendation rests on.

    So a model or basis that the analyst has tried since does not put other numbers before the Board.
    """
    made = study.recommendation
    if fit is None and study.sources and (not study.fits or (made and made.grounds.method in METHODS)):
        return _without_fit(study)
    if fit is None and made and not made.is_adopted(study.choices.goal_history):
        with suppress(StopIteration):
            own = next(own for own in study.fits if own.key == made.grounds.fit)
            if not made.rests_on_older_data(present_table(study)):
                return Subject(study.choosing(basis=made.grounds.basis, percent=made.grounds.percent), own.name)
    return Subject(study, fit)


def _without_fit(study: Study) -> ReportedStock:
    return ReportedStock(study, read_stock(study.sources, study.choices.read_options), study.choices.spec)
