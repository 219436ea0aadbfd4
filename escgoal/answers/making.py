"""Choosing the method that suits a stock, and making its answer."""

from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from data.checks.table import check
from data.errors import InputError
from data.findings import Remark
from data.prepare.ages import run_totals
from data.table import StockTable, YearSelection, format_years
from escgoal.answers.answer import FIT, JUDGMENT, Answer, Caution
from escgoal.answers.settings import StockSettings, current_goal
from escgoal.fits.alerts import data_alerts, data_prompts
from escgoal.fits.curve_draws import WHY_WITHHELD
from escgoal.fits.labels import basis_of
from escgoal.fits.ranges import USUAL_STANDARD, Standard, strictest_range
from escgoal.fits.record import FitRecord
from escgoal.fits.results import Results, read_fit
from escgoal.methods.habitat import habitat, habitat_range
from escgoal.methods.method import MethodRange, by_year, fit_range
from escgoal.methods.registry import METHODS, MethodSettings, method_range, supported_methods
from escgoal.methods.series_choice import refusal_of
from escgoal.methods.support import ABBREVIATIONS, check_fit
from models.numbers import number, percent
from models.posterior.goals import Estimate, Goal
from models.structures import validate

GROUNDS = {
    FIT: "The spawner-recruit fit",
    **{name: method.title for name, method in METHODS.items() if method.goal_range},
    JUDGMENT: "Professional judgment",
}
"""What an answer can rest on."""
NARROW = 1.25
"""A range whose bounds are nearer than this ratio only just meets its standard."""


