"""Tables as an Excel workbook: a sheet for each, with unrounded numbers under display formats."""

import io
import math
import re
import textwrap
from collections.abc import Sequence
from functools import cache
from typing import Any

from escgoal.reports.outline import CAUTION
from escgoal.reports.table import Style, Table, show
from escgoal.reports.writers.text import aligns_right, printable
from models.numbers import significant

CELL_LIMIT = 32_767
"""The most characters that Excel holds in a cell."""
_WIDEST = 100
_FIXED_FORMATS = {"ratio": "0.000", "percent": "0.0%", "year": "General", "text": "General"}


def excel_tables(tables: Sequence[Table], first_name: str = "") -> bytes:
    """Each sheet holds the title, any alerts, the header, the rows and the note, and is named after the title.

    `first_name` names the first sheet otherwise.
    """
    import xlsxwriter

    out = io.BytesIO()
    names = sheet_names([first_name if first_name and not k else table.title for k, table in enumerate(tables)])
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        look = cache(lambda **options: book.add_format({"valign": "top", **options}))
        for table, name in zip(tables, names, strict=True):
            _fill(book.add_worksheet(name), table, look)
    return out.getvalue()


def sheet_names(titles: Sequence[str]) -> list[str]:
    """Names that Excel accepts: at most 31 characters, none of a few, and all different."""
    names: list[str] = []
    taken = {"history"}  # Excel keeps this name for itself.
    for title in titles:
        stem = " ".join(re.sub(r"[\[\]:*?/\\'\U00010000-\U0010ffff]", " ", printable(title)).split()) or "Table"
        name, count = _shortened(stem, 31), 1
        while name.casefold() in taken:
            count += 1
            name = f"{_shortened(stem, 25)} ({count})"
        taken.add(name.casefold())
        names.append(name)
    return names


def _shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1].rstrip() + "…"


def _fill(sheet: Any, table: Table, look: Any) -> None:
    widths = _widths(table)
    _write_text(sheet, 0, 0, table.title, look(bold=True, font_size=13))
    for row, alert in enumerate(table.alerts, 1):
        _write_across(sheet, row, CAUTION + alert, widths, look(bold=True, font_color="#9B1C1C", text_wrap=True))
    top = len(table.alerts) + 1
    for index, (column, width) in enumerate(zip(table.columns, widths, strict=True)):
        align = "right" if aligns_right(column, index) and width < _WIDEST else "left"
        sheet.set_column(index, index, width)
        _write_text(sheet, top, index, column.title, look(bold=True, top=1, bottom=1, text_wrap=True, align=align))
        for row, cells in enumerate(table.rows, top + 1):
            cell = cells[index]
            if isinstance(cell, str) or (cell is not None and math.isinf(cell)):
                _write_text(sheet, row, index, show(cell), look(text_wrap=True, align=align, num_format="@"))
            elif cell is not None and not math.isnan(cell):
                sheet.write_number(row, index, cell, look(num_format=_format(cell, column.style), align=align))
    # Not every spreadsheet fits a row to its wrapped text when it opens a file.
    for row, texts in enumerate([table.header, *table.text_rows()], top):
        if (lines := max(_lines(text, width) for text, width in zip(texts, widths, strict=True))) > 1:
            sheet.set_row(row, _row_height(lines))
    if table.note:
        _write_across(sheet, top + len(table.rows) + 2, table.note, widths, look(italic=True, text_wrap=True))
    if not table.alerts:  # Long alerts, if frozen, would leave no room for the rows.
        sheet.freeze_panes(top + 1, 0)
    sheet.repeat_rows(top)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _write_text(sheet: Any, row: int, column: int, text: str, look: Any) -> None:
    """Always a string, never a formula, link or number."""
    text = _shortened(printable(text), CELL_LIMIT)
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own rich-text XML and leave it unescaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], look)
    else:
        sheet.write_string(row, column, text, look)


def _write_across(sheet: Any, row: int, text: str, widths: list[int], look: Any) -> None:
    """Excel does not fit a row's height to merged cells, so it is estimated."""
    span = min(len(widths), 10)
    if span > 1:
        sheet.merge_range(row, 0, row, span - 1, "", look)
    _write_text(sheet, row, 0, text, look)
    sheet.set_row(row, _row_height(_lines(text, sum(widths[:span]))))


def _lines(text: str, width: int) -> int:
    return sum(max(1, len(textwrap.wrap(line, width))) for line in text.splitlines())


def _row_height(lines: int) -> float:
    """In points, up to Excel's limit."""
    return min(409, 15 * lines + 3)


def _widths(table: Table) -> list[int]:
    rows = table.text_rows()
    return [
        min(_WIDEST, 3 + max(8, min(len(title), 22), *(len(row[index]) for row in rows)))
        for index, title in enumerate(table.header)
    ]


def _format(value: float, style: Style) -> str:
    if style in _FIXED_FORMATS:
        return _FIXED_FORMATS[style]
    if abs(value) >= 1e12 or (style == "number" and 0 < abs(value) < 1e-3):
        return "0.00E+00"
    if style == "fish" or isinstance(value, int) or not 0 < abs(significant(value)) < 100:
        return "#,##0"
    return "0." + "0" * (2 - math.floor(math.log10(abs(significant(value)))))
