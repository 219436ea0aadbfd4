"""Recording a recommendation."""

from datetime import date

from data.errors import InputError
from data.goals import GoalKind, GoalPeriod, latest_period
from data.identity import same_table
from data.table import StockTable, format_years
from escgoal.fits.labels import basis_of
from escgoal.methods.registry import METHODS, MethodSettings, method_range
from escgoal.stocks.recommendation import BEG_WITHOUT_S_MSY, Action, Grounds, Recommendation
from escgoal.stocks.study import Study, present_table
from models.numbers import number, percent
from models.posterior.goals import Estimate, Goal

JUDGMENT = "judgment"
GROUNDS = {
    "fit": "The spawner-recruit fit",
    **{name: method.title for name, method in METHODS.items() if method.goal_range},
    JUDGMENT: "Professional judgment",
}


def recommend(
    study: Study,
    type: GoalKind,
    action: Action,
    goal: Goal | None = None,
    *,
    rationale: str,
    author: str = "",
    target: float | None = None,
    method: str | None = None,
) -> Study:
    """The `study` with one more recommendation, dated today. The earlier ones stay.

    It is to take this `action` on a goal of this `type`, with a `rationale` and an `author`. To keep the current goal,
    no `goal` need be given. A `target` is optional. It rests on a `method`: fit (the active one, and the default if
    there is one), percentile (the default otherwise), risk, markov, mle or judgment.
    """
    table = present_table(study)
    if table is None:
        raise InputError("A recommendation rests on a table, and this study has none that can be read.")
    goal = _goal_for(action, goal and goal.but(name=""), study.current_goal)
    method = method or ("fit" if study.fits else "percentile")
    if method not in GROUNDS:
        raise InputError(f"A recommendation rests on one of {', '.join(GROUNDS)}; got {method!r}.")
    grounds = _fit_grounds(study, table, goal) if method == "fit" else _method_grounds(study, table, method)
    if type == "BEG" and goal and grounds.s_msy is None and method != "mle":
        grounds = grounds.but(warnings=(BEG_WITHOUT_S_MSY, *grounds.warnings))
    made = Recommendation.of(
        type=type,
        action=action,
        lower=goal and goal.lower,
        upper=goal and goal.upper,
        target=target,
        rationale=rationale.strip(),
        author=author.strip(),
        date=date.today(),
        grounds=grounds.but(current=study.current_goal, method=method),
    )
    return study.choosing(recommendations=(*study.choices.recommendations, made))


def adopt(study: Study, year: int) -> Study:
    """The `study` with its recommended goal in force from `year`. The earlier goals stay in its history."""
    if (made := study.recommendation) is None or made.lower is None:
        raise InputError("There is no recommended goal to adopt.")
    history = study.choices.goal_history
    if (latest := latest_period(history)) and latest.year >= year:
        raise InputError(f"The current goal took effect in {latest.year}, so its successor needs a later year.")
    period = GoalPeriod(year=year, lower=made.lower, upper=made.upper, type=made.type)
    return study.choosing(goal_history=(*history, period))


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


def _fit_grounds(study: Study, table: StockTable, goal: Goal | None) -> Grounds:
    fit, results, share = study.fit(), study.results(), study.choices.percent
    if not same_table(fit.record.table, table):
        raise InputError(f"The fit “{fit.name}” is of other data than the study now has. Fit these data first.")
    s_msy = Estimate.of(results.draws["S_msy"]) if results.has_s_msy and fit.record.diagnostics.converged else None
    chances = results.chances(goal, share) if goal and s_msy else {}
    said = [f"The fit is “{fit.name}”, of the broods of {format_years(fit.record.posterior.brood_years)}."]
    if s_msy:
        interval = f"90% interval {number(s_msy.low)}–{number(s_msy.high)}"
        said.append(f"Based on {basis_of(results)}, S_msy is {number(s_msy.median)} ({interval}).")
    if chances:
        at = [(chances[f"yield_at_{bound}"], bound) for bound in ("lower", "upper")]
        bounds = " and ".join(f"{percent(chance)} at the {bound} bound" for chance, bound in at if chance is not None)
        said.append(f"The chance of {share:g}% of MSY is {bounds}.")
    return Grounds(
        table=table,
        years=fit.record.spec.years,
        analysis=" ".join(said),
        warnings=tuple(results.alerts),
        fit=fit.key,
        basis=results.basis,
        percent=share,
        s_msy=(s_msy.median, s_msy.low, s_msy.high) if s_msy else None,
        chances=chances,
    )


def _method_grounds(study: Study, table: StockTable, method: str) -> Grounds:
    choices, title = study.choices, GROUNDS[method]
    grounds = Grounds(table=table, years=choices.spec.years, analysis="It rests on professional judgment.")
    if method == JUDGMENT:
        return grounds
    settings, fit = MethodSettings.of_sections(choices.sections), study.fit().record if study.fits else None
    span = method_range(METHODS[method], table, choices.spec, choices.basis, settings, fit)
    if span is None or span.goal is None:
        why = f" {span.rests_on.removesuffix('.')}." if span else ""
        raise InputError(
            f"The method “{title}” gives no range for these data.{why} Rest the recommendation on another."
        )
    analysis = f"The method “{title}” gives {span.goal} spawners. {span.rests_on.removesuffix('.')}."
    return grounds.but(analysis=analysis, warnings=span.warnings, basis=choices.basis)


def departures(study: Study, table: StockTable | None) -> list[str]:
    """What the study now uses that its open recommendation did not. Other data have a caution of their own."""
    made, choices = study.recommendation, study.choices
    if not (made and made.grounds.fit and study.fits) or made.is_adopted(choices.goal_history):
        return []
    if made.rests_on_older_data(table):
        return []
    grounds, active = made.grounds, study.fit()
    differences = {
        f"the fit “{active.name}”": active.key != grounds.fit,
        f"{choices.basis} recruitment": choices.basis != grounds.basis,
        f"{choices.percent:g}% of MSY": choices.percent != grounds.percent,
    }
    return [what for what, differs in differences.items() if differs]
