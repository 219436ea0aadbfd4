"""Capacity from habitat."""

from htmltools import Tag
from shiny import Inputs, Outputs, Session, module

from escgoal.methods.habitat import PART, habitat_range
from escgoal.reports.methods import habitat as report
from modules.pages.methods.frame import section, verdict_server
from modules.pages.methods.habitat_form import habitat_form_server, habitat_form_ui
from modules.pages.methods.inputs import StockInputs
from modules.widgets.chart import chart_server, chart_ui
from modules.widgets.table import table_server, table_ui
from modules.workspace import Workspace

STEP, TAB, NEEDS_RECRUITS = "analysis", "Habitat", False


@module.ui
def section_ui() -> Tag:
    return section(PART.title, [habitat_form_ui("form")], [chart_ui("figure", "17rem"), table_ui("table")])


@module.server
def section_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace, stock: StockInputs) -> None:
    found = habitat_form_server("form", workspace)
    verdict_server(
        "verdict",
        workspace,
        lambda: (report.habitat_sentence(found()), found().notes),
        lambda: habitat_range(found(), workspace.species(), workspace.unit()),
    )
    chart_server("figure", lambda: report.habitat_chart(found()))
    table_server("table", lambda: report.habitat_table(found()))
