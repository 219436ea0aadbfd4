"""Content that shows only while a condition holds. Hidden outputs are not computed.

www/page.js does the showing. Shiny's conditional panels are all evaluated again on every message, which with this many
takes the browser seconds.
"""

from collections.abc import Callable

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, render

from modules.widgets.text import go_to


@module.ui
def gate_ui(*content: TagChild, otherwise: TagChild = None) -> TagList:
    def side(answer: str, *children: TagChild) -> Tag:
        return tags.div({"data-gate": module.resolve_id("open"), "data-when": answer, "hidden": ""}, *children)

    return TagList(side("yes", *content), side("no", otherwise) if otherwise else None)


@module.server
def gate_server(input: Inputs, output: Outputs, session: Session, condition: Callable[[], object]) -> None:
    @output(suspend_when_hidden=False)
    @render.text
    def open() -> str:
        return "yes" if condition() else "no"


def needs_data() -> Tag:
    return _next_step(
        "There is no table yet.", "Upload one, or open an example.", go_to("data", "Go to Data", "btn btn-primary")
    )


def needs_fit() -> Tag:
    return _next_step(
        "There is no fit yet.",
        "Load a table on the Data page, then press Fit. The default model is a sound start.",
        go_to("data", "Go to Data", "btn btn-primary"),
    )


def _next_step(state: str, advice: str, button: Tag) -> Tag:
    busy = tags.div({"class": "when-fitting"}, tags.h2("Fitting the model…"), tags.p("Results will appear here."))
    return tags.div({"class": "panel next-step"}, tags.div(tags.h2(state), tags.p(advice), button), busy)
