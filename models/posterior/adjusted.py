"""Profiles that allow for a capacity which moves more than the model says.

Each draw's interval [a, b] is multiplied by exp(N(0, k)). The chance that it then starts, or ends, under an
escapement is a normal probability, so no random numbers are needed.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from data.values import Floats
from models.posterior.goals import Goal
from models.posterior.profiles import Profile

POINTS = 500
"""Evenly spaced quantiles stand for the draws, so that a drag can be followed. The error is under 0.2 points."""


@dataclass(frozen=True, eq=False)
class AdjustedProfiles:
    starts: Floats
    ends: Floats
    k: float

    @classmethod
    def of(cls, of_yield: Profile, k: float) -> Self:
        places = ((np.arange(POINTS) + 0.5) / POINTS * len(of_yield.starts)).astype(int)
        return cls(of_yield.starts[places], of_yield.ends[places], k)

    def yield_at(self, spawners: ArrayLike) -> Floats:
        return self._under(self.starts, spawners) - self._under(self.ends, spawners)

    def overfishing_at(self, spawners: ArrayLike) -> Floats:
        return 1 - self._under(self.starts, spawners)

    def chances(self, goal: Goal) -> dict[str, float | None]:
        mean = at_upper = None
        if goal.upper is not None:
            at_upper = float(self.yield_at(goal.upper))
            mean = (self._area(goal.upper) - self._area(goal.lower)) / (goal.upper - goal.lower)
        return {
            "yield_at_lower": float(self.yield_at(goal.lower)),
            "yield_at_upper": at_upper,
            "yield_mean": mean,
            "overfishing_at_lower": float(self.overfishing_at(goal.lower)),
        }

    def _under(self, bounds: Floats, spawners: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return ndtr(np.log(np.asarray(spawners)[..., None] / bounds) / self.k).mean(axis=-1)

    def _area(self, spawners: float) -> float:
        """Under the yield profile, up to an escapement. A lognormal's partial mean gives it in closed form."""
        areas = []
        for bounds in (self.starts, self.ends):
            finite = bounds[np.isfinite(bounds)]
            z = np.log(spawners / finite) / self.k
            areas.append(np.sum(spawners * ndtr(z) - finite * np.exp(self.k**2 / 2) * ndtr(z - self.k)))
        return float((areas[0] - areas[1]) / len(self.starts))
