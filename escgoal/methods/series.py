"""The yearly numbers that the methods take from a table, or from a fit that estimates them."""

from dataclasses import dataclass

import numpy as np

from data.ages import run_totals
from data.brood import recruits_of, usable
from data.errors import InputError
from data.table import ALL_YEARS, StockTable, YearSelection
from data.values import Floats, Ints
from escgoal.record import FitRecord
from models.posterior.run_estimates import RunEstimates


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
    kept = years.keeps(table.year_array)
    escapement, harvest, _ = run_totals(table)
    if np.isnan(escapement).all():
        raise InputError(f"{table.name} has no counted escapements.")
    if table.return_age == 2 and len(set(table.year_array[kept & ~np.isnan(escapement)] % 2)) == 2:
        raise InputError("The odd and even years of this stock are separate lines. Choose one line.")
    return Series(table.year_array[kept], escapement[kept], harvest[kept])


def best_known(table: StockTable, years: YearSelection = ALL_YEARS, fit: FitRecord | None = None) -> Series:
    """A state-space fit's estimates, which cover years with no count; otherwise the counts."""
    if fit is None or fit.posterior.runs is None:
        return counted(table, years)
    estimates = RunEstimates(fit.posterior)
    kept = years.keeps(estimates.years)
    note = "Escapements and harvests are the state-space fit's estimates, not counts."
    return Series(estimates.years[kept], estimates["escapement"][:, kept], estimates["harvest"][:, kept], (note,))


def is_fitted_to(fit: FitRecord, table: StockTable, years: YearSelection) -> bool:
    return (fit.table.years, fit.table.columns, fit.spec.years) == (table.years, table.columns, years)


def mean_harvest_rate(table: StockTable, years: YearSelection = ALL_YEARS) -> tuple[float, str] | None:
    """The stock's usual harvest rate and how it was found, if the table shows one."""
    kept = years.keeps(table.year_array)
    escapement, _, run = run_totals(table)
    if (known := kept & (run > 0) & (escapement <= run)).any():
        return float(np.mean(1 - escapement[known] / run[known])), f"the mean of {known.sum()} years' harvest over run"
    recruits = recruits_of(table)
    if table.kind == "brood" and (known := usable(table, years)).any():
        rate = max(0.0, float(1 - escapement[known].sum() / recruits[known].sum()))
        return rate, f"1 less total spawners over total recruits in {known.sum()} broods"
    return None
