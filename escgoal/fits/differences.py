"""What sets one fit apart from another, in words."""

from collections.abc import Sequence

from data.identity import same_table
from data.table import StockTable, format_years
from escgoal.fits.labels import label
from escgoal.fits.record import FitRecord
from models.spec.model_spec import ModelSpec
from models.spec.terms import own_term, prior_for
from models.structures import STRUCTURES


def settings_of(spec: ModelSpec) -> dict[str, str]:
    """The settings that bear on this model, apart from its years. One that it does not use is absent."""
    sampler, ages, structure = spec.sampler, spec.ages, STRUCTURES[spec.structure]
    covariates = (f"{c.column.removeprefix('cov_')} at {_reference(c.reference)}" for c in spec.covariates)
    settings = {
        "Structure": structure.title,
        "Curve": spec.curve_title,
        "Errors": spec.process.title,
        **({"AR1 start": spec.ar1_start} if spec.process.has_free_start else {}),
        "Covariates": "; ".join(covariates) or "none",
        "Ages": f"{ages.youngest or 'youngest'} to {ages.oldest or 'oldest'}, {ages.outer} the rest",
        "Incomplete broods": ages.incomplete,
    }
    for parameter in spec.stated_parameters:
        term, prior = prior_for(parameter, spec.priors)
        term = own_term(parameter, term)
        settings[f"Prior on {label(parameter)}"] = str(prior) if term in (parameter, "gamma") else f"{term} ~ {prior}"
    if pool := spec.pool:
        years = "shared years" if pool.shared_years else "no shared years"
        settings["Pool"] = f"{len(pool.stocks)} stocks, {years}, {pool.preset} priors"
    if not structure.takes_counts_as_exact:
        defaults = (f"{name.replace('_', ' ').replace('cv', 'CV')} {value:g}" for name, value in spec.observations)
        settings["Where the table gives none"] = ", ".join(defaults)
    if structure.reconstructs_runs:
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
    years = record.posterior.runs.years if record.posterior.runs else record.posterior.brood_years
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
