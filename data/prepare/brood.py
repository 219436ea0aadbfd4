"""Brood tables from returns by age or from a run table, and the years that an analysis can use."""

from typing import NamedTuple

import numpy as np

from data.errors import InputError
from data.prepare.ages import AGE_PREFIXES, age_matrix, age_shares, regroup, run_totals
from data.prepare.composition import run_composition
from data.prepare.returns import (
    MINOR_SHARE,
    is_incomplete,
    known_returns,
    mean_maturity,
    partial_sums,
    prorated,
    share_missing,
    total_per_sum,
)
from data.table import ALL_AGES, ALL_YEARS, AgeOptions, StockTable, YearSelection, format_years, placed_on
from data.values import Bools, Floats

ABUNDANCES = ("escapement", "harvest", "run", "inriver_run", "tributary_run")


class YearStatus(NamedTuple):
    year: int
    used: bool
    reason: str


def as_column(values: Floats) -> tuple[float | None, ...]:
    return tuple(None if value != value else value for value in values.tolist())


def brood_table(table: StockTable, options: AgeOptions = ALL_AGES) -> StockTable:
    """Spawners and recruits by brood year, with notes on how they were found."""
    has_ages = bool(age_matrix(table)[0])
    age_range = options.youngest is not None or options.oldest is not None
    if table.kind == "brood" and table.has("recruits") and not (has_ages and age_range):
        return _with_whole_totals(table, options) if has_ages else table
    if table.kind == "brood":
        if not has_ages:
            raise InputError(f"{table.name} has no recruits, either in total or by age.")
        all_ages, returns, notes = known_returns(table)
        ages, returns = _regroup_returns(all_ages, returns, options)
        notes.append(f"Recruits are the sum of the returns at ages {ages[0]} to {ages[-1]}.")
        columns = {role: table.values(role) for role in ("spawners", "spawners_cv", "recruits_cv")}
    else:
        all_ages = run_composition(table)[0]
        ages, returns, columns, notes = _returns_of_run(table, options)
    if outer := [str(age) for age in all_ages if age not in ages and not table.return_age]:
        dropped = "dropped" if table.kind == "brood" else "dropped, and each run is shared among the other ages"
        fate = "pooled with the nearest age kept" if options.outer == "pool" else dropped
        notes.append(f"Fish of age {', '.join(outer)} are {fate}.")

    columns["recruits"] = returns.sum(axis=1)
    if options.incomplete == "prorate":
        notes += _prorate(table, prorated(returns), columns)
    incomplete = np.isnan(columns["recruits"]) & ~np.isnan(columns["spawners"])
    if incomplete.any():
        notes.append(f"Broods left out because their returns are not all known: {_years(table, incomplete)}.")
    columns["recruits_cv"] = np.where(np.isnan(columns["recruits"]), np.nan, columns["recruits_cv"])
    columns |= {f"age{age}": returns[:, i] for i, age in enumerate(ages)}
    columns |= {role: table.values(role) for role in table.covariates}
    order = dict.fromkeys(["spawners", "spawners_cv", "recruits", "recruits_cv", *columns])
    roles = [role for role in order if not (role.endswith("_cv") and np.isnan(columns[role]).all())]
    ordered = {role: as_column(columns[role]) for role in roles}
    return table.but(kind="brood", columns=ordered, notes=(*table.notes, *notes))


def _regroup_returns(ages: tuple[int, ...], returns: Floats, options: AgeOptions) -> tuple[tuple[int, ...], Floats]:
    """Pooling excuses the absence of a rare outer age, but not of a common one."""
    selected, grouped = regroup(ages, returns, options)
    if options.outer == "pool":
        absent = np.isnan(returns) * mean_maturity(returns)
        incomplete = is_incomplete(absent[:, ~np.isin(ages, selected)].sum(axis=1))
        for edge, outer in ((0, np.array(ages) < selected[0]), (-1, np.array(ages) > selected[-1])):
            grouped[incomplete & absent[:, outer].any(axis=1), edge] = np.nan
    return selected, grouped


