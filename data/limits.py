"""The limits on what is read, set well above real use."""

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
