"""Shifts in the mean of a series, by the sequential t-test analysis of regime shifts (STARS; Rodionov 2004)."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from data.errors import InputError
from data.findings import Advice
from data.values import Floats, Ints
from models.numbers import percent, stated_percent
from models.series.annual import checked_numbers, checked_years, left_out, require_enough, require_whole

CUTOFF = 5
SIGNIFICANCE = 0.05
RECENT_BROODS = 5
"""How many broods show recent productivity, unless the user says."""
LEAST_PROBABILITY = 0.95
"""The posterior probability that a shift needs. It sets the rate of false findings in docs/validation.md."""


@dataclass(frozen=True)
class Regime:
    first_year: int
    last_year: int
    mean: float
    rsi: float
    """The regime shift index of the shift that began it: negative for a fall, 0 for the first regime."""
    provisional: bool
    """It began too near the end of the series for its test to finish."""
    probability: float | None = None
    """The posterior probability that the mean moved this way from the regime before. The first regime has none."""


@dataclass(frozen=True)
class RegimeShifts:
    regimes: tuple[Regime, ...]
    critical_difference: float
    """How far the means of two regimes must differ."""
    why: str
    notes: tuple[str, ...]


def stars(years: ArrayLike, values: ArrayLike, cutoff: int = CUTOFF, p: float = SIGNIFICANCE) -> RegimeShifts:
    """The regimes of a series. `cutoff` is the number of values over which a shift must hold."""
    require_whole("The cut-off length", cutoff, 2, 100)
    if not 0 < p < 1:
        raise InputError(f"The significance level must be between 0 and 1; got {p:g}.")
    years = checked_years(years)
    values = checked_numbers("The series", values, years)
    missing = np.isnan(values)
    notes = left_out(years, missing, "there is no value")
    years, values = years[~missing], values[~missing]
    require_enough(f"A cut-off length of {cutoff}", cutoff + 1, "years", len(years))

    # Rodionov divides each window's sum of squares by its length.
    sd = float(np.sqrt(sliding_window_view(values, cutoff).var(axis=1).mean()))
    difference = float(stdtrit(2 * cutoff - 2, 1 - p / 2) * sd * np.sqrt(2 / cutoff))
    constant = np.ptp(values) <= 1e-12 * np.abs(values).max()
    starts = {0: 0.0} if constant else _shifts(values, cutoff, difference, sd)
    regimes = tuple(
        Regime(int(years[i]), int(years[end - 1]), float(values[i:end].mean()), starts[i], i + cutoff > len(years))
        for i, end in pairwise([*starts, len(years)])
    )
    settings = f"cut-off length {cutoff}, p = {p:g}"
    if len(regimes) == 1:
        why = "The series is constant, so it is one regime." if constant else f"No shift was found ({settings})."
    else:
        shifts = (f"{'up' if regime.rsi > 0 else 'down'} in {regime.first_year}" for regime in regimes[1:])
        why = f"The mean shifts {', '.join(shifts)} ({settings})."
    return RegimeShifts(regimes, difference, why, notes + _provisional(regimes, cutoff))


def supported_regimes(years: Ints, draws: Floats, cutoff: int = CUTOFF, p: float = SIGNIFICANCE) -> RegimeShifts:
    """The regimes of a random walk, from its draws [draw, year].

    A posterior mean is smooth, so STARS finds shifts in nearly every one. They are only candidates: the least
    probable is dropped, which joins its two regimes, until each that is left has `LEAST_PROBABILITY`.
    """
    candidates = stars(years, draws.mean(axis=0), cutoff, p)
    regimes, dropped = _judged(candidates.regimes, years, draws), []
    while doubtful := [regime for regime in regimes[1:] if (regime.probability or 0) < LEAST_PROBABILITY]:
        weakest = min(doubtful, key=lambda regime: regime.probability or 0)
        dropped.append(weakest.first_year)
        regimes = _judged(tuple(regime for regime in regimes if regime is not weakest), years, draws)

    shifts = [
        f"{'rose' if after.mean > before.mean else 'fell'} in {after.first_year} "
        f"(probability {percent(after.probability or 0)})"
        for before, after in pairwise(regimes)
    ]
    settings = f"cut-off length {cutoff}, p = {p:g}"
    why = f"Productivity {', and '.join(shifts)}." if shifts else "The posterior supports no shift in productivity."
    notes = [
        f"A sequential test (STARS; {settings}) proposes shifts, and one is reported if its posterior probability is "
        f"{stated_percent(LEAST_PROBABILITY)} or more."
    ]
    if dropped:
        notes.append(f"Shifts proposed in {', '.join(map(str, sorted(dropped)))} fell short of that.")
    if shifts:
        notes.append(
            "A random walk cannot tell a lasting shift from a run of good or poor years that will pass."
            + Advice.COMPARE_AR1
        )
    return RegimeShifts(regimes, candidates.critical_difference, why, (*notes, *_provisional(regimes, cutoff)))


def _judged(regimes: tuple[Regime, ...], years: Ints, draws: Floats) -> tuple[Regime, ...]:
    """The regimes, each running to the start of the next, with its mean and the probability of its shift."""
    starts = np.searchsorted(years, [regime.first_year for regime in regimes])
    means = [period.mean(axis=1) for period in np.split(draws, starts[1:], axis=1)]
    changes = (after - before for before, after in pairwise(means))
    probabilities = [None, *(float(np.mean(change * change.mean() > 0)) for change in changes)]
    return tuple(
        replace(regime, last_year=int(years[end - 1]), mean=float(mean.mean()), probability=probability)
        for regime, end, mean, probability in zip(regimes, [*starts[1:], len(years)], means, probabilities, strict=True)
    )


def _provisional(regimes: tuple[Regime, ...], cutoff: int) -> tuple[str, ...]:
    return tuple(
        f"The shift in {regime.first_year} is provisional: it rests on fewer than {cutoff} years."
        for regime in regimes
        if regime.provisional
    )


def _shifts(values: Floats, cutoff: int, difference: float, sd: float) -> dict[int, float]:
    """The position at which each regime starts, with its signed index."""
    starts, start = {0: 0.0}, 0
    for i in range(1, len(values)):
        # The level is the mean of the regime's latest values, or of its first ones while it is young.
        end = max(i, start + cutoff)
        level = values[end - cutoff : end].mean()
        sign = np.sign(values[i] - level)
        index = np.cumsum(sign * (values[i : i + cutoff] - level) - difference) / (cutoff * sd)
        if (index > 0).all():
            starts[i], start = float(sign * index[-1]), i
    return starts
