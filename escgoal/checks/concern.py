"""The chance of a stock of concern in a simulation, which goes on from the screen of the years on record."""

from collections.abc import Sequence

from data.goals import GoalPeriod
from data.table import YearSelection
from escgoal.fits.record import FitRecord
from escgoal.methods.status import concern
from models.classical.concern import ConcernYear
from models.series.concern_rule import ConcernRule
from models.simulation.closed_loop import Simulation
from models.simulation.concern_chance import UNSCREENED, ConcernChance, OnRecord, concern_chance


def chance_of_concern(
    fit: FitRecord,
    simulation: Simulation,
    candidate: int,
    lower: float,
    rule: ConcernRule,
    history: Sequence[GoalPeriod],
) -> ConcernChance:
    """A past year is judged by the goal then in force. With no `history`, it is judged by this `lower` bound too."""
    last_year = int(2 * simulation.years[0] - simulation.years[1])
    goals = history or [GoalPeriod(year=fit.table.years[0], lower=lower)]
    if min(goal.year for goal in goals) > last_year:
        return concern_chance(simulation, candidate, lower, rule, UNSCREENED)
    years = YearSelection(last=last_year, line=fit.spec.years.line)
    screen = concern(fit.table, years, goals=goals, misses=rule.misses, span=rule.span, fit=fit)
    escaped = _on_record(screen.escapement, rule)
    # A run is at least its escapement, so without the runs, the years that met the bound are still known.
    of_runs = OnRecord(False, tuple(False if missed is False else None for missed in escaped.missed))
    on_record = escaped, _on_record(screen.run, rule) if screen.run else of_runs
    return concern_chance(simulation, candidate, lower, rule, on_record)


def _on_record(rows: Sequence[ConcernYear], rule: ConcernRule) -> OnRecord:
    return OnRecord(rows[-1].state == "listed", tuple(row.missed for row in rows[-rule.span :]))