def _prorate(table: StockTable, estimates: Floats, columns: dict[str, Floats]) -> list[str]:
    """Fill the missing recruits that have an estimate, and mark them."""
    chosen = np.isnan(columns["recruits"]) & ~np.isnan(estimates)
    columns["recruits"] = np.where(chosen, estimates, columns["recruits"])
    columns["prorated"] = chosen.astype(np.float64)
    return [f"Broods prorated by mean maturity: {_years(table, chosen)}."] if chosen.any() else []


def _with_whole_totals(table: StockTable, options: AgeOptions) -> StockTable:
    """Keep the file's totals, except where one is absent or is only the sum of the ages back so far."""
    if "prorated" in table.columns:
        return table
    returns, given = known_returns(table)[1], table.values("recruits")
    partial, incomplete = partial_sums(given, returns), is_incomplete(share_missing(returns))
    columns = {"recruits": np.where(partial & incomplete, np.nan, given)}
    notes = []
    if options.incomplete == "prorate":
        estimates = prorated(returns) * total_per_sum(given, returns)
        columns["recruits"][(partial | (given == 0)) & ~np.isnan(estimates)] = np.nan
        notes += _prorate(table, estimates, columns)
    left_out = incomplete & (np.nansum(returns, axis=1) > 0) & np.isnan(columns["recruits"])
    if (named := left_out & (partial | ~np.isnan(table.spawners))).any():
        why = f"their missing ages usually carry {MINOR_SHARE:.0%} or more of a brood"
        if options.incomplete == "prorate":
            why = "too little of them is in to prorate"
        notes.append(f"Broods left out because {why}: {_years(table, named)}.")
    if not notes and options.incomplete == "omit":
        return table
    changed = {role: as_column(values) for role, values in columns.items()}
    return table.but(columns=table.columns | changed, notes=(*table.notes, *notes))


def _returns_of_run(
    table: StockTable, options: AgeOptions
) -> tuple[tuple[int, ...], Floats, dict[str, Floats], list[str]]:
    """Ages, returns by brood and age, the columns that go with them, and notes."""
    years = table.year_array
    escapement, _, run = run_totals(table)
    ages, samples, sample_notes = run_composition(table)
    _require_run(table, escapement, run, bool(ages))
    if table.return_age:
        ages, shares = (table.return_age,), np.ones((len(run), 1))
        notes = [f"Recruits are the total run {table.return_age} years after the brood year."]
    else:
        ages, samples = regroup(ages, samples, options)
        shares = age_shares(samples)
        notes = [f"Recruits are each year's total run, shared among ages {ages[0]} to {ages[-1]} by its age sample."]
        notes += sample_notes
    if table.has("inriver_harvest"):
        notes.append("The total run includes the in-river harvest.")

    def by_brood(totals: Floats) -> Floats:
        at_age = np.where(totals[:, None] == 0, 0.0, totals[:, None] * shares)
        return np.column_stack([placed_on(years + age, years, at_age[:, i]) for i, age in enumerate(ages)])

    returns = by_brood(run)
    recruits = returns.sum(axis=1)
    recruits_sd = np.sqrt(np.sum(by_brood(_run_sd(table)) ** 2, axis=1))
    columns = {
        "spawners": escapement,
        "spawners_cv": table.values("escapement_cv"),
        "recruits_cv": recruits_sd / np.where(recruits > 0, recruits, np.nan),
    }
    if not np.isnan(columns["recruits_cv"]).all():
        notes.append("The CV of recruits comes from the CVs of the runs, taken as independent, with no error in ages.")
    return ages, returns, columns, notes


def _require_run(table: StockTable, escapement: Floats, run: Floats, has_ages: bool) -> None:
    lacking = []
    if np.isnan(escapement).all():
        lacking.append("escapement")
    if np.isnan(run).all():
        lacking.append("harvest or total run in the years with escapement")
    if not has_ages and not table.return_age:
        lacking.append("ages of the run, or a fixed return age (2 for pink salmon; on the command line, --return-age)")
    if lacking:
        advice = "With escapement alone, use the percentile approach or the risk analysis."
        if any(table.ages(prefix) for prefix in AGE_PREFIXES) and table.kind == "run":
            advice = "The state-space model does not need a brood table."
        raise InputError(f"{table.name} gives no brood table, because it lacks {'; and '.join(lacking)}. {advice}")


