"""Risk analysis for a lower-bound goal. The threshold's field and handle are run by www/methods.js."""

from collections.abc import Callable
from functools import partial

from htmltools import Tag, TagAttrs, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, ui

from data.errors import InputError
from escgoal import methods
from escgoal.methods.ranges import risk_range
from escgoal.methods.settings import RiskSettings
from escgoal.reports.methods import risk as report
from models.classical.risk import FEWEST_YEARS, RiskAnalysis
from modules.pages.methods.frame import TALL, section, verdict_server
from modules.pages.methods.inputs import Kept, Stock, distinct, later
from modules.widgets.chart import chart_server, chart_ui
from modules.widgets.controls import event_button, number_field, parse_fish
from modules.widgets.form import Fields, bind_form
from modules.widgets.table import table_server, table_ui
from modules.widgets.text import columns, fields, folded, notice
from modules.workspace import Workspace

_ERRORS = {"auto": "By the lag-1 test", "independent": "Independent", "ar1": "AR1"}


@module.ui
def risk_ui() -> Tag:
    box: TagAttrs = {
        "id": module.resolve_id("typed"),
        "class": "form-control",
        "data-threshold": module.resolve_id("threshold"),
    }
    typed = tags.input(box, inputmode="numeric", autocomplete="off", data_shiny_no_bind_input=True)
    form = (
        fields(
            tags.label({"class": "picker"}, "Lower bound", typed),
            number_field("drop", "Drop to detect (%)", 90, "8.5rem", min=1, max=99, step=5),
        ),
        ui.output_ui("shortcuts"),
        folded(
            "Model",
            fields(
                ui.input_select("errors", "Errors", _ERRORS, width="11.5rem"),
                number_field("k", "Low years for a concern", 3, "11rem", min=1, max=FEWEST_YEARS),
            ),
        ),
    )
    return section(
        "Risk analysis",
        form,
        tags.div({"class": "with-threshold"}, chart_ui("curves", TALL)),
        columns(chart_ui("escapements", "18rem"), chart_ui("correlation", "18rem")),
        columns(table_ui("risks"), table_ui("tests")),
    )


@module.server
def risk_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace, stock: Stock) -> None:
    settings = Kept(workspace, "risk", RiskSettings)
    # Moving the threshold or the drop needs no new analysis.
    model = distinct(lambda: (settings().errors, settings().k))
    threshold_fault = reactive.value[str | None](None)

    def prepare() -> Callable[[], RiskAnalysis]:
        return partial(_analyse, partial(methods.risk, stock.table(), stock.years(), errors=model()[0], k=model()[1]))

    found = later(workspace, prepare)
    span = reactive.calc(lambda: risk_range(found(), settings().drop, settings().threshold))

    def at_threshold() -> tuple[RiskAnalysis, float, float]:
        return found(), span().lower or 0, settings().drop

    def read() -> Fields:
        return {"drop": round(100 * settings().drop, 8), "errors": settings().errors, "k": settings().k}

    def write(form: Fields) -> None:
        if form["drop"] is None or not 0 < form["drop"] < 100:
            raise InputError(f"The drop must be above 0 and under 100 percent; got {form['drop']}.")
        settings.change(**{**form, "drop": form["drop"] / 100})

    bind_form(input, session, read, write, resets=workspace.opened)
    verdict_server(
        "verdict", workspace, lambda: (report.risk_sentence(*at_threshold()), (found().why, *found().notes)), span
    )
    chart_server("curves", lambda: report.risk_chart(*at_threshold()))
    chart_server("escapements", lambda: report.threshold_chart(*at_threshold()[:2]))
    chart_server("correlation", lambda: report.correlation_chart(found()))
    table_server("risks", lambda: report.risk_table(*at_threshold()))
    table_server("tests", lambda: report.assumptions_table(found()))

    @render.ui
    def shortcuts() -> TagChild:
        current, send = workspace.current_goal(), session.ns("threshold")
        return tags.div(
            fields(
                event_button("Balance the risks", send, ""),
                event_button(f"Current goal: {current.lower:,.0f}", send, current.lower) if current else None,
            ),
            notice(threshold_fault(), kind="danger") if threshold_fault() else None,
        )

    @reactive.effect
    @reactive.event(input.threshold)
    def _move() -> None:
        try:
            settings.change(threshold=parse_fish(input.threshold(), "lower bound"))
            threshold_fault.set(None)
        except InputError as error:
            threshold_fault.set(f"{error} The risks shown are for the last valid bound.")

    @reactive.effect
    @reactive.event(workspace.opened)
    def _forget_fault() -> None:
        threshold_fault.set(None)


def _analyse(run: Callable[[], RiskAnalysis]) -> RiskAnalysis:
    found = run()
    found.balance(0.9)  # The first risk asked for runs the AR1 simulation, which belongs on this thread.
    return found
