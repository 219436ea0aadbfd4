"""Figures and tables of the stock-of-concern screen and of rapid status."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Literal

import numpy as np

from data.errors import InputError
from data.findings import Remark
from data.table import Filled
from escgoal.methods.status import status
from escgoal.reports.chart import BLUE, GOLD, GREEN, GREY, INK, ORANGE, Axis, Chart, Panel
from escgoal.reports.documents.figures import figure_of
from escgoal.reports.documents.method_results import Exhibits, add_method_results
from escgoal.reports.documents.subject import ReportedStock
from escgoal.reports.filled import mark_filled, with_filled_column
from escgoal.reports.methods.performance import status_chart, status_table
from escgoal.reports.outline import Outline
from escgoal.reports.table import Cell, Column, Table
from models.classical.concern import ONLY_A_SCREEN, ConcernScreen, ConcernYear
from models.classical.rapid_status import SMALL, SMOOTHINGS, UPPER_BUFFER, VERY_SMALL, RapidStatus, RapidYear
from models.numbers import number

_STATES = {
    "listed": ("Would be listed", ORANGE, "/"),
    "not listed": ("Would not be listed", BLUE, ""),
    "undetermined": ("Undetermined", GOLD, "."),
    "too few years": ("Too few years", "#B8C0CA", ""),
}
_CHANGES = {"listing": "Would be newly listed", "delisting": "Would be delisted"}
_ZONES = {"red": (ORANGE, "triangle-down"), "amber": (GOLD, "square"), "green": (GREEN, "circle")}
METRICS = (
    "The generation mean is the geometric mean of the latest generation's escapements. The long-term trend is that "
    "mean as a percent of the geometric mean of all years so far. The change is that of a line fitted to the "
    "logarithms of three generations' escapements."
)


def screen_cells(row: ConcernYear) -> list[Cell]:
    """The misses in the span, and the result."""
    misses = f"{row.misses} of {row.misses + row.met + row.unknown}"
    result = _CHANGES[row.change] if row.change else _STATES[row.state][0]
    return [f"{misses} ({row.unknown} unknown)" if row.unknown else misses, result]


def concern_table(screen: ConcernScreen, filled: Filled | None = None) -> Table:
    screens = {"Escapement": screen.escapement} | ({"Run": screen.run} if screen.run else {})
    columns = [Column("Year", "year"), Column("Lower bound", "fish")]
    rows: list[list[Cell]] = [[row.year, row.lower] for row in screen.escapement]
    style: Literal["number", "fish"] = "number" if max(row.lower for row in screen.escapement) < 100 else "fish"
    for name, years in screens.items():
        columns += [Column(name, style), Column(f"{name} misses"), Column(f"Screen on {name.lower()}", "text")]
        for cells, row in zip(rows, years, strict=True):
            cells += [row.count, *screen_cells(row)]
    columns[1] = replace(columns[1], style=style)
    note = (
        f"A stock would be listed after missing its lower bound in {screen.rule}, and delisted after meeting it in "
        f"{screen.rule}. {ONLY_A_SCREEN}"
    )
    return with_filled_column(Table("Stock-of-concern screen by year", columns, rows[::-1], note), filled)


def concern_chart(screen: ConcernScreen, filled: Filled | None = None) -> Chart:
    sentence = "Each bar is an escapement, shaded by the result of the screen in that year."
    chart = Chart(f"Stock-of-concern screen, {screen.rule}", sentence)
    panel, rows = chart.panel(Axis("Year", "year"), Axis("Fish")), screen.escapement
    for state, look in _STATES.items():
        if own := [row for row in rows if row.state == state and row.count is not None]:
            panel.bars([row.year for row in own], _numbers([row.count for row in own]), *look)
    years = np.array([row.year for row in rows])
    edges = np.column_stack([years - 0.5, years + 0.5]).ravel()
    panel.line(edges, np.repeat([row.lower for row in rows], 2), "Lower bound", INK, "solid", 2)
    mark_filled(panel, filled, years, years, _numbers([row.count for row in rows]))
    if screen.run:
        panel.points(years, _numbers([row.count for row in screen.run]), "Run", INK, "diamond", size=6)
    return chart


def rapid_table(status: RapidStatus, filled: Filled | None = None, alerts: Sequence[str] = ()) -> Table:
    """`alerts` are those of a fit that gave the benchmarks."""

    def cells(row: RapidYear) -> list[Cell]:
        shares = (None if value is None else value / 100 for value in (row.long_term_trend, row.percent_change))
        return [row.year, *rapid_cells(row)[:2], row.generation_mean, *shares, row.rule]

    small = max(row.escapement or 0 for row in status.rows) < 100
    columns = [
        *(Column("Year", "year"), Column("Status", "text"), Column("Confidence", "text")),
        Column("Generation mean", "number" if small else "fish"),
        *(Column("Long-term trend", "percent"), Column("Change", "percent"), Column("Decided by", "text")),
    ]
    rows = [cells(row) for row in status.rows[::-1]]
    return with_filled_column(
        Table(
            "Rapid status by year",
            columns,
            rows,
            f"{METRICS} {SMOOTHINGS[status.smooth]}.",
            (*status.warnings, *alerts),
        ),
        filled,
    )


def rapid_cells(row: RapidYear) -> list[Cell]:
    """The status, its confidence and its rule."""
    return [(row.status or "none").capitalize(), row.confidence and row.confidence.capitalize(), row.rule]


def rapid_chart(status: RapidStatus, filled: Filled | None = None, alerts: Sequence[str] = ()) -> Chart:
    sentence = (
        f"Each symbol is the geometric mean of the {status.generation} years that end then, and gives the status."
    )
    chart = Chart("Rapid status", sentence, alerts=(*status.warnings, *alerts))
    panel = chart.panel(Axis("Year", "year"), Axis("Escapement"))
    years, counts = np.array([row.year for row in status.rows]), _numbers([row.escapement for row in status.rows])
    panel.bars(years, counts, "Escapement", "#D5DAE0")
    mark_filled(panel, filled, years, years, counts)
    panel.line(years, _numbers([row.generation_mean for row in status.rows]), "Generation mean", GREY, width=1.5)
    _add_thresholds(panel, status)
    for zone, look in _ZONES.items():
        if own := [row for row in status.rows if row.status == zone]:
            means = _numbers([row.generation_mean for row in own])
            panel.points([row.year for row in own], means, zone.capitalize(), *look, size=10)
    return chart


def _add_thresholds(panel: Panel, status: RapidStatus) -> None:
    lines = []
    if marks := status.benchmarks:
        green = UPPER_BUFFER * marks.upper
        lines.append((marks.lower, f"Lower benchmark ({number(marks.lower)})", "solid"))
        lines.append((green, f"{UPPER_BUFFER} × upper benchmark ({number(green)})", "dash"))
    least = min((row.generation_mean for row in status.rows if row.generation_mean is not None), default=np.inf)
    decisive = {row.rule.about for row in status.rows if isinstance(row.rule, Remark)}
    for size, dash in ((VERY_SMALL, "dashdot"), (SMALL, "dot")):
        # Only those that some year's status turned on.
        if status.absolute and least < (at := size / status.fish_per_count) and str(size) in decisive:
            lines.append((at, f"{size:,} spawners", dash))
    for at, name, dash in lines:
        panel.line([status.rows[0].year - 0.5, status.rows[-1].year + 0.5], [at] * 2, name, INK, dash, 1.5)


def _numbers(values: Sequence[float | None]) -> list[float]:
    return [np.nan if value is None else value for value in values]


def about_status(stock: ReportedStock) -> str:
    if stock.choices.policy == "alaska":
        return (
            "Alaska's stock-of-concern screen counted the recent years in which the escapement, or the whole run, was "
            "under the lower bound."
        )
    return (
        "Rapid status was found by the decision tree of Canada's Wild Salmon Policy, from the geometric mean of each "
        "generation, any benchmarks, and the trends in escapement. A fit's benchmarks are S_gen and 80% of S_msy, or "
        "else 20% and 40% of S_max."
    )


def add_status(outline: Outline, stock: ReportedStock) -> None:
    """By the rule of the region's policy, and no other."""
    (_add_screen if stock.choices.policy == "alaska" else _add_rapid)(outline, stock)


