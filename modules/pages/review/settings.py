"""The settings that a review gives to all of its stocks."""

from collections.abc import Callable
from typing import Any, get_args

from htmltools import Tag, TagList
from shiny import Inputs, Outputs, Session, module, reactive, ui

from data.table import YearSelection, format_years, parse_years
from escgoal.methods.registry import METHOD_TITLES
from escgoal.reviews.settings import ReviewMethod, ReviewSettings
from models.classical.percentile import TIER_TITLES
from models.spec.curves import CURVES
from models.spec.errors import ERROR_PROCESSES
from modules.widgets.form import Fields, bind_form, form_fault
from modules.widgets.text import fields

_METHODS = {"auto": "What the data support"} | {name: METHOD_TITLES[name] for name in get_args(ReviewMethod)}
_PLAIN = ("method", "lines", "basis", "percent", "probability", "tiers", "harvest_rate", "drop", "recent")


@module.ui
def settings_ui() -> TagList:
    start = _form_of(ReviewSettings())

    def number(id: str, label: str, width: str = "7rem", **limits: Any) -> Tag:
        return ui.input_numeric(id, label, start[id], width=width, update_on="blur", **limits)

    def select(id: str, label: str, choices: dict[str, str], width: str = "11rem") -> Tag:
        return ui.input_select(id, label, choices, selected=start[id], width=width)

    return TagList(
        fields(
            select("method", "Method", _METHODS, "16rem"),
            number("first", "First year"),
            number("last", "Last year"),
            ui.input_text("excluded", "Leave out", placeholder="1964-1971, 1974", width="15rem", update_on="blur"),
            number("recent", "Recent years"),
            ui.input_checkbox("lines", "Pink salmon: odd and even years apart", width="auto"),
        ),
        fields(
            select("curve", "Curve", {name: curve.title for name, curve in CURVES.items()}),
            select("errors", "Errors", {name: process.title for name, process in ERROR_PROCESSES.items()}),
            select("basis", "Recruitment basis", {"median": "Median", "mean": "Mean"}),
            number("percent", "% of MSY"),
            number("probability", "Chance (%)"),
        ),
        fields(
            select("tiers", "Percentile tiers", TIER_TITLES, "14rem"),
            select("measurement_error", "Measurement error", {"": "Not known", "low": "Low", "high": "High"}),
            number("harvest_rate", "Harvest rate (0 to 1)", "12rem", step=0.05),
            number("drop", "Drop to detect (0 to 1)", "13rem", step=0.05),
        ),
        form_fault(),
    )


def _form_of(settings: ReviewSettings) -> dict[str, Any]:
    spec = settings.spec
    return {
        **{name: getattr(settings, name) for name in _PLAIN},
        "measurement_error": settings.measurement_error or "",
        "curve": spec.curve,
        "errors": spec.errors,
        "first": spec.years.first,
        "last": spec.years.last,
        "excluded": format_years(spec.years.excluded),
    }


def _settings_of(form: Fields) -> ReviewSettings:
    years = YearSelection.of(first=form["first"], last=form["last"], excluded=parse_years(form["excluded"]))
    return ReviewSettings.of(
        **{name: form[name] for name in _PLAIN},
        measurement_error=form["measurement_error"] or None,
        spec=ReviewSettings().spec.but(curve=form["curve"], errors=form["errors"], years=years),
    )


@module.server
def settings_server(
    input: Inputs, output: Outputs, session: Session, settings: reactive.Value[ReviewSettings]
) -> Callable[[], str | None]:
    """Returns what is wrong with the form, if anything is."""
    return bind_form(input, session, lambda: _form_of(settings()), lambda form: settings.set(_settings_of(form)))
