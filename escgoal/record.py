"""The fit record: all that an output may depend on, besides a few display choices."""

from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from platform import python_version

from data.table import StockTable
from data.values import Value
from models.diagnostics import Diagnostics
from models.posterior import Posterior
from models.spec import ModelSpec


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

    @property
    def diagnostics(self) -> Diagnostics:
        return self.posterior.diagnostics


@cache
def versions() -> dict[str, str]:
    packages = ("escgoal", "numpyro", "jax", "arviz", "numpy", "scipy")
    return {"python": python_version(), **{name: version(name) for name in packages}}
