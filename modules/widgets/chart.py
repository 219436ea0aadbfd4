"""An interactive figure with its title, its sentence and its downloads.

The browser redraws it in place with `Plotly.react` (www/charts.js), so there is no widget to leak.
"""

from collections.abc import Callable
from typing import Any

from htmltools import Tag, tags
from shiny import Inputs, Outputs, Session, module
from shiny.render.renderer import Renderer

from data.errors import InputError
from escgoal.reports.chart import Chart, markup
from escgoal.reports.outline import Figure
from escgoal.reports.writers.offline import with_goals
from modules.widgets.text import glossed


class render_json(Renderer[dict[str, Any]]):
    """For an output that a script of ours draws."""

    async def transform(self, value: dict[str, Any]) -> Any:
        return value


@module.ui
def chart_ui(height: str = "24rem", draggable: bool = False) -> Tag:
    """`draggable` puts handles on the candidate goal, for a chart whose x axis is escapement."""
    buttons = (
        tags.button(
            {"type": "button", "class": "save", "data-format": kind, "title": f"Download as {kind.upper()}"},
            kind.upper(),
        )
        for kind in ("png", "svg")
    )
    return tags.section(
        {"id": module.resolve_id("chart"), "class": "panel chart empty", "data-draggable": draggable or None},
        tags.header(tags.h2("Figure"), tags.div({"class": "saves"}, *buttons)),
        tags.div({"class": "goal-key", "hidden": ""}),
        tags.div({"class": "frame", "style": f"height: {height}"}, tags.div({"class": "plot"})),
        tags.p({"class": "sentence"}, "Drawing…"),
    )


@module.server
def chart_server(input: Inputs, output: Outputs, session: Session, make: Callable[[], Chart]) -> None:
    """An `InputError` from `make` takes the figure's place, so it should say what to do next."""

    @render_json
    def chart() -> dict[str, Any]:
        try:
            made = make()
        except InputError as error:
            return {"message": markup(str(error))}
        return {
            "title": markup(made.title),
            "sentence": str(glossed(made.sentence)),
            "caption": [markup(text) for text in (made.sentence, *made.alerts)],
            "goalAxis": made.goal_axis,
            **made.figure(),
        }


@module.server
def figure_server(input: Inputs, output: Outputs, session: Session, make: Callable[[], Figure]) -> None:
    """For a `chart_ui` that shows a document's figure, with that figure's own goals and never the what-if."""

    @render_json
    def chart() -> dict[str, Any]:
        figure = make()
        caption = markup(figure.caption)
        return {"title": markup(figure.chart.title), "sentence": caption, "caption": [caption], **with_goals(figure)}
