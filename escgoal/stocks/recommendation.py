"""A committee's recommendation on a goal, with the answer that it rests on, and what has become of it."""

import datetime
import hashlib
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from data.goals import GoalKind, GoalPeriod, latest_period
from data.identity import same_table
from data.table import StockTable
from data.values import Value
from escgoal.answers.answer import Answer
from escgoal.answers.settings import Policy
from models.posterior.goals import Goal

Action = Literal["keep", "revise", "establish", "discontinue"]
RECOMMENDED = "Recommended goal"
KIND_TITLES: dict[GoalKind, str] = {
    "BEG": "biological escapement goal (BEG)",
    "SEG": "sustainable escapement goal (SEG)",
    "lower-bound SEG": "lower-bound sustainable escapement goal (SEG)",
    "OEG": "optimal escapement goal (OEG)",
    "inriver": "inriver goal",
    "escapement goal": "escapement goal",
}
Fate = Literal["open", "adopted", "replaced", "withdrawn"]


def kinds_under(policy: Policy | None) -> list[GoalKind]:
    """All but the last are the terms of Alaska's policy."""
    *alaskan, plain = KIND_TITLES
    return alaskan if policy == "alaska" else [plain] if policy else [*alaskan, plain]


class SavedPages(Value):
    """A recommendation's documents as they were set, with the numbers behind every table and figure."""

    key: str = Field(pattern=r"^[0-9a-f]{64}$")
    """The SHA-256 of its content."""
    content: bytes | None = Field(default=None, exclude=True, repr=False)
    """It is a part of its own in the study's file. None if that is damaged."""

    @classmethod
    def holding(cls, content: bytes) -> Self:
        return cls(key=hashlib.sha256(content).hexdigest(), content=content)


class Recommendation(Value):
    """Its `type` of goal and its `action` on the bounds `lower` and `upper`, with any `target` between them.

    It has a `rationale`, an `author` and a `date`, and its `grounds` are the answer of that date. Its `replies` are
    the author's sentences on the cautions, by their keys. Only `withdrawn` and `kept_from` are ever set afterward.
    """

    type: GoalKind
    action: Action
    lower: float | None = None
    upper: float | None = None
    target: float | None = None
    rationale: str = Field(max_length=20_000)
    author: str = Field(default="", max_length=200)
    date: datetime.date
    grounds: Answer
    replies: dict[str, Annotated[str, Field(max_length=1000)]] = Field(default_factory=dict)
    pages: SavedPages | None = None
    """None for one from before format 6."""
    withdrawn: datetime.date | None = None
    kept_from: int | None = None
    """The year from which the Board kept the goal as recommended. A changed goal shows in the goal history instead."""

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
        article = "an" if kind[0] in "eio" else "a"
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
        return f"Recommended{author} on {long_date(self.date)}."

    def is_adopted(self, history: Sequence[GoalPeriod]) -> bool:
        """Whether the Board has kept the goal, or the new one has since entered the stock's `history`."""
        if self.withdrawn or self.action == "keep":
            return not self.withdrawn and self.kept_from is not None
        then = {(own.year, own.lower, own.upper) for own in self.grounds.settings.goal_history}
        new = (own for own in history if (own.year, own.lower, own.upper) not in then)
        since = (own for own in new if own is latest_period(history) or own.year >= self.date.year)
        return any((own.lower, own.upper) == (self.lower, self.upper) for own in since)

    def is_same_version(self, other: "Recommendation") -> bool:
        """Whether the `other` is this one, whatever has since become of either."""
        aside = {"withdrawn", "kept_from"}
        return self.model_dump(mode="json", exclude=aside) == other.model_dump(mode="json", exclude=aside)

    def rests_on_older_data(self, table: StockTable | None) -> bool:
        """Whether the stock's `table` is no longer the one that it was made from."""
        return table is not None and not same_table(self.grounds.table, table)

    def to_dict(self) -> dict[str, Any]:
        """As `escgoal show --json` prints it."""
        return self.model_dump(mode="json", exclude={"grounds", "pages"}) | {"grounds": self.grounds.to_dict()}


def long_date(day: datetime.date) -> str:
    return f"{day:%B} {day.day}, {day.year}"


def standing(versions: Sequence[Recommendation]) -> Recommendation | None:
    """The latest, unless it was withdrawn. One that it replaced does not come back."""
    return versions[-1] if versions and not versions[-1].withdrawn else None


def fates(versions: Sequence[Recommendation], history: Sequence[GoalPeriod]) -> list[Fate]:
    """What has become of each. A version that the Board had not adopted when the next was recorded is replaced."""

    def fate(made: Recommendation, later: Recommendation | None) -> Fate:
        if made.withdrawn:
            return "withdrawn"
        if made.is_adopted(later.grounds.settings.goal_history if later else history):
            return "adopted"
        return "replaced" if later else "open"

    return [fate(made, later) for made, later in zip(versions, [*versions[1:], None], strict=False)]


def last_review(versions: Sequence[Recommendation], history: Sequence[GoalPeriod]) -> Recommendation | None:
    """The latest that the Board has acted on."""
    acted_on = [made for made, fate in zip(versions, fates(versions, history), strict=True) if fate == "adopted"]
    return acted_on[-1] if acted_on else None
