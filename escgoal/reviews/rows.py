"""One stock's row of a review. This is the job that a worker runs, and the row is all that comes back."""

from typing import Any

import numpy as np

from data.checks.table import check
from data.errors import InputError
from data.table import StockTable
from data.values import Value
from escgoal import methods
from escgoal.fits.alerts import data_prompts
from escgoal.fits.ranges import rounded_goal
from escgoal.fits.record import FitRecord
from escgoal.fits.results import Results
from escgoal.methods.risk import risk_range
from escgoal.methods.series import best_known
from escgoal.methods.support import ABBREVIATIONS
from escgoal.reviews.region import ReviewedStock
from escgoal.reviews.settings import ReviewMethod, ReviewSettings
from escgoal.workers.worker import fit_job
from models.classical.percentile import PercentileGoal
from models.classical.risk import RiskAnalysis
from models.numbers import percent, stated_percent
from models.posterior.goals import Estimate, Goal
from models.spec.model_spec import ModelSpec
from models.structures import validate

Chances = tuple[float | None, float | None]
NARROW = 1.25
"""A range whose bounds are nearer than this ratio only just meets its standard."""
_NARROW_RANGE = (
    "The range is narrow because the stock only just meets the standard, not because S_msy is well known. "
    "A lower chance gives a range that a fishery could hit."
)


class Recent(Value):
    """The latest escapements, against the current goal whenever that took effect."""

    years: tuple[int, ...]
    mean: float
    below: int | None = None
    above: int | None = None


class Row(Value):
    name: str
    method: ReviewMethod | None = None
    """None if the stock could not be reviewed; `warnings` says why."""
    model: str = ""
    goal_type: str = ""
    n_years: int | None = None
    contrast: float | None = None
    current_goal: Goal | None = None
    goal: Goal | None = None
    standard: str = ""
    """What the new goal rests on, or why there is none."""
    s_msy: Estimate | None = None
    current_chances: Chances = (None, None)
    chances: Chances = (None, None)
    """With the above, the chance of the chosen percent of MSY at the lower and the upper bound."""
    recent: Recent | None = None
    converged: bool | None = None
    rhat_max: float | None = None
    ess_min: float | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    prompts: tuple[str, ...] = ()
    """Those of the `warnings` that only ask for a look at the data."""

    @property
    def alerts(self) -> list[str]:
        """The warnings that can change the answer."""
        return [warning for warning in self.warnings if warning not in self.prompts]

    @classmethod
    def failed(cls, stock: ReviewedStock, why: str) -> "Row":
        return cls(name=stock.name, current_goal=stock.current_goal, standard=why, warnings=(why,))


def review_stock(stock: ReviewedStock, settings: ReviewSettings) -> Row:
    """Run the method that the stock's data support. If they support none, the row says why."""
    if (table := stock.table) is None:
        return Row.failed(stock, stock.fault)
    spec, current = settings.spec_for(table, stock.line), stock.current_goal
    record = None
    try:
        method, passed_over = (
            (settings.method, ()) if settings.method != "auto" else supported_method(table, spec, current)
        )
        if method == "fit":
            record = fit_job(table, spec)
            cells = _of_fit(Results(record, settings.basis), current, settings)
        else:
            cells = (_of_percentiles if method == "percentile" else _of_risk)(table, spec, current, settings)
            findings = check(table, spec.years, spec.ages)
            cells["warnings"] += tuple(finding.message for finding in findings if finding.level == "warning")
            cells["prompts"] = data_prompts(findings)
        cells["warnings"] = (*passed_over, *cells["warnings"])
    except InputError as error:
        return Row.failed(stock, str(error))
    recent = _recent(table, spec, record, current, settings.recent)
    return Row(name=stock.name, method=method, current_goal=current, recent=recent, **cells)


def supported_method(table: StockTable, spec: ModelSpec, current: Goal | None) -> tuple[ReviewMethod, tuple[str, ...]]:
    """The method, and why a table that has recruits or harvests gets no fit."""
    passed_over: tuple[str, ...] = ()
    if table.kind != "escapement":
        try:
            validate(table, spec)
            return "fit", ()
        except InputError as error:
            passed_over = (f"No spawner-recruit fit. {error}",)
    at_risk = current and current.upper is None and methods.supported_methods(table, spec.years).supports("risk")
    return "risk" if at_risk else "percentile", passed_over


