"""What a document is about: one answer, any recommendation on it, and what its tables and figures are drawn from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import Field

from data.errors import InputError
from data.findings import Remark
from data.identity import same_table
from data.table import StockTable
from data.values import Floats, Ints, Value
from escgoal.answers.answer import FIT, Answer
from escgoal.answers.contents import CHECKS, chosen_parts
from escgoal.answers.making import make_answer
from escgoal.checks.simulation import SECTION as SIMULATION
from escgoal.checks.simulation import ProjectionSummary, Scenario, simulate
from escgoal.comparisons.comparison import compare
from escgoal.fits.fitting import Progress
from escgoal.fits.record import FitRecord
from escgoal.fits.results import Chances
from escgoal.methods.method import Method, MethodRange
from escgoal.methods.registry import METHODS, MethodSettings, method_range
from escgoal.methods.series_choice import Estimates, choose_series
from escgoal.methods.status import StockStatus, stock_status
from escgoal.stocks.answering import why_not_run
from escgoal.stocks.previous import previous_of
from escgoal.stocks.recommendation import RECOMMENDED, Recommendation
from escgoal.stocks.study import PreviousAnalysis, Study, present_table
from escgoal.unreadable import read_section
from models.posterior.goals import Goal

SECTION = "documents"
WHAT_IF = "What-if goal"
OLDER_FIT = Remark(
    "older_fit",
    "The stock's data have changed since this fit was made. Its figures and tables are of the earlier data.",
    brief="the fit is of earlier data",
)


class ReportSettings(Value):
    """Saved in a study's `sections`, under `SECTION`."""

    previous_through: int | None = Field(default=None, ge=1000, le=9999)
    """The last brood year that the previous analysis had, where that does not say so itself."""


class ReportedStock:
    """All that a document needs when the answer does not rest on a fit. With no recommendation `made`, it is a draft.

    Its `study` has the answer's settings, whatever the stock's are now. A `remark` says that the answer is from the
    record, and so that nothing is worked out which the answer cannot vouch for.
    """

    def __init__(
        self, study: Study, answer: Answer, made: Recommendation | None = None, remark: Remark | None = None
    ) -> None:
        active = answer.fit_name or study.choices.active
        self.choices = study.choices.but(**dict(answer.settings), candidate=answer.proposal, active=active)
        self.study, self.answer, self.recommendation = replace(study, choices=self.choices), answer, made
        self.title, self.table, self.spec, self.current = answer.title, answer.table, answer.spec, answer.current
        goal = answer.proposal
        goal = goal and goal.but(name=RECOMMENDED if made else goal.name or WHAT_IF)
        self.proposed = None if goal and goal.has_bounds_of(self.current) else goal
        """The recommended goal or the what-if, unless it is the current one."""
        self.method = answer.method if answer.method in METHODS and not remark else None
        """The method, other than a fit, whose results are drawn."""
        self.alerts: Sequence[Remark] = ()
        self.remark = remark
        self.progress: Progress = lambda stage, share: None
        """Called between the document's slow steps. It may raise to stop the work."""

    @property
    def proposed_word(self) -> str:
        """What `proposed` is, whatever the user has named it."""
        return "recommended" if self.recommendation else "what-if"

    @property
    def main_goals(self) -> list[Goal]:
        return [goal for goal in (self.current, self.proposed) if goal]

    @property
    def goals(self) -> list[Goal]:
        """The current goal, the recommended one or the what-if, and the pinned ones that differ from those."""
        named = self.main_goals
        return [*named, *(goal for goal in self.choices.pinned if not any(map(goal.has_bounds_of, named)))]

    def chances(self, goal: Goal) -> Chances:
        """The answer's, of one of the `main_goals`."""
        return self.answer.chances if goal.has_bounds_of(self.answer.proposal) else self.answer.current_chances

    @cached_property
    def escapements(self) -> tuple[Ints, Floats]:
        return as_arrays(self.answer.escapements)

    @cached_property
    def settings(self) -> MethodSettings:
        return MethodSettings.of_sections(self.choices.sections)

    @cached_property
    def _parts(self) -> list[str]:
        return [] if self.remark else chosen_parts(self.choices, self.answer.method)

    @property
    def methods(self) -> list[str]:
        """Those that its full report holds, besides any fit."""
        return [name for name in self._parts if name in METHODS]

    @cached_property
    def checks(self) -> list[str]:
        """Those that have been run and ticked."""
        return [
            name for name in self._parts if name in CHECKS and not why_not_run(self.study, name, FIT in self._parts)
        ]

    @cached_property
    def fitted(self) -> "Subject | None":
        """The fit that its full report holds. Here the goal does not rest on it, and it is there only if ticked."""
        if not (FIT in self._parts and self.study.fits):
            return None
        beside = make_answer(FIT, self.table, self.choices, self.study.fit(), self.answer.proposal)
        subject = Subject(self.study, beside, self.recommendation)
        subject.progress = self.progress
        return subject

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
    def status(self) -> StockStatus:
        """As on the Status page."""
        results, own = self.study.results() if self.study.fits else None, self.choices
        settings = self.settings.performance
        return stock_status(self.table, self.spec.years, own.goal_history, settings, results, own.species, own.unit)

    @cached_property
    def cautions(self) -> list[Remark]:
        """All that a reader of the answer must know."""
        if self.remark:
            return [*self.answer.warnings, self.remark]
        damage = (Remark("unreadable", text, str(place)) for place, text in enumerate(self.study.unreadable, 1))
        return [*self.answer.warnings, *self._own_cautions(), *damage, *self._collapses()]

    def _own_cautions(self) -> list[Remark]:
        return []

    def _collapses(self) -> list[Remark]:
        made = self.fitted.projection if self.fitted and SIMULATION in self.checks else None
        warnings = made.warnings if isinstance(made, ProjectionSummary) else ()
        collapses = (own for own in warnings if isinstance(own, Remark) and own.code == "collapse")
        return [Remark(own.code, f"The goals were simulated. {own}") for own in collapses]

    def reply_to(self, caution: Remark) -> str:
        """The author's own words, if any."""
        reply = self.recommendation.replies.get(caution.key) if self.recommendation else None
        return f"The author replies: {reply}" if reply else ""


