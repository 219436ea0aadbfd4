"""A study's report in each format. Each writer imports its library when it is called, to keep start-up light."""

import io
import textwrap
import zipfile
from collections.abc import Callable
from os import PathLike
from pathlib import Path

from data.errors import InputError
from escgoal.fitting import Progress
from escgoal.reports.documents.blocks import Numbered, Outline, Paragraph
from escgoal.reports.documents.escapement_outline import escapement_outline
from escgoal.reports.documents.excel import excel_tables
from escgoal.reports.documents.outline import outline_of
from escgoal.reports.documents.subject import ReportedStock, Subject, subject_of
from escgoal.reports.documents.tables import outcome_table, profile_table
from escgoal.reports.documents.text import printable
from escgoal.reports.table import Column, Table
from escgoal.studies.destination import check_output
from escgoal.studies.file import write_file
from escgoal.studies.study import Study

_WORD_STYLES = {
    "lead": "Lead",
    "subheading": "Heading 2",
    "bullet": "List Bullet",
    "equation": "Equation",
    "warning": "Warning",
    "code": "Code",
}


def report(study: Study, format: str, fit: str | None = None, *, progress: Progress | None = None) -> bytes:
    """The report of the named `fit`, or else the active one. `format` is docx, xlsx, html, or zip for print figures.

    A `study` of escapements alone has no fit, and gets a report of the percentile approach and the risk analysis.
    `progress` is called between the slow steps, and may raise to stop the work.
    """
    if format not in FORMATS:
        raise InputError(f"A report's format must be one of {', '.join(FORMATS)}; got {format!r}.")
    subject = subject_of(study, fit)
    if progress:
        subject.progress = progress
    outline = outline_of(subject) if isinstance(subject, Subject) else escapement_outline(subject)
    return FORMATS[format](outline, subject)


def save_report(study: Study, path: str | PathLike[str], fit: str | None = None) -> None:
    """Write the report of a `study`'s named `fit`, or else its active one, to `path`, in the extension's format."""
    path = Path(path)
    check_output(path, "The report", suffixes=SUFFIXES, study=study)
    write_file(path, report(study, format_of(path), fit))


def format_of(path: Path) -> str:
    if (format := path.suffix.lower().lstrip(".")) not in FORMATS:
        raise InputError(f"A report's file must end in .{', .'.join(FORMATS)}; got {path.name}.")
    return format


def _word(outline: Outline, subject: ReportedStock) -> bytes:
    from escgoal.reports.documents.printing import draw
    from escgoal.reports.documents.word import WordFile, is_wide

    def needs_landscape(block: Paragraph | Numbered) -> bool:
        if isinstance(block, Paragraph):
            return block.kind == "code"
        return isinstance(block.item, Table) and is_wide(block.item)

    file = WordFile(outline.title)
    file.paragraph(outline.title, "Title", literal=True)
    file.paragraph(outline.subtitle, "Subtitle")
    for section in outline.sections:
        if section.is_appendix:
            file.new_page(landscape=any(map(needs_landscape, section.blocks)))
        file.paragraph(section.title, "Heading 1")
        for block in section.blocks:
            if isinstance(block, Paragraph):
                file.paragraph(block.shown, _WORD_STYLES.get(block.kind, "Normal"), block.kind in ("verbatim", "code"))
            elif isinstance(block.item, Table):
                file.table(block.item, block.number)
            else:
                subject.progress("Drawing the figures", (block.number - 1) / len(outline.figures))
                file.figure(draw(block.item)[0], block.number, block.item.caption, block.item.chart.alerts)
    return file.content()


def _excel(outline: Outline, subject: ReportedStock) -> bytes:
    """The text comes first, with the sheets' names in place of the tables, then the tables."""
    rows = [["Report", outline.subtitle]]
    for section in outline.sections:
        for block in section.blocks:
            if isinstance(block, Paragraph) and block.kind == "code":
                rows += [[section.title, line] for line in block.text.splitlines()]
            elif isinstance(block, Paragraph) and block.kind not in ("subheading", "warning"):
                # A row can be only so tall, so a long paragraph takes several.
                words = block.text.translate(str.maketrans("{}", "()")) if block.kind == "equation" else block.text
                rows += [[section.title, part] for part in textwrap.wrap(words, 1500, expand_tabs=False)]
            elif not isinstance(block, Paragraph) and isinstance(block.item, Table):
                rows.append([section.title, f"{block.label} is the sheet “{block.item.title}”."])
    columns = [Column("Section", "text"), Column("Text", "text")]
    text = Table(outline.title, columns, rows, "The figures are in the Word and HTML reports.", subject.alerts)
    extra = []
    if isinstance(subject, Subject) and subject.results.has_yield:
        extra = [profile_table(subject), *([outcome_table(subject)] if subject.goals else [])]
    return excel_tables([text, *outline.tables, *extra], first_name="Report")


def _html(outline: Outline, subject: ReportedStock) -> bytes:
    from escgoal.reports.documents.web import web_page

    return web_page(outline, subject).encode()


def _figures(outline: Outline, subject: ReportedStock) -> bytes:
    from escgoal.reports.documents.printing import draw

    out, kinds = io.BytesIO(), ("png", "pdf", "svg")
    captions = [outline.title, *(f"Warning: {alert}" for alert in subject.alerts)]
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, figure in enumerate(outline.figures, 1):
            subject.progress("Drawing the figures", (number - 1) / len(outline.figures))
            captions.append(f"Figure {number}.–{figure.caption}")
            for kind, content in zip(kinds, draw(figure, kinds, with_alerts=True), strict=True):
                archive.writestr(f"figure-{number:02}-{figure.name}.{kind}", content)
        archive.writestr("captions.txt", printable("\n\n".join(captions)) + "\n")
    return out.getvalue()


FORMATS: dict[str, Callable[[Outline, ReportedStock], bytes]] = {
    "docx": _word,
    "xlsx": _excel,
    "html": _html,
    "zip": _figures,
}
SUFFIXES = tuple(f".{name}" for name in FORMATS)
