"""A report's opening summary, and its closing account of the recommendation."""

from collections.abc import Iterator, Sequence

from data.findings import Remark, without_advice
from escgoal.reports.documents import findings
from escgoal.reports.documents.evidence import check_findings
from escgoal.reports.documents.subject import ReportedStock, Subject
from escgoal.reports.documents.tables import decision_table
from escgoal.reports.outline import Outline, Paragraph, without_alerts
from escgoal.reports.topics.decision import adopted_table, change_table
from escgoal.stocks.recommendation import fates

LONGEST_RATIONALE = 1500
"""In characters. A longer one would push the cautions off the first page."""


def add_summary(outline: Outline, stock: ReportedStock, whole: bool = False) -> None:
    """A supervisor may read no further. A memo has nothing after it, so it gives the `whole` rationale."""
    cautions = list(stock.cautions)
    if isinstance(stock, Subject) and not stock.is_firm:  # That the fit gives no answer comes before all else.
        outline.warn(cautions[0])
        outline.quote(stock.reply_to(cautions.pop(0)))
    outline.add(Paragraph(findings.decision_sentence(stock), "key"), findings.goals_sentence(stock))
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
    outline.bullets(Paragraph("What the checks found", "label"), check_findings(stock))
    outline.add(*([Paragraph("Cautions", "label"), *listed_cautions(stock, cautions)] if cautions else ()))
    if stock.main_goals:
        outline.exhibit("", without_alerts(decision_table(stock)))


def listed_cautions(stock: ReportedStock, cautions: Sequence[Remark]) -> Iterator[Paragraph]:
    for caution in cautions:
        yield Paragraph(without_advice(caution), "bullet")
        if reply := stock.reply_to(caution):
            yield Paragraph(reply, "verbatim")


def opening_of(text: str, length: int) -> str:
    """As much as fits the length, up to the end of a sentence or else of a word."""
    if len(text) <= length:
        return text
    end = max(text.rfind(stop, length // 3, length) for stop in (". ", ".\n"))
    return text[: end + 1] if end > 0 else f"{text[:length].rsplit(maxsplit=1)[0]} …"


def add_changes(outline: Outline, subject: Subject) -> None:
    if changes := findings.since_last_review(subject):
        outline.heading(title := "What changed since the last review")
        outline.add(findings.what_changed(subject))
        by_cause = "The changes were made one after another, with a fit after each"
        outline.exhibit(
            by_cause if changes.is_by_cause else "The two are set side by side", change_table(changes, title)
        )


def add_recommendation(outline: Outline, stock: ReportedStock) -> None:
    if made := stock.recommendation:
        outline.start("Recommendation")
        outline.add(Paragraph(made.sentence, "key"))
        outline.quote(f"{made.rationale}\n{made.byline}")
        outline.add(Paragraph("The analysis that it rests on", "label"))
        outline.add(f"The data ran to {stock.table.years[-1]} when it was made. {made.grounds.analysis}")
        versions = stock.choices.recommendations
        if adopted := [
            own
            for own, fate in zip(versions, fates(versions, stock.choices.goal_history), strict=True)
            if fate == "adopted"
        ]:
            outline.exhibit("The Board has acted on earlier recommendations", adopted_table(adopted))
    if stock.choices.notes.strip():
        outline.start("Notes")
        outline.quote(stock.choices.notes)