class Subject(ReportedStock):
    """That of an answer which rests on a fit."""

    def __init__(
        self, study: Study, answer: Answer, made: Recommendation | None = None, remark: Remark | None = None
    ) -> None:
        super().__init__(study, answer, made, remark)
        previous = _reported_previous(self.study)
        self.comparison = compare(replace(self.study, previous=previous))
        self.results = self.comparison.on_screen
        self.record, self.alerts = self.results.record, self.results.alerts
        self.analysis = next(a for a in self.comparison.analyses if a.results is self.results)
        self.previous, self.previous_name = self.comparison.previous, previous.name if previous else ""

    @property
    def is_firm(self) -> bool:
        """Whether a document may state S_msy, and what a goal achieves, as findings."""
        return not self.answer.withheld

    @cached_property
    def fitted(self) -> "Subject":
        return self

    def _own_cautions(self) -> list[Remark]:
        table = present_table(self.study)
        return [OLDER_FIT] if table and not self.record.outdated and not same_table(table, self.table) else []

    @cached_property
    def projection(self) -> ProjectionSummary | InputError | None:
        return self.project(self.goals) if self.is_firm and self.goals else None

    def project(self, goals: Sequence[Goal]) -> ProjectionSummary | InputError:
        """The `goals` under the answer's settings for the simulation, or why they cannot be simulated."""
        try:
            scenario = read_section(Scenario, self.choices.sections.get(SIMULATION, {}))
            history = self.choices.goal_history
            return simulate(self.results, goals, scenario, history=history, progress=self.progress).summary()
        except InputError as error:
            return error


def subject_of(study: Study, answer: Answer, made: Recommendation | None = None) -> ReportedStock:
    """Of an `answer` that has just been made from the `study`."""
    return (Subject if answer.fit else ReportedStock)(study, answer, made)


def firm_fit(stock: ReportedStock) -> Subject | None:
    """If its answer rests on a fit whose numbers may be quoted."""
    return stock if isinstance(stock, Subject) and stock.is_firm else None


def as_arrays(by_year: Mapping[int, float]) -> tuple[Ints, Floats]:
    return np.array(list(by_year), dtype=np.int64), np.array(list(by_year.values()), dtype=np.float64)


def _reported_previous(study: Study) -> PreviousAnalysis | None:
    previous, settings = previous_of(study), read_section(ReportSettings, study.choices.sections.get(SECTION, {}))
    return previous and replace(previous, last_brood=previous.last_brood or settings.previous_through)