class Fit(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def key(self) -> str: ...
    @property
    def record(self) -> FitRecord: ...


def choose_method(table: StockTable, settings: StockSettings, *, has_fit: bool, can_fit: bool = False) -> str:
    """The method for a stock whose analyst has named none. It `can_fit` if a fit would be made for the asking."""
    if has_fit or (can_fit and table.kind != "escapement" and not refusal_of(validate, table, settings.spec)):
        return FIT
    current = current_goal(settings.goal_history)
    is_lower_bound = current is not None and current.upper is None
    return "risk" if is_lower_bound and not refusal_of(METHODS["risk"].check, table, settings.spec) else "percentile"


def make_answer(
    method: str,
    table: StockTable,
    settings: StockSettings,
    fit: Fit | None = None,
    proposal: Goal | None = None,
    probability: float = USUAL_STANDARD.probability,
) -> Answer:
    """The answer of any `method`. One that has no numbers to give says why.

    A fit answers for the table that it was fitted to, with a range that has at least this `probability`. Another
    method takes from the `fit` only its estimates of escapement, where the settings call for them.
    """
    if method not in GROUNDS:
        raise InputError(f"An answer rests on one of {', '.join(GROUNDS)}; got {method!r}.")
    own = StockSettings(**{name: getattr(settings, name) for name in StockSettings.model_fields})
    inputs = Answer(method=method, table=table, settings=own, spec=own.spec, proposal=proposal)
    if method == FIT and fit:
        return _of_fit(inputs, fit, Standard(own.percent, probability))
    answer = _of_data(inputs)
    if method == JUDGMENT:
        return answer.but(analysis="The goal rests on professional judgment.", rests_on=GROUNDS[JUDGMENT])
    if method != FIT:
        return _of_method(answer, fit.record if fit else None)
    if why := refusal_of(lambda table, spec: check_fit(table, spec, spec.errors), table, own.spec):
        return _refused(answer, why)
    return answer.but(withheld="no_fit", model=own.spec.title, rests_on="It has no fit yet", analysis="")


def _of_data(inputs: Answer) -> Answer:
    findings = check(inputs.table, inputs.spec.years, inputs.spec.ages)
    return inputs.but(
        escapements=counts_of(inputs.table, inputs.spec.years),
        cautions=_saved(*(alert.message for alert in data_alerts(findings))),
        prompts=_saved(*data_prompts(findings)),
    )


def counts_of(table: StockTable, years: YearSelection) -> dict[int, float]:
    """Every counted escapement of the line that is analyzed."""
    counts = run_totals(table)[0]
    known = ~np.isnan(counts) & YearSelection(line=years.line).keeps(table.year_array)
    return by_year(table.year_array[known], counts[known])


def _estimates(record: FitRecord | None) -> dict[str, Any]:
    """A state-space fit's escapements take the place of the counts, if it converged."""
    if not (record and record.diagnostics.converged and (runs := record.posterior.runs)):
        return {}
    medians = np.median(record.posterior.flat("escapement"), axis=0).astype(float)
    return {"escapements": by_year(runs.years, medians), "estimated": True}


def _saved(*remarks: Remark) -> tuple[Caution, ...]:
    return tuple(map(Caution.of_remark, dict.fromkeys(remarks)))


def _of_fit(inputs: Answer, fit: Fit, asked: Standard) -> Answer:
    record, settings = fit.record, inputs.settings
    results, broods = read_fit(record, settings.basis, settings.productivity_years), record.posterior.broods
    support = supported_methods(record.table, record.spec.years, ages=record.spec.ages, results=results)
    answer = inputs.but(
        table=record.table,
        spec=record.spec,
        fit=fit.key,
        fit_name=fit.name,
        withheld=results.withheld,
        analysis=f"The fit is “{fit.name}”, of the broods of {format_years(record.posterior.brood_years)}.",
        model=record.spec.title,
        spawners=by_year(record.posterior.brood_years, broods.spawners),
        recruitment=basis_of(results),
        rhat_max=record.diagnostics.rhat_max,
        ess_min=record.diagnostics.ess_min,
        cautions=_saved(*results.alerts),
        prompts=_saved(*results.prompts),
        notes=(support.why, *results.notes),
        **{"escapements": counts_of(record.table, record.spec.years)} | _estimates(record),
    )
    if results.withheld:
        return answer.but(rests_on=WHY_WITHHELD[results.withheld])
    span, s_msy = fit_range(fit.name, results, asked), Estimate.of(results.draws["S_msy"])
    answer = _judged(answer.but(goal=span.goal), replace(span, judge=lambda goal: results.chances(goal, asked.percent)))
    said = (
        f"{answer.analysis} Based on {answer.recruitment}, S_msy is {number(s_msy.median)} "
        f"(90% interval {number(s_msy.low)}–{number(s_msy.high)})."
    )
    at = [(answer.chances.get(f"yield_at_{bound}"), bound) for bound in ("lower", "upper")]
    if bounds := " and ".join(f"{percent(chance)} at the {bound} bound" for chance, bound in at if chance is not None):
        said += f" The chance of {asked.percent:g}% of MSY is {bounds}."
    return answer.but(
        analysis=said,
        s_msy=(s_msy.median, s_msy.low, s_msy.high),
        adjusted_chances=(answer.proposal and results.chances(answer.proposal, asked.percent, adjusted=True)) or {},
        goal_type=ABBREVIATIONS[support.goal_type] if span.goal and support.goal_type else "",
        doubts=_saved(*_doubts(results, asked)),
    )


def _doubts(results: Results, asked: Standard) -> list[Remark]:
    if (met := strictest_range(results, asked)) is None:
        return [Remark("no_range", f"No escapement has even a {asked.and_weaker()[-1]}.")]
    (standard, goal), doubts = met, []
    if standard != asked:
        doubts.append(Remark("weaker_standard", f"No escapement has a {asked}, so the range has only a {standard}."))
    if goal.upper and goal.upper < NARROW * goal.lower:
        narrow = (
            "The range is narrow because the stock only just meets the standard, not because S_msy is well known. "
            "A lower chance gives a range that a fishery could hit."
        )
        doubts.append(Remark("narrow", narrow, brief="narrow"))
    return doubts


def _judged(answer: Answer, span: MethodRange) -> Answer:
    goals = {"chances": answer.proposal, "current_chances": answer.current, "goal_chances": answer.goal}
    judged = {name: span.judge(goal) for name, goal in goals.items() if goal and span.judge}
    return answer.but(rests_on=span.rests_on.removesuffix("."), **judged)


def _of_method(answer: Answer, fit: FitRecord | None) -> Answer:
    method, settings = METHODS[answer.method], MethodSettings.of_sections(answer.settings.sections)
    span = method_range(method, answer.table, answer.spec, answer.basis, settings, fit)
    if span is None:
        why = refusal_of(method.check, answer.table, answer.spec)
        return _refused(answer, why or f"The method “{method.title}” has not been given what it needs.")
    if method.name == "habitat" and span.goal:  # Only here are the stock's species and unit known.
        try:
            span = habitat_range(habitat(**dict(settings.habitat)), answer.settings.species, answer.settings.unit)
        except InputError as error:
            return _refused(answer, str(error))
    if not (span.goal or span.spawners):
        return _refused(answer, span.rests_on)
    subject, rests_on = method.called or method.title, span.rests_on.removesuffix(".")
    if span.lower == 0:
        rests_on = "Its best escapements reach down to 0, so it sets no lower bound"
    said = f"{subject} gives no range for these data. {rests_on}."
    if span.goal:
        said = f"{subject} gives {span.goal} spawners ({rests_on[0].lower()}{rests_on[1:]})."
    answer = answer.but(
        analysis=said,
        model=span.model or method.title,
        spawners=span.spawners,
        goal=span.goal,
        goal_type=ABBREVIATIONS["sustainable"] if span.goal else "",
        cautions=_saved(*answer.warnings, *span.warnings),
        notes=span.notes,
        **_estimates(fit if span.estimated else None),
    )
    return _judged(answer, replace(span, rests_on=rests_on))


def _refused(answer: Answer, why: str) -> Answer:
    subject = METHODS[answer.method].called if answer.method in METHODS else ""
    said = f"{subject or GROUNDS[answer.method]} gives no range for these data. {why}"
    return answer.but(withheld="refused", rests_on=why, analysis=said)
