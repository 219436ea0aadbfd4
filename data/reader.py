"""Files to checked tables. Every decision is noted, and what cannot be decided is asked."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath

import numpy as np

from data import names
from data.age_columns import ask_about_ages
from data.assemble import Part, assemble, belongs
from data.blocks import AS_ONE_STOCK, can_join, titled_blocks
from data.errors import InputError
from data.identity import mostly_equal
from data.limits import MAX_AGE, MAX_FILES
from data.options import AS_FOUND, ReadOptions
from data.questions import Cell, CellError, ChoiceError, Question, listed, quoted
from data.roles import BY_POSITION, PLAIN_ROLES, Plan, ask_role, plan_files
from data.rows import dated_rows, rows_by_stock, skipped_notes, stock_key
from data.source import Source
from data.table import StockTable
from data.text_table import Row, TextTable, load
from data.workbook import Workbook, is_workbook

_SPOKEN = {"spawners": "spawners (escapement)", "spawners_cv": "the CV of spawners (escapement)"}


@dataclass
class Reading:
    """How far a read got, and what it found on the way. It has either a `table` or an `error`."""

    files: list[TextTable] = field(default_factory=list)
    """Each file's header, rows of text, skipped rows and the roles of its columns."""
    stocks: tuple[str, ...] = ()
    joinable: tuple[str, ...] = ()
    """The titles of blocks that share no year, and so could be periods of one stock."""
    stock: str | None = None
    stock_rows: dict[str, tuple[int, ...]] = field(default_factory=dict)
    """By file name, the numbers of the rows that belong to `stock`."""
    table: StockTable | None = None
    error: InputError | None = None

    @property
    def sheets(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(sheet for file in self.files for sheet in file.sheets))

    @property
    def questions(self) -> tuple[Question, ...]:
        return self.error.questions if isinstance(self.error, ChoiceError) else ()

    @property
    def faulty_cell(self) -> Cell | None:
        return self.error.cell if isinstance(self.error, CellError) else None

    def roles_on_offer(self, column: str) -> tuple[str, ...]:
        """The roles that a column can be given, among them every role now in use."""
        in_use = [role for file in self.files for role in file.roles.values()]
        label = names.slug(column)[:50].removeprefix("cov_").removeprefix("index_").removesuffix("_cv") or "x"
        ages = [f"{prefix}age{age}" for prefix in ("", "harvest_", "inriver_") for age in range(1, MAX_AGE - 3)]
        index_cvs = [f"{role}_cv" for role in in_use if role.startswith("index_") and not role.endswith("_cv")]
        return tuple(dict.fromkeys([*PLAIN_ROLES, f"cov_{label}", f"index_{label}", *index_cvs, *in_use, *ages]))


def read_stock(sources: Sequence[Source], options: ReadOptions = AS_FOUND) -> StockTable:
    """One stock's table. Several files are joined by year."""
    return _read_chosen(Reading(), sources, options)


def inspect(sources: Sequence[Source], options: ReadOptions = AS_FOUND) -> Reading:
    """Read as `read_stock` does, but return a refusal, with all that was learnt before it, instead of raising it."""
    reading = Reading()
    try:
        reading.table = _read_chosen(reading, sources, options)
    except InputError as error:
        reading.error = error.with_traceback(None)
    return reading


def read_stocks(sources: Sequence[Source], options: ReadOptions = AS_FOUND) -> dict[str, StockTable | InputError]:
    """Every stock's table, or why it has none. A fault of the files as a whole is raised."""
    stocks, notes = _survey(Reading(), sources, options)
    tables: dict[str, StockTable | InputError] = {}
    for name, parts in stocks.items():
        try:
            tables[name] = assemble(name, parts, options, notes)
        except InputError as error:
            tables[name] = error.with_traceback(None)
    return tables


def _read_chosen(reading: Reading, sources: Sequence[Source], options: ReadOptions) -> StockTable:
    stocks, notes = _survey(reading, sources, options)
    joined = _joins_blocks(reading, options)
    name = _choose_stock(stocks, None if joined else options.stock, bool(reading.joinable))
    reading.stock = AS_ONE_STOCK if joined else name
    parts = stocks[name]
    for part in parts:
        reading.stock_rows[part.plan.table.name] = tuple(row.number for row in part.rows)
        part.plan.table.roles |= {column: role for role, column in part.columns.items()}
    table = assemble(name, parts, options, notes)
    for file in reading.files:
        file.roles = {column: shown for column, role in file.roles.items() if (shown := _role_in(table, role))}
    return table


