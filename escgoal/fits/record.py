"""The fit record: all that an output may depend on, besides a few display choices."""

from dataclasses import dataclass
from functools import cached_property

from data.findings import Advice
from data.identity import same_table
from data.table import StockTable
from data.values import Value
from models.posterior.diagnostics import Diagnostics
from models.posterior.draws import Posterior
from models.spec.model_spec import ModelSpec
from models.spec.terms import prior_for
from models.structures import STRUCTURES
from models.structures.base import Structure
from models.structures.outdated import outdated_caution


class Provenance(Value):
    versions: dict[str, str]
    device: str
    seconds: float
    fitted_at: str


@dataclass(frozen=True, eq=False)
class FitRecord:
    table: StockTable
    spec: ModelSpec
    posterior: Posterior
    provenance: Provenance
    files_differ: bool = False
    """Whether an earlier version made it, and its study's files no longer give its table. It is found on opening."""

    def __repr__(self) -> str:
        return f"<FitRecord of {self.table.name!r}: {self.spec.title}. {self.diagnostics.verdict}>"

    def is_fit_of(self, table: StockTable, spec: ModelSpec) -> bool:
        """Whether it was fitted to the numbers of this `table`, with the settings of this `spec`."""
        return self.spec.fits_like(spec) and same_table(self.table, table)

    def is_current(self, table: StockTable, spec: ModelSpec) -> bool:
        """Whether it still answers for a stock with this `table` and this `spec` in its form.

        A pooled fit takes only the years, the ages and the prior on capacity from the form.
        """
        if not self.spec.pool:
            return self.is_fit_of(table, spec)
        (term, ours), theirs = prior_for("beta", self.spec.priors), self.spec.pool.capacity_prior(spec.priors)
        same_prior = (term, ours.without_source()) == (theirs[0], theirs[1].without_source())
        return (
            same_prior
            and (self.spec.years, self.spec.ages) == (spec.years, spec.ages)
            and same_table(self.table, table)
        )

    @property
    def diagnostics(self) -> Diagnostics:
        return self.posterior.diagnostics

    @property
    def structure(self) -> Structure:
        return STRUCTURES[self.spec.structure]

    @cached_property
    def outdated(self) -> str | None:
        """For a saved fit that would now be given other data, a sentence that says so."""
        if self.files_differ:
            return (
                "This fit was saved by an earlier version, and the study's files no longer give the table that it was "
                "fitted to. They may have been misread then, as pooled ages and footnotes were." + Advice.CHECK_READING
            )
        return outdated_caution(self.table, self.spec, self.posterior)

    @property
    def largest_spawners(self) -> float:
        """Of the broods fitted."""
        return float(self.posterior.broods.spawners.max())
