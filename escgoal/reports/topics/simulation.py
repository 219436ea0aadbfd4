"""The table, fans and sentences of a closed-loop simulation."""

import numpy as np

from escgoal.checks.simulation import ProjectionSummary, Quantity
from escgoal.reports.chart import GREY, Axis, Chart, series_style
from escgoal.reports.table import Cell, Column, Table
from models.numbers import fish, number, percent, stated_percent
from models.posterior.goals import CURRENT, Goal
from models.prose import listed
from models.simulation.harvest_rule import HarvestRule

_AIMS = {"lower": "each goal's lower bound", "middle": "the middle of each goal", "upper": "each goal's upper bound"}
_OF_HARVEST = ("Mean harvest", "Low", "High", "Harvest", "Years closed")
_POINTS_IN_WORDS = 6


def goal_label(goal: Goal) -> str:
    return f"{goal.name} ({goal})" if goal.name else str(goal)


def rule_sentence(rule: HarvestRule) -> str:
    parts = [f"The fishery aims at {_AIMS[rule.target]}"]
    errors = f"Forecast error is {stated_percent(rule.forecast_cv)} and implementation error"
    if rule.harvest_rate is not None:
        parts = [f"The fishery aims at {stated_percent(rule.harvest_rate)} of every run"]
        errors = "Implementation error is"
    elif rule.line:
        parts = [f"The fishery {line_words(rule)}"]
    return f"{'; it '.join([*parts, *limit_clauses(rule)])}. {errors} {stated_percent(rule.implementation_cv)}."


def line_words(rule: HarvestRule) -> str:
    points = [f"{stated_percent(rate)} at {fish(run) if run >= 100 else f'{run:g}'}" for run, rate in rule.line]
    course = f"through {listed(points)}"
    if len(points) > _POINTS_IN_WORDS:
        course = f"of {len(points)} points, from {points[0]} to {points[-1]}"
    return f"sets its harvest rate from the forecast run, on a line {course}"


def limit_clauses(rule: HarvestRule) -> list[str]:
    parts = []
    if rule.harvest_floor:
        parts.append(f"takes at least {fish(rule.harvest_floor)} fish, if the run has them")
    if rule.harvest_cap is not None:
        parts.append(f"takes at most {fish(rule.harvest_cap)} fish")
    if rule.max_harvest_rate < 1:
        parts.append(f"never takes more than {stated_percent(rule.max_harvest_rate)} of a run")
    return parts


def simulation_table(projection: ProjectionSummary) -> Table:
    """One row a goal."""
    scenario = projection.scenario
    fields = {
        "target": Column("Target", "fish"),
        "harvest_median": Column("Mean harvest, typical"),
        "harvest_low": Column("Low (5%)"),
        "harvest_high": Column("High (95%)"),
        "mean_harvest": Column("Mean harvest, overall"),
        "harvest_cv": Column("Harvest CV", "percent"),
        "years_closed": Column("Years closed", "percent"),
        "years_below": Column("Years under goal", "percent"),
        "years_above": Column("Years over goal", "percent"),
        "three_below": Column("Chance of 3 years running under", "percent"),
        "chance_of_collapse": Column("Chance of collapse", "percent"),
        "mean_escapement": Column("Mean escapement"),
        "mean_run": Column("Mean run"),
    }
    columns = [Column("Goal", "text"), *fields.values()]
    rows = [[goal_label(o.candidate), *(getattr(o, name) for name in fields)] for o in projection.outcomes]
    against = ""
    if len(rows) > 1:
        columns.append(Column("Harvest change", "percent"))
        against = f" The change is the median, replicate by replicate, against {_baseline(projection)}."
        for index, row in enumerate(rows):
            change = projection.differences[index].harvest_change
            row.append(None if index == projection.baseline else change)
    return Table(
        f"What each goal would do, {projection.years[0]}–{projection.years[-1]}",
        columns,
        rows,
        f"{rule_sentence(scenario.rule)} Each of {scenario.replicates:,} replicates (seed {scenario.seed}) has a mean "
        "harvest: typical is their median, and overall their mean. The CV is from year to year."
        f"{against} Each goal is judged by its own bounds, so a lower goal is easier to meet. Good and bad years are "
        f"drawn, so the recruitment basis plays no part. {projection.against_msy}".strip(),
        projection.alerts,
    )


