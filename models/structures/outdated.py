"""The broods that a fit was given, against those that its table gives today."""

from collections.abc import Iterator

import numpy as np

from data.findings import Advice
from data.prepare.brood import brood_table, paired
from data.prepare.composition import paired_with_harvest, sampled_prefixes
from data.table import StockTable, format_years
from models.posterior.draws import Posterior
from models.spec.model_spec import ModelSpec

_SAME_TOTAL = 1e-3


def outdated_caution(table: StockTable, spec: ModelSpec, posterior: Posterior) -> str | None:
    """What to say beside a saved fit whose data differ from those that a new fit would take from its table and spec."""
    faults = ", and ".join(_faults(table, spec, posterior))
    return f"This fit was saved by an earlier version, and {faults}." + Advice.FIT_AGAIN if faults else None


def _faults(table: StockTable, spec: ModelSpec, posterior: Posterior) -> Iterator[str]:
    if runs := posterior.runs:
        fitted = np.isin(table.year_array, runs.years) & spec.years.keeps(table.year_array)
        if "run" in runs.samples and paired_with_harvest(sampled_prefixes(table, fitted)):
            yield "it does not use the age samples of the harvest"
        return
    broods, years = brood_table(table, spec.ages), posterior.brood_years
    rows = np.searchsorted(broods.year_array, years)
    used = paired(broods)[rows]
    same = np.isclose(broods.values("recruits")[rows], posterior.counted_broods.recruits, rtol=_SAME_TOTAL)
    if not used.all():
        yield f"it treats the incomplete broods of {format_years(years[~used])} as whole"
    if (retotaled := used & ~same).any():
        yield f"its recruits of {format_years(years[retotaled])} differ from those that the table now gives"
