"""The brood table: the spawner-recruit pairs that a spec selects, taken as known."""

import numpy as np

from data.errors import InputError
from data.prepare.brood import brood_table, paired
from data.table import StockTable, format_years, placed_on
from data.values import Bools, Floats, Ints
from models.posterior.draws import Posterior
from models.posterior.fitted_data import Broods, Covariates
from models.prose import Prose
from models.spec.model_spec import ModelSpec
from models.structures.base import Structure

FEWEST_BROODS = 5


class Brood(Structure):
    name, rank, title, sampled_by = "brood", 1, "Brood table", "brood"
    takes_counts_as_exact = True

    def prefers(self, table: StockTable) -> bool:
        return True

    def select(self, table: StockTable, spec: ModelSpec) -> Broods:
        return select_broods(table, spec)

    def describe(self, table: StockTable, spec: ModelSpec, posterior: Posterior) -> Prose:
        yield "Spawners and recruits were treated as known, so the intervals leave out any error in measuring them."
        yield from spec.pool.describe() if spec.pool else ()


PART = Brood()


def select_broods(table: StockTable, spec: ModelSpec) -> Broods:
    broods = brood_table(table, spec.ages)
    selected = paired(broods, spec.years)
    lacking = selected & lacks_covariate(broods, spec)
    selected &= ~lacking
    earlier = earlier_spawners(broods, spec, lag_years(table, spec))
    no_earlier = selected & np.isnan(earlier).any(axis=1)
    selected &= ~no_earlier
    years = broods.year_array[selected]
    spawners, recruits = broods.spawners[selected], broods.values("recruits")[selected]
    if len(years) < (fewest := FEWEST_BROODS + spec.lags):
        raise InputError(
            f"A fit needs at least {fewest} brood years with spawners and recruits above 0"
            f"{' and with known spawners at each lag' if spec.lags else ''}"
            f"{' and a value for each covariate' if lacking.any() else ''}; the chosen years have {len(years)}."
        )
    if np.ptp(spawners) == 0:
        raise InputError(f"Spawners are {spawners[0]:,.0f} in every year, so the data cannot show a curve.")
    notes = [note for note in broods.notes if note not in table.notes]
    if lacking.any():
        notes.append(f"Left out for a missing covariate: {format_years(broods.year_array[lacking])}.")
    covariates = select_covariates(broods, spec, selected)
    notes += _lag_notes(spec, years, broods.year_array[no_earlier], lag_years(table, spec))
    lagged = earlier[selected] if spec.lags else None
    return Broods(years, time_steps(table, years), spawners, recruits, covariates, tuple(notes), lagged)


def lag_years(table: StockTable, spec: ModelSpec) -> int:
    """The years in one lag. A pink salmon line interacts with its own earlier broods, not with the other line."""
    return 2 if spec.years.line else table.year_step


def earlier_spawners(broods: StockTable, spec: ModelSpec, step: int) -> Floats:
    """[row, lag], NaN where unknown. A year that is not fitted as a brood still had its spawners in the river."""
    years = broods.year_array
    by_lag = [placed_on(years - k * step, years, broods.spawners) for k in range(1, spec.lags + 1)]
    return np.reshape(by_lag, (spec.lags, len(years))).T


def _lag_notes(spec: ModelSpec, fitted: Ints, left_out: Ints, step: int) -> list[str]:
    notes = []
    if len(left_out):
        notes.append(f"Left out because the spawners of an earlier brood are not known: {format_years(left_out)}.")
    if spec.lags and step > 1:
        notes.append("Each lag is one generation of this line, which is two years.")
    earlier = np.unique(fitted[:, None] - step * np.arange(1, spec.lags + 1))
    if len(unchosen := earlier[~spec.years.keeps(earlier)]):
        notes.append(
            f"The spawners of {format_years(unchosen)} are not among the chosen years, but still count as the earlier "
            "spawners of the broods that follow. To leave out a count altogether, blank it in the table."
        )
    return notes


def time_steps(table: StockTable, years: Ints) -> Ints:
    """Steps since the first of these years: one a year, or one a generation for a pink salmon line."""
    step = table.year_step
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
    pairs = zip(spec.covariates, values, strict=True)
    reference = np.array([x.mean() if c.reference == "mean" else c.reference for c, x in pairs])
    return Covariates(values.T - reference, reference, values.std(axis=1, ddof=1))