def deciding_table(projection: ProjectionSummary) -> Table:
    """One row a goal, with the four outcomes that decide among them."""
    shares = ("Years closed", "Years under the goal", "Chance of collapse")
    rows = [
        [goal_label(o.candidate), _harvest(projection, i), o.years_closed, o.years_below, o.chance_of_collapse]
        for i, o in enumerate(projection.outcomes)
    ]
    scenario, compares = projection.scenario, len(rows) > 1
    change = f" In parentheses is its typical change from {_baseline(projection)}." if compares else ""
    return Table(
        f"What each goal would do, {projection.years[0]}–{projection.years[-1]}",
        [Column("Goal", "text"), Column("Typical mean harvest"), *(Column(title, "percent") for title in shares)],
        rows,
        f"The harvest is in fish a year, and is the median of {scenario.replicates:,} replicates (seed "
        f"{scenario.seed}).{change} Each goal is judged by its own lower bound, so a lower goal is easier to meet.",
        projection.alerts,
    )


def _harvest(projection: ProjectionSummary, index: int) -> Cell:
    harvest, change = projection.outcomes[index].harvest_median, projection.differences[index].harvest_change
    return with_change(harvest, None if index == projection.baseline else change)


def with_change(harvest: float, change: float | None) -> Cell:
    if change is None:
        return harvest
    size = percent(abs(change), decimals=1 if 0.995 <= abs(change) < 1 else 0)  # A sign cannot stand before ">99%".
    moved = "about the same" if abs(change) < 0.005 else f"{'+' if change > 0 else '−'}{size}"
    return f"{number(harvest)} ({moved})"


def concern_table(projection: ProjectionSummary) -> Table:
    """One row a goal: how often the stock would meet Alaska's stock-of-concern screen."""
    rule, years = projection.scenario.concern, projection.years
    titles = ("Chance of a listing", "Years listed", "Chance, judged on the run", "Years listed, on the run")
    pairs = zip(projection.outcomes, projection.concerns, strict=True)
    return Table(
        f"The stock-of-concern screen under each goal, {years[0]}–{years[-1]}",
        [Column("Goal", "text"), *(Column(title, "percent") for title in titles)],
        [[goal_label(outcome.candidate), *vars(chance).values()] for outcome, chance in pairs],
        f"The screen lists a stock after it misses the goal's lower bound in {rule}, and delists it after it meets the "
        "bound in as many. The chance is of a listing at any time, so it grows with the years projected. The screen "
        "goes on from the years on record, which are judged by the goals then in force, or by each goal if none was "
        "entered. A stock that already meets the screen has a chance near 100% under any goal, and then only the years "
        "listed tell the goals apart. A past run that is not known is not counted as a miss. A listing on escapement "
        "but not on the run points to the fishery. Only the Board of Fisheries lists a stock.",
        projection.alerts,
    )


def narrow_tables(projection: ProjectionSummary) -> tuple[Table, Table]:
    """The same table as two that fit a page: the harvest, and then the escapement."""
    whole, years = simulation_table(projection), projection.years
    fishery = [k for k, title in enumerate(whole.header) if title.startswith(_OF_HARVEST)]

    def part(what: str, places: list[int], note: str) -> Table:
        columns, rows = [whole.columns[k] for k in places], [[row[k] for k in places] for row in whole.rows]
        return Table(f"Simulated {what}, {years[0]}–{years[-1]}", columns, rows, note, whole.alerts)

    rest = [k for k in range(len(whole.columns)) if k not in fishery]
    harvest = part("harvest", [0, *fishery], whole.note)
    return harvest, part("escapement", rest, "Each goal is judged by its own bounds.")