def _joins_blocks(reading: Reading, options: ReadOptions) -> bool:
    return bool(reading.joinable) and stock_key(options.stock or "") == stock_key(AS_ONE_STOCK)


def _role_in(table: StockTable, role: str) -> str | None:
    """A column's role in the words of the finished table; None if the table had no use for it."""
    if table.kind != "brood" and role.startswith("spawners"):
        role = role.replace("spawners", "escapement")
    return role if role in ("year", "stock") or (names.total_age_role(role) or role) in table.columns else None


def _choose_stock(stocks: dict[str, list[Part]], wanted: str | None, joinable: bool) -> str:
    matches = [name for name in stocks if wanted is None or stock_key(name) == stock_key(wanted)]
    if wanted in stocks:
        return wanted
    if len(matches) == 1:
        return matches[0]
    fault = f"There are {len(stocks):,} stocks." if wanted is None else f"There is no stock {quoted(wanted)}."
    message, candidates = f"{fault} Choose one with --stock: {listed(stocks)}.", tuple(stocks)
    if joinable:
        message += f" If the titled blocks are periods of one stock, choose {quoted(AS_ONE_STOCK)}."
        candidates += (AS_ONE_STOCK,)
    question = Question("stock", message, candidates)
    plan = next(iter(stocks.values()))[0].plan
    # Two unknown names could as well be spawners and recruits as two stocks.
    bare = all(stock in plan.table.header for stock in plan.wide)
    raise ChoiceError.asking(question, *([BY_POSITION] if len(plan.wide) == 2 and bare and wanted is None else []))


def _survey(
    reading: Reading, sources: Sequence[Source], options: ReadOptions
) -> tuple[dict[str, list[Part]], list[str]]:
    """Parse the files once: each stock's rows and columns, and the notes that hold for all stocks."""
    _load_files(reading, sources, options)
    plans = plan_files(reading.files, options)
    for plan in plans:
        _tell_run_from_return(plan, options)
    _drop_misfits(plans, options)
    _tell_whose_ages(plans)
    for plan in plans:
        plan.table.roles |= {column: role for role, column in plan.columns.items()}
    stocks = _find_stocks(reading, plans, options)
    if questions := _open_questions(plans):
        if len(stocks) == 1:  # A wrong year is worth hearing of first.
            for plan in plans:
                dated_rows(plan.table, plan.table.rows, plan.year)
        raise ChoiceError.asking(*questions)
    notes = []
    for plan in plans:
        used = [*plan.columns.values(), *(column for roles in plan.wide.values() for column in roles.values())]
        plan.table.settle_decimal(used, options.decimal)
        lead = f"{plan.table.name}: " if len(plans) > 1 else ""
        notes += [lead + note for note in (*plan.table.notes, *skipped_notes(plan.table), *_column_notes(plan))]
    if len(plans) > 1:
        notes.append(f"Joined by year: {listed(plan.table.name for plan in plans)}.")
    return stocks, notes


def _load_files(reading: Reading, sources: Sequence[Source], options: ReadOptions) -> None:
    if not 1 <= len(sources) <= MAX_FILES:
        raise InputError(f"Give from 1 to {MAX_FILES} files; got {len(sources)}.")
    if options.sheet is not None and not any(map(is_workbook, sources)):
        raise InputError(f"Sheet {quoted(options.sheet)} was asked for, but only a workbook has sheets.")
    for at, source in enumerate(sources):
        namesakes = sum(other.name == source.name for other in sources[:at])
        table = TextTable(f"{source.name} ({namesakes + 1})" if namesakes else source.name)
        reading.files.append(table)
        # Among several files, the choice of sheet is for those that have a choice.
        single = len(sources) > 1 and is_workbook(source) and len(Workbook(source).sheets) == 1
        load(table, source, options.but(sheet=None) if single else options, names.is_year_name)
    if strays := {edit.file for edit in options.edits} - {table.name for table in reading.files}:
        raise InputError(f"A correction is for {listed(sorted(strays))}, which is not among the files.")


