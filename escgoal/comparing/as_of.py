"""A fit's table as it would have stood at the end of an earlier year."""

import numpy as np

from data.errors import InputError
from data.prepare.ages import age_matrix
from data.prepare.brood import as_column
from data.table import StockTable
from escgoal.record import FitRecord
from escgoal.refits.differences import fitted_years

_TODAYS_VALUES = "The numbers are today's, with any later revisions or calibration."


def counts_broods(table: StockTable) -> bool:
    """Whether the year must be a brood year, because the table does not say when each brood's recruits came back."""
    return table.kind == "brood" and not age_matrix(table)[0] and not table.return_age


def meaning_of_year(table: StockTable) -> str:
    if counts_broods(table):
        return (
            "This brood table does not say when the recruits came back, so the year is the last brood year to use. "
            f"For a review in 2015 of fish that return by age 6, that is 2009. {_TODAYS_VALUES}"
        )
    if table.kind == "brood":
        return (
            "The year is a calendar year. Fish that came back after it are left out, so the latest broods are "
            f"incomplete, as they were then. {_TODAYS_VALUES}"
        )
    return f"The year is a calendar year. Later escapements, harvests and ages are left out. {_TODAYS_VALUES}"


def table_as_of(record: FitRecord, year: int) -> StockTable:
    table, last = record.table, _last_year(record)
    if not table.years[0] <= year < last:
        what, data = ("last brood year", "broods") if counts_broods(table) else ("year", "data")
        raise InputError(
            f"The {what} of the refit must be from {table.years[0]} to {last - 1}, since the active fit's {data} "
            f"end in {last}; got {year}."
        )
    kept = table.year_array <= year
    years, waits = table.year_array[kept], _years_until_known(table)
    columns = {
        role: as_column(np.where(years + waits.get(role, 0) <= year, table.values(role)[kept], np.nan))
        for role in table.columns
    }
    return table.but(years=tuple(years.tolist()), columns=columns, filled=None)


def _years_until_known(table: StockTable) -> dict[str, int]:
    """By role, how long after a brood year its value is known. A total needs the oldest age that has any fish."""
    if table.kind != "brood":
        return {}
    oldest = max(age_matrix(table)[0], default=table.return_age or 0)
    return {f"age{age}": age for age in table.ages()} | {"recruits": oldest, "recruits_cv": oldest}


def _last_year(record: FitRecord) -> int:
    """The last year that can have told the fit anything."""
    table = record.table
    if record.posterior.runs or counts_broods(table):
        return fitted_years(record)[-1]
    if table.kind != "brood":
        return table.years[-1]
    fitted = np.isin(table.year_array, record.posterior.brood_years)
    known = ((table.year_array[fitted & (table.values(r) >= 0)], w) for r, w in _years_until_known(table).items())
    return max(int(years[-1]) + wait for years, wait in known if len(years))
