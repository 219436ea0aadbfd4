"""How a stock has done: against the goal in force, and against the reference points of a fit."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from data.errors import InputError
from data.goals import GoalPeriod
from data.table import format_years, year_step
from data.values import Bools, Floats, Ints
from models.numbers import percent
from models.series.annual import checked_counts, checked_years, left_out, line_note, require_enough, require_whole

Outcome = Literal["below", "within", "above"]

QUADRANTS = {
    "healthy": "escapement at or above S_msy, harvest rate at or below U_msy",
    "overfishing": "escapement at or above S_msy, harvest rate above U_msy",
    "depleted": "escapement below S_msy, harvest rate at or below U_msy",
    "depleted and overfishing": "escapement below S_msy, harvest rate above U_msy",
}
BenchmarkKind = Literal["s_msy", "s_max"]
BENCHMARKS: dict[BenchmarkKind, tuple[str, str]] = {
    "s_msy": ("S_gen", "80% of S_msy"),
    "s_max": ("20% of S_max", "40% of S_max"),
}
ZONES = ("red", "amber", "green")
UPPER_BENCHMARK = 0.8
SHARES_OF_S_MAX = (0.2, 0.4)
WINDOW = 5
GENERATION = 5


@dataclass(frozen=True)
class GoalYear:
    year: int
    escapement: float
    moving_mean: float | None
    """Of this year and those just before it; None unless all were counted."""
    lower: float | None
    upper: float | None
    outcome: Outcome | None
    """None before the first goal. A year that meets a lower-bound goal is within it."""


@dataclass(frozen=True)
class GoalPerformance:
    rows: tuple[GoalYear, ...]
    below: int
    within: int
    above: int
    longest_run_below: int
    window: int
    why: str
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Kobe:
    years: Ints
    harvest_rate: Floats
    escapement_ratio: Floats
    harvest_ratio: Floats
    """With `escapement_ratio`, posterior medians of U/U_msy and S/S_msy."""
    probabilities: dict[str, Floats]
    """Each quadrant's probability by year."""
    quadrant: tuple[str, ...]
    """Each year's most probable quadrant."""
    why: str
    notes: tuple[str, ...]


@dataclass(frozen=True)
class BenchmarkStatus:
    years: Ints
    escapement: Floats
    lower_benchmark: float
    upper_benchmark: float
    """With `lower_benchmark`, the posterior medians of the two that `benchmarks` names."""
    probabilities: dict[str, Floats]
    """Each zone's probability by year."""
    zone: tuple[str, ...]
    """Each year's most probable zone."""
    recent_years: Ints
    recent_escapement: float
    """The geometric mean over `recent_years`."""
    recent_probabilities: dict[str, float]
    why: str
    notes: tuple[str, ...]
    benchmarks: BenchmarkKind = "s_msy"


def zone_meanings(kind: BenchmarkKind) -> dict[str, str]:
    lower, upper = BENCHMARKS[kind]
    return {"red": f"below {lower}", "amber": f"between {lower} and {upper}", "green": f"at or above {upper}"}


def goal_in_force(goals: Sequence[GoalPeriod], year: int) -> GoalPeriod | None:
    return max((goal for goal in goals if goal.year <= year), key=lambda goal: goal.year, default=None)


def require_one_goal_a_year(goals: Sequence[GoalPeriod]) -> None:
    starts = [goal.year for goal in goals]
    if repeated := [year for year in starts if starts.count(year) > 1]:
        raise InputError(f"Two goals take effect in {format_years(repeated)}; give one for each year.")


