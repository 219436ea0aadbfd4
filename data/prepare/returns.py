"""A brood table's returns by age: which are known, and how much of each brood is missing."""

import numpy as np

from data.prepare.ages import age_matrix
from data.table import StockTable, format_years
from data.values import Bools, Floats, Ints

MINOR_SHARE = 0.05
"""Ages that usually carry less than this share of a brood can be missing without making it incomplete."""
LEAST_TO_PRORATE = 0.5
"""The usual share of a brood that must be in before the rest is prorated."""
SUM_TOLERANCE = 0.01
"""How far rounding may take a total from the sum of its ages."""
_BROODS_TO_JUDGE = 5


def known_returns(table: StockTable) -> tuple[tuple[int, ...], Floats, list[str]]:
    """A brood table's ages and returns, NaN where unknown, with notes on the zeros and blanks that were judged.

    Spreadsheets show 0 for fish that are not back yet, and blanks for rare ages. The other broods that return in the
    same calendar year tell which is meant.
    """
    ages, returns = age_matrix(table)
    share = np.broadcast_to(mean_maturity(returns), returns.shape)
    calendar = table.year_array[:, None] + np.array(ages)
    silent = ~np.isin(calendar, calendar[returns > 0])
    unknown = _unsampled(calendar, returns, share, silent)
    not_back = unknown & (returns == 0) & np.isin(ages, table.ages())
    rare = np.isnan(returns) & ~silent & (share < MINOR_SHARE)
    notes = []
    if not_back.any():
        notes.append(f"No fish of any age returned in {format_years(calendar[not_back])}: those zeros mean unknown.")
    if rare.any():
        notes.append(f"Blanks at rare ages count as 0 in broods {format_years(table.year_array[rare.any(axis=1)])}.")
    return ages, np.where(unknown, np.nan, np.where(rare, 0.0, returns)), notes


def _unsampled(calendar: Ints, returns: Floats, share: Floats, silent: Bools) -> Bools:
    """The cells of calendar years whose run is unknown, among the `silent` ones in which no fish are recorded."""
    # At a table's corners a calendar year holds only a few ages. A zero there is real, unless its age never fails.
    sampled = ~silent & ~np.isnan(returns)
    never_fails = (sampled.sum(axis=0) >= _BROODS_TO_JUDGE) & ~np.any(sampled & (returns <= 0), axis=0)
    telling = never_fails & (share >= MINOR_SHARE) & (returns == 0)
    years = [
        year
        for year in np.unique(calendar[silent])
        if share[calendar == year].sum() >= 0.5 or telling[calendar == year].any()
    ]
    unknown = np.isin(calendar, years)
    if years and years[-1] > (last_seen := calendar[~silent].max()):
        unknown |= calendar > last_seen
    return unknown


def mean_maturity(returns: Floats) -> Floats:
    """The mean share of each age in the complete broods, or with none of those, the shares of the mean returns."""
    returns = np.maximum(returns, 0)
    totals = returns.sum(axis=1)
    if np.any(totals > 0):
        return np.mean(returns[totals > 0] / totals[totals > 0, None], axis=0)
    means = np.nansum(returns, axis=0) / np.maximum(np.sum(~np.isnan(returns), axis=0), 1)
    return means / (means.sum() or 1.0)


def share_missing(returns: Floats) -> Floats:
    """For each brood, the usual share of the ages whose returns are unknown."""
    return np.isnan(returns) @ mean_maturity(returns)


def is_incomplete(missing: Floats) -> Bools:
    """Whether a missing share reaches `MINOR_SHARE`, allowing for the rounding in a sum of shares."""
    return missing >= MINOR_SHARE - 1e-9


def total_per_sum(totals: Floats, returns: Floats) -> float:
    """A file's totals over the sums of its ages in complete broods: 1, unless they count fish that the ages do not."""
    sums = returns.sum(axis=1)
    both = (sums > 0) & (totals > 0)
    ratio = float(np.median(totals[both] / sums[both])) if both.any() else 1.0
    return ratio if abs(ratio - 1) > SUM_TOLERANCE else 1.0


def partial_sums(totals: Floats, returns: Floats) -> Bools:
    """The totals that hold only the ages back so far, and no estimate of the rest.

    Such a total need not equal the sum of the known ages, since it may hold a minor class of an age whose main class
    is blank. It is partial if it is nearer to that sum than to the whole brood that the sum implies.
    """
    missing = share_missing(returns)
    back = np.nansum(returns, axis=1) * total_per_sum(totals, returns)
    to_come = missing / np.maximum(1 - missing, 1e-9)
    nearer_the_sum = totals <= back * (1 + np.maximum(to_come / 2, SUM_TOLERANCE))
    return np.isnan(returns).any(axis=1) & (totals > 0) & nearer_the_sum


def prorated(returns: Floats) -> Floats:
    """Each brood's known returns over their usual share; NaN where too little of it is in."""
    share_in, back = 1 - share_missing(returns), np.nansum(returns, axis=1)
    possible = (share_in >= LEAST_TO_PRORATE) & (back > 0)
    if not np.any(returns.sum(axis=1) > 0) and np.isnan(returns).all(axis=0).any():
        possible[:] = False  # An age that was never seen has no usual share.
    return back / np.where(possible, share_in, np.nan)
