"""What sets one fit apart from another, in words."""

from collections.abc import Sequence

import numpy as np

from data.assemble import mostly_equal
from data.table import StockTable, format_years
from escgoal.record import FitRecord
from escgoal.reports.labels import label
from models.curves import CURVES
from models.error_processes import ERROR_PROCESSES
from models.priors import prior_for
from models.spec import ModelSpec
from models.support import STRUCTURE_TITLES

FEWEST_SHARED_YEARS = 5


def same_table(first: StockTable, second: StockTable) -> bool:
    """Whether two tables hold the same numbers, whatever their names and notes."""
    return all(getattr(first, name) == getattr(second, name) for name in ("years", "columns", "return_age"))


def same_stock(first: StockTable, second: StockTable) -> bool:
    """Whether two tables are of one stock, though one may revise or extend the other. Their names count for nothing.

    Their escapements must agree within 1%, which allows for rounding, in most of the years that both have.
    """
    if same_table(first, second):
        return True
    _, in_first, in_second = np.intersect1d(first.year_array, second.year_array, return_indices=True)
    # A table may have few counts or none, and rest on an index. Harvests are no guide, since stocks can share them.
    others = [(first.values(role), second.values(role)) for role in ("inriver_run", "tributary_run", *first.indices)]
    for ours, theirs in ((first.spawners, second.spawners), *others):
        ours, theirs = ours[in_first], theirs[in_second]
        if np.sum((ours > 0) & (theirs > 0)) >= FEWEST_SHARED_YEARS:
            return mostly_equal(ours, theirs, 0.01)
    return False


def settings_of(spec: ModelSpec) -> dict[str, str]:
    """The settings that bear on this model, apart from its years. One that it does not use is absent."""
    sampler, ages = spec.sampler, spec.ages
    covariates = (f"{c.column.removeprefix('cov_')} at {_reference(c.reference)}" for c in spec.covariates)
    settings = {
        "Structure": STRUCTURE_TITLES[spec.structure],
        "Curve": CURVES[spec.curve].title,
        "Errors": ERROR_PROCESSES[spec.errors].title,
        **({"AR1 start": spec.ar1_start} if spec.errors == "ar1" else {}),
        "Covariates": "; ".join(covariates) or "none",
        "Ages": f"{ages.youngest or 'youngest'} to {ages.oldest or 'oldest'}, {ages.outer} the rest",
        "Incomplete broods": ages.incomplete,
    }
    for parameter in spec.parameters:
        term, prior = prior_for(parameter, spec.priors)
        settings[f"Prior on {label(parameter)}"] = str(prior) if term in (parameter, "gamma") else f"{term} ~ {prior}"
    if spec.structure != "brood":
        defaults = (f"{name.replace('_', ' ').replace('cv', 'CV')} {value:g}" for name, value in spec.observations)
        settings["Where the table gives none"] = ", ".join(defaults)
    if spec.structure == "state-space":
        settings |= {"Stock": spec.component, "Run rebuilt from": spec.reconstruction or "all that the table has"}
    settings["Sampler"] = (
        f"{sampler.chains} chains, {sampler.warmup or 'default'} warm-up, {sampler.draws or 'default'} draws, "
        f"target {sampler.target_accept:g}"
    )
    return {**settings, "Seed": str(spec.seed)}


def _reference(value: float | str) -> str:
    return "its mean" if isinstance(value, str) else f"{value:,.10g}"


def fitted_years(record: FitRecord) -> list[int]:
    """The years whose observations a fit used: calendar years for the state-space model, else brood years."""
    years = record.posterior.known["year" if record.spec.structure == "state-space" else "brood_year"]
    return [year for year in years[record.spec.years.keeps(years)].tolist() if year in record.table.years]


def differences(records: Sequence[FitRecord]) -> list[dict[str, str | None]]:
    """For each fit, the settings on which the fits differ; None where one does not apply to it."""
    tables: list[StockTable] = []
    described = []
    for record in records:
        if not any(same_table(record.table, table) for table in tables):
            tables.append(record.table)
        version = next(n for n, table in enumerate(tables, 1) if same_table(record.table, table))
        data = {"Data": f"version {version}", "Years": format_years(fitted_years(record))}
        described.append(data | settings_of(record.spec))
    names = dict.fromkeys(name for settings in described for name in settings)
    differing = [name for name in names if len({settings[name] for settings in described if name in settings}) > 1]
    return [{name: settings.get(name) for name in differing} for settings in described]
