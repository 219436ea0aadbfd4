"""A file as a header and rows of text: the step before any column has a role."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from data import delimited
from data.cells import Decimal, find_decimal, is_missing, is_number, parse_number, parse_year
from data.errors import InputError
from data.footnotes import on_the_line
from data.header import (
    HEADER_SEARCH,
    Grid,
    NameTest,
    header_rows,
    holds_table,
    keyed_header,
    stacked_names,
    turn,
    unique_names,
)
from data.limits import check_size
from data.names import is_year_name
from data.options import AS_FOUND, CellEdit, ReadOptions
from data.questions import Cell, CellError, ChoiceError, Question, listed, quoted
from data.source import Source
from data.workbook import Workbook, is_workbook


class Row(NamedTuple):
    number: int
    """Counted from 1, as a spreadsheet does."""
    cells: list[str]


class Skipped(NamedTuple):
    number: int
    cells: list[str]
    reason: str


@dataclass
class TextTable:
    """Column names are unique, and every row has a cell for each."""

    name: str
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    delimiter: str = ""
    decimal: Decimal = "."
    header: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    roles: dict[str, str] = field(default_factory=dict)
    """Column name to role, for the columns that have one."""
    notes: list[str] = field(default_factory=list)

    def column(self, name: str) -> list[str]:
        at = self.header.index(name)
        return [row.cells[at] for row in self.rows]

    def fault(self, row: Row, at: int, fault: str) -> CellError:
        return CellError.at(Cell(self.name, row.number, self.header[at], str(row.cells[at])), fault)

    def settle_decimal(self, columns: Iterable[str], decimal: Decimal | None = None) -> None:
        """Take the given decimal mark, or find it from the columns that will be read as numbers."""
        if decimal is None:
            cells = (text for name in columns for text in self.column(name))
            decimal, note = find_decimal(self.name, self.delimiter, cells, (c for row in self.rows for c in row.cells))
            self.notes += [note] if note else []
        self.decimal = decimal

    def number(self, row: Row, at: int) -> float | None:
        """A cell's number, None if it is missing, or an error that names the cell."""
        try:
            return parse_number(row.cells[at], self.decimal)
        except InputError:
            if is_number(row.cells[at]):
                fault = (
                    f"does not fit the file's decimal mark, '{self.decimal}'. Correct it, or choose the mark "
                    "(on the command line, --decimal)."
                )
            else:
                fault = "is not a number. Correct it, or leave the cell blank if the value is unknown."
            raise self.fault(row, at, fault) from None

    def pass_over(self, reasons: dict[int, str]) -> None:
        """Move rows, given by number, to the skipped ones."""
        self.skipped += [Skipped(*row, reasons[row.number]) for row in self.rows if row.number in reasons]
        self.skipped.sort()
        self.rows = [row for row in self.rows if row.number not in reasons]


def read_text_table(source: Source, options: ReadOptions = AS_FOUND, is_key: NameTest | None = None) -> TextTable:
    """Any file's header and rows. `is_key` recognises the name of a column of numbers, to help find the header."""
    table = TextTable(source.name)
    load(table, source, options, is_key)
    return table


def load(table: TextTable, source: Source, options: ReadOptions, is_key: NameTest | None) -> None:
    """Fill `table`, which keeps what was learnt even if the file is then refused."""
    check_size(source.name, len(source.content))
    if is_workbook(source):
        book = Workbook(source)
        table.sheets = book.sheets
        table.sheet = _choose_sheet(table, book, options.sheet, is_key)
        grid = book.rows(table.sheet)
    else:
        text, table.notes = delimited.decode(source, options.encoding)
        grid, table.delimiter = delimited.split(source.name, text)
    if not any(map(any, grid)):
        raise InputError(f"{source.name} is empty" + (f" on sheet {quoted(table.sheet)}." if table.sheet else "."))
    if is_key is is_year_name and keyed_header(grid, is_key) is None and (turned := turn(grid)):
        grid = turned
        table.notes.append(
            "The years run across the file, so it was turned: its columns count as rows, from the first year on."
        )
    _lay_out(table, grid, is_key)
    _edit(table, [edit for edit in options.edits if edit.file == table.name and edit.sheet in (None, table.sheet)])


