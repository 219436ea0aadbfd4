"""The rules that turn a fit's profiles into goals."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from escgoal.fits.chances import tabulated
from escgoal.fits.results import PERCENTS, Results
from models.numbers import significant
from models.posterior.goals import Goal, rules_of_thumb
from models.posterior.profiles import ProfileKind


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


def suggested_goal(results: Results) -> Goal | None:
    """A place to start: the most certain range for 90% of MSY, up to a 70% chance. None if the data give none."""
    if results.has_s_msy:
        for share, probability in ((90, 70), (90, 60), (90, 50), (80, 50), (70, 50)):
            if bounds := results.goal_range(share, probability):
                return rounded_goal(*bounds)
    return None


def thumb_goals(results: Results) -> list[Goal]:
    rounded = (rounded_goal(g.lower, g.upper or math.inf, g.name) for g in rules_of_thumb(results.production))
    return [goal for goal in rounded if goal]
