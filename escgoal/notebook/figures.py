"""The app's charts of a fit, by name."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from data.errors import InputError
from escgoal.fits.results import Results
from escgoal.notebook.standalone import standalone
from escgoal.reports.chart import Chart
from escgoal.reports.topics import curve, parameters
from escgoal.reports.topics.goals import profiles_chart, target_chart
from escgoal.reports.topics.runs import run_charts
from models.posterior.goals import Goal

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_OPTIONS = {"percent": "profiles", "yield_target": "targets", "recruit_target": "targets"}
"""The figure that takes each."""


def charts(results: Results) -> dict[str, Callable[..., Chart]]:
    """Those that apply to this fit, each made when called."""
    walks = results.record.posterior.walk_years is not None
    makers: dict[str, Callable[..., Chart]] = {
        "spawner_recruit": curve.spawner_recruit_chart,
        "yield": curve.yield_chart,
        "profiles": _profiles,
        "targets": _targets,
        **({"productivity": curve.walk_chart} if walks else {}),
        "recruits_by_year": curve.recruits_by_year_chart,
        "observed_fitted": curve.observed_fitted_chart,
        "residuals": curve.residual_chart,
        "prior_posterior": parameters.prior_posterior_chart,
        "posteriors": parameters.posterior_chart,
        "traces": parameters.trace_chart,
    }
    return {**{name: partial(make, results) for name, make in makers.items()}, **run_charts(results)}


def figure(results: Results, name: str, goal: Goal | None, **options: float | None) -> "Figure":
    from plotly.graph_objects import Figure

    if name not in (makers := charts(results)):
        raise InputError(f"This fit has no figure {name!r}. Choose from {', '.join(makers)}.")
    given = {option: value for option, value in options.items() if value is not None}
    for option in given:
        if _OPTIONS[option] != name:
            raise InputError(f"{option} is for the figure {_OPTIONS[option]!r}, not {name!r}.")
    chart = makers[name](**given)
    if goal is not None and not isinstance(goal, Goal):
        raise InputError(f"Give the goal as escgoal.Goal(lower=..., upper=...); got {goal!r:.60}.")
    if goal and not chart.goal_axis:
        raise InputError(f"The figure {name!r} has no axis of escapement on which to shade a goal.")
    if not results.record.diagnostics.converged and name != "traces":
        chart = replace(chart.without("reference point"), sentence="")  # They would pass as findings.
    heading = f"{results.record.table.name}: {results.record.spec.title}"
    return Figure(standalone(replace(chart, alerts=results.alerts), heading, goal))


def _profiles(results: Results, percent: float = 90) -> Chart:
    return profiles_chart(results, percent)


def _targets(results: Results, yield_target: float | None = None, recruit_target: float | None = None) -> Chart:
    targets = [target for target in (yield_target, recruit_target) if target is not None]
    if not targets or not all(0 <= target < math.inf for target in targets):
        raise InputError("The figure 'targets' needs a yield_target or a recruit_target of 0 fish or more.")
    return target_chart(results, yield_target, recruit_target)
