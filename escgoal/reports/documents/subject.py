"""What a report is about: one fit of a study, with the goals and the previous analysis that it is set against."""

from functools import cached_property

import numpy as np
from pydantic import Field

from data.ages import run_totals
from data.table import YearSelection
from data.values import Floats, Ints, Value
from escgoal.comparing.comparison import compare
from escgoal.studies.study import Study
from models.candidates import Goal

SECTION = "documents"


class ReportSettings(Value):
    """Kept in a study's `sections`, under `SECTION`."""

    previous_through: int | None = Field(default=None, ge=1000, le=9999)
    """The last brood year that the previous analysis had; its draws do not say."""


def proposed_goal(candidate: Goal | None, current: Goal | None) -> Goal | None:
    """The candidate, unless it is the current goal."""
    if candidate is None or (current and (candidate.lower, candidate.upper) == (current.lower, current.upper)):
        return None
    return candidate.but(name=candidate.name or "Proposed goal")


class Subject:
    def __init__(self, study: Study, fit: str | None = None) -> None:
        self.fit_name, self.choices = study.fit(fit).name, study.choices
        self.comparison = compare(study.choosing(active=self.fit_name))
        self.results = self.comparison.on_screen
        self.record = self.results.record
        self.analysis = next(a for a in self.comparison.analyses if a.results is self.results)
        self.previous = next((a for a in self.comparison.analyses if a.results is None), None)
        self.previous_name = study.previous.name if study.previous else ""
        self.title = self.choices.title.strip() or self.record.table.name
        self.current, self.proposed = study.current_goal, proposed_goal(study.choices.candidate, study.current_goal)
        settings = ReportSettings.of(**self.choices.sections.get(SECTION, {}))
        self.previous_through = settings.previous_through if study.previous else None

    @property
    def is_firm(self) -> bool:
        """Whether the report may state S_msy, and what a goal achieves, as findings."""
        return self.analysis.converged and self.analysis.has_s_msy

    @property
    def goals(self) -> list[Goal]:
        """The current, proposed and pinned goals."""
        return [goal for goal in (self.current, self.proposed, *self.choices.pinned) if goal]

    @cached_property
    def escapements(self) -> tuple[Ints, Floats]:
        """Posterior medians where the model estimates every year, and otherwise all of the table's counts."""
        posterior, table = self.record.posterior, self.record.table
        if "escapement" in posterior.draws:
            return posterior.known["year"], np.median(posterior.flat("escapement"), axis=0).astype(float)
        counts = run_totals(table)[0]
        kept = ~np.isnan(counts) & YearSelection(line=self.record.spec.years.line).keeps(table.year_array)
        return table.year_array[kept], counts[kept]
