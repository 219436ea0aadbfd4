"""A candidate goal and what the posterior says of it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from data.values import Floats, Value
from models.posterior.profiles import Profile, ProfileKind
from models.posterior.reference_points import Production

CURRENT = "Current goal"
"""The name of the goal in force, wherever it stands among others."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


class Goal(Value):
    """A range of spawners, or a lower bound alone."""

    lower: float = Field(gt=0, le=1e12)
    upper: float | None = Field(default=None, le=1e12)
    name: str = Field(default="", max_length=80)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.upper is not None and self.upper <= self.lower:
            raise ValueError(f"A goal's upper bound must be above its lower bound; got {self}.")
        return self

    def has_bounds_of(self, other: "Goal | None") -> bool:
        return other is not None and (self.lower, self.upper) == (other.lower, other.upper)

    def __str__(self) -> str:
        return f"{self.lower:,.0f} or more" if self.upper is None else f"{self.lower:,.0f}–{self.upper:,.0f}"

    @property
    def quadrature(self) -> tuple[Floats, Floats]:
        """Escapements and weights that average a smooth function over the range; a lone bound stands for itself."""
        if self.upper is None:
            return np.array([self.lower]), np.ones(1)
        return self.lower + (self.upper - self.lower) * (_NODES + 1) / 2, _WEIGHTS / 2


@dataclass(frozen=True)
class Estimate:
    """A posterior median with its 90% interval."""

    median: float
    low: float
    high: float

    @classmethod
    def of(cls, draws: Floats) -> Self:
        return cls(*np.quantile(draws, [0.5, 0.05, 0.95]).tolist())


def goal_chances(goal: Goal, profiles: dict[ProfileKind, Profile]) -> dict[str, float | None]:
    """Each profile at each bound and averaged over the range, and the yield profile's peak within it."""
    chances: dict[str, float | None] = {}
    for kind, profile in profiles.items():
        chances[f"{kind}_at_lower"] = float(profile.at(goal.lower))
        chances[f"{kind}_at_upper"] = None if goal.upper is None else float(profile.at(goal.upper))
        chances[f"{kind}_mean"] = None if goal.upper is None else profile.mean(goal.lower, goal.upper)
    chances["yield_peak"], chances["yield_peak_at"] = profiles["yield"].peak(goal.lower, goal.upper or np.inf)
    return chances


def expected_outcome(goal: Goal, production: Production) -> tuple[Estimate, Estimate]:
    """Yield and run on the production's basis, with escapement spread evenly over the goal."""
    spawners, weights = goal.quadrature
    run = weights @ production.recruits(spawners)
    return Estimate.of(run - weights @ spawners), Estimate.of(run)


def expected_share(goal: Goal, production: Production) -> dict[str, float | None]:
    """The expected share of MSY at each bound, and with escapement spread evenly between them."""
    if goal.upper is None:
        return {"at_lower": float(production.share_of_msy(goal.lower)[0]), "at_upper": None, "mean": None}
    spawners, weights = goal.quadrature
    at_lower, at_upper, *within = production.share_of_msy([goal.lower, goal.upper, *spawners]).tolist()
    return {"at_lower": at_lower, "at_upper": at_upper, "mean": float(weights @ within)}


def target_chances(goal: Goal, production: Production, target: float, is_yield: bool) -> tuple[float, float]:
    """The chance of beating a yield or recruit target on average, and in a single year, over the goal."""
    spawners, weights = goal.quadrature
    needed = target + spawners * is_yield
    on_average = np.mean(weights @ production.recruits(spawners) >= weights @ needed)
    return float(on_average), float(weights @ production.chance_in_one_year(spawners, needed))


def rules_of_thumb(production: Production) -> list[Goal]:
    """Ranges that committees compare a goal with; none if the stock has no yield."""
    s_msy = production.s_msy
    if s_msy == 0:
        return []
    lower, upper = production.curve.yield_interval(np.median(production.ln_alpha), np.median(production.beta), 0.9)
    ranges = {
        "90% of MSY on the median curve": (float(lower), float(upper)),
        "0.8–1.6 × S_msy (Eggers 1993)": (0.8 * s_msy, 1.6 * s_msy),
        "0.68–1.42 × S_msy (22 Alaska sockeye goals)": (0.68 * s_msy, 1.42 * s_msy),
    }
    return [Goal(lower=low, upper=high, name=name) for name, (low, high) in ranges.items() if high <= 1e12]
