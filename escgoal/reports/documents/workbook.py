"""A report's workbook: the answer on the first sheet, a list of the others, and then every table."""

import textwrap

from data.findings import without_advice
from escgoal.fits.labels import basis_of
from escgoal.reports.documents import findings
from escgoal.reports.documents.subject import ReportedStock, Subject, firm_fit
from escgoal.reports.documents.tables import outcome_table, profile_table, shares_of
from escgoal.reports.outline import Outline
from escgoal.reports.table import Cell, Column, Table
from escgoal.reports.topics.goals import goal_range_table
from escgoal.reports.writers.excel import excel_tables, sheet_names
from models.posterior.goals import Estimate


def report_workbook(outline: Outline, stock: ReportedStock) -> bytes:
    tables = {own.label: own.item for own in outline.numbered() if isinstance(own.item, Table)}
    extra = []
    if isinstance(stock, Subject) and stock.results.has_yield:
        # The report's grids hold each range as text; these have its bounds as numbers.
        for kind in ("yield", "recruitment"):
            ranges = goal_range_table(stock.results, kind, shares_of(stock), stock.comparison.chances)
            tables = {label: ranges if own.title == ranges.title else own for label, own in tables.items()}
        extra = [profile_table(stock), *([outcome_table(stock)] if stock.goals else [])]
    every = [*tables.values(), *extra]
    names = sheet_names(["Summary", "Contents", *(table.title for table in every)])[2:]
    labels = [*tables, *[""] * len(extra)]
    rows = [[name, table.title, label] for name, table, label in zip(names, every, labels, strict=True)]
    contents = Table("Contents", [Column(title, "text") for title in ("Sheet", "Table", "In the report")], rows)
    return excel_tables([_summary(outline, stock), contents, *every], first_name="Summary")


def _summary(outline: Outline, stock: ReportedStock) -> Table:
    choices, made = stock.choices, stock.recommendation
    rows: list[tuple[str, Cell]] = [("Species", choices.species), ("Area", choices.area)]
    rows.append(("Recommendation", findings.decision_sentence(stock)))
    for goal in stock.main_goals:
        rows += [(f"{goal.name}: lower bound", goal.lower), (f"{goal.name}: upper bound", goal.upper or "none")]
    if subject := firm_fit(stock):
        s_msy = Estimate.of(subject.results.draws["S_msy"])
        rows += [("S_msy", s_msy.median), ("Its 90% interval, from", s_msy.low), ("Its 90% interval, to", s_msy.high)]
        rows.append(("Based on", basis_of(subject.results)))
    rows += [
        ("Analysis", " ".join(findings.analysis_sentences(stock))),
        ("Chances", findings.achievement(stock)),
        ("What changed", findings.what_changed(stock)),
    ]
    if made:
        rows += [*(("Rationale", line) for line in _lines(made.rationale)), ("Recorded", made.byline)]
    rows += [("Informative prior", text) for text in findings.chosen_priors(stock)]
    rows += [("Caution", without_advice(text)) for text in stock.cautions]
    rows += [("Note", line) for line in _lines(choices.notes)]
    columns = [Column("Item", "text"), Column("Value", "fish")]
    return Table(outline.title, columns, [row for row in rows if row[1] != ""], f"{outline.subtitle}.")


def _lines(text: str, length: int = 1500) -> list[str]:
    """A row can be only so tall, so a long paragraph takes several."""
    return [part for line in text.splitlines() for part in textwrap.wrap(line, length, expand_tabs=False)]