def _choose_sheet(table: TextTable, book: Workbook, wanted: str | None, is_key: NameTest | None) -> str:
    sheets = book.sheets
    if wanted is not None:
        matches = [sheet for sheet in sheets if sheet.strip().casefold() == wanted.strip().casefold()]
        if matches:
            return matches[0]
        fault = f"has no sheet {quoted(wanted)}"
    elif len(sheets) == 1:
        return sheets[0]
    else:
        heads = {sheet: book.rows(sheet, HEADER_SEARCH) for sheet in sheets}
        tables = [sheet for sheet, grid in heads.items() if holds_table(grid, is_key)]
        if len(tables) == 1:
            table.notes.append(f"Sheet {quoted(tables[0])} was read: no other sheet holds a table.")
            return tables[0]
        fault = "has several sheets"
    message = f"{table.name} {fault}. Choose one with --sheet: {listed(sheets)}."
    raise ChoiceError.asking(Question("sheet", message, sheets))


def _lay_out(table: TextTable, grid: Grid, is_key: NameTest | None) -> None:
    span = header_rows(grid, is_key)
    for number, cells in enumerate(grid, 1):
        if number - 1 in span:
            continue
        if not any(cells):
            table.skipped.append(Skipped(number, [], "blank"))
        elif number <= span.start:
            table.skipped.append(Skipped(number, cells, "above the header"))
        elif cells[0].startswith("#") and not is_missing(cells[0]):
            table.skipped.append(Skipped(number, cells, "a comment"))
        else:
            table.rows.append(Row(number, cells))
    names = stacked_names([grid[at] for at in span])
    usual = Counter(len(row.cells) for row in table.rows).most_common(1)[0][0] if table.rows else 0
    if names and usual == len(names) + 1 and _has_row_names(table.rows):
        names.insert(0, "")
    named_width = len(names) or usual
    width = max([_reach(names), *(_reach(row.cells) for row in table.rows)])
    table.header = unique_names((names + [""] * width)[:width])
    ragged = [row for row in table.rows if len(row.cells) != named_width] if table.delimiter else []
    table.rows = [Row(number, (cells + [""] * (width - len(cells)))[:width]) for number, cells in table.rows]
    _check_ragged(table, ragged, named_width, usual)


def _reach(cells: list[str]) -> int:
    return next((at for at in range(len(cells), 0, -1) if cells[at - 1]), 0)


def _has_row_names(rows: list[Row]) -> bool:
    firsts = [row.cells[0] for row in rows]
    return len(set(firsts)) == len(firsts) and all(text.isdecimal() and not parse_year(text) for text in firsts[:20])


def _check_ragged(table: TextTable, ragged: list[Row], width: int, usual: int) -> None:
    """Refuse rows of numbers whose cells may have slid into the wrong columns."""
    short = []
    for number, cells in ragged:
        if not any(map(parse_year, cells)) and not all(is_number(cell) or is_missing(cell) for cell in cells):
            continue
        split = len(cells) > max(width, usual) and any(
            a.isdecimal() and len(a) <= 3 and b.isdecimal() and len(b) == 3 for a, b in pairwise(cells)
        )
        spaced = table.delimiter == delimited.SPACES and sum(map(is_number, cells)) > len(cells) / 2
        spaced = spaced and is_number(cells[0]) and len(cells) > 1
        if any(map(is_number, cells[width:])) or (split and table.delimiter == "," and not cells[-1]) or spaced:
            advice = "Name every column, and put quotation marks around a number that holds a comma."
            if table.delimiter == delimited.SPACES:
                advice = "Between spaces, write NA for a missing value and use names of one word; or save it as CSV."
            raise InputError(f"{table.name}, row {number} has {len(cells)} cells for {width} columns. {advice}")
        if len(cells) < min(width, len(table.header)):
            short.append(number)
    if short:
        table.notes.append(f"Rows that end early, whose last cells count as blank: {listed(short, 10)}.")


def _edit(table: TextTable, edits: list[CellEdit]) -> None:
    rows = {row.number: row.cells for row in table.rows} if edits else {}
    columns = {on_the_line(name): name for name in table.header}
    for edit in edits:
        place = f"row {edit.row}, column {quoted(edit.column)}"
        column = edit.column if edit.column in table.header else columns.get(edit.column)
        if edit.row not in rows or column is None:
            raise InputError(f"A correction is for {place}, but {table.name} has no such cell under its header.")
        cells, at = rows[edit.row], table.header.index(column)
        table.notes.append(f"Corrected {place} from {quoted(cells[at])} to {quoted(edit.text.strip())}.")
        cells[at] = edit.text.strip()
