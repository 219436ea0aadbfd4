"""The Markov yield table and its figure."""

from dataclasses import replace

import numpy as np

from data.table import Filled
from escgoal.methods.markov import PART, markov
from escgoal.reports.chart import BLUE, GREY, ORANGE, Axis, Chart
from escgoal.reports.documents.figures import figure_of
from escgoal.reports.documents.method_results import add_method_results
from escgoal.reports.documents.subject import ReportedStock
from escgoal.reports.filled import mark_filled, with_filled_note
from escgoal.reports.outline import Outline
from escgoal.reports.table import Column, Table
from models.classical.markov import FEWEST_TO_RANK, MarkovTable
from models.numbers import fish

_COLUMNS = {
    "lower": Column("Spawners from", "fish"),
    "upper": Column("to under", "fish"),
    "n": Column("Broods"),
    "mean_spawners": Column("Mean spawners", "fish"),
    "mean_recruits": Column("Mean return", "fish"),
    "recruits_per_spawner": Column("R/S"),
    "mean_yield": Column("Mean yield", "fish"),
    "sd_yield": Column("SD of yield", "fish"),
    "min_yield": Column("Lowest yield", "fish"),
    "max_yield": Column("Highest yield", "fish"),
}

HEADING = "Markov yield table"
ABOUT = (
    "The broods were grouped in overlapping intervals of escapement, and their yields (recruits less spawners) were "
    "averaged within each. The method assumes no curve. Its range spans the intervals whose mean yield is at least "
    "90% of the highest."
)


def yield_table(markov: MarkovTable, filled: Filled | None = None) -> Table:
    table = Table(
        "Markov yield table",
        list(_COLUMNS.values()),
        [[getattr(interval, name) for name in _COLUMNS] for interval in markov.intervals],
        f"Intervals are {fish(markov.width)} wide and {fish(markov.step)} apart. Those that overlap share broods.",
        markov.warnings,
    )
    return with_filled_note(table, filled, markov.years)


def yield_chart(markov: MarkovTable, filled: Filled | None = None) -> Chart:
    chart = Chart("Mean yield by interval of escapement", markov.why, goal_axis="x", alerts=markov.warnings)
    panel = chart.panel(Axis("Spawners"), Axis("Yield"))
    mark_filled(panel, filled, markov.years, markov.spawners, markov.yields)
    panel.points(markov.spawners, markov.yields, "Brood", GREY, "circle-open", markov.years.tolist())
    for ranked, name, colour, symbol in (
        (True, "Interval's mean, with 95% limits", BLUE, "square"),
        (False, f"Mean of under {FEWEST_TO_RANK} broods", ORANGE, "x"),
    ):
        rows = [row for row in markov.intervals if row.n and (row.n >= FEWEST_TO_RANK) == ranked]
        if rows:
            middle = [(row.lower + row.upper) / 2 for row in rows]
            mean, low, high = np.array([(r.mean_yield, r.mean_yield_low, r.mean_yield_high) for r in rows], float).T
            labels = [f"{fish(row.lower)}–{fish(row.upper)}: n = {row.n}" for row in rows]
            panel.points(middle, mean, name, colour, symbol, labels, y_limits=(low, high) if ranked else None)
            if ranked:
                panel.line(middle, mean, name, colour)
    return chart


def add_results(outline: Outline, stock: ReportedStock) -> None:
    table = stock.series_for(PART)
    found = markov(table, stock.spec.years, ages=stock.spec.ages, **dict(stock.settings.markov))
    figure = figure_of(stock, "markov", replace(yield_chart(found, table.filled), sentence=""))
    lead = "Yield is shown and tabulated by interval of escapement"
    add_method_results(
        outline, found.why, found.warnings, found.notes, {lead: [figure, yield_table(found, table.filled)]}
    )
