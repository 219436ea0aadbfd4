"""A stock's two-page decision memo, and a review's memo with a page for each stock."""

from collections.abc import Sequence
from dataclasses import replace

from escgoal.fits.fitting import Progress
from escgoal.reports.documents import findings
from escgoal.reports.documents.decision import add_summary, listed_cautions, opening_of
from escgoal.reports.documents.evidence import check_findings
from escgoal.reports.documents.figures import escapement_figure, profile_figure
from escgoal.reports.documents.grounds import grounds_figure
from escgoal.reports.documents.sections import dated, new_outline
from escgoal.reports.documents.subject import ReportedStock, firm_fit
from escgoal.reports.documents.together import add_together
from escgoal.reports.filled import with_filled_sentence
from escgoal.reports.outline import Figure, Outline, Paragraph, ReviewPage, without_alerts
from escgoal.reports.topics import review as outputs
from escgoal.reports.topics.review import has_status, status_table
from escgoal.reviews.fishery import FisherySettings
from escgoal.reviews.summary import ReviewSummary
from escgoal.reviews.together import Together

RATIONALE_ON_A_PAGE = 600
"""In characters."""
ROWS_IN_A_FIGURE = 25


def decision_memo(stock: ReportedStock) -> Outline:
    outline = new_outline(stock, "Escapement goal decision memo")
    outline.start("")
    add_summary(outline, stock, whole=True)
    outline.exhibit("", *_figures(stock, 3.2))
    return outline


def _figures(stock: ReportedStock, height: float) -> list[Figure]:
    """The escapements, and the figure that the goal is read from."""
    if not len(stock.escapements[0]):
        return []
    subject = firm_fit(stock)
    second = profile_figure(subject, stock.choices.percent) if subject else grounds_figure(stock)
    return [without_alerts(replace(figure, height=height)) for figure in (escapement_figure(stock), second)]


def review_memo(
    review: ReviewSummary,
    pages: Sequence[ReviewPage | None],
    together: Together,
    fishery: FisherySettings,
    progress: Progress,
) -> Outline:
    """`pages` are in the review's order, with None for one that cannot be opened or read."""
    outline = Outline(review.title, dated("Escapement goal review"))
    outline.start("Summary", landscape=True)
    tables = (outputs.goals_table(review, in_print=True), outputs.escapements_table(review))
    lead = f"{outputs.review_sentence(review)} The goals are listed, and set beside recent escapements"
    outline.exhibit(lead, *tables)
    if review.prints_status and has_status(review):
        outline.exhibit("Each stock's status is that of its latest year", status_table(review))
    outline.start("The analyses")
    if charts := outputs.overview_charts(review, ROWS_IN_A_FIGURE):
        figures = (Figure("overview", c, f"{c.title}. {c.sentence}", 1.4 + 0.25 * c.categories) for c in charts)
        outline.exhibit("Stocks of any size can be compared by measuring each goal in its stock's S_msy", *figures)
    outline.exhibit("Each stock has its own method and years", without_alerts(outputs.analyses_table(review, True)))
    add_together(outline, together, fishery)
    for done, (row, page) in enumerate(zip(review.stocks, pages, strict=True)):
        progress("Writing each stock's page", done / len(pages))
        outline.start(row.name, new_page=True)
        if row.is_adopted:
            outline.add("The Board has since adopted this recommendation. What follows is as it was recorded.")
        if page:
            _add_page(outline, row.name, page)
        else:
            outline.add(f"There is no analysis of this stock. {row.row.standard}")
    return outline


def review_page(stock: ReportedStock) -> ReviewPage:
    made, said = stock.recommendation, [*findings.analysis_sentences(stock), findings.achievement(stock)]
    lead = [Paragraph(findings.decision_sentence(stock), "key")]
    said += [findings.what_changed(stock), *findings.chosen_priors(stock)]
    return ReviewPage(
        lead if made else [*lead, Paragraph(findings.goals_sentence(stock))],
        made.rationale if made else "",
        made.byline if made else "",
        [" ".join(filter(None, said)), *check_findings(stock)],
        findings.caution_line(stock),
        list(listed_cautions(stock, stock.cautions)),
        [replace(figure, caption=_short_caption(figure, stock)) for figure in _figures(stock, 2.9)],
    )


def _add_page(outline: Outline, name: str, page: ReviewPage) -> None:
    """What a page cannot hold goes in an appendix."""
    outline.add(*page.lead)
    if page.rationale:
        opening = opening_of(" ".join(page.rationale.split()), RATIONALE_ON_A_PAGE)
        outline.quote(f"{opening} {page.byline}")
        if opening != " ".join(page.rationale.split()):
            with outline.appendix("Rationales in full") as rationales:
                outline.add(Paragraph(name, "label"))
                outline.quote(page.rationale)
            outline.refer("The rationale goes on", rationales)
    outline.add(*page.findings)
    if page.cautions:
        with outline.appendix("Cautions in full") as cautions:
            outline.add(Paragraph(name, "label"), *page.cautions)
        outline.refer(page.caution_line.removesuffix("."), cautions, kind="warning")
    length = sum(len(block.text) + 70 for block in outline.body[-1].blocks if isinstance(block, Paragraph))
    # About 550 characters fill an inch, and the two figures share what the text and the captions leave.
    height = min(2.9, max(1.75, (7.3 - length / 550) / 2))
    outline.exhibit("", *(replace(figure, height=height) for figure in page.figures))


def _short_caption(figure: Figure, stock: ReportedStock) -> str:
    """Its legend says the rest."""
    if figure.name == "yield-profile":
        return f"The chance that each escapement of {stock.title} gives at least {stock.choices.percent:g}% of MSY."
    if figure.name == "escapement":
        caption = (
            f"Escapements of {stock.title}{' (posterior medians)' * stock.answer.estimated} against the goals in force."
        )
        return with_filled_sentence(caption, stock.table.filled, stock.escapements[0])
    return figure.caption
