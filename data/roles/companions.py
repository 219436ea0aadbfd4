"""The columns that go with a count: its CV or standard error, and a rate that stands for a harvest."""

from collections import defaultdict

import numpy as np

from data import names
from data.files.cells import is_missing, is_number
from data.measures import error_subject, is_bound, is_harvest_rate, is_measure, role_of
from data.roles.columns import LARGEST_CV
from data.roles.plan import WITH_CV, Plan
from data.roles.sample import Sample

SMALLEST_CV = 0.001
"""A standard error below this share of its count is more likely one of logs, or in other units."""


def take_cvs(plan: Plan) -> None:
    """A CV goes with the column that it names; else with the role that it names; a plain `CV`, with its neighbour."""
    header = plan.table.header
    roles = {column: role for role, column in plan.columns.items()}
    columns = {names.subject_of(name): name for name in header}
    cvs: dict[str, list[str]] = defaultdict(list)
    for name in plan.free:
        subject = names.cv_subject(name)
        if subject is None:
            continue
        owner = columns.get(subject) if subject else header[max(header.index(name) - 1, 0)]
        role = roles.get(owner) if owner else names.subject_role(subject)
        if role and (role in WITH_CV or role.startswith("index_")) and f"{role}_cv" not in plan.stated:
            cvs[f"{role}_cv"].append(name)
    for role, candidates in cvs.items():
        if len(candidates) > 1:
            plan.rivals[role] = candidates
        else:
            plan.take(role, candidates[0])


def take_other_errors(plan: Plan, sample: Sample) -> None:
    """The CVs that stand further from their count or have shortened names, and then standard errors."""
    for suffix, subject_of in (("cv", names.cv_subject), ("se", error_subject)):
        claims: dict[str, list[str]] = defaultdict(list)
        for name in plan.free:
            subject = subject_of(name)
            role = None if subject is None else _owner(plan, name, subject)
            if not role or {f"{role}_cv", f"{role}_se"} & {*plan.roles, *plan.stated} or not sample.is_sound(name):
                continue
            if suffix == "cv" or _could_be_error(sample, name, plan.columns[role]):
                claims[f"{role}_{suffix}"].append(name)
        for role, (column, *others) in claims.items():
            if not others:
                plan.take(role, column)


def _owner(plan: Plan, name: str, subject: str) -> str | None:
    """The role of the count that an error belongs to. A plain `SE` belongs to the nearest count on its left."""
    header, roles = plan.table.header, {column: role for role, column in plan.columns.items()}
    left = reversed(header[: header.index(name)])
    counts = (column for column in left if column in roles or not (_describes(column) or _holds_text(plan, column)))
    nearest = next(counts, "")
    if owner := next((column for column in header if subject and names.subject_of(column) == subject), None):
        role = roles.get(owner)
    elif subject in names.key(nearest) and len(subject) != 1:  # Such as `Wild CV` after `Wild escapement`.
        role = roles.get(nearest)
    else:
        role = role_of(subject)
    return role if role in plan.columns and (role in WITH_CV or role.startswith("index_")) else None


def _holds_text(plan: Plan, column: str) -> bool:
    cells = (cell for cell in plan.table.column(column)[:200] if not is_missing(cell))
    return column in plan.free and {*map(is_number, cells)} == {False}


def _describes(name: str) -> bool:
    plain_error = "" in (names.cv_subject(name), error_subject(name))
    return plain_error or (is_bound(name) and is_measure(name)) or names.key(name) in ("median", "mean")


def _could_be_error(sample: Sample, name: str, count: str) -> bool:
    errors, counts = sample.numbers(name) * names.unit(name), sample.numbers(count)
    counts = counts * names.unit(count) if names.unit(name) > 1 else counts
    cvs = errors[(counts > 0) & (errors > 0)] / counts[(counts > 0) & (errors > 0)]
    return bool(len(cvs) and np.median(cvs) >= SMALLEST_CV and cvs.max() <= LARGEST_CV)


def take_harvest_rate(plan: Plan, sample: Sample, given: set[str]) -> None:
    """Only where the files, which together have the roles `given`, show the harvest in no other way."""
    if "recruits" in given or "harvest_rate" in given or len(given & {"spawners", "harvest", "run"}) != 1:
        return
    rates = [name for name in plan.free if is_harvest_rate(name) and sample.is_sound(name)]
    rates = [name for name in rates if 0 < np.nanmax(sample.numbers(name)) < 100]
    if len(rates) == 1 and "harvest" not in plan.stated:
        plan.take("harvest_rate", rates[0])
