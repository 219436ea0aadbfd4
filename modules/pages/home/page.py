"""Home: the visitor's stocks and reviews, the ways to begin another, and the examples."""

from htmltools import TagList, tags
from shiny import Inputs, Outputs, Session, module

from data.examples import examples
from modules.pages.home.start import start_server, start_ui
from modules.pages.home.work import work_server, work_ui
from modules.pages.stock.loading import open_example
from modules.pages.visit import Visit
from modules.widgets.controls import event_button, on
from modules.widgets.text import columns


@module.ui
def home_ui() -> TagList:
    welcome = tags.div(
        {"class": "welcome"},
        tags.h1("How many salmon should reach the spawning grounds?"),
        tags.p(
            "Take a stock from its spreadsheet to a recommended escapement goal, and review it again with new data."
        ),
    )
    buttons = (
        event_button(
            TagList(tags.strong(example.title), tags.span(example.summary)),
            module.resolve_id("example"),
            key,
            "example",
        )
        for key, example in examples().items()
    )
    published = tags.details(
        {"class": "panel published", "id": module.resolve_id("published"), "open": ""},
        tags.summary("Published stocks: one click to a result"),
        tags.div({"class": "examples"}, *buttons),
    )
    return TagList(welcome, columns(start_ui("start"), tags.div(work_ui("work"), published), widths="1fr 2.4fr"))


@module.server
def home_server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    start_server("start", visit.workspace, visit.stock, visit.review)
    work_server("work", visit, folds=session.ns("published"))

    @on(input.example)
    def _example() -> None:
        if input.example() in examples():
            open_example(visit.workspace, examples()[input.example()])
