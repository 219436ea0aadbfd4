"""A report's workbook: the answer on the first sheet, a list of the others, and then every table."""

import textwrap
from dataclasses import replace

from data.findings import without_advice
from escgoal.reports.documents import findings
from escgoal.reports.documents.evidence import check_findings
from escgoal.reports.documents.subject import ReportedStock, Subject
from escgoal.reports.documents.tables import outcome_table, profile_table, shares_of
from escgoal.reports.outline import FullReport
from escgoal.reports.table import Cell, Column, Table
from escgoal.reports.topics.goals import goal_range_table
from escgoal.reports.writers.excel import excel_tables, sheet_names
from models.posterior.profiles import KINDS


def sheets_of(stock: ReportedStock) -> tuple[Table, list[Table]]:
    """The summary, and the tables that only a workbook has."""
    if not (isinstance(stock, Subject) and stock.results.has_yield):
        return _summary(stock), []
    # The report's grids hold each range as text; these have its bounds as numbers.
    ranges = (goal_range_table(stock.results, kind, shares_of(stock), stock.comparison.chances) for kind in KINDS[:2])
    return _summary(stock), [*ranges, profile_table(stock), *([outcome_table(stock)] if stock.goals else [])]


def report_workbook(report: FullReport) -> bytes:
    outline, extra = report.outline, {table.title: table for table in report.sheets}
    numbered = ((own.label, own.item) for own in outline.numbered() if isinstance(own.item, Table))
    tables = {label: extra.pop(table.title, table) for label, table in numbered}
    every = [*tables.values(), *extra.values()]
    names = sheet_names(["Summary", "Contents", *(table.title for table in every)])[2:]
    labels = [*tables, *[""] * len(extra)]
    rows = [[name, table.title, label] for name, table, label in zip(names, every, labels, strict=True)]
    contents = Table("Contents", [Column(title, "text") for title in ("Sheet", "Table", "In the report")], rows)
    summary = replace(report.summary, note=f"{outline.subtitle}.")
    return excel_tables([summary, contents, *every], first_name="Summary")


def _summary(stock: ReportedStock) -> Table:
    choices, made = stock.choices, stock.recommendation
    rows: list[tuple[str, Cell]] = [("Species", choices.species), ("Area", choices.area)]
    rows.append(("Recommendation", findings.decision_sentence(stock)))
    for goal in stock.main_goals:
        rows += [(f"{goal.name}: lower bound", goal.lower), (f"{goal.name}: upper bound", goal.upper or "none")]
    if s_msy := stock.answer.estimate:
        rows += [("S_msy", s_msy.median), ("Its 90% interval, from", s_msy.low), ("Its 90% interval, to", s_msy.high)]
        rows.append(("Based on", stock.answer.recruitment))
    rows += [
        ("Analysis", " ".join(findings.analysis_sentences(stock))),
        ("Chances", findings.achievement(stock)),
        ("What changed", findings.what_changed(stock)),
    ]
    if made:
        rows += [*(("Rationale", line) for line in _lines(made.rationale)), ("Recorded", made.byline)]
    rows += [("Informative prior", text) for text in findings.chosen_priors(stock)]
    rows += [("Check", text) for text in check_findings(stock)]
    for caution in stock.cautions:
        rows += [("Caution", without_advice(caution)), ("Reply", stock.reply_to(caution))]
    rows += [("Note", line) for line in _lines(choices.notes)]
    columns = [Column("Item", "text"), Column("Value", "fish")]
    return Table(stock.title, columns, [row for row in rows if row[1] != ""])


def _lines(text: str, length: int = 1500) -> list[str]:
    """A row can be only so tall, so a long paragraph takes several."""
    return [part for line in text.splitlines() for part in textwrap.wrap(line, length, expand_tabs=False)]
