"""What a study keeps of each method's settings. A field of `MethodSettings` is a section of the study's choices."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field

from data.table import StockTable
from data.values import Value
from escgoal.unreadable import read_section
from models.classical.mle import Stage
from models.classical.percentile import MeasurementError, Tiers
from models.classical.risk import FEWEST_YEARS, Errors
from models.posterior.goals import Goal
from models.spec.model_spec import Covariate, ModelSpec

MOST_COMPONENTS = 30
Fish = Annotated[float, Field(gt=0, lt=1e12)]


class PercentileSettings(Value):
    tiers: Tiers = "clark"
    measurement_error: MeasurementError | None = None
    harvest_rate: float | None = Field(default=None, ge=0, le=1)
    exploited: bool | None = None
    percentiles: tuple[float, float] | None = None


class RiskSettings(Value):
    errors: Errors = "auto"
    k: int = Field(default=3, ge=1, le=FEWEST_YEARS)
    drop: float = Field(default=0.9, gt=0, lt=1)
    threshold: Fish | None = None
    """None is the threshold that balances the two risks."""


class MarkovSettings(Value):
    width: Fish | None = None
    step: Fish | None = None


class MleSettings(Value):
    covariate: str | None = None
    """A column, or empty for none. None follows the Bayesian model."""
    stage: Stage = "adults"
    model: str | None = None
    """The model whose range is reported. None is the one with the lowest AIC."""

    def covariate_for(self, spec: ModelSpec, table: StockTable | None = None) -> Covariate | None:
        """The chosen covariate, held where the Bayesian model holds it."""
        if self.covariate == "":
            return None
        named = Covariate.named(self.covariate, table) if self.covariate else None
        return next((c for c in spec.covariates if self.covariate in (None, c.column)), named)


class ProductivitySettings(Value):
    recent: int = Field(default=5, ge=1, le=100)
    cutoff: int = Field(default=5, ge=2, le=100)
    p: float = Field(default=0.05, gt=0, lt=1)


class SplitSettings(Value):
    goal: Goal | None = None
    left_out: tuple[str, ...] = ()
    expansions: dict[str, Annotated[float, Field(gt=0, le=1e6)]] = Field(default_factory=dict)
    components: dict[str, StockTable] = Field(default_factory=dict, max_length=MOST_COMPONENTS)
    """Tables uploaded for the split. With none, the stocks of the study's own files are the components."""


class PerformanceSettings(Value):
    window: int = Field(default=5, ge=1, le=50)
    generation: int = Field(default=5, ge=1, le=50)


class MethodSettings(Value):
    percentile: PercentileSettings = PercentileSettings()
    risk: RiskSettings = RiskSettings()
    markov: MarkovSettings = MarkovSettings()
    mle: MleSettings = MleSettings()
    productivity: ProductivitySettings = ProductivitySettings()
    split: SplitSettings = SplitSettings()
    performance: PerformanceSettings = PerformanceSettings()

    @classmethod
    def of_sections(cls, sections: Mapping[str, Any]) -> Self:
        """From a study's `choices.sections`."""
        return read_section(cls, {name: sections[name] for name in cls.model_fields if name in sections})
