"""A stock's escapements against its goals, and its status against a fit's reference points."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from data.errors import InputError
from data.goals import GoalPeriod
from data.table import ALL_YEARS, StockTable, YearSelection
from data.values import Floats, Value
from escgoal.methods.part import Fish, Method
from escgoal.methods.series import best_known
from escgoal.record import FitRecord
from escgoal.results import Results
from models.classical import performance as statistics
from models.classical.performance import (
    BENCHMARKS,
    GENERATION,
    SHARES_OF_S_MAX,
    WINDOW,
    BenchmarkKind,
    BenchmarkStatus,
    GoalPerformance,
    Kobe,
)
from models.series.annual import require_choice
from models.series.concern_rule import MISSES, SPAN, ConcernRule

NO_HARVEST = "A Kobe plot needs each calendar year's harvest, which a brood table lacks. Use a run table."


class PerformanceSettings(Value):
    window: int = Field(default=WINDOW, ge=1, le=50)
    generation: int = Field(default=GENERATION, ge=1, le=50)
    misses: int = MISSES
    span: int = SPAN
    """With `misses`, the rule of the stock-of-concern screen."""
    benchmarks: Literal[BenchmarkKind, "given", "none"] = "s_msy"
    lower_benchmark: Fish | None = None
    upper_benchmark: Fish | None = None
    rapid_generation: int | None = Field(default=None, ge=1, le=12)
    """For rapid status. If None, it comes from the stock's ages."""
    relative: bool = False
    """Whether the counts are an index, to which the thresholds in spawners do not apply."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        ConcernRule.of(misses=self.misses, span=self.span)
        return self

    @property
    def fitted_benchmarks(self) -> BenchmarkKind:
        """Those that each zone's probability is given for, which only a fit's draws can give."""
        return "s_max" if self.benchmarks == "s_max" else "s_msy"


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
    table: StockTable,
    years: YearSelection = ALL_YEARS,
    *,
    results: Results,
    generation: int = GENERATION,
    benchmarks: BenchmarkKind = "s_msy",
) -> BenchmarkStatus:
    """The `table`'s `years`, and its last `generation` years, against the S_gen and 80% of S_msy of `results`.

    With `benchmarks="s_max"`, they are set against 20% and 40% of S_max instead.
    """
    benchmark_draws(results, benchmarks)  # Refuses those that the fit lacks or does not bound.
    series, draws = best_known(table, years, results.record), results.draws
    judge, point = (
        (statistics.capacity_status, "S_max") if benchmarks == "s_max" else (statistics.benchmark_status, "S_gen")
    )
    zones = judge(series.years, series.escapement, draws[point], draws["S_msy"], generation)
    return replace(zones, notes=series.notes + zones.notes)


def benchmark_draws(results: Results, kind: BenchmarkKind) -> tuple[Floats, Floats]:
    """The lower and the upper benchmark."""
    require_choice("The benchmarks", kind, BENCHMARKS)
    if kind == "s_msy":
        _require_bounded(results)
        return results.draws["S_gen"], results.draws["S_msy_80"]
    if (s_max := results.draws.get("S_max")) is None:
        raise InputError("This curve has no peak, so it has no S_max to take benchmarks from.")
    # The test that S_msy must pass, too.
    if np.quantile(s_max, 0.95) > 2 * results.largest_spawners:
        raise InputError("The data do not bound S_max, so it is no guide to status.")
    return SHARES_OF_S_MAX[0] * s_max, SHARES_OF_S_MAX[1] * s_max


def kobe(table: StockTable, years: YearSelection = ALL_YEARS, *, results: Results) -> Kobe:
    """The `table`'s escapements and known harvest rates in `years`, against the S_msy and U_msy of `results`."""
    _require_bounded(results)
    series, draws = best_known(table, years, results.record), results.draws
    if table.kind == "brood":
        raise InputError(NO_HARVEST)
    quadrants = statistics.kobe(series.years, series.escapement, series.harvest, draws["S_msy"], draws["U_msy"])
    return replace(quadrants, notes=series.notes + quadrants.notes)


def _require_bounded(results: Results) -> None:
    if results.has_yield and not results.s_msy_is_bounded:
        raise InputError("The data do not bound S_msy, so it is no guide to status.")


PART = Method(
    name="performance",
    rank=7,
    title="Goal history and status",
    settings=PerformanceSettings,
    check=None,
    goal_range=None,
)
