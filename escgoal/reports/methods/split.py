"""The figure and table of a goal split among component stocks."""

from escgoal.reports.chart import COLOURS, Axis, Chart
from escgoal.reports.table import Column, Table
from models.classical.goal_split import GoalSplit

_PATTERNS = ("", "/", ".", "x", "\\", "-", "+", "|")


def shares_chart(found: GoalSplit) -> Chart:
    largest = max(found.components, key=lambda component: component.share)
    chart = Chart(
        "Escapement by component",
        f"{largest.name} is the largest component: {largest.share:.1%} of the total, and from "
        f"{largest.lowest_share:.0%} to {largest.highest_share:.0%} in single years.",
    )
    panel = chart.panel(Axis("Year", "year"), Axis("Escapement (expanded to fish)"))
    for i, component in enumerate(found.components):
        panel.bars(
            found.years, component.fish, component.name, COLOURS[i % len(COLOURS)], _PATTERNS[i % len(_PATTERNS)]
        )
    return chart


def split_table(found: GoalSplit) -> Table:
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
            for c in found.components
        ],
        f"{found.why} A goal as counted is the goal in fish divided by the expansion.",
    )
