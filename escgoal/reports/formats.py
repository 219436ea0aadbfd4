"""Each document of a stock or a review, as a file. A writer imports its library when called, to keep start-up light."""

import io
import zipfile
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path

from data.errors import InputError
from data.findings import without_advice
from escgoal.fits.fitting import Progress
from escgoal.reports.decks.review_deck import review_deck, unopened_deck
from escgoal.reports.decks.stock_deck import stock_deck
from escgoal.reports.documents.contents import with_contents
from escgoal.reports.documents.memos import decision_memo, review_memo
from escgoal.reports.documents.report import outline_of
from escgoal.reports.documents.subject import ReportedStock, presented, subject_of
from escgoal.reports.documents.workbook import report_workbook
from escgoal.reports.outline import CAUTION, Figure, Outline
from escgoal.reports.slides import Deck
from escgoal.reports.topics import review as review_outputs
from escgoal.reports.writers.excel import excel_tables
from escgoal.reports.writers.text import printable
from escgoal.reviews.fishery import FisherySettings
from escgoal.reviews.settings import DEFAULTS, ReviewSettings
from escgoal.reviews.summary import ReviewSummary, StockSummary, summarize_stock
from escgoal.reviews.together import Together, by_name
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
) -> bytes:
    """A document of the `study`, in a `format`.

    The full report is docx, xlsx, html, or zip for its print figures. It is of the named `fit`, or else the active
    one; a study of escapements alone needs none. It holds these `methods` and `both_bases`, or else what the study has
    chosen. The short documents are memo (Word), pptx and deck (the slides as one offline web page). Unless a `fit` is
    named, they show the analysis that the recommendation rests on.

    A Word file takes the styles, page, header and footer of a `template`, which is the content of a .docx or .dotx.
    `progress` is called between the slow steps, and may raise to stop the work.
    """
    _check(format, FORMATS, template)
    progress = progress or (lambda stage, share: None)
    study = with_contents(study, methods, both_bases)
    stock = (presented if format in SHORT else subject_of)(study, fit)
    stock.progress = progress
    if format in ("pptx", "deck"):
        return _slides(stock.title, [stock_deck(stock)], format, progress)
    if format in ("docx", "memo"):
        return _word((outline_of if format == "docx" else decision_memo)(stock), template, progress)
    return _OF_OUTLINE[format](outline_of(stock), stock)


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
    review = ReviewSummary(title, tuple(rows), settings.recent)
    if format == "xlsx":
        return excel_tables(review_outputs.workbook_tables(review))
    stocks = [_readable(own) for own in studies]
    if format == "memo":
        together = Together(by_name(own for own in studies if isinstance(own, Study)), settings.basis)
        outline = review_memo(review, stocks, together, fishery or FisherySettings(), progress)
        return _word(outline, template, progress)
    decks = [review_deck(review)]
    for done, (row, stock) in enumerate(zip(rows, stocks, strict=True)):
        progress("Making the slides", done / len(stocks))
        decks.append(stock_deck(stock) if stock else unopened_deck(row.name, row.outcome.basis))
    return _slides(title, decks, format, progress)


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


def _readable(study: Study | StockSummary) -> ReportedStock | None:
    with suppress(InputError):  # Its row of the review says why not.
        return presented(study) if isinstance(study, Study) else None
    return None


def _word(outline: Outline, template: bytes | None, progress: Progress) -> bytes:
    from escgoal.reports.writers.word.writer import word_file

    return word_file(outline, template, progress)


def _slides(title: str, decks: Sequence[Deck], format: str, progress: Progress) -> bytes:
    if format == "deck":
        from escgoal.reports.writers.web_deck import deck_page

        return deck_page(title, decks).encode()
    from escgoal.reports.writers.powerpoint import powerpoint

    return powerpoint(title, decks, progress)


def _html(outline: Outline, stock: ReportedStock) -> bytes:
    from escgoal.reports.writers.web import web_page

    return web_page(outline, stock).encode()


def _figures(outline: Outline, stock: ReportedStock) -> bytes:
    from escgoal.reports.print_figure import draw

    out, kinds = io.BytesIO(), ("png", "pdf", "svg")
    captions = [outline.title, *(CAUTION + without_advice(text) for text in stock.cautions)]
    figures = [(own, own.item) for own in outline.numbered() if isinstance(own.item, Figure)]
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for done, (own, figure) in enumerate(figures):
            stock.progress("Drawing the figures", done / len(figures))
            captions.append(f"{own.label}.–{figure.caption}")
            for kind, content in zip(kinds, draw(figure, kinds, with_alerts=True), strict=True):
                archive.writestr(f"figure-{own.appendix}{own.number:02}-{figure.name}.{kind}", content)
        archive.writestr("captions.txt", printable("\n\n".join(captions)) + "\n")
    return out.getvalue()


_OF_OUTLINE: dict[str, Callable[[Outline, ReportedStock], bytes]] = {
    "xlsx": report_workbook,
    "html": _html,
    "zip": _figures,
}
