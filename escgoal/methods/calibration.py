"""Joining two counting methods into one series of escapements, and converting a goal from the old one to the new."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from data.checks.calibration import calibration_findings
from data.errors import InputError
from data.findings import Finding, Remark
from data.prepare.brood import usable
from data.prepare.calibration import Overlap, calibrated, equation, index_name
from data.prepare.regression import Form, Regression
from data.table import ALL_YEARS, Calibration, StockTable
from escgoal.fits.alerts import data_alerts, data_prompts
from models.numbers import significant
from models.posterior.goals import Goal


@dataclass(frozen=True)
class Converted:
    """A value of the index as an escapement, with a 90% interval."""

    index: float
    estimate: float
    low: float
    high: float


@dataclass(frozen=True)
class FilledYear(Converted):
    """Its interval is that of one year's escapement."""

    year: int
    cv: float


@dataclass(frozen=True)
class ConvertedGoal:
    """A bound's interval is that of the line: of the mean escapement in years with that index."""

    lower: Converted
    upper: Converted | None
    warnings: tuple[str, ...]

    @property
    def goal(self) -> Goal:
        """In the new units, to three significant figures unless that would close the range."""
        lower, upper = self.lower.estimate, self.upper.estimate if self.upper else None
        if upper is not None and significant(lower) == significant(upper):
            return Goal.of(lower=lower, upper=upper)
        return Goal.of(lower=significant(lower), upper=upper and significant(upper))


@dataclass(frozen=True)
class JoinedSeries:
    """A calibration and what it gives."""

    table: StockTable
    """With its years filled, for any fit or method."""

    @cached_property
    def overlap(self) -> Overlap:
        return Overlap.of(self.table)

    @property
    def calibration(self) -> Calibration:
        return self.overlap.calibration

    @property
    def pairs(self) -> int:
        """How many years the regressions rest on."""
        return self.regression.pairs

    @cached_property
    def proportional(self) -> Regression:
        return self.overlap.regression("proportional")

    @cached_property
    def linear(self) -> Regression:
        return self.overlap.regression("linear")

    @property
    def regression(self) -> Regression:
        """The one that fills the years."""
        return self.linear if self.calibration.form == "linear" else self.proportional

    @cached_property
    def filled(self) -> tuple[FilledYear, ...]:
        rows = self.overlap.index_only
        index, escapement = self.overlap.index[rows], self.table.spawners[rows]
        cv = self.table.values("spawners_cv" if self.table.kind == "brood" else "escapement_cv")[rows]
        columns = (index, escapement, *self.regression.limits(index, cv * escapement), self.overlap.years[rows], cv)
        return tuple(FilledYear(*row) for row in zip(*(column.tolist() for column in columns), strict=True))

    @cached_property
    def findings(self) -> list[Finding]:
        """The checks of the calibration, over all of the table's years."""
        return list(calibration_findings(self.table, ALL_YEARS, usable(self.table)))

    @property
    def alerts(self) -> list[str]:
        """The warnings that can change an answer."""
        return [alert.message for alert in data_alerts(self.findings)]

    @property
    def prompts(self) -> list[Remark]:
        return data_prompts(self.findings)

    def convert_goal(self, lower: float, upper: float | None = None) -> ConvertedGoal:
        """A goal from `lower` to `upper` in the units of the index, as escapements."""
        old, regression = Goal.of(lower=lower, upper=upper), self.regression
        bounds = np.array([old.lower] if old.upper is None else [old.lower, old.upper])
        estimates = regression.predict(bounds)
        if estimates[0] <= 0:
            raise InputError(
                f"The line, {equation(regression)}, turns a bound of {old.lower:,.10g} into no fish or fewer. "
                "Use the proportional form."
            )
        rows = np.column_stack([bounds, estimates, *regression.limits(bounds, regression.line_se(bounds))]).tolist()
        low, high = self.overlap.index_range
        warnings = tuple(
            f"The bound of {bound:,.10g} is outside the range of the {index_name(self.calibration)} in the years with "
            f"both counts ({low:,.10g} to {high:,.10g}), so its conversion is an extrapolation."
            for bound in bounds
            if not low <= bound <= high
        )
        return ConvertedGoal(Converted(*rows[0]), Converted(*rows[1]) if old.upper else None, warnings)

    def to_dict(self) -> dict[str, Any]:
        """What `escgoal calibrate --json` prints, but for a goal."""
        years, shared = self.overlap.years, ("slope", "slope_se", "sigma", "r2")
        linear = (*shared, "intercept", "intercept_se", "intercept_p")
        return {
            "stock": self.table.name,
            "index": self.calibration.index,
            "form": self.calibration.form,
            "pairs": self.pairs,
            "paired_years": years[self.overlap.paired].tolist(),
            "left_out_years": years[self.overlap.left_out].tolist(),
            "proportional": {name: getattr(self.proportional, name) for name in shared},
            "linear": {name: getattr(self.linear, name) for name in linear},
            "filled": [dict(vars(year)) for year in self.filled],
            "warnings": [*self.alerts, *self.prompts],
            "alerts": self.alerts,
            "prompts": self.prompts,
            "notes": list(self.table.notes),
        }


def calibrate(
    table: StockTable, index: str, *, form: Form | None = None, excluded: Iterable[int] | None = None
) -> JoinedSeries:
    """Regress the `table`'s escapements on its `index`, the NAME of a role `index_NAME`, and fill the years they lack.

    The `form` is proportional, the default, or linear. The regression leaves out the `excluded` years. A table that was
    read with a `Calibration` is already joined, and gives that calibration.
    """
    asked: dict[str, Any] = {} if form is None else {"form": form}
    if excluded is not None:
        asked["excluded"] = tuple(excluded)
    calibration = Calibration.of(index=index, **asked)
    if table.filled is None:
        return JoinedSeries(calibrated(table, calibration))
    applied = table.filled.calibration
    if calibration.role != applied.role or applied.but(**asked) != applied:
        raise InputError(
            f"{table.name} is already joined to its {index_name(applied)}, by the {applied.form} form. Read it again "
            "to calibrate it in another way."
        )
    return JoinedSeries(table)
