"""The rules that turn a fit's profiles into goals."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from escgoal.fits.chances import tabulated
from escgoal.fits.curve_draws import CurveDraws
from escgoal.fits.results import PERCENTS, Results
from models.numbers import significant
from models.posterior.goals import Goal, rules_of_thumb
from models.posterior.profiles import ProfileKind


class Standard(NamedTuple):
    """Every escapement of a range has at least this `probability` of this `percent` of MSY. Both are in percent."""

    percent: float
    probability: float

    def __str__(self) -> str:
        return f"{self.probability:g}% chance of {self.percent:g}% of MSY"

    def and_weaker(self) -> list["Standard"]:
        """Itself, and then ever weaker ones for a stock that cannot meet it."""
        weakest = min(self.probability, 50)
        return [
            self,
            *(Standard(self.percent, p) for p in (90, 80, 70, 60, 50) if p < self.probability),
            *(Standard(q, weakest) for q in (90, 80, 70) if q < self.percent),
        ]


USUAL_STANDARD = Standard(90, 70)


@dataclass(frozen=True)
class GoalRange:
    percent: float
    probability: float
    goal: Goal | None
    """None where no escapement reaches the probability."""


def rounded_goal(lower: float, upper: float, name: str = "") -> Goal | None:
    """A range to three significant figures, as goals are written; None if it is beyond any real stock."""
    low, high = significant(lower), significant(upper)
    if not 0 < low < 1e12:
        return None
    if high <= low:
        low, high = lower, max(upper, lower + 1)
    return Goal(lower=low, upper=high if high < 1e12 else None, name=name)


def goal_ranges(
    results: Results, kind: ProfileKind = "yield", percents: Iterable[float] = PERCENTS, chances: Iterable[float] = ()
) -> list[GoalRange]:
    """At the usual chances and at these `chances`."""
    probabilities = tabulated(chances)
    return [
        GoalRange(q, p, rounded_goal(*bounds) if (bounds := results.goal_range(q, p, kind)) else None)
        for q in sorted(percents, reverse=True)
        for p in probabilities
    ]


def strictest_range(results: CurveDraws, asked: Standard = USUAL_STANDARD) -> tuple[Standard, Goal] | None:
    """The range for the standard that was `asked`, or else for the strictest of the weaker ones that is met."""
    for standard in () if results.withheld else asked.and_weaker():
        if (bounds := results.goal_range(*standard)) and (goal := rounded_goal(*bounds)):
            return standard, goal
    return None


def suggested_goal(results: Results) -> Goal | None:
    """A place to start. None if the fit gives none."""
    return met[1] if (met := strictest_range(results)) else None


def thumb_goals(results: Results) -> list[Goal]:
    rounded = (rounded_goal(g.lower, g.upper or math.inf, g.name) for g in rules_of_thumb(results.production))
    return [goal for goal in rounded if goal]
