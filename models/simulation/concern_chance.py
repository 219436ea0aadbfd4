"""How often a simulated stock would meet Alaska's stock-of-concern screen."""

from dataclasses import dataclass

import numpy as np

from data.values import Floats
from models.series.concern_rule import ConcernRule
from models.simulation.closed_loop import ROUNDING, Simulation


@dataclass(frozen=True)
class ConcernChance:
    """Every field is None if the projection has fewer returns than the rule needs misses."""

    chance_of_concern: float | None
    """The share of replicates whose escapements would list the stock at some time."""
    years_of_concern: float | None
    """The share of all years in which it would stand listed."""
    chance_of_run_concern: float | None
    years_of_run_concern: float | None
    """With the one above, the same when the whole run is judged."""


def concern_chance(simulation: Simulation, candidate: int, lower: float, rule: ConcernRule) -> ConcernChance:
    """One `candidate` against this `lower` bound. The stock starts unlisted, and only projected years count."""
    if len(simulation.years) < rule.misses:
        return ConcernChance(None, None, None, None)
    on_escapement = _listing(simulation.escapement[candidate], lower, rule)
    return ConcernChance(*on_escapement, *_listing(simulation.run[candidate], lower, rule))


def _listing(counts: Floats, lower: float, rule: ConcernRule) -> tuple[float, float]:
    """Of counts [replicate, year], the share of replicates that are ever listed, and the share of years."""
    missed = lower * (1 - ROUNDING) > counts.T
    listed, ever = np.zeros((2, len(counts)), dtype=bool)
    years_listed = 0
    for end in range(1, len(missed) + 1):
        span = missed[max(0, end - rule.span) : end]
        misses = span.sum(axis=0)
        listed = (misses >= rule.misses) | (listed & (len(span) - misses < rule.misses))
        ever |= listed
        years_listed += int(listed.sum())
    return float(ever.mean()), years_listed / missed.size
