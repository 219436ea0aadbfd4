"""Checks of a brood table's recruits and returns by age."""

from collections.abc import Iterator

import numpy as np

from data.errors import InputError
from data.findings import Advice, Finding, about
from data.prepare.ages import ROUNDING, age_matrix
from data.prepare.brood import brood_table
from data.prepare.returns import MINOR_SHARE, is_incomplete, known_returns, partial_sums, share_missing
from data.table import AgeOptions, StockTable
from data.values import Bools, Floats

FEWEST_YEARS = 10
LOW_RATIO, HIGH_RATIO = 0.3, 15
NEGLIGIBLE_SHARE = 0.001
MANY_BLANKS = 0.2
"""Broods lost to blanks, as a share of those used, beyond which the rest may not be typical."""


def brood_findings(
    table: StockTable, ages: AgeOptions, recruits: Floats, selected: Bools, used: Bools
) -> list[Finding]:
    """The findings on the `selected` rows and the usable ones, given the recruits under the age options."""
    return [
        *_zero_recruits(table, recruits, selected),
        *odd_ratios(table, recruits, used),
        *_incomplete(table, ages, selected, used),
        *_low_last_broods(table, recruits, used),
        *_returns_by_age(table, selected),
    ]


def _zero_recruits(table: StockTable, recruits: Floats, selected: Bools) -> Iterator[Finding]:
    years, zero = table.year_array, selected & (recruits == 0)
    amid = np.logical_or.accumulate(recruits > 0) & np.logical_or.accumulate(recruits[::-1] > 0)[::-1]
    failed = zero & amid & (table.spawners > 0)
    yield from about(
        "zeros",
        years[failed],
        "Recruits are 0 in {years}, although earlier and later broods have returned. Those broods are left out, so if "
        "they truly failed, the fit overstates productivity." + Advice.BLANK_RETURN,
        column="recruits",
        changes_answer=True,
    )
    yield from about(
        "zeros",
        years[zero & ~failed],
        "Recruits are 0 in {years}, so those broods are left out. That is right if they are not back yet; if they "
        "truly failed, the fit overstates productivity.",
        column="recruits",
    )


def odd_ratios(table: StockTable, recruits: Floats, used: Bools) -> Iterator[Finding]:
    ratio = recruits / np.where(used, table.spawners, np.nan)
    years, advice = table.year_array, Advice.CHECK_RATIO
    yield from about("low_ratio", years[ratio < LOW_RATIO], f"R/S is under {LOW_RATIO} in {{years}}.{advice}")
    yield from about("high_ratio", years[ratio > HIGH_RATIO], f"R/S is over {HIGH_RATIO} in {{years}}.{advice}")


def _incomplete(table: StockTable, ages: AgeOptions, selected: Bools, used: Bools) -> Iterator[Finding]:
    """What becomes of each brood that lacks some ages."""
    if not age_matrix(table)[0]:
        return
    try:
        broods = brood_table(table, ages)
    except InputError as error:
        yield Finding(code="no_broods", level="warning", message=str(error), changes_answer=True)
        return
    years, given = table.year_array, table.values("recruits")
    recruits, prorated = broods.values("recruits"), broods.values("prorated") == 1
    returns = known_returns(table)[1]
    missing, partly_back = share_missing(returns), np.nansum(returns, axis=1) > 0
    partial = partial_sums(given, returns)
    yield from about("prorated", years[used & prorated], "Recruits of {years} are prorated, not observed.", "info")

    left_out = selected & (table.spawners > 0) & np.isnan(recruits) & partly_back & np.isnan(returns).any(axis=1)
    why = "too little of them is in to prorate" if ages.incomplete == "prorate" else "their returns are not all known"
    omitted = f"The broods of {{years}} are left out, because {why}."
    yield from about(
        "incomplete",
        years[left_out & partial],
        f"{omitted} The table's totals for them are partial sums, which lack ages that usually carry "
        f"{MINOR_SHARE:.0%} or more of a brood.",
    )
    yield from about("left_out", years[left_out & ~partial], omitted, "info")

    yield from _blank_returns(table, returns, left_out, used)

    as_given = used & ~prorated & (recruits == given) & partly_back & (missing > NEGLIGIBLE_SHARE)
    if ages.outer == "drop" and (ages.youngest or ages.oldest):
        return  # The ages that they lack are no part of the recruits.
    slight = as_given & partial
    yield from about(
        "nearly_complete",
        years[slight],
        f"Recruits of {{years}} lack ages that usually carry as much as {missing[slight].max(initial=0):.1%} of a "
        f"brood. That is under {MINOR_SHARE:.0%}, so they are used as given.",
    )
    yield from about(
        "estimated_total",
        years[as_given & ~partial & is_incomplete(missing)],
        "Some returns by age are unknown for {years}, but the recruits are well above the sum of the known ages. They "
        "are taken to include an estimate of the rest, and are used as given. If they do not, switch those years off.",
    )


def _blank_returns(table: StockTable, returns: Floats, left_out: Bools, used: Bools) -> Iterator[Finding]:
    """A blank in a year in which other broods returned fish is more often a 0 than a return still to come."""
    years, (ages, given) = table.year_array, age_matrix(table)
    calendar = years[:, None] + np.array(ages)
    blank = np.isnan(given) & np.isin(calendar, calendar[returns > 0])
    for_blanks = left_out & np.all(blank | ~np.isnan(returns), axis=1)
    yield from about(
        "blank_returns",
        years[for_blanks],
        "The broods of {years} are left out for a blank at an age, although other ages returned in that year."
        + Advice.ENTER_ZERO,
        changes_answer=bool(for_blanks.sum() > MANY_BLANKS * used.sum()),
    )


def _low_last_broods(table: StockTable, recruits: Floats, used: Bools) -> Iterator[Finding]:
    """Where no ages show it, the sign of incomplete broods is a last one or two far below the rest."""
    if used.sum() < FEWEST_YEARS:
        return
    unaged = ~np.any(age_matrix(table)[1][used] > 0, axis=1)
    ratio, recruits = recruits[used] / table.spawners[used], recruits[used]
    low = unaged & (ratio < np.median(ratio) / 3) & (recruits < np.median(recruits) / 3)
    trailing = np.logical_and.accumulate(low[::-1][:3])
    yield from about(
        "incomplete",
        table.year_array[used][::-1][:3][trailing][::-1],
        "The last broods ({years}) have under a third of the usual recruits and R/S." + Advice.DROP_INCOMPLETE,
        changes_answer=True,
    )


def _returns_by_age(table: StockTable, selected: Bools) -> Iterator[Finding]:
    if not table.ages():
        return
    returns = np.column_stack([table.values(f"age{age}") for age in table.ages()])
    yield from about(
        "negative_return",
        table.year_array[selected & np.any(returns < 0, axis=1)],
        "A return at one age is negative in {years}. It is kept in the brood's sum, as published tables do"
        + Advice.CORRECT_SLIP,
    )
    differs = np.abs(returns.sum(axis=1) - table.values("recruits")) > ROUNDING * table.values("recruits") + 5
    yield from about(
        "ages_differ",
        table.year_array[selected & differs & (table.values("prorated") != 1)],
        "The returns by age do not add up to the recruits in {years}. The recruits column is used" + Advice.CHOOSE_AGES,
    )
