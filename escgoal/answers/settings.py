"""All that an answer is made from, besides its table and its fit."""

from typing import Any, Literal

from pydantic import Field, field_validator, model_validator

from data.goals import GoalPeriod, latest_period
from data.table import Unit
from data.values import Value
from models.posterior.goals import CURRENT, Goal
from models.spec.model_spec import Basis, ModelSpec

MAX_PINNED = 8
Policy = Literal["alaska", "canada", "neither"]
POLICIES: dict[Policy, str] = {
    "alaska": "Alaska's sustainable salmon policy",
    "canada": "Canada's Wild Salmon Policy",
    "neither": "Neither",
}


class StockSettings(Value):
    """An answer keeps a copy of every field, so a setting that is added here is on record with no more ado."""

    title: str = Field(default="", max_length=200)
    species: str = Field(default="", max_length=60)
    unit: Unit = "fish"
    """What the table's counts are in."""
    area: str = Field(default="", max_length=200)
    citation: str = ""
    notes: str = Field(default="", max_length=50_000)
    policy: Policy | None = None
    """The region's, which decides the rule of status and the types of goal. None until someone has said."""
    spec: ModelSpec = ModelSpec()
    """The form as it stands, which no fit need match."""
    basis: Basis = "median"
    productivity_years: tuple[int, int] | None = None
    percent: float = Field(default=90, ge=1, le=99.9)
    pinned: tuple[Goal, ...] = Field(default=(), max_length=MAX_PINNED)
    yield_target: float | None = Field(default=None, ge=0)
    recruit_target: float | None = Field(default=None, ge=0)
    goal_history: tuple[GoalPeriod, ...] = ()
    sections: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """The settings of other methods, checks and documents, each as the JSON of its own value."""

    @model_validator(mode="before")
    @classmethod
    def _with_unit(cls, saved: Any) -> Any:
        """Before format 6, that the counts are an index was a setting of rapid status alone."""
        sections = saved.get("sections") if isinstance(saved, dict) and "unit" not in saved else None
        if not (isinstance(sections, dict) and isinstance(own := sections.get("performance"), dict)):
            return saved
        if own.get("relative") is not True:
            return saved
        return saved | {"unit": "index", "sections": sections | {"performance": own | {"relative": False}}}

    @field_validator("spec")
    @classmethod
    def _by_itself(cls, spec: ModelSpec) -> ModelSpec:
        """The form is for fitting this one stock, even if it takes the settings of a pooled fit."""
        return spec.but(pool=None) if spec.pool else spec


def current_goal(history: tuple[GoalPeriod, ...]) -> Goal | None:
    """The latest goal of a history, unless it sets no bound. A point goal counts as a lower bound."""
    latest = latest_period(history)
    if latest is None or latest.lower <= 0:
        return None
    return Goal.of(lower=latest.lower, upper=None if latest.upper == latest.lower else latest.upper, name=CURRENT)
