"""The user's say in how files are read."""

from typing import Literal

from pydantic import Field

from data.values import Value


class CellEdit(Value):
    """A correction to one cell, applied before anything is parsed."""

    file: str
    row: int = Field(ge=1)
    """The row of the file, counted from 1 as a spreadsheet does."""
    column: str
    """The column's name, as the reading shows it."""
    text: str


class ReadOptions(Value):
    sheet: str | None = None
    stock: str | None = None
    roles: dict[str, str] = Field(default_factory=dict)
    """Role to column name. Among several files, `FILE:COLUMN` names the column of one of them."""
    ignored: tuple[str, ...] = ()
    return_age: int | None = Field(default=None, ge=1, le=10)
    """The age at which every fish returns: 2 for pink salmon."""
    by_position: bool = False
    """Read the leading columns by position, as the R app does."""
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    edits: tuple[CellEdit, ...] = ()
