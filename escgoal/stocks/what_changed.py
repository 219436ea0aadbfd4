"""What changed since the last review, and how much of it came from new years, revised values and the model."""

from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np
from pydantic import Field

from data.errors import InputError
from data.identity import same_table
from data.prepare.changes import TableChanges, grown_broods, with_new_years_only
from data.table import StockTable, format_years
from data.values import Value
from escgoal.checks.refits import run_all
from escgoal.fits.fitting import Progress
from escgoal.fits.record import FitRecord
from escgoal.fits.results import read_fit
from escgoal.stocks.previous import of_last_recommendation, previous_of
from escgoal.stocks.study import PreviousAnalysis, Study
from escgoal.unreadable import read_section
from escgoal.workers.worker import fit_job
from models.posterior.goals import Estimate, Goal, goal_chances
from models.posterior.profiles import profiles
from models.posterior.reference_points import Production
from models.spec.model_spec import Basis, ModelSpec

SECTION = "changes"
CAUSES = ("New years", "Revised values", "Model, priors or chosen years")
ALL_CAUSES = "All changes"


class Step(Value):
    """The answer after one more kind of change."""

    cause: str
    s_msy: tuple[float, float | None, float | None] | None = None
    """Its median and 90% interval, or a published value alone. None if the fit failed or gives none to rely on."""
    error: float = 0
    """The Monte Carlo standard error of that median."""
    chances: dict[str, float | None] = Field(default_factory=dict)
    refitted: bool = True
    """False if nothing of this kind changed."""


class Conditions(Value):
    """All that the steps depend on."""

    before: str
    after: str
    """The key of a fit; `before` is that of a fit or of a previous analysis."""
    basis: Basis
    productivity_years: tuple[int, int] | None
    percent: float
    goal: Goal | None

    @classmethod
    def since(cls, study: Study, previous: PreviousAnalysis) -> Self:
        """The goal is the one in force, or else the one that was recommended from the earlier fit."""
        choices, before = study.choices, previous.fit or previous.key
        earlier = (made.goal for made in reversed(choices.recommendations) if made.grounds.fit == before)
        return cls(
            before=before,
            after=study.fit().key,
            basis=choices.basis,
            productivity_years=choices.productivity_years,
            percent=choices.percent,
            goal=study.current_goal or next(earlier, None),
        )


class WhatChanged(Value):
    """The `steps` from an earlier analysis to the present under these `conditions`, and a sentence on the `data`."""

    conditions: Conditions
    data: str
    steps: tuple[Step, ...]
    """The earlier analysis, then one for each of `CAUSES` or else one for `ALL_CAUSES`. The last is the present fit."""
    start: str = ""
    """The name of the earlier analysis."""

    @property
    def is_by_cause(self) -> bool:
        return self.steps[-1].cause != ALL_CAUSES

    def to_dict(self) -> dict[str, Any]:
        before, after = self.steps[0], self.steps[-1]
        goal = self.conditions.goal
        return {
            "S_msy": {"before": before.s_msy and before.s_msy[0], "after": after.s_msy and after.s_msy[0]},
            "goal_bounds": goal and {"lower": goal.lower, "upper": goal.upper},
            "goal": goal and {"before": before.chances, "after": after.chances},
            "steps": [step.model_dump(mode="json") for step in self.steps],
        }


def starting_point(study: Study) -> PreviousAnalysis | None:
    """The last review's analysis; failing that, the last recommendation's fit, or the last fit of other data."""
    if not study.fits:
        return None
    if previous := previous_of(study) or of_last_recommendation(study):
        return previous
    active = study.fit()
    for fit in reversed(study.fits[: study.fits.index(active)]):
        if not same_table(fit.record.table, active.record.table):
            return PreviousAnalysis.of_fit("refit", "the last fit of other data", fit.record, fit.key)
    return None


def title_of_changes(study: Study) -> str:
    return f"What changed since {'the last review' if study.fits and previous_of(study) else 'the earlier fit'}"


def saved_changes(study: Study) -> WhatChanged | None:
    """What was last worked out, if it holds for the active fit and the study's present choices."""
    if (before := starting_point(study)) is None:
        return None
    try:
        saved = read_section(WhatChanged, study.choices.sections.get(SECTION, {}))
    except InputError:  # None was saved, or it is damaged. It can be worked out again.
        return None
    return saved if saved.conditions == Conditions.since(study, before) else None


def known_changes(study: Study) -> WhatChanged | None:
    """The saved changes; or else those since a chosen previous analysis, if they take no refit."""
    if (saved := saved_changes(study)) or not study.previous or not (before := starting_point(study)):
        return saved
    old = before.record
    return None if old and not old.spec.pool and _to_fit(_stages(old, study.fit().record)) else what_changed(study)


def with_changes(study: Study, changes: WhatChanged) -> Study:
    return study.choosing(sections={**study.choices.sections, SECTION: changes.model_dump(mode="json")})


