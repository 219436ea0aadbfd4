"""Recommendations, revised data, and what changed since the last review, as sentences and tables."""

import math
from collections.abc import Sequence
from itertools import pairwise

from data.goals import GoalPeriod
from data.prepare.changes import TableChanges
from escgoal.reports.table import Cell, Column, Table
from escgoal.stocks.recommendation import Fate, Recommendation, fates
from escgoal.stocks.what_changed import Step, WhatChanged
from models.numbers import fish, number, percent
from models.prose import listed

OLDER_DATA = "The data have changed since the recommendation was made. It rests on the earlier data."
FATES: dict[Fate, str] = {
    "open": "Awaiting the Board",
    "adopted": "Adopted",
    "replaced": "Replaced",
    "withdrawn": "Withdrawn",
}


def adopted_table(recommendations: Sequence[Recommendation]) -> Table:
    """From the latest."""
    columns = [Column(title, "text") for title in ("Date", "Action", "Type")]
    columns += [Column("Lower", "fish"), Column("Upper", "fish"), Column("Data to", "year")]
    columns += [Column("Author", "text"), Column("Rationale", "text")]
    rows: list[list[Cell]] = [
        [
            str(own.date),
            own.action,
            own.type,
            own.lower,
            own.upper,
            own.grounds.table.years[-1],
            own.author,
            own.rationale,
        ]
        for own in reversed(recommendations)
    ]
    return Table("Earlier recommendations", columns, rows)


def versions_table(versions: Sequence[Recommendation], history: Sequence[GoalPeriod]) -> Table:
    """Every version and what became of it, from the latest."""
    table = adopted_table(versions)
    numbered = reversed(list(enumerate(fates(versions, history), 1)))
    rows = [[version, FATES[fate], *row] for (version, fate), row in zip(numbered, table.rows, strict=True)]
    return Table("Every version", [Column("Version", "year"), Column("State", "text"), *table.columns], rows)


def departure_sentence(departures: Sequence[str]) -> str:
    """For a page or a command, and never for a document. Blank if there are none."""
    if not departures:
        return ""
    return f"Since the recommendation, there are changes to {listed(list(departures))}. Its documents stay as recorded."


def revisions_table(changes: TableChanges) -> Table:
    """In full digits, since a revision may be small."""
    columns = [Column("Year", "year"), Column("Column", "text"), Column("Before"), Column("Now")]
    rows: list[list[Cell]] = [
        [year, role, f"{before:,.10g}", "blank" if after is None else f"{after:,.10g}"]
        for year, role, before, after in changes.revisions
    ]
    return Table("Revised values", columns, rows)


def change_sentence(changes: WhatChanged) -> str:
    before, after, goal = changes.steps[0], changes.steps[-1], changes.conditions.goal
    if not before.s_msy or not after.s_msy:
        lacking = " or ".join(word for word, step in (("earlier", before), ("present", after)) if not step.s_msy)
        return f"There is no S_msy from the {lacking} analysis, so the two cannot be compared by it."
    old, new = before.s_msy[0], after.s_msy[0]
    if _is_noise(before, after):
        said = f"S_msy is {number(new)}, and was {number(old)}. Fitting the same data twice can move it that far."
    elif abs(new / old - 1) < 0.02:
        said = f"S_msy has hardly moved: it is {number(new)}, and was {number(old)}."
    else:
        way, share = "risen" if new > old else "fallen", percent(abs(new / old - 1))
        said = f"S_msy has {way} from {number(old)} to {number(new)}, by {share}."
    if goal:
        was, now = (percent(step.chances.get("yield_at_lower") or 0) for step in (before, after))
        chance = f"was {was}, and is now {now}" if before.chances else f"is now {now}"
        standard = f"{changes.conditions.percent:g}% of MSY"
        said += f" At a lower bound of {goal.lower:,.0f}, the chance of {standard} {chance}."
    return said


def _is_noise(before: Step, after: Step) -> bool:
    """Within two Monte Carlo standard errors."""
    return bool(before.s_msy and after.s_msy) and abs(_move(before, after) or 0) <= 2 * math.hypot(
        before.error, after.error
    )


def _move(before: Step, after: Step) -> float | None:
    return after.s_msy[0] - before.s_msy[0] if before.s_msy and after.s_msy else None


def change_table(changes: WhatChanged, title: str = "What changed") -> Table:
    conditions, first = changes.conditions, changes.steps[0]
    goal = conditions.goal
    bounds = [bound for bound in ("lower", "upper") if goal and getattr(goal, bound)]
    columns = [Column("After", "text"), Column("S_msy"), Column("90% interval", "text"), Column("Change")]
    columns += [Column(f"Chance at {getattr(goal, bound):,.0f}", "percent") for bound in bounds]

    def row(label: str, step: Step, change: str) -> list[Cell]:
        median, low, high = step.s_msy or (None, None, None)
        interval = None if low is None or high is None else f"{number(low)}–{number(high)}"
        return [label, median, interval, change, *(step.chances.get(f"yield_at_{bound}") for bound in bounds)]

    rows = [row("The earlier analysis", first, "")]
    rows += [row(step.cause, step, _change(before, step)) for before, step in pairwise(changes.steps)]
    note = f"The earlier analysis is {changes.start}. " if changes.start else ""
    if changes.is_by_cause:
        note += (
            f"Each row adds one kind of change to the row above, on {conditions.basis} recruitment, and the last is "
            "the present fit. In another order, each kind would get a different part of the change."
        )
    else:
        note += f"The second row is the present fit. Both are based on {conditions.basis} recruitment."
    note += " A change in parentheses is within the sampler's noise."
    if first.s_msy and first.s_msy[1] is None:
        note += " Published values carry no measure of uncertainty, so they give no interval or chance."
    if bounds:
        note += f" The chances are of {conditions.percent:g}% of MSY."
    if not all(step.s_msy for step in changes.steps):
        note += " A row with no S_msy could not be fitted, did not converge, or does not bound it."
    return Table(title, columns, rows, note)


def _change(before: Step, after: Step) -> str:
    if not after.refitted:
        return "none"
    if (move := _move(before, after)) is None:
        return "–"
    size = fish(abs(move)) if abs(move) < 100 < (after.s_msy or (0,))[0] else number(abs(move))
    text = f"{'+' if move >= 0 else '−'}{size}"
    return f"({text})" if _is_noise(before, after) else text
