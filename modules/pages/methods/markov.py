"""The Markov yield table."""

from htmltools import Tag
from shiny import Inputs, Outputs, Session, module, reactive

from escgoal.methods.markov import PART, markov, markov_range
from escgoal.reports.methods.markov import yield_chart, yield_table
from modules.pages.methods.frame import TALL, section, verdict_server
from modules.pages.methods.inputs import SavedSettings, StockInputs
from modules.pages.methods.series import series_server, series_ui
from modules.widgets.chart import chart_server, chart_ui
from modules.widgets.controls import fish_field, fish_text, parse_fish
from modules.widgets.form import bind_form
from modules.widgets.table import table_server, table_ui
from modules.widgets.text import fields, hint
from modules.workspace import Workspace

STEP, TAB, NEEDS_RECRUITS = "analysis", "Markov table", True


@module.ui
def section_ui() -> Tag:
    form = (
        hint("What similar escapements have yielded, with no curve assumed."),
        series_ui("series"),
        fields(fish_field("width", "Interval width", "automatic"), fish_field("step", "Step", "automatic")),
    )
    return section(PART.title, form, chart_ui("yields", TALL), table_ui("table"))


@module.server
def section_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace, stock: StockInputs) -> None:
    settings = SavedSettings(workspace, PART)
    table = series_server("series", workspace, stock, PART)
    yields = reactive.calc(lambda: markov(table(), stock.years(), ages=stock.ages(), **dict(settings())))
    bind_form(
        input,
        session,
        lambda: {name: fish_text(value) for name, value in settings()},
        lambda form: settings.change(**{name: parse_fish(text, name) for name, text in form.items()}),
        resets=workspace.opened,
    )
    verdict_server("verdict", workspace, lambda: (yields().why, yields().notes), lambda: markov_range(yields()))
    chart_server("yields", lambda: yield_chart(yields(), table().filled))
    table_server("table", lambda: yield_table(yields(), table().filled))
