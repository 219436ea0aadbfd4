"""A section's choice between the counts and the fit's estimates."""

from collections.abc import Callable
from functools import partial
from typing import Any, get_args

from htmltools import Tag, TagChild, TagList
from shiny import Inputs, Outputs, Session, module, reactive, render, ui

from data.errors import InputError
from data.table import StockTable
from escgoal.methods.method import Method
from escgoal.methods.series_choice import (
    SERIES_SECTION,
    ChosenSeries,
    Estimates,
    SeriesName,
    SeriesSettings,
    advised,
    choose_series,
    refusal_of,
)
from models.spec.model_spec import ModelSpec
from modules.pages.methods.inputs import SavedSection, StockInputs
from modules.widgets.controls import event_button, picker
from modules.widgets.readings import distinct, later
from modules.widgets.text import fields, hint, notice
from modules.workspace import Workspace

_TITLES = {"counts": "Counts", "estimates": "The fit's estimates"}


@module.ui
def series_ui() -> Tag:
    return ui.output_ui("choice")


@module.server
def series_server(
    input: Inputs, output: Outputs, session: Session, workspace: Workspace, stock: StockInputs, method: Method[Any]
) -> Callable[[], StockTable]:
    """Gives the table that the method is to use. Where a fit could make up for its counts, it raises and says so."""
    settings = SavedSection(workspace, SERIES_SECTION, SeriesSettings)
    asked = distinct(lambda: settings().by_method.get(method.name))

    def prepare() -> Callable[[], tuple[ChosenSeries, str | None]]:
        return partial(_weigh, method, stock.table(), stock.selection(), stock.estimates(), asked())

    weighed = later(workspace, prepare)

    def chosen() -> tuple[ChosenSeries, str | None]:
        # Only a run table has a choice, so no other waits for a thread.
        return weighed() if stock.table().kind == "run" else (ChosenSeries("counts", stock.table()), None)

    @render.ui
    def choice() -> TagChild:
        series, send = chosen()[0], session.ns("picked")
        if series.warning:
            return notice(series.warning, " ", event_button("Keep the counts", send, {"value": "counts"}))
        if stock.estimates().table is None:
            return None
        return TagList(
            fields(picker("Use", send, None, _TITLES, series.name, session.ns("name"))),
            hint(f"The estimates are used because the counts fall short. {series.shortage}")
            if series.shortage
            else None,
        )

    @reactive.effect
    @reactive.event(input.picked)
    def _pick() -> None:
        if (name := input.picked()["value"]) in get_args(SeriesName):
            settings.change(by_method={**settings().by_method, method.name: name})

    def table() -> StockTable:
        series, refusal = chosen()
        if refusal:
            raise InputError(refusal)
        return series.table

    return table


def _weigh(
    method: Method[Any], table: StockTable, spec: ModelSpec, estimates: Estimates, asked: SeriesName | None
) -> tuple[ChosenSeries, str | None]:
    """The series, and a refusal with advice if it is of counts that cannot support the method."""
    series = choose_series(method, table, spec, estimates, asked)
    shortage = refusal_of(method.check, table, spec) if series.name == "counts" else None
    return series, shortage and advised(shortage, table, spec, estimates)
