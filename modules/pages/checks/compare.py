"""Other models: the study's fits side by side, their predictive scores, and one fit's sensitivity."""

from typing import Any

from htmltools import TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, req, ui

from escgoal.comparisons.comparison import Analysis, Comparison
from escgoal.fits.chances import AskedChances
from escgoal.reports.topics.comparison import (
    curves_overlay,
    differences_table,
    parameters_table,
    profiles_overlay,
    ranges_table,
    reference_table,
    s_msy_intervals,
    s_msy_overlay,
)
from modules.pages.checks.fits import Shown, fits_server, fits_ui, on_screen
from modules.pages.checks.previous import previous_server, previous_ui
from modules.pages.checks.scores import scores_server, scores_ui
from modules.pages.checks.sensitivity import sensitivity_server, sensitivity_ui
from modules.widgets.chart import chart_server, chart_ui
from modules.widgets.gate import gate_server, gate_ui, needs_fit
from modules.widgets.table import table_server, table_ui
from modules.workspace import Workspace

_KINDS = {"yield": "Yield", "overfishing": "Overfishing", "recruitment": "Recruitment"}


@module.ui
def compare_ui() -> TagList:
    tall = "max(24rem, 100vh - 19rem)"
    kind = ui.input_radio_buttons("kind", tags.span({"class": "visually-hidden"}, "Profile"), _KINDS, inline=True)
    tabs = ui.navset_underline(
        ui.nav_panel("Profiles", tags.div({"class": "with-switch kinds"}, chart_ui("profiles", tall), kind)),
        ui.nav_panel("Curves", chart_ui("curves", tall)),
        ui.nav_panel(
            tags.span("S", tags.sub("msy")), chart_ui("intervals", "22rem"), chart_ui("s_msy", tall), value="s_msy"
        ),
        ui.nav_panel(
            "Tables", *map(table_ui, ("reference", "ranges", "parameters")), gate_ui("several", table_ui("differences"))
        ),
        ui.nav_panel("Which predicts best?", scores_ui("scores"), value="scores"),
        ui.nav_panel("How firm is it?", sensitivity_ui("sensitivity"), value="sensitivity"),
        id="tab",
    )
    layout = tags.div({"class": "compare"}, tags.div(fits_ui("fits"), previous_ui("previous")), tags.div(tabs))
    return gate_ui("ready", layout, otherwise=needs_fit())


@module.server
def compare_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace) -> None:
    cached: dict[tuple[Any, ...], Analysis] = {}

    @reactive.calc
    def analyses() -> dict[str, Analysis]:
        """By key. Each is worked out once, not again whenever another fit comes or goes."""
        basis, fits = workspace.basis(), req(workspace.fits())
        wanted: dict[tuple[Any, ...], Analysis] = {}
        for fit in fits:
            key: tuple[Any, ...] = (fit.key, fit.name, basis, workspace.productivity_years())
            wanted[key] = cached.get(key) or Analysis.of_fit(fit.name, workspace.results_of(fit))
        if previous := workspace.previous():
            largest = max(analysis.largest_spawners for analysis in wanted.values())
            key = (previous.key, "", basis, largest, workspace.productivity_years())
            wanted[key] = cached.get(key) or Analysis.of_previous(
                previous, basis, largest, workspace.productivity_years()
            )
        cached.clear()
        cached.update(wanted)
        return {key[0]: analysis for key, analysis in wanted.items()}

    @reactive.calc
    def comparison() -> Comparison:
        hidden = workspace.section("compare", Shown).hidden
        return Comparison(
            tuple(analyses().values()),
            on_screen(workspace).name,
            workspace.percent(),
            workspace.candidate() or workspace.current_goal(),
            frozenset(analysis.name for key, analysis in analyses().items() if key in hidden),
            AskedChances.of_sections(workspace.sections()).chances,
        )

    gate_server("ready", workspace.has_fit)
    gate_server("several", lambda: workspace.has_fit() and len(analyses()) > 1)
    fits_server("fits", workspace, analyses)
    previous_server("previous", workspace)
    chart_server("profiles", lambda: profiles_overlay(comparison(), input.kind()))
    chart_server("curves", lambda: curves_overlay(comparison()))
    chart_server("intervals", lambda: s_msy_intervals(comparison()))
    chart_server("s_msy", lambda: s_msy_overlay(comparison()))
    table_server("reference", lambda: reference_table(comparison()))
    table_server("ranges", lambda: ranges_table(comparison()))
    table_server("parameters", lambda: parameters_table(comparison()))
    table_server("differences", lambda: differences_table(comparison()))
    scores_server("scores", workspace, lambda: input.tab() == "scores")
    sensitivity_server("sensitivity", workspace)
