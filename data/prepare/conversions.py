"""Roles that are worked out from other columns: by the user's formula, from a standard error or from a rate."""

import numpy as np

from data import names
from data.errors import InputError
from data.limits import MAX_VALUE
from data.prepare.joining import Joined
from data.questions import quoted
from data.roles.columns import LARGEST_CV, is_error
from data.roles.formulas import Formula
from data.table import YearSelection, format_years
from data.values import Floats


def apply_formulas(joined: Joined, selection: YearSelection, notes: list[str]) -> dict[str, str]:
    """Add each formula's result to the columns. Returns the formulas by role."""
    formulas = {role: formula for part, _ in joined.parts for role, formula in part.plan.formulas.items()}
    for role, formula in formulas.items():
        if absent := [column for column in formula.columns if column not in joined.operands]:
            raise InputError(f"The formula for {role} names {quoted(absent[0])}, whose file lacks this stock.")
        notes.append(f"The {role} column is derived: {formula.text}.")
        derived = _evaluated(role, formula, joined, selection, notes)
        given = joined.columns.get(role, derived)  # By a later file that has the result, and not the parts.
        joined.columns[role] = np.where(np.isnan(given), derived, given)
    return {role: formula.text for role, formula in formulas.items()}


def _evaluated(role: str, formula: Formula, joined: Joined, selection: YearSelection, notes: list[str]) -> Floats:
    for column in formula.columns:
        if (unit := names.unit(column)) > 1 and unit in formula.numbers:
            raise InputError(
                f"Column {quoted(column)} is already multiplied by {unit:,}, as its name says. "
                f"Take that number out of the formula for {role}."
            )
    values, undefined = formula.evaluate(joined.operands)
    blank = np.array([np.isnan(joined.operands[column]) for column in formula.columns])
    partly = blank.any(axis=0) & ~blank.all(axis=0) & ~undefined
    if (unknown := partly & np.isnan(values)).any():
        notes.append(f"A blank in the formula for {role} leaves it unknown in {format_years(joined.years[unknown])}.")
    if (passed := blank.any(axis=0) & np.isfinite(values)).any():
        notes.append(f"The formula for {role} passes over a blank in {format_years(joined.years[passed])}.")
    most = 1 - 1e-9 if role == "harvest_rate" else LARGEST_CV if role.endswith("_cv") else MAX_VALUE
    signed = role.startswith("cov_")
    faults = {
        formula.undefined: undefined,
        "gives a negative number": (values < 0) & (not signed),
        f"gives more than {MAX_VALUE if signed else most:.3g}": np.abs(values) > (MAX_VALUE if signed else most),
        "gives a number too close to 0 to compute with": (values != 0) & (np.abs(values) < 1 / MAX_VALUE**2),
    }
    for fault, faulty in faults.items():
        said = f"The formula for {role}, {quoted(formula.text)}, {fault}"
        if (used := faulty & selection.keeps(joined.years)).any():
            raise InputError(f"{said} in {format_years(joined.years[used])}. Correct the formula or those rows.")
        if faulty.any():
            notes.append(f"{said} in {format_years(joined.years[faulty])}, outside the years used. It is left unknown.")
            values = np.where(faulty, np.nan, values)
    return values


def errors_to_cvs(joined: Joined, notes: list[str]) -> None:
    """A year's own CV, where the table has one too, comes first."""
    columns = joined.columns
    for role in [role for role in columns if is_error(role)]:
        count, errors = role.removesuffix("_se"), columns.pop(role)
        if count not in columns:
            raise InputError(
                f"Column {quoted(joined.column_of(role))} is the standard error of {count}, which the table lacks."
            )
        # A plain `SE` beside `Escapement (thousands)` is in thousands too.
        unit = names.unit(joined.column_of(count)) if names.unit(joined.column_of(role)) == 1 else 1
        cvs = unit * errors / np.where(columns[count] > 0, columns[count], np.nan)
        joined.refuse(
            role, cvs > LARGEST_CV, f"is over {LARGEST_CV:g} times its count, too large for a standard error."
        )
        stated = columns.get(f"{count}_cv", cvs)
        columns[f"{count}_cv"] = np.where(np.isnan(stated), np.where(cvs > LARGEST_CV, np.nan, cvs), stated)
        notes.append(
            f"Each standard error in column {quoted(joined.column_of(role))} is divided by its {count} to give a CV."
        )


def rate_to_harvest(joined: Joined, notes: list[str]) -> None:
    """The rate is the share of the run that was caught. It fills only what the table lacks."""
    columns = joined.columns
    if "harvest_rate" not in columns:
        return
    rate, blank = columns.pop("harvest_rate"), np.full(len(joined.years), np.nan)
    if "spawners" in columns:
        role, values, rule = "harvest", columns["spawners"] * rate / (1 - rate), "escapement × rate ÷ (1 − rate)"
    elif "run" in columns:
        role, values, rule = "spawners", columns["run"] * (1 - rate), "run × (1 − rate)"
    elif "harvest" in columns:
        values = columns["harvest"] * (1 - rate) / np.where(rate > 0, rate, np.nan)
        role, rule = "spawners", "harvest × (1 − rate) ÷ rate"
    else:
        raise InputError("A harvest rate needs an escapement, a run or a harvest beside it.")
    given = columns.get(role, blank)
    columns[role] = np.where(np.isnan(given), values, given)
    joined.origins.setdefault(role, joined.origins.get("harvest_rate", role))
    notes.append(
        f"Column {quoted(joined.column_of('harvest_rate'))} is the harvest rate, and gives the {role} as {rule}."
    )
