"""Productivity that changes with time: α by year, its regimes, and the fit read for each period."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, ui

from data.errors import InputError
from escgoal import methods
from escgoal.methods.broods import NO_RECRUITS
from escgoal.methods.productivity_periods import Period, Productivity, is_random_walk
from escgoal.methods.series import is_fitted_to
from escgoal.methods.settings import ProductivitySettings
from escgoal.reports.methods import productivity as report
from escgoal.results import Results
from escgoal.studies.study import NamedFit
from modules.pages.methods.frame import TALL, section, verdict_server
from modules.pages.methods.inputs import Kept, Stock, later
from modules.widgets.chart import chart_server, chart_ui
from modules.widgets.controls import event_button, number_field
from modules.widgets.form import bind_form
from modules.widgets.table import table_server, table_ui
from modules.widgets.text import columns, fields, go_to, hint, notices
from modules.workspace import Workspace


@module.ui
def productivity_ui() -> Tag:
    form = fields(
        number_field("recent", "Recent broods", 5, "8rem", min=1),
        number_field("cutoff", "STARS cut-off", 5, "7.5rem", min=2),
        number_field("p", "STARS p", 0.05, min=0.01, max=0.5, step=0.01),
    )
    return section(
        "Changing productivity",
        [form],
        chart_ui("alpha", TALL),
        table_ui("periods"),
        columns(chart_ui("profiles", "22rem", draggable=True), table_ui("years", "22rem"), widths="3fr 2fr"),
        after=ui.output_ui("actions"),
    )


@module.server
def productivity_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace, stock: Stock) -> None:
    settings = Kept(workspace, "productivity", ProductivitySettings)

    @reactive.calc
    def walk() -> NamedFit | None:
        """The random walk on screen, or else the latest one of these data, by preference with the same curve."""
        given = stock.table(), stock.years()
        walks = [fit for fit in workspace.fits() if is_random_walk(fit.record) and is_fitted_to(fit.record, *given)]
        return max(
            reversed(walks),
            key=lambda fit: (fit.name == workspace.active(), fit.record.spec.curve == workspace.record().spec.curve),
            default=None,
        )

    def prepare() -> Callable[[], Productivity]:
        if stock.table().kind == "escapement":
            raise InputError(NO_RECRUITS)
        if (fit := walk()) is None:
            raise InputError("This needs a fit of these data in which productivity follows a random walk.")
        results = Results(fit.record, workspace.basis())
        return partial(_read_periods, partial(methods.productivity, results, **dict(settings())))

    found = later(workspace, prepare)

    def describe() -> tuple[str, tuple[str, ...]]:
        shifts = found().shifts
        return shifts.why, shifts.notes

    bind_form(input, session, lambda: dict(settings()), lambda form: settings.change(**form), resets=workspace.opened)
    verdict_server("verdict", workspace, describe)
    chart_server("alpha", lambda: report.alpha_chart(found()))
    chart_server("profiles", lambda: report.period_profiles_chart(found(), workspace.percent()))
    table_server("periods", lambda: report.periods_table(found()))
    table_server("years", lambda: report.alpha_table(found()))

    def period_button(index: int, period: Period) -> Tag:
        used = workspace.record() is period.results.record and (
            workspace.results().productivity_years == period.results.productivity_years
        )
        return event_button("✓ " * used + period.title, session.ns("use"), index, aria_pressed=str(used).lower())

    @render.ui
    def actions() -> TagChild:
        if stock.table().kind == "escapement":
            return None
        if (fit := walk()) is None:
            if workspace.fitting.running():
                return hint("Fitting…")
            return TagList(
                event_button("Fit the random walk", session.ns("fit")),
                hint("It takes the Model page's other settings and becomes the fit on screen. Earlier fits are kept."),
            )
        try:
            periods = found().periods
        except InputError:
            return None  # The verdict says why.
        return TagList(
            notices(report.period_alerts(found())),
            tags.h3("Productivity to use on the Goals page"),
            fields(
                *(period_button(*numbered) for numbered in enumerate(periods)), go_to("goals", "Go to Goals", "as-link")
            ),
            hint(f"From the fit “{fit.name}”."),
        )

    @workspace.fitting.on(input.fit)
    def _fit() -> None:
        workspace.change_spec(errors="random-walk")
        workspace.fit()

    @reactive.effect
    @reactive.event(input.use)
    def _use() -> None:
        with suppress(InputError):
            if (fit := walk()) and input.use() in range(len(found().periods)):
                years = found().periods[input.use()].results.productivity_years
                workspace.choose(active=fit.name, spec=fit.record.spec, productivity_years=years)


def _read_periods(run: Callable[[], Productivity]) -> Productivity:
    found = run()
    report.periods_table(found)  # Each period keeps the summaries and profiles that this works out.
    return found
