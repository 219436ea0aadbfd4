"""The broods of the measurement-error model, with their CVs."""

from dataclasses import replace

import numpy as np

from data.brood import brood_table
from data.errors import InputError
from data.table import StockTable, format_years
from data.values import Floats
from models.broods import Broods, select_broods
from models.measured import Measured
from models.spec import ModelSpec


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
