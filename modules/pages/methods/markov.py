"""The Markov yield table."""

from htmltools import Tag
from shiny import Inputs, Outputs, Session, module, reactive

from escgoal import methods
from escgoal.methods.ranges import markov_range
from escgoal.methods.settings import MarkovSettings
from escgoal.reports.methods.markov import yield_chart, yield_table
from modules.pages.methods.frame import TALL, section, verdict_server
from modules.pages.methods.inputs import Kept, Stock
from modules.widgets.chart import chart_server, chart_ui
from modules.widgets.controls import fish_field, fish_text, parse_fish
from modules.widgets.form import bind_form
from modules.widgets.table import table_server, table_ui
from modules.widgets.text import fields, hint
from modules.workspace import Workspace


@module.ui
def markov_ui() -> Tag:
    form = (
        hint("What similar escapements have yielded, with no curve assumed."),
        fields(fish_field("width", "Interval width", "automatic"), fish_field("step", "Step", "automatic")),
    )
    return section("Markov yield table", form, chart_ui("yields", TALL), table_ui("table"))


@module.server
def markov_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace, stock: Stock) -> None:
    settings = Kept(workspace, "markov", MarkovSettings)
    found = reactive.calc(lambda: methods.markov(stock.table(), stock.years(), ages=stock.ages(), **dict(settings())))
    bind_form(
        input,
        session,
        lambda: {name: fish_text(value) for name, value in settings()},
        lambda form: settings.change(**{name: parse_fish(text, name) for name, text in form.items()}),
        resets=workspace.opened,
    )
    verdict_server("verdict", workspace, lambda: (found().why, found().notes), lambda: markov_range(found()))
    chart_server("yields", lambda: yield_chart(found()))
    table_server("table", lambda: yield_table(found()))
