"""A stock's escapements against its goals, and the settings of its status."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, Self

from pydantic import Field, model_validator

from data.goals import GoalPeriod
from data.table import ALL_YEARS, StockTable, YearSelection
from data.values import Value
from escgoal.fits.record import FitRecord
from escgoal.methods.method import Fish, Method
from escgoal.methods.series import best_known
from models.classical import performance as statistics
from models.classical.performance import (
    GENERATION,
    WINDOW,
    BenchmarkKind,
    GoalPerformance,
)
from models.classical.rapid_status import Smoothing
from models.series.concern_rule import MISSES, SPAN, ConcernRule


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
    """Treats the counts as an index, to which the thresholds in spawners do not apply, whatever the stock's unit."""
    smooth: Smoothing | None = None
    """For rapid status. If None, it follows the stock's species."""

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


PART = Method(
    name="performance",
    rank=7,
    title="Goal performance",
    settings=PerformanceSettings,
    check=None,
    goal_range=None,
)
