"""The ages of each year's whole run, from one sample or from separate samples of its parts."""

from collections.abc import Collection

import numpy as np

from data.prepare.ages import AGE_PREFIXES, age_matrix, age_shares, run_totals
from data.table import StockTable, format_years
from data.values import Bools, Floats


def sampled_prefixes(table: StockTable, rows: Bools | None = None) -> list[str]:
    """Those of `age`, `harvest_age` and `inriver_age` that hold some fish in these rows."""
    chosen = slice(None) if rows is None else rows
    return [prefix for prefix in AGE_PREFIXES if np.any(age_matrix(table, prefix)[1][chosen] > 0)]


def paired_with_harvest(prefixes: Collection[str]) -> str | None:
    """Where the harvest has samples of its own, the prefix of the samples of the fish that got past it, if any.

    Beside the harvest's samples, plain ages are those of the escapement.
    """
    if "harvest_age" not in prefixes:
        return None
    return next((prefix for prefix in ("inriver_age", "age") if prefix in prefixes), None)


def unharvested_part(table: StockTable) -> str:
    """What to call the part of the run that is sampled apart from the harvest."""
    return "in-river run" if "inriver_age" in sampled_prefixes(table) else "escapement"


def aligned(samples: list[tuple[tuple[int, ...], Floats]]) -> tuple[tuple[int, ...], list[Floats]]:
    """Several samples [year, age] on one range of ages."""
    youngest, oldest = min(ages[0] for ages, _ in samples), max(ages[-1] for ages, _ in samples)
    padded = [np.pad(values, ((0, 0), (ages[0] - youngest, oldest - ages[-1]))) for ages, values in samples]
    return tuple(range(youngest, oldest + 1)), padded


def run_composition(table: StockTable) -> tuple[tuple[int, ...], Floats, list[str]]:
    """Ages, values [year, age] in proportion to the run at each age (0 where not sampled), and notes.

    With separate samples the run at age is E·e + H·h: each part's fish times its own shares.
    """
    prefixes = sampled_prefixes(table)
    other = paired_with_harvest(prefixes)
    used = (other, "harvest_age") if other else ("age",)
    notes = [f"The {prefix} columns are not used in the brood table." for prefix in prefixes if prefix not in used]
    if other is None:
        ages, samples = age_matrix(table)
        return ages, np.nan_to_num(samples), notes

    ages, counts = aligned([age_matrix(table, prefix) for prefix in used])
    escaped, harvested = (np.nan_to_num(age_shares(np.nan_to_num(values))) for values in counts)
    has_escaped, has_harvested = escaped.any(axis=1), harvested.any(axis=1)
    _, harvest, run = run_totals(table)
    rate = np.minimum(harvest / np.where(run > 0, run, np.nan), 1)
    unsplit = np.isnan(rate)
    rate[unsplit] = np.mean(rate[~unsplit]) if not unsplit.all() else np.nan
    weight = np.where(has_escaped & has_harvested, rate, has_harvested)[:, None]
    part = unharvested_part(table)
    cases: dict[str, Bools] = {
        f"the harvest has no age sample, so it takes the ages of the {part}": has_escaped & ~has_harvested & (rate > 0),
        f"the {part} has no age sample, so it takes the ages of the harvest": has_harvested & ~has_escaped & (rate < 1),
        "only the total run is known, so the two samples are weighted by the mean harvest rate": (
            has_escaped & has_harvested & unsplit & ~np.isnan(rate)
        ),
    }
    notes.append(f"The run at each age is the {part} times its own age shares, plus the harvest times its own.")
    if other == "age" and table.has("inriver_harvest"):
        notes.append("The in-river harvest takes the ages of the escapement.")
    for text, rows in cases.items():
        if (rows := rows & (run > 0)).any():
            notes.append(f"In {format_years(table.year_array[rows])}, {text}.")
    return ages, np.nan_to_num((1 - weight) * escaped + weight * harvested), notes
