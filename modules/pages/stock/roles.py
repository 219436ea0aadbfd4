"""Columns' roles in words. Files, formulas and the command line keep their short names."""

import re

from data.names import total_age_role
from data.table import StockTable

_ERRORS = {"cv": "CV", "se": "standard error"}


def role_in_words(role: str) -> str:
    """Such as `covariate: fry` for `cov_fry`, and `CV of harvest` for `harvest_cv`."""
    if role.startswith("cov_"):
        return f"covariate: {role.removeprefix('cov_').replace('_', ' ')}"
    subject, _, ending = role.rpartition("_")
    if ending in _ERRORS and subject != "index":
        return f"{_ERRORS[ending]} of {role_in_words(subject)}"
    if role.startswith("index_"):
        return f"index: {role.removeprefix('index_').replace('_', ' ')}"
    # The underscore of a Gilbert-Rich age, as in age4_2, is part of the number.
    return re.sub(r"(?<!\d)_|(?<=age)(?=\d)", " ", role).replace("inriver", "in-river")


def has_ages(table: StockTable | None) -> bool:
    return table is not None and any(map(total_age_role, table.columns))
