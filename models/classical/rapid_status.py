"""Rapid status under Canada's Wild Salmon Policy, by the decision tree of Pestal et al. (2023)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from data.errors import InputError
from data.findings import Remark
from data.table import format_years, placed_on, year_step
from data.values import Floats
from models.numbers import fish
from models.series.annual import checked_counts, checked_years, line_note, require_choice, require_enough, require_whole

Zone = Literal["red", "amber", "green"]
Confidence = Literal["high", "medium", "low"]
Smoothing = Literal["none", "change", "both"]
Decision = tuple[Zone | None, Confidence | None, str]

VERY_SMALL, SMALL = 1_500, 10_000
"""In spawners."""
UPPER_BUFFER = 1.1
LOW_TREND, HIGH_TREND, STEEP_DECLINE = 79, 233, -70
"""In percent."""
TREND_YEARS, CHANGE_GENERATIONS = 15, 3
COHO_CHANGE_YEARS = 10
SMOOTHINGS: dict[Smoothing, str] = {
    "none": "Neither trend is smoothed",
    "change": f"The change is that of the running generation mean, over {COHO_CHANGE_YEARS} years",
    "both": "The long-term trend and the change are those of the running generation mean",
}
CYCLIC = 4
"""A stock is cyclic if one cycle line was the largest in each of three generations, by this ratio over the others."""
_SCALED_UNDER = 100
"""Counts that are all under this, and not whole, are in thousands or millions."""


@dataclass(frozen=True)
class Benchmarks:
    lower: float
    upper: float
    source: str = "as given"


@dataclass(frozen=True)
class RapidYear:
    year: int
    escapement: float | None
    generation_mean: float | None
    """The geometric mean of the generation that ends with this year; None unless all of it was counted."""
    long_term_trend: float | None
    """That mean as a percent of the geometric mean of all years so far."""
    percent_change: float | None
    """From end to end of the line fitted to ln S over three generations, or for coho 10 years."""
    status: Zone | None
    confidence: Confidence | None
    rule: str
    """The rule that decided the status, or why there is none."""


@dataclass(frozen=True)
class RapidStatus:
    rows: tuple[RapidYear, ...]
    generation: int
    benchmarks: Benchmarks | None
    absolute: bool
    """Whether the counts were taken as all of the stock's spawners, in fish."""
    why: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    smooth: Smoothing = "none"
    """Which trends are taken from the running generation mean."""
    fish_per_count: float = 1


