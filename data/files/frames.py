"""A pandas DataFrame as the text of a file, so that it is read, checked and saved as any other table is."""

import csv
import io
import re
import sys
from datetime import datetime, time
from decimal import Decimal
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, TypeGuard

from data.errors import InputError
from data.limits import FIRST_YEAR, LAST_YEAR, check_shape
from data.names import is_year_name

if TYPE_CHECKING:
    import pandas as pd

FRAME_NAME = "DataFrame"


def is_frame(given: object) -> TypeGuard["pd.DataFrame"]:
    """Whoever has a frame has imported pandas, which is too slow to import only to ask."""
    return (pandas := sys.modules.get("pandas")) is not None and isinstance(given, pandas.DataFrame)


def frame_text(frame: "pd.DataFrame") -> str:
    """The names are row 1. Tabs part the cells, so that a doubtful number among text, as `1.234`, is asked about."""
    if frame.columns.nlevels > 1:
        raise InputError(
            f"The DataFrame's columns have {frame.columns.nlevels} levels of names. Give each column one name, or "
            "give one row to each stock and year, as `stack` does."
        )
    if frame.empty:
        raise InputError(f"The DataFrame is empty: it has {len(frame)} rows and {frame.shape[1]} columns.")
    check_shape(FRAME_NAME, *frame.shape)
    columns = [*_index_columns(frame), *([str(name), *_cells(values)] for name, values in frame.items())]
    out = io.StringIO()
    csv.writer(out, delimiter="\t").writerows(zip(*columns, strict=True))
    return out.getvalue()


def _index_columns(frame: "pd.DataFrame") -> list[list[str]]:
    """Each level of the index, unless it only numbers the rows or repeats a column."""
    has_years = any(is_year_name(str(name)) for name in (*frame.index.names, *frame.columns))
    columns = []
    for at, name in enumerate(frame.index.names):
        level = frame.index.get_level_values(at)
        if name is None and level.dtype.kind in "iu":
            if has_years or not FIRST_YEAR <= level.min() <= level.max() <= LAST_YEAR:
                continue
        elif any(name == other and _cells(level) == _cells(values) for other, values in frame.items()):
            continue
        columns.append(["index" if name is None else str(name), *_cells(level)])
    return columns


def _cells(values: Any) -> list[str]:
    return ["" if missing else _text(value) for value, missing in zip(values.tolist(), values.isna(), strict=True)]


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ")
    if isinstance(value, Integral) or not isinstance(value, Real | Decimal):
        return str(value)
    text = repr(float(value)).removesuffix(".0")
    # With a fourth decimal, 1.985 can be taken neither for 1,985 fish nor for a year.
    return f"{text}0" if re.search(r"\.\d{3}$", text) else text
