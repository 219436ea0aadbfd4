"""What every method declares, and the one form of a range, so that the methods can be set side by side."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Generic, TypeVar

from pydantic import Field

from data.findings import Remark
from data.table import StockTable
from data.values import Floats, Ints, Value
from escgoal.fits import ranges as goal_rules
from escgoal.fits.curve_draws import WHY_WITHHELD
from escgoal.fits.labels import basis_of
from escgoal.fits.ranges import USUAL_STANDARD, Standard, strictest_range
from escgoal.fits.results import Results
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
    warnings: tuple[Remark, ...] = ()
    notes: tuple[str, ...] = field(default=(), repr=False)
    spawners: Mapping[int, float] = field(default_factory=dict, repr=False)
    """The escapements that it was found from, by year."""
    estimated: bool = False
    """Whether those are a fit's estimates."""
    method: str = "fit"
    """The name of the method that gave it."""
    model: str = ""
    """The method's form, if it has several."""
    judge: Callable[[Goal], dict[str, float | None]] | None = field(default=None, repr=False, compare=False)
    """Gives the method's own probabilities for any goal."""

    def to_dict(self) -> dict[str, Any]:
        """As `escgoal methods --json` prints it."""
        return {name: getattr(self, name) for name in ("title", "rests_on", "lower", "upper", "s_msy", "warnings")}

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


def by_year(years: Ints, spawners: Floats) -> dict[int, float]:
    return dict(zip(years.tolist(), spawners.tolist(), strict=True))


def range_warnings(ranges: Sequence[MethodRange]) -> list[str]:
    """Each warning under its method's title. The caution on estimates comes first, once for all that share it."""
    pairs = [(row.title, warning) for row in ranges for warning in row.warnings]
    shared = dict.fromkeys(warning for _, warning in pairs if warning.code == "estimates")
    return [
        *(f"{', '.join(row.title for row in ranges if caution in row.warnings)}: {caution}" for caution in shared),
        *(f"{title}: {warning}" for title, warning in pairs if warning not in shared),
    ]


def fit_range(name: str, results: Results, asked: Standard = USUAL_STANDARD) -> MethodRange:
    """The range that the Goal step starts from."""
    alerts = tuple(results.alerts)
    if results.withheld:
        return MethodRange(name, WHY_WITHHELD[results.withheld], warnings=alerts)
    s_msy = results.production.s_msy
    if (met := strictest_range(results, asked)) is None:
        return MethodRange(name, f"No escapement has even a {asked.and_weaker()[-1]}", s_msy=s_msy, warnings=alerts)
    standard, goal = met
    return MethodRange(name, f"{standard}; {basis_of(results)}", goal.lower, goal.upper, s_msy, alerts)
