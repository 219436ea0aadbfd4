"""The slide on what a goal means for the fishery: from a simulation if that is ticked, or the curve, or past years."""

from collections.abc import Sequence

import numpy as np

from data.prepare.ages import run_totals
from data.table import YearSelection
from escgoal.checks.simulation import SECTION as SIMULATION
from escgoal.checks.simulation import ProjectionSummary
from escgoal.fits.labels import basis_of, in_the_long_run
from escgoal.reports.decks.profile import goal_word, shown_goals
from escgoal.reports.documents.grounds import record_of
from escgoal.reports.documents.subject import ReportedStock, Subject, firm_fit
from escgoal.reports.documents.tables import RECENT_YEARS
from escgoal.reports.slides import Slide
from escgoal.reports.table import Cell, Column, Table
from escgoal.reports.topics.simulation import rule_sentence
from models.numbers import number, percent
from models.posterior.goals import Goal
from models.simulation.fitted_population import MaturityNeeded

TAB = "Fishery"
Rows = list[list[Cell]]


def fishery_slide(stock: ReportedStock) -> Slide:
    goals, subject = shown_goals(stock), firm_fit(stock)
    if subject is None:
        return _from_the_past(stock, goals)
    made = subject.project(goals) if SIMULATION in stock.checks else None
    return (
        _simulated(subject, goals, made)
        if isinstance(made, ProjectionSummary)
        else _from_the_curve(subject, goals, made)
    )


def _table(stock: ReportedStock, goals: Sequence[Goal], rows: Rows) -> Table:
    columns = [Column("", "text"), *(Column(goal_word(goal, stock), "percent") for goal in goals)]
    return Table("What each goal means for the fishery", columns, [["Goal, in spawners", *map(str, goals)], *rows])


def _called(goal: Goal, stock: ReportedStock) -> str:
    return f"the {goal_word(goal, stock).lower()} goal"


def _harvest_title(stock: ReportedStock, goals: Sequence[Goal], harvest: float, change: float | None) -> str:
    called = _called(goals[-1], stock)
    if len(goals) == 1 or change is None:
        return f"With {called}, the harvest would be about {number(harvest)} fish a year"
    if abs(change) < 0.005:
        return f"With {called}, the harvest would be about the same"
    return f"With {called}, the harvest would be about {percent(abs(change))} {'higher' if change > 0 else 'lower'}"


def _simulated(subject: Subject, goals: Sequence[Goal], made: ProjectionSummary) -> Slide:
    outcomes = made.outcomes
    rows: Rows = [
        ["Average harvest a year", *(number(own.harvest_median) for own in outcomes)],
        ["90% interval", *(f"{number(own.harvest_low)}–{number(own.harvest_high)}" for own in outcomes)],
        ["Years with the fishery closed", *(own.years_closed for own in outcomes)],
        ["Years below this goal", *(own.years_below for own in outcomes)],
    ]
    points = []
    if max(own.chance_of_collapse for own in outcomes) >= 0.01:
        rows.append(["Chance that the stock collapses", *(own.chance_of_collapse for own in outcomes)])
    if len(goals) > 1:
        more = percent(made.differences[-1].chance_of_more_harvest)
        points.append(f"The chance that {_called(goals[-1], subject)} gives more harvest is {more}.")
    note = f"From {made.scenario.replicates:,} simulated futures of {made.scenario.years} years. "
    note += rule_sentence(made.scenario.rule)
    note += " A few very good years lift the average above the harvest of a median year."
    title = f"With {_called(goals[-1], subject)}, the harvest would average about {rows[0][-1]} fish a year"
    return Slide(TAB, title, table=_table(subject, goals, rows), points=points, note=note)


def _from_the_curve(subject: Subject, goals: Sequence[Goal], refusal: Exception | None) -> Slide:
    results = subject.results
    yields = [results.outcome(goal)[0] for goal in goals]
    rows: Rows = [
        [f"Harvest {in_the_long_run(results.basis)}", *(number(max(0, own.median)) for own in yields)],
        ["90% interval", *(f"{number(max(0, own.low))}–{number(max(0, own.high))}" for own in yields)],
        *_past_rows(subject, goals),
    ]
    # A range is judged over its width and a lone bound at one point, so the two kinds are not compared.
    alike = (goals[0].upper is None) == (goals[-1].upper is None) and min(own.median for own in yields) > 0
    change = yields[-1].median / yields[0].median - 1 if alike else None
    why = f", because the simulation failed. {refusal}" if refusal else "."
    if isinstance(refusal, MaturityNeeded):
        why = ", because the stock's ages at maturity are not on record."
    note = (
        f"The harvest is the fitted curve's yield, based on {basis_of(results)}, if escapement is spread evenly "
        f"over the goal or held at a lone lower bound. Future closures are not projected{why}"
    )
    title = _harvest_title(subject, goals, max(0, yields[-1].median), change)
    return Slide(TAB, title, table=_table(subject, goals, rows), note=note)


def _from_the_past(stock: ReportedStock, goals: Sequence[Goal]) -> Slide:
    recent = stock.escapements[1][-RECENT_YEARS:]
    under = int(np.sum(recent < goals[-1].lower))
    title = f"{under or 'None'} of the last {len(recent)} escapements fell short of {_called(goals[-1], stock)}"
    points = ["When a run is expected to fall short of the goal, fishing is cut back or closed."]
    note = "These are counts of past years. Future harvests and closures are not projected."
    return Slide(TAB, title, table=_table(stock, goals, _past_rows(stock, goals)), points=points, note=note)


def _past_rows(stock: ReportedStock, goals: Sequence[Goal]) -> Rows:
    def under(counts: np.ndarray) -> list[Cell]:
        return [f"{np.sum(counts < goal.lower)} of {len(counts)}" for goal in goals]

    counts, table = stock.escapements[1], stock.table
    rows: Rows = [["Recent years below this goal", *under(counts[-RECENT_YEARS:])]]
    if len(used := record_of(stock)[1]) > RECENT_YEARS:
        rows.append(["Past years below this goal", *under(used)])
    runs = run_totals(table)[2][YearSelection(line=stock.spec.years.line).keeps(table.year_array)]
    if table.kind == "run" and len(runs := runs[~np.isnan(runs)]):
        rows.append(["Years when the whole run was too small for any fishing", *under(runs)])
    return rows
