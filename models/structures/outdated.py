"""The broods that a fit was given, against those that its table gives today."""

from dataclasses import dataclass

import numpy as np

from data.brood import brood_table, paired
from data.composition import paired_with_harvest, sampled_prefixes
from data.table import StockTable, format_years
from models.posterior.draws import Posterior
from models.spec.model_spec import ModelSpec

_SAME_TOTAL = 1e-3


@dataclass(frozen=True)
class OutdatedBroods:
    left_out: tuple[int, ...] = ()
    """Brood years of the fit that a new fit would leave out."""
    retotaled: tuple[int, ...] = ()
    """Those to which a new fit would give other recruits."""
    ignored_harvest_ages: bool = False
    """Whether a state-space fit passed over age samples of the harvest that a new fit would use."""

    @property
    def caution(self) -> str | None:
        """What to say beside the fit, if anything."""
        faults = []
        if self.left_out:
            faults.append(f"it treats the incomplete broods of {format_years(self.left_out)} as whole")
        if self.retotaled:
            faults.append(f"its recruits of {format_years(self.retotaled)} differ from those that the table now gives")
        if self.ignored_harvest_ages:
            faults.append("it does not use the age samples of the harvest")
        return f"This fit was saved by an earlier version, and {', and '.join(faults)}. Fit again." if faults else None


def outdated_broods(table: StockTable, spec: ModelSpec, posterior: Posterior) -> OutdatedBroods:
    """How a saved fit's broods differ from those that a new fit to the same table and spec would take."""
    if runs := posterior.runs:
        if "run" not in runs.samples:
            return OutdatedBroods()
        fitted = np.isin(table.year_array, runs.years) & spec.years.keeps(table.year_array)
        return OutdatedBroods(ignored_harvest_ages=paired_with_harvest(sampled_prefixes(table, fitted)) is not None)
    broods, years = brood_table(table, spec.ages), posterior.brood_years
    rows = np.searchsorted(broods.year_array, years)
    used = paired(broods)[rows]
    same = np.isclose(broods.values("recruits")[rows], posterior.counted_broods.recruits, rtol=_SAME_TOTAL)
    return OutdatedBroods(tuple(years[~used].tolist()), tuple(years[used & ~same].tolist()))
