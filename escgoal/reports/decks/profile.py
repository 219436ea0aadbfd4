"""The slide on which a goal is dragged: along a yield profile, the risks of a lower bound, or past escapements."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from escgoal.fits.ranges import rounded_goal
from escgoal.reports.documents.grounds import grounds_figure, record_of, risks_of
from escgoal.reports.documents.subject import WHAT_IF, ReportedStock, Subject, firm_fit
from escgoal.reports.outline import Figure
from escgoal.reports.slides import Slide, WhatIf
from escgoal.reports.table import Cell, Column, Table
from escgoal.reports.topics.goals import adjusted_sentence, board_profile_chart
from escgoal.reports.writers.text import packed
from models.classical.risk import RiskAnalysis
from models.numbers import number, percent, stated_percent
from models.posterior.goals import Goal

Measures = Mapping[str, tuple[str, Callable[[Goal], Cell]]]
"""By its name in the browser, each one's title and its value for a goal."""


def profile_slide(stock: ReportedStock) -> Slide:
    if subject := firm_fit(stock):
        return _of_fit(subject)
    risks = risks_of(stock)
    return _of_risks(stock, risks) if risks else _of_record(stock)


def shown_goals(stock: ReportedStock) -> list[Goal]:
    """The current goal and the other; or, if it has neither, a what-if from its analysis."""
    if stock.main_goals:
        return stock.main_goals
    goal = stock.answer.goal or rounded_goal(*np.percentile(record_of(stock)[1], [25, 75]).tolist()) or Goal(lower=1)
    return [goal.but(name=WHAT_IF)]


def goal_word(goal: Goal, stock: ReportedStock) -> str:
    """What the goal is, whatever the user has named it."""
    if goal.has_bounds_of(stock.current):
        return "Current"
    return "Recommended" if stock.recommendation and goal.has_bounds_of(stock.proposed) else "What-if"


def _slide(stock: ReportedStock, slide: Slide, measures: Measures, evidence: Mapping[str, Any]) -> Slide:
    assert slide.figure, "The goal is dragged along a figure."
    goals = [goal.but(name=goal_word(goal, stock)) for goal in shown_goals(stock)]
    columns = [Column("Goal", "text"), *(Column(title, "percent") for title, _ in measures.values())]
    rows = [[f"{goal.name}\n{goal}", *(measure(goal) for _, measure in measures.values())] for goal in goals]
    recorded = [goal for goal in goals if goal.name != "What-if"]
    return replace(
        slide,
        figure=replace(slide.figure, proposed=None if goals[-1].name == "Current" else goals[-1]),
        table=Table("What each goal achieves", columns, rows),
        what_if=WhatIf(goals[-1], list(measures), evidence, recorded),
    )


def _of_fit(subject: Subject) -> Slide:
    results, share = subject.results, subject.choices.percent
    profile, chart = results.profiles(share)["yield"], board_profile_chart(results, share, shown_goals(subject))
    measures: Measures = {
        "yield_mean": ("Chance of a high harvest", lambda goal: chance(goal, "yield_mean")),
        "overfishing": ("Chance of overfishing", lambda goal: chance(goal, "overfishing_at_lower")),
    }

    def chance(goal: Goal, key: str) -> Cell:
        return results.chances(goal, share)[key]

    # A title stays while a what-if is dragged, so it speaks only of a goal on record.
    title = f"A high harvest is most likely with about {number(profile.peak()[1])} spawners"
    adjusted = []
    if goal := (subject.recommendation and subject.proposed) or subject.current:
        chances, called = results.chances(goal, share), f"the {goal_word(goal, subject).lower()} goal"
        title = (
            f"At the lower bound of {called}, the chance of a high harvest is {percent(chances['yield_at_lower'] or 0)}"
        )
        adjusted = [adjusted_sentence(results, goal, share, called, subject.current)]
        if goal.upper:
            title = f"With {called}, the chance of a high harvest averages {percent(chances['yield_mean'] or 0)}"
    slide = Slide(
        "Profile",
        title,
        figure=Figure("profile", chart, chart.title, current=subject.current),
        points=[
            f"A high harvest is at least {share:g}% of the most that the stock can sustain, and its chance is averaged "
            "over the goal. Overfishing is too few spawners for it, at the lower bound.",
            *adjusted,
        ],
        note=chart.sentence
        + " A goal with no upper bound has no average." * any(not g.upper for g in subject.main_goals),
    )
    return _slide(subject, slide, measures, {"yield": [packed(profile.starts), packed(profile.ends)]})


def _of_risks(stock: ReportedStock, risks: RiskAnalysis) -> Slide:
    drop = stock.settings.risk.drop
    measures: Measures = {
        "concern": ("Risk of an unwarranted concern", lambda goal: float(risks.unwarranted_concern(goal.lower))),
        "missed": (
            f"Risk of missing a drop of {stated_percent(drop)}",
            lambda goal: float(risks.missed_drop(goal.lower, drop)),
        ),
    }
    slide = Slide(
        "Risks",
        f"The two risks are equal at a lower bound of about {number(risks.balance(drop).threshold)}",
        figure=grounds_figure(stock),
        points=[
            f"A concern is raised by {risks.model.k} escapements in a row under the bound. It is unwarranted if the "
            "stock has not changed.",
            "A drop is missed if mean escapement falls that far and no concern is raised.",
        ],
        note=f"Based on the escapements of {len(risks.years)} years, {risks.years[0]}–{risks.years[-1]}.",
    )
    # Close together where the risk changes, and far out along its tails.
    logs = risks.model.mean + risks.model.sigma * np.sinh(np.linspace(-5, 5, 4001))
    evidence = {"logs": packed(logs), "concern": packed(risks.model.concern(logs)), "drop": drop}
    return _slide(stock, slide, measures, evidence)


def _of_record(stock: ReportedStock) -> Slide:
    counts, figure = record_of(stock)[1], grounds_figure(stock)

    def years(is_one: Callable[[Goal], Any]) -> Callable[[Goal], Cell]:
        return lambda goal: str(int(np.sum(is_one(goal))))

    measures: Measures = {
        "below": ("Years below", years(lambda goal: counts < goal.lower)),
        "within": ("Years within", years(lambda goal: (counts >= goal.lower) & (counts <= (goal.upper or np.inf)))),
        "above": ("Years above", years(lambda goal: counts > (goal.upper or np.inf))),
    }
    title = f"Half of past escapements were under {number(float(np.median(counts)))} fish"
    points = ["Past escapements show what the stock has had. They do not show which gives the largest harvest."]
    slide = Slide("Range", title, figure=figure, points=points, note=figure.chart.sentence)
    return _slide(stock, slide, measures, {"counts": counts.tolist()})
