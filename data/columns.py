"""One stock's cells as columns of checked numbers."""

import re

import numpy as np

from data import names
from data.cells import has_footnote
from data.limits import MAX_VALUE
from data.questions import listed, quoted
from data.table import format_years
from data.text_table import Row, TextTable
from data.values import Floats

LARGEST_CV = 3.0
PERCENT_CV = 1.5
"""A column of CVs whose median is above this is in percent."""


def counts_fish(role: str) -> bool:
    return role in names.TOTALS or (role.startswith("index_") and not role.endswith("_cv"))


def read_column(table: TextTable, rows: dict[int, Row], role: str, column: str, notes: list[str]) -> Floats:
    """The column's numbers in the order of `rows`, NaN where missing, in fish or as a plain CV."""
    at = table.header.index(column)
    ordered = list(rows.values())
    texts = [row.cells[at] for row in ordered]
    values = np.array([table.number(row, at) for row in ordered], dtype=np.float64)
    percent = np.array(["%" in text for text in texts])

    def refuse(faulty: np.ndarray, fault: str) -> None:
        if faulty.any():
            raise table.fault(ordered[int(faulty.argmax())], at, fault)

    refuse(np.abs(values) > MAX_VALUE, f"is too large: the limit is {MAX_VALUE:g}.")
    refuse((values != 0) & (np.abs(values) < 1 / MAX_VALUE**2), "is too close to 0 to compute with.")
    is_age = names.total_age_role(role) is not None
    if not role.startswith("cov_") and not is_age:
        refuse(values < 0, "is negative, and must be 0 or more. Leave the cell blank if the value is unknown.")
    if counts_fish(role):
        refuse(percent, "is a percentage, where a number of fish is needed.")
    if (counts_fish(role) or is_age) and (unit := names.unit(column)) > 1:
        values *= unit
        notes.append(f"Column {quoted(column)} is multiplied by {unit:,}, as its name says, to give fish.")
    if role.endswith("_cv") and not role.startswith("cov_") and not np.isnan(values).all():
        if np.nanmedian(values) > PERCENT_CV or (re.search(r"(?i)%|pct|percent", column) and np.nanmax(values) >= 1):
            percent = ~np.isnan(values)
        if percent.any():
            values = np.where(percent, values / 100, values)
            notes.append(f"The CVs in column {quoted(column)} are in percent, and are divided by 100.")
        refuse(
            values > LARGEST_CV, f"is too large for a CV, which is from 0 to {LARGEST_CV:g}. Is it a standard error?"
        )

    if marked := [year for year, text in zip(rows, texts, strict=True) if text and has_footnote(text)]:
        notes.append(f"Footnote marks in column {quoted(column)} are set aside in {format_years(marked)}.")
    words = {text for text, value in zip(texts, values.tolist(), strict=True) if value != value} - {"", "NA"}
    if words:
        notes.append(f"In column {quoted(column)}, read as missing: {listed(map(quoted, sorted(words)), 5)}.")
    return values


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
