"""Where two counting methods overlap, one is fitted to the other, and fills the years that the other lacks."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from data.errors import InputError
from data.limits import MAX_VALUE
from data.prepare.ages import run_totals
from data.prepare.brood import as_column
from data.prepare.regression import Form, Regression
from data.questions import listed, quoted
from data.table import Calibration, Filled, StockTable, format_years
from data.values import Bools, Floats, Ints

FEWEST_PAIRS = 3
"""A line with an intercept needs a third year to show any scatter."""


@dataclass(frozen=True)
class Overlap:
    """An index beside the escapements that do not come from it, in each year of a table."""

    calibration: Calibration
    years: Ints
    index: Floats
    escapement: Floats
    """Counted, or found as the total run less the harvest."""

    @classmethod
    def of(cls, table: StockTable) -> Self:
        """That by which a table was filled."""
        if table.filled is None:
            raise InputError(f"No index has been joined to the escapements of {table.name}.")
        escapement = np.where(np.isin(table.year_array, table.filled.years), np.nan, run_totals(table)[0])
        return cls(table.filled.calibration, table.year_array, np.array(table.filled.index, np.float64), escapement)

    @property
    def both(self) -> Bools:
        return ~np.isnan(self.index) & ~np.isnan(self.escapement)

    @property
    def left_out(self) -> Bools:
        return self.both & np.isin(self.years, self.calibration.excluded)

    @property
    def paired(self) -> Bools:
        """The years of the regression."""
        return self.both & ~self.left_out

    @property
    def index_only(self) -> Bools:
        """The years to fill."""
        return ~np.isnan(self.index) & np.isnan(self.escapement)

    @property
    def index_range(self) -> tuple[float, float]:
        """Over the years of the regression."""
        return float(self.index[self.paired].min()), float(self.index[self.paired].max())

    def regression(self, form: Form | None = None) -> Regression:
        """In the calibration's own form, unless another is given."""
        return Regression.of(self.index[self.paired], self.escapement[self.paired], form or self.calibration.form)


def index_name(calibration: Calibration) -> str:
    """Such as `weir index`."""
    return f"{calibration.role.removeprefix('index_').replace('_', ' ').removesuffix('index').strip()} index".strip()


def equation(regression: Regression) -> str:
    """Such as `escapement = 41,045 + 1.44 × index`."""
    size = abs(regression.intercept)
    intercept = f"{'−' if regression.intercept < 0 else ''}{size:{',.0f' if size >= 1000 else '.4g'}}"
    slope = f"{abs(regression.slope):{',.0f' if abs(regression.slope) >= 1000 else '.4g'}} × index"
    if regression.form == "proportional":
        return f"escapement = {slope}"
    return f"escapement = {intercept} {'−' if regression.slope < 0 else '+'} {slope}"


def calibrated(table: StockTable, calibration: Calibration) -> StockTable:
    """The table with its missing escapements filled from the index, and without the index."""
    role = calibration.role
    if role not in table.indices:
        names = listed(index.removeprefix("index_") for index in table.indices)
        offered = f"Its indices are {names}." if names else "It has no index. Name a column of the file."
        raise InputError(f"{table.name} has no index {quoted(calibration.index)} to calibrate. {offered}")
    overlap = Overlap(calibration, table.year_array, table.values(role), run_totals(table)[0])
    _refuse_run_in_old_units(table, overlap)
    _require_pairs(overlap)
    regression, gaps = overlap.regression(), overlap.index_only
    _require_predictions(overlap, regression)

    columns = {name: values for name, values in table.columns.items() if name not in (role, f"{role}_cv")}
    index_cv = np.nan_to_num(table.values(f"{role}_cv"))[gaps]
    if gaps.any():
        count = "spawners" if table.kind == "brood" else "escapement"
        escapement, cv, index = table.values(count), table.values(f"{count}_cv"), overlap.index[gaps]
        escapement[gaps] = regression.predict(index)
        cv[gaps] = np.hypot(regression.prediction_se(index), regression.slope * index * index_cv) / escapement[gaps]
        joined = {count: as_column(escapement), f"{count}_cv": as_column(cv)}
        columns = joined | {name: values for name, values in columns.items() if name not in joined}
    alone = table.kind == "run" and all(name.startswith(("escapement", "cov_")) for name in columns)
    return table.but(
        kind="escapement" if alone else table.kind,
        columns=columns,
        notes=(*table.notes, _note(overlap, regression, bool(index_cv.any()))),
        filled=Filled(calibration=calibration, index=table.columns[role], years=tuple(overlap.years[gaps].tolist())),
    )


