"""Tables that stand one below another in a file, each under a title that names its stock."""

import re
from itertools import pairwise
from pathlib import PurePath

from data.files.cells import is_missing, parse_year
from data.footnotes import RAISED
from data.layouts.rows import stock_key
from data.layouts.text_table import Row, Skipped, TextTable
from data.names import key

AS_ONE_STOCK = "All blocks as one stock"
"""In place of a stock's name, this joins the blocks."""
_NO_TITLE = re.compile(
    rf"[*†‡§{RAISED}]|[a-h1-9][/)]?\s|(notes?|sources?)\b|.*\b(continued|cont'?d|cont\.|page \d+)", re.IGNORECASE
)


def titled_blocks(table: TextTable, year: str) -> dict[str, list[Row]]:
    """The rows under each title; nothing unless there are several titles.

    A line of text among the rows is a title if the first rows have one too, if a blank row or the header stands with
    it, or if the years start again. Otherwise it is a note on the series.
    """
    skipped = {row.number: row for row in table.skipped}
    above = [row for row in table.skipped if row.number < table.rows[0].number]
    blocks = [(_title_lines(table, above, comments=True), [table.rows[0]])]
    at = table.header.index(year)
    for before, row in pairwise(table.rows):
        between = [skipped[number] for number in range(before.number + 1, row.number) if number in skipped]
        rows = blocks[-1][1]
        restarts = bool(between) and (
            any(_repeats_header(table, other) for other in between)
            or any(parse_year(other.cells[at]) == parse_year(row.cells[at]) for other in rows[:300])
        )
        titled_above = any(not line.startswith("#") for line in blocks[0][0])
        set_apart = restarts or titled_above or any(other.reason == "blank" for other in between)
        if between and set_apart and (lines := _title_lines(table, between, comments=restarts)):
            blocks.append((lines, [row]))
        else:
            rows.append(row)
    return _named(table, blocks) if len(blocks) > 1 else {}


def can_join(table: TextTable, year: str) -> bool:
    """Whether no year repeats, so that the blocks could be periods of one stock."""
    return len({parse_year(text) for text in table.column(year)}) == len(table.rows)


def _repeats_header(table: TextTable, row: Skipped) -> bool:
    """Whether the row is the header again or a line of it, perhaps with a title in place of its first name."""
    pairs = [(key(cell), key(name)) for cell, name in zip(row.cells[1:], table.header[1:], strict=False) if key(cell)]
    return bool(pairs) and all(cell in name for cell, name in pairs)


def _title_lines(table: TextTable, rows: list[Skipped], comments: bool) -> list[str]:
    """The last unbroken run of lines among these rows that could be a title."""
    runs: list[list[str]] = [[]]
    indent = 0
    for row in rows:
        cells = [cell for cell in row.cells if not is_missing(cell)]
        if _repeats_header(table, row):
            cells = [] if key(row.cells[0]) in key(table.header[0]) else row.cells[:1]
        elif cells and runs[-1] and _first_filled(row) > indent:
            continue  # Names of columns, under the title.
        text = " ".join(" ".join(cells).split())
        allowed = row.reason in ("above the header", "a note") or (comments and row.reason == "a comment")
        if allowed and len(cells) <= 3 and re.search(r"[^\W\d_]", text) and not _NO_TITLE.match(text):
            runs[-1].append(text)
            indent = _first_filled(row)
        elif runs[-1]:
            runs.append([])
    return next((lines for lines in reversed(runs) if lines), [])


def _first_filled(row: Skipped) -> int:
    return next(at for at, cell in enumerate(row.cells) if cell)


def _named(table: TextTable, blocks: list[tuple[list[str], list[Row]]]) -> dict[str, list[Row]]:
    """Blocks by name. Lines that all the titles share, and a heading above the first title, name no stock."""
    if all(set(lines) <= set(blocks[0][0]) for lines, _ in blocks):  # The title again, as on a new page.
        return {}
    depth = min(len(lines) for lines, _ in blocks[1:])
    shared = set.intersection(*(set(lines) for lines, _ in blocks))
    spelling: dict[str, str] = {}
    named: dict[str, list[Row]] = {}
    for lines, rows in blocks:
        own = [line.lstrip("# ") for line in lines[-depth:] if line not in shared] or lines[-1:]
        name = ", ".join(own)[:100] or PurePath(table.name).stem
        named.setdefault(spelling.setdefault(stock_key(name), name), []).extend(rows)
    return named if len(named) > 1 else {}
