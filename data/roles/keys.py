"""The columns that say which year and which stock a row belongs to."""

from data import names
from data.files.cells import is_missing, parse_year
from data.layouts.rows import likely_stock_columns, stock_columns, year_columns
from data.measures import is_stock_name, role_of
from data.options import ReadOptions
from data.questions import ChoiceError, quoted
from data.roles.plan import Plan, ask_role, distinct


def find_year(plan: Plan, options: ReadOptions) -> None:
    table = plan.table
    if "year" not in plan.columns:
        dated = [name for name in year_columns(table) if name in plan.free]
        named = [name for name in plan.free if names.is_year_name(name)]
        candidates = [name for name in named if name in dated] or [n for n in named if names.exact_role(n)] or dated
        if options.by_position:
            candidates = dated[:1] or plan.free[:1]
        candidates = distinct(table, candidates)
        if len(candidates) > 1 and options.infers and (year := _likely_year(plan, candidates)):
            table.notes.append(f"Of {len(candidates)} columns of years, {quoted(year)} is the one that is used.")
            candidates = [year]
        if len(candidates) != 1:
            fault = "has more than one column of years." if candidates else "has no column of years."
            raise ChoiceError.asking(ask_role("year", f"{table.name} {fault}", candidates or table.header))
        if candidates[0] not in named:
            table.notes.append(f"Column {quoted(candidates[0])} is read as the year.")
        plan.take("year", candidates[0])
    plan.year = plan.columns.pop("year")
    table.roles[plan.year] = "year"


def _likely_year(plan: Plan, candidates: list[str]) -> str | None:
    """The fullest, if they agree; the brood year, beside recruits; or the only one whose name says no more."""
    years = {name: [parse_year(text) for text in plan.table.column(name)] for name in candidates}
    fullest = min(candidates, key=lambda name: years[name].count(None))
    if all(year in (None, full) for other in years.values() for year, full in zip(other, years[fullest], strict=True)):
        return fullest
    broods = [name for name in candidates if names.is_brood_year(name) and names.exact_role(name)]
    if len(broods) == 1 and any(role_of(name) == "recruits" for name in plan.numeric()):
        return broods[0]
    plain = [name for name in candidates if names.exact_role(name)]
    return plain[0] if len(plain) == 1 else None


def find_stock(plan: Plan, options: ReadOptions) -> None:
    table, column = plan.table, plan.columns.pop("stock", None)
    if column is None and "stock" in plan.stated and "" in options.roles.values():
        return
    possible: list[str] = []
    if column is None:
        column, possible = stock_columns(table, plan.year, plan.free)
    if options.infers:
        if column and column in plan.free and all(map(is_missing, table.column(column))):  # Dashes name no stock.
            column = None
        others = [name for name in plan.free if name != column]
        if likely := likely_stock_columns(table, plan.year, others, column):
            column, plan.substock, *_ = [*likely, None]
            possible = []
            table.notes.append(f"Years repeat, so stocks are told apart by {' and '.join(map(quoted, likely))}.")
        elif column is None and not possible:
            column = _lone_stock(plan)
    if possible:
        fault = f"Years repeat in {table.name}, so it may hold several stocks."
        raise ChoiceError.asking(ask_role("stock", fault, possible))
    plan.stock = column
    for name in filter(None, (column, plan.substock)):
        table.roles[name] = "stock"
        plan.free = [other for other in plan.free if other != name]


def _lone_stock(plan: Plan) -> str | None:
    """A column of stocks whose years do not overlap."""
    for name in filter(is_stock_name, plan.free):
        labels = set(plan.table.column(name)) - {""}
        if 1 < len(labels) <= len(plan.table.rows) / 3 and {"stock", "stocks", "pop", "population"} & {
            *names.words(name)
        }:
            return name
    return None
