"""The few sentences that state a stock's answer. The report's summary, the memos and the deck all use them."""

from collections.abc import Mapping

from data.findings import without_advice
from data.table import format_years
from escgoal.fits.labels import basis_of
from escgoal.methods.registry import METHODS
from escgoal.methods.series_choice import refusal_of
from escgoal.reports.documents.subject import ReportedStock, Subject, firm_fit
from escgoal.reports.topics.curve import s_msy_phrase
from escgoal.reports.topics.decision import change_sentence
from escgoal.reports.topics.goals import goal_sentence, trade_off
from escgoal.stocks.what_changed import known_changes
from models.numbers import number
from models.spec.presets import PRESETS
from models.spec.terms import DEFAULTS, prior_for, term_of

NONE_RECORDED = "No recommendation has been recorded."


def decision_sentence(stock: ReportedStock) -> str:
    if (made := stock.recommendation) is None:
        return NONE_RECORDED
    if stock.is_adopted:
        return f"The last recommendation, which has been adopted, was to {made.sentence[0].lower()}{made.sentence[1:]}"
    return made.sentence


def about_current(stock: ReportedStock) -> str:
    """The current goal's type and year, as far as they are known."""
    period = stock.period
    return ", ".join(filter(None, (period.type, f"adopted in {period.year}" if period.dated else ""))) if period else ""


def goals_sentence(stock: ReportedStock) -> str:
    about = about_current(stock)
    current = f"is {stock.current} spawners{f' ({about})' if about else ''}"
    said = f"The current goal for {stock.title} {current}." if stock.current else f"{stock.title} has no current goal."
    is_what_if = stock.proposed and not stock.recommendation
    return f"{said} A goal of {stock.proposed} spawners is examined as a what-if." if is_what_if else said


def analysis_sentences(stock: ReportedStock) -> list[str]:
    """What was done and what it gave; first the method that the goal rests on."""
    return [*_of_method(stock), *(_of_fit(stock) if isinstance(stock, Subject) else ())]


def _of_method(stock: ReportedStock) -> list[str]:
    if stock.method is None:
        return []
    method, span = METHODS[stock.method], stock.span
    subject = method.called or method.title
    if span is None or span.goal is None:
        why = span.rests_on.removesuffix(".") + "." if span else refusal_of(method.check, stock.table, stock.spec) or ""
        return [f"{subject} gives no range for these data. {why}".strip()]
    rests_on = f"{span.rests_on[0].lower()}{span.rests_on[1:]}".removesuffix(".")
    return [f"{subject} gives {span.goal} spawners ({rests_on})."]


def _of_fit(subject: Subject) -> list[str]:
    record, results = subject.record, subject.results
    years = record.posterior.brood_years
    pooled = f", pooled with {len(pool.stocks) - 1} other stocks" if (pool := record.spec.pool) else ""
    fitted = (
        f"A {record.spec.curve_in_prose} with {record.spec.process.title} errors was fitted to "
        f"{len(years)} broods of {subject.title}, {years[0]}–{years[-1]}{record.structure.qualifier}{pooled}."
    )
    if not record.diagnostics.converged:
        return [fitted, "It did not converge, so its tables and figures serve only to find out why."]
    found = f"Based on {basis_of(results)}, {s_msy_phrase(results)}."
    return [fitted, found, *([] if subject.is_firm else ["This fit does not support setting a goal from S_msy."])]


def achievement(stock: ReportedStock) -> str:
    """The chances of the goal in question, and how they differ from the current goal's."""
    if not (subject := firm_fit(stock)) or not (goal := stock.proposed or stock.current):
        return ""
    share = stock.choices.percent
    if not (stock.current and stock.proposed):
        return goal_sentence(subject.results, goal, share)
    return trade_off(subject.results, stock.current, stock.proposed, share, f"the {stock.proposed_word} goal")


def what_changed(stock: ReportedStock) -> str:
    if not isinstance(stock, Subject):
        return ""
    if changes := known_changes(stock.study):
        settings = changes.is_by_cause and changes.steps[-1].refitted
        said = [changes.data, "The model, its priors or the chosen years have changed." * settings]
        return " ".join(filter(None, [*said, change_sentence(changes)]))
    if not (previous := stock.previous):
        return ""
    if not previous.converged:
        return "The previous analysis did not converge, so its S_msy is not quoted."
    doubt = f", with a caution ({'; '.join(previous.flags)})" if previous.flags else ""
    years = previous.fitted.record.posterior.brood_years if previous.fitted else None
    of = "" if years is None else f", of the broods of {format_years(years)},"
    return f"The previous analysis{of} put S_msy at {number(previous.production.s_msy)}{doubt}." * previous.has_s_msy


def chosen_priors(stock: ReportedStock) -> list[str]:
    """A sentence for each prior that is neither a default nor one of the vague priors of a published report."""
    if not isinstance(stock, Subject):
        return []
    spec, said = stock.record.spec.with_sources_of(stock.choices.spec), []
    vague = [DEFAULTS, *(preset.priors for preset in PRESETS.values() if not preset.is_informative)]
    for term, prior in (prior_for(parameter, spec.priors) for parameter in spec.stated_parameters):
        if all(term not in own or own[term].without_source() != prior.without_source() for own in vague):
            low, high = map(number, prior.quantile([0.05, 0.95]).tolist())
            source = (
                f"Its source: {prior.source.removesuffix('.')}." if prior.source else "No source is recorded for it."
            )
            about = f"The analyst chose a prior for {term_of(term).label}"
            said.append(f"{about}, which puts 90% of its probability between {low} and {high}. {source}")
    return said


def caution_line(stock: ReportedStock, reworded: Mapping[str, str] | None = None) -> str:
    """All of the cautions, in a few words each where they have them. Those words may be `reworded`."""
    briefs = "; ".join(dict.fromkeys((reworded or {}).get(brief, brief) for brief in stock.cautions.values() if brief))
    whole = [without_advice(text) for text, brief in stock.cautions.items() if not brief]
    return " ".join([f"{briefs[0].upper()}{briefs[1:]}.", *whole] if briefs else whole)
