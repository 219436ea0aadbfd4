"""Drafting a recommendation, and what later becomes of it. `escgoal.reports.record` records it with its documents."""

from collections.abc import Mapping
from datetime import date

from data.errors import InputError
from data.goals import GoalKind, GoalPeriod, latest_period
from data.identity import same_table
from escgoal.answers.answer import FIT, Caution
from escgoal.methods.registry import METHODS
from escgoal.stocks.answering import answer
from escgoal.stocks.recommendation import Action, Recommendation
from escgoal.stocks.study import Study, present_table
from models.posterior.goals import Goal


def drafted(
    study: Study,
    type: GoalKind,
    action: Action,
    goal: Goal | None,
    *,
    rationale: str,
    author: str = "",
    target: float | None = None,
    method: str | None = None,
    replies: Mapping[str, str] | None = None,
) -> Recommendation:
    """A recommendation on today's answer, which is not yet in the study and has no documents."""
    if (table := present_table(study)) is None:
        raise InputError("A recommendation rests on a table, and this study has none that can be read.")
    goal = _goal_for(action, goal and goal.but(name=""), study.current_goal)
    if method == FIT:
        study.fit()  # It says so if there is none.
    grounds = answer(study, method, goal)
    if not same_table(grounds.table, table):
        raise InputError(f"The fit “{grounds.fit_name}” is of other data than the study now has. Fit these data first.")
    if grounds.method in METHODS and grounds.goal is None:
        raise InputError(f"{grounds.analysis} Rest the recommendation on another method.")
    if type == "BEG" and goal and grounds.s_msy is None and grounds.method != "mle":
        text = "A BEG is a range for maximum sustained yield, but this analysis gives no S_msy."
        grounds = grounds.but(cautions=(*grounds.cautions, Caution(code="beg_without_s_msy", text=text)))
    return Recommendation.of(
        type=type,
        action=action,
        lower=goal and goal.lower,
        upper=goal and goal.upper,
        target=target,
        rationale=rationale.strip(),
        author=author.strip(),
        date=date.today(),
        grounds=grounds,
        replies={key: " ".join(text.split()) for key, text in (replies or {}).items() if text.strip()},
    )


def _goal_for(action: Action, goal: Goal | None, current: Goal | None) -> Goal | None:
    current = current and current.but(name="")
    if action == "establish" and current:
        raise InputError(f"The stock already has a goal, {current}. Recommend that it be kept or revised.")
    if action != "keep":
        return goal
    if goal and current and goal != current:
        raise InputError(f"The current goal is {current}, so {goal} does not keep it. Recommend that it be revised.")
    if not (goal or current):
        raise InputError("No current goal is on record. Enter it, or give the bounds of the goal that is kept.")
    return goal or current


def withdraw(study: Study) -> Study:
    """The `study` with its recommendation withdrawn as of today. It stays among the versions, with its documents."""
    if (made := study.recommendation) is None:
        raise InputError("There is no recommendation to withdraw.")
    if made.is_adopted(study.choices.goal_history):
        raise InputError("The Board has adopted this recommendation, so it cannot be withdrawn. Record another.")
    return _with_latest(study, made.but(withdrawn=date.today()))


def adopt(study: Study, year: int) -> Study:
    """The `study` with its recommended goal in force from `year`. The earlier goals stay in its history.

    The recommendation is then the last review, against which the next one is set.
    """
    if (made := study.recommendation) is None or made.lower is None:
        raise InputError("There is no recommended goal to adopt.")
    if not 1000 <= year <= 9999:
        raise InputError(f"The year from which the goal applies must have four digits; got {year}.")
    history = study.choices.goal_history
    if (latest := latest_period(history)) and latest.year >= year:
        raise InputError(f"The current goal took effect in {latest.year}, so its successor needs a later year.")
    if made.action == "keep":
        study = _with_latest(study, made.but(kept_from=year))
        if latest and (latest.lower, latest.upper, latest.type or made.type) == (made.lower, made.upper, made.type):
            return study
    period = GoalPeriod(year=year, lower=made.lower, upper=made.upper, type=made.type)
    return study.choosing(goal_history=(*history, period))


def _with_latest(study: Study, made: Recommendation) -> Study:
    return study.choosing(recommendations=(*study.choices.recommendations[:-1], made))
