"""Escapement goals: those in force over the years, and the current ones of many stocks."""

import re
from collections.abc import Iterable
from typing import Literal, Self

from pydantic import Field, model_validator

from data import names
from data.errors import InputError
from data.files.cells import is_missing, is_number
from data.files.source import Source
from data.layouts.rows import dated_rows, pass_over_other_rows, stock_key
from data.layouts.text_table import Row, TextTable, read_text_table
from data.options import AS_FOUND, ReadOptions
from data.questions import listed
from data.values import Value

Bounds = tuple[float, float | None]
UNDATED = 0
"""The year of a current goal whose table does not say when it took effect."""
GoalKind = Literal["BEG", "SEG", "lower-bound SEG", "OEG", "inriver", "escapement goal"]

_WORDS = {
    "lower": {"lower", "low", "lb", "min", "minimum", "lowerbound"},
    "upper": {"upper", "high", "ub", "max", "maximum", "upperbound"},
    "year": {"year", "yr", "since", "effective", "adopted"},
    "type": {"type", "kind"},
    "stock": {*names.STOCK_NAMES, "name"},
}
_KINDS: dict[str, GoalKind] = {
    "beg": "BEG",
    "seg": "SEG",
    "lowerboundseg": "lower-bound SEG",
    "lbseg": "lower-bound SEG",
    "oeg": "OEG",
    "inriver": "inriver",
    "escapementgoal": "escapement goal",
}
_GOAL_WORDS = {"bound", "end", "limit", "goal", "escapement", "current", "seg", "beg", "oeg", "fish", "thousands"}


class GoalPeriod(Value):
    year: int
    """The year in which the goal took effect."""
    lower: float = Field(ge=0)
    upper: float | None = None
    note: str = Field(default="", max_length=400)
    """Where its numbers came from, if they are not those that were adopted."""
    type: GoalKind | None = None
    dated: bool = True
    """False if nobody has said when it was adopted. Its `year` is then the first of the data, so it applies to all."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.upper is not None and self.upper < self.lower:
            raise ValueError(f"The goal's upper bound, {self.upper:,.0f}, is below its lower, {self.lower:,.0f}.")
        return self

    @property
    def adopted(self) -> int | None:
        return self.year if self.dated else None


def latest_period(history: Iterable[GoalPeriod]) -> GoalPeriod | None:
    return max(history, key=lambda period: period.year, default=None)


def read_goal_history(source: Source, options: ReadOptions = AS_FOUND) -> tuple[GoalPeriod, ...]:
    """The goals of a table with columns year, lower and upper, in the order of their years."""
    table = _goal_table(source, options)
    year = _column(table, "year")
    pass_over_other_rows(table, year)
    rows = dated_rows(table, table.rows, year)
    bounds = _bounds(table, options)
    for row in table.rows:
        if row.number not in bounds:
            raise table.fault(row, table.header.index(_column(table, "lower")), "should be the goal's lower bound.")
    return tuple(_period(table, row, year, bounds[row.number]) for year, row in sorted(rows.items()))


def read_current_goals(source: Source, options: ReadOptions = AS_FOUND) -> dict[str, GoalPeriod]:
    """Each stock's goal, from columns stock, lower and upper, and any type and year. With no bounds it has none."""
    table = _goal_table(source, options)
    at = table.header.index(_column(table, "stock"))
    bounds = _bounds(table, options)
    goals: dict[str, GoalPeriod] = {}
    seen: dict[str, Row] = {}
    for row in (row for row in table.rows if row.number in bounds):
        if not row.cells[at]:
            raise table.fault(row, at, "should name the stock.")
        if (first := seen.setdefault(stock_key(row.cells[at]), row)) is not row:
            raise table.fault(row, at, f"already has a goal in row {first.number}. Keep one.")
        years = [int(cell) for cell in _cells(table, row, "year") if re.fullmatch(r"(19|20)\d\d", cell)]
        year = years[0] if len(years) == 1 else UNDATED
        goals[" ".join(row.cells[at].split())] = _period(table, row, year, bounds[row.number])
    return goals


def _period(table: TextTable, row: Row, year: int, bounds: Bounds) -> GoalPeriod:
    """A type that is not one of ours is left unstated, since no number depends on it."""
    kinds = (_KINDS.get(re.sub(r"[^a-z]", "", cell.lower())) for cell in _cells(table, row, "type"))
    return GoalPeriod(year=year, lower=bounds[0], upper=bounds[1], type=next(filter(None, kinds), None))


def _cells(table: TextTable, row: Row, role: str) -> list[str]:
    """Strictly, so that a column such as "Last review year" is not taken for the year adopted."""
    plain = (_means(role, name) and {*names.words(name)} <= _WORDS[role] | _GOAL_WORDS for name in table.header)
    return [cell.strip() for cell, is_plain in zip(row.cells, plain, strict=False) if is_plain]


def _means(role: str, name: str) -> bool:
    return bool(_WORDS[role] & {*names.words(name), names.key(name)})


def _goal_table(source: Source, options: ReadOptions) -> TextTable:
    def is_lower(name: str) -> bool:
        """Strictly, so that a stock such as Lower Elk is not taken for the header."""
        return _means("lower", name) and all(word in _WORDS["lower"] | _GOAL_WORDS for word in names.words(name))

    return read_text_table(source, options, is_lower)


def _column(table: TextTable, role: str) -> str:
    matches = [name for name in table.header if _means(role, name)]
    matches = [name for name in matches if names.key(name) == role] or matches
    if len(matches) != 1:
        fault = f"more than one column that could be '{role}'" if matches else f"no column '{role}'"
        raise InputError(f"{table.name} has {fault}. Its columns are {listed(table.header)}.")
    return matches[0]


def _bounds(table: TextTable, options: ReadOptions) -> dict[int, Bounds]:
    """The bounds of each row that has any, by row number."""
    columns = [_column(table, "lower")]
    # A column of numbers beside the lower bound may be the upper under another name, and must not be lost.
    beside = table.header[table.header.index(columns[0]) + 1 :][:1]
    unknown = [name for name in beside if not _means("year", name) and any(map(is_number, table.column(name)))]
    if unknown or any(_means("upper", name) for name in table.header):
        columns.append(_column(table, "upper"))
    table.settle_decimal(columns, options.decimal)
    places = [table.header.index(name) for name in columns]
    bounds = {}
    for row in table.rows:
        if all(is_missing(row.cells[at]) for at in places):
            continue
        lower = table.number(row, places[0])
        upper = table.number(row, places[1]) if len(places) > 1 else None
        if lower is None or lower < 0:
            raise table.fault(row, places[0], "should be the goal's lower bound, 0 or more.")
        lower *= names.unit(columns[0])
        upper = None if upper is None else upper * names.unit(columns[1])
        if upper is not None and upper < lower:
            raise table.fault(row, places[1], f"is below the lower bound, {lower:,.0f}.")
        bounds[row.number] = (lower, upper)
    if not bounds:
        raise InputError(f"{table.name} holds no goals.")
    return bounds
