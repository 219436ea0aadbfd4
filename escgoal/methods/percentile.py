"""The percentile approach, which needs escapements alone."""

from dataclasses import replace

from pydantic import Field

from data.table import ALL_YEARS, StockTable, YearSelection
from data.values import Value
from escgoal.fits.record import FitRecord
from escgoal.methods.method import Method, MethodRange, by_year
from escgoal.methods.series import chosen_table, counted, disclosed, mean_harvest_rate
from models.classical.percentile import TIER_TITLES, TIERS, MeasurementError, PercentileGoal, Tiers, percentile_goal


class PercentileSettings(Value):
    tiers: Tiers = TIERS
    measurement_error: MeasurementError | None = None
    harvest_rate: float | None = Field(default=None, ge=0, le=1)
    exploited: bool | None = None
    percentiles: tuple[float, float] | None = None


def percentile(
    table: StockTable,
    years: YearSelection = ALL_YEARS,
    *,
    tiers: Tiers = TIERS,
    measurement_error: MeasurementError | None = None,
    harvest_rate: float | None = None,
    exploited: bool | None = None,
    percentiles: tuple[float, float] | None = None,
    fit: FitRecord | None = None,
) -> PercentileGoal:
    """A goal range between two percentiles of the `table`'s escapements in `years`.

    The `tiers` choose the two by contrast, `measurement_error` and whether the stock is `exploited`, unless you give
    `percentiles` from 0 to 100. With no `harvest_rate`, the table's is used if it has one.
    A state-space `fit` of this table and these years lends its estimates in place of the counts.
    """
    table = chosen_table(table, years, fit)
    series = counted(table, years)
    notes: tuple[str, ...] = ()
    if harvest_rate is None and (usual := mean_harvest_rate(table, years)):
        harvest_rate, notes = usual[0], (f"The harvest rate is taken as {usual[0]:.2f}: {usual[1]}.",)
    goal = percentile_goal(
        series.years,
        series.escapement,
        tiers=tiers,
        measurement_error=measurement_error,
        harvest_rate=harvest_rate,
        exploited=exploited,
        percentiles=percentiles,
    )
    return disclosed(replace(goal, notes=notes + goal.notes), table)


def percentile_range(goal: PercentileGoal) -> MethodRange:
    low, high = goal.percentiles
    rests_on = f"Percentiles {low:g} to {high:g}; {'chosen by the analyst' if goal.custom else TIER_TITLES[goal.tiers]}"
    notes, spawners = (goal.why, *goal.notes), by_year(goal.years, goal.escapement)
    return MethodRange(
        PART.title,
        rests_on,
        goal.lower,
        goal.upper,
        None,
        goal.warnings,
        notes,
        spawners,
        method=PART.name,
        model="Percentile",
    )


PART: Method[PercentileSettings] = Method(
    name="percentile",
    rank=1,
    title="Percentile approach",
    settings=PercentileSettings,
    check=lambda table, spec: percentile(table, spec.years),
    goal_range=lambda table, spec, _, settings: percentile_range(percentile(table, spec.years, **dict(settings))),
    range_rank=3,
    takes_estimates=True,
    called="The percentile approach",
)
