"""What a run reconstruction can rest on, and the simple estimates that it is compared with."""

from typing import Literal, NamedTuple

import numpy as np

from data.errors import InputError
from data.table import ALL_YEARS, StockTable, YearSelection
from data.values import Bools, Floats
from models.spec.model_spec import ModelSpec
from models.structures.measured import Measured

Variant = Literal["effort", "tributary", "both"]

VARIANT_TITLES: dict[str, str] = {"effort": "Effort", "tributary": "Tributary count", "both": "Effort and tributary"}
FEWEST_MEASURED = 3
"""Years with a measured in-river run that it takes to calibrate effort or a tributary count."""


class River(NamedTuple):
    """The series of a reconstruction, by year."""

    inriver: Measured
    harvest: Measured
    tributary: Measured
    effort: Floats

    @property
    def fished(self) -> Bools:
        """The years whose effort and harvest say something of the run."""
        return (self.effort > 0) & self.harvest.positive

    def using(self, variant: Variant) -> "River":
        if variant == "effort":
            return self._replace(tributary=Measured.missing(len(self.effort)))
        return self._replace(effort=np.full(len(self.effort), np.nan)) if variant == "tributary" else self

    @property
    def informed(self) -> Bools:
        return self.inriver.positive | self.fished | self.tributary.positive


def reconstruction_variants(table: StockTable, years: YearSelection = ALL_YEARS) -> tuple[Variant, ...]:
    """The ways in which this table's in-river run can be rebuilt, ending with the one that uses the most."""
    harvest = table.values("harvest")
    measured = years.keeps(table.year_array) & (table.values("inriver_run") > 0)
    calibrated: dict[Variant, Bools] = {
        "effort": measured & (harvest > 0) & (table.values("effort") > 0),
        "tributary": measured & (harvest >= 0) & (table.values("tributary_run") > 0),
    }
    variants = tuple(variant for variant, rows in calibrated.items() if rows.sum() >= FEWEST_MEASURED)
    return (*variants, "both") if len(variants) == 2 else variants


def is_reconstruction(table: StockTable) -> bool:
    return bool(reconstruction_variants(table))


def choose_variant(table: StockTable, spec: ModelSpec) -> Variant | None:
    """The variant that feeds the state-space model, if the table calls for a reconstruction."""
    variants = reconstruction_variants(table, spec.years)
    wanted = {spec.reconstruction, "tributary" if spec.component == "tributary" else None}
    columns = {"effort": "effort", "tributary": "tributary_run", "both": "effort and tributary_run"}
    for variant, needed in columns.items():
        if variant in wanted and variant not in variants:
            what = "A run reconstruction" if variant == spec.reconstruction else "The tributary stock"
            raise InputError(
                f"{what} needs {needed}, with inriver_run and harvest, in at least {FEWEST_MEASURED} of the chosen "
                "years."
            )
    return spec.reconstruction or (variants[-1] if variants else None)


def constant_catchability(river: River) -> tuple[float, Floats]:
    """One q, by least squares on ln H in the measured years, and the in-river run that it gives each year."""
    from scipy.optimize import minimize_scalar

    both = river.fished & river.inriver.positive
    harvest, effort = river.harvest.value[both], river.effort[both]
    rate = harvest / (harvest + river.inriver.value[both])
    each = np.log(-np.log1p(-rate) / effort)
    best = minimize_scalar(
        lambda ln_q: np.sum(np.log(-np.expm1(-np.exp(ln_q) * effort) / rate) ** 2),
        bounds=(each.min() - 1, each.max() + 1),
        method="bounded",
    )
    q = float(np.exp(best.x))
    return q, river.harvest.value / np.expm1(q * np.where(river.fished, river.effort, np.nan))


def constant_share(river: River) -> tuple[float, Floats]:
    """One tributary share, the geometric mean of the measured years, and the in-river run that it gives each year.

    Where the harvest exceeds the total run that the share implies, there is no estimate.
    """
    share = float(np.exp(np.nanmean(np.log(river.tributary.value / (river.inriver.value + river.harvest.value)))))
    inriver = river.tributary.value / share - river.harvest.value
    return share, np.where(inriver > 0, inriver, np.nan)
