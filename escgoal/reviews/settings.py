"""The choices that hold for every stock of a review."""

from typing import Literal

from pydantic import Field

from data.table import StockTable
from data.values import Value
from escgoal.answers.settings import Policy
from escgoal.fits.ranges import Standard
from escgoal.methods.percentile import PercentileSettings
from models.classical.percentile import TIERS, MeasurementError, Tiers
from models.classical.risk import DROP
from models.spec.model_spec import Basis, ModelSpec
from models.structures import default_structure

ReviewMethod = Literal["fit", "percentile", "risk"]


class ReviewSettings(Value):
    """`method` is one for every stock, or auto for what each supports. `basis` is the recruitment of a fit's
    reference points. `tiers`, `measurement_error` and `harvest_rate` are for the percentile approach."""

    method: ReviewMethod | Literal["auto"] = "auto"
    spec: ModelSpec = ModelSpec()
    """The model, and the years that every method uses."""
    own_structure: bool = True
    """Whether each stock takes the structure that its table suggests, in place of the spec's."""
    lines: bool = False
    """Whether every stock is pink salmon, with a row for its odd years and one for its even."""
    basis: Basis = "median"
    percent: float = Field(default=90, ge=1, le=99.9)
    probability: float = Field(default=70, gt=0, le=100)
    """A fitted range has at least this chance of `percent` of MSY."""
    tiers: Tiers = TIERS
    measurement_error: MeasurementError | None = None
    harvest_rate: float | None = Field(default=None, ge=0, le=1)
    drop: float = Field(default=DROP, gt=0, lt=1)
    """The fall in mean escapement that a lower-bound goal should detect."""
    recent: int = Field(default=5, ge=1, le=50)
    """How many of the latest escapements show recent performance."""
    policy: Policy | None = None
    """The region's, which decides the rule of status."""
    status: bool = False
    """Whether the review's documents have its table of status."""

    def spec_for(self, table: StockTable, line: str | None) -> ModelSpec:
        spec = self.spec.preferring(default_structure(table)) if self.own_structure else self.spec
        return spec.but(years=spec.years.but(line=line))

    @property
    def percentile(self) -> PercentileSettings:
        return PercentileSettings(
            tiers=self.tiers, measurement_error=self.measurement_error, harvest_rate=self.harvest_rate
        )

    @property
    def standards(self) -> list[Standard]:
        """Percent of MSY and probability: those asked for, then ever weaker ones for a stock that cannot meet them."""
        return Standard(self.percent, self.probability).and_weaker()


DEFAULTS = ReviewSettings()
