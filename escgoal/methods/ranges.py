"""Each method's answer in one form, so that they can be set side by side."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from data.errors import InputError
from data.table import StockTable
from escgoal import goal_rules
from escgoal.labels import basis_of
from escgoal.methods.broods import markov, mle
from escgoal.methods.escapement import percentile, risk
from escgoal.methods.series import is_fitted_to
from escgoal.methods.settings import MethodSettings
from escgoal.methods.support import METHOD_TITLES
from escgoal.results import Results
from models.classical.markov import MarkovTable
from models.classical.mle import Hierarchy
from models.classical.percentile import TIER_TITLES, PercentileGoal
from models.classical.risk import RiskAnalysis
from models.numbers import percent
from models.posterior.goals import Goal
from models.series.annual import require_choice
from models.spec.model_spec import Basis, ModelSpec


@dataclass(frozen=True)
class MethodRange:
    title: str
    rests_on: str
    """The standard that the range meets, or why there is none."""
    lower: float | None = None
    upper: float | None = None
    """None for a lower bound alone."""
    s_msy: float | None = None
    warnings: tuple[str, ...] = ()

    @property
    def goal(self) -> Goal | None:
        """The range to three significant figures; None if it has no lower bound above 0."""
        return goal_rules.rounded_goal(self.lower, self.upper or math.inf) if self.lower else None


def goal_ranges(
    table: StockTable,
    spec: ModelSpec | None = None,
    *,
    basis: Basis = "median",
    settings: MethodSettings | None = None,
    fits: Mapping[str, Results] | None = None,
) -> list[MethodRange]:
    """The range from each of the named `fits` and from each method that the table supports.

    `spec` gives the years, the ages and any covariate, so that every method sees what a fit sees.
    """
    spec, chosen = spec or ModelSpec(), settings or MethodSettings()
    years, ages = spec.years, spec.ages
    ranges = []
    for name, results in (fits or {}).items():
        found = fit_range(name, results)
        if not is_fitted_to(results.record, table, years):
            found = replace(found, warnings=("It was fitted to other data or other years.", *found.warnings))
        ranges.append(found)

    methods: dict[str, Callable[[MethodSettings], MethodRange]] = {
        "mle": lambda s: mle_range(
            mle(table, years, covariate=s.mle.covariate_for(spec, table), basis=basis, stage=s.mle.stage, ages=ages),
            s.mle.model,
        ),
        "markov": lambda s: markov_range(markov(table, years, ages=ages, **dict(s.markov))),
        "percentile": lambda s: percentile_range(percentile(table, years, **dict(s.percentile))),
        "risk": lambda s: risk_range(
            risk(table, years, errors=s.risk.errors, k=s.risk.k), s.risk.drop, s.risk.threshold
        ),
    }
    if chosen.mle.stage == "smolts":
        del methods["markov"]  # Smolts less spawners is no yield.
    for method, run in methods.items():
        try:
            ranges.append(run(chosen))
        except InputError as error:
            # A method that the data cannot support has no row. One that its own settings defeat says so.
            if getattr(chosen, method) != getattr(MethodSettings(), method):
                ranges.append(MethodRange(METHOD_TITLES[method], str(error)))
    return ranges


def fit_range(name: str, results: Results) -> MethodRange:
    """The range that the Goals page starts from."""
    alerts = tuple(results.alerts)
    if not results.has_s_msy:
        reason = "The data do not bound S_msy" if results.has_yield else "No sustainable yield"
        return MethodRange(name, reason, warnings=alerts)
    s_msy = results.production.s_msy
    if (goal := goal_rules.suggested_goal(results)) is None:
        return MethodRange(name, "No escapement has an even chance of 70% of MSY", s_msy=s_msy, warnings=alerts)
    met = next(row for row in goal_rules.goal_ranges(results) if row.goal == goal)
    rests_on = f"{met.probability}% chance of {met.percent:g}% of MSY; {basis_of(results)}"
    return MethodRange(name, rests_on, goal.lower, goal.upper, s_msy, alerts)


def percentile_range(found: PercentileGoal) -> MethodRange:
    low, high = found.percentiles
    rests_on = f"Percentiles {low:g} to {high:g}; {'your choice' if found.custom else TIER_TITLES[found.tiers]}"
    return MethodRange(METHOD_TITLES["percentile"], rests_on, found.lower, found.upper, warnings=found.warnings)


def risk_range(found: RiskAnalysis, drop: float, threshold: float | None = None) -> MethodRange:
    """A lower bound: the `threshold`, or else the one that balances the two risks."""
    lower = found.balance(drop).threshold if threshold is None else threshold
    rests_on = (
        f"Risks: {percent(float(found.unwarranted_concern(lower)))} of an unwarranted concern, "
        f"{percent(float(found.missed_drop(lower, drop)))} of missing a drop of {100 * drop:g}%"
    )
    warnings = found.warnings
    if max(float(found.unwarranted_concern(lower)), float(found.missed_drop(lower, drop))) < 0.001:
        warnings += ("Both risks are under 0.1% over a span of bounds, so this drop does not single one out.",)
    if lower < found.escapement.min():
        warnings += (
            f"The threshold is below every escapement on record (the lowest is {found.escapement.min():,.0f}), so "
            "nothing shows that the stock can recover from it. Consider a smaller drop.",
        )
    return MethodRange(METHOD_TITLES["risk"], rests_on, lower, warnings=warnings)


def markov_range(found: MarkovTable) -> MethodRange:
    if found.best_range is None:
        return MethodRange(METHOD_TITLES["markov"], found.why)
    rests_on = "Intervals with 90% of the highest mean yield"
    return MethodRange(METHOD_TITLES["markov"], rests_on, *found.best_range, warnings=found.warnings)


def mle_range(found: Hierarchy, model: str | None = None) -> MethodRange:
    """The range of one model, by default that with the lowest AIC."""
    require_choice("The model", model or found.best, found.models)
    fit, title = found.models[model or found.best], METHOD_TITLES["mle"]
    smolts = found.stage == "smolts"
    span = fit.points.recruitment_range if smolts else fit.points.yield_range
    # Warnings that open with another model's title are not about this range.
    others = tuple(f"{other.title}:" for other in found.models.values() if other is not fit)
    warnings = tuple(warning for warning in found.warnings if not warning.startswith(others))
    if span is None:
        return MethodRange(title, f"The {fit.title} model gives no range", warnings=warnings)
    rests_on = f"90% of {'maximum smolts' if smolts else 'MSY'} on the {fit.title} curve; {found.basis} recruitment"
    return MethodRange(title, rests_on, *span, fit.points.s_msy, warnings)
