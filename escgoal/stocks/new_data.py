"""New data for a stock: the whole table again, or only some years."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from data.errors import InputError
from data.files.source import Source
from data.identity import FEWEST_SHARED_YEARS, same_stock
from data.layouts.text_table import TextTable
from data.options import CellEdit, ReadOptions
from data.prepare.changes import TableChanges, common_role
from data.reader import Reading, inspect
from data.table import StockTable, format_years
from escgoal.stocks.study import Study, present_table
from models.structures import default_structure


@dataclass(frozen=True)
class NewData:
    """What an update would do, to be shown before it is applied."""

    sources: tuple[Source, ...]
    options: ReadOptions
    reading: Reading
    before: StockTable
    table: StockTable
    changes: TableChanges
    notes: tuple[str, ...]
    doubt: str | None
    """Why these may be another stock's data."""

    def applied_to(self, study: Study) -> Study:
        spec = study.choices.spec
        if default_structure(self.before) != default_structure(self.table):
            spec = spec.preferring(default_structure(self.table))
        return replace(study, sources=self.sources).choosing(read_options=self.options, spec=spec)


def new_data(study: Study, sources: tuple[Source, ...]) -> NewData:
    """Files that hold all of the earlier years and columns replace the earlier files. Any others are added to them."""
    before = present_table(study)
    if before is None:
        raise InputError("The study has no table that can be read, so there is nothing to update.")
    earlier = study.choices.read_options.but(name=before.name)
    notes: list[str] = []
    options = _with_corrections(study, sources, earlier.for_new_data().but(years=earlier.years), notes)
    reading = inspect(sources, options)
    if reading.table and _covers(reading.table, before):
        notes.insert(0, "The new table takes the place of the earlier one, with the same roles and formulas.")
    elif study.sources:
        notes = ["The new rows are added to the earlier table. Where they are blank or absent, its numbers stay."]
        options = earlier.but(additions=earlier.additions + len(sources))
        sources = _with_own_names((*study.sources, *sources))
        reading = inspect(sources, options)
    elif reading.table:
        raise InputError("The study was saved without its files, so it can take only a table with all of its years.")
    if reading.table is None:
        raise _refusal(reading)
    table = reading.table
    changes = TableChanges.between(before, table)
    notes += _unused_years(study, changes)
    return NewData(sources, options, reading, before, table, changes, tuple(notes), _doubt(before, table, changes))


def _covers(table: StockTable, before: StockTable) -> bool:
    roles = {common_role(role) for role in table.columns}
    has_roles = all(common_role(role) in roles for role in before.columns if before.has(role))
    return has_roles and set(before.years) <= set(table.years)


def _refusal(reading: Reading) -> InputError:
    if not reading.questions:
        return reading.error or InputError("The new data cannot be read.")
    question = reading.questions[0].message.split(". ")[0]
    return InputError(f"{question}. Give the new rows in one table, under the column names of the earlier data.")


def _with_own_names(sources: tuple[Source, ...]) -> tuple[Source, ...]:
    """Corrections go by a file's name, and each year's file may have the same one."""
    named: list[Source] = []
    for source in sources:
        names = (source.name if n == 1 else f"{source.name} ({n})" for n in range(1, len(sources) + 1))
        named.append(replace(source, name=next(name for name in names if all(name != s.name for s in named))))
    return tuple(named)


def _with_corrections(study: Study, sources: tuple[Source, ...], options: ReadOptions, notes: list[str]) -> ReadOptions:
    """The options with each earlier correction whose cell still holds the text that was corrected."""
    earlier = study.choices.read_options
    if not earlier.edits:
        return options
    old, new = inspect(study.sources, earlier.but(edits=())).files, inspect(sources, options).files
    edits = [
        moved
        for file in old
        for edit in file.own_edits(earlier)
        for other in new
        for moved in _moved(edit, file, other)
    ]
    if edits:
        notes.append(f"Earlier corrections that apply to these files too: {len(edits)}.")
    if (spent := len(earlier.edits) - len(edits)) > 0:
        notes.append(f"Earlier corrections that are dropped, since their cells have changed: {spent}.")
    return options.but(edits=tuple(edits))


def _moved(edit: CellEdit, old: TextTable, new: TextTable) -> Iterator[CellEdit]:
    """The correction at the row of `new` that has the same year, stock and faulty text."""
    columns = [edit.column, *(column for column, role in old.roles.items() if role in ("year", "stock"))]
    if len(columns) < 2 or not all(column in file.header for column in columns for file in (old, new)):
        return

    def keys(file: TextTable) -> dict[int, list[str]]:
        return {row.number: [row.cells[file.header.index(column)] for column in columns] for row in file.rows}

    wanted = keys(old).get(edit.row)
    rows = [number for number, key in keys(new).items() if key == wanted]
    if len(rows) == 1:
        yield edit.but(file=new.name, row=rows[0], sheet=new.place)


def _unused_years(study: Study, changes: TableChanges) -> list[str]:
    last, added = study.choices.spec.years.last, np.array(changes.added_years)
    if last is None or not np.any(added > last):
        return []
    return [
        f"The chosen years end in {last}, so {format_years(added[added > last])} are left out until you change that."
    ]


def _doubt(before: StockTable, after: StockTable, changes: TableChanges) -> str | None:
    moved = [
        revision.year
        for revision in changes.revisions
        if revision.role in ("spawners", "escapement")
        and abs((revision.after or 0) / (revision.before or 1) - 1) > 0.01
    ]
    if len(moved) < FEWEST_SHARED_YEARS or (same_stock(before, after) and len(moved) < 2 * FEWEST_SHARED_YEARS):
        return None
    return f"The escapements of {len(moved)} earlier years change by over 1%, so these may be another stock's data."
