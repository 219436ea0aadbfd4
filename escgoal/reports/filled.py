"""How every figure and table marks the years whose escapement is filled from an index."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from data.prepare.calibration import index_name
from data.table import Filled, format_years
from escgoal.reports.chart import PURPLE, Bars, Panel
from escgoal.reports.table import Column, Table

FILLED = "Filled from an index"
"""The mark's name in a legend."""


def filled_among(filled: Filled | None, years: ArrayLike) -> list[int]:
    return [year for year in filled.years if year in np.asarray(years)] if filled else []


def mark_filled(panel: Panel, filled: Filled | None, years: ArrayLike, x: ArrayLike, y: ArrayLike) -> None:
    """A hollow square at the place of each of these `years` that is filled. Add it after bars, and before points."""
    if filled and (rows := np.isin(years, filled.years)).any():
        x, y, years = (np.asarray(values)[rows] for values in (x, y, years))
        if any(isinstance(mark, Bars) for mark in panel.marks):  # A thin frame would be lost on a bar's color.
            panel.points(x, y, FILLED, "white", "square", years.tolist(), outlined=True)
        else:
            panel.points(x, y, FILLED, PURPLE, "square-open", years.tolist(), size=12)


def with_filled_sentence(text: str, filled: Filled | None, years: ArrayLike) -> str:
    """The text, and then which of these `years` are filled, if any is."""
    if not filled or not (among := filled_among(filled, years)):
        return text
    name = index_name(filled.calibration)
    return f"{text} The escapements of {format_years(among)} are filled from the {name}, not counted.".lstrip()


def with_filled_note(table: Table, filled: Filled | None, years: ArrayLike) -> Table:
    """For a table of results that rest on these `years`."""
    return replace(table, note=with_filled_sentence(table.note, filled, years))


def with_filled_column(table: Table, filled: Filled | None, title: str = "Filled") -> Table:
    """For a table whose first column is the year."""
    years = [row[0] for row in table.rows if isinstance(row[0], int)]
    if not filled or set(years).isdisjoint(filled.years):
        return table
    rows = [[*row, "yes" if row[0] in filled.years else ""] for row in table.rows]
    return with_filled_note(replace(table, columns=[*table.columns, Column(title, "text")], rows=rows), filled, years)