def goal_performance(
    years: ArrayLike, escapement: ArrayLike, goals: Sequence[GoalPeriod], window: int = WINDOW
) -> GoalPerformance:
    """Each year's escapement against the latest goal that had taken effect. The bounds count as within."""
    require_whole("The moving mean's length", window, 1, 50)
    years = checked_years(years)
    counts = checked_counts("Escapement", escapement, years)
    by_year = {int(year): float(count) for year, count in zip(years, counts, strict=True) if not np.isnan(count)}
    require_enough("Goal performance", 1, "year of escapement", len(by_year))
    require_one_goal_a_year(goals)
    counted = np.array(list(by_year))
    step, rows = year_step(counted), []
    runs: dict[int, int] = {}
    for year, count in by_year.items():
        recent = [by_year.get(year - step * back, np.nan) for back in range(window)]
        mean = None if np.isnan(recent).any() else float(np.mean(recent))
        if (goal := goal_in_force(goals, year)) is None:
            rows.append(GoalYear(year, count, mean, None, None, None))
            continue
        above = goal.upper is not None and count > goal.upper
        outcome: Outcome = "below" if count < goal.lower else "above" if above else "within"
        rows.append(GoalYear(year, count, mean, goal.lower, goal.upper, outcome))
        if outcome == "below":
            runs[year] = runs.get(year - step, 0) + 1

    outcomes = [row.outcome for row in rows if row.outcome]
    n_below, n_within, n_above = (outcomes.count(outcome) for outcome in ("below", "within", "above"))
    notes = line_note(counted)
    if outcomes:
        why = (
            f"Of the years with a goal, escapement was below it in {n_below}, "
            f"within it in {n_within} and above it in {n_above}."
        )
        if len(outcomes) < len(rows):
            notes += (f"No goal was in force before {min(goal.year for goal in goals)}.",)
    else:
        why = "No goal was in force in any year with an escapement."
    return GoalPerformance(tuple(rows), n_below, n_within, n_above, max(runs.values(), default=0), window, why, notes)


def kobe(years: ArrayLike, escapement: ArrayLike, harvest: ArrayLike, s_msy: ArrayLike, u_msy: ArrayLike) -> Kobe:
    """Escapement and harvest rate against draws of S_msy and U_msy.

    Escapement and harvest are by calendar year, or by draw and year where the model estimates them.
    """
    years = checked_years(years)
    s_msy, u_msy, notes = _reference_draws(s_msy, u_msy, "as depleted and overfishing")
    spawners = _by_draw("Escapement", escapement, years, len(s_msy))
    caught = _by_draw("Harvest", harvest, years, len(s_msy))
    run = spawners + caught
    known = (run > 0).all(axis=0)
    require_enough("A Kobe plot", 1, "year with both escapement and harvest", known.sum())
    notes += left_out(years, (run == 0).any(axis=0), "with no run there is no harvest rate")
    spawners, rate, viable = spawners[:, known], caught[:, known] / run[:, known], s_msy > 0
    escapement_ratio = np.where(viable, spawners / np.where(viable, s_msy, 1), 0)
    harvest_ratio = np.where(viable, rate / np.where(viable, u_msy, 1), np.inf)
    low, heavy = escapement_ratio < 1, harvest_ratio > 1
    probabilities = _shares(QUADRANTS, [~low & ~heavy, ~low & heavy, low & ~heavy, low & heavy])
    quadrant = _likeliest(probabilities)
    why = (
        f"In {years[known][-1]} the stock most probably ({percent(probabilities[quadrant[-1]][-1])}) "
        f"had {QUADRANTS[quadrant[-1]]}."
    )
    return Kobe(
        years=years[known],
        harvest_rate=np.median(rate, axis=0),
        escapement_ratio=np.median(escapement_ratio, axis=0),
        harvest_ratio=np.median(harvest_ratio, axis=0),
        probabilities=probabilities,
        quadrant=quadrant,
        why=why,
        notes=notes,
    )


def benchmark_status(
    years: ArrayLike, escapement: ArrayLike, s_gen: ArrayLike, s_msy: ArrayLike, generation: int = GENERATION
) -> BenchmarkStatus:
    """Escapement (by year, or by draw and year) against draws of S_gen and 80% of S_msy.

    Recent status rests on the geometric mean of the counts in the last `generation` years.
    """
    s_msy, s_gen, notes = _reference_draws(s_msy, s_gen, "as red")
    lower, upper = np.where(s_msy > 0, s_gen, np.inf), UPPER_BENCHMARK * s_msy
    found = _status(years, escapement, lower, upper, generation, "s_msy")
    notes += found.notes
    if np.median(s_gen) > np.median(upper):
        notes += ("Productivity is so low that S_gen is above 80% of S_msy. Any escapement below S_gen is red.",)
    return replace(found, lower_benchmark=float(np.median(s_gen)), notes=notes)


