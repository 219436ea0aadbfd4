"""A report's figures, in the conventions of the Alaska Department of Fish and Game.

The previous analysis is dashed and hollow, and this one solid. The current goal is gray, and a new one brown.
"""

from dataclasses import replace

import numpy as np

from escgoal.fits.labels import basis_of
from escgoal.reports.chart import BROWN, GREY, PALE, TAN, Axis, Chart, Panel
from escgoal.reports.documents.subject import ReportedStock, Subject
from escgoal.reports.filled import mark_filled, with_filled_sentence
from escgoal.reports.outline import Figure
from escgoal.reports.print_conventions import InPrint
from escgoal.reports.topics.curve import curve_chart
from escgoal.reports.topics.goals import yield_profile_chart
from models.classical.performance import goal_performance

UNDATED = "The earliest goal's year of adoption is not on record, so it is applied from the first year."


def escapement_figure(subject: ReportedStock, colours: tuple[str, str] = (PALE, "#404040")) -> Figure:
    """The `colours` are of the bars that reach the lower bound, and of those under it."""
    new = subject.proposed if subject.recommendation else None  # A what-if has no place in the record.
    (years, counts), history = subject.escapements, sorted(subject.choices.goal_history, key=lambda goal: goal.year)
    below = np.array([row.outcome == "below" for row in goal_performance(years, counts, history).rows])
    estimated = subject.answer.estimated
    caption = f"Escapement of {subject.title}{' (posterior medians)' * estimated}, {years[0]}–{years[-1]}."
    chart = Chart("Escapement", "", alerts=subject.alerts if estimated else ())
    end = max([years[-1], *(goal.year for goal in history)]) + 0.5
    room = max(2, 0.06 * (end - years[0])) if new else 0
    panel = chart.panel(Axis("Year", "year", (years[0] - 1, end + 0.5 + room)), Axis("Escapement"))
    for rows, name, colour in (
        (~below, "Escapement", colours[0]),
        (below, "Under that year's lower bound", colours[1]),
    ):
        if rows.any():
            panel.bars(years[rows], counts[rows], name, colour, width=0.75, outlined=True)
    mark_filled(panel, subject.table.filled, years, years, counts)
    caption = with_filled_sentence(caption, subject.table.filled, years)
    for goal, until in zip(history, [*(goal.year - 0.5 for goal in history[1:]), end], strict=False):
        if goal.lower > 0 and until > years[0]:
            _goal_period(panel, (goal.year - 0.5, until), goal.lower, goal.upper, "Goal in force", GREY)
    if history:
        caption += " Gray lines and bands mark the goal in force; a bar is dark if under that year's lower bound."
        caption += f" {UNDATED}" * any(not goal.dated for goal in history)
    if new:
        _goal_period(panel, (end + 0.5, end + 0.5 + room), new.lower, new.upper, f"{new.name}, {new}", BROWN)
        caption += " The recommended goal is at the right, brown and dashed."
    return Figure("escapement", chart, caption, 3.2)


def _goal_period(
    panel: Panel, span: tuple[float, float], lower: float, upper: float | None, name: str, colour: str
) -> None:
    if upper:
        panel.band(span, [lower] * 2, [upper] * 2, name, TAN if colour == BROWN else colour, 0.25)
    for bound in filter(None, (lower, upper)):
        panel.line(span, [bound] * 2, name, colour, "dash" if colour == BROWN else "solid")


def curve_figure(subject: Subject, as_yield: bool) -> Figure:
    results, posterior = subject.results, subject.record.posterior
    chart, years = curve_chart(results, as_yield, _in_print(subject)), posterior.brood_years
    what = f"{chart.title} (recruits less spawners)" if as_yield else "Recruits"
    caption = f"{what} against spawners for {subject.title}, based on {basis_of(results)}."
    caption += " The solid curve is the posterior median."
    if subject.record.spec.covariates:
        caption += " It holds each covariate at its reference value, and the broods are not adjusted."
    caption += f" Circles are the broods of {years[0]}–{years[-1]}"
    if "spawners" in posterior.draws:
        caption += ", as posterior medians with 90% intervals"
    if subject.previous and subject.previous.had(years).any():
        caption += "; hollow ones were also in the previous analysis"
    caption += f".{_dashed(subject)}"
    return _with_goals(subject, "expected-yield" if as_yield else "spawner-recruit", chart, caption, 3.6)


def profile_figure(subject: Subject, share: float) -> Figure:
    in_print, dashed = _in_print(subject), _dashed(subject)
    if subject.previous and not subject.previous.has_uncertainty:
        in_print = replace(in_print, previous=None)
        dashed = " The previous analysis has no profile, since published values carry no measure of uncertainty."
    chart = yield_profile_chart(subject.results, share, in_print)
    caption = (
        f"Optimal yield profile for {subject.title}: the chance that an escapement gives at least {share:g}% of "
        f"maximum sustained yield, based on {basis_of(subject.results)}.{dashed}"
    )
    return _with_goals(subject, "yield-profile", chart, caption, 3.0)


def borrowed_figure(stock: ReportedStock, name: str, chart: Chart, caption: str = "") -> Figure:
    """One of the app's charts of a fit. If that is unconverged, its sentence and marks would pass as findings."""
    if isinstance(stock, Subject) and not stock.analysis.converged:
        chart = replace(chart.without("reference point"), sentence="")
    return figure_of(stock, name, chart, caption)


def figure_of(stock: ReportedStock, name: str, chart: Chart, caption: str = "") -> Figure:
    """One of the app's charts, at a height that suits its panels."""
    rows = -(-len(chart.panels) // chart.columns)
    height = min(7.2, 0.9 + 1.4 * rows if chart.columns > 1 else 2.1 + 0.9 * rows)
    height = max(height, 1.2 + 0.2 * chart.categories)
    goals = (stock.current, stock.proposed) if chart.goal_axis == "x" else (None, None)
    return Figure(name.replace("_", "-"), chart, f"{caption or chart.title}. {chart.sentence}".strip(), height, *goals)


def _in_print(subject: Subject) -> InPrint:
    return InPrint(subject.analysis, subject.previous, (subject.current, subject.proposed))


def _dashed(subject: Subject) -> str:
    if (previous := subject.previous) is None:
        return ""
    doubt = "" if previous.converged else ", which did not converge and cannot be relied on"
    return f" The dashed curve is the previous analysis ({subject.previous_name}){doubt}."


def _with_goals(subject: Subject, name: str, chart: Chart, caption: str, height: float) -> Figure:
    for goal, which, colour in (
        (subject.current, "current", "gray"),
        (subject.proposed, subject.proposed_word, "brown"),
    ):
        if goal:
            caption += f" The {which} goal is marked in {colour}."
    return Figure(name, chart, caption, height, subject.current, subject.proposed)
