"""The table, fans and sentences of a closed-loop simulation."""

import numpy as np

from escgoal.projection import Projection, Quantity
from escgoal.reports.chart import GREY, Axis, Chart, series_style
from escgoal.reports.table import Column, Table, fish, number, percent
from models.candidates import Goal
from models.harvest_rule import HarvestRule

_AIMS = {"lower": "each goal's lower bound", "middle": "the middle of each goal", "upper": "each goal's upper bound"}


def goal_label(goal: Goal) -> str:
    return f"{goal.name} ({goal})" if goal.name else str(goal)


def rule_sentence(rule: HarvestRule) -> str:
    parts = [f"The fishery aims at {_AIMS[rule.target]}"]
    errors = f"Forecast error is {100 * rule.forecast_cv:g}% and implementation error"
    if rule.harvest_rate is not None:
        parts, errors = [f"The fishery aims at {100 * rule.harvest_rate:g}% of every run"], "Implementation error is"
    if rule.harvest_floor:
        parts.append(f"takes at least {fish(rule.harvest_floor)} fish")
    if rule.harvest_cap is not None:
        parts.append(f"takes at most {fish(rule.harvest_cap)} fish")
    if rule.max_harvest_rate < 1:
        parts.append(f"never takes more than {100 * rule.max_harvest_rate:g}% of a run")
    return f"{'; it '.join(parts)}. {errors} {100 * rule.implementation_cv:g}%."


def simulation_table(projection: Projection) -> Table:
    """One row a goal."""
    made, scenario = projection.simulation, projection.scenario
    shares = ("Harvest CV", "Years closed", "Years under goal", "Years over goal", "Chance of 3 years running under")
    return Table(
        f"What each goal would do, {made.years[0]}–{made.years[-1]}",
        [
            Column("Goal", "text"),
            Column("Target", "fish"),
            *map(Column, ("Mean harvest", "Low (5%)", "Median", "High (95%)")),
            *(Column(title, "percent") for title in shares),
            Column("Mean escapement"),
            Column("Mean run"),
        ],
        [
            [
                *(goal_label(o.candidate), o.target, o.mean_harvest, o.harvest_low, o.harvest_median, o.harvest_high),
                *(o.harvest_cv, o.years_closed, o.years_below, o.years_above, o.three_below),
                *(o.mean_escapement, o.mean_run),
            ]
            for o in made.outcomes
        ],
        f"{rule_sentence(scenario.rule)} Low, median and high are of the mean harvests of {scenario.replicates:,} "
        f"replicates (seed {scenario.seed}); the CV is from year to year. Each goal is judged by its own bounds, so a "
        "lower goal is easier to meet. Good and bad years are drawn, so the recruitment basis plays no part.",
        projection.alerts,
    )


def outcome_sentence(projection: Projection, index: int) -> str:
    """What one goal means for the fishery, for a Board member."""
    outcome = projection.simulation.outcomes[index]
    return (
        f"With a goal of {outcome.candidate}, the harvest averages {number(outcome.mean_harvest)} fish a year. The "
        f"fishery is closed in {percent(outcome.years_closed)} of years, and escapement is under the goal in "
        f"{percent(outcome.years_below)}."
    )


def fan_chart(projection: Projection, index: int = 0) -> Chart:
    """Run, escapement and harvest: the fan of one goal, and the medians of all."""
    made = projection.simulation
    goal, style = made.outcomes[index].candidate, series_style(index)
    chart = Chart(
        f"Run, escapement and harvest with {goal_label(goal)}",
        f"{outcome_sentence(projection, index)} Lines are medians; the bands hold half and nine tenths of replicates.",
        columns=3,
        alerts=projection.alerts,
    )
    for quantity, fan in projection.fans.items():
        fish_axis = Axis("" if chart.panels else "Fish", range=(0, _top(projection, quantity, index)))
        panel = chart.panel(Axis("Year", "year"), fish_axis, quantity.capitalize())
        panel.band(made.years, fan[index, 0], fan[index, 4], "90% of replicates", style["colour"], 0.13)
        panel.band(made.years, fan[index, 1], fan[index, 3], "50% of replicates", style["colour"], 0.25)
        for i, outcome in enumerate(made.outcomes):
            name = outcome.candidate.name or str(outcome.candidate)
            panel.line(made.years, fan[i, 2], name, width=3 if i == index else 1.5, **series_style(i))
        if quantity == "escapement":
            panel.rule("y", goal.lower, "Lower bound", GREY, "solid")
            if goal.upper:
                panel.rule("y", goal.upper, "Upper bound", GREY, "solid")
    return chart


def _top(projection: Projection, quantity: Quantity, index: int) -> float:
    """Room for the fan, every median and the goal, whose lines would not stretch the axis by themselves."""
    fan, goal = projection.fans[quantity], projection.simulation.outcomes[index].candidate
    bound = (goal.upper or goal.lower) if quantity == "escapement" else 1.0
    return 1.1 * float(np.max([fan[index].max(), fan[:, 2].max(), bound]))
