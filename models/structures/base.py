"""What every structure provides."""

from abc import ABC, abstractmethod
from typing import Protocol

from data.table import StockTable
from models.posterior.draws import Posterior
from models.posterior.fitted_data import Covariates
from models.prose import Prose
from models.spec.model_spec import ModelSpec, StructureName

LOGNORMAL = "lognormal about the true value, with log-scale variance ln(1 + CV²)"
SHARED = "one lognormal distribution, with a flat prior on its log mean and a gamma({}) prior on its precision"


class Selection(Protocol):
    @property
    def covariates(self) -> Covariates: ...


class Structure(ABC):
    name: StructureName
    rank: int
    title: str
    qualifier = ""
    """Ends the sentence that says what was fitted."""
    sampled_by: str
    """The module of `models.bayes.fast` whose `fit` samples it, and whose `problems` say what that compiles."""
    takes_counts_as_exact = False
    reconstructs_runs = False

    def prefers(self, table: StockTable) -> bool:
        """Whether it should be the default for this table."""
        return False

    @abstractmethod
    def select(self, table: StockTable, spec: ModelSpec) -> Selection:
        """The data that it would be fitted to, or an `InputError` that says what is missing."""

    @abstractmethod
    def describe(self, table: StockTable, spec: ModelSpec, posterior: Posterior) -> Prose:
        """Its part of a report's methods, after the curve and the errors."""