def _tell_run_from_return(plan: Plan, options: ReadOptions) -> None:
    """`Return` means a brood's recruits to some and a year's total run to others."""
    column, table = plan.columns.get("recruits"), plan.table
    if not column or {"recruits", "run"} & plan.stated or "run" in plan.columns or options.kind == "brood":
        return
    if "return" not in names.key(column) or "brood" in names.key(column):
        return
    if names.key(plan.year).startswith(("return", "run", "cal")) or options.kind == "run":
        reason = "the rows are calendar years"
    elif {"spawners", "harvest"} <= plan.columns.keys():
        # The digits alone would mislead, so the numbers are read as they later will be.
        probe = TextTable(table.name, delimiter=table.delimiter, header=table.header, rows=table.rows)
        used = [plan.columns[role] for role in ("spawners", "harvest", "recruits")]
        probe.settle_decimal(used, options.decimal)
        spawners, harvest, returns = (_lenient(probe, name) for name in used)
        if not mostly_equal(spawners + harvest, returns, 0.01):
            return
        reason = "it equals the same year's escapement plus harvest"
    else:
        return
    plan.columns = {role.replace("recruits", "run"): name for role, name in plan.columns.items()}
    table.notes.append(f"Column {quoted(column)} is the total run, not recruits: {reason}.")


def _lenient(table: TextTable, column: str) -> np.ndarray:
    """The first numbers of a column, with NaN for any fault."""
    values = []
    for row in table.rows[:200]:
        try:
            values.append(table.number(row, table.header.index(column)))
        except InputError:
            values.append(None)
    return np.array(values, dtype=np.float64)


def _drop_misfits(plans: list[Plan], options: ReadOptions) -> None:
    """Free the columns that this kind of table has no use for, so that they raise neither question nor fault."""
    roles = {role for plan in plans for role in (*plan.columns, *plan.rivals)}
    stated = plans[0].stated
    # Whoever names a harvest or a run, and no recruits, wants a run table.
    wants_run = bool(stated & {"harvest", "run"}) and "recruits" not in stated
    kind = options.kind or ("run" if wants_run and "recruits" in roles else "brood" if "recruits" in roles else None)
    settled = {role for plan in plans for role in plan.columns}
    for plan in plans:
        for role in [role for role in plan.columns if kind and not belongs(role, kind)]:
            plan.repeats.add(plan.columns[role])
            plan.free.append(plan.columns.pop(role))
        plan.repeats.update(column for rivals in plan.rivals.values() for column in rivals)
        plan.rivals = {role: rivals for role, rivals in plan.rivals.items() if not kind or belongs(role, kind)}
        for spare, other in (("run", "harvest"), ("harvest", "run")):
            if {"spawners", other} <= settled:
                plan.rivals.pop(spare, None)


def _tell_whose_ages(plans: list[Plan]) -> None:
    """Beside the harvest's ages, plain ages are the escapement's, unless their names say that they are the run's."""
    columns = {role: column for plan in plans for role, column in plan.columns.items() if names.total_age_role(role)}
    said = {word for role, column in columns.items() if role.startswith("age") for word in names.words(column)}
    prefixes = {re.sub(r"[\d._]+$", "", role) for role in columns}
    of_escapement = bool(said & {"esc", "escapement", "spawner", "spawners"})
    notes = plans[0].table.notes
    if prefixes == {"age", "harvest_age"} and "run" in said and not of_escapement:
        for plan in plans:
            for role in [role for role in plan.columns if role.startswith("harvest_age")]:
                plan.repeats.add(plan.columns[role])
                plan.free.append(plan.columns.pop(role))
        notes.append("The ages of the whole run are given, so those of the harvest are not needed.")
    elif prefixes == {"age", "harvest_age"} and not of_escapement:
        notes.append(
            "Beside the ages of the harvest, the other age columns are taken to be those of the escapement. If they "
            "are those of the whole run, ignore the harvest's."
        )
    elif prefixes == {"age"} and of_escapement and any({"harvest", "run"} & plan.columns.keys() for plan in plans):
        notes.append("Only the escapement has age samples, so the harvest is taken to have the same ages.")


def _open_questions(plans: list[Plan]) -> list[Question]:
    def labels(plan: Plan, columns: list[str]) -> list[str]:
        return [f"{plan.table.name}:{column}" if len(plans) > 1 else column for column in columns]

    questions = []
    for plan in plans:
        for role, rivals in plan.rivals.items():
            fault = f"More than one column of {plan.table.name} could be the {role}."
            if len(rivals) == 1:
                fault = f"Column {quoted(rivals[0])} may not be the whole {role}, in fish: ignore it, or confirm it."
            questions.append(ask_role(role, fault, labels(plan, rivals)))
        if question := ask_about_ages(plan):
            questions.append(replace(question, columns=tuple(labels(plan, list(question.columns)))))
    roles = {role for plan in plans for role in (*plan.columns, *plan.rivals)}
    indirect = {"harvest", "run"} <= roles or any(role.startswith(("index_", "inriver_run")) for role in roles)
    if "spawners" not in roles and not plans[0].wide and ("recruits" in roles or not indirect):
        candidates = [label for plan in plans for label in labels(plan, plan.numeric())]
        fault = f"No column of {listed(plan.table.name for plan in plans)} is named as spawners or escapement."
        questions.append(ask_role("spawners", fault, candidates))
        questions += [BY_POSITION] if candidates and len(plans) == 1 else []
    elif len(plans) > 1:
        for plan in plans:
            if not plan.columns and not plan.rivals:
                plan.table.notes.append("None of its columns has a role, so the file adds nothing.")
    return questions


