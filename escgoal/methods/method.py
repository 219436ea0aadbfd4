"""What every method declares, and the one form of a range, so that the methods can be set side by side."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Generic, TypeVar

from pydantic import Field

from data.table import StockTable
from data.values import Value
from escgoal.fits import ranges as goal_rules
from escgoal.fits.labels import basis_of
from escgoal.fits.results import Results
from escgoal.methods.series import ESTIMATED
from models.posterior.goals import Goal
from models.spec.model_spec import Basis, ModelSpec

S = TypeVar("S", bound=Value)
Fish = Annotated[float, Field(gt=0, lt=1e12)]


@dataclass(frozen=True)
class MethodRange:
    title: str
    rests_on: str
    """The standard that the range meets, or why there is none."""
    lower: float | None = None
    upper: float | None = None
    """None for a lower bound alone."""
    s_msy: float | None = None
    warnings: tuple[str, ...] = ()

    @property
    def goal(self) -> Goal | None:
        """The range to three significant figures; None if it has no lower bound above 0."""
        return goal_rules.rounded_goal(self.lower, self.upper or math.inf) if self.lower else None


@dataclass(frozen=True)
class Method(Generic[S]):
    name: str
    """Also that of its section of a study, and of its modules in escgoal/cli/methods and modules/pages/methods."""
    rank: int
    title: str
    settings: type[S]
    check: Callable[[StockTable, ModelSpec], object] | None
    """Raises `InputError` if the data cannot support the method. None for a method that estimates no goal."""
    goal_range: Callable[[StockTable, ModelSpec, Basis, S], MethodRange] | None
    range_rank: float = math.inf
    """Its place among the ranges, where those that use the most data come first."""
    needs_adults: bool = False
    """Whether it has no range when the recruits are smolts."""
    reads_fit: bool = False
    """Whether it starts from a Bayesian fit, and not from a table."""
    takes_estimates: bool = False
    """Whether a state-space fit's estimates may stand in for the table's counts."""
    called: str = ""
    """As the subject of a sentence, if that is not its title."""


def range_warnings(ranges: Sequence[MethodRange]) -> list[str]:
    """Each warning under its method's title. The caution on estimates comes first, once for all that share it."""
    pairs = [(row.title, warning) for row in ranges for warning in row.warnings]
    shared = dict.fromkeys(warning for _, warning in pairs if warning.startswith(ESTIMATED))
    return [
        *(f"{', '.join(row.title for row in ranges if caution in row.warnings)}: {caution}" for caution in shared),
        *(f"{title}: {warning}" for title, warning in pairs if warning not in shared),
    ]


def fit_range(name: str, results: Results) -> MethodRange:
    """The range that the Goal step starts from."""
    alerts = tuple(results.alerts)
    if not results.has_s_msy:
        reason = "The data do not bound S_msy" if results.has_yield else "No sustainable yield"
        return MethodRange(name, reason, warnings=alerts)
    s_msy = results.production.s_msy
    if (goal := goal_rules.suggested_goal(results)) is None:
        return MethodRange(name, "No escapement has an even chance of 70% of MSY", s_msy=s_msy, warnings=alerts)
    met = next(row for row in goal_rules.goal_ranges(results) if row.goal == goal)
    rests_on = f"{met.probability}% chance of {met.percent:g}% of MSY; {basis_of(results)}"
    return MethodRange(name, rests_on, goal.lower, goal.upper, s_msy, alerts)
