"""Shifts in the mean of a series, by the sequential t-test analysis of regime shifts (STARS; Rodionov 2004)."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from data.errors import InputError
from data.values import Floats
from models.annual_series import checked_numbers, checked_years, left_out, require_whole


@dataclass(frozen=True)
class Regime:
    first_year: int
    last_year: int
    mean: float
    rsi: float
    """The regime shift index of the shift that began it: negative for a fall, 0 for the first regime."""
    provisional: bool
    """It began too near the end of the series for its test to finish."""


@dataclass(frozen=True)
class RegimeShifts:
    regimes: tuple[Regime, ...]
    critical_difference: float
    """How far the means of two regimes must differ."""
    why: str
    notes: tuple[str, ...]


def stars(years: ArrayLike, values: ArrayLike, cutoff: int = 5, p: float = 0.05) -> RegimeShifts:
    """The regimes of a series. `cutoff` is the number of values over which a shift must hold."""
    require_whole("The cut-off length", cutoff, 2, 100)
    if not 0 < p < 1:
        raise InputError(f"The significance level must be between 0 and 1; got {p:g}.")
    years = checked_years(years)
    values = checked_numbers("The series", values, years)
    missing = np.isnan(values)
    notes = left_out(years, missing, "there is no value")
    years, values = years[~missing], values[~missing]
    if len(years) <= cutoff:
        raise InputError(f"A cut-off length of {cutoff} needs at least {cutoff + 1} years; got {len(years)}.")

    sd = float(np.sqrt(sliding_window_view(values, cutoff).var(axis=1, ddof=1).mean()))
    difference = float(stdtrit(2 * cutoff - 2, 1 - p / 2) * sd * np.sqrt(2 / cutoff))
    constant = np.ptp(values) <= 1e-12 * np.abs(values).max()
    starts = {0: 0.0} if constant else _shifts(values, cutoff, difference, sd)
    regimes = tuple(
        Regime(
            int(years[start]), int(years[end - 1]), float(values[start:end].mean()), rsi, start + cutoff > len(years)
        )
        for (start, rsi), end in zip(starts.items(), [*list(starts)[1:], len(years)], strict=True)
    )
    settings = f"cut-off length {cutoff}, p = {p:g}"
    if len(regimes) == 1:
        why = "The series is constant, so it is one regime." if constant else f"No shift was found ({settings})."
    else:
        shifts = (f"{'up' if regime.rsi > 0 else 'down'} in {regime.first_year}" for regime in regimes[1:])
        why = f"The mean shifts {', '.join(shifts)} ({settings})."
        notes += (
            "Each year is tested at level p, so chance shifts are common in a long series, more so in a smooth one.",
        )
    notes += tuple(
        f"The shift in {regime.first_year} is provisional: it rests on fewer than {cutoff} years."
        for regime in regimes
        if regime.provisional
    )
    return RegimeShifts(regimes, difference, why, notes)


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
