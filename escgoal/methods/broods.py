"""The methods that need spawners and recruits, but no sampler."""

from dataclasses import replace

from data.brood import brood_table
from data.errors import InputError
from data.table import ALL_AGES, ALL_YEARS, AgeOptions, StockTable, YearSelection
from data.values import Bools
from escgoal.methods.series import counted
from models.classical.markov import MarkovTable, markov_table
from models.classical.mle import Hierarchy, Stage, fit_hierarchy
from models.spec.model_spec import Basis, Covariate, ModelSpec
from models.structures.brood import lacks_covariate

NO_RECRUITS = "The table has escapements alone. This needs recruits too, or harvests and ages from which to find them."


def markov(
    table: StockTable,
    years: YearSelection = ALL_YEARS,
    *,
    width: float | None = None,
    step: float | None = None,
    ages: AgeOptions = ALL_AGES,
) -> MarkovTable:
    """Yield in overlapping intervals of escapement, `width` fish wide and `step` fish apart."""
    broods, kept, notes = _broods(table, years, ages)
    found = markov_table(
        broods.year_array[kept], broods.spawners[kept], broods.values("recruits")[kept], width=width, step=step
    )
    return replace(found, notes=notes + found.notes)


def mle(
    table: StockTable,
    years: YearSelection = ALL_YEARS,
    *,
    covariate: str | Covariate | None = None,
    basis: Basis = "median",
    stage: Stage = "adults",
    ages: AgeOptions = ALL_AGES,
) -> Hierarchy:
    """The hierarchy of Ricker models by maximum likelihood. A covariate given by name takes its usual reference."""
    broods, kept, notes = _broods(table, years, ages)
    if isinstance(covariate, str):
        covariate = Covariate.named(covariate, broods)
    if covariate:
        lacks_covariate(broods, ModelSpec(covariates=(covariate,)))  # Refuses a column that the table does not have.
    found = fit_hierarchy(
        broods.year_array[kept],
        broods.spawners[kept],
        broods.values("recruits")[kept],
        broods.values(covariate.column)[kept] if covariate else None,
        covariate_at=covariate.reference if covariate else "mean",
        basis=basis,
        stage=stage,
    )
    return replace(found, notes=notes + found.notes)


def _broods(table: StockTable, years: YearSelection, ages: AgeOptions) -> tuple[StockTable, Bools, tuple[str, ...]]:
    """The brood table, its selected rows, and notes on how its recruits were found."""
    if table.kind == "escapement":
        raise InputError(NO_RECRUITS)
    counted(table, years)  # Refuses a table with no escapements, and both lines of a pink salmon stock at once.
    broods = brood_table(table, ages)
    kept = years.keeps(broods.year_array)
    return broods, kept, tuple(note for note in broods.notes if note not in table.notes)
