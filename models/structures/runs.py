"""The observations that a spec selects from a run table, on an unbroken series of years."""

from dataclasses import dataclass

import numpy as np

from data.errors import InputError
from data.prepare.ages import AGE_PREFIXES
from data.prepare.brood import ABUNDANCES
from data.table import StockTable, format_years, placed_on
from data.values import Bools, Floats, Ints
from models.numbers import stated_percent
from models.posterior.fitted_data import Counts, Covariates, ObservedRuns
from models.spec.model_spec import ModelSpec
from models.structures.brood import FEWEST_BROODS, lacks_covariate, select_covariates, time_steps
from models.structures.measured import Measured
from models.structures.reconstruction import FEWEST_MEASURED, River, Variant, choose_variant
from models.structures.run_ages import select_ages

MOST_COVARIATE_MISSING = 0.25


@dataclass(frozen=True)
class Runs:
    """A year that is excluded, or absent from the table, stays in the series with every observation missing."""

    years: Ints
    ages: tuple[int, ...]
    lag: int
    """Steps from spawning to the youngest return. A step is a year, or two for a line of pink salmon."""
    escapement: Measured
    inriver: Measured
    harvest: Measured
    """Taken before the in-river run is counted."""
    run: Measured
    indices: dict[str, Measured]
    inriver_harvest: Floats
    samples: dict[str, Floats]
    """Counts [year, age] of the `run`, or of the `inriver` run and the `harvest`."""
    covariates: Covariates
    river: River
    variant: Variant | None
    """Set if a reconstruction is to supply `inriver` and `harvest`."""
    notes: tuple[str, ...]

    @property
    def brood_years(self) -> Ints:
        """The years whose spawners have some offspring back."""
        return self.years[: -self.lag]

    @property
    def early_brood_years(self) -> Ints:
        """The broods that return within the series but were spawned before it."""
        step = self.years[1] - self.years[0]
        return np.arange(self.years[0] - self.ages[-1], self.years[0], step)

    @property
    def observed(self) -> ObservedRuns:
        series = {role: getattr(self, role) for role in ("escapement", "inriver", "harvest", "run")} | self.indices
        counts = {role: Counts(measured.value, measured.log_sd) for role, measured in series.items()}
        return ObservedRuns(self.years, self.ages, self.early_brood_years, self.inriver_harvest, counts, self.samples)


