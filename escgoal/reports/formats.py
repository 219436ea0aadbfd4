"""Each document of a stock or a review, as a file. A writer imports its library when called, to keep start-up light."""

import io
import zipfile
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path

from data.errors import InputError
from escgoal.answers.answer import FIT
from escgoal.fits.fitting import Progress
from escgoal.reports.decks.review_deck import SINCE_ADOPTED, review_deck, unopened_deck
from escgoal.reports.documents.memos import review_memo
from escgoal.reports.documents.subject import ReportedStock, subject_of
from escgoal.reports.documents.workbook import report_workbook
from escgoal.reports.outline import CAUTION, Figure, FullReport, Outline
from escgoal.reports.record import Documents, asking_for, documents_of, draft_of
from escgoal.reports.slides import Deck
from escgoal.reports.topics import review as review_outputs
from escgoal.reports.writers.excel import excel_tables
from escgoal.reports.writers.text import printable
from escgoal.reviews.fishery import FisherySettings
from escgoal.reviews.settings import DEFAULTS, ReviewSettings
from escgoal.reviews.summary import ReviewSummary, StockSummary, summarize_stock
from escgoal.reviews.together import Together, by_name
from escgoal.stocks.answering import awaits_fit
from escgoal.stocks.files.archive import write_file
from escgoal.stocks.files.destination import check_output
from escgoal.stocks.study import Study

FORMATS = {"docx": ".docx", "xlsx": ".xlsx", "html": ".html", "zip": ".zip", "pptx": ".pptx"}
FORMATS |= {"memo": ".docx", "deck": ".html"}
"""With the ending of each one's file."""
SHORT = ("memo", "pptx", "deck")
"""Those that are about the decision, and not the whole analysis."""
REVIEW_FORMATS = ("memo", "xlsx", "pptx", "deck")
SUFFIXES = tuple(dict.fromkeys(FORMATS.values()))


def report(
    study: Study,
    format: str,
    fit: str | None = None,
    *,
    progress: Progress | None = None,
    template: bytes | None = None,
    methods: Sequence[str] | None = None,
    both_bases: bool | None = None,
    checks: Sequence[str] | None = None,
    draft: bool = False,
    version: int | None = None,
) -> bytes:
    """A document of the `study`, in a `format`.

    The full report is docx, xlsx, html, or zip for its print figures. The short documents are memo (Word), pptx and
    deck (the slides as one offline web page). Each is as it was saved with the recommendation, or with the `version`
    of it that is named, counting from 1.

    With no recommendation, or with `draft`, it is of today's answer and is marked as a draft. So is one that asks for
    other contents than the recommendation has: another `fit`, these `methods` and `checks`, or `both_bases`.

    A Word file takes the styles, page, header and footer of a `template`, which is the content of a .docx or .dotx.
    `progress` is called between the slow steps, and may raise to stop the work.
    """
    _check(format, FORMATS, template)
    chosen = chosen_documents(study, fit, methods, both_bases, checks, draft, version, progress)
    return written(chosen, format, template, progress)


def chosen_documents(
    study: Study,
    fit: str | None = None,
    methods: Sequence[str] | None = None,
    both_bases: bool | None = None,
    checks: Sequence[str] | None = None,
    draft: bool = False,
    version: int | None = None,
    progress: Progress | None = None,
) -> Documents:
    """The arguments are those of `report`."""
    made = study.recommendation
    is_other_fit = fit is not None and not (made and made.grounds.fit == study.fit(fit).key)
    if not (draft or is_other_fit or (methods, both_bases, checks) != (None, None, None)):
        return documents_of(study, version, progress)
    if version is not None:
        raise InputError("A recommendation's documents are as they were recorded, so no other contents can be chosen.")
    study = asking_for(study, methods, both_bases, checks).choosing(active=fit and study.fit(fit).name)
    return draft_of(study, FIT if fit else None, checks=checks, progress=progress)


def written(
    documents: Documents, format: str, template: bytes | None = None, progress: Progress | None = None
) -> bytes:
    _check(format, FORMATS, template)
    progress = progress or (lambda stage, share: None)
    if format in ("pptx", "deck"):
        deck = documents.deck()
        return _slides(deck.name, [deck], format, progress)
    if format == "memo":
        return _word(documents.memo(), template, progress)
    if isinstance(stock := documents.source, ReportedStock) and documents.is_draft and awaits_fit(stock.study):
        raise InputError("This study has no fit yet. A full report needs one, or a recommendation on another method.")
    full = documents.report()
    if format == "docx":
        return _word(full.outline, template, progress)
    if format == "html":
        from escgoal.reports.writers.web import web_page

        return web_page(full).encode()
    return report_workbook(full) if format == "xlsx" else _figures(full, progress)


