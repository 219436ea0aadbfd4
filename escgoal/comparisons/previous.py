"""Choosing a study's previous analysis, which is of one of four kinds. Each takes the place of any other."""

from concurrent.futures import Executor
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from data.errors import InputError
from data.files.source import Source
from data.prepare.ages import age_matrix
from data.prepare.brood import as_column
from data.table import StockTable
from escgoal.checks.refits import run_all
from escgoal.fits.differences import fitted_years
from escgoal.fits.fitting import Progress
from escgoal.fits.record import FitRecord
from escgoal.stocks.draws import check_scale, read_previous
from escgoal.stocks.previous import require_last_recommendation
from escgoal.stocks.published import Published
from escgoal.stocks.study import PreviousAnalysis, Study
from escgoal.workers.worker import fit_job
from models.structures import validate

_TODAYS_VALUES = "The numbers are today's, with any later revisions or calibration."


def counts_broods(table: StockTable) -> bool:
    """Whether the year must be a brood year, because the table does not say when each brood's recruits came back."""
    return table.kind == "brood" and not age_matrix(table)[0] and not table.return_age


def meaning_of_year(table: StockTable) -> str:
    if counts_broods(table):
        return (
            "This brood table does not say when the recruits came back, so the year is the last brood year to use. "
            f"For a review in 2015 of fish that return by age 6, that is 2009. {_TODAYS_VALUES}"
        )
    if table.kind == "brood":
        return (
            "The year is a calendar year. Fish that came back after it are left out, so the latest broods are "
            f"incomplete, as they were then. {_TODAYS_VALUES}"
        )
    return f"The year is a calendar year. Later escapements, harvests and ages are left out. {_TODAYS_VALUES}"


def table_as_of(record: FitRecord, year: int) -> StockTable:
    table, last = record.table, _last_year(record)
    if not table.years[0] <= year < last:
        what, data = ("last brood year", "broods") if counts_broods(table) else ("year", "data")
        raise InputError(
            f"The {what} of the refit must be from {table.years[0]} to {last - 1}, since the active fit's {data} "
            f"end in {last}; got {year}."
        )
    kept = table.year_array <= year
    years, waits = table.year_array[kept], _years_until_known(table)
    columns = {
        role: as_column(np.where(years + waits.get(role, 0) <= year, table.values(role)[kept], np.nan))
        for role in table.columns
    }
    return table.but(years=tuple(years.tolist()), columns=columns, filled=None)


def _years_until_known(table: StockTable) -> dict[str, int]:
    """By role, how long after a brood year its value is known. A total needs the oldest age that has any fish."""
    if table.kind != "brood":
        return {}
    oldest = max(age_matrix(table)[0], default=table.return_age or 0)
    return {f"age{age}": age for age in table.ages()} | {"recruits": oldest, "recruits_cv": oldest}


def _last_year(record: FitRecord) -> int:
    """The last year that can have told the fit anything."""
    table = record.table
    if record.posterior.runs or counts_broods(table):
        return fitted_years(record)[-1]
    if table.kind != "brood":
        return table.years[-1]
    fitted = np.isin(table.year_array, record.posterior.brood_years)
    known = ((table.year_array[fitted & (table.values(r) >= 0)], w) for r, w in _years_until_known(table).items())
    return max(int(years[-1]) + wait for years, wait in known if len(years))


def previous_from_recommendation(study: Study) -> Study:
    """The `study` with the fit of its last recommendation before the active fit as its previous analysis."""
    return replace(study, previous=require_last_recommendation(study))


def previous_as_of(
    study: Study, year: int, *, executor: Executor | None = None, progress: Progress | None = None
) -> Study:
    """The `study` with a refit as its previous analysis: the active fit's settings, on its data to the end of `year`.

    That is a calendar year, except for a brood table with no ages, where it is the last brood year. The refit runs on
    `executor` (default: in this process), and `progress` is told each stage and the share that is done.
    """
    active = study.fit().record
    active.spec.require_alone()
    table = table_as_of(active, year)
    name = f"a refit of the broods to {year}" if counts_broods(active.table) else f"a refit as of {year}"
    try:
        validate(table, active.spec)
        ((_, record),) = run_all(fit_job, [(table, active.spec)], "refits", executor, progress)
        if isinstance(record, InputError):
            raise record
    except InputError as error:
        raise InputError(f"The data to {year} cannot be fitted. {error}") from None
    return replace(study, previous=PreviousAnalysis.of_fit("refit", name, record))


def previous_from_values(
    study: Study,
    ln_alpha: float,
    beta: float,
    sigma: float,
    *,
    beta_per: float,
    phi: float | None = None,
    source: str = "",
    last_brood: int | None = None,
) -> Study:
    """The `study` with a published Ricker curve as its previous analysis. It has no intervals, profiles or chances.

    `ln_alpha` is that of median recruitment, and `beta` is per `beta_per` fish. With a `phi`, `sigma` is the SD of the
    AR1 process's yearly error. `source` names the report, and `last_brood` is the last brood year that it had.
    """
    source = " ".join(source.split())
    values = Published.of(ln_alpha=ln_alpha, beta=beta, beta_per=beta_per, sigma=sigma, phi=phi, source=source)
    check_scale(values.draws["beta"], values.beta_per, study.results().largest_spawners)
    name = f"published values from {source}" if source else "published values"
    previous = PreviousAnalysis(name, values.draws, kind="published", published=values)
    return with_last_brood(replace(study, previous=previous), last_brood)


def previous_from_draws(
    study: Study, path: str | PathLike[str], *, beta_per: float, last_brood: int | None = None
) -> Study:
    """The `study` with the Ricker posterior in the CSV file at `path` as its previous analysis.

    Its β is per `beta_per` fish, and `last_brood` is the last brood year that it had.
    """
    previous = read_previous(Source.from_path(Path(path)), beta_per, study.results().largest_spawners)
    return with_last_brood(replace(study, previous=previous), last_brood)


def with_last_brood(study: Study, year: int | None) -> Study:
    """Say which broods the chosen previous analysis had, where it cannot say so itself. None changes nothing."""
    if year is None:
        return study
    if study.previous is None or study.previous.record:
        raise InputError(
            "A last brood year is only for a previous analysis of published values or imported draws. "
            "A fit knows its own broods."
        )
    if year % 1 or not 1000 <= year <= 9999:
        raise InputError(f"The last brood year must be a year of four digits, such as 2003; got {year:g}.")
    return replace(study, previous=replace(study.previous, last_brood=int(year)))
