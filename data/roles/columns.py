"""One stock's cells as columns of checked numbers."""

import re
from collections.abc import Sequence

import numpy as np

from data import names
from data.files.cells import has_footnote, is_dash, plain_numbers
from data.layouts.text_table import Row, TextTable
from data.limits import MAX_VALUE
from data.questions import listed, quoted
from data.table import format_years
from data.values import Floats

LARGEST_CV = 3.0
PERCENT_CV = 1.5
"""A column of CVs whose median is above this is in percent."""


def counts_fish(role: str) -> bool:
    return role in names.TOTALS or (role.startswith("index_") and not role.endswith(("_cv", "_se")))


def is_error(role: str) -> bool:
    """Whether the role is a standard error, in fish."""
    return role.endswith("_se") and (role.removesuffix("_se") in names.TOTALS or role.startswith("index_"))


def read_column(table: TextTable, rows: dict[int, Row], role: str, column: str, notes: list[str]) -> Floats:
    """The column's numbers in the order of `rows`, NaN where missing, in fish or as a plain CV."""
    at = table.header.index(column)
    ordered = list(rows.values())
    texts = [row.cells[at] for row in ordered]
    plain = plain_numbers(texts) if table.decimal == "." else None
    numbers: Sequence[float | None] = [table.number(row, at) for row in ordered] if plain is None else plain
    values = np.array(numbers, dtype=np.float64)
    percent = np.zeros(len(texts), dtype=bool) if plain else np.array(["%" in text for text in texts])

    def refuse(faulty: np.ndarray, fault: str) -> None:
        if faulty.any():
            raise table.fault(ordered[int(faulty.argmax())], at, fault)

    refuse(np.abs(values) > MAX_VALUE, f"is too large: the limit is {MAX_VALUE:g}.")
    refuse((values != 0) & (np.abs(values) < 1 / MAX_VALUE**2), "is too close to 0 to compute with.")
    is_age = names.total_age_role(role) is not None
    if not role.startswith("cov_") and not is_age:
        refuse(values < 0, "is negative, and must be 0 or more. Leave the cell blank if the value is unknown.")
    if counts_fish(role) or is_error(role):
        refuse(percent, "is a percentage, where a number of fish is needed.")
    if counts_fish(role) or is_age or is_error(role):
        values = _in_fish(values, column, notes)
    if role.endswith("_cv") and not role.startswith("cov_") and not np.isnan(values).all():
        if np.nanmedian(values) > PERCENT_CV or (re.search(r"(?i)%|pct|percent", column) and np.nanmax(values) >= 1):
            percent = ~np.isnan(values)
        if percent.any():
            values = np.where(percent, values / 100, values)
            notes.append(f"The CVs in column {quoted(column)} are in percent, and are divided by 100.")
        advice = f"If the column holds standard errors, give it the role {role.removesuffix('_cv')}_se."
        refuse(values > LARGEST_CV, f"is too large for a CV, which is from 0 to {LARGEST_CV:g}. {advice}")
    if role == "harvest_rate" and not np.isnan(values).all():
        if np.nanmedian(values) > 1 or (re.search(r"(?i)%|pct|percent", column) and np.nanmax(values) > 1):
            percent = ~np.isnan(values)
        values = np.where(percent, values / 100, values)
        refuse(values >= 1, "is too large for a harvest rate, which is under 1, or under 100%.")
    if not plain:
        _note_cells(table, column, dict(zip(rows, texts, strict=True)), values, notes, dashes_are_judged=is_age)
    return values


def read_operand(table: TextTable, rows: dict[int, Row], column: str, notes: list[str]) -> Floats:
    """A column for a formula: in fish if its name has a unit, and with 12% as 0.12, as in a spreadsheet."""
    at = table.header.index(column)
    texts = {year: row.cells[at] for year, row in rows.items()}
    values = np.array([table.number(row, at) for row in rows.values()], dtype=np.float64)
    if (percent := np.array(["%" in text for text in texts.values()])).any():
        values = np.where(percent, values / 100, values)
        notes.append(f"In a formula, a cell of column {quoted(column)} such as 12% counts as 0.12.")
    _note_cells(table, column, texts, values, notes, dashes_are_judged=False)
    return _in_fish(values, column, notes)


def _in_fish(values: Floats, column: str, notes: list[str]) -> Floats:
    if (unit := names.unit(column)) > 1:
        notes.append(f"Column {quoted(column)} is multiplied by {unit:,}, as its name says, to give fish.")
    return values * unit


def _note_cells(
    table: TextTable, column: str, texts: dict[int, str], values: Floats, notes: list[str], dashes_are_judged: bool
) -> None:
    """Say which cells had footnotes, and which words were read as missing."""
    explained: dict[tuple[str, bool], list[int]] = {}
    for year, text in texts.items() if table.footnotes else ():
        if mark := table.explained(text):
            explained.setdefault((mark[1], bool(mark[0])), []).append(year)
    for (letter, has_number), years in explained.items():
        fate = "is set aside" if has_number else "stands in place of a number, which is read as missing,"
        meaning = table.footnotes[letter]
        notes.append(
            f"In column {quoted(column)}, footnote {letter} {fate} in {format_years(years)}. It says: {meaning}"
        )
    plain = {year: text for year, text in texts.items() if text and not (explained and table.explained(text))}
    if marked := [year for year, text in plain.items() if has_footnote(text)]:
        notes.append(f"Footnote marks in column {quoted(column)} are set aside in {format_years(marked)}.")
    unknown = (plain.get(year, "") for year, value in zip(texts, values.tolist(), strict=True) if value != value)
    if words := {text for text in unknown if text not in ("", "NA") and not (dashes_are_judged and is_dash(text))}:
        notes.append(f"In column {quoted(column)}, read as missing: {listed(map(quoted, sorted(words)), 5)}.")


def sum_age_classes(columns: dict[str, Floats], are_returns: bool) -> dict[str, Floats]:
    """The columns with age classes summed by total age, ages in order."""
    classes: dict[str, list[Floats]] = {}
    others = {}
    for role, values in columns.items():
        if total := names.total_age_role(role):
            classes.setdefault(total, []).append(values)
        else:
            others[role] = values
    for total in sorted(classes, key=lambda role: (role.rstrip("0123456789"), len(role), role)):
        parts = np.array(classes[total])
        unknown = np.isnan(parts).all(axis=0)
        if are_returns:
            # A blank in a rare class is no fish; in the main class of its age, it is a return not yet known.
            unknown |= np.isnan(parts[np.nansum(parts, axis=1).argmax()])
        others[total] = np.where(unknown, np.nan, np.nansum(parts, axis=0))
    return others
