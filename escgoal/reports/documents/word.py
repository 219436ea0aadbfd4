"""A Word file built from named styles, so that a user can restyle it or paste it into an agency's template."""

import io
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import numpy as np
from docx import Document
from docx.enum.section import WD_ORIENT, WD_SECTION
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor

from escgoal.reports.documents.text import aligns_right, pieces, printable
from escgoal.reports.table import Table

PORTRAIT, LANDSCAPE = 6.5, 9.0
"""The width of the text on a letter page, in inches."""
_MARGIN = 0.05
"""Either side of a cell's text, in inches."""
_BOLD = 1.13

# Size, bold, and the space before and after, in points.
_STYLES = {
    "Normal": (11, False, 0, 6),
    "Title": (20, True, 0, 4),
    "Subtitle": (12, False, 0, 10),
    "Heading 1": (14, True, 16, 6),
    "Heading 2": (12, True, 10, 4),
    "Caption": (10, False, 10, 4),
    "List Bullet": (11, False, 0, 3),
    "Footer": (9, False, 0, 0),
    "Lead": (11, False, 8, 0),
    "Equation": (11, False, 0, 6),
    "Figure": (11, False, 10, 0),
    "Table Text": (9, False, 1, 1),
    "Table Heading": (9, True, 2, 2),
    "Table Note": (9, False, 3, 8),
    "Warning": (11, True, 6, 8),
    "Code": (8.5, False, 0, 6),  # A line of 120 characters fits a landscape page.
}


def word_tables(title: str, tables: Sequence[Table], paragraphs: Sequence[str] = ()) -> bytes:
    """A title, some paragraphs and numbered tables; on landscape pages if any table is wide."""
    file = WordFile(title, landscape=any(map(is_wide, tables)))
    file.paragraph(title, "Title", literal=True)
    for text in paragraphs:
        file.paragraph(text)
    for number, table in enumerate(tables, 1):
        file.table(table, number)
    return file.content()


