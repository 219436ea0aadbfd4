"""The Status page's rule, which is Alaska's stock-of-concern screen or Canada's rapid status."""

from collections.abc import Sequence

from htmltools import TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, ui

from data.errors import InputError
from escgoal.answers.contents import STATUS
from escgoal.methods.performance import PerformanceSettings
from escgoal.methods.status import StockStatus, stock_status
from escgoal.reports.methods import status as report
from models.classical.concern import ONLY_A_SCREEN, ConcernScreen
from models.classical.rapid_status import RapidStatus
from models.series.concern_rule import LONGEST_SPAN, MISSES, SPAN
from modules.pages.methods.frame import verdict_server, verdict_ui
from modules.pages.methods.inputs import SavedSettings, StockInputs
from modules.widgets.chart import chart_server, chart_ui
from modules.widgets.controls import fish_field, fish_text, number_field, parse_fish
from modules.widgets.form import Fields, bind_form, form_fault
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.policy import policy_server, policy_ui
from modules.widgets.table import table_server, table_ui
from modules.widgets.text import columns, fields, folded, hint, notices, panel
from modules.workspace import Workspace

_BENCHMARKS = {
    "s_msy": "Sgen and 80% of Smsy",
    "s_max": "20% and 40% of Smax",
    "given": "My own",
    "none": "None",
}
_SMOOTHINGS = {
    "": "As DFO does for the species",
    "none": "None (Chinook)",
    "change": "The change alone (coho)",
    "both": "Both trends (sockeye)",
}
_TYPED = ("lower_benchmark", "upper_benchmark")


@module.ui
def rules_ui() -> TagList:
    screen = panel(
        "Alaska's stock-of-concern screen",
        fields(
            number_field("misses", "Years missed", MISSES, "7rem", min=1, max=LONGEST_SPAN),
            number_field("span", "Out of the last", SPAN, "7rem", min=1, max=LONGEST_SPAN),
        ),
        form_fault("screen_fault"),
        verdict_ui("screen"),
    )
    rapid = panel(
        "Canada's rapid status",
        fields(
            ui.input_select("benchmarks", "Benchmarks", _BENCHMARKS, width="15.5rem"),
            number_field("rapid_generation", "Generation (years)", None, "10rem", min=1, max=12),
        ),
        gate_ui(
            "typed",
            fields(
                fish_field(_TYPED[0], "Lower benchmark", width="10rem"),
                fish_field(_TYPED[1], "Upper benchmark", width="10rem"),
            ),
        ),
        ui.input_select("smooth", "Smoothing of the trends", _SMOOTHINGS, width="100%"),
        hint("The species, and whether the counts are an index, are set in the Stock step."),
        form_fault("rapid_fault"),
        ui.output_ui("warnings"),
        verdict_ui("rapid"),
    )

    def results(name: str, title: str) -> TagList:
        table = folded(title, table_ui(f"{name}_years", "22rem"))
        return gate_ui(
            f"has_{name}",
            chart_ui(f"{name}_figure", "20rem" if name == "screen" else "25rem"),
            tags.div({"class": "mb-2"}, table),
        )

    return TagList(
        panel("Status", policy_ui("region"), hint("The policy decides the rule by which status is judged.")),
        gate_ui("alaska", columns(screen, tags.div(results("screen", "The screen in each year")), widths="1fr 2.1fr")),
        gate_ui(
            "canada", columns(rapid, tags.div(results("rapid", "Each year's status, and its rule")), widths="1fr 2.1fr")
        ),
    )


@module.server
def rules_server(
    input: Inputs,
    output: Outputs,
    session: Session,
    workspace: Workspace,
    stock: StockInputs,
    settings: SavedSettings[PerformanceSettings],
) -> None:
    @reactive.calc
    def found() -> StockStatus:
        about = workspace.species(), workspace.unit()
        return stock_status(stock.table(), stock.years(), workspace.goal_history(), settings(), stock.results(), *about)

    def screen() -> ConcernScreen:
        if isinstance(own := found().concern, str):
            raise InputError(own)
        return own

    def rapid() -> RapidStatus:
        if isinstance(own := found().rapid, str):
            raise InputError(own)
        return own

    def alerts() -> Sequence[str]:
        return results.alerts if found().benchmarks_from_fit and (results := stock.results()) else ()

    def has(name: str) -> bool:
        try:
            return bool(screen()) if name == "screen" else any(row.status for row in rapid().rows)
        except InputError:
            return False

    def rapid_form() -> Fields:
        plain = {name: getattr(settings(), name) for name in ("benchmarks", "rapid_generation")}
        plain["smooth"] = settings().smooth or ""
        return plain | {name: fish_text(getattr(settings(), name)) for name in _TYPED}

    def save_rapid(form: Fields) -> None:
        typed = {name: parse_fish(form[name], name.replace("_", " ")) for name in _TYPED}
        settings.change(**{**form, **typed, "smooth": form["smooth"] or None})

    def screen_form() -> Fields:
        return {"misses": settings().misses, "span": settings().span}

    @reactive.effect
    def _seen() -> None:
        if workspace.page() == "performance" and workspace.policy():
            workspace.note_seen(STATUS)

    policy_server("region", workspace)
    gate_server("alaska", lambda: workspace.policy() == "alaska")
    gate_server("canada", lambda: workspace.policy() == "canada")
    opened = workspace.opened
    bind_form(input, session, screen_form, lambda form: settings.change(**form), resets=opened, name="screen_fault")
    bind_form(input, session, rapid_form, save_rapid, resets=opened, name="rapid_fault")
    gate_server("typed", lambda: input.benchmarks() == "given")
    gate_server("has_screen", lambda: has("screen"))
    gate_server("has_rapid", lambda: has("rapid"))
    verdict_server("screen", workspace, lambda: (screen().why, (ONLY_A_SCREEN, *screen().notes)))
    verdict_server("rapid", workspace, lambda: (rapid().why, rapid().notes))
    chart_server("screen_figure", lambda: report.concern_chart(screen(), stock.table().filled))
    table_server("screen_years", lambda: report.concern_table(screen(), stock.table().filled))
    chart_server("rapid_figure", lambda: report.rapid_chart(rapid(), stock.table().filled, alerts()))
    table_server("rapid_years", lambda: report.rapid_table(rapid(), stock.table().filled, alerts()))

    @render.ui
    def warnings() -> TagList:
        return notices(rapid().warnings if has("rapid") else ())
