"""A report's opening summary, and its closing account of the recommendation."""

from escgoal.checks.simulation import SECTION as SIMULATION
from escgoal.checks.simulation import ProjectionSummary
from escgoal.reports.documents import findings
from escgoal.reports.documents.subject import ReportedStock, Subject
from escgoal.reports.documents.tables import decision_table
from escgoal.reports.outline import Outline, Paragraph, without_alerts
from escgoal.reports.topics.decision import change_table, history_table
from escgoal.stocks.what_changed import known_changes
from models.simulation.closed_loop import COLLAPSE

LONGEST_RATIONALE = 1500
"""In characters. A longer one would push the cautions off the first page."""


def add_summary(outline: Outline, stock: ReportedStock, whole: bool = False) -> None:
    """A supervisor may read no further. A memo has nothing after it, so it gives the `whole` rationale."""
    cautions = [*stock.cautions, *_collapses(stock)]
    if isinstance(stock, Subject) and not stock.is_firm:  # That the fit gives no answer comes before all else.
        outline.warn(stock.alerts[0])
        cautions.remove(stock.alerts[0])
    outline.add(Paragraph(findings.decision_sentence(stock), "key"), findings.goals_sentence(stock))
    if isinstance(stock, Subject) and stock.departure:
        outline.warn(stock.departure)
        cautions.remove(stock.departure)
    if made := stock.recommendation:
        outline.add(Paragraph("Rationale", "label"))
        outline.quote(made.rationale if whole else opening_of(made.rationale, LONGEST_RATIONALE))
        if not whole and len(made.rationale) > LONGEST_RATIONALE:
            outline.add("The rationale is given in full under Recommendation, at the end of this report.")
        outline.quote(made.byline)
    outline.add(Paragraph("What the analysis found", "label"), " ".join(findings.analysis_sentences(stock)))
    outline.add(findings.achievement(stock))
    if changed := findings.what_changed(stock):
        outline.add(Paragraph("What changed since the last review", "label"), changed)
    outline.bullets(Paragraph("Informative priors", "label"), findings.chosen_priors(stock))
    outline.bullets(Paragraph("Cautions", "label"), cautions)
    if stock.main_goals:
        outline.exhibit("", without_alerts(decision_table(stock)))


def opening_of(text: str, length: int) -> str:
    """As much as fits the length, up to the end of a sentence or else of a word."""
    if len(text) <= length:
        return text
    end = max(text.rfind(stop, length // 3, length) for stop in (". ", ".\n"))
    return text[: end + 1] if end > 0 else f"{text[:length].rsplit(maxsplit=1)[0]} …"


def _collapses(stock: ReportedStock) -> list[str]:
    made = stock.projection if isinstance(stock, Subject) and SIMULATION in stock.methods else None
    warnings = made.warnings if isinstance(made, ProjectionSummary) else ()
    return [f"The goals were simulated. {text}" for text in warnings if COLLAPSE in text]


def add_changes(outline: Outline, subject: Subject) -> None:
    if changes := known_changes(subject.study):
        outline.heading("What changed since the last review")
        outline.add(findings.what_changed(subject))
        by_cause = "The changes were made one after another, with a fit after each"
        outline.exhibit(by_cause if changes.is_by_cause else "The two are set side by side", change_table(changes))


def add_recommendation(outline: Outline, stock: ReportedStock) -> None:
    if made := stock.recommendation:
        grounds = made.grounds
        outline.start("Recommendation")
        outline.add(Paragraph(findings.decision_sentence(stock), "key"))
        outline.quote(f"{made.rationale}\n{made.byline}")
        other = isinstance(stock, Subject) and grounds.fit not in (None, stock.study.fit().key)
        elsewhere = " The rest of this report is of another fit." if other else ""
        outline.add(Paragraph("The analysis that it rests on", "label"))
        outline.add(f"The data ran to {grounds.table.years[-1]} when it was made. {grounds.analysis}{elsewhere}")
        outline.bullets("It carried these cautions:", grounds.warnings)
        if earlier := stock.choices.recommendations[:-1]:
            outline.exhibit("Earlier recommendations stay on record", history_table(earlier))
    if stock.choices.notes.strip():
        outline.start("Notes")
        outline.quote(stock.choices.notes)