def rapid_status(
    years: ArrayLike,
    escapement: ArrayLike,
    generation: int,
    benchmarks: Benchmarks | None = None,
    absolute: bool = True,
    smooth: Smoothing = "none",
    fish_per_count: float = 1,
) -> RapidStatus:
    """Each year's status from the escapements up to that year. A `generation` is in years."""
    require_choice("The smoothing", smooth, SMOOTHINGS)
    require_whole("The generation's length in years", generation, 1, 12)
    years = checked_years(years)
    counts = checked_counts("Escapement", escapement, years)
    counted, known = years[~np.isnan(counts)], counts[~np.isnan(counts)]
    require_enough("Rapid status", 1, "year of escapement", len(counted))
    step = year_step(counted)
    if generation % step:
        raise InputError(f"One odd or even line has a generation of 2 years, or a multiple of that; got {generation}.")
    calendar = np.arange(counted[0], counted[-1] + 1, step)
    spawners, length = placed_on(calendar, counted, known), generation // step
    scaled = bool(fish_per_count == 1 and known.max() < _SCALED_UNDER and (known % 1).any())
    running = _running_mean(spawners, length)
    span = COHO_CHANGE_YEARS // step if smooth == "change" else CHANGE_GENERATIONS * length
    over = f"{COHO_CHANGE_YEARS} years" if smooth == "change" else "three generations"

    rows = []
    for end, year in enumerate(calendar.tolist(), 1):
        mean = _generation_mean(spawners[:end], length)
        trend = _long_term_trend(spawners[:end], mean)
        if trend is not None and smooth == "both":
            trend = _smoothed_trend(running[:end], length)
        change = _percent_change((spawners if smooth == "none" else running)[:end], span)
        count = None if np.isnan(spawners[end - 1]) else float(spawners[end - 1])
        decision = decide(mean, trend, change, benchmarks, absolute and not scaled, fish_per_count, over)
        rows.append(RapidYear(year, count, mean, trend, change, *decision))

    notes = [*line_note(counted)]
    if np.isnan(spawners).any():
        gaps = format_years(calendar[np.isnan(spawners)])
        notes.append(f"There is no escapement for {gaps}, so a generation that holds such a year has no status.")
    if (known == 0).any():
        notes.append(
            f"Escapement is 0 in {format_years(counted[known == 0])}, which makes that generation's geometric mean 0. "
            + (
                "The long-term mean leaves zeros out, and no percent change is fitted across one."
                if smooth == "none"
                else "The long-term mean and the running mean leave zeros out, so a trend can miss a failed year."
            )
        )
    warnings = _unit_warnings(known * fish_per_count, scaled) if absolute else ()
    # The generation may only have been assumed, and sockeye that cycle do so over four years.
    cycles = (_cycle_warnings(spawners, own) for own in (length, 4) if benchmarks and step == 1)
    warnings += next(filter(None, cycles), ())
    why, absolute = _why(rows), absolute and not scaled
    return RapidStatus(
        tuple(rows), generation, benchmarks, absolute, why, tuple(notes), warnings, smooth, fish_per_count
    )


def decide(
    mean: float | None,
    trend: float | None,
    change: float | None,
    benchmarks: Benchmarks | None,
    absolute: bool,
    fish_per_count: float = 1,
    over: str = "three generations",
) -> Decision:
    """The status, its confidence, and the rule that decided it."""
    if mean is None:
        return None, None, "The generation is not fully counted"
    if absolute and mean * fish_per_count < VERY_SMALL:
        return (
            "red",
            "high",
            Remark("threshold", f"The generation mean is under {VERY_SMALL:,} spawners", str(VERY_SMALL)),
        )
    small = absolute and mean * fish_per_count < SMALL
    return _by_benchmarks(mean, benchmarks, small) if benchmarks else _by_trends(trend, change, small, over)


def _by_benchmarks(mean: float, benchmarks: Benchmarks, small: bool) -> Decision:
    if mean < benchmarks.lower:
        return "red", "high", "The generation mean is under the lower benchmark"
    if small:
        return (
            "amber",
            "high",
            Remark(
                "threshold",
                f"The generation mean meets the lower benchmark, but is under {SMALL:,} spawners",
                str(SMALL),
            ),
        )
    # As a ratio, since 1.1 times a round benchmark can come out just above the count that equals it.
    if mean / benchmarks.upper >= UPPER_BUFFER:
        return "green", "high", f"The generation mean is at least {UPPER_BUFFER} times the upper benchmark"
    return "amber", "high", f"The generation mean is between the lower benchmark and {UPPER_BUFFER} times the upper"


def _by_trends(trend: float | None, change: float | None, small: bool, over: str) -> Decision:
    if trend is None:
        return None, None, f"There are no benchmarks, and a long-term trend needs {TREND_YEARS} years of counts"
    if trend < LOW_TREND:
        return "red", "medium", f"The long-term trend is under {LOW_TREND}%"
    if small:
        rule = Remark(
            "threshold",
            f"The long-term trend is {LOW_TREND}% or more, but the generation mean is under {SMALL:,} spawners",
            str(SMALL),
        )
        return "amber", "medium", rule
    if change is not None and change < STEEP_DECLINE:
        return "red", "medium", f"Escapement fell by more than {-STEEP_DECLINE}% over {over}"
    untested = f"; the change over {over} is not known" if change is None else ""
    if trend >= HIGH_TREND:
        return "green", "low", f"The long-term trend is {HIGH_TREND}% or more{untested}"
    return "amber", "low", f"The long-term trend is between {LOW_TREND}% and {HIGH_TREND}%{untested}"


