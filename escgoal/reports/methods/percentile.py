"""Figures and tables of the percentile approach."""

from collections.abc import Sequence

import numpy as np

from data.table import Filled, format_years
from escgoal.methods.percentile import PART, percentile
from escgoal.reports.chart import BLUE, ORANGE, Axis, Chart
from escgoal.reports.documents.figures import figure_of
from escgoal.reports.documents.method_results import Exhibits, add_method_results
from escgoal.reports.documents.subject import ReportedStock
from escgoal.reports.filled import mark_filled, with_filled_note
from escgoal.reports.outline import Outline
from escgoal.reports.table import Cell, Column, Table
from models.classical.percentile import PercentileGoal
from models.numbers import fish
from models.posterior.goals import Goal

HEADING = "Percentile approach"
ABOUT = (
    "The range lies between two percentiles of past escapement, interpolated linearly. Which two depends on the "
    "contrast, which is the largest escapement divided by the smallest, on the error of the counts and on the harvest"
    " rate."
)


def percentile_sentence(goal: PercentileGoal) -> str:
    return f"The percentile approach gives {fish(goal.lower)}–{fish(goal.upper)} spawners. {goal.why}"


def escapement_chart(goal: PercentileGoal, filled: Filled | None = None) -> Chart:
    below, above = int(np.sum(goal.escapement < goal.lower)), int(np.sum(goal.escapement > goal.upper))
    chart = Chart(
        "Escapements and the percentile range",
        f"Of {len(goal.years)} escapements, {below} are below {fish(goal.lower)}–{fish(goal.upper)}, "
        f"{len(goal.years) - below - above} within and {above} above.",
        alerts=goal.warnings,
    )
    panel = chart.panel(Axis("Year", "year"), Axis("Escapement"))
    ends = [goal.years[0] - 1, goal.years[-1] + 1]
    panel.band(ends, [goal.lower] * 2, [goal.upper] * 2, "Percentile range", ORANGE, 0.25)
    panel.bars(goal.years, goal.escapement, "Escapement", BLUE)
    mark_filled(panel, filled, goal.years, goal.years, goal.escapement)
    for bound in (goal.lower, goal.upper):
        panel.rule("y", bound, colour=ORANGE)
    return chart


def distribution_chart(goal: PercentileGoal, filled: Filled | None = None) -> Chart:
    low, high = goal.percentiles
    chart = Chart(
        "Escapements in order of size",
        f"The bounds are where the line reaches {low:g}% and {high:g}%. "
        f"The median is {fish(np.median(goal.escapement))}.",
        goal_axis="x",
        alerts=goal.warnings,
    )
    order, shares = np.argsort(goal.escapement), np.linspace(0, 1, len(goal.years))
    panel = chart.panel(Axis("Escapement"), Axis("Percentile", "percent", (0, 1.04)))
    panel.line(goal.escapement[order], shares, "", BLUE, width=1.5)
    mark_filled(panel, filled, goal.years[order], goal.escapement[order], shares)
    panel.points(goal.escapement[order], shares, "Year", BLUE, labels=goal.years[order].tolist())
    panel.points([goal.lower, goal.upper], [low / 100, high / 100], "Bounds", ORANGE, "diamond", size=13)
    return chart


def percentile_table(goal: PercentileGoal, filled: Filled | None = None) -> Table:
    levels = sorted({0, 5, 15, 20, 25, 50, 60, 65, 75, 85, 100, *goal.percentiles})
    bounds = dict(zip(goal.percentiles, ("lower bound", "upper bound"), strict=True))
    table = Table(
        "Percentiles of escapement",
        [Column("Percentile", "text"), Column("Escapement", "fish"), Column("Goal", "text")],
        [[level, float(np.percentile(goal.escapement, level)), bounds.get(level, "")] for level in levels],
        f"From {len(goal.years)} years between {goal.years[0]} and {goal.years[-1]}. Contrast is {goal.contrast:,.2f}.",
        goal.warnings,
    )
    return with_filled_note(table, filled, goal.years)


def record_table(found: PercentileGoal, goals: Sequence[Goal], filled: Filled | None = None) -> Table:
    counts, rows = found.escapement, list[list[Cell]]()
    for goal in goals:
        below, above = int(np.sum(counts < goal.lower)), int(np.sum(counts > (goal.upper or np.inf)))
        rows.append([goal.name or str(goal), goal.lower, goal.upper, below, len(counts) - below - above, above])
    columns = [Column("Goal", "text"), Column("Lower bound", "fish"), Column("Upper bound", "fish")]
    columns += map(Column, ("Years below", "Years within", "Years above"))
    table = Table("Past years against each goal", columns, rows, f"Each goal is applied to all {len(counts)} years.")
    return with_filled_note(table, filled, found.years)


def add_results(outline: Outline, stock: ReportedStock) -> None:
    table = stock.series_for(PART)
    found = percentile(table, stock.spec.years, **dict(stock.settings.percentile))
    figure = figure_of(stock, "percentiles", distribution_chart(found, table.filled))
    exhibits: Exhibits = {
        "The bounds can be read from the escapements": [figure, percentile_table(found, table.filled)]
    }
    if stock.goals:
        exhibits["Each goal was set against those years"] = [record_table(found, stock.goals, table.filled)]
    said = f"{percentile_sentence(found)} It used the escapements of {format_years(found.years)}."
    add_method_results(outline, said, found.warnings, found.notes, exhibits)
