"""The figure, tables and sentences of a calibration."""

import numpy as np

from data.prepare.calibration import equation, index_name
from data.table import format_years
from escgoal.methods.calibration import ConvertedGoal, JoinedSeries
from escgoal.reports.chart import BLUE, GREY, INK, ORANGE, Axis, Chart
from escgoal.reports.filled import mark_filled
from escgoal.reports.table import Cell, Column, Style, Table

_LIMITS = (Column("5%", "fish"), Column("95%", "fish"))


def calibration_sentence(joined: JoinedSeries) -> str:
    regression, years = joined.regression, [row.year for row in joined.filled]
    fills = f"It fills {format_years(years)}." if years else "No year is left to fill."
    return (
        f"Over the {joined.pairs} years with both counts, the {regression.form} line is {equation(regression)} "
        f"(R² = {regression.r2:.2f}). {fills}"
    )


def regression_chart(joined: JoinedSeries) -> Chart:
    overlap, chosen = joined.overlap, joined.regression
    name = index_name(joined.calibration)
    chart = Chart(f"Escapement against the {name}", calibration_sentence(joined), alerts=joined.alerts)
    grid = np.linspace(0, 1.05 * np.nanmax(overlap.index), 60)
    low, high = chosen.limits(grid, chosen.prediction_se(grid))
    top = 1.05 * max(high.max(), overlap.escapement[overlap.both].max())
    across = Axis(name.capitalize(), "fish" if _index_style(joined) == "fish" else "number", (0, grid[-1]))
    panel = chart.panel(across, Axis("Escapement", range=(0, top)))
    panel.band(grid, low, np.maximum(high, 0), "90% prediction band", BLUE, 0.13)
    for regression in (joined.proportional, joined.linear):
        title, line = regression.form.capitalize(), regression.predict(grid)
        if regression is chosen:
            panel.line(grid, line, f"{title} (used)", BLUE)
        else:
            panel.line(grid, line, title, ORANGE, "dash", 1.5)
    mark_filled(panel, joined.table.filled, overlap.years, overlap.index, joined.table.spawners)
    for rows, title, colour, symbol in (
        (overlap.paired, "Both counts", INK, "circle"),
        (overlap.left_out, "Left out", GREY, "x"),
    ):
        if rows.any():
            years = overlap.years[rows].tolist()
            panel.points(overlap.index[rows], overlap.escapement[rows], title, colour, symbol, years, show_labels=True)
    return chart


def regression_table(joined: JoinedSeries) -> Table:
    rows: list[list[Cell]] = [
        [
            line.form.capitalize() + (" (used)" if line is joined.regression else ""),
            *(line.slope, line.slope_se),
            *((line.intercept, line.intercept_se) if line.form == "linear" else (None, None)),
            *(line.sigma, line.r2),
        ]
        for line in (joined.proportional, joined.linear)
    ]
    columns = [Column("Form", "text"), *map(Column, ("Slope", "Slope SE", "Intercept", "Intercept SE", "Residual SD"))]
    years = format_years(joined.overlap.years[joined.overlap.paired])
    note = (
        f"Least squares of escapement on the {index_name(joined.calibration)} in {years}. R² is about the mean "
        "escapement in both forms, so that they can be compared."
    )
    return Table("Calibration", [*columns, Column("R²", "ratio")], rows, note, joined.alerts)


def filled_table(joined: JoinedSeries) -> Table:
    index = Column("Index", _index_style(joined))
    return Table(
        "Filled years",
        [Column("Year", "year"), index, Column("Escapement", "fish"), *_LIMITS, Column("CV", "percent")],
        [[row.year, row.index, row.estimate, row.low, row.high, row.cv] for row in joined.filled],
        "5% to 95% is the 90% prediction interval. It takes the scatter about the line to be the same in large runs "
        "as in small ones. If the scatter grows with the run, the intervals of large runs are too narrow.",
    )


def conversion_table(joined: JoinedSeries, converted: ConvertedGoal) -> Table:
    bounds = {"Lower": converted.lower, "Upper": converted.upper}
    return Table(
        "The old goal in the new units",
        [Column("Bound", "text"), Column("Index", _index_style(joined)), Column("Escapement", "fish"), *_LIMITS],
        [[name, bound.index, bound.estimate, bound.low, bound.high] for name, bound in bounds.items() if bound],
        f"By the {joined.regression.form} line. 5% to 95% is the 90% confidence interval of the mean escapement at "
        "that index; single years scatter more widely.",
        converted.warnings,
    )


def _index_style(joined: JoinedSeries) -> Style:
    """An index may be a catch rate or a density, and not a count."""
    return "fish" if np.nanmax(joined.overlap.index) >= 100 else "number"
