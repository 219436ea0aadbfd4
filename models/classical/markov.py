"""The Markov yield table (Hilborn and Walters 1992): what similar escapements have yielded, with no curve assumed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from data.errors import InputError
from data.findings import Remark
from data.values import Floats, Ints
from models.numbers import stated_percent
from models.series.annual import checked_counts, checked_years, left_out, require_enough

FEWEST_BROODS = 5
FEWEST_TO_RANK = 3
MOST_INTERVALS = 200
NEAR_BEST = 0.9


@dataclass(frozen=True)
class YieldInterval:
    """The broods with lower ≤ spawners < upper. A statistic is None when there are too few of them for it."""

    lower: float
    upper: float
    n: int
    mean_spawners: float | None = None
    mean_recruits: float | None = None
    recruits_per_spawner: float | None = None
    """The mean of the broods' ratios."""
    mean_yield: float | None = None
    sd_yield: float | None = None
    min_yield: float | None = None
    max_yield: float | None = None
    mean_yield_low: float | None = None
    mean_yield_high: float | None = None
    """With `mean_yield_low`, the mean's 95% t interval."""


@dataclass(frozen=True)
class MarkovTable:
    intervals: tuple[YieldInterval, ...]
    width: float
    step: float
    best_range: tuple[float, float] | None
    """The best interval, joined with its neighbours that reach 90% of its mean yield."""
    why: str
    years: Ints
    spawners: Floats
    yields: Floats
    notes: tuple[str, ...]
    warnings: tuple[Remark, ...]


def markov_table(
    years: ArrayLike, spawners: ArrayLike, recruits: ArrayLike, *, width: float | None = None, step: float | None = None
) -> MarkovTable:
    """Yield in overlapping intervals of escapement from 0. By default they are of a round width and overlap by half."""
    years = checked_years(years)
    spawners, recruits = checked_counts("Spawners", spawners, years), checked_counts("Recruits", recruits, years)
    usable = (spawners > 0) & ~np.isnan(recruits)
    notes = left_out(years, (spawners == 0) & ~np.isnan(recruits), "a brood with 0 spawners has no return per spawner")
    years, spawners, recruits = years[usable], spawners[usable], recruits[usable]
    require_enough("A Markov table", FEWEST_BROODS, "broods with spawners and recruits", len(years))
    if np.ptp(spawners) == 0:
        raise InputError(f"Every brood has {spawners[0]:,.0f} spawners; a Markov table needs escapements that vary.")

    width, step, count = _spacing(float(spawners.max()), width, step)
    intervals = tuple(_interval(i * step, i * step + width, spawners, recruits) for i in range(count))
    best_range, why, warnings = _best(intervals)
    return MarkovTable(intervals, width, step, best_range, why, years, spawners, recruits - spawners, notes, warnings)


def _spacing(largest: float, width: float | None, step: float | None) -> tuple[float, float, int]:
    """The width, the step, and the number of intervals needed to hold the largest escapement."""
    for name, value in (("width", width), ("step", step)):
        if value is not None and not 0 < value < np.inf:
            raise InputError(f"The interval {name} must be a number of fish above 0; got {value:,g}.")
    if width is None:
        width = 2 * (step or _round_number(largest / 10))
    step = step or width / 2
    if step > width:
        raise InputError(f"The step must be at most the width, {width:,g}, or broods are skipped; got {step:,g}.")
    count = max(np.floor((largest - width) / step) + 2, 1)
    if count > MOST_INTERVALS:
        raise InputError(
            f"A step of {step:,g} makes {count:,.0f} intervals up to {largest:,.0f} spawners; "
            f"the most is {MOST_INTERVALS}. Use a larger width and step."
        )
    return float(width), float(step), int(count)


def _round_number(value: float) -> float:
    choices = np.array([1, 2, 2.5, 5, 10]) * 10 ** np.floor(np.log10(value))
    return float(choices[np.argmin(np.abs(np.log(choices / value)))])


def _interval(lower: float, upper: float, spawners: Floats, recruits: Floats) -> YieldInterval:
    inside = (spawners >= lower) & (spawners < upper)
    spawners, recruits, n = spawners[inside], recruits[inside], int(inside.sum())
    if n == 0:
        return YieldInterval(lower, upper, 0)
    yields = recruits - spawners
    mean = float(yields.mean())
    sd = float(yields.std(ddof=1)) if n > 1 else None
    margin = None if sd is None else float(stdtrit(n - 1, 0.975) * sd / np.sqrt(n))
    return YieldInterval(
        lower=lower,
        upper=upper,
        n=n,
        mean_spawners=float(spawners.mean()),
        mean_recruits=float(recruits.mean()),
        recruits_per_spawner=float(np.mean(recruits / spawners)),
        mean_yield=mean,
        sd_yield=sd,
        min_yield=float(yields.min()),
        max_yield=float(yields.max()),
        mean_yield_low=None if margin is None else mean - margin,
        mean_yield_high=None if margin is None else mean + margin,
    )


def _best(intervals: tuple[YieldInterval, ...]) -> tuple[tuple[float, float] | None, str, tuple[Remark, ...]]:
    """The range of high yields, a sentence on it, and any warning."""
    means = {i: row.mean_yield or 0.0 for i, row in enumerate(intervals) if row.n >= FEWEST_TO_RANK}
    if len(means) < 2:
        return None, f"Fewer than two intervals hold {FEWEST_TO_RANK} broods, so none can be called best.", ()
    best = max(means, key=means.__getitem__)
    if means[best] <= 0:
        return None, f"No interval with {FEWEST_TO_RANK} or more broods has a mean yield above 0.", ()
    good = {i for i, mean in means.items() if mean >= NEAR_BEST * means[best]}
    first = last = best
    while first - 1 in good:
        first -= 1
    while last + 1 in good:
        last += 1
    lower, upper, top = intervals[first].lower, intervals[last].upper, intervals[best]
    why = (
        f"Mean yield is highest, {means[best]:,.0f} fish from {top.n} broods, "
        f"at {top.lower:,.0f}–{top.upper:,.0f} spawners."
    )
    if first != last:
        why += f" Intervals from {lower:,.0f} to {upper:,.0f} give at least {stated_percent(NEAR_BEST)} of that."
    warnings = []
    if first == min(means):
        warnings.append(
            Remark(
                "no_lower_bound",
                "Yield is still high in the lowest interval with enough broods: the data give no lower bound.",
            )
        )
    if last == max(means):
        warnings.append(
            Remark(
                "no_upper_bound",
                "Yield is still high in the highest interval with enough broods: the data give no upper bound.",
            )
        )
    return (lower, upper), why, tuple(warnings)
