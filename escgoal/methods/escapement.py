"""The methods that need escapements alone."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from data.errors import InputError
from data.table import ALL_YEARS, StockTable, YearSelection
from escgoal.methods.series import counted, mean_harvest_rate
from models.classical.goal_split import GoalSplit, split_goal
from models.classical.percentile import MeasurementError, PercentileGoal, Tiers, percentile_goal
from models.classical.risk import Errors, RiskAnalysis, risk_analysis
from models.posterior.goals import Goal
from models.series.annual import require_choice


def percentile(
    table: StockTable,
    years: YearSelection = ALL_YEARS,
    *,
    tiers: Tiers = "clark",
    measurement_error: MeasurementError | None = None,
    harvest_rate: float | None = None,
    exploited: bool | None = None,
    percentiles: tuple[float, float] | None = None,
) -> PercentileGoal:
    """A goal range between two percentiles of escapement. With no `harvest_rate`, the table's is used if it has one."""
    series = counted(table, years)
    notes: tuple[str, ...] = ()
    if harvest_rate is None and (found := mean_harvest_rate(table, years)):
        harvest_rate, notes = found[0], (f"The harvest rate is taken as {found[0]:.2f}: {found[1]}.",)
    goal = percentile_goal(
        series.years,
        series.escapement,
        tiers=tiers,
        measurement_error=measurement_error,
        harvest_rate=harvest_rate,
        exploited=exploited,
        percentiles=percentiles,
    )
    return replace(goal, notes=notes + goal.notes)


def risk(
    table: StockTable, years: YearSelection = ALL_YEARS, *, errors: Errors = "auto", k: int = 3, seed: int = 1
) -> RiskAnalysis:
    """Risk analysis for a lower-bound goal. Ask the result for `balance(drop)`, or for either risk at a threshold."""
    series = counted(table, years)
    return risk_analysis(series.years, series.escapement, errors=errors, k=k, seed=seed)


def split(
    tables: Mapping[str, StockTable],
    years: YearSelection = ALL_YEARS,
    *,
    goal: Goal,
    expansions: Mapping[str, float] | None = None,
) -> GoalSplit:
    """Share a combined goal among component stocks by their mean escapement, each multiplied by its expansion."""
    series = {name: counted(table, years) for name, table in tables.items()}
    span = sorted({int(year) for one in series.values() for year in one.years})
    by_year = {name: dict(zip(one.years.tolist(), one.escapement, strict=True)) for name, one in series.items()}
    escapements = {name: [counts.get(year, np.nan) for year in span] for name, counts in by_year.items()}
    found = split_goal(goal.lower, goal.upper, span, escapements, expansions)
    # The reader's notes name any column that it did not take for a stock.
    read = dict.fromkeys(note for table in tables.values() for note in table.notes)
    return replace(found, notes=(*found.notes, *read))


def choose_components(
    stocks: Mapping[str, StockTable | InputError], names: Sequence[str] | None = None
) -> dict[str, StockTable]:
    """The named stocks of a file, or all. An unreadable one is refused, since the others would get its share."""
    chosen = {}
    for name in stocks if names is None else names:
        require_choice("A component", name, stocks)
        if isinstance(table := stocks[name], InputError):
            raise InputError(f"{name} could not be read. {table}")
        chosen[name] = table
    return chosen
