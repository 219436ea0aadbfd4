"""The yearly numbers that the methods take from a table, or from a fit that estimates them."""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from data.checks.calibration import calibration_findings
from data.errors import InputError
from data.findings import Remark
from data.prepare.ages import run_totals
from data.prepare.brood import as_column, brood_table, recruits_of, usable
from data.table import ALL_AGES, ALL_YEARS, AgeOptions, StockTable, YearSelection, format_years, placed_on
from data.values import Bools, Floats, Ints
from escgoal.fits.alerts import data_alerts
from escgoal.fits.record import FitRecord
from models.classical.markov import MarkovTable
from models.classical.mle import Hierarchy
from models.classical.percentile import PercentileGoal
from models.classical.risk import RiskAnalysis
from models.posterior.fitted_data import ObservedRuns
from models.posterior.run_estimates import RunEstimates
from models.series.annual import left_out

R = TypeVar("R", PercentileGoal, RiskAnalysis, MarkovTable, Hierarchy)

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


def estimated_table(fit: FitRecord) -> StockTable:
    """A state-space `fit`'s posterior medians as a brood table: `spawners`, `harvest`, `recruits` and the covariates.

    It is of the stock that was fitted, whole or tributary. A value that only the model projects is left blank.
    """
    runs = _require_estimates(fit)
    years, estimates = runs.years, RunEstimates(fit.posterior)
    has_spawners, has_run = _observed_years(runs)
    whole = has_spawners & np.all([np.isin(years + age, years[has_run]) for age in runs.ages], axis=0)
    recruits = placed_on(years, fit.posterior.brood_years, np.median(estimates["recruits"], axis=0))
    covariates = fit.table.covariates
    columns = {
        "spawners": np.where(has_spawners, np.median(estimates["escapement"], axis=0), np.nan),
        "harvest": np.where(has_spawners & has_run, np.median(estimates["harvest"], axis=0), np.nan),
        "recruits": np.where(whole, recruits, np.nan),
        **{role: placed_on(years, fit.table.year_array, fit.table.values(role)) for role in covariates},
    }
    # No escapement here is a calibration's, and only the covariates are still what their formulas gave.
    return StockTable(
        name=fit.table.name,
        kind="brood",
        years=tuple(years.tolist()),
        columns={role: as_column(values) for role, values in columns.items()},
        return_age=fit.table.return_age,
        estimated=True,
        notes=_estimate_notes(fit, runs, has_spawners, whole),
        formulas={role: formula for role, formula in fit.table.formulas.items() if role in covariates},
    )


def _require_estimates(fit: FitRecord) -> ObservedRuns:
    if fit.posterior.runs is None:
        raise InputError(f"Only a state-space fit estimates each year's escapement, and this one is {fit.spec.title}.")
    if faults := fit.diagnostics.faults:
        raise InputError(f"The fit's estimates cannot be used, because it has not converged: {'; '.join(faults)}.")
    if fit.outdated:
        raise InputError(f"The fit's estimates cannot be used. {fit.outdated}")
    return fit.posterior.runs


def _observed_years(runs: ObservedRuns) -> tuple[Bools, Bools]:
    """The years in which the fit had an observation of the spawners, and those in which it had one of the whole run."""
    seen = {role: ~np.isnan(counts.value) for role, counts in runs.counts.items()}
    harvest, run = seen.pop("harvest"), seen.pop("run")
    spawners = np.any(list(seen.values()), axis=0)
    return spawners, run | (spawners & harvest)


def _counted_years(fit: FitRecord) -> Ints:
    """Those with a count of the fitted stock's escapement or in-river run. An index or a filled year is no count."""
    table = fit.table
    if fit.spec.component == "tributary":
        return table.year_array[table.values("tributary_run") > 0]
    filled = np.isin(table.year_array, table.filled.years if table.filled else ())
    return table.year_array[((run_totals(table)[0] > 0) & ~filled) | (table.values("inriver_run") > 0)]


def _estimate_notes(fit: FitRecord, runs: ObservedRuns, has_spawners: Bools, whole: Bools) -> tuple[str, str, str]:
    """The caution, a note on the escapements and a note on the recruits."""
    years, ages, selected = runs.years[has_spawners], runs.ages, fit.spec.years.keeps(runs.years)
    uncounted = np.setdiff1d(years, _counted_years(fit))
    counted = " of escapement or in-river run" if fit.table.has("inriver_run") else ""
    tally = (
        f"{len(uncounted)} of {len(years)} years had no count{counted}" if len(uncounted) else "every year had a count"
    )
    caution = (
        f"This rests on the fit's estimates, not on counts ({tally}). Estimates are drawn toward the fitted curve and "
        "their uncertainty is left out, so this is no independent check of the fit."
    )
    stock = ""
    if fit.posterior.reconstruction:
        stock = " for the tributary stock" if fit.spec.component == "tributary" else " for the whole stock"
    escapements = [f"The escapements of {format_years(years)} are the state-space fit's estimates{stock} (medians)."]
    if len(uncounted):
        what = "escapement or of the in-river run" if fit.table.has("inriver_run") else "escapement"
        escapements.append(f"There was no count of {what} in {format_years(uncounted)}.")
    escapements += left_out(runs.years, selected & ~has_spawners, "the fit had no count or index of those spawners")
    returned = f"age {ages[0]}" if len(ages) == 1 else f"ages {ages[0]} to {ages[-1]}"
    recruits = [f"The recruits are the fit's estimates of each brood's return at {returned}."]
    recruits += left_out(runs.years, has_spawners & ~whole, "some or all of those broods' returns were not observed")
    return caution, " ".join(escapements), " ".join(recruits)


def chosen_table(
    table: StockTable, years: YearSelection, fit: FitRecord | None, ages: AgeOptions = ALL_AGES
) -> StockTable:
    """The `table`; or, given a `fit`, its estimates, provided that it was fitted to this table and these choices."""
    if fit is None:
        return table
    refused = "The fit's estimates cannot be used, because it was fitted to"
    if (fit.table.years, fit.table.columns) != (table.years, table.columns):
        raise InputError(f"{refused} other data. Fit these data first.")
    fitted, wanted = (table.year_array[selection.keeps(table.year_array)] for selection in (fit.spec.years, years))
    if not np.array_equal(fitted, wanted):
        raise InputError(
            f"{refused} the years {format_years(fitted)}, not {format_years(wanted) or 'none'}. "
            "Choose those years, or fit again."
        )
    if ages not in (ALL_AGES, fit.spec.ages):
        raise InputError(f"{refused} another choice of ages. Choose its ages, or fit again.")
    return estimated_table(fit)


def _calibration_alerts(
    table: StockTable, result: PercentileGoal | RiskAnalysis | MarkovTable | Hierarchy
) -> list[Remark]:
    years = result.broods.years if isinstance(result, Hierarchy) else result.years
    findings = calibration_findings(table, ALL_YEARS, np.isin(table.year_array, years))
    return [alert.message for alert in data_alerts(findings)]


def disclosed(result: R, table: StockTable, *cautions: Remark) -> R:
    """A method's `result`, with the warnings of any calibration of its `table`.

    If the table is of estimates, it says so, and then adds the method's own `cautions`.
    """
    if table.filled:
        return replace(result, warnings=(*result.warnings, *_calibration_alerts(table, result)))
    if not table.estimated:
        return result
    caution, *notes = table.notes
    if isinstance(result, PercentileGoal | RiskAnalysis):
        notes = notes[:1]  # The rest is of the recruits.
    return replace(
        result, notes=(*notes, *result.notes), warnings=(Remark("estimates", caution), *cautions, *result.warnings)
    )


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
