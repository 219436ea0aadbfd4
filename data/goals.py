"""Escapement goals: those in force over the years, and the current ones of many stocks."""

from pydantic import Field

from data.values import Value


class GoalPeriod(Value):
    year: int
    """The year in which the goal took effect."""
    lower: float = Field(ge=0)
    upper: float | None = None
