"""One parameter's prior in full: its term, family, numbers and cuts, with a live plot."""

from collections.abc import Callable
from functools import partial

import numpy as np
from htmltools import TagChild, tags
from shiny import Inputs, Outputs, Session, module, render, ui

from data.errors import InputError
from escgoal.reports.topics.parameters import prior_chart
from models.numbers import significant
from models.spec.priors import ARGUMENTS, Prior
from models.spec.terms import DEFAULTS, SDS, TERMS, from_term, prior_for, to_term
from modules.pages.analysis.plain_priors import CAPACITY, PRODUCTIVITY, with_prior
from modules.pages.analysis.range_editor import range_ui, serve_range
from modules.widgets.chart import chart_server, chart_ui
from modules.widgets.controls import number_field
from modules.widgets.form import Fields, bind_form, form_fault
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.text import fields
from modules.workspace import Workspace

_FAMILIES = {"normal": "Normal", "lognormal": "Lognormal", "uniform": "Uniform"}
_NUMBERS = ("a", "b", "lower", "upper")
_PLAIN = {quantity.parameter: quantity for quantity in (CAPACITY, PRODUCTIVITY)}


@module.ui
def prior_ui(parameter: str) -> TagChild:
    source = ui.input_text(
        "source", "Source", placeholder="Optional; the report prints it", update_on="blur", width="100%"
    )
    if parameter in _PLAIN:
        return range_ui(_PLAIN[parameter], tags.div({"class": "source"}, source), _full_form(parameter))
    return gate_ui("used", _full_form(parameter, form_fault(), source, form_fault("source_fault")))


def _full_form(parameter: str, *after: TagChild) -> TagChild:
    terms = {name: term.label for name, term in TERMS.items() if term.parameter == parameter}
    families = _FAMILIES | ({"gamma_precision": "Gamma on 1/σ²"} if parameter in SDS else {})
    number = partial(number_field, step="any")
    bounds = gate_ui("cut", fields(number("lower", "Cut below"), number("upper", "Cut above")))
    form = tags.div(
        {"class": "full-prior-form"},
        fields(
            ui.input_select("term", "Stated on", terms, width="21rem"),
            ui.input_select("family", "Distribution", families, width="11.5rem"),
        ),
        fields(
            number("a", ui.output_text("a_label", inline=True)),
            number("b", ui.output_text("b_label", inline=True)),
            bounds,
        ),
        *after,
    )
    return tags.div({"class": "full-prior"}, chart_ui("density", "7rem"), form)


@module.server
def prior_server(
    input: Inputs,
    output: Outputs,
    session: Session,
    workspace: Workspace,
    parameter: str,
    largest: Callable[[], float],
    scale: Callable[[], float | None],
) -> None:
    """`largest` is about the largest escapement, which ties β per fish to its scaled form. `scale` is the very number
    that a fit would use for it, if that is known.
    """
    if parameter in _PLAIN:
        serve_range(input, session, workspace, _PLAIN[parameter], scale)

    def stated() -> tuple[str, Prior]:
        return prior_for(parameter, workspace.spec().priors)

    def read() -> Fields:
        term, prior = stated()
        return {"term": term, "family": prior.family, **{name: getattr(prior, name) for name in _NUMBERS}}

    def write(form: Fields) -> None:
        term, prior = stated()
        numbers = {name: form[name] for name in _NUMBERS}
        unchanged = all(value == getattr(prior, name) for name, value in numbers.items())
        if (unchanged or fault()) and (form["term"], form["family"]) != (term, prior.family):
            prior = restate(term, prior, form["term"], form["family"], largest())
        elif numbers["a"] is None or numbers["b"] is None:
            raise InputError(f"This prior needs its {' and '.join(ARGUMENTS[form['family']])}.")
        else:
            prior = Prior.of(family=form["family"], **numbers)
        workspace.change_spec(priors=with_prior(parameter, workspace.spec().priors, form["term"], prior))

    def write_source(form: Fields) -> None:
        workspace.choose(spec=workspace.spec().with_source(stated()[0], form["source"]))

    def read_source() -> Fields:
        return {"source": stated()[1].source or ""}

    bind_form(input, session, read_source, write_source, resets=workspace.opened, name="source_fault")
    fault = bind_form(input, session, read, write, resets=workspace.opened)
    workspace.form_faults.append(lambda: fault() if workspace.spec().uses(parameter) else None)
    gate_server("used", lambda: workspace.spec().uses(parameter))
    gate_server("cut", lambda: stated()[1].family != "uniform")
    chart_server("density", lambda: prior_chart(*stated()))

    @output(suspend_when_hidden=False)
    @render.text
    def a_label() -> str:
        return ARGUMENTS[stated()[1].family][0].capitalize()

    @output(suspend_when_hidden=False)
    @render.text
    def b_label() -> str:
        return ARGUMENTS[stated()[1].family][1].capitalize().replace("Sd", "SD").replace("sd", "SD")


def restate(term: str, prior: Prior, new_term: str, family: str, largest: float) -> Prior:
    """A starting point in other terms or another family, with about the same middle and spread."""
    if family == "gamma_precision":
        return Prior(family="gamma_precision", a=0.001, b=0.001)
    if prior.family == "gamma_precision":
        prior = DEFAULTS[term]
    quantiles = from_term(term, prior.quantile([0.025, 0.16, 0.5, 0.84, 0.975]), largest)
    low, under, middle, over, high = (significant(q) for q in np.sort(to_term(new_term, quantiles, largest)))
    if new_term != term and new_term in ("alpha", "S_max"):
        family = "lognormal"  # The natural form of a positive amount that is known only roughly.
    elif new_term != term and family == "lognormal" and under <= 0:
        family = "normal"
    if family == "uniform":
        return Prior.of(family=family, a=low, b=high)
    if family == "normal":
        return Prior.of(family=family, a=middle, b=significant((over - under) / 2))
    if under <= 0:
        return Prior.of(family=family, a=max(middle, abs(over) / 2), b=1)
    return Prior.of(family=family, a=middle, b=significant(np.log(over / under) / 2))
