"""The yearly numbers that the methods take from a table, or from a fit that estimates them."""

from dataclasses import dataclass

import numpy as np

from data.ages import run_totals
from data.brood import brood_table, recruits_of, usable
from data.errors import InputError
from data.table import ALL_YEARS, AgeOptions, StockTable, YearSelection
from data.values import Bools, Floats, Ints
from escgoal.record import FitRecord
from models.posterior.run_estimates import RunEstimates

NO_RECRUITS = "The table has escapements alone. This needs recruits too, or harvests and ages from which to find them."


@dataclass(frozen=True)
class Series:
    """Counts by year, NaN where missing; or draws by draw and year, where a fit estimates them."""

    years: Ints
    escapement: Floats
    harvest: Floats
    notes: tuple[str, ...] = ()

    @property
    def median_escapement(self) -> Floats:
        return np.median(np.atleast_2d(self.escapement), axis=0)


def counted(table: StockTable, years: YearSelection = ALL_YEARS) -> Series:
    """The selected years' escapement and harvest, each filled from the total run where that is known."""
    rows = years.keeps(table.year_array)
    escapement, harvest, _ = run_totals(table)
    if np.isnan(escapement).all():
        raise InputError(f"{table.name} has no counted escapements.")
    if table.return_age == 2 and len(set(table.year_array[rows & ~np.isnan(escapement)] % 2)) == 2:
        raise InputError("The odd and even years of this stock are separate lines. Choose one line.")
    return Series(table.year_array[rows], escapement[rows], harvest[rows])


def best_known(table: StockTable, years: YearSelection = ALL_YEARS, fit: FitRecord | None = None) -> Series:
    """A state-space fit's estimates, which cover years with no count; otherwise the counts."""
    if fit is None or fit.posterior.runs is None:
        return counted(table, years)
    estimates = RunEstimates(fit.posterior)
    rows = years.keeps(estimates.years)
    note = "Escapements and harvests are the state-space fit's estimates, not counts."
    return Series(estimates.years[rows], estimates["escapement"][:, rows], estimates["harvest"][:, rows], (note,))


def selected_broods(
    table: StockTable, years: YearSelection, ages: AgeOptions
) -> tuple[StockTable, Bools, tuple[str, ...]]:
    """The brood table, its selected rows, and notes on how its recruits were found."""
    if table.kind == "escapement":
        raise InputError(NO_RECRUITS)
    counted(table, years)  # Refuses a table with no escapements, and both lines of a pink salmon stock at once.
    broods = brood_table(table, ages)
    return broods, years.keeps(broods.year_array), tuple(note for note in broods.notes if note not in table.notes)


def is_fitted_to(fit: FitRecord, table: StockTable, years: YearSelection) -> bool:
    return (fit.table.years, fit.table.columns, fit.spec.years) == (table.years, table.columns, years)


def mean_harvest_rate(table: StockTable, years: YearSelection = ALL_YEARS) -> tuple[float, str] | None:
    """The stock's usual harvest rate and how it was found, if the table shows one."""
    rows = years.keeps(table.year_array)
    escapement, _, run = run_totals(table)
    if (known := rows & (run > 0) & (escapement <= run)).any():
        return float(np.mean(1 - escapement[known] / run[known])), f"the mean of {known.sum()} years' harvest over run"
    recruits = recruits_of(table)
    if table.kind == "brood" and (known := usable(table, years)).any():
        rate = max(0.0, float(1 - escapement[known].sum() / recruits[known].sum()))
        return rate, f"1 less total spawners over total recruits in {known.sum()} broods"
    return None
