"""A dash among a brood's returns, which is 0 in a spreadsheet's accounting format and unknown in a typed table."""

import numpy as np

from data import names
from data.files.cells import is_dash
from data.options import ReadOptions
from data.prepare.joining import Joined
from data.prepare.returns import MINOR_SHARE
from data.questions import ChoiceError, Question, quoted
from data.table import format_years
from data.values import Floats

MAIN_SHARE = 0.4
"""An age that usually carries this much of a brood is hardly ever 0."""


def read_dashes(joined: Joined, columns: dict[str, Floats], options: ReadOptions, notes: list[str]) -> None:
    """Put 0 in place of the dashes that mean it."""
    roles = [role for role in columns if names.total_age_role(role)]
    dashed = np.zeros((len(roles), len(joined.years)), dtype=bool)
    for i, role in enumerate(roles):
        for place, _, row, at in joined.cells(role) if np.isnan(columns[role]).any() else ():
            dashed[i, place] = is_dash(row.cells[at])
    if not dashed.any():
        return
    returns = np.array([columns[role] for role in roles])
    ages = np.array([int((names.total_age_role(role) or "").removeprefix("age")) for role in roles])
    calendar, seen = ages[:, None] + joined.years, returns > 0
    # A dash cannot be 0 in a brood with no fish at all, or in a year that has yet to come.
    possible = dashed & seen.any(axis=0) & (calendar <= calendar[seen].max(initial=0))
    among_fish = possible & np.isin(calendar, calendar[seen])
    meaning = options.dashes or "unknown"
    if options.dashes is None and options.infers and among_fish.any():
        shares = np.where(seen, returns, 0).sum(axis=1) / np.maximum(seen.sum(axis=1), 1)
        largest = (shares / shares.sum())[among_fish.any(axis=1)].max()
        if largest < MAIN_SHARE and not np.any(returns == 0):
            meaning = "zero"
        elif largest >= MINOR_SHARE:  # A blank at a rarer age counts as 0 in any case.
            raise _ask(joined, roles, among_fish)
    zero = possible & (meaning == "zero")
    columns.update(zip(roles, np.where(zero, 0.0, returns), strict=True))
    for fate, chosen in (("0, as in a spreadsheet's accounting format,", zero), ("unknown", dashed & ~zero)):
        if chosen.any():
            notes.append(
                f"A dash among the ages is read as {fate} in broods {format_years(joined.years[chosen.any(axis=0)])}."
            )


def _ask(joined: Joined, roles: list[str], dashed: np.ndarray) -> ChoiceError:
    role, place = np.argwhere(dashed)[0]
    message = (
        f"A dash among the returns, as in column {quoted(joined.column_of(roles[role]))} for {joined.years[place]}, "
        "could mean no fish or an unknown number. If it is 0, those broods are complete. If it is unknown, they may "
        "be left out. Say which with --dashes zero or --dashes unknown."
    )
    labels = ("A dash is 0", "A dash is unknown")
    return ChoiceError.asking(Question("dashes", message, ("zero", "unknown"), labels=labels))