def _find_stocks(reading: Reading, plans: list[Plan], options: ReadOptions) -> dict[str, list[Part]]:
    """Each stock's parts. Titled blocks are stocks, unless the user has joined them."""
    blocks = [{} if plan.stock else titled_blocks(plan.table, plan.year) for plan in plans]
    stocks = _split(plans, blocks, options.name)
    titled = [(plan, titles) for plan, titles in zip(plans, blocks, strict=True) if titles]
    if titled and all(can_join(p.table, p.year) for p, _ in titled) and not any(p.stock or p.wide for p in plans):
        reading.joinable = tuple(stocks)
    if joined := _joins_blocks(reading, options):
        stocks = _split(plans, [{} for _ in plans], options.name)
    reading.stocks = tuple(stocks)
    for plan, titles in titled:
        fate = "are joined as one stock" if joined else "are each read as a stock"
        plan.table.notes.append(f"The titled blocks {fate}: {listed(map(quoted, titles), 10)}.")
    return stocks


def _split(plans: list[Plan], blocks: list[dict[str, list[Row]]], label: str | None) -> dict[str, list[Part]]:
    """Each stock's parts. A file that names no stocks, such as one of covariates, belongs to them all."""
    first = plans[0]
    if first.wide:
        return {
            f"{title} {name}".lstrip(): [Part(first, rows, roles | first.columns)]
            for title, rows in (blocks[0] or {"": first.table.rows}).items()
            for name, roles in first.wide.items()
        }
    spelling: dict[str, str] = {}
    stocks: dict[str, list[Part]] = {}
    groups = [rows_by_stock(p.table, p.stock) if p.stock else titled for p, titled in zip(plans, blocks, strict=True)]
    for plan, group in zip(plans, groups, strict=True):
        for name, rows in group.items():
            stocks.setdefault(spelling.setdefault(stock_key(name), name), []).append(Part(plan, rows, plan.columns))
    shared = [Part(plan, plan.table.rows, plan.columns) for plan, group in zip(plans, groups, strict=True) if not group]
    if not stocks:
        return {label or _name_of([plan.table for plan in plans]): shared}
    return {name: parts + shared for name, parts in stocks.items()}


def _name_of(tables: list[TextTable]) -> str:
    """The words that the files' names begin with, and the sheet if there was a choice."""
    stems = [PurePath(table.name).stem or table.name for table in tables]
    name = stems[0]
    if len(stems) > 1:
        starts = [name[:at] for at, letter in enumerate(name) if letter in "_- ." and at]
        name = next((start for start in reversed(starts) if all(stem.startswith(start) for stem in stems)), name)
    return f"{name} ({tables[0].sheet})" if len(tables[0].sheets) > 1 else name


def _column_notes(plan: Plan) -> list[str]:
    notes = [
        f"Column {quoted(column)} is read as {_SPOKEN.get(role, role)}."
        for role, column in plan.columns.items()
        if not names.total_age_role(role) and names.key(column).replace("escapement", "spawners") != names.key(role)
    ]
    notes += [
        f"Column {quoted(column)} pools several ages, and all its fish count as {role}."
        for role, column in plan.columns.items()
        if names.total_age_role(role) == role and names.age_pool(column)
    ]
    if plan.wide:
        bare = all(stock in plan.table.header for stock in plan.wide)
        notes.append("Each column of numbers is read as a stock's escapement." if bare else "Stocks lie side by side.")
    taken = {plan.year, plan.stock, *plan.columns.values()}
    taken.update(column for roles in plan.wide.values() for column in roles.values())
    if unused := [name for name in plan.table.header if name not in taken and any(plan.table.column(name))]:
        notes.append(f"Columns not used: {listed(unused, 30)}.")
    return notes
