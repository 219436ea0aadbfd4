"""How a stock's new table differs from its earlier one."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from data.prepare.brood import as_column, usable
from data.table import StockTable, format_years, placed_on
from data.values import Floats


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


def with_new_years_only(before: StockTable, after: StockTable) -> StockTable:
    """The earlier table with all that time has added to it, and none of the revisions.

    A brood that could not be used before counts as new, though a partial return of it may have been on record.
    """
    years = np.union1d(before.year_array, after.year_array)
    settled = np.isin(years, before.year_array[usable(before)]) | (before.kind != "brood")
    columns = {}
    for role in before.columns:
        old, new = (placed_on(years, table.year_array, table.values(role)) for table in (before, after))
        columns[role] = as_column(np.where(np.isnan(new) | (settled & ~np.isnan(old)), old, new))
    return before.but(years=tuple(years.tolist()), columns=columns, filled=None)