def select_runs(table: StockTable, spec: ModelSpec) -> Runs:
    if table.kind != "run":
        raise InputError(
            "The state-space model needs a run table: escapement, harvest and the ages of the run, by calendar year. "
            f"This is {'a brood' if table.kind == 'brood' else 'an escapement'} table."
        )
    notes: list[str] = []
    variant = choose_variant(table, spec)
    selected = _modelled_rows(table, spec, variant, notes)
    ages, samples = select_ages(table, spec, selected, notes)
    step = table.year_step if len(ages) == 1 and ages[0] % 2 == 0 else 1
    if step == 2:
        time_steps(table, table.year_array[selected])  # Refuses two lines at once.
    years = np.arange(table.year_array[selected][0], table.year_array[selected][-1] + 1, step)

    def by_year(values: Floats) -> Floats:
        return placed_on(years, table.year_array[selected], values[selected])

    roles = (*ABUNDANCES, *table.indices)
    series = {role: Measured(by_year(table.values(role)), by_year(table.values(f"{role}_cv"))) for role in roles}
    inriver_harvest = by_year(table.values("inriver_harvest"))
    silent = ~np.isin(years, table.year_array[selected])
    if table.has("inriver_harvest") and (blank := np.isnan(inriver_harvest) & ~silent).any():
        notes.append(f"The in-river harvest is blank in {format_years(years[blank])}, and is taken as 0.")
    inriver_harvest = np.nan_to_num(inriver_harvest)
    series = _observations(series, inriver_harvest, years, spec, variant, notes)
    river = River(series["inriver_run"], series["harvest"], series["tributary_run"], by_year(table.values("effort")))

    lag = ages[0] // step
    informed = by_year(_spawner_rows(table, spec, variant).astype(float)) > 0
    if (count := informed[: -(ages[-1] // step)].sum()) < FEWEST_BROODS:
        raise InputError(
            f"The state-space model needs at least {FEWEST_BROODS} years with a count or an index of spawners whose "
            f"offspring have returned at every age, up to {ages[-1]}; the chosen years have {count}."
        )
    if not series["harvest"].known.any():
        raise InputError(
            "The state-space model needs a harvest, or a total run beside the escapement, in some of the chosen "
            "years. Enter 0 for a year with no fishing."
        )
    if silent.any():
        notes.append(f"No observations are used for {format_years(years[silent])}; the model estimates those runs.")
    indices = {role: series[role] for role in table.indices if series[role].known.any()}
    if not variant:
        notes += _uncalibrated(indices, series["escapement"].known | series["inriver_run"].known)
    return Runs(
        years=years,
        ages=ages,
        lag=lag,
        escapement=series["escapement"],
        inriver=series["inriver_run"],
        harvest=series["harvest"],
        run=series["run"],
        indices=indices,
        inriver_harvest=inriver_harvest,
        samples={name: np.nan_to_num(np.column_stack([*map(by_year, counts.T)])) for name, counts in samples.items()},
        covariates=_covariates(table, spec, years[:-lag], notes),
        river=river,
        variant=variant,
        notes=tuple(notes),
    )


def _absolute_rows(table: StockTable) -> Bools:
    derived = table.values("run") - table.values("harvest") > np.nan_to_num(table.values("inriver_harvest"))
    return (table.spawners > 0) | (table.values("inriver_run") > 0) | derived


def _spawner_rows(table: StockTable, spec: ModelSpec, variant: Variant | None) -> Bools:
    """The rows that say something of that year's spawners."""
    counted = table.values("tributary_run") > 0
    if spec.component == "tributary":
        return counted
    rows = [_absolute_rows(table), *(table.values(role) > 0 for role in table.indices)]
    if variant in ("effort", "both"):
        rows.append((table.values("effort") > 0) & (table.values("harvest") > 0))
    if variant in ("tributary", "both"):
        rows.append(counted)
    return np.any(rows, axis=0)


def _modelled_rows(table: StockTable, spec: ModelSpec, variant: Variant | None, notes: list[str]) -> Bools:
    """The chosen rows from the first word of spawners to the last observation of any kind."""
    years, selected = table.year_array, spec.years.keeps(table.year_array)
    if not selected.any():
        raise InputError(f"No year of the table is chosen. It has {format_years(years)}.")
    if not (selected & _absolute_rows(table)).any():
        raise InputError(
            "No count in the chosen years is absolute, so the scale of the stock is not identified: an index, effort "
            "or a tributary count gives only its ups and downs. Add escapement or inriver_run for some years."
        )
    if not variant and (unused := [role for role in ("effort", "tributary_run") if table.has(role)]):
        notes.append(
            f"Not used: {' and '.join(unused)}. A run reconstruction needs inriver_run and harvest beside it in at "
            f"least {FEWEST_MEASURED} years."
        )
    spawned = selected & _spawner_rows(table, spec, variant)
    aged = [table.values(f"{prefix}{age}") > 0 for prefix in AGE_PREFIXES for age in table.ages(prefix)]
    seen = selected & np.any([spawned, table.values("harvest") >= 0, table.values("run") > 0, *aged], axis=0)
    if (before := seen & (years < years[spawned][0])).any():
        notes.append(f"Left out, being before the first count of spawners: {format_years(years[before])}.")
    return selected & (years >= years[spawned][0]) & (years <= years[seen][-1])


def _observations(
    series: dict[str, Measured],
    inriver_harvest: Floats,
    years: Ints,
    spec: ModelSpec,
    variant: Variant | None,
    notes: list[str],
) -> dict[str, Measured]:
    """The series with no fish counted twice, no zero but a harvest, and a CV for every value."""
    series, nothing = dict(series), Measured.missing(len(years))
    for role, measured in series.items():
        if role != "harvest" and (zero := measured.value == 0).any():
            notes.append(f"In {format_years(years[zero])}, {role} is 0, which is treated as missing.")
            series[role] = measured.only(~zero)
    if not variant:
        series["tributary_run"] = nothing
    if spec.component == "tributary":
        of_river = (role for role in series if role.startswith(("escapement", "run", "index_")))
        whole = [role for role in of_river if series[role].known.any()]
        notes += [f"Not used for the tributary stock: {', '.join(whole)}."] if whole else []
        series |= dict.fromkeys(whole, nothing)
    series |= _two_of_three(series, inriver_harvest, years, notes)
    if (twice := series["escapement"].known & series["inriver_run"].known).any():
        notes.append(f"In {format_years(years[twice])}, the in-river run is used and the escapement within it is not.")
        series["escapement"] = series["escapement"].only(~twice)
    given = spec.observations
    defaults = {"harvest": given.harvest_cv} | {role: given.index_cv for role in series if role.startswith("index_")}
    return {
        role: measured.with_default_cv(defaults.get(role, given.escapement_cv), role, years, notes)
        for role, measured in series.items()
    }


def _two_of_three(
    series: dict[str, Measured], inriver_harvest: Floats, years: Ints, notes: list[str]
) -> dict[str, Measured]:
    """A total run is the sum of its parts, not a third count. It fills in a missing part, or a part's missing CV."""
    escapement, harvest, run = series["escapement"], series["harvest"], series["run"]
    parts, cvs = np.array([escapement.value, harvest.value]), np.array([escapement.cv, harvest.cv])
    remainder = run.value - inriver_harvest - parts[::-1]
    derived = np.isnan(parts) & np.array([remainder[0] > 0, remainder[1] >= 0])
    parts = np.where(derived, remainder, parts)
    with np.errstate(all="ignore"):
        variance, other = (run.value * run.cv) ** 2, np.where(parts == 0, 0.0, (parts * cvs) ** 2)[::-1]
        # With neither part's CV, both take the one that gives the run its own.
        shared = np.sqrt(variance / np.sum(parts**2, axis=0))
        implied = np.where(np.isnan(other), shared, np.sqrt(variance - other) / parts)
    filled = np.isnan(cvs) & (parts > 0) & (implied > 0)
    cvs = np.where(filled, implied, cvs)
    for role, subtracted, inferred in zip(("escapement", "harvest"), derived, filled, strict=True):
        if subtracted.any():
            notes.append(f"In {format_years(years[subtracted])}, {role} is found from the total run by subtraction.")
        if inferred.any():
            notes.append(f"In {format_years(years[inferred])}, the CV of {role} is found from that of the total run.")
    both = ~np.isnan(parts).any(axis=0)
    return {"escapement": Measured(parts[0], cvs[0]), "harvest": Measured(parts[1], cvs[1]), "run": run.only(~both)}


def _uncalibrated(indices: dict[str, Measured], counted: Bools) -> list[str]:
    """A note for each index that shares no year with a count, even by way of other indices."""
    for _ in indices:
        counted = np.any([counted, *(index.known for index in indices.values() if index.known[counted].any())], axis=0)
    return [
        f"{role} shares no year with an absolute count, so its scale, and the escapements of its years, rest only on "
        "the spawner-recruit model."
        for role, index in indices.items()
        if not index.known[counted].any()
    ]


def _covariates(table: StockTable, spec: ModelSpec, brood_years: Ints, notes: list[str]) -> Covariates:
    """No brood can be left out of a linked series, so a few that lack a covariate take its mean."""
    rows = np.isin(table.year_array, brood_years) & ~lacks_covariate(table, spec)
    present = np.isin(brood_years, table.year_array[rows])
    if spec.covariates and not present.all():
        lacking = format_years(brood_years[~present])
        if np.mean(~present) > MOST_COVARIATE_MISSING:
            raise InputError(
                f"A covariate is missing for the broods of {lacking}. The state-space model allows that in at most "
                f"{stated_percent(MOST_COVARIATE_MISSING)} of broods: fill in those years, or choose years that "
                "have it."
            )
        notes.append(f"A covariate is missing for the broods of {lacking}, where the covariates take their means.")
    known = select_covariates(table, spec, rows)
    centred = np.tile(known.centred.mean(axis=0), (len(brood_years), 1))
    centred[present] = known.centred
    return Covariates(centred, known.reference, known.sd)
