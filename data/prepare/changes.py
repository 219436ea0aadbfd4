"""How a stock's new table differs from its earlier one."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from data.identity import same_table
from data.prepare.brood import as_column, brood_table, usable
from data.prepare.calibration import calibrated
from data.table import ALL_YEARS, StockTable, YearSelection, format_years, placed_on
from data.values import Floats, Ints


class Revision(NamedTuple):
    year: int
    role: str
    before: float
    after: float | None


@dataclass(frozen=True)
class TableChanges:
    added_years: tuple[int, ...]
    completed_years: tuple[int, ...]
    """Earlier years that had blanks which are now filled, such as the latest broods' returns."""
    revisions: tuple[Revision, ...]
    added_roles: tuple[str, ...]

    @classmethod
    def between(cls, before: StockTable, after: StockTable) -> Self:
        """Filled escapements follow from the counts, so they are never revisions in themselves."""
        if _share_calibration(before, after):
            before, after = before.as_counted(), after.as_counted()
        completed, revisions = np.zeros(len(before.years), dtype=bool), []
        for role in before.columns:
            old, new = before.values(role), _on_years_of(before, after, role)
            completed |= np.isnan(old) & ~np.isnan(new)
            for at in np.flatnonzero(~np.isnan(old) & ~np.isclose(old, new, rtol=1e-9, atol=0)):
                revisions.append(Revision(before.years[at], role, float(old[at]), as_column(new)[at]))
        known = {common_role(role) for role in before.columns}
        return cls(
            tuple(sorted(set(after.years) - set(before.years))),
            tuple(before.year_array[completed].tolist()),
            tuple(sorted(revisions, key=lambda revision: revision.year)),
            tuple(role for role in after.columns if common_role(role) not in known),
        )

    def __bool__(self) -> bool:
        return bool(self.added_years or self.completed_years or self.revisions or self.added_roles)

    @property
    def sentence(self) -> str:
        if not self:
            return "The data are the same as before."
        count, revised = len(self.revisions), format_years([revision.year for revision in self.revisions])
        sentences = [
            f"The data now also cover {format_years(self.added_years)}." if self.added_years else "No year is added.",
            f"Blanks are filled in {format_years(self.completed_years)}." if self.completed_years else "",
            f"{count:,} {'value is' if count == 1 else 'values are'} revised, in {revised}."
            if count
            else "No value is revised.",
            f"There are new columns: {', '.join(self.added_roles)}." if self.added_roles else "",
        ]
        return " ".join(filter(None, sentences))


def common_role(role: str) -> str:
    """A brood table's spawners are any other table's escapement."""
    return role.replace("escapement", "spawners")


def _on_years_of(years: StockTable, table: StockTable, role: str) -> Floats:
    own = next((name for name in table.columns if common_role(name) == common_role(role)), role)
    return placed_on(years.year_array, table.year_array, table.values(own))


def _share_calibration(before: StockTable, after: StockTable) -> bool:
    return bool(before.filled and after.filled and before.filled.calibration == after.filled.calibration)


def grown_broods(before: StockTable, after: StockTable) -> Ints:
    """The broods of two brood tables that can now be fitted, and whose recruits were fewer or unknown before."""
    if not before.kind == after.kind == "brood":
        return np.array([], dtype=np.int64)
    years = np.intersect1d(before.year_array, after.year_array[usable(after)])
    old, new = (placed_on(years, table.year_array, _recruits(table)) for table in (before, after))
    return years[~(new <= old)]


def _recruits(table: StockTable) -> Floats:
    """Of the broods that can be fitted."""
    if not (is_usable := usable(table)).any():
        return np.full(len(table.years), np.nan)
    return np.where(is_usable, brood_table(table).values("recruits"), np.nan)


def with_new_years_only(before: StockTable, after: StockTable, fitted: YearSelection = ALL_YEARS) -> StockTable:
    """The earlier table with all that time has added to it, and none of the revisions.

    A brood that could not be used before, or was not among the `fitted` years, counts as new. Any return of it that
    was on record may have been partial. Escapements are filled anew, since new years move the calibration too.
    """
    settled = before.year_array[usable(before, fitted) | (before.kind != "brood")]
    if not (before.filled and _share_calibration(before, after)):
        return _extended(before, after, settled)
    counted = _extended(before.as_counted(), after.as_counted(), settled)
    return after if same_table(counted, after.as_counted()) else calibrated(counted, before.filled.calibration)


def _extended(before: StockTable, after: StockTable, settled: Ints) -> StockTable:
    years, columns = np.union1d(before.year_array, after.year_array), {}
    for role in before.columns:
        old, new = (placed_on(years, table.year_array, table.values(role)) for table in (before, after))
        columns[role] = as_column(np.where(np.isnan(new) | (np.isin(years, settled) & ~np.isnan(old)), old, new))
    return before.but(years=tuple(years.tolist()), columns=columns, filled=None)
