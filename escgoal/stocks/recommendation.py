"""A committee's recommendation on a goal, with the analysis that it rests on as that then stood."""

import datetime
from collections.abc import Sequence
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from data.goals import GoalKind, GoalPeriod, latest_period
from data.identity import same_table
from data.table import StockTable, YearSelection
from data.values import Value
from models.posterior.goals import Goal
from models.spec.model_spec import Basis

Action = Literal["keep", "revise", "establish", "discontinue"]
BEG_WITHOUT_S_MSY = "A BEG is a range for maximum sustained yield, but this analysis gives no S_msy."
RECOMMENDED = "Recommended goal"
KIND_TITLES: dict[GoalKind, str] = {
    "BEG": "biological escapement goal (BEG)",
    "SEG": "sustainable escapement goal (SEG)",
    "lower-bound SEG": "lower-bound sustainable escapement goal (SEG)",
    "OEG": "optimal escapement goal (OEG)",
    "inriver": "inriver goal",
}


class Grounds(Value):
    """Nothing here is worked out again, so a later release or later data cannot change what the committee saw."""

    table: StockTable
    years: YearSelection
    analysis: str
    """The method and what it gave, in a sentence or two."""
    method: str = ""
    """A method's name, or fit or judgment."""
    warnings: tuple[str, ...] = ()
    current: Goal | None = None
    """The goal that was then in force."""
    fit: str | None = None
    """The key of the study's fit, if it rests on one. That fit cannot be removed."""
    basis: Basis = "median"
    percent: float = 90
    s_msy: tuple[float, float, float] | None = None
    """Its median and 90% interval, if the fit bounded it."""
    chances: dict[str, float | None] = Field(default_factory=dict)


class Recommendation(Value):
    """Its `type` of goal and its `action` on the bounds `lower` and `upper`, with any `target` between them.

    It has a `rationale`, an `author` and a `date`, and its `grounds` hold the data and the analysis of that date.
    """

    type: GoalKind
    action: Action
    lower: float | None = None
    upper: float | None = None
    target: float | None = None
    rationale: str = Field(max_length=20_000)
    author: str = Field(default="", max_length=200)
    date: datetime.date
    grounds: Grounds

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.rationale.strip():
            raise ValueError("A recommendation needs a rationale.")
        if self.action == "discontinue":
            if (self.lower, self.upper, self.target) != (None, None, None):
                raise ValueError("A goal that is discontinued has no bounds or target.")
            return self
        if self.lower is None:
            raise ValueError("A recommended goal needs a lower bound.")
        goal = Goal(lower=self.lower, upper=self.upper)
        if self.type == "lower-bound SEG" and self.upper is not None:
            raise ValueError(f"A lower-bound SEG has no upper bound; got {goal}. Remove it, or choose another type.")
        if self.type in ("BEG", "SEG") and self.upper is None:
            raise ValueError(f"A {self.type} is a range. Give an upper bound, or choose a lower-bound SEG.")
        if self.target is not None and not self.lower <= self.target <= (self.upper or 1e12):
            raise ValueError(f"The target, {self.target:,.0f}, must lie within the goal, {goal}.")
        return self

    @property
    def goal(self) -> Goal | None:
        """None if the goal is to be discontinued."""
        return None if self.lower is None else Goal(lower=self.lower, upper=self.upper, name=RECOMMENDED)

    @property
    def sentence(self) -> str:
        kind, current = KIND_TITLES[self.type], self.grounds.current
        if self.goal is None:
            return f"Discontinue the {kind}{f' of {current} spawners' if current else ''}."
        article = "an" if kind[0] in "io" else "a"
        goal = f"{article} {kind} of {self.goal} {'fish' if self.type == 'inriver' else 'spawners'}"
        goal += "" if self.target is None else f", with a target of {self.target:,.0f}"
        if self.action == "revise":
            return f"Revise the goal{f' from {current}' if current else ''} to {goal}."
        return f"Keep the goal as {goal}." if self.action == "keep" else f"Establish {goal}."

    @property
    def brief(self) -> str:
        """For a cell of a table."""
        return f"{self.action.capitalize()}: {self.type} {self.goal or ''}".strip()

    @property
    def byline(self) -> str:
        author = f" by {self.author}" if self.author else ""
        return f"Recommended{author} on {self.date:%B} {self.date.day}, {self.date.year}."

    def is_adopted(self, history: Sequence[GoalPeriod]) -> bool:
        """Whether the goal that it changes to is the current one in the stock's `history`, or has been since."""
        since = (period for period in history if period is latest_period(history) or period.year >= self.date.year)
        return self.action != "keep" and any((own.lower, own.upper) == (self.lower, self.upper) for own in since)

    def rests_on_older_data(self, table: StockTable | None) -> bool:
        """Whether the stock's `table` is no longer the one that it was made from."""
        return table is not None and not same_table(self.grounds.table, table)

    def to_dict(self) -> dict[str, Any]:
        """As `escgoal show --json` prints it."""
        grounds = self.grounds.model_dump(mode="json", exclude={"table", "years", "fit"})
        return self.model_dump(mode="json", exclude={"grounds"}) | {"grounds": grounds}