def review_report(
    title: str,
    studies: Sequence[Study | StockSummary],
    format: str,
    settings: ReviewSettings = DEFAULTS,
    *,
    progress: Progress | None = None,
    template: bytes | None = None,
    fishery: FisherySettings | None = None,
) -> bytes:
    """A document of the review of these `studies` under a `title`. The `format` is memo (Word), xlsx, pptx or deck.

    A stock that cannot be opened is given as its `StockSummary`. `settings` are as for `reviews.summarize`, and
    `progress` and `template` as for `report`. The memo has the trade-off of one `fishery`, if its `in_memo` is set.
    """
    _check(format, REVIEW_FORMATS, template)
    if not studies:
        raise InputError("A review needs at least one stock.")
    progress, rows = progress or (lambda stage, share: None), list[StockSummary]()
    for done, own in enumerate(studies):
        progress("Reading the stocks", done / len(studies))
        rows.append(summarize_stock(own, settings) if isinstance(own, Study) else own)
    review = ReviewSummary.under(title, rows, settings)
    if format == "xlsx":
        return excel_tables(review_outputs.workbook_tables(review))
    stocks = [documents_in_review(own, row) for own, row in zip(studies, rows, strict=True)]
    if format == "memo":
        together = Together(by_name(own for own in studies if isinstance(own, Study)), settings.basis)
        pages = [own.review_page() if own else None for own in stocks]
        outline = review_memo(review, pages, together, fishery or FisherySettings(), progress)
        return _word(outline, template, progress)
    decks = [review_deck(review)]
    for done, (row, stock) in enumerate(zip(rows, stocks, strict=True)):
        progress("Making the slides", done / len(stocks))
        deck = stock.deck() if stock else unopened_deck(row.name, row.row.standard)
        decks.append(replace(deck, mark=SINCE_ADOPTED) if row.is_adopted else deck)
    return _slides(title, decks, format, progress)


def documents_in_review(study: Study | StockSummary, summary: StockSummary) -> Documents | None:
    """Those of the answer that its row shows. Among recommendations a what-if would pass for one, so it has none."""
    with suppress(InputError):  # Its row says why there are none.
        if isinstance(study, Study) and summary.answer:
            if study.recommendation:
                return documents_of(study)
            # A fit that is out of step gives the row no numbers, and so must give the page none.
            return Documents(summary.answer, subject_of(study, summary.answer))
    return None


def save_report(
    study: Study,
    path: str | PathLike[str],
    fit: str | None = None,
    *,
    format: str | None = None,
    template: str | PathLike[str] | None = None,
) -> None:
    """Write a document of a `study`'s named `fit`, or else its active one, to `path`.

    The `format` is as for `report`, and by default that of the extension. `template` is the path of a Word file.
    """
    path, template = Path(path), Path(template) if template else None
    check_output(path, "The report", [template], [FORMATS[format]] if format in FORMATS else SUFFIXES, study=study)
    write_file(path, report(study, format or format_of(path), fit, template=read_template(template)))


def format_of(path: Path) -> str:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"A report's file must end in {', '.join(SUFFIXES)}; got {path.name}.")
    return path.suffix.lower().lstrip(".")


def read_template(path: Path | None) -> bytes | None:
    try:
        return path.read_bytes() if path else None
    except OSError as error:
        raise InputError(f"The template {path} could not be read: {error.strerror}.") from None


def check_template(content: bytes) -> None:
    from escgoal.reports.writers.word.styles import open_template

    open_template(content)


def _check(format: str, known: Collection[str], template: bytes | None) -> None:
    if format not in known:
        raise InputError(f"A report's format must be one of {', '.join(known)}; got {format!r}.")
    if template is not None and FORMATS[format] != ".docx":
        raise InputError("A template is for Word files only.")


def _word(outline: Outline, template: bytes | None, progress: Progress) -> bytes:
    from escgoal.reports.writers.word.writer import word_file

    return word_file(outline, template, progress)


def _slides(title: str, decks: Sequence[Deck], format: str, progress: Progress) -> bytes:
    if format == "deck":
        from escgoal.reports.writers.web_deck import deck_page

        return deck_page(title, decks).encode()
    from escgoal.reports.writers.powerpoint import powerpoint

    return powerpoint(title, decks, progress)


def _figures(report: FullReport, progress: Progress) -> bytes:
    from escgoal.reports.print_figure import draw

    outline, out, kinds = report.outline, io.BytesIO(), ("png", "pdf", "svg")
    captions = [outline.title, outline.subtitle, *(CAUTION + text for text in report.cautions)]
    figures = [(own, own.item) for own in outline.numbered() if isinstance(own.item, Figure)]
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for done, (own, figure) in enumerate(figures):
            progress("Drawing the figures", done / len(figures))
            captions.append(f"{own.label}.–{figure.caption}")
            for kind, content in zip(kinds, draw(figure, kinds, with_alerts=True), strict=True):
                archive.writestr(f"figure-{own.appendix}{own.number:02}-{figure.name}.{kind}", content)
        archive.writestr("captions.txt", printable("\n\n".join(captions)) + "\n")
    return out.getvalue()
