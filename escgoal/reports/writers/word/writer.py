"""An outline as a Word file."""

import io
from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import count
from typing import Any

from docx.enum.section import WD_ORIENT, WD_SECTION
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.shared import Inches

from escgoal.fits.fitting import Progress
from escgoal.reports.outline import CAUTION, Figure, Link, Numbered, Outline, Paragraph, Section
from escgoal.reports.print_figure import PAPER, draw
from escgoal.reports.table import Table
from escgoal.reports.writers.text import printable
from escgoal.reports.writers.word import grids, markup
from escgoal.reports.writers.word.styles import new_document

_STYLES = {
    "key": "Key Finding",
    "lead": "Lead",
    "subheading": "Heading 2",
    "label": "Heading 3",
    "bullet": "List Bullet",
    "equation": "Equation",
    "warning": "Warning",
    "code": "Code",
}
# Those of a document's settings that Word wants after `updateFields`.
_LATER_SETTINGS = (
    *("hdrShapeDefaults", "footnotePr", "endnotePr", "compat", "docVars", "rsids", "mathPr", "attachedSchema"),
    *("themeFontLang", "clrSchemeMapping", "shapeDefaults", "decimalSymbol", "listSeparator"),
)


def word_file(outline: Outline, template: bytes | None = None, progress: Progress = lambda stage, share: None) -> bytes:
    return _Writer(outline, template, progress).content()


