"""The limits on what is read, set well above real use."""

from data.errors import InputError

MAX_BYTES = 20_000_000
MAX_UNPACKED_BYTES = 200_000_000
"""Of a workbook's parts together."""
MAX_FILES = 20
MAX_ROWS = 100_000
MAX_COLUMNS = 500
MAX_CELLS = 5_000_000
"""Rows times columns of one sheet or text file, empty cells included."""
MAX_YEARS = 300
"""From a stock's first year to its last."""
FIRST_YEAR = 1800
LAST_YEAR = 2200
MAX_AGE = 12
MAX_VALUE = 1e12


def check_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name} is too large: {size:,} bytes, and the limit is {MAX_BYTES / 1e6:g} MB. "
            "Save only the table of years in a file of its own."
        )


def check_shape(name: str, rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise InputError(
            f"{name} is too large: it reaches row {rows:,} and column {columns:,}, and the limits are "
            f"{MAX_ROWS:,} rows, {MAX_COLUMNS} columns and {MAX_CELLS:,} cells. "
            "Save only the table of years in a file of its own."
        )
