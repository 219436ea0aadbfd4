"""The few sentences that state a stock's answer. The report's summary, the memos and the deck all use them."""

from collections.abc import Mapping, Sequence

from data.findings import Remark, without_advice
from data.prepare.changes import TableChanges
from data.table import format_years
from escgoal.fits.labels import basis_of
from escgoal.reports.documents.subject import ReportedStock, Subject, firm_fit
from escgoal.reports.topics.curve import s_msy_phrase
from escgoal.reports.topics.decision import change_sentence
from escgoal.reports.topics.goals import adjusted_sentence, chance_sentences, trade_off
from escgoal.stocks.recommendation import last_review, long_date
from escgoal.stocks.what_changed import WhatChanged, known_changes
from models.numbers import number
from models.spec.presets import informative_priors
from models.spec.terms import term_of

DRAFT = "This is a draft, on which no recommendation rests."


def decision_sentence(stock: ReportedStock) -> str:
    if stock.recommendation:
        return stock.recommendation.sentence
    if stock.choices.recommendations and not stock.study.recommendation:
        return "The last recommendation was withdrawn. This is a draft."
    return DRAFT if stock.study.recommendation else "No recommendation has been recorded. This is a draft."


def about_current(stock: ReportedStock) -> str:
    """The current goal's type and year, as far as they are known."""
    period = stock.answer.period
    return ", ".join(filter(None, (period.type, f"adopted in {period.year}" if period.dated else ""))) if period else ""


def lacks_current(stock: ReportedStock) -> bool:
    """Whether the recommendation speaks of a goal in force that the study does not have."""
    return bool(stock.recommendation and stock.recommendation.action != "establish" and not stock.current)


def unit_sentence(stock: ReportedStock) -> str:
    """Blank for counts in fish, which is what every label says."""
    units = {"thousands": "in thousands", "index": "in the units of an index"}.get(stock.choices.unit)
    return f"Every number of spawners or fish here is {units}." if units else ""


def goals_sentence(stock: ReportedStock) -> str:
    about = about_current(stock)
    current = f"is {stock.current} spawners{f' ({about})' if about else ''}"
    said = f"The current goal for {stock.title} {current}." if stock.current else f"{stock.title} has no current goal."
    if lacks_current(stock):
        said = f"The current goal for {stock.title} was not entered."
    if stock.choices.unit != "fish":
        said += f" {unit_sentence(stock)}"
    is_what_if = stock.proposed and not stock.recommendation
    return f"{said} A goal of {stock.proposed} spawners is examined as a what-if." if is_what_if else said


def analysis_sentences(stock: ReportedStock) -> list[str]:
    """What was done and what it gave."""
    return _of_fit(stock) if isinstance(stock, Subject) else [stock.answer.analysis or f"{stock.answer.rests_on}."]


def _of_fit(subject: Subject) -> list[str]:
    record, results = subject.record, subject.results
    years = record.posterior.brood_years
    pooled = f", pooled with {len(pool.stocks) - 1} other stocks" if (pool := record.spec.pool) else ""
    fitted = (
        f"A {record.spec.curve_in_prose} with {record.spec.process.title} errors was fitted to "
        f"{len(years)} broods of {subject.title}, {years[0]}–{years[-1]}{record.structure.qualifier}{pooled}."
    )
    if not results.converged:
        return [fitted, "It did not converge, so its tables and figures serve only to find out why."]
    found = f"Based on {basis_of(results)}, {s_msy_phrase(results)}."
    return [fitted, found, *([] if subject.is_firm else ["This fit does not support setting a goal from S_msy."])]


def achievement(stock: ReportedStock) -> str:
    """The chances of the goal in question, and how they differ from the current goal's."""
    if not (subject := firm_fit(stock)) or not (goal := stock.proposed or stock.current):
        return ""
    share = stock.choices.percent
    if not (stock.current and stock.proposed):
        return chance_sentences(subject.results, goal, share)
    results, called = subject.results, f"the {stock.proposed_word} goal"
    adjusted = adjusted_sentence(results, goal, share, called, stock.current)
    return f"{trade_off(results, stock.current, goal, share, called)} {adjusted}"


def since_last_review(subject: Subject) -> WhatChanged | None:
    """A change from any other fit, such as that of a replaced draft, is no part of a document."""
    return known_changes(subject.study) if subject.previous else None


def what_changed(stock: ReportedStock) -> str:
    if not isinstance(stock, Subject):
        return _last_answer(stock)
    if changes := since_last_review(stock):
        settings = changes.is_by_cause and changes.steps[-1].refitted
        said = [changes.data, "The model, its priors or the chosen years have changed." * settings]
        return " ".join(filter(None, [*said, change_sentence(changes)]))
    if not (previous := stock.previous):
        return _last_answer(stock)
    if not previous.converged:
        return "The previous analysis did not converge, so its S_msy is not quoted."
    doubt = f", with a caution ({'; '.join(previous.flags)})" if previous.flags else ""
    years = previous.fitted.record.posterior.brood_years if previous.fitted else None
    of = "" if years is None else f", of the broods of {format_years(years)},"
    return f"The previous analysis{of} put S_msy at {number(previous.production.s_msy)}{doubt}." * previous.has_s_msy


def _last_answer(stock: ReportedStock) -> str:
    """Where either review rests on no fit, the change cannot be divided by cause."""
    last = last_review(stock.choices.recommendations, stock.choices.goal_history)
    if last is None or stock.remark or (last.grounds.fit and stock.answer.fit):
        return ""
    data = TableChanges.between(last.grounds.table, stock.table).sentence
    return f"{data} The analysis of {long_date(last.date)} read: “{last.grounds.analysis}”"


def chosen_priors(stock: ReportedStock) -> list[str]:
    """A sentence for each prior that is neither a default nor one of the vague priors of a published report."""
    if not isinstance(stock, Subject):
        return []
    said = []
    for term, prior in informative_priors(stock.record.spec.with_sources_of(stock.choices.spec)):
        low, high = map(number, prior.quantile([0.05, 0.95]).tolist())
        source = f"Its source: {prior.source.removesuffix('.')}." if prior.source else "No source is recorded for it."
        about = f"The analyst chose a prior for {term_of(term).label}"
        said.append(f"{about}, which puts 90% of its probability between {low} and {high}. {source}")
    return said


def caution_line(
    stock: ReportedStock, reworded: Mapping[str, str] | None = None, without: Sequence[Remark] = ()
) -> str:
    """The cautions, in a few words each where they have them. Those words may be `reworded`, by code."""
    cautions = [own for own in stock.cautions if own not in without]
    briefs = "; ".join(dict.fromkeys((reworded or {}).get(own.code, own.brief) for own in cautions if own.brief))
    whole = [without_advice(own) for own in cautions if not own.brief]
    return " ".join([f"{briefs[0].upper()}{briefs[1:]}.", *whole] if briefs else whole)
