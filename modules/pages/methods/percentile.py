"""The percentile approach."""

from htmltools import Tag
from shiny import Inputs, Outputs, Session, module, reactive, ui

from data.errors import InputError
from escgoal.methods.percentile import PART, percentile, percentile_range
from escgoal.reports.methods import percentile as report
from models.classical.percentile import TIER_TITLES
from modules.pages.methods.frame import TALL, section, verdict_server
from modules.pages.methods.inputs import SavedSettings, StockInputs
from modules.pages.methods.series import series_server, series_ui
from modules.widgets.chart import chart_server, chart_ui
from modules.widgets.controls import number_field
from modules.widgets.form import Fields, bind_form
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.table import table_server, table_ui
from modules.widgets.text import columns, fields, folded
from modules.workspace import Workspace

STEP, TAB, NEEDS_RECRUITS = "analysis", "Percentiles", False
_ERRORS = {"": "Not stated", "low": "Low (weir, tower)", "high": "High (aerial, foot)"}
_EXPLOITED = {"": None, "yes": True, "no": False}


@module.ui
def section_ui() -> Tag:
    form = (
        series_ui("series"),
        fields(
            ui.input_select("tiers", "Tiers", TIER_TITLES, width="12.5rem"),
            ui.input_select("error", "Measurement error", _ERRORS, width="12rem"),
            number_field("harvest_rate", "Harvest rate (0 to 1)", width="9rem", min=0, max=1, step=0.05),
            gate_ui(
                "by_exploitation",
                ui.input_select(
                    "exploited", "Exploited", {"": "By harvest rate", "yes": "Yes", "no": "No"}, width="11rem"
                ),
            ),
        ),
        folded(
            "Your own percentiles",
            fields(number_field("low", "Lower", min=0, max=100), number_field("high", "Upper", min=0, max=100)),
        ),
    )
    more = columns(chart_ui("distribution", "22rem"), table_ui("table"), widths="2.1fr 1fr")
    return section(PART.title, form, chart_ui("escapements", TALL), more)


@module.server
def section_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace, stock: StockInputs) -> None:
    settings = SavedSettings(workspace, PART)
    table = series_server("series", workspace, stock, PART)
    goal = reactive.calc(lambda: percentile(table(), stock.years(), **dict(settings())))

    def read() -> Fields:
        now = settings()
        low, high = now.percentiles or (None, None)
        return {
            "tiers": now.tiers,
            "error": now.measurement_error or "",
            "harvest_rate": now.harvest_rate,
            "exploited": next(key for key, value in _EXPLOITED.items() if value is now.exploited),
            "low": low,
            "high": high,
        }

    def write(form: Fields) -> None:
        if (form["low"] is None) != (form["high"] is None):
            raise InputError("Give both percentiles, or clear both to use the tier's.")
        settings.change(
            tiers=form["tiers"],
            measurement_error=form["error"] or None,
            harvest_rate=form["harvest_rate"],
            exploited=_EXPLOITED.get(form["exploited"]),
            percentiles=None if form["low"] is None else (form["low"], form["high"]),
        )

    gate_server("by_exploitation", lambda: input.tiers() == "bue-hasbrouck")
    bind_form(input, session, read, write, resets=workspace.opened)
    verdict_server(
        "verdict",
        workspace,
        lambda: (report.percentile_sentence(goal()), goal().notes),
        lambda: percentile_range(goal()),
    )
    chart_server("escapements", lambda: report.escapement_chart(goal(), table().filled))
    chart_server("distribution", lambda: report.distribution_chart(goal(), table().filled))
    table_server("table", lambda: report.percentile_table(goal(), table().filled))
