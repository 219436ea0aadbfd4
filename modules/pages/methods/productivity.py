"""Productivity that changes with time: α by year, its regimes, and the fit read for each period."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, ui

from data.errors import InputError
from escgoal.fits.results import Results
from escgoal.methods.productivity import PART, Period, Productivity, productivity
from escgoal.methods.series import NO_RECRUITS
from escgoal.reports.methods import productivity as report
from escgoal.stocks.study import NamedFit
from models.classical.productivity import CUTOFF, RECENT_BROODS, SIGNIFICANCE
from modules.pages.methods.frame import TALL, section, verdict_server
from modules.pages.methods.inputs import SavedSettings, StockInputs
from modules.widgets.chart import chart_server, chart_ui
from modules.widgets.controls import event_button, number_field, on
from modules.widgets.form import bind_form
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.readings import later
from modules.widgets.table import table_server, table_ui
from modules.widgets.text import columns, fields, go_to, hint, notices
from modules.workspace import Workspace

STEP, TAB, NEEDS_RECRUITS = "checks", "Productivity", True


@module.ui
def section_ui() -> Tag:
    form = fields(
        number_field("recent", "Recent broods", RECENT_BROODS, "8rem", min=1),
        number_field("cutoff", "STARS cut-off", CUTOFF, "7.5rem", min=2),
        number_field("p", "STARS p", SIGNIFICANCE, min=0.01, max=0.5, step=0.01),
    )
    return section(
        PART.title,
        [gate_ui("walked", form)],
        chart_ui("alpha", TALL),
        table_ui("periods"),
        columns(chart_ui("profiles", "22rem", draggable=True), table_ui("years", "22rem"), widths="3fr 2fr"),
        after=ui.output_ui("actions"),
    )


@module.server
def section_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace, stock: StockInputs) -> None:
    settings = SavedSettings(workspace, PART)

    @reactive.calc
    def walk() -> NamedFit | None:
        return report.walk_among(workspace.fits(), workspace.active(), stock.table(), workspace.spec())

    def prepare() -> Callable[[], Productivity]:
        if stock.table().kind == "escapement":
            raise InputError(NO_RECRUITS)
        if (fit := walk()) is None:
            raise InputError("This needs a fit of these data in which productivity follows a random walk.")
        return partial(productivity, Results(fit.record, workspace.basis()), **dict(settings()))

    # Each period caches the summaries and profiles that its table works out.
    trend = later(workspace, prepare, report.periods_table)

    fault = bind_form(
        input, session, lambda: dict(settings()), lambda form: settings.change(**form), resets=workspace.opened
    )
    gate_server("walked", lambda: fault() or settings() != PART.settings() or (workspace.has_fit() and walk()))
    verdict_server("verdict", workspace, lambda: (trend().shifts.why, trend().shifts.notes))
    chart_server("alpha", lambda: report.alpha_chart(trend()))
    chart_server("profiles", lambda: report.period_profiles_chart(trend(), workspace.percent()))
    table_server("periods", lambda: report.periods_table(trend()))
    table_server("years", lambda: report.alpha_table(trend()))

    def period_button(index: int, period: Period) -> Tag:
        used = workspace.record() is period.results.record and (
            workspace.results().productivity_years == period.results.productivity_years
        )
        label = f"✓ {period.title}" if used else period.title
        return event_button(label, session.ns("use"), index, aria_pressed=str(used).lower())

    @render.ui
    def actions() -> TagChild:
        if stock.table().kind == "escapement":
            return None
        if (fit := walk()) is None:
            if workspace.fitting.running():
                return hint("Fitting…")
            return TagList(
                event_button("Fit the random walk", session.ns("fit")),
                hint("It takes the model's other settings and becomes the fit on screen. Earlier fits are kept."),
            )
        try:
            periods = trend().periods
        except InputError:
            return None  # The verdict says why.
        return TagList(
            notices(report.period_alerts(trend())),
            tags.h3("Productivity to use in the Goal step"),
            fields(
                *(period_button(*numbered) for numbered in enumerate(periods)), go_to("goals", "Go to Goal", "as-link")
            ),
            hint(f"From the fit “{fit.name}”."),
        )

    @workspace.fitting.on(input.fit)
    def _fit() -> None:
        workspace.change_spec(errors="random-walk")
        workspace.fit()

    @on(input.use)
    def _use() -> None:
        with suppress(InputError):
            if (fit := walk()) and input.use() in range(len(trend().periods)):
                years = trend().periods[input.use()].results.productivity_years
                workspace.choose(active=fit.name, spec=fit.record.spec, productivity_years=years)
