"""Whether a method takes the table's counts or a state-space fit's estimates."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from pydantic import Field

from data.errors import InputError
from data.findings import Remark
from data.prepare.brood import brood_table, paired
from data.table import StockTable
from data.values import Value
from escgoal.fits.record import FitRecord
from escgoal.methods.method import Method
from escgoal.methods.series import chosen_table
from models.spec.model_spec import ModelSpec
from models.structures.runs import select_runs

SeriesName = Literal["counts", "estimates"]
SERIES_SECTION = "series"
CAN_BE_ESTIMATED = "A state-space fit of this table can estimate the escapements and recruits that were not counted."


class SeriesSettings(Value):
    by_method: dict[str, SeriesName] = Field(default_factory=dict)
    """A method that is not here takes the counts, or the estimates if the counts cannot support it."""


@dataclass(frozen=True)
class Estimates:
    """What a fit offers to the methods."""

    table: StockTable | None = None
    refusal: str | None = None
    """Why a state-space fit offers nothing."""

    @staticmethod
    def of(fit: FitRecord | None, table: StockTable, spec: ModelSpec) -> "Estimates":
        if fit is None or fit.posterior.runs is None:
            return Estimates()
        try:
            return Estimates(chosen_table(table, spec.years, fit, spec.ages))
        except InputError as error:
            return Estimates(refusal=str(error))


@dataclass(frozen=True)
class ChosenSeries:
    name: SeriesName
    table: StockTable
    shortage: str | None = None
    """Why the counts cannot support the method, where that is the reason for taking the estimates."""
    warning: Remark | None = None
    """That the estimates were asked for and cannot be had."""


def choose_series(
    method: Method[Any], table: StockTable, spec: ModelSpec, estimates: Estimates, asked: SeriesName | None = None
) -> ChosenSeries:
    """The series that was `asked` for; by default the counts, unless they cannot support the `method`."""
    if method.takes_estimates and asked != "counts" and estimates.table:
        if asked == "estimates":
            return ChosenSeries("estimates", estimates.table)
        if shortage := refusal_of(method.check, table, spec):
            return ChosenSeries("estimates", estimates.table, shortage)
    # Only a run table can have estimates, so the choice was left from another stock if this is not one.
    if asked == "estimates" and table.kind == "run":
        why = estimates.refusal or "They need a state-space fit of these data."
        return ChosenSeries(
            "counts",
            table,
            warning=Remark("estimates_unused", f"The fit's estimates were chosen, but the counts are used. {why}"),
        )
    return ChosenSeries("counts", table)


def refusal_of(
    check: Callable[[StockTable, ModelSpec], object] | None, table: StockTable, spec: ModelSpec
) -> str | None:
    try:
        if check:
            check(table, spec)
    except InputError as error:
        return str(error)
    return None


def advised(shortage: str, table: StockTable, spec: ModelSpec, estimates: Estimates) -> str:
    """Why the counts cannot support a method, and then how estimates could."""
    if estimates.table:
        return f"{shortage} Choose the fit's estimates instead of the counts."
    if estimates.refusal:
        return f"{shortage} {estimates.refusal}"
    return f"{shortage} {CAN_BE_ESTIMATED} Fit that model first." if fit_would_help(table, spec) else shortage


def fit_would_help(table: StockTable, spec: ModelSpec) -> bool:
    """Whether the state-space model can be fitted to the table, and spans more whole broods than were counted."""
    try:
        runs = select_runs(table, ModelSpec(structure="state-space", years=spec.years, ages=spec.ages))
    except InputError:
        return False
    counted_broods = 0
    with suppress(InputError):
        counted_broods = int(paired(brood_table(table, spec.ages), spec.years).sum())
    return counted_broods < int(np.isin(runs.years + runs.ages[-1], runs.years).sum())
