"""The brood table with measurement error: its pairs, with their CVs."""

from dataclasses import replace

import numpy as np

from data.errors import InputError
from data.prepare.brood import brood_table
from data.table import StockTable, format_years
from data.values import Floats
from models.posterior.draws import Posterior
from models.posterior.fitted_data import Broods
from models.prose import Heading, Prose
from models.spec.model_spec import ModelSpec
from models.structures.base import LOGNORMAL, SHARED, Structure
from models.structures.brood import select_broods
from models.structures.measured import Measured


class MeasurementError(Structure):
    name, rank, title, sampled_by = "measurement-error", 2, "Brood table with measurement error", "measurement_error"
    qualifier = ", allowing for measurement error"

    def select(self, table: StockTable, spec: ModelSpec) -> Broods:
        return select_measured_broods(table, spec)[0]

    def describe(self, table: StockTable, spec: ModelSpec, posterior: Posterior) -> Prose:
        yield Heading("Measurement error")
        yield (
            f"The true spawners and recruits were estimated along with the curve. Each count of spawners was "
            f"{LOGNORMAL}, as was each count of recruits that had a CV; recruits without one were taken as exact. "
            f"The true spawners came from {SHARED.format('shape 1, rate 0.1')}."
        )


PART = MeasurementError()


def select_measured_broods(table: StockTable, spec: ModelSpec) -> tuple[Broods, Floats]:
    """The broods, and the CVs [brood, 2] of their spawners and recruits. Recruits with no CV are exact."""
    broods, source = select_broods(table, spec), brood_table(table, spec.ages)
    rows = np.isin(source.year_array, broods.years)
    spawners_cv, recruits_cv = source.values("spawners_cv")[rows], source.values("recruits_cv")[rows]
    if np.isnan(spawners_cv).all() and np.isnan(recruits_cv).all():
        column = "spawners_cv" if table.kind == "brood" else "escapement_cv"
        raise InputError(f"The measurement-error model needs the CV of each count: add a column {column}.")
    notes = list(broods.notes)
    spawners = Measured(broods.spawners, spawners_cv)
    spawners = spawners.with_default_cv(spec.observations.escapement_cv, "spawners", broods.years, notes)
    if (exact := np.isnan(recruits_cv)).any():
        notes.append(f"Recruits have no CV in {format_years(broods.years[exact])}, and are taken as exact.")
    return replace(broods, notes=tuple(notes)), np.column_stack([spawners.cv, np.nan_to_num(recruits_cv)])