class _Writer:
    def __init__(self, outline: Outline, template: bytes | None, progress: Progress) -> None:
        self.outline, self.progress = outline, progress
        self.document: Any = new_document(template)
        self._ids, self._drawn = count(1), count()
        self._headings: list[tuple[int, str, str]] = []
        properties = self.document.core_properties
        properties.title, properties.author = printable(outline.title)[:255], ""
        properties.comments, properties.last_modified_by = "Written by escgoal", ""
        properties.created = properties.modified = datetime.now(UTC)
        self._portrait_width = self._turn(landscape=False)
        self._add_page_numbers(with_title=template is None)

    def content(self) -> bytes:
        outline, contents = self.outline, None
        self._turn(self._is_landscape(outline.sections[0]))
        self._paragraph(outline.title, "Title", literal=True)
        if outline.subtitle:
            self._paragraph(outline.subtitle, "Subtitle", literal=True)
        for index, section in enumerate(outline.sections):
            if index == outline.contents_after:
                contents = self._paragraph("Contents", "TOC Heading")
            self._section(section, after_contents=index == outline.contents_after)
        if contents:
            self._fill_contents(contents)
        out = io.BytesIO()
        self.document.save(out)
        return out.getvalue()

    def _is_landscape(self, section: Section) -> bool:
        """A body that turned for one table would be tiresome to read, so there the table goes on in parts."""

        def is_wide(block: Paragraph | Numbered) -> bool:
            if isinstance(block, Paragraph):
                return block.kind == "code"
            return isinstance(block.item, Table) and grids.least_width(block.item) > self._portrait_width

        return section.landscape or bool(section.appendix and any(map(is_wide, section.blocks)))

    def _section(self, section: Section, after_contents: bool) -> None:
        page, landscape = self.document.sections[-1], self._is_landscape(section)
        if turns := landscape != (page.page_width > page.page_height):
            self.document.add_section(WD_SECTION.NEW_PAGE).different_first_page_header_footer = False
            self._turn(landscape)
        if section.title:
            heading = self._heading(1, section.heading, section.link if section.appendix else None)
            if not turns and (section.new_page or after_contents or section.appendix == "A"):
                heading.paragraph_format.page_break_before = True
        for block in section.blocks:
            if isinstance(block, Paragraph):
                self._text(block)
            elif isinstance(block.item, Table):
                self._table(block, block.item)
            else:
                self._figure(block, block.item)

    def _heading(self, level: int, text: str, letter: Link | None = None) -> Any:
        paragraph, id = self.document.add_paragraph(style=f"Heading {level}"), next(self._ids)
        self._headings.append((level, text, f"_Toc{id:08}"))
        with markup.bookmark(paragraph, self._headings[-1][2], id):
            if letter:
                paragraph.add_run("Appendix ")
                with markup.bookmark(paragraph, letter.anchor, next(self._ids)):
                    paragraph.add_run(letter.text)
            paragraph.add_run(printable(text.removeprefix(f"Appendix {letter.text}" if letter else "")))
        return paragraph

    def _text(self, block: Paragraph) -> None:
        if block.kind == "subheading":
            self._heading(2, block.text)
            return
        style, text = _STYLES.get(block.kind, "Normal"), block.shown
        if block.kind == "bullet" and not self.document.styles[style].element.xpath("w:pPr/w:numPr"):
            text = f"• {text}"  # The template has no bullets of its own.
        paragraph = self._paragraph(text, style, literal=block.kind in ("verbatim", "code"))
        for link in block.links:
            if link.anchor:
                markup.field(paragraph, f"REF {link.anchor} \\h", link.text)
            else:
                paragraph.add_run(link.text)

    def _paragraph(self, text: str, style: str, literal: bool = False) -> Any:
        """`literal` is for users' own words and for code, which get no subscripts."""
        paragraph = self.document.add_paragraph(style=style)
        if literal:
            paragraph.add_run(printable(text))
        else:
            markup.write(paragraph, text, equation=style == "Equation")
        return paragraph

    def _table(self, block: Numbered, table: Table) -> None:
        """Columns that the page cannot hold go on in further parts, each after the first column."""
        self._caption(block, table.title.rstrip(".") + ".").paragraph_format.keep_with_next = True
        for index, part in enumerate(grids.parts(table, self.width)):
            if index:
                self._paragraph(f"{block.label}.–Continued.", "Caption").paragraph_format.keep_with_next = True
            grids.add_grid(self.document, part, self.width)
        self._notes(table.note, table.alerts)

    def _figure(self, block: Numbered, figure: Figure) -> None:
        self.progress("Drawing the figures", next(self._drawn) / len(self.outline.figures))
        run = self.document.add_paragraph(style="Figure").add_run()
        picture = run.add_picture(io.BytesIO(draw(figure)[0]), width=Inches(min(PAPER.width, self.width)))
        picture._inline.attrib.update(dict.fromkeys(("distT", "distB", "distL", "distR"), "0"))
        picture._inline.docPr.set("descr", printable(figure.caption))
        self._caption(block, figure.caption).paragraph_format.keep_with_next = bool(figure.chart.alerts)
        if figure.chart.alerts:
            self._notes("", figure.chart.alerts)

    def _caption(self, block: Numbered, text: str) -> Any:
        """Numbered by a field, so that Word can renumber, list and cross-reference it."""
        paragraph = self._paragraph(f"{block.kind} ", "Caption")
        with markup.bookmark(paragraph, block.link.anchor, next(self._ids)):
            paragraph.add_run(block.appendix)
            markup.field(paragraph, f"SEQ {block.kind}{block.appendix} \\* ARABIC", str(block.number))
        markup.write(paragraph, f".–{text}")
        return paragraph

    def _notes(self, note: str, alerts: Sequence[str]) -> None:
        paragraph = self._paragraph(f"Note: {note}" if note else "", "Table Note")
        for alert in alerts:
            paragraph.add_run(f"\n{CAUTION}" if paragraph.runs else CAUTION).bold = True
            markup.write(paragraph, alert)

    def _fill_contents(self, title: Any) -> None:
        """Only a word processor knows the pages, so their numbers are blank until it has worked them out."""
        entries: list[Any] = []
        for level, text, anchor in self._headings:
            entry = self.document.add_paragraph(style=f"toc {level}")
            entry.paragraph_format.tab_stops.add_tab_stop(Inches(self._portrait_width), WD_TAB_ALIGNMENT.RIGHT)
            if not entries:
                markup.begin_field(entry, 'TOC \\o "1-2" \\h \\z')
            entry._p.append(link := markup.element("hyperlink", anchor=anchor))
            link.append(entry.add_run(f"{printable(text)}\t")._r)
            markup.field(entry, f"PAGEREF {anchor} \\h", "")
            entries.append(entry)
        markup.end_field(entries[-1])
        for entry in reversed(entries):
            title._p.addnext(entry._p)
        settings = self.document.settings.element
        if not settings.xpath("w:updateFields"):
            later = (own for own in settings if str(own.tag).rpartition("}")[2] in _LATER_SETTINGS)
            place = next(map(settings.index, later), len(settings))
            settings.insert(place, markup.element("updateFields", val="true"))

    def _turn(self, landscape: bool) -> float:
        """Returns the width of the text, in inches."""
        page = self.document.sections[-1]
        page.orientation = WD_ORIENT.LANDSCAPE if landscape else WD_ORIENT.PORTRAIT
        page.page_width, page.page_height = sorted((page.page_width, page.page_height), reverse=landscape)
        self.width = (page.page_width - page.left_margin - page.right_margin) / Inches(1)
        return self.width

    def _add_page_numbers(self, with_title: bool) -> None:
        footer = self.document.sections[0].footer
        if footer.is_linked_to_previous:  # A template's own footer stays as it is.
            line = footer.paragraphs[0]
            line.alignment = WD_ALIGN_PARAGRAPH.CENTER
            line.add_run(f"{printable(self.outline.title)}, page " if with_title else "")
            markup.field(line, "PAGE", "1")