def outcome_sentence(projection: ProjectionSummary, index: int) -> str:
    """What one goal means for the fishery, for a Board member. It quotes the median replicate, because a few very
    productive draws can double the mean."""
    outcome = projection.outcomes[index]
    but_floor = ", apart from its harvest floor," if projection.scenario.rule.harvest_floor else ""
    collapse = outcome.chance_of_collapse
    ending = f" The chance that the stock collapses is {percent(collapse)}." if collapse >= 0.01 else ""
    opening, judged = f"With a goal of {outcome.candidate}", "the goal"
    if not projection.scenario.rule.aims_at_goal:
        opening, judged = "Under this harvest rule", f"the goal of {outcome.candidate}"
    return (
        f"{opening}, the harvest averages about {number(outcome.harvest_median)} fish a year "
        f"(90% interval {number(outcome.harvest_low)} to {number(outcome.harvest_high)}).{_against(projection, index)} "
        f"The fishery is closed{but_floor} in {percent(outcome.years_closed)} of years, and escapement is under "
        f"{judged} in {percent(outcome.years_below)}.{ending}"
    )


def _baseline(projection: ProjectionSummary) -> str:
    goal = projection.outcomes[projection.baseline].candidate
    return f"the current goal of {goal}" if CURRENT in goal.name else f"a goal of {goal}"


def _against(projection: ProjectionSummary, index: int) -> str:
    difference = projection.differences[index]
    if index == projection.baseline or (change := difference.harvest_change) is None:
        return ""
    if abs(change) < 0.005:
        return f" That is about the same as with {_baseline(projection)}."
    return (
        f" That is typically {percent(abs(change))} {'more' if change > 0 else 'less'} than with "
        f"{_baseline(projection)}; the chance that it is more is {percent(difference.chance_of_more_harvest)}."
    )


def fan_chart(projection: ProjectionSummary, index: int = 0) -> Chart:
    """Run, escapement and harvest: the fan of one goal, and the medians of all."""
    goal, style = projection.outcomes[index].candidate, series_style(index)
    chart = Chart(
        f"Run, escapement and harvest with {goal_label(goal)}",
        f"Escapement is under this goal in {percent(projection.outcomes[index].years_below)} of years. Lines are "
        "medians of single years; the bands hold half and nine tenths of replicates.",
        columns=3,
        alerts=projection.alerts,
    )
    for quantity, fan in projection.fans.items():
        fish_axis = Axis("" if chart.panels else "Fish", range=(0, _top(projection, quantity, index)))
        panel = chart.panel(Axis("Year", "year"), fish_axis, quantity.capitalize())
        panel.band(projection.years, fan[index, 0], fan[index, 4], "90% of replicates", style["colour"], 0.13)
        panel.band(projection.years, fan[index, 1], fan[index, 3], "50% of replicates", style["colour"], 0.25)
        for i, outcome in enumerate(projection.outcomes):
            name = outcome.candidate.name or str(outcome.candidate)
            panel.line(projection.years, fan[i, 2], name, width=3 if i == index else 1.5, **series_style(i))
        if quantity == "escapement":
            panel.rule("y", goal.lower, "Goal's bounds", GREY, "solid")
            if goal.upper:
                panel.rule("y", goal.upper, "Goal's bounds", GREY, "solid")
    return chart


def _top(projection: ProjectionSummary, quantity: Quantity, index: int) -> float:
    """Room for the fan, every median and the goal, whose lines would not stretch the axis by themselves."""
    fan, goal = projection.fans[quantity], projection.outcomes[index].candidate
    bound = (goal.upper or goal.lower) if quantity == "escapement" else 1.0
    return 1.1 * float(np.max([fan[index].max(), fan[:, 2].max(), bound]))
