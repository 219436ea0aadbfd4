"""Which rows of a file hold data, and of which year and stock."""

import re
from collections import Counter
from itertools import groupby

from data.cells import is_number, parse_year
from data.footnotes import RAISED, on_the_line
from data.limits import FIRST_YEAR, LAST_YEAR
from data.names import PLACE_NAMES, STOCK_NAMES, is_year_name, key
from data.questions import listed, quoted
from data.text_table import Row, TextTable

_STATISTICS = (
    r"av(era)?ge?s?|ave|means?|geomean|medians?|(sub|grand )?totals?|sum|min(imum)?|max(imum)?|"
    r"(std?|standard)\.? ?(dev|err)\w*|variance|contrast|percentiles?|quartiles?|all years|\d{3}0s"
)
_MENTIONS_STATISTIC = re.compile(rf"\b({_STATISTICS})\b", re.IGNORECASE)
_IS_STATISTIC = re.compile(rf"({_STATISTICS}|n|sd|se|cv|count|range|goal)[.:]?", re.IGNORECASE)


def _is_summary(text: str) -> bool:
    return bool(_IS_STATISTIC.fullmatch(text) or _MENTIONS_STATISTIC.search(text[:200]))


def _labelled_footer(table: TextTable, at: int) -> dict[int, str]:
    """Last rows such as `Mean` or `Total` that have that statistic of the years in the year column."""
    labels: dict[str, int] = {}
    for number, cells in reversed(table.rows):
        label = next(filter(_IS_STATISTIC.fullmatch, cells[:at]), None)
        if label is None and parse_year(cells[at]):
            break
        if label in labels:  # A stock of that name.
            return {}
        if label:
            labels[label] = number
    return dict.fromkeys(labels.values(), "a summary")


def pass_over_other_rows(table: TextTable, year: str) -> None:
    """Set aside notes, statistics and repeats of the header. A row that may be data stays, to be read or refused."""
    at = table.header.index(year)
    table.pass_over(_labelled_footer(table, at))
    undated = [row for row in table.rows if parse_year(row.cells[at]) is None]
    numbers = {row.number for row in undated}
    last = max((row.number for row in table.rows if row.number not in numbers), default=0)
    header = [key(name) for name in table.header]
    reasons = {}
    for number, cells in undated:
        label = cells[at]
        has_numbers = any(is_number(cell) for i, cell in enumerate(cells) if i != at)
        is_period = number > last and re.fullmatch(r"\d{4}\s?[-–]\s?\d{2,4}", label)
        like_a_year = is_number(label) or (len(label) <= 10 and sum(map(str.isdigit, label)) >= 3)
        if is_year_name(label):
            if all(key(cell) == name for cell, name in zip(cells, header, strict=True) if cell):
                reasons[number] = "a repeat of the header"
            elif number > last:
                reasons[number] = "a note"
        elif not has_numbers:
            reasons[number] = "a note"
        elif is_period or _is_summary(label) or (not like_a_year and any(map(_is_summary, cells[: at + 2]))):
            reasons[number] = "a summary"
        elif last and number > last and not like_a_year:
            reasons[number] = "below the table, with no year"
    table.pass_over(reasons)


def skipped_notes(table: TextTable) -> list[str]:
    notes = []
    rows = sorted((row for row in table.skipped if row.reason != "blank"), key=lambda row: row.reason)
    for reason, group in groupby(rows, key=lambda row: row.reason):
        places = (f"{row.number} ({quoted(next(filter(None, row.cells), ''))})" for row in group)
        notes.append(f"Passed over as {reason}: row {listed(places, 8)}.")
    return notes


def year_of(table: TextTable, row: Row, at: int) -> int:
    text = row.cells[at]
    year = parse_year(text)
    if year is None:
        if is_year_name(text):
            raise table.fault(row, at, "begins a second table. Keep one table in a file or sheet.")
        raise table.fault(row, at, f"is not a year from {FIRST_YEAR} to {LAST_YEAR}. Write it with four digits.")
    return year