def what_changed(study: Study, executor: Executor | None = None, progress: Progress | None = None) -> WhatChanged:
    """From the `study`'s previous analysis, or the fit of its last recommendation or earlier data, to its active fit.

    From a fit, the changes are made one after another, in the order of `CAUSES`, with a refit for each that needs one.
    Published values and imported draws have no table to change, so they give only before and after. The refits run on
    `executor` (default: in this process), and `progress` is told each stage and the share that is done.
    """
    before = starting_point(study)
    if before is None:
        raise InputError(
            "There is no earlier analysis to compare with: no previous analysis, no recommendation, and no fit of "
            "other data."
        )
    conditions, new = Conditions.since(study, before), study.fit().record
    if before.record and before.record.spec.pool:
        data = TableChanges.between(before.record.table, new.table).sentence
        data += " The earlier fit was pooled with other stocks, so the change cannot be divided by cause."
        steps = [_fit_step("Before", before.record, conditions), _fit_step(ALL_CAUSES, new, conditions)]
    elif before.record:
        changes = TableChanges.between(before.record.table, new.table)
        data = changes.sentence + _newly_fitted(changes, before.record, new)
        steps = _by_cause(before.record, new, conditions, executor, progress)
    else:
        data = "The previous analysis has no data or settings on record, so the change cannot be divided by cause."
        steps = [_outside_step(before, new.largest_spawners, conditions), _fit_step(ALL_CAUSES, new, conditions)]
    return WhatChanged(conditions=conditions, data=data, steps=tuple(steps), start=before.name)


def _newly_fitted(changes: TableChanges, old: FitRecord, new: FitRecord) -> str:
    """Why revised values may have no part in the step of that name."""
    revised = [revision.year for revision in changes.revisions]
    unfitted = np.setdiff1d(revised if old.table.kind == "brood" else [], old.posterior.brood_years)
    said = ""
    if len(added := np.intersect1d(unfitted, new.posterior.brood_years)):
        said += f" The broods of {format_years(added)} were not in the earlier fit, so they count as new years."
    if len(left_out := np.intersect1d(unfitted, new.spec.years.excluded)):
        said += f" The broods of {format_years(left_out)} are still left out, so their values have no effect."
    return said


@dataclass(frozen=True, eq=False)
class _Stage:
    """What is fitted at one step. Stages are equal if they give the same fit."""

    table: StockTable
    spec: ModelSpec

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Stage) and self.spec.fits_like(other.spec) and same_table(self.table, other.table)


def _stages(old: FitRecord, new: FitRecord) -> list[_Stage]:
    """The earlier fit; its model on the new years; that on the revised values too; and the present fit."""
    years, last = old.spec.years, new.spec.years.last
    if years.last is not None and (last is None or last > years.last):  # Moving the last year on is adding years.
        years = years.but(last=last)
    # So is taking back a brood that was left out until the rest of it had returned.
    back = set(grown_broods(old.table, new.table).tolist()) - set(new.spec.years.excluded)
    spec = old.spec.but(years=years.but(excluded=tuple(year for year in years.excluded if year not in back)))
    return [
        _Stage(old.table, old.spec),
        _Stage(with_new_years_only(old.table, new.table, old.spec.years), spec),
        _Stage(new.table, spec),
        _Stage(new.table, new.spec),
    ]


def _to_fit(stages: list[_Stage]) -> list[_Stage]:
    """Each stage that neither end has fitted already, once."""
    return [
        stage for at, stage in enumerate(stages) if stage not in stages[:at] and stage not in (stages[0], stages[-1])
    ]


def _by_cause(
    old: FitRecord, new: FitRecord, conditions: Conditions, executor: Executor | None, progress: Progress | None
) -> list[Step]:
    stages = _stages(old, new)
    missing = _to_fit(stages)
    refits = run_all(fit_job, [(stage.table, stage.spec) for stage in missing], "refits", executor, progress)
    fits = [(stages[-1], new), (stages[0], old), *((missing[at], record) for at, record in refits)]
    steps = [_fit_step("Before", old, conditions)]
    for cause, (earlier, stage) in zip(CAUSES, pairwise(stages), strict=True):
        if stage == earlier:
            steps.append(steps[-1].but(cause=cause, refitted=False))
        else:
            steps.append(_fit_step(cause, next(record for of, record in fits if of == stage), conditions))
    if stages[0] == stages[-1]:  # Nothing changed, but another release may have drawn other numbers.
        steps[-1] = _fit_step(CAUSES[-1], new, conditions)
    return steps


def _fit_step(cause: str, record: FitRecord | InputError, conditions: Conditions) -> Step:
    if isinstance(record, InputError):
        return Step(cause=cause)
    results = read_fit(record, conditions.basis, conditions.productivity_years)
    if results.withheld:
        return Step(cause=cause)
    return _posterior_step(cause, results.production, record.diagnostics.ess_min, conditions)


def _outside_step(previous: PreviousAnalysis, largest_spawners: float, conditions: Conditions) -> Step:
    """Of published values or imported draws. The latter's effective size is not known, so each draw counts."""
    production = previous.production(conditions.basis)
    if production.has_yield and previous.published:
        return Step(cause="Before", s_msy=(production.s_msy, None, None))
    if production.has_yield and production.bounds_s_msy(largest_spawners):
        return _posterior_step("Before", production, len(production.beta), conditions)
    return Step(cause="Before")


def _posterior_step(cause: str, production: Production, effective_size: float, conditions: Conditions) -> Step:
    draws, goal = production.points["S_msy"], conditions.goal
    s_msy = Estimate.of(draws)
    # The share of draws under the true median has a standard error of 0.5 / √ESS.
    reach = min(0.5 / np.sqrt(effective_size), 0.5)
    under, over = np.quantile(draws, [0.5 - reach, 0.5 + reach])
    chances = goal_chances(goal, profiles(production, conditions.percent)) if goal else {}
    return Step(cause=cause, s_msy=(s_msy.median, s_msy.low, s_msy.high), error=(over - under) / 2, chances=chances)
