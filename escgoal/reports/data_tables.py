"""Tables of a stock's data."""

from collections.abc import Collection
from itertools import groupby

from data.prepare.brood import YearStatus, year_status
from data.table import ALL_AGES, AgeOptions, StockTable, YearSelection, format_years
from escgoal.reports.filled import with_filled_column
from escgoal.reports.table import Cell, Column, Table


def stock_table(table: StockTable, note: str = "") -> Table:
    """The table under its roles' names, so that its CSV reads back as it is."""
    columns = [Column("brood_year" if table.kind == "brood" else "year", "year")]
    for role, values in table.columns.items():
        counts = max((abs(value) for value in values if value is not None), default=0) >= 100
        columns.append(Column(role, "fish" if counts or role == "prorated" or not any(values) else "number"))
    rows = list(zip(table.years, *table.columns.values(), strict=True))
    return with_filled_column(Table(f"{table.kind.capitalize()} table", columns, rows, note), table.filled, "filled")


def year_table(
    table: StockTable, selection: YearSelection, ages: AgeOptions = ALL_AGES, fitted: Collection[int] | None = None
) -> Table:
    """Which years are used, which are not, and why. Given the brood years of a fit, just those count as used."""
    statuses = year_status(table, selection, ages)
    if fitted is not None:
        statuses = [_in_fit(status, status.year in fitted) for status in statuses]
    if table.filled:
        statuses = [_as_filled(status) if status.year in table.filled.years else status for status in statuses]
    statuses.sort(key=lambda status: (not status.used, status.reason))
    rows: list[list[Cell]] = []
    for (used, reason), group in groupby(statuses, key=lambda status: (status.used, status.reason)):
        years = [status.year for status in group]
        rows.append([format_years(years), len(years), "yes" if used else "no", reason])
    return Table(
        "Years", [Column("Years", "text"), Column("Count"), Column("Used", "text"), Column("Why", "text")], rows
    )


def _as_filled(status: YearStatus) -> YearStatus:
    return status._replace(reason="; ".join(filter(None, (status.reason, "escapement filled from an index"))))


def _in_fit(status: YearStatus, fitted: bool) -> YearStatus:
    if status.used == fitted:
        return status
    reason = f"in this saved fit; a new fit leaves it out ({status.reason})" if fitted else "a covariate is missing"
    return YearStatus(status.year, fitted, reason)