def dated_rows(table: TextTable, rows: list[Row], year: str) -> dict[int, Row]:
    """One stock's rows by year."""
    at = table.header.index(year)
    dated: dict[int, Row] = {}
    for row in rows:
        first = dated.setdefault(year_of(table, row, at), row)
        if first is not row:
            raise table.fault(
                row,
                at,
                f"repeats the year of row {first.number}. A stock has one row a year: correct it, or if the file "
                "holds several stocks, give their column the role 'stock' (on the command line, --map stock=COLUMN).",
            )
    return dated


def year_columns(table: TextTable) -> list[str]:
    """The columns that hold years, whatever their names."""
    sample = table.rows[:200]
    return [
        name
        for at, name in enumerate(table.header)
        if sum(parse_year(row.cells[at]) is not None for row in sample) > 0.7 * len(sample)
    ]


def stock_columns(table: TextTable, year: str, free: list[str]) -> tuple[str | None, list[str]]:
    """The column that names the stocks; or failing that, the columns that would explain why years repeat."""
    years = table.column(year)

    def repeats(name: str) -> int:
        return len(years) - len(set(zip(_filled_down(table.column(name)), years, strict=True)))

    by_key = {key(name): name for name in free if any(table.column(name))}
    stocks = [by_key[name] for name in STOCK_NAMES if name in by_key and _is_label(table, by_key[name])]
    places = [by_key[name] for name in PLACE_NAMES if name in by_key and _is_label(table, by_key[name])]
    repeated = len(years) - len(set(years))
    # A slip repeats a year or two; several stocks repeat most of them.
    if repeated < max(2, len(years) / 10):
        constant = [name for name in places if key(name) != "species" and len(set(table.column(name))) == 1]
        return next(iter(stocks + constant), None), []
    if (stocks or places) and repeats(best := min(stocks + places, key=repeats)) < repeated:
        return best, []
    return None, [name for name in free if _is_label(table, name) and not repeats(name)]


def _is_label(table: TextTable, name: str) -> bool:
    """Whether values recur, as names do. In fisheries, `stock` can also be a number of spawners."""
    cells = table.column(name)
    return len(set(cells)) <= len(cells) / 2 or not any(map(is_number, cells[:50]))


def _filled_down(cells: list[str]) -> list[str]:
    filled, last = [], ""
    for cell in cells:
        last = cell or last
        filled.append(last)
    return filled


def stock_key(name: str) -> str:
    return on_the_line(name.strip().rstrip(RAISED)).rstrip(".").casefold()


def _with_species(table: TextTable, stocks: list[str]) -> list[str]:
    """The stocks' names, with the species added to any name that serves more than one."""
    column = next((name for name in table.header if key(name) == "species"), None)
    if column is None:
        return stocks
    pairs = list(zip(stocks, _filled_down(table.column(column)), strict=True))
    n_species = Counter(stock for stock, _ in {(stock, stock_key(species)) for stock, species in pairs})
    return [f"{stock} {species}" if n_species[stock] > 1 else stock for stock, species in pairs]


def rows_by_stock(table: TextTable, column: str) -> dict[str, list[Row]]:
    """Rows under each stock's name as first spelled. A blank continues the stock above, as merged cells do."""
    cells = table.column(column)
    if not cells[0]:
        raise table.fault(table.rows[0], table.header.index(column), "should name the stock.")
    if "" in cells:
        table.notes.append(f"A blank in column {quoted(column)} continues the stock above it.")
    spelling: dict[str, str] = {}
    groups: dict[str, list[Row]] = {}
    for name, row in zip(_with_species(table, _filled_down(cells)), table.rows, strict=True):
        groups.setdefault(spelling.setdefault(stock_key(name), " ".join(name.split())), []).append(row)
    lone = [name for name, rows in groups.items() if len(rows) == 1]
    if 0 < len(lone) < len(groups):
        table.notes.append(f"Stocks with only one row, whose names may be misspelt: {listed(lone, 5)}.")
    return groups
