"""The figure and table of a goal split among component stocks."""

from data.errors import InputError
from data.reader import read_stocks
from escgoal.methods.split import choose_components, split
from escgoal.reports.chart import COLOURS, Axis, Chart, nth
from escgoal.reports.documents.figures import figure_of
from escgoal.reports.documents.method_results import Exhibits, add_method_results
from escgoal.reports.documents.subject import ReportedStock
from escgoal.reports.outline import Outline
from escgoal.reports.table import Column, Table
from models.classical.split import GoalSplit
from models.numbers import percent

_PATTERNS = ("", "/", ".", "x", "\\", "-", "+", "|")

HEADING = "The goal by component"
ABOUT = (
    "The combined goal was shared among its component stocks in proportion to their mean escapements. Any index was "
    "first expanded to fish, and each share is also given in the units in which that component is counted."
)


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


def add_results(outline: Outline, stock: ReportedStock) -> None:
    settings, study = stock.settings.split, stock.study
    if (goal := settings.goal) is None:
        raise InputError("No combined goal was given to share among the components.")
    stocks = settings.components or (read_stocks(study.sources, study.choices.read_options) if study.sources else {})
    tables = choose_components(stocks, [name for name in stocks if name not in settings.left_out])
    expansions = {name: factor for name, factor in settings.expansions.items() if name in tables}
    found = split(tables, stock.spec.years, goal=goal, expansions=expansions)
    lead = "Each component takes its share of the goal"
    exhibits: Exhibits = {lead: [split_table(found), figure_of(stock, "components", shares_chart(found))]}
    add_method_results(outline, f"The combined goal is {goal} spawners.", (), found.notes, exhibits)
