"""A file as rows of cells, and the choice among a workbook's sheets."""

from functools import cached_property

from data.files import delimited
from data.files.source import Source
from data.files.workbook import Workbook, is_workbook
from data.layouts.header import HEADER_SEARCH, Grid, NameTest, holds_table
from data.limits import check_size
from data.measures import is_measure
from data.names import is_year_name
from data.questions import ChoiceError, Question, listed, quoted
from data.table import format_years


class Grids:
    """One file, parsed once however many stocks are read from it."""

    def __init__(self, source: Source, encoding: str | None) -> None:
        check_size(source.name, len(source.content))
        self.source, self._encoding = source, encoding

    @cached_property
    def book(self) -> Workbook | None:
        return Workbook(self.source) if is_workbook(self.source) else None

    @cached_property
    def text(self) -> tuple[Grid, str, list[str]]:
        """A text file's rows, its delimiter, and notes on its encoding."""
        text, notes = delimited.decode(self.source, self._encoding)
        return *delimited.split(self.source.name, text), notes

    @cached_property
    def stock_sheets(self) -> tuple[str, ...]:
        """The sheets of a workbook that has a stock on each. One named `Harvest` or `Sheet2` is no stock."""
        if not (book := self.book) or len(book.sheets) < 2:
            return ()
        shown = [sheet for sheet in book.sheets if sheet not in book.hidden_sheets and not is_measure(sheet)]
        stocks = _with_tables(book, shown, is_year_name)
        return tuple(stocks) if len(stocks) > 1 else ()


def _with_tables(book: Workbook, sheets: list[str], is_key: NameTest | None) -> list[str]:
    return [sheet for sheet in sheets if holds_table(book.rows(sheet, HEADER_SEARCH), is_key)]


def choose_sheet(name: str, book: Workbook, wanted: str | None, is_key: NameTest | None, notes: list[str]) -> str:
    sheets = book.sheets
    if wanted is not None:
        matches = [sheet for sheet in sheets if sheet.strip().casefold() == wanted.strip().casefold()]
        if matches:
            return matches[0]
        fault = f"has no sheet {quoted(wanted)}"
    elif len(sheets) == 1:
        return sheets[0]
    else:
        tables = _with_tables(book, list(sheets), is_key)
        if len(tables) == 1:
            notes.append(f"Sheet {quoted(tables[0])} was read: no other sheet holds a table.")
            return tables[0]
        fault = "has several sheets"
    labels = tuple(f"{sheet} (hidden)" if sheet in book.hidden_sheets else sheet for sheet in sheets)
    message = f"{name} {fault}. Only the sheet that you choose is read. Choose one with --sheet: {listed(labels)}."
    raise ChoiceError.asking(Question("sheet", message, sheets, labels=labels))


def hidden_notes(book: Workbook, sheet: str, grid: Grid) -> list[str]:
    hidden, notes = book.hidden(sheet), []
    if rows := [row for row in hidden.rows if 0 < row <= len(grid) and any(grid[row - 1])]:
        notes.append(f"Hidden rows are read like the others: {format_years(rows):.300}.")
    if columns := [at for at in hidden.columns if any(at <= len(cells) and cells[at - 1] for cells in grid)]:
        notes.append(f"Hidden columns are read like the others: {listed(map(column_letters, columns), 20)}.")
    if sheet in book.hidden_sheets:
        notes.append(f"Sheet {quoted(sheet)} is hidden in the workbook.")
    if others := [quoted(other) for other in book.hidden_sheets if other != sheet]:
        notes.append(f"Hidden sheets, which are not read: {listed(others, 10)}.")
    return notes


def column_letters(number: int) -> str:
    """A for column 1 and AA for 27, as a spreadsheet has them."""
    return column_letters((number - 1) // 26) + chr(ord("A") + (number - 1) % 26) if number else ""
