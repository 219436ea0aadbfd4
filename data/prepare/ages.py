"""Age samples and totals of a run table."""

from functools import partial
from typing import Literal

import numpy as np

from data.errors import InputError
from data.identity import mostly_equal
from data.table import ALL_AGES, AgeOptions, StockTable
from data.values import Floats

AgeUnit = Literal["counts", "percents", "proportions", "fish"]
AGE_PREFIXES = ("age", "harvest_age", "inriver_age")
ROUNDING = 0.05
"""How far a row of rounded shares may be from adding up."""
LARGEST_SAMPLE = 20_000
"""Nobody reads this many scales in a usual year, so such rows are numbers of fish."""


def run_totals(table: StockTable) -> tuple[Floats, Floats, Floats]:
    """Escapement, harvest and total run, each filled from the other two. A negative difference stays missing.

    The run also holds any in-river harvest, which is no part of the other two.
    """
    escapement, harvest, run = table.spawners, table.values("harvest"), table.values("run")
    inriver_harvest = np.nan_to_num(table.values("inriver_harvest"))

    def filled(given: Floats, derived: Floats) -> Floats:
        return np.where(np.isnan(given) & (derived >= 0), derived, given)

    return (
        filled(escapement, run - harvest - inriver_harvest),
        filled(harvest, run - escapement - inriver_harvest),
        filled(run, escapement + harvest + inriver_harvest),
    )


def age_matrix(table: StockTable, prefix: str = "age") -> tuple[tuple[int, ...], Floats]:
    """Values by year and age, from the youngest to the oldest age that has fish. An age with no column is 0."""
    seen = [age for age in table.ages(prefix) if np.any(table.values(f"{prefix}{age}") > 0)]
    if not seen:
        return (), np.zeros((len(table.years), 0))
    ages = tuple(range(seen[0], seen[-1] + 1))
    absent = np.zeros(len(table.years))
    return ages, np.column_stack([table.values(f"{prefix}{age}") if age in seen else absent for age in ages])


def age_shares(fish: Floats) -> Floats:
    """Shares along the last axis; NaN where there are no fish."""
    total = fish.sum(axis=-1, keepdims=True)
    return fish / np.where(total > 0, total, np.nan)


def regroup(ages: tuple[int, ...], values: Floats, options: AgeOptions) -> tuple[tuple[int, ...], Floats]:
    """Select the chosen range of ages, and pool or drop those outside it."""
    selected = tuple(age for age in ages if (options.youngest or 0) <= age <= (options.oldest or ages[-1]))
    if not selected:
        raise InputError(
            f"The table has fish of ages {ages[0]} to {ages[-1]}, and none in the chosen range, "
            f"{options.youngest or 'youngest'} to {options.oldest or 'oldest'}."
        )
    start, stop = ages.index(selected[0]), ages.index(selected[-1]) + 1
    inner = values[:, start:stop].copy()
    if options.outer == "pool":
        inner[:, 0] += np.nansum(values[:, :start], axis=1)
        inner[:, -1] += np.nansum(values[:, stop:], axis=1)
    return selected, inner


def age_unit(table: StockTable, prefix: str = "age") -> AgeUnit:
    """What the age columns of a run table hold, judged by what their rows add up to."""
    sums = np.nansum(age_matrix(table, prefix)[1], axis=1)
    sampled, add_up_to = sums > 0, partial(mostly_equal, sums, tolerance=ROUNDING, most=2 / 3)
    if add_up_to(1.0):
        return "proportions"
    if add_up_to(100.0):
        return "percents"
    totals = (*run_totals(table), table.values("inriver_run"), table.values("tributary_run"))
    if any(add_up_to(total) for total in totals) or (sampled.any() and np.median(sums[sampled]) > LARGEST_SAMPLE):
        return "fish"
    return "counts"


def age_samples(
    table: StockTable, prefix: str = "age", options: AgeOptions = ALL_AGES, default_size: float = 100.0
) -> tuple[tuple[int, ...], Floats]:
    """Consecutive ages, and counts by year and age whose rows add up to the sample size: 0 where not sampled.

    Counts stay counts. Percents, proportions and numbers of fish are a composition, and take `default_size`.
    A year's `age_sample_size` comes before either. A table with no such ages gives no ages and no columns.
    """
    ages, values = age_matrix(table, prefix)
    if not ages:
        return ages, values
    values = np.nan_to_num(values)
    sums = values.sum(axis=1)
    unit = age_unit(table, prefix)
    if unit == "counts":
        shares_among_counts = (np.abs(sums - 1) <= ROUNDING) & (values.max(axis=1) < 1)
        sizes = np.where(shares_among_counts, default_size, sums)
    elif unit == "fish":
        sizes = np.minimum(sums, default_size)
    else:
        sizes = np.full(len(sums), default_size)
    stated = table.values("age_sample_size")
    if prefix == "age" or unit != "counts":
        sizes = np.where(np.isnan(stated), sizes, stated)
    scale = np.divide(sizes, sums, out=np.zeros_like(sums), where=sums > 0)
    return regroup(ages, values * scale[:, None], options)
