"""A table in Word, with columns as wide as their text needs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Inches

from escgoal.reports.table import Table
from escgoal.reports.writers.text import aligns_right
from escgoal.reports.writers.word.markup import borders, element, write

_MARGIN = 0.05
"""Either side of a cell's text, in inches."""
_BOLD = 1.13


def add_grid(document: Any, table: Table, room: float) -> None:
    """Ruled above and below, as in fishery reports, with a header that repeats on every page."""
    grid = document.add_table(0, len(table.columns))
    grid.autofit = False
    borders(grid._tbl.tblPr, "tblBorders", ("top", "bottom"), before=["w:tblLayout"])
    margins = element("tblCellMar")
    for side in ("left", "right"):
        margins.append(element(side, w=Inches(_MARGIN).twips, type="dxa"))
    grid._tbl.tblPr.insert_element_before(margins, "w:tblLook")
    for column, width in zip(grid.columns, _widths(table, room), strict=True):
        column.width = Inches(width)
    # By their ids: looking a style up by name for each cell would take most of the time.
    heading, text = (document.styles[name].style_id for name in ("Table Heading", "Table Text"))
    rows, footed = [table.header, *table.text_rows()], bool(table.note or table.alerts)
    for index, texts in enumerate(rows):
        # A short table stays on one page; a long one keeps its first and last rows with their neighbours.
        together = (len(rows) <= 16 or index < 3 or index >= len(rows) - 3) and (footed or index < len(rows) - 1)
        _fill_row(grid.add_row(), table, texts, text if index else heading, index == 0, together)


def least_width(table: Table) -> float:
    """In inches. Less would break its numbers or cramp its text."""
    return sum(_extents(table)[0])


def parts(table: Table, room: float) -> list[Table]:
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
        follows_number = index and table.columns[index].style == "text" and table.columns[index - 1].style != "text"
        margins = (4.4 if follows_number else 2.4) * _MARGIN
        least.append(margins + min(1.6, max(*words, min(longest, 0.8), longest / 3, 0.1)))
        most.append(max(least[-1], margins + min(5.5, max(longest, _BOLD * _inches(title)))))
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
        # The eye loses its row across wide gaps, so a narrow table is not stretched all the way.
        return [width * min(1.8, room / sum(widths)) for width in widths]
    share = (room - sum(least)) / (sum(most) - sum(least))
    return [low + share * (high - low) for low, high in zip(least, most, strict=True)]


def _fill_row(row: Any, table: Table, texts: Sequence[str], style: str, is_header: bool, keep_with_next: bool) -> None:
    for flag in ("cantSplit", "tblHeader") if is_header else ("cantSplit",):
        row._tr.get_or_add_trPr().append(element(flag))
    for index, (cell, column, text) in enumerate(zip(row.cells, table.columns, texts, strict=True)):
        paragraph = cell.paragraphs[0]
        paragraph._p.style = style
        if aligns_right(column, index):
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        elif index and aligns_right(table.columns[index - 1], index - 1):
            paragraph.paragraph_format.left_indent = Inches(2 * _MARGIN)  # Clear of the number before it.
        if keep_with_next:
            paragraph.paragraph_format.keep_with_next = True
        write(paragraph, text)
        if is_header:
            borders(cell._tc.get_or_add_tcPr(), "tcBorders", ("bottom",))
            cell._tc.get_or_add_tcPr().append(element("vAlign", val="bottom"))
