"""The spawner-recruit pairs that a spec selects from a table."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from data.brood import brood_table, paired, year_step
from data.errors import InputError
from data.table import StockTable, format_years
from data.values import Bools, Floats, Ints
from models.posterior import Posterior
from models.spec import ModelSpec

FEWEST_BROODS = 5


@dataclass(frozen=True)
class Covariates:
    centred: Floats
    """[brood, k], less each covariate's reference value."""
    reference: Floats
    sd: Floats

    @property
    def standardised(self) -> Floats:
        return self.centred / self.sd


@dataclass(frozen=True)
class Broods:
    years: Ints
    steps: Ints
    spawners: Floats
    recruits: Floats
    covariates: Covariates
    notes: tuple[str, ...] = ()

    @classmethod
    def fitted(cls, posterior: Posterior) -> Self:
        """The broods of a fit: the inverse of `known`."""
        known = posterior.known
        covariates = Covariates(known["covariates"], known["covariate_reference"], known["covariate_sd"])
        return cls(known["brood_year"], known["step"], known["spawners"], known["recruits"], covariates)

    def known(self, largest_spawners: float) -> dict[str, Any]:
        """The arrays that every `Posterior.known` holds."""
        return {
            "brood_year": self.years,
            "step": self.steps,
            "spawners": self.spawners,
            "recruits": self.recruits,
            "covariates": self.covariates.centred,
            "covariate_reference": self.covariates.reference,
            "covariate_sd": self.covariates.sd,
            "largest_spawners": largest_spawners,
        }


def select_broods(table: StockTable, spec: ModelSpec) -> Broods:
    broods = brood_table(table, spec.ages)
    kept = paired(broods, spec.years)
    lacking = kept & lacks_covariate(broods, spec)
    kept &= ~lacking
    years, spawners = broods.year_array[kept], broods.spawners[kept]
    if len(years) < FEWEST_BROODS:
        raise InputError(
            f"A fit needs at least {FEWEST_BROODS} brood years with spawners and recruits above 0"
            f"{' and a value for each covariate' if lacking.any() else ''}; the chosen years have {len(years)}."
        )
    if np.ptp(spawners) == 0:
        raise InputError(f"Spawners are {spawners[0]:,.0f} in every year, so the data cannot show a curve.")
    notes = [note for note in broods.notes if note not in table.notes]
    if lacking.any():
        notes.append(f"Left out for a missing covariate: {format_years(broods.year_array[lacking])}.")
    covariates = select_covariates(broods, spec, kept)
    return Broods(years, time_steps(table, years), spawners, broods.values("recruits")[kept], covariates, tuple(notes))


def time_steps(table: StockTable, years: Ints) -> Ints:
    """Steps since the first of these years: one a year, or one a generation for a pink salmon line."""
    step = year_step(table)
    if ((years - years[0]) % step).any():
        raise InputError("The odd and even years of this stock are separate lines. Choose one line to fit.")
    return (years - years[0]) // step


def lacks_covariate(table: StockTable, spec: ModelSpec) -> Bools:
    """The rows on which any covariate of the spec is missing."""
    lacking = np.zeros(len(table.years), dtype=bool)
    for covariate in spec.covariates:
        if covariate.column not in table.covariates:
            offered = ", ".join(table.covariates) or "none; give a column a role such as cov_fry"
            raise InputError(f"There is no covariate {covariate.column!r}. The table's covariates: {offered}.")
        lacking |= np.isnan(table.values(covariate.column))
    return lacking


def select_covariates(table: StockTable, spec: ModelSpec, rows: Bools) -> Covariates:
    values = np.array([table.values(c.column)[rows] for c in spec.covariates]).reshape(-1, rows.sum())
    for covariate, x in zip(spec.covariates, values, strict=True):
        if np.ptp(x) == 0:
            raise InputError(f"{covariate.column} is {x[0]:g} in every year used, so its effect cannot be estimated.")
    reference = np.array(
        [x.mean() if c.reference == "mean" else c.reference for c, x in zip(spec.covariates, values, strict=True)]
    )
    return Covariates(values.T - reference, reference, values.std(axis=1, ddof=1))
