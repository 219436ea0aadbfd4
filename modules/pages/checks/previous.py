"""Choosing the previous analysis: the last recommendation's fit, a refit, published values or imported draws."""

from functools import partial

import numpy as np
from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, ui

from data.errors import InputError
from data.files.source import Source
from escgoal.comparisons.previous import (
    counts_broods,
    meaning_of_year,
    previous_as_of,
    previous_from_recommendation,
    previous_from_values,
)
from escgoal.stocks.draws import read_previous
from escgoal.stocks.previous import description, of_last_review, require_last_recommendation
from escgoal.stocks.study import Choices, PreviousAnalysis, Study
from models.numbers import number
from modules.widgets.controls import event_button, number_field, on
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.task import task_server, task_ui
from modules.widgets.text import fields, hint, panel, rich
from modules.widgets.upload import take_uploads, upload_ui
from modules.workspace import Workspace

_KINDS = {
    "recommendation": "The last recommendation's fit",
    "refit": "A refit as of an earlier year",
    "published": "Published ln α, β and σ",
    "draws": "Draws from the R app",
}
_BUTTON = "btn-primary btn-sm"
_SCALES = [10**power for power in range(8)]


@module.ui
def previous_ui() -> Tag:
    asking = gate_ui(
        "asking",
        ui.input_select("scale", "Its β is per how many fish?", {}, width="100%"),
        hint("The R app divides spawners by a power of ten. Choose the one that gives the report's S_max."),
        ui.input_action_button("take", "Import", class_=_BUTTON),
    )
    upload = upload_ui("file", "Posterior draws from the R app", accept=(".csv", ".txt", ".tsv"))
    refit = fields(number_field("year", "Year", step=1), ui.input_action_button("refit", "Refit", class_=_BUTTON))
    return panel(
        "The previous analysis",
        ui.output_ui("held"),
        ui.input_select("kind", "Take it from", {"": "Choose…", **_KINDS}, width="100%"),
        gate_ui("is_recommendation", ui.output_ui("recommended")),
        gate_ui("is_refit", refit, ui.output_ui("meaning")),
        gate_ui("is_published", _published_form()),
        gate_ui("is_draws", hint("A CSV of a Ricker model's lnalpha, beta, sigma and any phi."), upload),
        asking,
        task_ui("task"),
    )


def _published_form() -> TagList:
    units = {"": "Choose…", **{str(scale): f"{scale:,} fish" for scale in _SCALES}}
    return TagList(
        fields(
            number_field("ln_alpha", "ln α", step="any"),
            number_field("sigma", "σ", step="any"),
            number_field("phi", "φ (optional)", step="any"),
        ),
        fields(
            number_field("beta", "β", width="9rem", step="any"),
            ui.input_select("beta_per", "β is per", units, width="11rem"),
        ),
        ui.input_text("source", "Source (optional)", width="100%"),
        number_field("last_brood", "Its last brood year (optional)", width="100%", step=1),
        hint(
            "They are read as a Ricker curve, R = S·exp(ln α − βS). Give ln α with no correction for the mean, not "
            "ln α′. With a φ, σ is the SD of each year's new error."
        ),
        ui.input_action_button("use_values", "Use these values", class_=_BUTTON),
    )


@module.server
def previous_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace) -> None:
    task = workspace.task()
    task_server("task", task, resets=workspace.opened)
    waiting = reactive.value[Source | None](None)
    gate_server("asking", waiting)

    for kind in _KINDS:
        gate_server(f"is_{kind}", partial(lambda kind: input.kind() == kind, kind))

    @reactive.calc
    def study() -> Study:
        """Only what a previous analysis depends on, so that a drag of the goal does not disturb this panel."""
        choices = Choices(
            **{name: getattr(workspace, name)() for name in ("active", "recommendations", "goal_history")}
        )
        return Study(choices=choices, fits=workspace.fits())

    @render.ui
    def held() -> TagChild:
        if not (previous := workspace.previous()):
            if automatic := of_last_review(study()):
                return hint(f"None is chosen, so the reports use {automatic.name}.")
            return hint("It is drawn dashed beside the present fit, here and in the reports.")
        name = previous.name if previous.kind == "draws" else f"{previous.name[0].upper()}{previous.name[1:]}"
        said = description(previous)
        if previous.published:  # To check against the report, since a slip in β's unit or in ln α′ shows here.
            basis = workspace.basis()
            said += f" Based on {basis} recruitment, their S_msy is {number(previous.production(basis).s_msy)}."
        remove = event_button("Remove", session.ns("remove"), style="as-link")
        return tags.p({"class": "held"}, tags.strong(f"{name}."), " ", rich(said), " ", remove)

    def adopt(previous: PreviousAnalysis | None) -> None:
        workspace.previous.set(previous)
        waiting.set(None)
        ui.update_select("kind", selected="", session=session)

    @render.ui
    def recommended() -> TagChild:
        try:
            previous = require_last_recommendation(study())
        except InputError as error:
            return hint(str(error))
        use = event_button("Use this fit", session.ns("use_fit"), style=f"btn {_BUTTON}")
        return TagList(hint(f"This is {previous.name}. {description(previous)}"), use)

    @task.on(input.use_fit)
    def _use_fit() -> None:
        task.cancel()
        adopt(previous_from_recommendation(study()).previous)

    @render.ui
    def meaning() -> TagChild:
        table = workspace.record().table
        ui.update_numeric("year", label="Last brood year" if counts_broods(table) else "Last year of data")
        return hint(f"The settings are those of the fit on screen. {meaning_of_year(table)}")

    @task.on(input.refit)
    def _refit() -> None:
        year, now = input.year(), study()
        if not isinstance(year, int):
            raise InputError("Enter the year of the refit, such as 2010.")
        task.start(lambda control: previous_as_of(now, year, executor=control, progress=control.report).previous, adopt)

    @task.on(input.use_values)
    def _use_values() -> None:
        typed = {"ln α": input.ln_alpha(), "β": input.beta(), "σ": input.sigma()}
        if blank := [name for name, value in typed.items() if value is None]:
            raise InputError(f"Enter a number for {' and '.join(blank)}.")
        ln_alpha, beta, sigma = typed.values()
        optional = {"phi": input.phi(), "source": input.source(), "last_brood": input.last_brood()}
        chosen = previous_from_values(study(), ln_alpha, beta, sigma, beta_per=_scale(input.beta_per()), **optional)
        task.cancel()
        adopt(chosen.previous)

    @task.on(input.file)
    def _read() -> None:
        waiting.set(None)
        (source,) = take_uploads(input.file())

        def ask(unscaled: PreviousAnalysis) -> None:
            s_max = 1 / float(np.median(unscaled.draws["beta"]))
            choices = {str(scale): f"{scale:,} (Smax {number(scale * s_max)})" for scale in _SCALES}
            ui.update_select("scale", choices={"": "Choose…", **choices}, selected="", session=session)
            waiting.set(source)

        task.start(lambda _: read_previous(source, 1), ask)

    @task.on(input.take)
    def _take() -> None:
        scale, largest = _scale(input.scale()), workspace.results().largest_spawners
        if source := waiting():
            task.start(lambda _: read_previous(source, scale, largest), adopt)

    on(input.remove)(lambda: workspace.previous.set(None))
    on(workspace.opened)(lambda: waiting.set(None))

    @on(input.kind)
    def _start_afresh() -> None:
        waiting.set(None)
        task.fault.set(None)


def _scale(chosen: str) -> float:
    if chosen not in map(str, _SCALES):
        raise InputError("Choose the number of fish that β is per.")
    return float(chosen)
