"""The figure and table of a goal split among component stocks."""

from escgoal.reports.chart import COLOURS, Axis, Chart, nth
from escgoal.reports.table import Column, Table
from models.classical.goal_split import GoalSplit
from models.numbers import percent

_PATTERNS = ("", "/", ".", "x", "\\", "-", "+", "|")


def shares_chart(split: GoalSplit) -> Chart:
    largest = max(split.components, key=lambda component: component.share)
    chart = Chart(
        "Escapement by component",
        f"{largest.name} is the largest component: {percent(largest.share, decimals=1)} of the total, and from "
        f"{percent(largest.lowest_share)} to {percent(largest.highest_share)} in single years.",
    )
    panel = chart.panel(Axis("Year", "year"), Axis("Escapement (expanded to fish)"))
    for i, component in enumerate(split.components):
        panel.bars(split.years, component.fish, component.name, nth(COLOURS, i), nth(_PATTERNS, i))
    return chart


def split_table(split: GoalSplit) -> Table:
    bounds = ("Lower (fish)", "Upper (fish)", "Lower (as counted)", "Upper (as counted)")
    return Table(
        "The goal by component",
        [
            Column("Component", "text"),
            Column("Expansion", "text"),
            *(Column(name, "percent") for name in ("Share", "Lowest year", "Highest year")),
            *(Column(name, "fish") for name in bounds),
        ],
        [
            [
                *(c.name, c.expansion, c.share, c.lowest_share, c.highest_share),
                *(c.lower, c.upper, c.index_lower, c.index_upper),
            ]
            for c in split.components
        ],
        f"{split.why} A goal as counted is the goal in fish divided by the expansion.",
    )