def _refuse_run_in_old_units(table: StockTable, overlap: Overlap) -> None:
    """A sheet's total run is often the harvest plus whichever count there was. That pairs the index with itself."""
    subtracted = overlap.both & np.isnan(table.spawners)
    same = subtracted & np.isclose(overlap.escapement, overlap.index, rtol=1e-3)
    if same.sum() >= max(2, subtracted.sum() / 2):
        raise InputError(
            f"In {format_years(overlap.years[same])}, the total run is the harvest plus the "
            f"{index_name(overlap.calibration)}, so it is in the old units. Leave the column of the total run out, and "
            "it is found anew from the joined escapements."
        )


def _require_pairs(overlap: Overlap) -> None:
    name, years = index_name(overlap.calibration), overlap.years[overlap.paired]
    if len(years) < FEWEST_PAIRS:
        which = f" ({format_years(years)})" if len(years) else ""
        besides = ", besides those left out" if overlap.left_out.any() else ""
        raise InputError(
            f"A calibration needs at least {FEWEST_PAIRS} years with both an escapement and the {name}. "
            f"The table has {len(years)}{which}{besides}."
        )
    for what, values in ((name, overlap.index[overlap.paired]), ("escapement", overlap.escapement[overlap.paired])):
        if np.ptp(values) == 0:
            raise InputError(
                f"The {what} is {values[0]:,.10g} in every year with both counts, so they cannot show how one "
                "follows the other."
            )


def _require_predictions(overlap: Overlap, regression: Regression) -> None:
    name = index_name(overlap.calibration)
    if regression.slope <= 0:
        raise InputError(
            f"Escapement does not rise with the {name}: the {regression.form} slope is {regression.slope:.3g}. "
            "Such an index cannot stand in for it."
        )
    predicted = regression.predict(overlap.index)
    if (nothing := overlap.index_only & (predicted <= 0)).any():
        advice = "Use the proportional form, or leave the index blank in those years."
        if np.any(overlap.index[nothing] == 0):
            advice = "Where an index of 0 means that there was no count, leave the cell blank."
        raise InputError(
            f"The {regression.form} line, {equation(regression)}, predicts no fish or fewer from the {name} of "
            f"{format_years(overlap.years[nothing])}. {advice}"
        )
    if (vast := overlap.index_only & (predicted > MAX_VALUE)).any():
        raise InputError(
            f"The {name} of {format_years(overlap.years[vast])} predicts over {MAX_VALUE:g} fish. Look for a change "
            "of units."
        )


def _note(overlap: Overlap, regression: Regression, has_index_cv: bool) -> str:
    name, years = index_name(overlap.calibration), overlap.years
    line = f"{equation(regression)}, fitted to the {regression.pairs} years with both"
    if overlap.index_only.any():
        note = (
            f"The escapements of {format_years(years[overlap.index_only])} are filled from the {name} by {line}. "
            f"Their CVs are those of the prediction{', with the CV of the index added' if has_index_cv else ''}."
        )
    else:
        note = f"Every year with the {name} has an escapement, so none is filled. The line is {line}."
    if overlap.left_out.any():
        note += f" The regression leaves out {format_years(years[overlap.left_out])}."
    if len(idle := np.setdiff1d(overlap.calibration.excluded, years[overlap.both])):
        note += f" There is no pair to leave out in {format_years(idle)}."
    return note
