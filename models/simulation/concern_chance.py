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


@dataclass(frozen=True)
class OnRecord:
    """Where the screen stands before the first projected year."""

    listed: bool = False
    missed: tuple[bool | None, ...] = ()
    """Whether each of the latest years was under its lower bound. One that is not known counts neither way."""


UNSCREENED = OnRecord(), OnRecord()


def concern_chance(
    simulation: Simulation,
    candidate: int,
    lower: float,
    rule: ConcernRule,
    on_record: tuple[OnRecord, OnRecord] = UNSCREENED,
) -> ConcernChance:
    """One `candidate` against this `lower` bound, going on from what is `on_record` of escapement and of the run."""
    if len(simulation.years) < rule.misses:
        return ConcernChance(None, None, None, None)
    on_escapement = _listing(simulation.escapement[candidate], lower, rule, on_record[0])
    return ConcernChance(*on_escapement, *_listing(simulation.run[candidate], lower, rule, on_record[1]))


def _listing(counts: Floats, lower: float, rule: ConcernRule, past: OnRecord) -> tuple[float, float]:
    """Of counts [replicate, year], the share of replicates that are ever listed, and the share of years."""
    before = np.tile(np.array(past.missed, dtype=float)[:, None], len(counts))
    missed = np.vstack([before, lower * (1 - ROUNDING) > counts.T])
    listed, ever = np.full(len(counts), past.listed), np.zeros(len(counts), dtype=bool)
    years_listed = 0
    for end in range(len(before) + 1, len(missed) + 1):
        span = missed[max(0, end - rule.span) : end]
        listed = ((span == 1).sum(axis=0) >= rule.misses) | (listed & ((span == 0).sum(axis=0) < rule.misses))
        ever |= listed
        years_listed += int(listed.sum())
    return float(ever.mean()), years_listed / counts.size
