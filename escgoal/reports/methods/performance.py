"""Figures and tables of goal performance, and of status against a fit's reference points."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from data.errors import InputError
from data.table import Filled
from escgoal.fits.labels import basis_of
from escgoal.fits.results import Results
from escgoal.methods.performance import performance
from escgoal.methods.status import kobe
from escgoal.reports.chart import BLUE, GOLD, GREEN, GREY, INK, ORANGE, PURPLE, SKY, Axis, Chart
from escgoal.reports.documents.figures import figure_of
from escgoal.reports.documents.method_results import Exhibits, add_method_results
from escgoal.reports.documents.subject import ReportedStock
from escgoal.reports.filled import mark_filled, with_filled_column
from escgoal.reports.outline import Outline
from escgoal.reports.table import Column, Table
from models.classical.performance import (
    BENCHMARKS,
    QUADRANTS,
    ZONES,
    BenchmarkStatus,
    GoalPerformance,
    Kobe,
    zone_meanings,
)
from models.numbers import number

_OUTCOMES = {
    "below": ("Below", ORANGE, "/"),
    "within": ("Within", BLUE, ""),
    "above": ("Above", SKY, "."),
    None: ("No goal", "#B8C0CA", ""),
}
_ZONE_LOOKS = {"red": (ORANGE, "/"), "amber": (GOLD, "."), "green": (GREEN, "")}

HEADING = "Goal performance"
ABOUT = (
    "Each year's escapement was set against the goal then in force. Where a fit bounds S_msy, each year with a known "
    "harvest rate was also set against S_msy and U_msy."
)


def performance_chart(performance: GoalPerformance, filled: Filled | None = None) -> Chart:
    chart = Chart("Escapement against the goal in force", " ".join([performance.why, *performance.notes]))
    panel = chart.panel(Axis("Year", "year"), Axis("Escapement"))
    for outcome, look in _OUTCOMES.items():
        if rows := [row for row in performance.rows if row.outcome == outcome]:
            panel.bars([row.year for row in rows], [row.escapement for row in rows], *look)
    years, lower, upper, mean = np.array([(r.year, r.lower, r.upper, r.moving_mean) for r in performance.rows], float).T
    edges = np.column_stack([years - 0.5, years + 0.5]).ravel()
    for name, bound, dash in (("Lower bound", lower, "solid"), ("Upper bound", upper, "dash")):
        if not np.isnan(bound).all():
            panel.line(edges, bound.repeat(2), name, INK, dash, 2)
    if not np.isnan(mean).all():
        panel.line(years, mean, f"{performance.window}-year mean", PURPLE, "dot")
    mark_filled(panel, filled, years.astype(int), years, [row.escapement for row in performance.rows])
    return chart


def goal_history_chart(performance: GoalPerformance, filled: Filled | None = None) -> Chart:
    """The same, for a page that shades the what-if across it."""
    chart = replace(performance_chart(performance, filled), goal_axis="y")
    has_goal = any(row.outcome for row in performance.rows)
    return chart if has_goal else replace(chart, title="Escapement by year")


def performance_table(performance: GoalPerformance, filled: Filled | None = None) -> Table:
    counts = ("Escapement", f"{performance.window}-year mean", "Lower bound", "Upper bound")
    run = f" The longest run of years below it is {performance.longest_run_below}." if performance.below else ""
    rows = [(r.year, r.escapement, r.moving_mean, r.lower, r.upper, r.outcome or "no goal") for r in performance.rows]
    table = Table(
        "Goal performance by year",
        [Column("Year", "year"), *(Column(name, "fish") for name in counts), Column("Outcome", "text")],
        rows[::-1],
        " ".join([performance.why + run, *performance.notes]),
    )
    return with_filled_column(table, filled)


def _with_basis(status: BenchmarkStatus | Kobe, results: Results) -> str:
    return " ".join([status.why, f"Based on {basis_of(results)}.", *status.notes])


def status_chart(status: BenchmarkStatus, results: Results) -> Chart:
    names = BENCHMARKS[status.benchmarks]
    chart = Chart(f"Status against {' and '.join(names)}", _with_basis(status, results), alerts=results.alerts)
    panel = chart.panel(Axis("Year", "year"), Axis("Escapement"))
    for zone, look in _ZONE_LOOKS.items():
        if (inside := np.array(status.zone) == zone).any():
            panel.bars(status.years[inside], status.escapement[inside], zone.capitalize(), *look)
    mark_filled(panel, results.record.table.filled, status.years, status.years, status.escapement)
    ends = [status.years[0] - 0.5, status.years[-1] + 0.5]
    lower, upper = status.lower_benchmark, status.upper_benchmark
    for name, at, dash in ((names[0], lower, "solid"), (names[1], upper, "dash")):
        panel.line(ends, [at] * 2, f"{name} ({number(at)})", INK, dash, 2)
    return chart


def status_table(status: BenchmarkStatus, results: Results) -> Table:
    columns = (status.years, status.escapement, *status.probabilities.values())
    meanings = "; ".join(f"{zone} is {meaning}" for zone, meaning in zone_meanings(status.benchmarks).items())
    table = Table(
        "Status by year",
        [Column("Year", "year"), Column("Escapement", "fish"), *(Column(z.capitalize(), "percent") for z in ZONES)],
        list(zip(*(column.tolist() for column in columns), strict=True))[::-1],
        f"The chance of each zone: {meanings}. {_with_basis(status, results)}",
        results.alerts,
    )
    return with_filled_column(table, results.record.table.filled)


def kobe_chart(kobe: Kobe, results: Results) -> Chart:
    chart = Chart("Kobe plot", _with_basis(kobe, results), alerts=results.alerts)
    x, y = kobe.escapement_ratio, kobe.harvest_ratio
    right, top = 1.1 * max(x.max(), 1.8), 1.15 * max(y.max(), 1.3)
    panel = chart.panel(Axis("S / S_msy", "number", (0, right)), Axis("U / U_msy", "number", (0, top)))
    for quadrant, across, up, colour in (
        ("Healthy", (1, right), (0, 1), GREEN),
        ("Overfishing", (1, right), (1, top), GOLD),
        ("Depleted", (0, 1), (0, 1), SKY),
        ("Depleted and\noverfishing", (0, 1), (1, top), ORANGE),
    ):
        panel.band(across, [up[0]] * 2, [up[1]] * 2, "", colour, 0.13)
        corner = [across[0] + 0.01 * right], [top if up[0] else 0]
        inward = "bottom right" if up[0] else "top right"
        panel.points(*corner, "", size=0, notes=[(quadrant, inward)], hover=False)
    panel.line(x[-10:], y[-10:], "The latest years, in order", GREY, width=1)
    mark_filled(panel, results.record.table.filled, kobe.years, x, y)
    panel.points(x, y, "Year", INK, labels=kobe.years.tolist(), show_labels=len(x) <= 20)
    panel.points(x[-1:], y[-1:], str(kobe.years[-1]), BLUE, "diamond", size=15)
    panel.rule("x", 1)
    panel.rule("y", 1)
    return chart


def kobe_table(kobe: Kobe, results: Results) -> Table:
    ratios = (kobe.escapement_ratio, kobe.harvest_ratio)
    columns = (kobe.years, kobe.harvest_rate, *ratios, *kobe.probabilities.values())
    table = Table(
        "Kobe quadrants by year",
        [
            *(Column("Year", "year"), Column("Harvest rate", "percent"), Column("S / S_msy"), Column("U / U_msy")),
            *(Column(quadrant.capitalize(), "percent") for quadrant in QUADRANTS),
        ],
        list(zip(*(column.tolist() for column in columns), strict=True))[::-1],
        f"Posterior medians, and the chance of each quadrant. {_with_basis(kobe, results)}",
        results.alerts,
    )
    return with_filled_column(table, results.record.table.filled)


def add_results(outline: Outline, stock: ReportedStock) -> None:
    table, years, settings = stock.table, stock.spec.years, stock.settings.performance
    history, fit = stock.choices.goal_history, stock.lending_fit
    found = performance(table, years, goals=history, window=settings.window, fit=fit)
    chart = replace(performance_chart(found, table.filled), sentence="")
    exhibits: Exhibits = {"The escapements are shown with their moving mean": [figure_of(stock, "performance", chart)]}
    by_year = [performance_table(found, table.filled)]
    if stock.fitted and stock.fitted.is_firm:
        results = stock.fitted.results
        with suppress(InputError):  # The harvests are not known.
            quadrants = kobe(table, years, results=results)
            figure = replace(figure_of(stock, "kobe", kobe_chart(quadrants, results)), height=4)
            exhibits["Escapement and harvest rate are shown together"] = [figure]
            by_year.append(kobe_table(quadrants, results))
    add_method_results(outline, found.why, (), found.notes, exhibits)
    outline.set_aside("Annual estimates", "The outcomes are listed by year", *by_year)
