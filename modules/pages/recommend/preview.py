"""The decision memo as it will print."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, req, ui

from data.errors import InputError
from escgoal.reports.outline import Figure, Numbered, Outline
from escgoal.reports.writers.web import section_markup
from modules.widgets.chart import chart_ui, figure_server
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.text import notice

_FIGURES = ("escapements", "grounds")


@module.ui
def preview_ui() -> Tag:
    figures = (gate_ui(f"has_{name}", chart_ui(name, "17rem")) for name in _FIGURES)
    return tags.section({"class": "panel printed", "aria-label": "The decision memo"}, ui.output_ui("text"), *figures)


@module.server
def preview_server(input: Inputs, output: Outputs, session: Session, shown: Callable[[], tuple[str, Outline]]) -> None:
    """`shown` gives a heading and the memo."""
    count = reactive.value(0)

    def figure(place: int) -> Figure:
        figures = []
        with suppress(InputError):  # The text says why.
            figures = shown()[1].figures
        req(len(figures) > place)
        return figures[place]

    @render.ui
    def text() -> TagChild:
        try:
            heading, memo = shown()
        except InputError as error:
            count.set(0)
            return notice(str(error), kind="info")
        count.set(len(memo.figures))
        section = memo.body[0]
        words = [own for own in section.blocks if not (isinstance(own, Numbered) and isinstance(own.item, Figure))]
        head = tags.h3({"class": "title"}, memo.title), tags.p({"class": "hint"}, memo.subtitle)
        return TagList(tags.h2(heading), *head, section_markup(replace(section, blocks=words), session.ns("memo")))

    for place, name in enumerate(_FIGURES):
        gate_server(f"has_{name}", partial(lambda place: count() > place, place))
        figure_server(name, partial(figure, place))
