"""Figures and tables of the percentile approach."""

import numpy as np

from escgoal.reports.chart import BLUE, ORANGE, Axis, Chart
from escgoal.reports.table import Column, Table
from models.classical.percentile import PercentileGoal
from models.numbers import fish


def percentile_sentence(found: PercentileGoal) -> str:
    return f"The percentile approach gives {fish(found.lower)}–{fish(found.upper)} spawners. {found.why}"


def escapement_chart(found: PercentileGoal) -> Chart:
    below, above = int(np.sum(found.escapement < found.lower)), int(np.sum(found.escapement > found.upper))
    chart = Chart(
        "Escapements and the percentile range",
        f"Of {len(found.years)} escapements, {below} are below {fish(found.lower)}–{fish(found.upper)}, "
        f"{len(found.years) - below - above} within and {above} above.",
        alerts=found.warnings,
    )
    panel = chart.panel(Axis("Year", "year"), Axis("Escapement"))
    ends = [found.years[0] - 1, found.years[-1] + 1]
    panel.band(ends, [found.lower] * 2, [found.upper] * 2, "Percentile range", ORANGE, 0.25)
    panel.bars(found.years, found.escapement, "Escapement", BLUE)
    for bound in (found.lower, found.upper):
        panel.rule("y", bound, colour=ORANGE)
    return chart


def distribution_chart(found: PercentileGoal) -> Chart:
    low, high = found.percentiles
    chart = Chart(
        "Escapements in order of size",
        f"The bounds are where the line reaches {low:g}% and {high:g}%. "
        f"The median is {fish(np.median(found.escapement))}.",
        goal_axis="x",
        alerts=found.warnings,
    )
    order, shares = np.argsort(found.escapement), np.linspace(0, 1, len(found.years))
    panel = chart.panel(Axis("Escapement"), Axis("Percentile", "percent", (0, 1.04)))
    panel.line(found.escapement[order], shares, "", BLUE, width=1.5)
    panel.points(found.escapement[order], shares, "Year", BLUE, labels=found.years[order].tolist())
    bounds = {"color": ORANGE, "symbol": "diamond", "size": 13}
    panel.points([found.lower, found.upper], [low / 100, high / 100], "Bounds", marker=bounds)
    return chart


def percentile_table(found: PercentileGoal) -> Table:
    levels = sorted({0, 5, 15, 20, 25, 50, 60, 65, 75, 85, 100, *found.percentiles})
    bounds = dict(zip(found.percentiles, ("lower bound", "upper bound"), strict=True))
    return Table(
        "Percentiles of escapement",
        [Column("Percentile", "text"), Column("Escapement", "fish"), Column("Goal", "text")],
        [[level, float(np.percentile(found.escapement, level)), bounds.get(level, "")] for level in levels],
        f"From {len(found.years)} years between {found.years[0]} and {found.years[-1]}. "
        f"Contrast is {found.contrast:,.2f}.",
        found.warnings,
    )
