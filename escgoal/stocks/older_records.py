"""Recommendations of formats 4 and 5, which saved a few results and not the whole answer."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field

from data.goals import GoalPeriod
from data.table import StockTable, YearSelection
from data.values import Value
from escgoal.answers.answer import FIT, Answer, Caution
from escgoal.answers.making import counts_of
from escgoal.answers.settings import StockSettings, current_goal
from models.posterior.goals import Goal
from models.spec.model_spec import Basis, ModelSpec

_IDENTITY = ("title", "species", "area", "citation", "notes", "goal_history")


class _Grounds(Value):
    table: StockTable
    years: YearSelection
    analysis: str
    method: str = ""
    warnings: tuple[str, ...] = ()
    current: Goal | None = None
    fit: str | None = None
    basis: Basis = "median"
    percent: float = 90
    s_msy: tuple[float, float, float] | None = None
    chances: dict[str, float | None] = Field(default_factory=dict)


def with_answers(choices: Any) -> Any:
    """A study's `choices` as they were saved, with an answer in place of each older recommendation's grounds."""
    saved = choices.get("recommendations") if isinstance(choices, Mapping) else None
    if not isinstance(saved, list | tuple) or not any(map(_is_older, saved)):
        return choices
    # The settings that the record lacks are left at their defaults, since the file's may have changed since.
    stock = StockSettings(**{name: choices[name] for name in _IDENTITY if name in choices})
    upgraded = [{**made, "grounds": _answer(made, stock)} if _is_older(made) else made for made in saved]
    return {**choices, "recommendations": upgraded}


def _is_older(made: Any) -> bool:
    return isinstance(made, Mapping) and isinstance(made.get("grounds"), Mapping) and "years" in made["grounds"]


def _answer(made: Mapping[str, Any], stock: StockSettings) -> Answer:
    old = _Grounds(**made["grounds"])
    spec = ModelSpec(years=old.years)
    history = _history_then(stock.goal_history, old)
    return Answer(
        method=FIT if old.fit else old.method,
        table=old.table,
        settings=stock.but(spec=spec, basis=old.basis, percent=old.percent, goal_history=history),
        spec=spec,
        fit=old.fit,
        proposal=Goal(lower=made["lower"], upper=made.get("upper")) if made.get("lower") else None,
        analysis=old.analysis,
        s_msy=old.s_msy,
        recruitment=f"{old.basis} recruitment" if old.fit else "",
        chances=old.chances,
        escapements=counts_of(old.table, old.years),
        cautions=tuple(Caution(code="recorded", about=str(n), text=text) for n, text in enumerate(old.warnings, 1)),
        is_whole=False,
    )


def _history_then(history: tuple[GoalPeriod, ...], old: _Grounds) -> tuple[GoalPeriod, ...]:
    """The file's goals up to the one that was recorded as in force; or that one alone, if it is not among them."""
    if old.current is None:
        return ()
    ordered = tuple(sorted(history, key=lambda period: period.year))
    for count in range(len(ordered), 0, -1):
        if old.current.has_bounds_of(current_goal(ordered[:count])):
            return ordered[:count]
    return (GoalPeriod(year=old.table.years[0], lower=old.current.lower, upper=old.current.upper, dated=False),)
