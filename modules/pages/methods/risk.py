"""Risk analysis for a lower-bound goal. The threshold's field and handle are run by www/methods.js."""

from collections.abc import Callable
from functools import partial

from htmltools import Tag, TagAttrs, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, ui

from data.errors import InputError
from escgoal.methods.risk import PART, risk, risk_range
from escgoal.reports.methods import risk as report
from models.classical.risk import DROP, FEWEST_YEARS, LOW_YEARS, RiskAnalysis
from modules.pages.methods.frame import TALL, section, verdict_server
from modules.pages.methods.inputs import SavedSettings, StockInputs
from modules.pages.methods.series import series_server, series_ui
from modules.widgets.chart import chart_server, chart_ui
from modules.widgets.controls import event_button, number_field, on, parse_fish
from modules.widgets.form import Fields, bind_form
from modules.widgets.readings import distinct, later
from modules.widgets.table import table_server, table_ui
from modules.widgets.text import columns, fields, folded, notice
from modules.workspace import Workspace

STEP, TAB, NEEDS_RECRUITS = "analysis", "Risk", False
_ERRORS = {"auto": "By the lag-1 test", "independent": "Independent", "ar1": "AR1"}


@module.ui
def section_ui() -> Tag:
    box: TagAttrs = {
        "id": module.resolve_id("typed"),
        "class": "form-control",
        "data-threshold": module.resolve_id("threshold"),
    }
    typed = tags.input(box, inputmode="numeric", autocomplete="off", data_shiny_no_bind_input=True)
    form = (
        series_ui("series"),
        fields(
            tags.label({"class": "picker"}, "Lower bound", typed),
            number_field("drop", "Drop to detect (%)", round(100 * DROP), "8.5rem", min=1, max=99, step=5),
        ),
        ui.output_ui("shortcuts"),
        folded(
            "Model",
            fields(
                ui.input_select("errors", "Errors", _ERRORS, width="11.5rem"),
                number_field("k", "Low years for a concern", LOW_YEARS, "11rem", min=1, max=FEWEST_YEARS),
            ),
        ),
    )
    return section(
        PART.title,
        form,
        tags.div({"class": "with-threshold"}, chart_ui("curves", TALL)),
        columns(chart_ui("escapements", "18rem"), chart_ui("correlation", "18rem")),
        columns(table_ui("risks"), table_ui("tests")),
    )


@module.server
def section_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace, stock: StockInputs) -> None:
    settings = SavedSettings(workspace, PART)
    table = series_server("series", workspace, stock, PART)
    # Moving the threshold or the drop needs no new analysis.
    model = distinct(lambda: (settings().errors, settings().k))
    threshold_fault = reactive.value[str | None](None)

    def prepare() -> Callable[[], RiskAnalysis]:
        return partial(risk, table(), stock.years(), errors=model()[0], k=model()[1])

    # The first risk asked for runs the AR1 simulation.
    analysis = later(workspace, prepare, lambda fitted: fitted.balance(DROP))
    span = reactive.calc(lambda: risk_range(analysis(), settings().drop, settings().threshold))

    def at_threshold() -> tuple[RiskAnalysis, float, float]:
        return analysis(), span().lower or 0, settings().drop

    def read() -> Fields:
        return {"drop": round(100 * settings().drop, 8), "errors": settings().errors, "k": settings().k}

    def write(form: Fields) -> None:
        if form["drop"] is None or not 0 < form["drop"] < 100:
            raise InputError(f"The drop must be above 0 and under 100 percent; got {form['drop']}.")
        settings.change(**{**form, "drop": form["drop"] / 100})

    bind_form(input, session, read, write, resets=workspace.opened)
    verdict_server(
        "verdict", workspace, lambda: (report.risk_sentence(*at_threshold()), (analysis().why, *analysis().notes)), span
    )
    chart_server("curves", lambda: report.risk_chart(*at_threshold()))
    chart_server("escapements", lambda: report.threshold_chart(*at_threshold()[:2], table().filled))
    chart_server("correlation", lambda: report.correlation_chart(analysis()))
    table_server("risks", lambda: report.risk_table(*at_threshold(), table().filled))
    table_server("tests", lambda: report.assumptions_table(analysis()))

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

    @on(input.threshold)
    def _move() -> None:
        try:
            settings.change(threshold=parse_fish(input.threshold(), "lower bound"))
            threshold_fault.set(None)
        except InputError as error:
            threshold_fault.set(f"{error} The risks shown are for the last valid bound.")

    @on(workspace.opened)
    def _forget_fault() -> None:
        threshold_fault.set(None)