def _run_sd(table: StockTable) -> Floats:
    escapement, harvest, run = run_totals(table)
    harvest_sd = np.where(harvest == 0, 0.0, harvest * table.values("harvest_cv"))
    stated = run * table.values("run_cv")
    return np.where(np.isnan(stated), np.hypot(escapement * table.values("escapement_cv"), harvest_sd), stated)


def _years(table: StockTable, chosen: Bools) -> str:
    return format_years(table.year_array[chosen])


def recruits_of(table: StockTable, ages: AgeOptions = ALL_AGES) -> Floats:
    """A brood table's recruits as a fit takes them: NaN for a brood that is incomplete and not prorated."""
    return _as_fitted(table, ages).values("recruits")


def _as_fitted(table: StockTable, ages: AgeOptions) -> StockTable:
    """A brood table under the age options; any other table as it is."""
    if table.kind != "brood" or not age_matrix(table)[0]:
        return table
    try:
        return brood_table(table, ages)
    except InputError:  # The range of ages holds no fish, so no brood has recruits. `check` says so.
        return table.but(columns={"spawners": as_column(table.spawners)})


def paired(broods: StockTable, selection: YearSelection = ALL_YEARS) -> Bools:
    """The selected rows with positive spawners and recruits, in a table that `brood_table` has made."""
    return selection.keeps(broods.year_array) & (broods.spawners > 0) & (broods.values("recruits") > 0)


def usable(table: StockTable, selection: YearSelection = ALL_YEARS, ages: AgeOptions = ALL_AGES) -> Bools:
    """The selected years with positive spawners and recruits (brood table) or with an escapement (other kinds)."""
    if table.kind == "brood":
        return paired(_as_fitted(table, ages), selection)
    return selection.keeps(table.year_array) & ~np.isnan(run_totals(table)[0])


def observed(table: StockTable) -> Bools:
    """The years of a run table that tell the state-space model something of abundance."""
    return np.any([~np.isnan(table.values(role)) for role in (*ABUNDANCES, *table.indices)], axis=0)


def year_status(
    table: StockTable, selection: YearSelection = ALL_YEARS, ages: AgeOptions = ALL_AGES
) -> list[YearStatus]:
    """Whether each year is used, and if not, why. A year that only the state-space model uses says so."""
    broods = _as_fitted(table, ages)
    used, spawners, recruits = usable(table, selection, ages), table.spawners, broods.values("recruits")
    years = table.year_array
    brood = table.kind == "brood"
    modelled = observed(table) & (table.kind == "run" and any(table.ages(prefix) for prefix in AGE_PREFIXES))
    returns = known_returns(table)[1] if brood and age_matrix(table)[0] else np.zeros((len(years), 0))
    unknown = np.isnan(returns).any(axis=1)
    partly_back = np.nansum(returns, axis=1) > 0
    # The first that holds is the reason.
    cases = [
        (used & (broods.values("prorated") == 1), True, "recruits prorated by mean maturity"),
        (used, True, ""),
        (np.isin(years, selection.excluded), False, "switched off"),
        (~selection.but(line=None).keeps(years), False, "outside the chosen years"),
        (~selection.keeps(years), False, f"not of the {selection.line}-year line"),
        (modelled, True, "no escapement count: only the state-space model uses this year"),
        (np.isnan(spawners), False, "no spawner count" if brood else "no escapement count"),
        (spawners == 0, False, "spawners are 0"),
        (recruits == 0, False, "recruits are 0: not back yet, or a failed brood"),
        (partly_back & unknown & (ages.incomplete == "prorate"), False, "too little of the brood is in to prorate"),
        (unknown & (partly_back | (table.values("recruits") > 0)), False, "returns are not all known"),
        (np.ones(len(years), dtype=bool), False, "no recruits"),
    ]
    return [
        next(YearStatus(year, is_used, reason) for holds, is_used, reason in cases if holds[i])
        for i, year in enumerate(table.years)
    ]
