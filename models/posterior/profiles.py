"""Optimal yield, recruitment and overfishing profiles.

Each draw meets a standard on one interval [a, b] of escapement. With a and b sorted, a profile is two binary
searches: exact, with no grid.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from data.errors import InputError
from data.values import Floats
from models.posterior.reference_points import Production

ProfileKind = Literal["yield", "recruitment", "overfishing"]
KINDS: tuple[ProfileKind, ...] = ("yield", "recruitment", "overfishing")


@dataclass(frozen=True, eq=False)
class Profile:
    """The share of draws whose interval holds an escapement."""

    starts: Floats
    ends: Floats

    def at(self, spawners: ArrayLike) -> Floats:
        entered = np.searchsorted(self.starts, np.asarray(spawners), side="right")
        return (entered - np.searchsorted(self.ends, np.asarray(spawners), side="left")) / len(self.starts)

    def mean(self, lower: float, upper: float) -> float:
        """The average over a range: the mean share of it that a draw's interval covers."""
        return float((self.ends.clip(lower, upper) - self.starts.clip(lower, upper)).mean() / (upper - lower))

    def peak(self, lower: float = 0.0, upper: float = np.inf) -> tuple[float, float]:
        """The highest probability within a range, and the lowest escapement that has it."""
        first, last = np.searchsorted(self._finite_starts, [lower, upper], side="right")
        places = np.append(lower, self._finite_starts[first:last])
        chances = np.append(self.at(lower), self._at_starts[first:last])
        return float(chances.max()), float(places[chances.argmax()])

    def range_for(self, probability: float) -> tuple[float, float] | None:
        """The lowest and highest escapement that reach this probability; the highest may be infinite."""
        reached = self._finite_starts[self._at_starts >= probability]
        if not reached.size:
            return None
        # Past the last finite end, the profile holds at the share of intervals that never end.
        ends = np.append(self.ends[np.isfinite(self.ends)], np.finfo(float).max)
        highest = ends[self.at(ends) >= probability][-1]
        return float(reached[0]), float(np.inf if highest == ends[-1] else highest)

    @cached_property
    def _finite_starts(self) -> Floats:
        return self.starts[np.isfinite(self.starts)]

    @cached_property
    def _at_starts(self) -> Floats:
        return self.at(self._finite_starts)


def profiles(production: Production, percent: float) -> dict[ProfileKind, Profile]:
    """The three profiles for this percent of maximum yield or recruitment."""
    if not 1 <= percent <= 99.9:
        raise InputError(f"The percent of maximum must be from 1 to 99.9; got {percent:g}.")
    curve, beta, fraction = production.curve, production.beta, percent / 100
    starts, ends = np.sort(curve.yield_interval(production.ln_alpha, beta, fraction))
    return {
        "yield": Profile(starts, ends),
        "recruitment": Profile(*np.sort(curve.recruitment_interval(beta, fraction))),
        # Overfished is everything under a; a draw with no yield has an infinite a.
        "overfishing": Profile(np.zeros_like(starts), np.nextafter(starts, np.where(np.isinf(starts), np.inf, 0))),
    }