def _add_screen(outline: Outline, stock: ReportedStock) -> None:
    screen, filled = stock.status.concern, stock.table.filled
    outline.heading("Stock-of-concern screen")
    if isinstance(screen, str):
        return outline.add(f"The screen gave no result. {screen}")
    figure = figure_of(stock, "concern", concern_chart(screen, filled))
    exhibits: Exhibits = {"The screen was applied in each year that had a goal": [figure]}
    add_method_results(outline, f"{screen.why} {ONLY_A_SCREEN}", (), screen.notes, exhibits)
    outline.set_aside("Annual estimates", "Its results are listed by year", concern_table(screen, filled))


def _add_rapid(outline: Outline, stock: ReportedStock) -> None:
    rapid, filled = stock.status.rapid, stock.table.filled
    outline.heading("Rapid status")
    if isinstance(rapid, str) or not any(row.status for row in rapid.rows):
        return outline.add(f"No year has a status. {rapid if isinstance(rapid, str) else rapid.why}")
    alerts = stock.study.results().alerts if stock.status.benchmarks_from_fit else ()
    figure = figure_of(stock, "rapid-status", rapid_chart(rapid, filled, alerts))
    exhibits: Exhibits = {"The status follows the mean of each generation": [figure]}
    by_year = [rapid_table(rapid, filled, alerts)]
    if stock.fitted and stock.fitted.is_firm:
        results, settings = stock.fitted.results, stock.settings.performance
        with suppress(InputError):  # The fit gives no S_max, which the notes on rapid status say.
            kind, years = settings.fitted_benchmarks, settings.generation
            zones = status(stock.table, stock.spec.years, results=results, generation=years, benchmarks=kind)
            exhibits["Each year has a chance of each zone"] = [figure_of(stock, "status", status_chart(zones, results))]
            by_year.append(status_table(zones, results))
    add_method_results(outline, rapid.why, rapid.warnings, rapid.notes, exhibits)
    outline.set_aside("Annual estimates", "The rule that decided each year's status is listed", *by_year)
