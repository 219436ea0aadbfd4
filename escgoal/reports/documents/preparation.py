"""What a report says of the columns that were worked out from others, and of a calibration."""

from dataclasses import replace

from data.prepare.calibration import index_name
from data.table import StockTable
from escgoal.calibrating import JoinedSeries
from escgoal.reports.calibration_outputs import calibration_sentence, filled_table, regression_chart, regression_table
from escgoal.reports.documents.blocks import Figure, Outline, Paragraph


def add_formulas(outline: Outline, table: StockTable) -> None:
    for role, formula in table.formulas.items():
        text = f"The column “{role}” was worked out from the file's own columns as {formula}."
        outline.add(Paragraph(text, "verbatim"))


def add_calibration(outline: Outline, table: StockTable) -> None:
    if table.filled is None:
        return
    joined = JoinedSeries(table)
    line = "through the origin" if joined.regression.form == "proportional" else "with an intercept"
    method = f"Escapement was regressed on the {index_name(joined.calibration)} by least squares, {line}."
    if joined.filled:
        method += (
            " Each year with only the index was given the escapement that the line predicts, with a CV from the "
            "scatter about the line, the error of the line itself and any CV of the index."
        )
    outline.add(Paragraph("Joining two counting methods", "subheading"), f"{method} {calibration_sentence(joined)}")
    # Their own warnings are of all years. The summary gives those that hold for the years of this analysis.
    chart, lines = replace(regression_chart(joined), alerts=()), replace(regression_table(joined), alerts=())
    caption = f"{chart.title}. The solid line was used, and its band holds 90% of single years if the scatter is even."
    tables = [lines, *([filled_table(joined)] if joined.filled else [])]
    outline.exhibit("Both forms of the line were fitted", Figure("calibration", chart, caption), *tables)
