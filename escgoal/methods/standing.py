"""How a stock stands against its goals and against a fit's reference points."""

from collections.abc import Sequence
from dataclasses import replace

from data.errors import InputError
from data.goals import GoalPeriod
from data.table import ALL_YEARS, StockTable, YearSelection
from escgoal.methods.series import Series, best_known
from escgoal.record import FitRecord
from escgoal.results import Results
from models.classical import performance as statistics
from models.classical.performance import BenchmarkStatus, GoalPerformance, Kobe

NO_HARVEST = "A Kobe plot needs each calendar year's harvest, which a brood table lacks. Use a run table."


def performance(
    table: StockTable,
    years: YearSelection = ALL_YEARS,
    *,
    goals: Sequence[GoalPeriod],
    window: int = 5,
    fit: FitRecord | None = None,
) -> GoalPerformance:
    """Each year's escapement against the goal in force. A state-space `fit` lends its estimates of escapement."""
    series = best_known(table, years, fit)
    found = statistics.goal_performance(series.years, series.median_escapement, goals, window)
    return replace(found, notes=series.notes + found.notes)


def status(
    table: StockTable, years: YearSelection = ALL_YEARS, *, results: Results, generation: int = 5
) -> BenchmarkStatus:
    """Escapement against a fit's S_gen and 80% of S_msy, by year and over the last `generation` years."""
    series, draws = _series(table, years, results), results.draws
    found = statistics.benchmark_status(series.years, series.escapement, draws["S_gen"], draws["S_msy"], generation)
    return replace(found, notes=series.notes + found.notes)


def kobe(table: StockTable, years: YearSelection = ALL_YEARS, *, results: Results) -> Kobe:
    """Escapement and harvest rate against a fit's S_msy and U_msy, in the years whose harvest is known."""
    series, draws = _series(table, years, results), results.draws
    if table.kind == "brood":
        raise InputError(NO_HARVEST)
    found = statistics.kobe(series.years, series.escapement, series.harvest, draws["S_msy"], draws["U_msy"])
    return replace(found, notes=series.notes + found.notes)


def _series(table: StockTable, years: YearSelection, results: Results) -> Series:
    if results.has_yield and not results.s_msy_is_bounded:
        raise InputError("The data do not bound S_msy, so it is no guide to status.")
    return best_known(table, years, results.record)