class WordFile:
    def __init__(self, title: str, landscape: bool = False) -> None:
        self.document: Any = Document()
        properties = self.document.core_properties
        properties.title, properties.author, properties.comments = printable(title)[:255], "", "Written by escgoal"
        properties.created = properties.modified = datetime.now(UTC)
        self._set_styles()
        self._set_page(landscape)
        footer = self.document.sections[0].footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
        _field(footer, "PAGE", "1")

    def paragraph(self, text: str, style: str = "Normal", literal: bool = False) -> Any:
        """`literal` is for users' own words and for code, which get no subscripts."""
        paragraph = self.document.add_paragraph(style=style)
        if literal:
            paragraph.add_run(printable(text))
        else:
            _write(paragraph, text, equation=style == "Equation")
        return paragraph

    def new_page(self, landscape: bool) -> None:
        self.document.add_section(WD_SECTION.NEW_PAGE)
        self._set_page(landscape)

    def table(self, table: Table, number: int) -> None:
        """Columns that the page cannot hold go on in further parts, each after the first column."""
        self._caption("Table", number, table.title.rstrip(".") + ".").paragraph_format.keep_with_next = True
        for index, part in enumerate(_parts(table, self.width)):
            if index:
                self.paragraph(f"Table {number}.–Continued.", "Caption").paragraph_format.keep_with_next = True
            self._grid(part)
        self._notes(table.note, table.alerts)

    def _grid(self, table: Table) -> None:
        """Ruled above and below, as in fishery reports, with a header that repeats on every page."""
        grid = self.document.add_table(0, len(table.columns))
        grid.autofit = False
        _borders(grid._tbl.tblPr, "w:tblBorders", ("top", "bottom"), before="w:tblLayout")
        margins = OxmlElement("w:tblCellMar")
        for side in ("w:left", "w:right"):
            margins.append(OxmlElement(side, {qn("w:w"): str(Inches(_MARGIN).twips), qn("w:type"): "dxa"}))
        grid._tbl.tblPr.insert_element_before(margins, "w:tblLook")
        for column, width in zip(grid.columns, _widths(table, self.width), strict=True):
            column.width = Inches(width)
        rows, footed = [table.header, *table.text_rows()], bool(table.note or table.alerts)
        for index, texts in enumerate(rows):
            # A short table stays on one page; a long one keeps its first and last rows with their neighbours.
            together = (len(rows) <= 12 or index < 3 or index >= len(rows) - 3) and (footed or index < len(rows) - 1)
            _fill_row(grid.add_row(), table, texts, index == 0, together)

    def figure(self, png: bytes, number: int, caption: str, alerts: Sequence[str] = ()) -> None:
        picture = self.document.add_paragraph(style="Figure").add_run().add_picture(io.BytesIO(png))
        picture._inline.attrib.update(dict.fromkeys(("distT", "distB", "distL", "distR"), "0"))
        picture._inline.docPr.set("descr", printable(caption))
        self._caption("Figure", number, caption).paragraph_format.keep_with_next = bool(alerts)
        if alerts:
            self._notes("", alerts)

    def content(self) -> bytes:
        out = io.BytesIO()
        self.document.save(out)
        return out.getvalue()

    def _caption(self, kind: str, number: int, text: str) -> Any:
        """Numbered by a field, so that Word can renumber, list and cross-reference it."""
        paragraph = self.paragraph(f"{kind} ", "Caption")
        _field(paragraph, f"SEQ {kind} \\* ARABIC", str(number))
        _write(paragraph, f".–{text}")
        return paragraph

    def _notes(self, note: str, alerts: Sequence[str]) -> None:
        paragraph = self.paragraph(f"Note: {note}" if note else "", "Table Note")
        for alert in alerts:
            for run in _write(paragraph, f"\nWarning: {alert}" if paragraph.runs else f"Warning: {alert}"):
                run.bold = True

    def _set_page(self, landscape: bool) -> None:
        section = self.document.sections[-1]
        self.width = LANDSCAPE if landscape else PORTRAIT
        section.orientation = WD_ORIENT.LANDSCAPE if landscape else WD_ORIENT.PORTRAIT
        section.page_width, section.page_height = Inches(self.width + 2), Inches(8.5 if landscape else 11)
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Inches(1)

    def _set_styles(self) -> None:
        styles = self.document.styles
        for name, (size, bold, before, after) in _STYLES.items():
            style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
            # The template's theme fonts, colours and rules would override these.
            for element in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:contextualSpacing"):
                element.getparent().remove(element)
            font, layout = style.font, style.paragraph_format
            font.name, font.size, font.bold, font.color.rgb = "Times New Roman", Pt(size), bold, RGBColor(0, 0, 0)
            if name == "Warning":
                _borders(style.element.get_or_add_pPr(), "w:pBdr", ("top", "left", "bottom", "right"), space=4)
            layout.space_before, layout.space_after, layout.line_spacing = Pt(before), Pt(after), 1
        styles["Code"].font.name = "Courier New"
        for name in ("Equation", "Figure"):
            styles[name].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
        for name in ("Caption", "Table Note", "Warning"):
            styles[name].paragraph_format.keep_together = True
        for name in ("Figure", "Lead"):
            styles[name].paragraph_format.keep_with_next = True


def is_wide(table: Table) -> bool:
    """Whether a portrait page would break its numbers or cramp its text."""
    return sum(_extents(table)[0]) > PORTRAIT


def _parts(table: Table, room: float) -> list[Table]:
    """The fewest parts, with about as many columns each, that fit the room."""
    least = _extents(table)[0]
    others, groups = np.arange(1, len(least)), [[0]]
    for count in range(1, len(least)):
        groups = [[0, *group.tolist()] for group in np.array_split(others, count)]
        if all(sum(least[k] for k in group) <= room for group in groups):
            break
    parts = [
        Table(table.title, [table.columns[k] for k in group], [[row[k] for k in group] for row in table.rows])
        for group in groups
    ]
    return [*parts[:-1], replace(parts[-1], note=table.note, alerts=table.alerts)]


