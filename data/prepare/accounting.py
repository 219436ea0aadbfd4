"""Signs that a finished table is not what its file holds. They use no rule of layout, and so can catch its faults."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from data import names
from data.errors import InputError
from data.files.cells import is_number, parse_number, parse_year
from data.identity import mostly_equal
from data.layouts.long_form import SAMPLED
from data.layouts.rows import stock_key
from data.measures import is_aside, may_be_catch, role_of, spelled_out
from data.prepare.joining import Part
from data.questions import quoted
from data.roles.plan import CountsInRows, Plan
from data.roles.sample import Sample
from data.table import Doubt, StockTable, format_years

FEWEST_YEARS = 5
_SERIES = ("spawners", "recruits")


def doubts(table: StockTable, parts: list[Part]) -> tuple[Doubt, ...]:
    """Of a table as it was assembled from these `parts`. A role that the user has given is not doubted."""
    found = [*_like_years(table)]
    for part in parts:
        found += [*_dropped_counts(table, part), *_rivals(part), *_recruits_like_run(table, part)]
    return tuple(dict.fromkeys(found))


def _dropped_counts(table: StockTable, part: Part) -> Iterator[Doubt]:
    """Years for which the file's own rows have spawners that the table lacks."""
    if part.plan.table.unspread is None or "spawners" in part.plan.stated or not part.rows:
        return
    plan, read = part.plan, dict(zip(table.years, table.spawners, strict=True))
    stock = tuple(stock_key(part.rows[0].cells[plan.table.header.index(name)]) for name in _stock_columns(plan))

    def is_short(fish: float, cells: list[float]) -> bool:
        """Of a sum over the year's rows. One of them may be the total of the others."""
        is_total = fish in cells and SAMPLED * fish >= sum(cells) - fish
        return "spawners" in plan.formulas and fish < sum(cells) - 0.5 and not is_total

    for column, by_year in _counts_in_rows(plan).get(stock, {}).items():
        lost = [
            y for y, cells in sorted(by_year.items()) if y in read and (np.isnan(read[y]) or is_short(read[y], cells))
        ]
        if lost:
            message = (
                f"Column {quoted(column)} of {plan.table.name} has numbers for {format_years(lost)} that are not in "
                "the table's escapement. Check how the file was read."
            )
            yield Doubt(code="dropped_counts", message=message, column=column, years=tuple(lost))


def _stock_columns(plan: Plan) -> list[str]:
    return [name for name in (plan.stock, plan.substock) if name]


def _counts_in_rows(plan: Plan) -> CountsInRows:
    """From the rows as the file has them. It is worked out once for all the stocks."""
    if plan.counts_in_rows is None and plan.table.unspread:
        header, rows = plan.table.unspread
        counts: CountsInRows = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
        keys, year = [header.index(name) for name in _stock_columns(plan) if name in header], header.index(plan.year)
        columns = [at for at, name in enumerate(header) if role_of(name) == "spawners" and not is_aside(name)]
        for _, cells in rows if len(columns) == 1 else ():
            with suppress(InputError):
                fish, dated = parse_number(cells[columns[0]], plan.table.decimal), parse_year(cells[year])
                if fish is not None and dated:
                    counts[tuple(stock_key(cells[at]) for at in keys)][header[columns[0]]][dated].append(fish)
        plan.counts_in_rows = counts
    return plan.counts_in_rows or {}


def _rivals(part: Part) -> Iterator[Doubt]:
    """An unused column that is named for a role as plainly as the column that fills it."""
    plan = part.plan
    for role in _SERIES:
        if (used := part.columns.get(role)) is None or role in plan.stated or plan.wide or names.exact_role(used):
            continue
        for column in (name for name in plan.free if names.exact_role(spelled_out(name)) == role):
            at = plan.table.header.index(column)
            filled = sum(is_number(row.cells[at]) for row in part.rows)
            explained = any(quoted(column) in note for note in plan.table.notes)
            if filled >= FEWEST_YEARS and not explained:
                message = (
                    f"Column {quoted(used)} is read as the {role}, but {quoted(column)} could be them too. Give the "
                    "right one that role."
                )
                yield Doubt(code="rival_column", message=message, column=column)


def _like_years(table: StockTable) -> Iterator[Doubt]:
    for role in ("spawners", "escapement", "recruits", "harvest", "run"):
        counts = table.values(role)
        steps = np.diff(counts) == np.diff(table.year_array)
        if np.sum(like := steps & (np.abs(counts - table.year_array) <= 100)[1:]) >= FEWEST_YEARS - 1:
            years = sorted({*table.year_array[1:][like].tolist(), *table.year_array[:-1][like].tolist()})
            message = f"The {role} of {format_years(years)} look like years, and not fish. Check how the file was read."
            yield Doubt(code="counts_like_years", message=message, column=role, years=tuple(years))


def _recruits_like_run(table: StockTable, part: Part) -> Iterator[Doubt]:
    """Recruits that are their own year's spawners plus some unused column are a run, and not a brood's return."""
    plan, recruits = part.plan, part.columns.get("recruits")
    if table.kind != "brood" or recruits is None or "recruits" in plan.stated:
        return
    surplus = dict(zip(table.years, table.values("recruits") - table.spawners, strict=True))
    if sum(fish > 0 for fish in surplus.values()) < FEWEST_YEARS or any(fish < -1 for fish in surplus.values()):
        return
    year = plan.table.header.index(plan.year)
    expected = np.array([surplus.get(parse_year(row.cells[year]) or 0, np.nan) for row in part.rows])
    own_rows = Sample(replace(plan.table, rows=part.rows), plan.table.decimal)
    # A brood's yield is its recruits less its spawners too, so only a catch is a sign.
    for column in (name for name in plan.free if may_be_catch(name)):
        if mostly_equal(own_rows.numbers(column), expected, 0.001, 0.9):
            message = (
                f"Column {quoted(recruits)} is read as each brood's recruits, but it equals the same row's spawners "
                f"plus {quoted(column)}. If it is that year's total run, give it the role run."
            )
            yield Doubt(code="recruits_like_run", message=message, column=recruits)
