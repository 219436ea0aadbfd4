"""Goal performance, the two agencies' rules of status, and status against a fit's reference points."""

from htmltools import Tag, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive

from data.errors import InputError
from escgoal import methods
from escgoal.fits.results import Results
from escgoal.methods.performance import PART
from escgoal.reports.methods import performance as report
from models.classical.performance import GENERATION, WINDOW, BenchmarkStatus, GoalPerformance
from modules.pages.methods.inputs import SavedSettings, StockInputs
from modules.pages.methods.status import rules_server, rules_ui
from modules.widgets.chart import chart_server, chart_ui
from modules.widgets.controls import number_field
from modules.widgets.form import Fields, bind_form, form_fault
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.table import table_server, table_ui
from modules.widgets.text import columns, fields, go_to, hint, panel
from modules.workspace import Workspace

STEP, TAB, NEEDS_RECRUITS = "checks", "Status", False


@module.ui
def section_ui() -> TagList:
    spans = panel(
        "Years averaged",
        fields(
            number_field("window", "Moving mean", WINDOW, "8rem", min=1),
            gate_ui("judged", number_field("generation", "Recent status", GENERATION, "7rem", min=1)),
        ),
        form_fault(),
    )
    history = panel("Goals", hint("Each year is judged by the goal then in force."), go_to("data", "Edit the goals"))
    no_fit = gate_ui(
        "fittable", hint("Once these data are fitted, this page also gives status against S_gen and S_msy.")
    )
    return TagList(
        columns(tags.div(history, spans, no_fit), chart_ui("escapements", "21rem"), widths="1fr 2.1fr"),
        rules_ui("rules"),
        gate_ui("fitted", gate_ui("zoned", _beside("status")), gate_ui("harvested", _beside("kobe"))),
        table_ui("years", "20rem"),
    )


def _beside(name: str) -> Tag:
    return columns(chart_ui(name, "23rem"), table_ui(f"{name}_years", "21rem"), widths="1fr 1.15fr")


@module.server
def section_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace, stock: StockInputs) -> None:
    settings = SavedSettings(workspace, PART)

    @reactive.calc
    def performance() -> GoalPerformance:
        fit = results.record if (results := stock.results()) else None
        goals, window = workspace.goal_history(), settings().window
        return methods.performance(stock.table(), stock.years(), goals=goals, window=window, fit=fit)

    def fitted() -> Results:
        if (results := stock.results()) is None:
            raise InputError("Fit these data first.")
        return results

    @reactive.calc
    def status() -> BenchmarkStatus:
        years, kind = settings().generation, settings().fitted_benchmarks
        return methods.status(stock.table(), stock.years(), results=fitted(), generation=years, benchmarks=kind)

    kobe = reactive.calc(lambda: methods.kobe(stock.table(), stock.years(), results=fitted()))

    def is_fitted() -> bool:
        return workspace.has_fit() and stock.results() is not None

    def spans() -> Fields:
        return {"window": settings().window, "generation": settings().generation}

    fault = bind_form(input, session, spans, lambda form: settings.change(**form), resets=workspace.opened)
    rules_server("rules", workspace, stock, settings)
    gate_server("fitted", is_fitted)
    gate_server("zoned", lambda: workspace.policy() == "canada")
    gate_server(
        "fittable", lambda: workspace.policy() == "canada" and not (is_fitted() or workspace.has_escapements_alone())
    )
    gate_server(
        "judged",
        lambda: (is_fitted() and workspace.policy() == "canada") or settings().generation != GENERATION or fault(),
    )
    gate_server("harvested", lambda: workspace.has_fit() and stock.table().kind == "run")
    chart_server("escapements", lambda: report.performance_chart(performance(), stock.table().filled))
    table_server("years", lambda: report.performance_table(performance(), stock.table().filled))
    chart_server("status", lambda: report.status_chart(status(), fitted()))
    table_server("status_years", lambda: report.status_table(status(), fitted()))
    chart_server("kobe", lambda: report.kobe_chart(kobe(), fitted()))
    table_server("kobe_years", lambda: report.kobe_table(kobe(), fitted()))