def _generation_mean(spawners: Floats, length: int) -> float | None:
    latest = spawners[-length:]
    if len(latest) < length or np.isnan(latest).any():
        return None
    # Rounded, so that counts which all sit on a threshold do not fall under it by way of their logarithms.
    return float(f"{np.exp(np.log(latest).mean()):.12g}") if latest.all() else 0.0


def _long_term_trend(spawners: Floats, mean: float | None) -> float | None:
    overall = _mean_of_positive(spawners)
    if mean is None or not overall or np.sum(~np.isnan(spawners)) < TREND_YEARS:
        return None
    return 100 * mean / overall


def _running_mean(spawners: Floats, length: int) -> Floats:
    """The geometric mean of the generation that ends with each year, less its zeros. NaN unless all was counted."""
    running = np.full(len(spawners), np.nan)
    for end in range(length, len(spawners) + 1):
        if not np.isnan(own := spawners[end - length : end]).any():
            running[end - 1] = _mean_of_positive(own)
    return running


def _mean_of_positive(counts: Floats) -> float:
    return float(np.exp(np.log(counts[counts > 0]).mean())) if (counts > 0).any() else 0.0


def _smoothed_trend(running: Floats, length: int) -> float:
    return 100 * _mean_of_positive(running[-length:]) / _mean_of_positive(running) if running[-1] else 0.0


def _cycle_warnings(spawners: Floats, length: int) -> tuple[str, ...]:
    count = CHANGE_GENERATIONS * length
    if length < 3 or len(spawners) < count or np.isnan(spawners[-count:]).any():
        return ()
    cycles = spawners[-count:].reshape(-1, length)
    dominant = cycles.argmax(axis=1)
    others = np.delete(cycles, dominant[0], axis=1)
    if len(set(dominant)) > 1 or _mean_of_positive(cycles[:, dominant[0]]) < CYCLIC * _mean_of_positive(others):
        return ()
    return (
        f"This stock looks cyclic: the same year of its {length}-year cycle was by far the largest in each of the last "
        "three generations. DFO sets such a stock's dominant year against its benchmarks. The generation mean is used "
        "here, and is much lower, so the status may be too poor.",
    )


def _percent_change(spawners: Floats, count: int) -> float | None:
    if len(spawners) < count or not (spawners[-count:] > 0).all():
        return None
    time = np.arange(count) - (count - 1) / 2
    slope = time @ np.log(spawners[-count:]) / (time @ time)
    return float(100 * np.expm1(slope * (count - 1)))


def _unit_warnings(counts: Floats, scaled: bool) -> tuple[str, ...]:
    if scaled:
        return (
            "The escapements appear to be in thousands or millions, so the thresholds of "
            f"{VERY_SMALL:,} and {SMALL:,} spawners were not applied.",
        )
    if counts.max() < VERY_SMALL:
        return (
            f"Every escapement is under {VERY_SMALL:,}, which is red by itself. That result does not hold if the "
            "counts are an index, or are in thousands.",
        )
    return ()


def _why(rows: list[RapidYear]) -> str:
    last = rows[-1]
    rule = last.rule[0].lower() + last.rule[1:]
    if last.status is None:
        earlier = [f" It was {row.status} in {row.year}." for row in rows if row.status][-1:]
        return f"There is no rapid status for {last.year}: {rule}.{''.join(earlier)}"
    mean = last.generation_mean or 0
    rule = rule.replace("generation mean", f"generation mean ({fish(mean) if mean >= 100 else f'{mean:.3g}'})")
    rule = rule.replace("long-term trend", f"long-term trend ({last.long_term_trend or 0:.1f}%)")
    return f"Rapid status in {last.year} is {last.status}, with {last.confidence} confidence: {rule}."