def capacity_status(
    years: ArrayLike, escapement: ArrayLike, s_max: ArrayLike, s_msy: ArrayLike, generation: int = GENERATION
) -> BenchmarkStatus:
    """As `benchmark_status`, against draws of 20% and 40% of S_max. `s_msy` tells which draws have no yield."""
    s_msy, s_max, notes = _reference_draws(s_msy, s_max, "as red")
    lower, upper = (share * s_max for share in SHARES_OF_S_MAX)
    found = _status(years, escapement, np.where(s_msy > 0, lower, np.inf), upper, generation, "s_max")
    return replace(found, lower_benchmark=float(np.median(lower)), notes=notes + found.notes)


def _status(
    years: ArrayLike, escapement: ArrayLike, lower: Floats, upper: Floats, generation: int, kind: BenchmarkKind
) -> BenchmarkStatus:
    require_whole("The generation's length in years", generation, 1, 50)
    years = checked_years(years)
    spawners = _by_draw("Escapement", escapement, years, len(lower))
    known = ~np.isnan(spawners).any(axis=0)
    require_enough("Status", 1, "year of escapement", known.sum())
    years, spawners = years[known], spawners[:, known]

    def zones(values: Floats) -> dict[str, Floats]:
        red = values < lower
        return _shares(ZONES, [red, ~red & (values < upper), ~red & (values >= upper)])

    recent = years > years[-1] - generation
    with np.errstate(divide="ignore"):
        mean = np.exp(np.log(spawners[:, recent]).mean(axis=1, keepdims=True))
    by_year, now = zones(spawners), zones(mean)
    (zone,) = _likeliest(now)
    return BenchmarkStatus(
        years=years,
        escapement=np.median(spawners, axis=0),
        lower_benchmark=float(np.median(lower)),
        upper_benchmark=float(np.median(upper)),
        probabilities=by_year,
        zone=_likeliest(by_year),
        recent_years=years[recent],
        recent_escapement=float(np.median(mean)),
        recent_probabilities={name: float(share[0]) for name, share in now.items()},
        why=(
            f"The geometric mean escapement of {format_years(years[recent])}, {np.median(mean):,.0f}, "
            f"is most probably ({percent(now[zone][0])}) {zone_meanings(kind)[zone]}."
        ),
        notes=("A recent escapement of 0 makes the geometric mean 0.",) if (mean == 0).any() else (),
        benchmarks=kind,
    )


def _reference_draws(s_msy: ArrayLike, other: ArrayLike, verdict: str) -> tuple[Floats, Floats, tuple[str, ...]]:
    """Draws of S_msy and of another reference point as columns, and a note on draws with no sustainable yield."""
    s_msy, other = (np.asarray(draws, dtype=np.float64).reshape(-1, 1) for draws in (s_msy, other))
    if not 0 < len(s_msy) == len(other) or not ((s_msy >= 0) & (other >= 0)).all():
        raise InputError("The reference points must be draws of 0 or more, the same number of each.")
    share = float(np.mean(s_msy == 0))
    if share >= 0.5:
        raise InputError(
            f"The stock has no sustainable yield in {percent(share)} of draws, so S_msy is no guide to status."
        )
    note = f"{percent(share, decimals=1)} of draws have no sustainable yield and count {verdict}."
    return s_msy, other, (note,) if share else ()


def _by_draw(name: str, values: ArrayLike, years: Ints, draws: int) -> Floats:
    counts = np.atleast_2d(np.asarray(values, dtype=np.float64))
    if len(counts) not in (1, draws):
        raise InputError(f"{name} needs one row, or one for each of the {draws:,} draws; got {len(counts):,}.")
    for extreme in (counts.min(axis=0), counts.max(axis=0)):
        checked_counts(name, extreme, years)
    return counts


def _shares(names: Iterable[str], cases: list[Bools]) -> dict[str, Floats]:
    return {name: case.mean(axis=0) for name, case in zip(names, cases, strict=True)}


def _likeliest(probabilities: dict[str, Floats]) -> tuple[str, ...]:
    names = list(probabilities)
    return tuple(names[i] for i in np.argmax(list(probabilities.values()), axis=0))
