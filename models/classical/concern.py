"""Alaska's stock-of-concern screen, year by year. It is only a screen: the Board of Fisheries lists a stock."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from data.errors import InputError
from data.goals import GoalPeriod
from data.table import format_years, year_step
from data.values import Floats, Ints
from models.classical.performance import goal_in_force, require_one_goal_a_year
from models.series.annual import checked_counts, checked_years, line_note, require_enough
from models.series.concern_rule import USUAL_RULE, ConcernRule

State = Literal["listed", "not listed", "undetermined", "too few years"]
History = tuple[bool, tuple[bool, ...]]
"""Whether the stock is listed, and whether it missed in each year of the span."""

ONLY_A_SCREEN = "This is a screen. Only the Board of Fisheries lists or delists a stock."
NO_GOAL = "No goal was in force in any year with an escapement, so there is no lower bound to screen against."
_VERDICTS: dict[State, str] = {
    "listed": "the stock would be listed",
    "not listed": "the stock would not be listed",
    "undetermined": "the result depends on years that have no count",
    "too few years": "too few years have had a goal to give a result",
}


@dataclass(frozen=True)
class ConcernYear:
    year: int
    count: float | None
    lower: float
    missed: bool | None
    """None if that is not known."""
    misses: int
    met: int
    unknown: int
    """With the two above, the years of each kind in the span that ends with this one."""
    state: State
    change: Literal["listing", "delisting"] | None
    """Set in the first year in which a change is certain."""


@dataclass(frozen=True)
class ConcernScreen:
    rule: ConcernRule
    escapement: tuple[ConcernYear, ...]
    run: tuple[ConcernYear, ...] | None
    """For the same years; None if the runs are not known."""
    why: str
    notes: tuple[str, ...]


def concern_screen(
    years: ArrayLike,
    escapement: ArrayLike,
    goals: Sequence[GoalPeriod],
    run: ArrayLike | None = None,
    rule: ConcernRule = USUAL_RULE,
) -> ConcernScreen:
    """The escapement, and any `run`, against the lower bound then in force. A count on the bound meets it.

    A missing year keeps its place in the span. The state is `undetermined` if its outcome could change the result.
    """
    years = checked_years(years)
    spawners = checked_counts("Escapement", escapement, years)
    counted = years[~np.isnan(spawners)]
    require_enough("The stock-of-concern screen", 1, "year of escapement", len(counted))
    require_one_goal_a_year(goals)
    calendar = range(counted[0], counted[-1] + 1, year_step(counted))
    bounds = {year: goal.lower for year in calendar if (goal := goal_in_force(goals, year))}
    if not bounds:
        raise InputError(NO_GOAL)

    escaped = _by_year(years, spawners)
    short = {year: count < bounds[year] for year, count in escaped.items() if year in bounds}
    on_escapement, on_run = _screen(bounds, escaped, short, rule), None
    runs = {} if run is None else _by_year(years, checked_counts("The run", run, years))
    if runs.keys() & bounds.keys():
        # A run is at least its escapement, so a year that met the bound needs no harvest to be judged.
        known = {year: False for year, missed in short.items() if not missed}
        known |= {year: count < bounds[year] for year, count in runs.items() if year in bounds}
        on_run = _screen(bounds, runs, known, rule)
    notes = (*line_note(counted), *_gaps("escapement", on_escapement), *_gaps("run", on_run or ()))
    return ConcernScreen(rule, on_escapement, on_run, _why(on_escapement, on_run, rule), notes)


def _by_year(years: Ints, counts: Floats) -> dict[int, float]:
    return {int(year): float(count) for year, count in zip(years, counts, strict=True) if not np.isnan(count)}


def _screen(
    bounds: dict[int, float], counts: dict[int, float], missed: dict[int, bool], rule: ConcernRule
) -> tuple[ConcernYear, ...]:
    histories: set[History] = {(False, ())}
    rows: list[ConcernYear] = []
    was_listed = False
    for year, lower in bounds.items():
        outcomes = (missed[year],) if year in missed else (True, False)
        histories = {_next(history, outcome, rule) for history in histories for outcome in outcomes}
        span = [*(row.missed for row in rows), missed.get(year)][-rule.span :]
        state = _state(histories) if len(span) >= rule.misses else "too few years"
        change: Literal["listing", "delisting"] | None = None
        if state == ("not listed" if was_listed else "listed"):
            was_listed = not was_listed
            change = "listing" if was_listed else "delisting"
        misses, met, unknown = (span.count(outcome) for outcome in (True, False, None))
        rows.append(ConcernYear(year, counts.get(year), lower, span[-1], misses, met, unknown, state, change))
    return tuple(rows)


def _next(history: History, missed: bool, rule: ConcernRule) -> History:
    """Under a lenient rule, such as 2 of 5, a span can call for both listing and delisting. Listing then holds."""
    listed, span = history[0], (*history[1], missed)[-rule.span :]
    return span.count(True) >= rule.misses or (listed and span.count(False) < rule.misses), span


def _state(histories: set[History]) -> State:
    possible = {listed for listed, _ in histories}
    return "undetermined" if len(possible) > 1 else "listed" if True in possible else "not listed"


def _gaps(quantity: str, rows: Sequence[ConcernYear]) -> tuple[str, ...]:
    if not (years := [row.year for row in rows if row.missed is None]):
        return ()
    return (
        f"The {quantity} of {format_years(years)} is not known. The screen gives a result only where it would be the "
        "same whether or not the bound was met then.",
    )


def _why(escapement: Sequence[ConcernYear], run: Sequence[ConcernYear] | None, rule: ConcernRule) -> str:
    last, span = escapement[-1], escapement[-rule.span :]
    years = "the 1 year" if len(span) == 1 else f"the {len(span)} years"
    unknown = f" ({last.unknown} not counted)" if last.unknown else ""
    said = [
        f"Escapement was under the lower bound in {last.misses or 'none'} of {years} to {last.year}{unknown}.",
        f"By the screen of {rule}, {_verdict(last, rule)}.",
    ]
    if run:
        said.append(f"Judged on the run, {_verdict(run[-1], rule)}.")
        pairs = zip(span, run[-rule.span :], strict=True)
        if fished := [own.year for own, whole in pairs if own.missed and whole.missed is False]:
            said.append(f"In {format_years(fished)} the run was enough to meet the bound, which points to the fishery.")
    return " ".join(said)


def _verdict(row: ConcernYear, rule: ConcernRule) -> str:
    if row.state == "listed" and row.misses < rule.misses and not row.unknown:
        return f"the stock would stay listed, because it has not since met the bound in {rule}"
    return _VERDICTS[row.state]