def _extents(table: Table) -> tuple[list[float], list[float]]:
    """The least width that each column can bear, and the width at which nothing in it wraps."""
    rows, least, most = table.text_rows(), [], []
    for index, title in enumerate(table.header):
        texts = [row[index] for row in rows]
        longest = max(map(_inches, texts), default=0)
        words = [_inches(word) for text in texts for word in text.split()]
        words += [_BOLD * _inches(word) for word in title.split()]
        least.append(2.4 * _MARGIN + min(1.6, max(*words, min(longest, 0.8), longest / 3, 0.1)))
        most.append(max(least[-1], 2.4 * _MARGIN + min(5.5, max(longest, _BOLD * _inches(title)))))
    return least, most


def _inches(text: str) -> float:
    """About how wide text is in a table's 9-point Times, where a digit is half as wide as it is high."""
    ems = (0.28 if c in " ,.:;()-fijlrtI" else 0.85 if c in "%MWmw" else 0.7 if c.isupper() else 0.5 for c in text)
    return sum(ems) * 9 / 72


def _widths(table: Table, room: float) -> list[float]:
    """Widths that fill the room, with what is spare going to the columns that would wrap."""
    least, most = _extents(table)
    if not sum(least) < room < sum(most):
        widths = least if sum(least) >= room else most
        return [width * room / sum(widths) for width in widths]
    share = (room - sum(least)) / (sum(most) - sum(least))
    return [low + share * (high - low) for low, high in zip(least, most, strict=True)]


def _fill_row(row: Any, table: Table, texts: Sequence[str], is_header: bool, keep_with_next: bool) -> None:
    for flag in ("w:cantSplit", "w:tblHeader") if is_header else ("w:cantSplit",):
        row._tr.get_or_add_trPr().append(OxmlElement(flag))
    for index, (cell, column, text) in enumerate(zip(row.cells, table.columns, texts, strict=True)):
        paragraph = cell.paragraphs[0]
        # By its id: looking a style up by name for each cell would take most of the time.
        paragraph._p.style = "TableHeading" if is_header else "TableText"
        if aligns_right(column, index):
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        if keep_with_next:
            paragraph.paragraph_format.keep_with_next = True
        _write(paragraph, text)
        if is_header:
            _borders(cell._tc.get_or_add_tcPr(), "w:tcBorders", ("bottom",))
            cell._tc.get_or_add_tcPr().append(OxmlElement("w:vAlign", {qn("w:val"): "bottom"}))


def _write(paragraph: Any, text: str, equation: bool = False) -> list[Any]:
    runs = []
    for part, is_subscript in pieces(text, equation):
        runs.append(paragraph.add_run(part))
        if is_subscript:
            runs[-1].font.subscript = True
    return runs


def _field(paragraph: Any, instruction: str, shown: str) -> None:
    code = OxmlElement("w:instrText", {qn("xml:space"): "preserve"})
    code.text = f" {instruction} "
    begin, separate, end = (
        OxmlElement("w:fldChar", {qn("w:fldCharType"): kind}) for kind in ("begin", "separate", "end")
    )
    for element in (begin, code, separate):
        paragraph.add_run()._r.append(element)
    paragraph.add_run(shown)
    paragraph.add_run()._r.append(end)


def _borders(properties: Any, tag: str, sides: Sequence[str], space: int = 0, before: str = "") -> None:
    """Word insists on the order of properties; `before` names the one that must follow."""
    borders = OxmlElement(tag)
    for side in sides:
        line = {"w:val": "single", "w:sz": "6", "w:space": str(space), "w:color": "000000"}
        borders.append(OxmlElement(f"w:{side}", {qn(key): value for key, value in line.items()}))
    properties.insert_element_before(borders, *([before] if before else []))
