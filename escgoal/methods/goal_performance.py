"""A stock's escapements against its goals, and its status against a fit's reference points."""

from collections.abc import Sequence
from dataclasses import replace

from pydantic import Field

from data.errors import InputError
from data.goals import GoalPeriod
from data.table import ALL_YEARS, StockTable, YearSelection
from data.values import Value
from escgoal.methods.part import Method
from escgoal.methods.series import Series, best_known
from escgoal.record import FitRecord
from escgoal.results import Results
from models.classical import performance as statistics
from models.classical.performance import GENERATION, WINDOW, BenchmarkStatus, GoalPerformance, Kobe

NO_HARVEST = "A Kobe plot needs each calendar year's harvest, which a brood table lacks. Use a run table."


class PerformanceSettings(Value):
    window: int = Field(default=WINDOW, ge=1, le=50)
    generation: int = Field(default=GENERATION, ge=1, le=50)


def performance(
    table: StockTable,
    years: YearSelection = ALL_YEARS,
    *,
    goals: Sequence[GoalPeriod],
    window: int = WINDOW,
    fit: FitRecord | None = None,
) -> GoalPerformance:
    """The `table`'s escapements in `years` against the `goals` then in force, with a moving mean of `window` years.

    A state-space `fit` lends its estimates of escapement.
    """
    series = best_known(table, years, fit)
    outcomes = statistics.goal_performance(series.years, series.median_escapement, goals, window)
    return replace(outcomes, notes=series.notes + outcomes.notes)


def status(
    table: StockTable, years: YearSelection = ALL_YEARS, *, results: Results, generation: int = GENERATION
) -> BenchmarkStatus:
    """The `table`'s `years`, and its last `generation` years, against the S_gen and 80% of S_msy of `results`."""
    series, draws = _series(table, years, results), results.draws
    zones = statistics.benchmark_status(series.years, series.escapement, draws["S_gen"], draws["S_msy"], generation)
    return replace(zones, notes=series.notes + zones.notes)


def kobe(table: StockTable, years: YearSelection = ALL_YEARS, *, results: Results) -> Kobe:
    """The `table`'s escapements and known harvest rates in `years`, against the S_msy and U_msy of `results`."""
    series, draws = _series(table, years, results), results.draws
    if table.kind == "brood":
        raise InputError(NO_HARVEST)
    quadrants = statistics.kobe(series.years, series.escapement, series.harvest, draws["S_msy"], draws["U_msy"])
    return replace(quadrants, notes=series.notes + quadrants.notes)


def _series(table: StockTable, years: YearSelection, results: Results) -> Series:
    if results.has_yield and not results.s_msy_is_bounded:
        raise InputError("The data do not bound S_msy, so it is no guide to status.")
    return best_known(table, years, results.record)


PART = Method(
    name="performance",
    rank=7,
    title="Goal history and status",
    settings=PerformanceSettings,
    check=None,
    goal_range=None,
)
