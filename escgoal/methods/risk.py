"""Risk analysis for a lower-bound goal, which needs escapements alone."""

from functools import partial

from pydantic import Field

from data.findings import Advice, Remark
from data.table import ALL_YEARS, StockTable, YearSelection
from data.values import Value
from escgoal.fits.record import FitRecord
from escgoal.methods.method import Fish, Method, MethodRange, by_year
from escgoal.methods.series import chosen_table, counted, disclosed
from models.classical.risk import DROP, ERRORS, FEWEST_YEARS, LOW_YEARS, SEED, Errors, RiskAnalysis, risk_analysis
from models.numbers import percent, stated_percent
from models.posterior.goals import Goal
from models.series.annual import positive_escapements
from models.spec.model_spec import ModelSpec


class RiskSettings(Value):
    errors: Errors = ERRORS
    k: int = Field(default=LOW_YEARS, ge=1, le=FEWEST_YEARS)
    drop: float = Field(default=DROP, gt=0, lt=1)
    threshold: Fish | None = None
    """None is the threshold that balances the two risks."""


def risk(
    table: StockTable,
    years: YearSelection = ALL_YEARS,
    *,
    errors: Errors = ERRORS,
    k: int = LOW_YEARS,
    seed: int = SEED,
    fit: FitRecord | None = None,
) -> RiskAnalysis:
    """The risks of a lower-bound goal, from the `table`'s escapements in `years`. Ask the result for `balance(drop)`.

    `k` low years running raise a concern. `errors` are independent, AR1 (simulated from `seed`) or chosen by a test.
    A state-space `fit` of this table and these years lends its estimates in place of the counts.
    """
    table = chosen_table(table, years, fit)
    series = counted(table, years)
    return disclosed(risk_analysis(series.years, series.escapement, errors=errors, k=k, seed=seed), table)


def risk_range(analysis: RiskAnalysis, drop: float, threshold: float | None = None) -> MethodRange:
    """A lower bound: the `threshold`, or else the one that balances the two risks."""
    lower = analysis.balance(drop).threshold if threshold is None else threshold
    concern, missed = float(analysis.unwarranted_concern(lower)), float(analysis.missed_drop(lower, drop))
    rests_on = (
        f"Risks: {percent(concern)} of an unwarranted concern, "
        f"{percent(missed)} of missing a drop of {stated_percent(drop)}"
    )
    warnings = analysis.warnings
    if max(concern, missed) < 0.001:
        warnings += (
            Remark(
                "risks_flat", "Both risks are under 0.1% over a span of bounds, so this drop does not single one out."
            ),
        )
    if lower < analysis.escapement.min():
        warnings += (
            Remark(
                "below_record",
                f"The threshold is below every escapement on record (the lowest is {analysis.escapement.min():,.0f}), "
                "so nothing shows that the stock can recover from it." + Advice.SMALLER_DROP,
            ),
        )
    return MethodRange(
        PART.title,
        rests_on,
        lower,
        warnings=warnings,
        notes=(analysis.why, *analysis.notes),
        spawners=by_year(analysis.years, analysis.escapement),
        method=PART.name,
        model=f"Risk, {'AR1' if analysis.errors == 'ar1' else analysis.errors}",
        judge=partial(_risks, analysis, drop),
    )


def _risks(analysis: RiskAnalysis, drop: float, goal: Goal) -> dict[str, float | None]:
    return {
        "unwarranted_concern": float(analysis.unwarranted_concern(goal.lower)),
        "missed_drop": float(analysis.missed_drop(goal.lower, drop)),
    }


def _check(table: StockTable, spec: ModelSpec) -> None:
    series = counted(table, spec.years)
    positive_escapements(series.years, series.escapement, "risk analysis", FEWEST_YEARS)


PART: Method[RiskSettings] = Method(
    name="risk",
    rank=2,
    title="Risk analysis",
    settings=RiskSettings,
    check=_check,
    goal_range=lambda table, spec, _, settings: risk_range(
        risk(table, spec.years, errors=settings.errors, k=settings.k), settings.drop, settings.threshold
    ),
    range_rank=4,
    takes_estimates=True,
    called="The risk analysis",
)