def _of_fit(results: Results, current: Goal | None, settings: ReviewSettings) -> dict[str, Any]:
    record, spawners = results.record, results.record.posterior.broods.spawners
    goal, standard, doubts = fitted_goal(results, settings)
    support = methods.supported_methods(record.table, record.spec.years, ages=record.spec.ages, results=results)

    def chances(goal: Goal | None) -> Chances:
        by_bound = results.chances(goal, settings.percent) if goal and results.has_yield else {}
        return by_bound.get("yield_at_lower"), by_bound.get("yield_at_upper")

    return {
        "model": record.spec.title,
        "goal_type": ABBREVIATIONS[support.goal_type] if goal and support.goal_type else "",
        "n_years": len(spawners),
        "contrast": spawners.max() / spawners.min(),
        "goal": goal,
        "standard": standard,
        "s_msy": Estimate.of(results.draws["S_msy"]) if results.has_s_msy else None,
        "current_chances": chances(current),
        "chances": chances(goal),
        "converged": record.diagnostics.converged,
        "rhat_max": record.diagnostics.rhat_max,
        "ess_min": record.diagnostics.ess_min,
        "warnings": tuple(dict.fromkeys((*results.alerts, *doubts, *results.prompts))),
        "prompts": results.prompts,
        "notes": (support.why, *results.notes),
    }


def fitted_goal(results: Results, settings: ReviewSettings) -> tuple[Goal | None, str, list[str]]:
    """The range for the strictest standard that the stock can meet, that standard, and any doubts."""
    if not results.has_yield:
        return None, "No sustainable yield", []
    if not results.s_msy_is_bounded:
        return None, "The data do not bound S_msy", []
    for rank, (share, probability) in enumerate(settings.standards):
        if (bounds := results.goal_range(share, probability)) and (goal := rounded_goal(*bounds)):
            standard, briefs = f"{share:g}% of MSY", list(dict.fromkeys(results.briefs.values()))
            warnings = []
            if bounds[1] < NARROW * bounds[0]:
                briefs.insert(0, "narrow")
                warnings.append(_NARROW_RANGE)
            if rank:
                standard = f"only a {probability:g}% chance of {standard}"
                asked = f"a {settings.probability:g}% chance of {settings.percent:g}% of MSY"
                warnings.insert(0, f"No escapement has {asked}, so the range has {standard}.")
            return goal, "; ".join([standard[0].upper() + standard[1:], *briefs]), warnings
    share, probability = settings.standards[-1]
    why = f"No escapement has even a {probability:g}% chance of {share:g}% of MSY"
    return None, why, [f"{why}."]


def _of_percentiles(table: StockTable, spec: ModelSpec, _: Goal | None, settings: ReviewSettings) -> dict[str, Any]:
    goal = methods.percentile(table, spec.years, **dict(settings.percentile))
    return {
        **_of_series(goal),
        "model": "Percentile",
        "goal": rounded_goal(goal.lower, goal.upper),
        "standard": "Percentiles {:g}–{:g}".format(*goal.percentiles) + ("" if goal.recommended else ": not advised"),
    }


def _of_risk(table: StockTable, spec: ModelSpec, current: Goal | None, settings: ReviewSettings) -> dict[str, Any]:
    analysis = methods.risk(table, spec.years)
    balance, drop = analysis.balance(settings.drop), stated_percent(settings.drop)
    standard = f"Both risks {percent(balance.risk)} for a {drop} drop"
    if current:
        concern = analysis.unwarranted_concern(current.lower)
        missed = analysis.missed_drop(current.lower, settings.drop)
        standard += f"; now {percent(float(concern))} of needless concern, {percent(float(missed))} of a missed drop"
    return {
        **_of_series(analysis),
        "model": f"Risk, {'AR1' if analysis.errors == 'ar1' else analysis.errors}",
        "goal": rounded_goal(balance.threshold, np.inf),
        "standard": standard,
        "warnings": risk_range(analysis, settings.drop).warnings,
    }


def _of_series(result: PercentileGoal | RiskAnalysis) -> dict[str, Any]:
    """What the percentile approach and the risk analysis have in common."""
    return {
        "goal_type": ABBREVIATIONS["sustainable"],
        "n_years": len(result.years),
        "contrast": result.escapement.max() / result.escapement.min(),
        "warnings": result.warnings,
        "notes": (result.why, *result.notes),
    }


def _recent(table: StockTable, spec: ModelSpec, fit: FitRecord | None, goal: Goal | None, count: int) -> Recent:
    # A last year is chosen for the broods whose returns are in; performance goes on to the latest count.
    series = best_known(table, spec.years.but(last=None), fit)
    known = ~np.isnan(series.median_escapement)
    values = series.median_escapement[known][-count:]
    return Recent(
        years=series.years[known][-count:].tolist(),
        mean=values.mean(),
        below=int(np.sum(values < goal.lower)) if goal else None,
        above=int(np.sum(values > goal.upper)) if goal and goal.upper else None,
    )
