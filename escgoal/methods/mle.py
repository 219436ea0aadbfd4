"""The hierarchy of Ricker models by maximum likelihood, which needs spawners and recruits but no sampler."""

from dataclasses import replace

from data.findings import Remark
from data.table import ALL_AGES, ALL_YEARS, AgeOptions, StockTable, YearSelection
from data.values import Value
from escgoal.fits.record import FitRecord
from escgoal.methods.method import Method, MethodRange, by_year
from escgoal.methods.series import chosen_table, disclosed, selected_broods
from models.classical.mle import STAGE, Hierarchy, Stage, fit_hierarchy
from models.series.annual import require_choice
from models.spec.model_spec import Basis, Covariate, ModelSpec
from models.structures.brood import lacks_covariate

_TOO_NARROW = Remark(
    "estimates_as_exact",
    "The estimates are taken as exact, so the intervals are too narrow and the tests too confident.",
)


class MleSettings(Value):
    covariate: str | None = None
    """A column, or empty for none. None follows the Bayesian model."""
    stage: Stage = STAGE
    model: str | None = None
    """The model whose range is reported. None is the one with the lowest AIC."""

    def covariate_for(self, spec: ModelSpec, table: StockTable | None = None) -> Covariate | None:
        """The chosen covariate, held where the Bayesian model holds it."""
        if self.covariate == "":
            return None
        named = Covariate.named(self.covariate, table) if self.covariate else None
        return next((c for c in spec.covariates if self.covariate in (None, c.column)), named)


def mle(
    table: StockTable,
    years: YearSelection = ALL_YEARS,
    *,
    covariate: str | Covariate | None = None,
    basis: Basis = "median",
    stage: Stage = STAGE,
    ages: AgeOptions = ALL_AGES,
    fit: FitRecord | None = None,
) -> Hierarchy:
    """The hierarchy of Ricker models for the `table`'s broods in `years`, with reference points on `basis`.

    A `covariate` given by name takes its usual reference. `stage` says whether recruits are adults or smolts, and
    `ages` how a run table's are summed.
    A state-space `fit` of this table and these years lends its estimates in place of the counts.
    """
    table = chosen_table(table, years, fit, ages)
    broods, rows, notes = selected_broods(table, years, ages)
    if isinstance(covariate, str):
        covariate = Covariate.named(covariate, broods)
    if covariate:
        lacks_covariate(broods, ModelSpec(covariates=(covariate,)))  # Refuses a column that the table does not have.
    hierarchy = fit_hierarchy(
        broods.year_array[rows],
        broods.spawners[rows],
        broods.values("recruits")[rows],
        broods.values(covariate.column)[rows] if covariate else None,
        covariate_at=covariate.reference if covariate else "mean",
        basis=basis,
        stage=stage,
    )
    return disclosed(replace(hierarchy, notes=notes + hierarchy.notes), table, _TOO_NARROW)


def mle_range(hierarchy: Hierarchy, model: str | None = None) -> MethodRange:
    """The range of one model, by default that with the lowest AIC."""
    require_choice("The model", model or hierarchy.best, hierarchy.models)
    fit, title = hierarchy.models[model or hierarchy.best], PART.title
    smolts = hierarchy.stage == "smolts"
    span = fit.points.recruitment_range if smolts else fit.points.yield_range
    warnings = tuple(warning for warning in hierarchy.warnings if warning.about in ("", fit.title))
    spawners = by_year(hierarchy.broods.years, hierarchy.broods.spawners)
    if span is None:
        return MethodRange(title, f"The {fit.title} model gives no range", warnings=warnings, spawners=spawners)
    rests_on = f"90% of {'maximum smolts' if smolts else 'MSY'} on the {fit.title} curve; {hierarchy.basis} recruitment"
    return MethodRange(title, rests_on, *span, fit.points.s_msy, warnings, hierarchy.notes, spawners, method=PART.name)


def _range(table: StockTable, spec: ModelSpec, basis: Basis, settings: MleSettings) -> MethodRange:
    covariate = settings.covariate_for(spec, table)
    hierarchy = mle(table, spec.years, covariate=covariate, basis=basis, stage=settings.stage, ages=spec.ages)
    return mle_range(hierarchy, settings.model)


PART: Method[MleSettings] = Method(
    name="mle",
    rank=4,
    title="Maximum likelihood",
    settings=MleSettings,
    check=lambda table, spec: mle(table, spec.years, ages=spec.ages),
    goal_range=_range,
    range_rank=1,
    takes_estimates=True,
)
