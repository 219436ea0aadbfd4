"""A stock's four slides: the recommendation, past escapements, the profile, and what the goal means for the fishery."""

from dataclasses import replace

import numpy as np

from data.findings import without_advice
from escgoal.answers.answer import JUDGMENT
from escgoal.methods.registry import METHODS
from escgoal.reports.chart import ORANGE, SKY
from escgoal.reports.decks.fishery import fishery_slide
from escgoal.reports.decks.profile import profile_slide
from escgoal.reports.documents import findings
from escgoal.reports.documents.decision import opening_of
from escgoal.reports.documents.figures import UNDATED, escapement_figure
from escgoal.reports.documents.subject import ReportedStock, firm_fit
from escgoal.reports.documents.tables import RECENT_YEARS
from escgoal.reports.filled import with_filled_sentence
from escgoal.reports.slides import Card, Deck, Slide
from escgoal.stocks.recommendation import KIND_TITLES
from models.classical.performance import goal_performance
from models.numbers import fish, number

_ACTIONS = {
    "keep": "keep the current goal",
    "establish": "establish a goal",
    "revise": "revise the goal",
    "discontinue": "discontinue the goal",
}
LONGEST_REPLY = 200
"""In characters. The memo has each in full."""
# A Board is not told of S_msy by that name.
_PLAINLY = {
    "unbounded": "the data set no upper limit to the best escapement",
    "above_data": "the best escapement may be higher than any yet seen",
    "below_data": "the best escapement may be lower than any yet seen",
    "may_be_below_data": "the best escapement may be lower than any yet seen",
    "prior_matters": "the best escapement depends on what was assumed beforehand",
    "not_advised": "the percentile method is not advised for a stock like this",
    "not_converged": "the model's calculations did not settle, so it gives no answer",
}


def stock_deck(stock: ReportedStock) -> Deck:
    caution = findings.caution_line(stock, _PLAINLY)
    slides = [replace(_decision(stock), caution=_with_replies(stock))]
    if len(stock.escapements[0]):
        judged = (replace(make(stock), caution=caution) for make in (profile_slide, fishery_slide))
        slides += [_escapements(stock), *judged]
    slides = [replace(slide, note=f"{slide.note} {findings.unit_sentence(stock)}".strip()) for slide in slides]
    return Deck(stock.title, slides, "" if stock.recommendation else "draft")


def _with_replies(stock: ReportedStock) -> str:
    """A caution that has a reply is given in full before it, and the others in a few words."""
    answered = [own for own in stock.cautions if stock.reply_to(own)]
    said = [findings.caution_line(stock, _PLAINLY, without=answered)]
    for own in answered:
        said += [opening_of(text, LONGEST_REPLY) for text in (without_advice(own), stock.reply_to(own))]
    return " ".join(filter(None, said))


def _decision(stock: ReportedStock) -> Slide:
    made, about = stock.recommendation, findings.about_current(stock)
    absent = "Not entered" if findings.lacks_current(stock) else "None"
    cards = [Card("Current goal", str(stock.current or absent), about[:1].upper() + about[1:])]
    points = [*_grounds(stock), *_moved(stock), *_priors(stock)]
    if made is None:
        title = (
            findings.DRAFT.removesuffix(".")
            if stock.study.recommendation
            else "No recommendation has been recorded yet"
        )
        return Slide("Recommendation", title, cards, points=points)
    title, kind = f"The recommendation is to {_ACTIONS[made.action]}", KIND_TITLES[made.type]
    detail = kind[0].upper() + kind[1:] + (f", with a target of {fish(made.target)}" if made.target else "")
    cards.append(Card("Recommended goal", str(made.goal or "None"), detail if made.goal else "", is_new=True))
    quote = [line for line in made.rationale.splitlines() if line.strip()]
    return Slide("Recommendation", title, cards, quote, points=points, note=made.byline)


def _grounds(stock: ReportedStock) -> list[str]:
    answer = stock.answer
    if s_msy := answer.estimate:
        return [
            f"The sustainable harvest is largest at about {number(s_msy.median)} spawners, based on "
            f"{answer.recruitment}. The 90% interval runs from {number(s_msy.low)} to {number(s_msy.high)}."
        ]
    if answer.fit:
        return ["The fitted model cannot say which escapement gives the largest sustainable harvest."]
    if answer.method == JUDGMENT:
        return ["The recommendation rests on professional judgment."]
    if answer.goal:
        return [f"{METHODS[answer.method].called or METHODS[answer.method].title} gives {answer.goal} spawners."]
    return [] if answer.is_whole else [answer.analysis]


def _moved(stock: ReportedStock) -> list[str]:
    changes = findings.since_last_review(subject) if (subject := firm_fit(stock)) else None
    before = changes and changes.steps[0].s_msy
    return [f"The previous analysis put that escapement at {number(before[0])}."] if before else []


def _priors(stock: ReportedStock) -> list[str]:
    return ["The analysis also uses prior information, which the report describes."] * bool(
        findings.chosen_priors(stock)
    )


def _escapements(stock: ReportedStock) -> Slide:
    years, counts = stock.escapements
    recent = goal_performance(years, counts, stock.choices.goal_history).rows[-RECENT_YEARS:]
    title = f"Escapement has ranged from {number(float(np.min(counts)))} to {number(float(np.max(counts)))} fish"
    if judged := [row.outcome for row in recent if row.outcome]:
        met = sum(outcome != "below" for outcome in judged)
        title = (
            f"In {met or 'none'} of the last {len(judged)} years on record, escapement reached that year's lower bound"
        )
        if len(judged) == 1:
            title = f"The latest escapement {'reached' if met else 'was under'} the goal's lower bound"
    note = "Escapement is the number of fish that reach the spawning grounds."
    note += " These are the model's estimates." * stock.answer.estimated
    note += f" {UNDATED}" * any(not goal.dated for goal in stock.choices.goal_history)
    note = with_filled_sentence(note, stock.table.filled, years)
    return Slide("Escapements", title, figure=escapement_figure(stock, (SKY, ORANGE)), note=note)
